"""What a search has found."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.problem import Problem
from solver.search.settings import Algorithm


class Milestone(NamedTuple):
    """A point of the convergence curves."""

    seconds: float
    evaluations: int
    least_operating_cost: float
    least_recovery_cost: float
    least_total: float


@dataclass(frozen=True, eq=False)
class Result:
    """The front so far, by rising operating cost. Every cost is the exact one, whatever the search used."""

    problem: Problem
    algorithm: Algorithm
    order: np.ndarray  # for each schedule, the index of the job at each position
    resource: np.ndarray  # beside `order`
    costs: np.ndarray  # for each schedule, its operating cost and its expected recovery cost
    first_costs: np.ndarray  # of the first population
    history: tuple[Milestone, ...]
    evaluations: int
    seconds: float
    done: float  # from 0 to 1
    activity: str
    warnings: tuple[str, ...]
    total_before: float  # of the schedule that was in force

    @property
    def far_worse(self) -> bool:
        """Whether the recommended schedule is over a tenth dearer in all than the one that was in force."""
        return bool(self.costs[self.recommended].sum() > 1.1 * self.total_before)

    @property
    def recommended(self) -> int:
        """The index of the schedule with the least total."""
        return int(self.costs.sum(axis=1).argmin())
