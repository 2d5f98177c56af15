"""Several algorithms, one after another, on a user's own plan: Figures 2 to 4 of the paper."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.paper.study.indicators import Quality, qualities
from solver.paper.study.trial import Sighting, lemma_costs, watched
from solver.plan.document import Plan
from solver.search.settings import Algorithm


class Comparison(NamedTuple):
    runs: Mapping[Algorithm, Sighting]  # in the order in which they began
    qualities: Mapping[Algorithm, Quality]  # against each other, by exact costs
    lemma: np.ndarray  # both costs of the Lemma 1 schedule
    done: float  # from 0 to 1
    stopped: bool  # the last of `runs` was cut short

    @property
    def latest(self) -> Algorithm:
        return list(self.runs)[-1]


def comparing(
    plan: Plan, algorithms: Sequence[Algorithm], should_stop: Callable[[], bool], machine: int = 0
) -> Iterator[Comparison]:
    """With the plan's search settings. Its time limit binds only `auto`, since the others are to get equal budgets.

    Where there are several machines, all of them solve one `machine`, and the costs include the others as they are.
    """
    runs: dict[Algorithm, Sighting] = {}
    lemma = None
    for index, algorithm in enumerate(algorithms):
        settings = plan.search.replace(algorithm=algorithm, **({} if algorithm == "auto" else {"seconds": None}))
        for sighting in watched(plan, algorithm, settings, should_stop, machine):
            if lemma is None:  # not sooner: it is the search that refuses a plan with nothing to schedule
                lemma = lemma_costs(plan, machine)
            runs = runs | {algorithm: sighting}
            measured = dict(zip(runs, qualities([run.result.costs for run in runs.values()]), strict=True))
            done = (index + sighting.result.done) / len(algorithms)
            comparison = Comparison(runs, measured, lemma, done, stopped=False)
            yield comparison
        if should_stop():
            yield comparison._replace(stopped=True)
            return
