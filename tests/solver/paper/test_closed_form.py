"""The exact risk of the first failure, against breakdowns that are played through one by one."""

import numpy as np
import pytest
from hypothesis import given, settings

from solver.engine.replay import replay
from solver.paper.evaluator import Evaluator
from solver.paper.first_failure import first_failure_risk
from solver.paper.open_jobs import OpenJobs
from solver.search.task import Stability, Task
from tests.plans import random_plan, seeds, with_version_2, without_gains
from tests.solver.paper import reference


@pytest.mark.slow
@settings(max_examples=20)
@given(seeds)
def test_the_closed_form_equals_replayed_breakdowns(seed):
    plan = random_plan(seed)
    cost, on_time, dearest = reference.replayed_risk(plan)
    risk = first_failure_risk(plan.timetable)
    # The grid of quantiles misplaces each jump of the cost by up to one step, and an empirical law has no grid.
    error = 1e-9 if plan.machines[0].breakdown.distribution == "empirical" else 1e-3
    assert risk.expected_recovery_cost == pytest.approx(cost, abs=error * dearest + 1e-9)
    assert risk.on_time[plan.lanes[0].jobs] == pytest.approx(on_time, abs=error)


@pytest.mark.slow
@settings(max_examples=30)
@given(seeds)
def test_it_does_so_with_buffers_services_and_penalties_too(seed):
    plan = with_version_2(random_plan(seed), seed)
    cost, on_time, dearest = reference.replayed_risk(plan)
    risk = first_failure_risk(plan.timetable)
    assert risk.expected_recovery_cost == pytest.approx(cost, abs=1e-3 * dearest + 1e-9)
    assert risk.on_time[plan.lanes[0].jobs] == pytest.approx(on_time, abs=1e-3)


@given(seeds)
def test_compiled_and_plain_kernels_agree(seed):
    timetable = random_plan(seed).timetable
    assert first_failure_risk(timetable, plain_up_to=0)[0] == pytest.approx(first_failure_risk(timetable)[0], rel=1e-9)


@given(seeds)
def test_the_sampled_estimate_is_the_mean_of_its_scenarios(seed):
    plan = random_plan(seed)
    machine, runs = plan.machines[0], reference.timetable(plan)
    ages = machine.breakdown.draw(np.random.default_rng(seed), 30, machine.age)
    right = np.mean([reference.failure_at_age(plan, runs, age)[0] or 0 for age in ages])
    evaluator = Evaluator(jobs := OpenJobs(Task(plan.timetable, Stability())))
    with pytest.raises(StopIteration) as ending:
        next(evaluator.simulated(jobs.own_schedule(), evaluator.scenarios(30, np.random.default_rng(seed))))
    assert ending.value.value.costs[0, 1] == pytest.approx(right)


@pytest.mark.slow
@settings(max_examples=15)
@given(seeds)
def test_with_a_service_replays_still_converge_on_the_closed_form(seed):
    timetable = without_gains(random_plan(seed, 8, services=True)).timetable
    result, risk = replay(timetable, 100_000, most_failures=1), first_failure_risk(timetable)
    assert result.recovery_cost == pytest.approx(risk.expected_recovery_cost, rel=0.03)
    assert result.on_time == pytest.approx(risk.on_time, abs=0.01)
