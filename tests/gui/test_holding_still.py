"""The issued schedule, the firm period, few moves, and the real time."""

import pytest

from gui.charts.gantt_scene import AT_RISK, MOVED, NORMAL
from gui.state.dragging import Drop
from gui.tables.job_edits import with_cells
from solver.plan.edits.editing import with_values
from solver.plan.floor.issuing import moved_since_issued
from tests.plans import CALENDAR, plan_of


def longest_first(count, **fields):
    """Shortest first is best, so every job but one would move."""
    return plan_of(*range(10 * count, 0, -10), **fields)


def order(desk):
    return "".join(desk.plan.lanes[0].ids)


def flags(desk):
    return {flag.text: flag.time for flag in desk.gantt.scene.flags}


def drag(desk, job, *places):
    gesture = object()
    for place in places:
        desk.gantt.dragged.emit(Drop(job, "job", 0, place), gesture)
    desk.settle()


def compared(desk):
    """By the name of each schedule that is offered, the orders of the two lanes."""
    found = {}

    def use(dialog):
        for name in dialog.schedules:
            dialog.above.setCurrentText(name)
            found[name] = "".join(dialog.gantt.scene.lanes[0].ids)
        dialog.reject()

    desk.with_dialogs(desk.actions.compare.trigger, use)
    return found


def test_the_firm_period_is_drawn_and_kept_and_so_is_the_limit(desk):
    desk.start(longest_first(5))
    desk.type(desk.field("firm_period", desk.window.search).entry, "1 h")
    assert flags(desk) == {"Firm until 60 min": 60}
    desk.type(desk.field("most_moves", desk.window.search).entry, "1")
    desk.optimise()
    assert order(desk) in ("ABECD", "ABDEC")
    desk.type((limit := desk.field("most_moves", desk.window.search)).entry, "1.5")
    assert "Still using 1" in limit.hint.text()
    desk.document.edit("Method", lambda plan: with_values(plan, "search", algorithm="nsga2"))
    desk.press("F5")
    assert not desk.workspace.optimiser.running and "NSGA-II cannot keep to a limit" in desk.messages[0]


def test_a_firm_period_that_covers_the_plan_changes_nothing(desk):
    desk.start(with_values(longest_first(3), "search", firm_period=1e6))
    desk.optimise()
    assert order(desk) == "ABC" and not desk.messages


def test_a_replan_of_an_issued_schedule_offers_few_moves_first(desk):
    desk.start(longest_first(6))
    desk.actions.issue.trigger()
    assert desk.window.status.issued.text() == "✓ As issued" and len(desk.gantt.scene.lanes) == 1
    assert not desk.actions.issue.isEnabled()
    desk.optimise()
    few, more, _ = desk.window.notices.choices
    saving = desk.plan.operating_cost - 560
    assert len(moved_since_issued(desk.plan)) == 3 and saving > 0
    assert (few.text(), few.isChecked(), more.text()) == ("3 moves", True, f"5 moves save {saving:.2f} more")
    desk.click(more)
    assert (order(desk), desk.window.status.issued.text()) == ("FEDCBA", "Since issued: 5 jobs moved")
    desk.actions.undo.trigger()
    assert few.isChecked() and not more.isChecked()
    desk.type_cell("A", "duration", "5")
    assert not few.isVisible()


@pytest.mark.parametrize(("second", "issued", "after"), [(99.9, True, "AB"), (99, True, "BA"), (99.9, False, "BA")])
def test_an_issued_schedule_is_not_changed_for_a_trifle(desk, second, issued, after):
    """The exchange saves the difference of the two durations, out of 300."""
    desk.start(plan_of(100, second))
    if issued:
        desk.actions.issue.trigger()
    desk.optimise()
    assert order(desk) == after and desk.window.results.heading.text() == "Recommended schedule"
    assert desk.plan.front.costs.tolist() == [[pytest.approx(desk.plan.operating_cost), 0]]


def test_new_orders_are_fitted_in_and_the_rest_stay_in_order(desk):
    desk.start(longest_first(4))
    desk.actions.issue.trigger()
    assert not desk.actions.fit_in.isEnabled()
    desk.document.edit("Add", lambda plan: with_cells(plan, {}, [{"id": "N", "duration": "5"}]))
    notices = desk.window.notices
    assert notices.stale.words.text() == "N is new, and stands last in line."
    desk.click(notices.fit_in)
    desk.settle()
    assert order(desk) == "NABCD" and not notices.stale.isVisible()


def test_a_drag_says_what_it_cost_and_compare_has_the_schedule_before_it(desk):
    desk.start(longest_first(3))
    desk.optimise()
    desk.actions.issue.trigger()
    drag(desk, "A", 1, 0)  # CBA costs 100, and ACB 130
    change = desk.window.results.change
    assert (
        change.text() == "Move job A: that adds 30.00 to the total."
        and "better" not in desk.window.results.words.text()
    )
    drag(desk, "B", 1)
    desk.type(desk.field("seed", desk.window.search).entry, "5")
    desk.settle()
    assert change.text() == "Move job B: that adds 10.00 to the total."
    assert list(compared(desk).items())[1:3] == [("Issued schedule", "CBA"), ("Before my last change", "ACB")]
    for _ in range(2):
        desk.actions.undo.trigger()
    desk.settle()
    assert change.text() == "Move job A: that adds 30.00 to the total."
    desk.document.edit("Add", lambda plan: with_cells(plan, {}, [{"id": "N", "duration": "5"}]))
    assert compared(desk)["Before my last change"] == "ACB"


def test_both_lanes_of_a_comparison_are_coloured_alike(desk):
    desk.start(plan_of({"duration": 50, "due": 52}, 600, 500, breakdown={"distribution": "exponential", "mean": 200}))
    desk.actions.issue.trigger()
    drag(desk, "C", 1)
    assert [lane.tone.tolist() for lane in desk.gantt.scene.lanes] == [
        [AT_RISK, NORMAL, MOVED],
        [AT_RISK, MOVED, NORMAL],
    ]

    def use(dialog):
        desk.bot.waitUntil(lambda: not dialog.worker.busy)
        assert [lane.tone.tolist() for lane in dialog.gantt.scene.lanes] == [[AT_RISK, MOVED, MOVED]] * 2
        dialog.reject()

    desk.with_dialogs(desk.actions.compare.trigger, use)


def test_issuing_after_a_breakdown_ends_its_comparison(desk):
    desk.start(plan_of(50, 50, 50))
    desk.actions.issue.trigger()
    desk.window.planning.break_at(25)
    desk.settle()
    desk.actions.record_breakdown.trigger()
    assert "Breakdown" in flags(desk) and len(desk.gantt.scene.lanes) == 2
    desk.actions.issue.trigger()
    (lane,) = desk.gantt.scene.lanes
    assert set(lane.tone.tolist()) == {NORMAL} and "repair" in [mark.kind for mark in lane.marks]


def test_now_is_drawn_and_a_search_offers_to_start_from_it(desk):
    desk.set_time("2026-03-27T07:00")
    desk.start(longest_first(6, calendar=CALENDAR))
    desk.actions.issue.trigger()
    notices = desk.window.notices
    assert not flags(desk)
    desk.set_time("2026-03-27T09:10")
    assert flags(desk) == {"Now": 70} and not notices.past.isVisible()
    desk.document.edit("Add", lambda plan: with_cells(plan, {}, [{"id": "N", "duration": "5"}]))
    desk.optimise()
    assert order(desk).startswith("ABN") and "Fri 27 Mar 08:00" in notices.past.words.text()
    desk.with_dialogs(notices.catch_up.click, lambda dialog: dialog.accept())
    desk.settle()
    assert desk.plan.calendar.start == "2026-03-27T09:10" and not notices.past.isVisible()
    assert flags(desk) == {"Now": 0}


def test_typing_a_first_list_is_no_change_to_a_schedule(desk):
    desk.start(plan_of(10, 20))
    desk.type_cell("A", "duration", "30")
    desk.settle()
    assert desk.window.results.change.isHidden()
