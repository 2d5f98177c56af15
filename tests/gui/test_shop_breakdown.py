"""A breakdown in a routed shop, through the window."""

from tests.plans import CALENDAR, plan_of, routed_plan
from tests.solver.plan.test_shop_breakdown import COSTS, sawn_and_milled


def test_the_orders_that_turn_late_are_named_with_customer_and_days(desk):
    desk.start(sawn_and_milled())
    desk.window.planning.break_at(0, 0)
    panel = desk.window.breakdown
    desk.settle()
    desk.type(panel.entries["repair"], "90")
    desk.settle()
    assert panel.cards["overtime"].radio.text() == "Overtime, 1 h 30 min on Mill"
    assert panel.cards["overtime"].radio.isChecked() and panel.lateness.text().startswith("No order turns late")
    assert "Work 1 h 30 min of overtime on Mill: Fri 27 Mar 16:00–17:30." in desk.printed(change_sheet=True)[1]
    desk.click(panel.cards["cheapest"])
    assert panel.lateness.text() == "1 order turns late: A (Acme, 3 days late)."


def test_a_change_sheet_says_what_to_stop_and_what_leaves_the_shift(desk):
    routings = {"A": [("Saw", 240), ("Mill", 60)], "B": [("Saw", 200)], "C": [("Drill", 600)]}
    desk.start(routed_plan(routings, {"Saw": {"repair_base": 120}}, COSTS, calendar=CALENDAR))
    desk.window.planning.break_at(150, 0)
    desk.workspace.incident.choose("cheapest")
    desk.settle()
    saw, mill = desk.printed(change_sheet=True)
    assert "Stop A-1. At Fri 27 Mar 12:30, run A-1" in saw and "Put off from Fri 27 Mar: B-1 (to Mon 30 Mar)." in saw
    assert "Put off from Fri 27 Mar: A-2 (to Mon 30 Mar)." in mill and "Stop " not in mill


def test_a_change_sheet_says_what_a_replan_adds_to_the_shift(desk):
    jobs = [{"duration": 240, "position": 1}, 200, {"duration": 60, "due": "2026-03-27"}]
    desk.start(plan_of(*jobs[:2], 100, jobs[2], costs=COSTS | {"overtime": 1000}, calendar=CALENDAR))
    desk.window.planning.break_at(0)
    desk.settle()
    desk.workspace.incident.choose("replan")
    assert "Add to Fri 27 Mar: D (from Mon 30 Mar)." in desk.printed(change_sheet=True)[0]


def test_tuesday_s_breakdown_is_on_tuesday_whatever_was_tried_on_monday(desk):
    desk.set_time("2026-03-30T09:00")
    desk.start(plan := plan_of(*[400] * 6, calendar=CALENDAR))
    desk.press("Ctrl+B")
    desk.settle()
    desk.actions.discard_breakdown.trigger()
    desk.workspace.playback.seek(plan.clock.time_named("2026-03-30T11:00"))
    desk.set_time("2026-03-31T10:00")
    desk.press("Ctrl+B")
    assert desk.workspace.incident.facts.at == plan.clock.time_named("2026-03-31T10:00")


def test_a_correction_that_says_nothing_new_changes_nothing(desk):
    desk.start(plan_of(600, {"duration": 600, "due": "2026-04-02T12:00"}, costs=COSTS, calendar=CALENDAR))
    panel = desk.window.breakdown
    desk.window.planning.break_at(desk.plan.clock.time_named("2026-03-30T09:00"))
    desk.settle()
    desk.type(panel.entries["until"], "31/03/2026 14:00")
    desk.settle()
    desk.workspace.incident.choose("overtime")
    desk.actions.record_breakdown.trigger()
    recorded = desk.plan
    assert recorded.machines[0].extra[0][0] == "2026-03-31T16:00"
    desk.actions.correct_breakdown.trigger()
    desk.settle()
    desk.actions.record_breakdown.trigger()
    assert desk.plan == recorded and not desk.workspace.incident.facts
