"""The schedules that a search has found, and which of them are worth showing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices

#: Each schedule of a front takes thousands of replays to price, and near twins could not be told apart.
MOST_REPLAYED = 12

#: Schedules whose costs differ by less than this share of the total are the same to replays and to people.
_LEAST_DIFFERENCE = 0.002


class Found(NamedTuple):
    schedules: Sequence[Choices]
    costs: np.ndarray  # for each, its operating cost and its expected recovery cost
    #: Whether those are fit to show. Otherwise they are what the search saw, and flatter.
    exact: bool


def unbeaten(costs: np.ndarray) -> np.ndarray:
    """The indices of the rows that no other is as good as in both costs, by rising operating cost."""
    rising = np.lexsort((costs[:, 1], costs[:, 0]))
    least_before = np.minimum.accumulate(np.append(np.inf, costs[rising, 1]))[:-1]
    return rising[costs[rising, 1] < least_before]


def told_apart(costs: np.ndarray, most: int) -> np.ndarray:
    """The indices of at most so many rows: the least total, and then each time the one furthest from all before."""
    totals = costs.sum(axis=1)
    kept, distances = [int(totals.argmin())], np.full(len(costs), np.inf)
    while len(kept) < most:
        distances = np.minimum(distances, np.abs(costs - costs[kept[-1]]).max(axis=1))
        if distances.max() <= _LEAST_DIFFERENCE * abs(totals.min()):
            break
        kept.append(int(distances.argmax()))
    return np.array(kept)
