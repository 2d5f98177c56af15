"""Searching a plan, and taking the result into it."""

from collections import deque
from collections.abc import Callable, Generator

from solver.plan.arranging import with_schedule
from solver.plan.document import Plan
from solver.plan.front import Front
from solver.search.result import Result
from solver.search.settings import Algorithm


def searching(
    plan: Plan,
    *,
    algorithm: Algorithm | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    machine: str | None = None,
    most_seconds: float | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Generator[Result, None, None]:
    """The front as it grows. What is not given comes from the plan's search settings.

    A published algorithm solves one `machine` of a cell. `most_seconds` cuts off a search that would stop by itself.
    """
    from solver.search.run import Limits, search

    given = {"algorithm": algorithm, "seconds": seconds, "seed": seed}
    changes = {name: value for name, value in given.items() if value is not None}
    settings = plan.search.replace(**({"seconds": None} if evaluations is not None else {}) | changes)
    only = None if settings.algorithm == "auto" and machine is None else plan.problem.machine_index(machine)
    return search(plan.timetables, settings, Limits(evaluations, most_seconds, should_stop), only)


def get_ready(plan: Plan) -> None:
    """Load or compile now what a search would otherwise have to wait for."""
    from solver.search.run import kind_of, method_of, warm_up

    warm_up(method_of(plan.search.algorithm), kind_of(plan.problem))


def solve(
    plan: Plan,
    *,
    algorithm: Algorithm | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    machine: str | None = None,
) -> Result:
    """The front of a plan. The same seed and `evaluations` give the same front on any number of cores."""
    results = searching(plan, algorithm=algorithm, seconds=seconds, evaluations=evaluations, seed=seed, machine=machine)
    return deque(results, maxlen=1).pop()


def with_front(plan: Plan, front: Front) -> Plan:
    """With a search's front and, unless the problem has changed meanwhile, its recommended schedule."""
    plan = plan.replace(front=front)
    return with_schedule(plan, front.schedule(front.recommended)) if plan.front_is_current else plan


def with_result(plan: Plan, result: Result) -> Plan:
    return with_front(plan, Front.of(result))
