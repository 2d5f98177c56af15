"""Schedules in the paper's encoding, and what an algorithm reports as it runs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

#: What a schedule says of a position besides the paper's genes.
SLOT = np.dtype([("buffer", "f8"), ("serviced", "i8")])
#: NumPy copies records field by field, and their bytes many times faster.
_RAW_SLOT = np.dtype((np.void, SLOT.itemsize))


class Genes(NamedTuple):
    """Schedules, one to a row: 2n genes each."""

    order: np.ndarray  # the job at each position
    share: np.ndarray  # of its most resource, that the job at each position gets

    def take(self, rows: np.ndarray | slice) -> "Genes":
        return Genes(self.order[rows], self.share[rows])


@dataclass(frozen=True, eq=False)
class Population:
    genes: Genes
    costs: np.ndarray  # operating cost and expected recovery cost, as the algorithm sees them
    slots: np.ndarray  # of SLOT, beside the genes

    def __len__(self) -> int:
        return len(self.costs)

    def take(self, rows: np.ndarray | slice) -> "Population":
        return Population(self.genes.take(rows), self.costs[rows], self.slots.view(_RAW_SLOT)[rows].view(SLOT))


def stacked(*parts: Genes) -> Genes:
    return Genes(np.concatenate([part.order for part in parts]), np.concatenate([part.share for part in parts]))


def united(*parts: Population) -> Population:
    slots = np.concatenate([part.slots.view(_RAW_SLOT) for part in parts]).view(SLOT)
    return Population(stacked(*(part.genes for part in parts)), np.concatenate([part.costs for part in parts]), slots)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


class Step(NamedTuple):
    """What an algorithm yields, at least every 100 ms."""

    population: Population | None = None  # None if only time has passed
    done: float = 0.0  # the share of the algorithm's own budget, if it has one
    activity: str = "Searching"
    provisional: bool = False  # a time limit should not end the search here
