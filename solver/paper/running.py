"""The paper's algorithms as searches that the one loop can run."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module

import numpy as np

from solver.engine.building import load_the_pass, timetable_of
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.paper.archive import FRONT_SIZE, thinned
from solver.paper.evaluator import Evaluator
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Population, Step
from solver.paper.selection import non_dominated
from solver.search.front import Found
from solver.search.run import Tick
from solver.search.settings import Algorithm, SearchSettings
from solver.search.stopping import Convergence, Limits, StopRule
from solver.search.task import Stability, Task

Method = Callable[[Evaluator, SearchSettings], Iterator[Step]]

#: Loaded when chosen: scikit-learn alone takes a second to import.
_METHODS: dict[Algorithm, tuple[str, str]] = {
    "auto": ("walk.auto", "auto"),
    "adk-sa-nsga2": ("published", "adk_sa_nsga2"),
    "sa-nsga2": ("published", "sa_nsga2"),
    "nsga2": ("published", "nsga2"),
    "moead": ("moead", "moead"),
}


def method_of(algorithm: Algorithm) -> Method:
    module, name = _METHODS[algorithm]
    return getattr(import_module(f"solver.paper.{module}"), name)


def walker_serves(task: Task) -> bool:
    """Whether the task is of the paper's own model, for which its walker is the better search."""
    problem, stability = task.timetable.problem, task.stability
    if problem.counts_every_failure or task.is_empty or (task.machine is None and len(problem.machines) > 1):
        return False
    return stability.most_moves is None and stability.leaving is None and OpenJobs(task).lemma_2_holds


class PaperSearch:
    def __init__(self, task: Task, settings: SearchSettings, budget: int | None, method: Method) -> None:
        self.task, self.settings, self.budget, self.method = task, settings, budget, method
        self.population: Population | None = None
        self.first_costs = np.empty((0, 2))
        if task.stability.most_moves is not None:
            raise InputError(
                "a published algorithm cannot keep to a limit on the jobs moved; use auto", ("most_moves",)
            )
        if (lane := task.timetable.lanes[task.machine or 0]).unlimited:
            raise InputError(
                f"{lane.name} takes any number of jobs at once, so there is no order to find", ("machine",)
            )
        task.require_work()
        self.evaluator = Evaluator(OpenJobs(task), budget)

    @property
    def evaluations(self) -> int:
        return self.evaluator.count

    def warm_up(self) -> None:
        _warm_up(self.method, self.evaluator.replays)

    def ticks(self, rule: StopRule) -> Iterator[Tick]:
        evaluator, jobs = self.evaluator, self.evaluator.jobs
        convergence = Convergence(len(jobs))
        for step in self.method(evaluator, self.settings):
            if (population := step.population) is not None:
                if self.population is None:
                    first = (
                        population.costs
                        if evaluator.replays
                        else evaluator.exact_costs(population.genes, population.slots)
                    )
                    self.first_costs = first + evaluator.jobs.settled_costs
                self.population = population
                if self.settings.algorithm == "auto" and not (step.provisional or rule.has_limit):
                    convergence.note(population.costs)
            if self.population is not None:
                yield Tick(step.done, step.activity, step.provisional, convergence.settled)

    def found(self) -> Found:
        assert self.population is not None
        evaluator, front = self.evaluator, self.population.take(non_dominated(self.population.costs))
        if not evaluator.replays:
            front = Population(front.genes, evaluator.exact_costs(front.genes, front.slots), front.slots)
        front, jobs = thinned(front, FRONT_SIZE), evaluator.jobs
        exact = jobs.is_priced_whole and not evaluator.replays
        return Found(jobs.choices(front.genes, front.slots), front.costs + jobs.settled_costs, exact)


@cache
def _warm_up(method: Method, replays: bool) -> None:
    """Load or compile a method's kernels on a tiny plan, so that the clock counts only the search."""
    problem = Problem.parse(
        {
            "machine": {"repair_base": 1, "breakdown": {"distribution": "exponential", "mean": 9}},
            "costs": {"completion": 1, "match_up": 1},
            "risk": {"failures": "all" if replays else "first"},
            "jobs": [{"id": name, "duration": 2, "compression_rate": 1, "max_resource": 1} for name in "AB"],
        }
    )
    if replays:
        load_the_pass()
    settings = SearchSettings(population=4, generations=4)
    search = PaperSearch(Task(timetable_of(problem, None), Stability()), settings, 24_000, method)
    for _ in search.ticks(StopRule(None, Limits())):
        if not search.evaluator.remaining:
            break
    search.found()
