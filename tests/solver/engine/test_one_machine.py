"""A shop of one machine: its timetable, its recoveries and its replays."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

from solver import InputError
from solver.engine.figures import key_figures
from solver.engine.recovery import breakdown_at
from solver.engine.replay import replay
from solver.paper.first_failure import first_failure_risk
from solver.plan.floor.random_breakdown import random_breakdown_time
from tests.plans import CALENDAR, local, plan_of, random_plan, seeds
from tests.solver.day import recovery
from tests.solver.paper import reference
from tests.solver.reference import operating_cost


@given(seeds)
def test_timetable_and_operating_cost(seed):
    plan = random_plan(seed)
    assert plan.lanes[0].end.tolist() == pytest.approx([run.end for run in reference.timetable(plan)])
    assert plan.timetable.operating_cost == pytest.approx(operating_cost(plan))


@pytest.mark.slow
@settings(max_examples=150)
@given(seeds)
def test_cheapest_equals_the_linear_programs(seed):
    plan, rng = random_plan(seed), np.random.default_rng(seed)
    row = int(rng.integers(len(plan.jobs)))
    at = rng.uniform(plan.lanes[0].start[row], plan.lanes[0].end[row])
    found = recovery(plan, at, "cheapest", repair=rng.uniform(0, 120), good_share=rng.choice([0, 0.3]))
    right = reference.cheapest_cost(plan, row, at, found.breakdown.repair_end, found.breakdown.good_share)
    assert found.cost == pytest.approx(right, rel=1e-6, abs=1e-6)


def test_rounding_decides_no_tie():
    # 0.1 + 0.2 is a hair over 0.3. The failure at 0.3 hits C, not the end of B, and B is on time.
    plan = plan_of(0.1, {"duration": 0.2, "due": 0.3}, 5, breakdown={"distribution": "empirical", "times": [0.3]})
    assert breakdown_at(plan.timetable, 0, 0.3).job == 2
    # C ends at 0.3 + 10 + 5, which is 15 after the failure, at 10 a unit.
    assert first_failure_risk(plan.timetable) == (pytest.approx(150), pytest.approx([1, 1, 1]))


def test_a_breakdown_in_a_gap():
    plan = plan_of(10, {"duration": 10, "release": 50}, 10)
    harmless = recovery(plan, 20, "full", repair=30)
    assert (harmless.cost, harmless.match_up_at, harmless.matched) == (0, 50, True)
    assert harmless.adjusted.lanes[0].start.tolist() == [0, 50, 60]
    assert harmless.adjusted.age.tolist() == [0, 0, 10]
    late = recovery(plan, 20, "full", repair=35)
    assert (late.adjusted.lanes[0].end.tolist(), late.matched, late.cost) == ([10, 65, 75], False, 550)


def test_overdue_orders_are_counted_apart():
    figures = key_figures(plan_of({"duration": 10, "due": -5}, {"duration": 10, "due": 15}, 10).timetable)
    assert (figures.orders_late, figures.orders_overdue, figures.finish) == (1, 1, 30)


def test_replays_fail_as_often_as_the_law_says():
    # A machine that resumes does 1,000 of work however often it stops, so failures are Poisson with mean 4.
    jobs = [{"duration": 100, "due": 1025}] * 10
    plan = plan_of(*jobs, machine={"resumes": True}, breakdown={"distribution": "exponential", "mean": 250})
    result = replay(plan.timetable, 100_000)
    assert (result.failures, result.finish) == pytest.approx((4, 1040), rel=0.01)
    assert result.on_time[-1] == pytest.approx(math.exp(-4) * (1 + 4 + 8), abs=0.005)  # two repairs fit
    assert first_failure_risk(plan.timetable).on_time[-1] == 1
    assert replay(plan.timetable, 100_000).failures == result.failures


def test_replays_draw_repair_times_from_the_log():
    law, machine = {"distribution": "empirical", "times": [60]}, {"resumes": True, "repair_times": [5, 45]}
    result = replay(plan_of({"duration": 100, "due": 110}, machine=machine, breakdown=law).timetable)
    assert (result.on_time[0], result.finish) == pytest.approx((0.5, 125), rel=0.04)


def test_a_job_that_can_never_finish_is_named():
    plan = plan_of(5, 100, breakdown={"distribution": "empirical", "times": [50]})
    with pytest.raises(InputError, match='job "B" was interrupted 1,000 times'):
        replay(plan.timetable)


def test_a_service_resets_wear_and_the_failure_clock():
    stop = {"start": "2026-03-27T10:00", "end": "2026-03-27T12:00", "resets_age": True}
    law = {"distribution": "empirical", "times": [50, 1000]}
    plan = plan_of(120, 100, 100, machine={"wear_rate": 0.1}, calendar=CALENDAR | {"stops": [stop]}, breakdown=law)
    assert plan.lanes[0].end.tolist() == [120, 340, 450]
    assert f"{local(plan, plan.timetable.start[1]):%H:%M}" == "12:00"
    assert replay(plan.timetable, 40_000, most_failures=1).failures == pytest.approx(0.75, abs=0.01)


def test_a_random_breakdown_follows_the_law_and_misses_the_gaps():
    plan = plan_of(50, {"duration": 50, "release": 200}, breakdown={"distribution": "exponential", "mean": 100})
    rng = np.random.default_rng(0)
    times, chances = np.array([random_breakdown_time(plan, rng) for _ in range(1500)]).T
    assert chances[0] == pytest.approx(1 - math.exp(-1))
    assert ((times < 50) | ((times >= 200) & (times < 250))).all()
    assert (times < 25).mean() == pytest.approx((1 - math.exp(-0.25)) / chances[0], abs=0.04)
