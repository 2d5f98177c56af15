"""Running an algorithm: the clock, the stop rule and the history."""

import time
from collections.abc import Callable, Generator, Iterator
from functools import cache
from importlib import import_module

import numpy as np

from solver.model.data import InputError
from solver.model.failure import Exponential
from solver.model.problem import Costs, Job, Machine, Problem
from solver.model.shop import shop_of
from solver.model.timetable import Timetable, continued, restored
from solver.search.archive import FRONT_SIZE, thinned
from solver.search.evaluator import Evaluator
from solver.search.open_jobs import OpenJobs
from solver.search.population import Population, Step
from solver.search.result import Milestone, Result
from solver.search.selection import non_dominated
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
_SECONDS_BETWEEN_RESULTS = 0.1


def method_of(algorithm: Algorithm) -> Method:
    module, name = _METHODS[algorithm].split(".")
    return getattr(import_module(f"solver.search.{module}"), name)


def search(
    in_force: Timetable,
    settings: SearchSettings,
    evaluations: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    method: Method | None = None,
) -> Generator[Result, None, None]:
    """Search the jobs that have not started, yielding the front about ten times a second and at the end.

    It ends when the algorithm does, after `settings.seconds` or `evaluations`, or when `should_stop`
    says so. `method` stands in for the algorithm that the settings name.
    """
    jobs = OpenJobs(in_force)
    if not len(jobs):
        raise InputError("there is no job left to schedule" if len(in_force) else "the plan has no jobs", ("jobs",))
    if evaluations is not None and evaluations < 1:
        raise InputError("must be at least 1", ("evaluations",))
    method = method or method_of(settings.algorithm)
    warm_up(method)

    evaluator = Evaluator(jobs, evaluations)
    record = _Record(evaluator, settings)
    for step in method(evaluator, settings):
        record.note(step)
        if record.population is None:
            continue
        if should_stop() or (record.done >= 1 and not step.provisional):
            break
        if not record.history or record.seconds >= record.history[-1].seconds + record.pause:
            yield record.result(final=False)
    yield record.result(final=True)


@cache
def warm_up(method: Method) -> None:
    """Load or compile a method's kernels on two jobs, so that a search's clock counts only the search."""
    problem = Problem(
        machine=Machine(wear_rate=0, repair_base=1, repair_growth=0),
        costs=Costs(completion=1, match_up=1),
        breakdown=Exponential(mean=1),
        jobs=tuple(Job(id=name, duration=2, compression_rate=1, max_resource=1) for name in "AB"),
    )
    timetable = continued(restored(problem, shop_of(problem), ()), [0, 1], np.zeros(2))
    evaluator, settings = (
        Evaluator(OpenJobs(timetable), budget=12),
        SearchSettings(population=4, generations=4),
    )
    record = _Record(evaluator, settings)
    for step in method(evaluator, settings):
        record.note(step)
        if not evaluator.remaining:
            break
    record.result(final=True)


class _Record:
    """What a run has reached so far."""

    def __init__(self, evaluator: Evaluator, settings: SearchSettings) -> None:
        self.evaluator, self.settings = evaluator, settings
        self.offset = np.array([evaluator.jobs.past.operating_cost, 0.0])
        self.warnings = evaluator.jobs.warnings
        self.total_before = float((evaluator.exact_costs(evaluator.jobs.own_schedule()) + self.offset).sum())
        self.population: Population | None = None
        self.first_costs = np.empty((0, 2))
        self.history: list[Milestone] = []
        self.own_done, self.activity = 0.0, ""
        self.pause = _SECONDS_BETWEEN_RESULTS
        self.began = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def done(self) -> float:
        by_time = self.seconds / self.settings.seconds if self.settings.seconds else 0.0
        by_count = self.evaluator.count / self.evaluator.budget if self.evaluator.budget else 0.0
        return min(1.0, max(self.own_done, by_time, by_count))

    def note(self, step: Step) -> None:
        self.own_done, self.activity = max(self.own_done, step.done), step.activity
        if step.population is not None:
            if self.population is None:
                self.first_costs = self.evaluator.exact_costs(step.population.genes) + self.offset
            self.population = step.population

    def result(self, final: bool) -> Result:
        assert self.population is not None
        began = self.seconds
        front = self.population.take(non_dominated(self.population.costs))
        front = thinned(Population(front.genes, self.evaluator.exact_costs(front.genes)), FRONT_SIZE)
        costs = front.costs + self.offset
        least = (*costs.min(axis=0).tolist(), float(costs.sum(axis=1).min()))
        self.history.append(Milestone(self.seconds, self.evaluator.count, *least))
        order, resource = self.evaluator.jobs.whole(front.genes)
        # Reporting gets at most a tenth of the time, and a long run a history of modest length.
        self.pause = max(_SECONDS_BETWEEN_RESULTS, 10 * (self.seconds - began), self.seconds / 100)
        return Result(
            problem=self.evaluator.jobs.in_force.problem,
            algorithm=self.settings.algorithm,
            order=order,
            resource=resource,
            costs=costs,
            first_costs=self.first_costs,
            history=tuple(self.history),
            evaluations=self.evaluator.count,
            seconds=self.seconds,
            done=1.0 if final else self.done,
            activity=self.activity,
            warnings=self.warnings,
            total_before=self.total_before,
        )
