"""Running an algorithm until its stop rule ends it."""

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cache
from importlib import import_module

import numpy as np

from solver.model.data import InputError
from solver.model.problem import Problem
from solver.model.stability import Stability
from solver.model.timetable import Timetable, settled
from solver.model.timing import ROW
from solver.paper.evaluator import Evaluator
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Step
from solver.search.reporting import Reporter
from solver.search.result import Result
from solver.search.settings import Algorithm, SearchSettings
from solver.search.stopping import Convergence, Limits, StopRule
from solver.paper.walk.traits import Traits, traits_of

Method = Callable[[Evaluator, SearchSettings], Iterator[Step]]

#: Loaded when chosen: scikit-learn alone takes a second to import.
_METHODS: dict[Algorithm, str] = {
    "auto": "auto.auto",
    "adk-sa-nsga2": "published.adk_sa_nsga2",
    "sa-nsga2": "published.sa_nsga2",
    "nsga2": "published.nsga2",
    "moead": "moead.moead",
}


def method_of(algorithm: Algorithm) -> Method:
    module, name = _METHODS[algorithm].split(".")
    return getattr(import_module(f"solver.search.{module}"), name)


def search(
    jobs: OpenJobs, others: Sequence[Timetable], settings: SearchSettings, limits: Limits, method: Method | None = None
) -> Generator[Result, None, None]:
    """Search the open jobs, yielding the front about ten times a second and at the end.

    `others` are the machines that stay as they are. `method` stands in for the algorithm that the settings name.
    """
    if not jobs.waiting:
        raise InputError("there is no job left to schedule" if jobs.problem.jobs else "the plan has no jobs", ("jobs",))
    if limits.evaluations is not None and limits.evaluations < 1:
        raise InputError("must be at least 1", ("evaluations",))
    if jobs.stability.most_moves is not None and settings.algorithm != "auto":
        raise InputError("a published algorithm cannot keep to a limit on the jobs moved; use auto", ("most_moves",))
    method = method or method_of(settings.algorithm)
    warm_up(method, traits_of(jobs))
    yield from _run(jobs, others, settings, limits, method)


def _run(
    jobs: OpenJobs, others: Sequence[Timetable], settings: SearchSettings, limits: Limits, method: Method
) -> Generator[Result, None, None]:
    evaluator, traits = Evaluator(jobs, limits.evaluations), traits_of(jobs)
    reporter = Reporter(evaluator, settings.algorithm, others)
    convergence = Convergence(len(jobs), not traits.lemma_2_holds, risk_is_scale=not (traits.replays or traits.cell))
    rule, ending = StopRule(settings.seconds, limits, convergence if settings.algorithm == "auto" else None), None
    for step in method(evaluator, settings):
        reporter.note(step)
        rule.note(
            step.done, evaluator.count, None if step.provisional or not step.population else step.population.costs
        )
        if reporter.population is None:
            continue
        if (ending := rule.ending) and (ending == "stopped" or not step.provisional):
            break
        if reporter.is_due(rule):
            yield reporter.result(rule)
    yield reporter.result(rule, ending or "finished")


@cache
def warm_up(method: Method, traits: Traits) -> None:
    """Load or compile a method's kernels on a tiny plan of the same kind, so that the clock counts only the search."""
    machine = {"wear_rate": 0, "repair_base": 1, "repair_growth": 0, "time_cost": 1 - traits.lemma_2_holds}
    law = {"breakdown": {"distribution": "exponential", "mean": 9}} if traits.fails else {}
    service = {"service": {"duration": 1}} if traits.services else {}
    changeover = {"changeover": 1} if traits.setups else {}
    buffers = traits.fails and not (traits.quick or traits.lemma_2_holds)  # any reason not to be quick will do
    job = {"duration": 2, "compression_rate": 1, "max_resource": 1}
    names = ["A", "B"][: 1 + traits.cell]
    problem = Problem.parse(
        {
            "machines": [machine | law | service | changeover | {"name": name} for name in names],
            "costs": {"completion": 1, "match_up": 1},
            "risk": {"failures": "all" if traits.replays else "first", "buffers": buffers},
            "jobs": [job | {"id": name, "family": name} for name in "AB"],
        }
    )
    rows = np.zeros(2, ROW)
    rows["job"] = 0, 1
    timetables = [settled(problem, index).continued(rows[: 2 * (index == 0)]) for index in range(len(names))]
    jobs = OpenJobs(*timetables, stability=Stability(most_moves=1 if traits.limited else None))
    for _ in _run(jobs, (), SearchSettings(population=4, generations=4), Limits(evaluations=24_000), method):
        pass
