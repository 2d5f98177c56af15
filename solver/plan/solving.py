"""Searching a plan, and taking the result into it."""

from collections import deque
from collections.abc import Callable, Generator

from solver.model.stability import Stability
from solver.plan.document import Plan
from solver.plan.edits.arranging import with_schedule
from solver.plan.front import Front
from solver.search.result import Result
from solver.search.settings import Algorithm
from solver.search.stopping import Limits


def searching(
    plan: Plan,
    *,
    algorithm: Algorithm | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    machine: str | None = None,
    stability: Stability | None = None,
    most_seconds: float | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Generator[Result, None, None]:
    """The front as it grows. What is not given comes from the plan's search settings.

    A published algorithm solves one `machine` of a cell. `most_seconds` cuts off a search that would stop by itself.
    """
    from solver.search.open_jobs import OpenJobs
    from solver.search.run import search

    given = {"algorithm": algorithm, "seconds": seconds, "seed": seed}
    changes = {name: value for name, value in given.items() if value is not None}
    settings = plan.search.replace(**({"seconds": None} if evaluations is not None else {}) | changes)
    only = None if settings.algorithm == "auto" and machine is None else plan.problem.machine_index(machine)
    searched = [each for each in plan.timetables if only in (None, each.machine)]
    others = [each for each in plan.timetables if each not in searched]
    jobs = OpenJobs(*searched, stability=stability or stability_of(plan))
    return search(jobs, others, settings, Limits(evaluations, most_seconds, should_stop))


def stability_of(plan: Plan) -> Stability:
    """As the plan's search settings have it. Jobs that the floor has not been told of may go anywhere."""
    known = {job for timetable in plan.references if timetable for job in timetable.ids}
    new = [job for job in plan.ids if job not in known] if known or plan.issued else []
    return Stability(
        plan.search.most_moves, plan.now + plan.search.firm_period if plan.search.firm_period else 0.0, new
    )


def get_ready(plan: Plan) -> None:
    """Load or compile now what a search would otherwise have to wait for."""
    from solver.search.open_jobs import OpenJobs
    from solver.search.run import method_of, warm_up
    from solver.search.traits import traits_of

    warm_up(method_of(plan.search.algorithm), traits_of(OpenJobs(*plan.timetables, stability=stability_of(plan))))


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
