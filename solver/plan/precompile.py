"""All the work that needs compiled kernels, done once on small plans. The commonest comes first.

numba compiles a kernel for the types that it is called with, so running the product is the one way to learn them.
The tests and the build fail if this misses a `native` call.
"""

from collections import deque
from typing import Any, get_args

from solver.model.expectation import expectation
from solver.model.job import Job
from solver.model.stability import Stability
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.options import ruled_option
from solver.plan.floor.promising import promises
from solver.plan.moving import move_option
from solver.plan.new import generate_plan
from solver.plan.solving import searching, solve
from solver.search.settings import Algorithm

_EVALUATIONS = 60_000


def rehearse() -> None:
    books = [_order_book(machines, failures) for failures in ("all", "first") for machines in (1, 2)]
    for plan in [*books, _order_book(1, "first", serviced=False), _order_book(1, None), generate_plan(8)]:
        _search(plan)
    for plan in books[1::2]:
        _work_a_day(plan)
    for plan in (books[0], generate_plan(8)):
        for algorithm in get_args(Algorithm):
            solve(plan, algorithm=algorithm, evaluations=300)


def _search(plan: Plan) -> None:
    expectation(plan.timetables)
    solve(plan, evaluations=_EVALUATIONS)
    deque(searching(plan, evaluations=_EVALUATIONS // 10, stability=Stability(most_moves=2)), maxlen=0)


def _work_a_day(cell: Plan) -> None:
    stop = breakdown_in(cell, 1.0, 30.0, None, 0)
    move_option(ruled_option(cell, stop, "cheapest"), ruled_option(cell, stop, "none"))
    promises(cell, Job(id="New", duration=3))


def _order_book(machines: int, failures: str | None, serviced: bool = True) -> Plan:
    """With due times and families. `failures` is those that count, or None if there are none."""
    machine: dict[str, Any] = {"wear_rate": 0.01, "repair_base": 5, "repair_growth": 0, "changeover": 2}
    if failures:
        machine |= {"breakdown": {"distribution": "weibull", "shape": 2, "scale": 60}}
        machine |= {"service": {"duration": 2}} if serviced else {}
    speed_up = {"compression_rate": 1, "max_resource": 1, "resource_cost": 1}
    return Plan.parse(
        {
            "machines": [machine | {"name": name} for name in "AB"[:machines]],
            "costs": {"completion": 0.1, "match_up": 1, "late": 2},
            "risk": {"failures": failures or "first"},
            "jobs": [
                {"id": str(job), "duration": 2 + job % 5, "due": 40 - 4 * job, "family": "xyz"[job % 3]} | speed_up
                for job in range(8)
            ],
        }
    )
