import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import integrate

from solver import InputError
from solver.files.reading.durations import parse_duration
from solver.jit.kernel import native
from solver.model.failure import Exponential, Lognormal, Weibull
from solver.engine.figures import key_figures
from solver.model.recovery import breakdown_at, recover
from solver.engine.replay import replay
from solver.model.risk import expected_cost, first_failure_risk
from solver.model.sampling import draw_scenarios, sampled_cost
from solver.reliability.tail import survive_exactly, tail_of
from solver.plan.floor.random_breakdown import random_breakdown_time
from tests.plans import CALENDAR, plan_of, random_plan, seeds
from tests.solver.paper import reference


@given(seeds)
def test_timetable_and_operating_cost(seed):
    plan = random_plan(seed)
    assert plan.lanes[0].end.tolist() == pytest.approx([run.end for run in reference.timetable(plan)])
    assert plan.timetable.operating_cost == pytest.approx(reference.operating_cost(plan))


@given(seeds)
def test_the_closed_form_equals_replayed_breakdowns(seed):
    plan = random_plan(seed)
    cost, on_time, dearest = reference.replayed_risk(plan)
    risk = first_failure_risk(plan.timetable)
    # The grid of quantiles misplaces each jump of the cost by up to one step, and an empirical law has no grid.
    error = 1e-9 if plan.machines[0].breakdown.distribution == "empirical" else 1e-3
    assert risk.expected_recovery_cost == pytest.approx(cost, abs=error * dearest + 1e-9)
    assert risk.on_time == pytest.approx(on_time, abs=error)


@given(seeds)
def test_compiled_and_plain_kernels_agree(seed):
    plan = random_plan(seed)
    tails = tail_of(plan.machines[0].breakdown, plan.machines[0].age), tail_of(plan.machines[0].breakdown, 0)
    arguments = plan.timetable.shop, *tails, plan.timetable.rows.copy(), np.ones(len(plan.jobs))
    assert native(expected_cost)(*arguments) == pytest.approx(expected_cost(*arguments), rel=1e-9)


@given(seeds)
def test_the_sampled_estimate_is_the_mean_of_its_scenarios(seed):
    plan = random_plan(seed)
    rows, runs = plan.timetable.rows, reference.timetable(plan)
    ages = draw_scenarios(plan.machines[0].breakdown, plan.machines[0].age, 0, 30, np.random.default_rng(seed))
    right = np.mean([reference.failure_at_age(plan, runs, age)[0] or 0 for age in ages[:, 0]])
    assert sampled_cost(plan.timetable.shop, rows, ages, plan.timetable.shop.jobs["max_resource"], rows.copy()) == pytest.approx(right)


@settings(max_examples=150)
@given(seeds)
def test_cheapest_equals_the_linear_programs(seed):
    plan, rng = random_plan(seed), np.random.default_rng(seed)
    row = int(rng.integers(len(plan.jobs)))
    at = rng.uniform(plan.lanes[0].start[row], plan.lanes[0].end[row])
    stop = breakdown_at(plan.timetable, at, rng.uniform(0, 120), rng.choice([0, 0.3]))
    right = reference.cheapest_cost(plan, row, at, stop.repair_end, stop.good_share)
    assert recover(plan.timetable, stop, "cheapest").cost == pytest.approx(right, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    "law, age",
    [
        (Exponential(mean=1e9), 0),
        (Weibull(shape=0.3, scale=50), 0),
        (Weibull(shape=0.7, scale=50), 400),
        (Weibull(shape=1.8, scale=100), 30),
        (Weibull(shape=3, scale=100), 800),
        (Weibull(shape=40, scale=100), 0),
        (Lognormal(mu=4, sigma=0.3), 5000),
        (Lognormal(mu=4, sigma=6), 10),
    ],
)
def test_tails_against_scipy(law, age):
    tail, right = tail_of(law, age), reference.distribution(law)

    def lasting(x):
        return math.exp(right.logsf(x) - right.logsf(age))

    for x in age + np.array([0.01, 1, 20, 90, 300]):
        area = integrate.quad(lasting, age, x, points=age + (x - age) * np.logspace(-6, -0.1, 20), limit=300)[0]
        assert survive_exactly(tail, x) == pytest.approx((lasting(x), area), rel=1e-7, abs=1e-12)


def test_rounding_decides_no_tie():
    # 0.1 + 0.2 is a hair over 0.3. The failure at 0.3 hits C, not the end of B, and B is on time.
    plan = plan_of(0.1, {"duration": 0.2, "due": 0.3}, 5, breakdown={"distribution": "empirical", "times": [0.3]})
    assert breakdown_at(plan.timetable, 0.3).row == 2
    # C ends at 0.3 + 10 + 5, which is 15 after the failure, at 10 a unit.
    assert first_failure_risk(plan.timetable) == (pytest.approx(150), pytest.approx([1, 1, 1]))


def test_a_breakdown_in_a_gap():
    timetable = plan_of(10, {"duration": 10, "release": 50}, 10).timetable
    harmless = recover(timetable, breakdown_at(timetable, 20, repair=30), "full")
    assert (harmless.cost, harmless.match_up_at, harmless.matched) == (0, 50, True)
    assert harmless.adjusted.lanes[0].start.tolist() == [0, 50, 60]
    assert harmless.adjusted.rows["age"].tolist() == [0, 0, 10]
    late = recover(timetable, breakdown_at(timetable, 20, repair=35), "full")
    assert (late.adjusted.lanes[0].end.tolist(), late.matched, late.cost) == ([10, 65, 75], False, 550)


def test_overdue_orders_are_counted_apart():
    figures = key_figures(plan_of({"duration": 10, "due": -5}, {"duration": 10, "due": 15}, 10).timetable)
    assert (figures.jobs_late, figures.jobs_overdue, figures.finish) == (1, 1, 30)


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
    assert plan.lanes[0].end.tolist() == [120, 220, 330]
    assert f"{local(plan, 120):%H:%M}" == "12:00"
    assert replay(plan.timetable, 40_000, most_failures=1).failures == pytest.approx(0.75, abs=0.01)


@settings(max_examples=15)
@given(seeds)
def test_with_a_service_replays_still_converge_on_the_closed_form(seed):
    timetable = random_plan(seed, 8, services=True).timetable
    result, risk = replay(timetable, 100_000, most_failures=1), first_failure_risk(timetable)
    assert result.recovery_cost == pytest.approx(risk.expected_recovery_cost, rel=0.03)
    assert result.on_time == pytest.approx(risk.on_time, abs=0.01)


def test_a_random_breakdown_follows_the_law_and_misses_the_gaps():
    plan = plan_of(50, {"duration": 50, "release": 200}, breakdown={"distribution": "exponential", "mean": 100})
    rng = np.random.default_rng(0)
    times, chances = np.array([random_breakdown_time(plan, rng) for _ in range(1500)]).T
    assert chances[0] == pytest.approx(1 - math.exp(-1))
    assert ((times < 50) | ((times >= 200) & (times < 250))).all()
    assert (times < 25).mean() == pytest.approx((1 - math.exp(-0.25)) / chances[0], abs=0.04)


@pytest.mark.parametrize("text", ["90", "1:30", "1.5 h", "1h30", "1 h 30 min", "5400 s", "01:30:00"])
def test_durations_as_people_type_them(text):
    assert parse_duration(text, "minutes") == 90


@pytest.mark.parametrize("text", ["", "soon", "1:75", "5 apples", "1 2", "nan"])
def test_what_is_no_duration(text):
    with pytest.raises(InputError, match="not a duration"):
        parse_duration(text, "minutes")
