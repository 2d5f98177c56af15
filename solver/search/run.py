"""Running an algorithm until it ends or a limit is reached."""

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import NamedTuple

import numpy as np

from solver.model.data import InputError
from solver.model.problem import Problem
from solver.model.timetable import Timetable, settled
from solver.model.timing import ROW
from solver.search.evaluator import Evaluator
from solver.search.open_jobs import OpenJobs
from solver.search.population import Step
from solver.search.reporting import Reporter
from solver.search.result import Result
from solver.search.settings import Algorithm, SearchSettings

Method = Callable[[Evaluator, SearchSettings], Iterator[Step]]

#: Loaded when chosen: scikit-learn alone takes a second to import.
_METHODS: dict[Algorithm, str] = {
    "auto": "auto.auto",
    "adk-sa-nsga2": "published.adk_sa_nsga2",
    "sa-nsga2": "published.sa_nsga2",
    "nsga2": "published.nsga2",
    "moead": "moead.moead",
}


class Limits(NamedTuple):
    """What ends a search, besides its settings' time limit."""

    evaluations: int | None = None
    most_seconds: float | None = None  # unlike a time limit, it leaves the search free to stop sooner
    should_stop: Callable[[], bool] = lambda: False


class Kind(NamedTuple):
    """What decides which kernels a search needs."""

    replays: bool
    cell: bool


def kind_of(problem: Problem) -> Kind:
    return Kind(problem.counts_every_failure and problem.can_fail, problem.is_cell)


def method_of(algorithm: Algorithm) -> Method:
    module, name = _METHODS[algorithm].split(".")
    return getattr(import_module(f"solver.search.{module}"), name)


def search(
    in_force: Sequence[Timetable],
    settings: SearchSettings,
    limits: Limits,
    machine: int | None = None,
    method: Method | None = None,
) -> Generator[Result, None, None]:
    """Search the jobs that have not started, yielding the front about ten times a second and at the end.

    With `machine`, the others stay as they are. `method` stands in for the algorithm that the settings name.
    """
    jobs = OpenJobs(*(each for each in in_force if machine in (None, each.machine)))
    if not jobs.movable:
        raise InputError("there is no job left to schedule" if jobs.problem.jobs else "the plan has no jobs", ("jobs",))
    if limits.evaluations is not None and limits.evaluations < 1:
        raise InputError("must be at least 1", ("evaluations",))
    method = method or method_of(settings.algorithm)
    warm_up(method, kind_of(jobs.problem)._replace(cell=len(jobs.machines) > 1))

    evaluator = Evaluator(jobs, limits.evaluations)
    reporter = Reporter(evaluator, settings, in_force, limits.most_seconds)
    for step in method(evaluator, settings):
        reporter.note(step)
        if reporter.population is None:
            continue
        if limits.should_stop() or (reporter.done >= 1 and not step.provisional):
            break
        if reporter.is_due:
            yield reporter.result(final=False)
    yield reporter.result(final=True)


@cache
def warm_up(method: Method, kind: Kind) -> None:
    """Load or compile a method's kernels on a tiny plan, so that a search's clock counts only the search."""
    machine = {"wear_rate": 0, "repair_base": 1, "repair_growth": 0, "resumes": True}
    law = {"breakdown": {"distribution": "exponential", "mean": 9}}
    problem = Problem.parse(
        {
            "machines": [machine | law | {"name": name} for name in "AB"[: 1 + kind.cell]],
            "costs": {"completion": 1, "match_up": 1},
            "risk": {"failures": "all" if kind.replays else "first"},
            "jobs": [{"id": name, "duration": 2, "compression_rate": 1, "max_resource": 1} for name in "AB"],
        }
    )
    rows = np.zeros(2, ROW)
    rows["job"] = 0, 1
    timetables = [settled(problem, index).continued(rows[: 2 * (index == 0)]) for index in range(1 + kind.cell)]
    evaluator, settings = Evaluator(OpenJobs(*timetables), budget=16_000), SearchSettings(population=4, generations=4)
    reporter = Reporter(evaluator, settings, timetables)
    for step in method(evaluator, settings):
        reporter.note(step)
        if not evaluator.remaining:
            break
    reporter.result(final=True)
