"""The recommendation after a breakdown, and counted pieces."""

import pytest
from PySide6.QtWidgets import QApplication

from tests.gui.desk import PATIENCE
from tests.plans import CALENDAR, plan_of

LATENESS_ONLY = {"completion": 0, "match_up": 0, "late": 1, "overtime": 0.1}


def slack_jobs_first(count):
    """Each urgent job is on time to the minute, and behind a short one that can wait."""
    jobs = [job for k in range(count) for job in ({"duration": 10}, {"duration": 50, "due": 60 * (k + 1) + 10})]
    return plan_of({"duration": 10, "position": 1}, *jobs, costs=LATENESS_ONLY)


@pytest.fixture
def panel(desk):
    desk.start(slack_jobs_first(8).replace(machine={"wear_rate": 0, "repair_base": 60, "repair_growth": 0}))
    desk.window.breakdown.incident.shown.connect(lambda _: desk.messages.append(desk.workspace.incident.choice))
    desk.window.planning.break_at(0)
    desk.bot.waitUntil(lambda: desk.workspace.incident.option is not None, timeout=PATIENCE)
    return desk.window.breakdown


@pytest.mark.slow
def test_the_order_is_kept_at_once_and_the_best_takes_its_place(desk, panel):
    assert desk.messages == ["cheapest"] and desk.window.timeline.animation.state().name == "Running"
    desk.settle()
    few, more = panel.cards["replan"], panel.cards["replan_more"]
    assert (few.radio.text(), few.cost.text(), more.cost.text()) == ("Replan, 3 moves", "270", "150")
    assert more.radio.isChecked() and more.remark.text() == "Recommended" and not few.remark.text()
    assert (more.radio.text(), more.gain.text()) == ("Replan, 6 moves", "saves 120 more")
    assert desk.window.timeline.view.option is desk.workspace.incident.options["replan_more"]


def test_nothing_switches_after_a_click(desk, panel):
    desk.click(panel.cards["cheapest"])
    desk.settle()
    assert panel.cards["replan_more"].remark.text() == "Recommended" and panel.cards["cheapest"].radio.isChecked()
    desk.actions.record_breakdown.trigger()
    assert desk.plan.recorded[0].recovery == "cheapest"


def test_good_pieces_are_counted_recorded_and_corrected(desk):
    desk.start(plan_of({"duration": 100, "setup": 30, "quantity": 40}, 50))
    desk.window.planning.break_at(70)
    desk.settle()
    panel, incident = desk.window.breakdown, desk.workspace.incident
    assert panel.titles["good"].text() == "Good pieces of 40"
    desk.type(panel.entries["good"], "10")
    desk.settle()
    assert "That job has 10 good pieces, and its setup is kept." in panel.story.text()
    desk.actions.record_breakdown.trigger()
    assert desk.plan.lanes[0].end[0] == 70 + 10 + 75
    desk.actions.correct_breakdown.trigger()
    assert panel.entries["good"].text() == "10"
    desk.type(panel.entries["good"], "40")
    assert "less than the 40" in panel.fault.text() and incident.facts.good_pieces == 10
    desk.type(panel.entries["at"], "150")  # the count was of another job
    assert incident.facts.good_pieces is None and panel.titles["good"].text() == "Still good (%)"


def test_the_repair_can_be_typed_straight_after_the_key(desk):
    desk.start(plan_of(100, 50))
    desk.press("Ctrl+B")
    desk.settle()
    desk.bot.keyClicks(QApplication.focusWidget(), "2 h")
    assert desk.workspace.incident.facts.repair == 120


def test_a_repair_that_counts_on_overtime_says_so(desk):
    jobs = [240, {"duration": 240, "due": "2026-03-30"}]
    desk.start(plan_of(*jobs, machine={"repair_base": 540}, calendar=CALENDAR, costs=LATENESS_ONLY))
    desk.window.planning.break_at(0)
    desk.settle()
    panel = desk.window.breakdown
    desk.click(panel.cards["cheapest"])
    assert "until Mon 30 Mar 09:00." in panel.story.text()
    desk.click(panel.cards["overtime"])
    assert "until Fri 27 Mar 17:00 if it goes on in the overtime." in panel.story.text()
