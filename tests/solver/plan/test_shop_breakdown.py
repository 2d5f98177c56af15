"""A breakdown in a routed shop: who turns late, where overtime goes, what is recommended, and the next shifts."""

import json
from collections import deque
from dataclasses import replace

import pytest

from solver import load_plan, save_plan
from solver.plan.edits.arranging import with_pin
from solver.plan.floor import weighing
from solver.plan.floor.breakdowns import breakdown_in, moves_of, turning_late
from solver.plan.floor.next_shifts import changes_in_next_shifts
from solver.plan.floor.options import ruled_option
from solver.plan.floor.recommending import advising
from solver.plan.floor.recording import with_recorded
from solver.plan.floor.replanning import move_option, replan_option
from solver.plan.floor.taking_back import without_last_recorded
from tests.plans import CALENDAR, SHOPS, cell_of, plan_of, routed_plan
from tests.solver.day import priced_options

COSTS = {"completion": 0, "match_up": 0, "late": 1, "overtime": 0.1}


def advice_on(plan, stop, evaluations=800):
    return deque(advising(plan, stop, evaluations=evaluations), maxlen=1).pop()


def sawn_and_milled():
    """It ends at closing on the Friday on which it is due."""
    order = {"due": "2026-03-27", "details": {"Customer": "Acme"}}
    return routed_plan({"A": [("Saw", 120), ("Mill", 360)]}, costs=COSTS, orders={"A": order}, calendar=CALENDAR)


def test_overtime_goes_to_the_machine_that_saves_the_order():
    plan = sawn_and_milled()
    option = priced_options(plan, breakdown_in(plan, 0, 90))["overtime"]
    assert option.overtime_by_machine == {1: [("2026-03-27T16:00", "2026-03-27T17:30")]}
    assert not turning_late(option) and option.recovery.cost == pytest.approx(9)
    after = with_recorded(option)
    assert [len(machine.extra) for machine in after.machines] == [0, 1]
    assert without_last_recorded(after).machines == plan.machines


def test_the_command_names_the_customer_and_the_days(matchup, tmp_path):
    save_plan(sawn_and_milled(), path := tmp_path / "shop.json")
    flags = "breakdown", path, "--machine", "Saw", "--at", 0, "--repair", 90
    assert json.loads(matchup(*flags, "--json")[1])["late_by"] == [{"order": "A", "customer": "Acme", "days": 3}]
    assert "Turning late: A (Acme, 3 days)." in matchup(*flags)[1]


@pytest.mark.slow
@pytest.mark.parametrize("scatter", [0, 0.3])
def test_a_stop_is_never_a_saving_even_on_a_plan_that_was_never_optimised(scatter):
    shop = load_plan(SHOPS / "tight-50.json")
    plan = shop.replace(
        risk={"scatter": scatter}, jobs=[job for job in shop.jobs if job.order < "4116"], orders=shop.orders[:16]
    )
    stop = breakdown_in(plan, 180, 10, machine=1)
    replan = replan_option(ruled_option(plan, stop, "cheapest"), evaluations=2000)
    assert replan.saved_anyway > 1000 and replan.recovery.cost >= -1e-6
    advice = advice_on(plan, stop, 2000)
    assert all(option.recovery.cost >= -1e-6 for option in advice.options.values())
    assert min(map(advice.total, advice.options)) >= -1e-6


def test_moving_work_must_win_by_two_standard_errors(monkeypatch):
    jobs = [{"duration": 10, "position": 1}, 10, {"duration": 50, "due": 100}]
    plan = plan_of(*jobs, costs=COSTS, risk={"failures": "all", "scatter": 0.2})
    stop = breakdown_in(plan, 0, 40)
    advice = advice_on(plan, stop)
    assert advice.recommended == "replan" and moves_of(advice.options["replan"])

    weigher, kept, replan = (
        weighing.Weigher(advice.options["cheapest"]),
        *map(advice.options.get, ("cheapest", "replan")),
    )
    gaps = weigher._costs(replan.recovery.adjusted) - weigher._costs(kept.recovery.adjusted)
    lead, error = advice.total("cheapest") - advice.total("replan"), gaps.std() / len(gaps) ** 0.5
    for errors, wins in ((1.9, False), (2.1, True)):
        parts = replan.recovery.parts._replace(resource=lead - errors * error)
        assert weigher.surely_beats(replace(replan, recovery=replace(replan.recovery, parts=parts)), kept) == wins

    monkeypatch.setattr(weighing, "SURE_ERRORS", 1.1 * lead / error)
    assert advice_on(plan, stop).recommended == "cheapest"


def test_a_job_that_leaves_its_shift_is_put_off_and_a_station_with_no_change_soon_is_left_out():
    routings = {
        "A": [("Saw", 240), ("Mill", 200), ("Pack", 30)],
        "B": [("Saw", 200, {"wait": 14 * 1440}), ("Paint", 60)],
    }
    plan = routed_plan(routings, costs=COSTS, calendar=CALENDAR)
    option = ruled_option(plan, breakdown_in(plan, 0, 120), "none")
    assert len(option.changed_machines) == 4
    changes = {
        plan.problem.names[each.machine]: [(s.source.day.day, s.target.day.day, s.jobs) for s in each.put_off]
        for each in changes_in_next_shifts(option)
    }
    assert changes == {"Saw": [], "Mill": [], "Pack": [(27, 30, [plan.index_of["A-3"]])]}


def test_a_move_is_taken_back_after_a_job_was_pinned_on_each_machine():
    plan = cell_of(100, {"duration": 50, "due": 160}, 30, 20, on="1112", costs=COSTS)
    option = move_option(ruled_option(plan, breakdown_in(plan, 10, 200), "cheapest"), evaluations=800)
    assert "B" in moves_of(option)
    pinned = with_recorded(option)
    for lane in pinned.lanes:
        pinned = with_pin(pinned, lane.ids[-1], len(lane))
    back = without_last_recorded(pinned)
    assert not back.recorded and [lane.ids for lane in back.lanes] == [lane.ids for lane in plan.lanes]
    assert sum(bool(job.position) for job in back.jobs) == 2
