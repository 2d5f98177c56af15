"""The issued schedule through every edit, and what a replan and a promise make of the real time."""

import pytest
from hypothesis import given, settings

from solver import load_plan, save_plan
from solver.model.job import Job
from solver.plan.edits import arranging, editing, machines
from solver.plan.edits.conversion import in_unit
from solver.plan.floor.advancing import FloorReport, as_planned, started_from_now
from solver.plan.floor.issuing import Drift, as_issued, drift_of, is_as_issued, withdrawn
from solver.plan.floor.move_limits import (
    Replan,
    fitting_stability,
    new_jobs,
    replan_stability,
    steadied,
    steps_of,
    waiting_jobs,
    worth_offering,
)
from solver.plan.front import Front
from solver.plan.solving import solve, stability_of, with_result
from tests.plans import CALENDAR, cell_of, plan_of, random_cell, random_plan, seeds


def with_job(plan, job="N", duration=10):
    return editing.with_jobs(plan, [*plan.jobs, Job(id=job, duration=duration)])


@settings(max_examples=12)
@given(seeds)
def test_an_issued_schedule_survives_what_moves_no_job(tmp_path_factory, seed):
    path = tmp_path_factory.mktemp("issued") / "plan.matchup"
    for plan in (random_plan(seed), random_cell(seed, own_hours=bool(seed % 2))):
        issued = as_issued(plan)
        save_plan(issued, path)
        assert load_plan(path) == issued == as_issued(issued)
        renamed = [job.replace(id=f"{job.id}x") for job in issued.jobs]
        for edited in (
            machines.with_machine_renamed(issued, 0, "Lathe"),
            machines.with_machine_added(issued),
            in_unit(issued, "hours"),
            editing.with_jobs(issued, renamed, {job: f"{job}x" for job in issued.ids}),
            editing.with_jobs(issued, issued.jobs[::-1]),
        ):
            assert is_as_issued(edited) and drift_of(edited) == (0, 0, False)
        assert withdrawn(issued).reference is None


def test_a_list_in_another_order_does_not_reorder_an_issued_schedule():
    issued = as_issued(plan_of(10, 20, 30))
    assert editing.with_jobs(issued, issued.jobs[::-1]).lanes[0].ids == tuple("ABC")


def test_the_jobs_of_a_removed_machine_are_new_to_the_floor_and_a_move_to_an_added_one_counts():
    issued = as_issued(cell_of(10, 20, 30, on="122"))
    smaller = machines.without_machine(issued, 1)
    assert (drift_of(smaller), stability_of(smaller).new) == (Drift(0, 2, True), ["B", "C"])
    larger = arranging.with_job_moved(machines.with_machine_added(issued), "C", 0, 2)
    assert drift_of(larger) == (1, 0, True)


def test_which_jobs_are_new_and_which_still_wait():
    draft = plan_of(30, 20, 10)
    assert new_jobs(with_job(draft)) == []
    searched = with_result(draft, solve(draft, evaluations=500))
    assert new_jobs(with_job(searched)) == waiting_jobs(with_job(searched)) == ["N"]
    typed = with_job(as_issued(draft))
    placed = arranging.with_job_moved(typed, "N", 1)
    assert (waiting_jobs(typed), waiting_jobs(placed), new_jobs(placed)) == (["N"], [], ["N"])
    tomorrow = started_from_now(typed, as_planned(typed, 35), known=as_issued(draft))
    assert (new_jobs(tomorrow), stability_of(tomorrow).new, new_jobs(as_issued(tomorrow))) == (["N"], ["N"], [])
    all_done = started_from_now(typed, FloorReport(60, "ABC"))
    assert new_jobs(all_done) == stability_of(all_done).new == ["N"]


def test_the_real_time_holds_the_past_of_an_issued_schedule_but_not_of_a_draft():
    draft = plan_of(100, 100, 100, calendar=CALENDAR)
    firm = editing.with_values(draft, "search", firm_period=60)
    held = [replan_stability(plan, 150).firm for plan in (draft, as_issued(draft), firm)]
    assert held == [set(), set("AB"), set("ABC")] and fitting_stability(draft, 150).firm == set("AB")
    assert [replan_stability(firm, now).firm for now in (None, 9000)] == [{"A"}, {"A"}]
    tomorrow = started_from_now(firm, as_planned(firm, 150))
    assert replan_stability(tomorrow, 0).firm == set("BC")


def test_a_new_job_is_not_firm_because_its_machine_is_idle():
    issued = as_issued(editing.with_values(cell_of(100, 100, 10, on="112"), "search", firm_period=60))
    typed = with_job(with_job(issued, "N", 30), "O", 5)
    assert typed.lanes[1].ids == tuple("CNO")
    for stability in (replan_stability(typed, None), fitting_stability(typed, None)):
        assert stability.firm == set("AC")


def test_the_steps_of_a_replan():
    def limits(plan):
        return [step.most_moves for step in steps_of(plan, stability_of(plan))]

    issued = as_issued(draft := plan_of(*[10] * 12))
    assert (limits(draft), limits(issued)) == ([None], [3, 10, None])
    assert limits(editing.with_values(issued, "search", most_moves=5)) == [3, 5]
    assert limits(editing.with_values(issued, "search", firm_period=95)) == [None]
    assert limits(editing.with_values(issued, "search", algorithm="nsga2")) == [None]


def test_more_moves_are_offered_only_where_they_save():
    def offered(*outcomes):
        return [each.moves for each in worth_offering([Replan(None, *outcome) for outcome in outcomes])]

    assert offered((3, 100), (10, 90), (30, 80)) == [3, 10, 30]
    assert offered((3, 100), (10, 99.9), (30, 101)) == [3]
    assert offered((3, 100), (10, 90), (9, 80)) == [3, 9]


@pytest.mark.parametrize("seed", range(4))
def test_an_issued_schedule_takes_the_place_of_those_that_are_no_better(seed):
    plan = random_cell(seed)
    plan = as_issued(with_result(plan, solve(plan, evaluations=3000)))
    front = steadied(plan, plan.front)
    assert front.schedule(front.recommended) == arranging.in_force(plan)
    assert front.costs == pytest.approx(plan.front.costs)


def test_a_trifle_is_taken_if_it_saves_an_order_or_places_a_new_one():
    def recommended(plan):
        front = steadied(plan, Front.of(solve(plan, evaluations=500)))
        return "".join(front.schedule(front.recommended).sequence)

    assert recommended(as_issued(plan_of(100, 99.9))) == "AB"
    assert recommended(as_issued(plan_of(100, {"duration": 99.9, "due": 150}))) == "BA"
    issued = as_issued(plan_of(100))
    assert recommended(editing.with_jobs(issued, [*issued.jobs, Job(id="B", duration=99.9)])) == "BA"
