"""One entry's run on one plan, watched more closely than an ordinary search."""

from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple, get_args

import numpy as np

from solver.model.expectation import expectation
from solver.model.timetable import Timetable
from solver.paper.study.audit import AuditedNsga2, Ranking
from solver.paper.study.entries import Entry, method_for
from solver.paper.study.stopwatch import Stopwatch
from solver.plan.document import Plan
from solver.paper.evaluator import Evaluator
from solver.paper.lemmas import alternated, cheapest_schedule
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Genes, Step
from solver.paper.published import common_start
from solver.search.result import Result
from solver.search.run import search
from solver.paper.selection import non_dominated
from solver.search.settings import Algorithm, SearchSettings
from solver.search.stopping import Limits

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

    # Watches of one entry are equal, so that `search` warms the entry up once and keeps only one of them.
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
        self.offset = np.array([evaluator.jobs.settled_cost, 0.0])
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


class Progress(NamedTuple):
    result: Result
    curve: np.ndarray  # as in `Trial`
    cpu_seconds: float


def watched(
    plan: Plan, entry: Entry, settings: SearchSettings, should_stop: Callable[[], bool], machine: int = 0
) -> Generator[Progress, None, None]:
    """A search of one machine as it goes, with its convergence by evaluations."""
    watch, (cost, risk) = _Watch(entry, audited=False), _costs_of_the_others(plan, machine)
    jobs, limits = OpenJobs(plan.timetables[machine]), Limits(should_stop=should_stop)
    for result in search(jobs, _others(plan, machine), watch.named_in(settings), limits, method=watch):
        yield Progress(result, np.add(watch.curve, (0, cost, risk, cost + risk)), watch.cpu_seconds)


def _others(plan: Plan, machine: int) -> list[Timetable]:
    return [each for each in plan.timetables if each.machine != machine]


def _costs_of_the_others(plan: Plan, machine: int) -> tuple[float, float]:
    others = _others(plan, machine)
    return sum(each.operating_cost for each in others), expectation(others).recovery_cost if others else 0.0


def run_trial(plan: Plan, entry: Entry, settings: SearchSettings, evaluations: int | None = None) -> Trial:
    """Everything in it but the time is the same whenever it is run."""
    watch = _Watch(entry, audited=True)
    *_, result = search(OpenJobs(*plan.timetables), (), watch.named_in(settings), Limits(evaluations), method=watch)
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
    jobs = OpenJobs(plan.timetables[machine])
    genes = cheapest_schedule(jobs.single) if len(jobs) <= _MOST_ASSIGNED else alternated(jobs.single)
    return (
        Evaluator(jobs).exact_costs(jobs.pinned(genes))[0]
        + (jobs.settled_cost, 0.0)
        + _costs_of_the_others(plan, machine)
    )


def _sampled_costs(jobs: OpenJobs, genes: Genes, settings: SearchSettings) -> np.ndarray:
    evaluator = Evaluator(jobs)
    _, scenarios, _ = common_start(evaluator, settings)
    simulation = evaluator.simulated(genes, scenarios)
    while True:
        try:
            next(simulation)
        except StopIteration as ending:
            return ending.value.costs
