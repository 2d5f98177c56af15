"""Finding, sorting, filtering and colouring; and what must be in view at 1366 x 768."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor

from gui.charts.front import FrontView
from gui.main_window import MainWindow
from gui.theme import LIGHT
from solver import generate_plan, load_plan, solve
from solver.plan.solving import with_result
from tests.gui.desk import ENDLESS
from tests.plans import EXAMPLES, plan_of


@pytest.fixture
def shop(desk):
    jobs = [
        {"id": "J10", "duration": 100, "due": 900, "family": "steel", "details": {"Customer": "Acme"}},
        {"id": "J9", "duration": 100, "due": 205, "family": "brass", "name": "Acme flange"},
        {"id": "J1", "duration": 100, "due": 250, "family": "steel"},
        {"id": "K", "duration": 100},
    ]
    desk.start(plan_of(*jobs, breakdown={"distribution": "exponential", "mean": 1000}))
    desk.window.reveal(desk.window.schedule)
    return desk


def ids(desk):
    return [job for (job,) in desk.listed("id")]


def colour_of(desk, job):
    bar = desk.bar(job)
    return desk.gantt.grab().toImage().pixelColor(round(bar.left() + 8), round(bar.center().y())).name()


def click_head(desk, key):
    header = desk.window.schedule.table.horizontalHeader()
    section = [column.key for column in desk.window.schedule.rows.listing.columns].index(key)
    desk.click(header.viewport(), QPoint(header.sectionViewportPosition(section) + 15, 8))


def test_ctrl_f_finds_by_any_word_in_both_tables_and_the_gantt(shop):
    desk, bar = shop, shop.window.find_bar
    desk.press("Ctrl+F")
    desk.bot.keyClicks(desk.window.focusWidget(), "ACME")
    assert (desk.document.selection, bar.count.text()) == ("J10", "1 of 2")
    desk.press("Return")
    assert (desk.gantt.selection, desk.window.schedule.table.currentIndex().row()) == ("J9", 1)
    assert desk.table.currentIndex().row() == 1
    marked = [desk.table.cell(job, "id").data(Qt.ItemDataRole.BackgroundRole) for job in desk.plan.ids]
    assert marked == [QColor(LIGHT.found)] * 2 + [None] * 2
    assert colour_of(desk, "J10") == LIGHT.job != colour_of(desk, "K")
    desk.type(bar.entry, "j1", enter=False)
    assert desk.document.selection == "J1"
    desk.type(bar.entry, "lathe")
    assert bar.count.text() == "Not found"
    desk.press("Esc")
    assert (bar.entry.text(), colour_of(desk, "K"), desk.document.modified) == ("", LIGHT.job, False)


def test_the_schedule_sorts_by_value_and_goes_back_to_the_running_order(shop):
    for key, order in (
        ("id", "J1 J9 J10 K"),
        ("status", "J1 J9 J10 K"),
        ("due", "J9 J1 J10 K"),
        ("due", "J10 J1 J9 K"),
        ("due", "J10 J9 J1 K"),
    ):
        click_head(shop, key)
        assert ids(shop) == order.split()
    click_head(shop, "id")
    table = shop.window.schedule.table
    shop.drag(table.viewport(), *(table.visualRect(table.model().index(line, 1)).center() for line in (0, 2)))
    assert shop.document.selection == "J1" and not shop.document.modified


def test_the_orders_in_trouble_are_counted_and_listed(shop):
    headline = shop.window.headline
    assert headline.text() == "1 of 3 orders on time, 1 at risk, 1 late"
    shop.click(headline.late)
    assert ids(shop) == ["J9", "J1"] and headline.show_all.isVisible()
    shop.press("Ctrl+Shift+F")
    assert len(ids(shop)) == 4 and not headline.show_all.isVisible()


def test_bars_are_coloured_by_risk_or_by_family(shop):
    assert [colour_of(shop, job) for job in shop.plan.ids] == [LIGHT.job, LIGHT.at_risk, LIGHT.late, LIGHT.job]
    shop.actions.by_family.trigger()
    brass, steel = LIGHT.families[:2]
    assert [colour_of(shop, job) for job in shop.plan.ids] == [steel, brass, steel, LIGHT.no_family]


@pytest.mark.parametrize("long", [False, True])
def test_end_due_and_on_time_are_in_view(desk, long):
    plan = load_plan(EXAMPLES / "three-mills.matchup")
    wordy = [j.replace(id=f"2027-{j.id}-0010", name=j.name * 4, due=f"{j.due[:10]}T10:30") for j in plan.jobs]
    desk.start(plan.replace(jobs=wordy) if long else plan)
    desk.window.reveal(panel := desk.window.schedule)
    desk.bot.wait(1)
    keys = [column.key for column in panel.rows.listing.columns]
    for index in map(keys.index, ("id", "end", "due", "status")):
        assert (
            panel.table.columnViewportPosition(index) + panel.table.columnWidth(index) <= panel.table.viewport().width()
        )
    assert desk.window.width() == 1366 and desk.window.minimumSizeHint().height() <= 660


def test_the_front_and_the_curves_are_live_during_a_search_whose_end_switches_no_tab(desk):
    desk.start(generate_plan(6))
    desk.workspace.effort.evaluations = ENDLESS
    window, results = desk.window, desk.window.results
    desk.press("F5")
    desk.bot.waitUntil(lambda: desk.charts.front.isVisible() and desk.charts.convergence.isVisible(), timeout=180_000)
    window.reveal(window.jobs)
    window.reveal(window.breakdown)
    desk.actions.stop.trigger()
    desk.settle()
    assert (window.left.currentWidget(), window.right.currentWidget()) == (window.jobs, window.breakdown)
    window.reveal(results)
    assert results.figures.isVisible() and desk.charts.front.isVisible() and desk.charts.convergence.isVisible()


@pytest.mark.parametrize("width", [1366, 1000])
def test_the_labels_of_the_front_are_whole(desk, width):
    desk.start(with_result(plan := generate_plan(6), solve(plan, evaluations=500)))
    desk.window.resize(width, 720)
    desk.bot.wait(1)
    front = desk.charts.front
    for costs in ([[0, 90], [10, 50], [12, 40]], [[0, 10], [50, 9]], [[5, 5]]):
        front.show_front(FrontView(np.array(costs, float), edited=(costs[-1][0] * 1.2, costs[0][1])))
        front.grab()
        room = front.plotItem.vb.sceneBoundingRect().adjusted(-1, -1, 1, 1)
        labels = [label for label in front._labels.values() if label.isVisible()]
        assert len(labels) > 1 and all(room.contains(label.textItem.sceneBoundingRect()) for label in labels)


def test_the_first_window_leaves_room_for_its_title_bar(desk):
    window = MainWindow()
    assert window.height() + 40 <= window.screen().availableSize().height()
    window.close()
    window.deleteLater()
