"""A plan that holds still, and a date that can be promised."""

import json
from contextlib import suppress
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings

from solver import InputError, Job, save_plan, solve, with_result
from solver.engine.moves import moved_jobs
from solver.plan.edits import arranging, editing
from solver.plan.expectation import expectation
from solver.plan.floor.advancing import as_planned, started_from_now
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.issuing import as_issued, moved_since_issued
from solver.plan.floor.options import ruled_option
from solver.plan.floor.recording import last_recorded, with_recorded
from tests.plans import CALENDAR, plan_of, random_cell, random_plan, seeds, with_version_2


def any_plan(seed, failures):
    if seed % 2:
        return random_cell(seed, 10, failures, own_hours=seed % 4 == 1)
    return with_version_2(random_plan(seed, 8, laws=range(3)), seed, failures)


def after_a_breakdown(plan):
    timetable = max(plan.lanes, key=len)
    stop = breakdown_in(
        plan, timetable.hours.moment(0.2 * timetable.hours.worked(timetable.finish)), 60, machine=timetable.machine
    )
    return with_recorded(ruled_option(plan, stop, "cheapest"))


def orders(plan, without=()):
    return [[job for job in timetable.ids if job not in without] for timetable in plan.lanes]


@given(seeds)
def test_moves_are_the_fewest_jobs_to_take_out(seed):
    old, rng = random_cell(seed, 7), np.random.default_rng(seed)
    machine = {
        job.id: str(rng.choice(job.machines or old.problem.names))
        if rng.random() < 0.3
        else old.schedule.machine[job.id]
        for job in old.jobs
    }
    new = old.replace(schedule={"sequence": rng.permutation(old.ids).tolist(), "machine": machine})
    moved = moved_jobs(old.timetable, new.timetable)
    assert orders(old, moved) == orders(new, moved)
    smaller = (fewer for size in range(len(moved)) for fewer in combinations(old.ids, size))
    assert not any(orders(old, fewer) == orders(new, fewer) for fewer in smaller)


@pytest.mark.slow
@pytest.mark.parametrize("failures", ["first", "all"])
@settings(max_examples=15)
@given(seeds)
def test_firm_jobs_stay_and_the_limit_on_moves_holds(failures, seed):
    plan = any_plan(seed, failures)
    plan = after_a_breakdown(plan) if seed % 3 else plan
    most, period = [None, 0, 1, 3][seed // 4 % 4], [0, 150][seed // 16 % 2]
    plan = editing.with_values(plan, "search", most_moves=most, firm_period=period)
    solved = with_result(plan, solve(plan, evaluations=15_000))
    choices = ["jobs", "resource", "buffer", "service"]
    for index in {0, solved.front.recommended, len(solved.front.points) - 1}:
        picked = arranging.with_schedule(solved, solved.front.schedule(index))
        assert len(moved_jobs(plan.timetable, picked.timetable)) <= (99 if most is None else most)
        for old, new in zip(plan.lanes, picked.lanes, strict=True):
            firm = int((old.start < plan.problem.hours.after(plan.now, period) - 1e-6).sum()) if period else 0
            for choice in choices:
                assert getattr(new, choice)[:firm].tolist() == getattr(old, choice)[:firm].tolist()
        right = picked.operating_cost, expectation(picked.timetable).recovery_cost
        assert solved.front.costs[index] == pytest.approx(right, rel=1e-6)


def calm_cell(seed):
    plan = random_cell(seed, 9)
    return plan.replace(
        machines=[machine.replace(breakdown=None, service=None) for machine in plan.machines],
        schedule=plan.schedule.replace(services=(), buffer={}),
    )


@pytest.mark.slow
@settings(max_examples=10)
@given(seeds)
def test_a_few_moves_save_no_less_than_the_best_single_move_again_and_again(seed):
    plan = calm_cell(seed)
    greedy = plan
    for _ in range(2):
        places = (
            (job, place, k)
            for job in plan.jobs
            for k in range(len(plan.machines))
            if plan.machines[k].runs(job)
            for place in range(7)
        )
        greedy = min(
            (arranging.with_job_moved(greedy, job.id, *where) for job, *where in places), key=lambda p: p.operating_cost
        )
    limited = editing.with_values(plan, "search", most_moves=2)
    assert solve(limited, evaluations=3000).costs[0, 0] <= greedy.operating_cost * (1 + 1e-9)


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds)
def test_the_best_single_move_is_the_best_of_all_that_the_pins_allow(seed):
    plan = calm_cell(seed)
    ids = max(plan.lanes, key=len).ids
    pin = seed % len(ids)
    plan = arranging.with_pin(plan, ids[pin], pin + 1)
    least = plan.operating_cost
    for job, k, place in product(plan.jobs, range(len(plan.machines)), range(9)):
        if plan.machines[k].runs(job) and not job.position:
            with suppress(InputError):
                moved = arranging.with_job_moved(plan, job.id, place, k)
                stays = moved.timetable.lane_of(ids[pin]).ids[pin : pin + 1] == (ids[pin],)
                if stays and len(moved_jobs(plan.timetable, moved.timetable)) <= 1:
                    least = min(least, moved.operating_cost)
    limited = editing.with_values(plan, "search", most_moves=1)
    assert solve(limited, evaluations=3000).costs[0, 0] <= least * (1 + 1e-9)


def test_new_orders_are_fitted_in_and_the_rest_stay_in_order():
    plan = editing.with_values(as_issued(plan_of(30, 20, 10)), "search", most_moves=0)
    plan = editing.with_jobs(plan, [*plan.jobs, Job(id="N", duration=1)])
    solved = with_result(plan, solve(plan, evaluations=2000))
    assert (solved.lanes[0].ids, moved_since_issued(solved)) == (tuple("NABC"), set())


def test_changes_are_shown_against_the_issued_schedule_through_the_day():
    issued = as_issued(plan_of(*[100] * 4, calendar=CALENDAR))
    plan = after_a_breakdown(arranging.with_job_moved(issued, "D", 1))
    assert (plan.reference.lanes[0].ids, moved_since_issued(plan)) == (tuple("ABCD"), {"D"})
    assert last_recorded(plan).recovery.baseline.lanes[0].ids == tuple("ADBC")
    tomorrow = started_from_now(plan, as_planned(plan, 250))
    assert (tomorrow.reference.lanes[0].ids, tomorrow.reference.lanes[0].start.tolist()) == (
        tuple("BCD"),
        [-150, -50, 50],
    )


def test_the_flags_of_solve(matchup, tmp_path):
    save_plan(plan_of(50, 40, 30, 20, 10, calendar=CALENDAR), path := tmp_path / "plan.matchup")

    def order(*flags):
        return "".join(
            json.loads(matchup("solve", path, "--evaluations", 3000, "--json", *flags)[1])["front"][0]["sequence"]
        )

    assert (order(), order("--most-moves", 0), order("--firm-until", 51)) == ("EDCBA", "ABCDE", "ABEDC")
    assert order("--firm-until", "2026-03-27T08:50", "--most-moves", 1) in ("AEBCD", "ACDEB")
    code, _, err = matchup("solve", path, "--most-moves", 1, "--algorithm", "nsga2")
    assert code == 2 and "cannot keep to a limit" in err
