"""The page that prices more capacity."""

import pytest

from tests.gui.desk import ENDLESS
from tests.solver.plan.test_what_if import mill_is_short


@pytest.fixture
def page(desk):
    desk.set_time("2026-03-27T08:00")
    desk.start(mill_is_short(currency="£"))
    desk.workspace.effort.evaluations = 300
    desk.window.reveal(desk.window.what_if)
    return desk.window.what_if.content()


def lines(page):
    table = page.table
    return [[table.item(line, place).text() for place in range(5)] for line in range(table.rowCount())]


def test_changes_stand_side_by_side_and_one_is_taken_in_one_step(desk, page):
    plan = desk.plan
    desk.click(page.ask)
    desk.settle()
    assert desk.plan is plan and page.headline.text() == "Another shift on Mill would help most"
    assert "1 of 3 orders would be late" in page.words.text()
    assert lines(page)[2] == ["Overtime on Mill\nSat 28 Mar, 08:00–16:00", "none", "1 order", "saves £760", "£240"]
    page.table.setCurrentCell(2, 0)
    assert [page.orders.topLevelItem(0).text(place) for place in (1, 2)] == ["Acme", "0% → 100%"]
    assert "after paying £240" in page.verdict.text() and not page.caution.isVisible()
    page.grab()

    desk.click(page.take)
    assert desk.plan.machines[1].extra and not desk.plan.timetable.late.any()
    assert "is in the plan" in page.note.text() and not page.take.isEnabled()
    assert (desk.document.history.count(), desk.document.history.undoText()) == (1, "Overtime on Mill")
    desk.press("Ctrl+Z")
    assert desk.plan is plan and page.take.isEnabled() and not page.note.isVisible()


def test_an_edit_puts_the_answer_out_of_date_and_another_plan_clears_it(desk, page):
    desk.set_time("2026-03-27T12:00")
    desk.click(page.ask)
    desk.settle()
    assert "starts the plan from now" in page.caution.text()
    desk.document.edit("Name", lambda plan: plan.replace(name="Other"))
    assert "The plan has changed" in page.note.text() and not page.take.isEnabled() and lines(page)
    desk.start(mill_is_short())
    desk.window.reveal(page)
    assert not lines(page) and page.headline.text() == "What would help?"


def test_the_searches_can_be_stopped(desk, page):
    desk.workspace.effort.evaluations = ENDLESS
    desk.click(page.ask)
    assert page.stop.isVisible() and not page.ask.isEnabled()
    desk.click(page.stop)
    desk.settle()
    assert page.ask.isEnabled() and not page.stop.isVisible() and not desk.document.modified


def test_an_ended_plan_says_so(desk, page):
    desk.set_time("2026-05-04T08:00")
    desk.click(page.ask)
    desk.settle()
    assert page.headline.text() == "No work is left in this plan" and not page.take.isVisible()
