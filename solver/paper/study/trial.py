"""One entry's run on one plan, watched more closely than an ordinary search."""

from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple, get_args

import numpy as np

from solver.model.data import InputError
from solver.paper.evaluator import Evaluator
from solver.paper.lemmas import alternated, cheapest_schedule
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Genes, Step
from solver.paper.published import common_start
from solver.paper.running import PaperSearch, walker_serves
from solver.paper.selection import non_dominated
from solver.paper.study.audit import AuditedNsga2, Ranking
from solver.paper.study.entries import Entry, method_for
from solver.paper.study.stopwatch import Stopwatch
from solver.plan.document import Plan
from solver.plan.solving import price, results_of, why_not
from solver.search.result import Result
from solver.search.run import run
from solver.search.settings import Algorithm, SearchSettings
from solver.search.stopping import Limits
from solver.search.task import Stability, Task

#: The assignment solver cannot be interrupted, and past this size it would hold up Stop.
_MOST_ASSIGNED = 1_500


class Trial(NamedTuple):
    """Costs are rows of operating cost and expected recovery cost. All but `sampled` are exact."""

    first: np.ndarray  # of the first population
    exact: np.ndarray  # of the schedules that the algorithm takes for its front
    sampled: np.ndarray  # of the same schedules, on the run's scenarios
    lemma: np.ndarray  # of the Lemma 1 schedule alone
    curve: np.ndarray  # rows of evaluations, least operating cost, least recovery cost and least total
    rankings: np.ndarray  # rows of `Ranking`
    evaluations: int
    cpu_seconds: float


class _Watch:
    """A method that notes the front after every generation. A search's own history goes by the clock."""

    def __init__(self, entry: Entry, audited: bool) -> None:
        self.entry, self.audited = entry, audited

    # Watches of one entry are equal, so that a search warms the entry up once and keeps only one of them.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Watch) and other.entry == self.entry

    def __hash__(self) -> int:
        return hash(self.entry)

    def named_in(self, settings: SearchSettings) -> SearchSettings:
        """The stop rule goes by the algorithm's name, and a control ends as NSGA-II does."""
        return settings.replace(algorithm=self.entry if self.entry in get_args(Algorithm) else "nsga2")

    def __call__(self, evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
        # The warm-up may have called this before, so each call starts afresh.
        self.curve: list[tuple[float, ...]] = []
        self.rankings: list[Ranking] = []
        self.evaluator, self.stopwatch = evaluator, Stopwatch(whole_process=self.entry == "auto")
        self.offset = evaluator.jobs.settled_costs
        for step in self._steps(settings):
            with self.stopwatch.paused():
                if step.population is not None:
                    front = step.population.take(non_dominated(step.population.costs))
                    self.front, self.costs = front.genes, evaluator.exact_costs(front.genes, front.slots) + self.offset
                    self.curve.append((evaluator.count, *self.costs.min(axis=0), self.costs.sum(axis=1).min()))
                self.cpu_seconds = self.stopwatch.seconds
                yield step

    def _steps(self, settings: SearchSettings) -> Iterator[Step]:
        if self.audited and self.entry in ("sa-nsga2", "adk-sa-nsga2"):
            knowledge = self.entry == "adk-sa-nsga2"
            return AuditedNsga2(self.evaluator, settings, knowledge, self.rankings, self.stopwatch).run()
        return method_for(self.entry)(self.evaluator, settings)


class Sighting(NamedTuple):
    """How far a watched search has got."""

    result: Result
    curve: np.ndarray  # as in `Trial`
    cpu_seconds: float


def watched(
    plan: Plan, entry: Entry, settings: SearchSettings, should_stop: Callable[[], bool], machine: int = 0
) -> Generator[Sighting, None, None]:
    """A search of one machine as it goes, with its convergence by evaluations."""
    watch, task, limits = _Watch(entry, audited=False), _task(plan, machine), Limits(should_stop=should_stop)
    if refusal := why_not(plan, "adk-sa-nsga2"):
        raise InputError(refusal)
    if entry == "auto" and not walker_serves(task):
        stopwatch = Stopwatch(whole_process=True)
        for result in results_of(task, watch.named_in(settings), limits):
            yield Sighting(result, np.array(result.history)[:, 1:], stopwatch.seconds)
        return
    for result in _results(task, watch, settings, limits):
        yield Sighting(result, np.array(watch.curve), watch.cpu_seconds)


def _task(plan: Plan, machine: int = 0) -> Task:
    return Task(plan.timetable, Stability(), machine)


def _results(task: Task, watch: _Watch, settings: SearchSettings, limits: Limits) -> Iterator[Result]:
    settings = watch.named_in(settings)
    return run(PaperSearch(task, settings, limits.evaluations, watch), settings, limits, price)


def run_trial(plan: Plan, entry: Entry, settings: SearchSettings, evaluations: int | None = None) -> Trial:
    """Everything in it but the time is the same whenever it is run."""
    watch = _Watch(entry, audited=True)
    *_, result = _results(_task(plan), watch, settings, Limits(evaluations))
    return Trial(
        first=result.first_costs,
        exact=watch.costs,
        sampled=_sampled_costs(watch.evaluator.jobs, watch.front, settings) + watch.offset,
        lemma=lemma_costs(plan),
        curve=np.array(watch.curve),
        rankings=np.array(watch.rankings).reshape(-1, len(Ranking._fields)),
        evaluations=result.evaluations,
        cpu_seconds=watch.cpu_seconds,
    )


def lemma_costs(plan: Plan, machine: int = 0) -> np.ndarray:
    """Both costs of the Lemma 1 schedule; on a very long plan, of its close approximation."""
    jobs = OpenJobs(_task(plan, machine))
    genes = cheapest_schedule(jobs.single) if len(jobs) <= _MOST_ASSIGNED else alternated(jobs.single)
    return Evaluator(jobs).exact_costs(jobs.pinned(genes))[0] + jobs.settled_costs


def _sampled_costs(jobs: OpenJobs, genes: Genes, settings: SearchSettings) -> np.ndarray:
    evaluator = Evaluator(jobs)
    _, scenarios, _ = common_start(evaluator, settings)
    simulation = evaluator.simulated(genes, scenarios)
    while True:
        try:
            next(simulation)
        except StopIteration as ending:
            return ending.value.costs
