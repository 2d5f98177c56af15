"""Small shops without failures, against a constraint solver that shares nothing with the engine."""

from itertools import pairwise

import numpy as np
import pytest
from pyjobshop import Model

from solver import solve, with_result
from tests.plans import routed_plan
from tests.solver.audit import assert_runnable
from tests.solver.reference import followed_by, order_of


def small_shop(seed):
    """Three orders with waits, releases, a choice of mills, a supplier, steps side by side and an assembly."""
    rng = np.random.default_rng(seed)

    def step(machine):
        more = {"wait": int(rng.choice([0, 0, 7]))} | (
            {"machines": ["Mill 1", "Mill 2"]} if machine == "Mill 1" else {}
        )
        return machine, int(rng.integers(1, 30)), more

    routings = {
        order: [step(name) for name in rng.permutation(["Saw", "Mill 1", "Plating"]).tolist()] for order in "ABC"
    }
    routings["A"][1][2]["step"], routings["C"][2][2]["after"] = 1, ["B"]
    orders = {order: {"due": int(rng.integers(30, 90)), "release": int(rng.integers(15))} for order in routings}
    return routed_plan(routings, {"Mill 2": {}, "Plating": {"unlimited": True}}, {"late": 3}, orders)


def solved_by_the_peer(plan, as_scheduled):
    """The least operating cost. An order ends with a task of no length after its last wait."""
    model, tasks = Model(), {}
    machines = {each.name: model.add_renewable(1) if each.unlimited else model.add_machine() for each in plan.machines}
    for job in plan.jobs:
        tasks[job.id] = model.add_task(earliest_start=int(order_of(plan, job).release))
        for name in [plan.timetable.lane_of(job.id).name] if as_scheduled else job.machines:
            model.add_mode(tasks[job.id], machines[name], int(job.duration), 0)
    for job in plan.jobs:
        for earlier in followed_by(plan, job):
            model.add_end_before_start(tasks[earlier.id], tasks[job.id], int(earlier.wait))
    for order in plan.orders:
        shipped = model.add_task(model.add_job(due_date=int(order.due)))
        model.add_mode(shipped, machines["Plating"], 0, 0)
        for job in (job for job in plan.jobs if job.order == order.id):
            model.add_end_before_start(tasks[job.id], shipped, int(job.wait))
    for lane in plan.lanes:
        for first, second in pairwise(lane.ids) if as_scheduled and not lane.unlimited else ():
            model.add_end_before_start(tasks[first], tasks[second])
    model.set_objective(weight_total_flow_time=1, weight_total_tardiness=3)
    result = model.solve(display=False, num_workers=1)
    assert result.status.value == "Optimal"
    return result.objective


@pytest.mark.parametrize("seed", range(10))
def test_a_sequence_is_timed_as_early_as_it_can_be(seed):
    plan = small_shop(seed)
    assert plan.operating_cost == solved_by_the_peer(plan, as_scheduled=True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_the_search_finds_the_proven_optimum(seed):
    plan = small_shop(seed)
    found = with_result(plan, solve(plan, evaluations=20_000))
    assert_runnable(found)
    assert found.operating_cost == solved_by_the_peer(plan, as_scheduled=False)
