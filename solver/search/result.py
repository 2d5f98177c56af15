"""What a search has found."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.problem import Problem
from solver.search.settings import Algorithm
from solver.search.stopping import Ending

#: A search that ends at this multiple of the total in force is worth a warning.
FAR_WORSE = 1.1


class Milestone(NamedTuple):
    """A point of the convergence curves."""

    seconds: float
    evaluations: int
    least_operating_cost: float
    least_recovery_cost: float
    least_total: float


@dataclass(frozen=True, eq=False)
class Result:
    """The front so far, by rising operating cost. Its costs are those shown to a user, whatever the search used."""

    problem: Problem
    algorithm: Algorithm
    order: np.ndarray  # for each schedule, the index of the job at each place of the sequence
    resource: np.ndarray  # beside `order`, as are the next three
    buffer: np.ndarray
    serviced: np.ndarray
    machine: np.ndarray  # an index into the problem's machines
    costs: np.ndarray  # for each schedule, its operating cost and its expected recovery cost
    standard_errors: np.ndarray  # of each expected recovery cost; 0 where that is exact
    first_costs: np.ndarray  # of the first population
    history: tuple[Milestone, ...]
    evaluations: int
    seconds: float
    done: float  # from 0 to 1
    ending: Ending | None  # why it ended, once it has
    activity: str
    warnings: tuple[str, ...]
    total_before: float  # of the schedule that was in force

    @property
    def far_worse(self) -> bool:
        """Whether the recommended schedule is over a tenth dearer in all than the one that was in force."""
        return bool(self.costs[self.recommended].sum() > FAR_WORSE * self.total_before)

    @property
    def recommended(self) -> int:
        """The index of the schedule with the least total."""
        return int(self.costs.sum(axis=1).argmin())
