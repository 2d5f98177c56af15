"""Linear order crossover. Good schedules are often good in different parts."""

from typing import NamedTuple

import numpy as np


class Member(NamedTuple):
    """Of a pool of parents."""

    total: float  # f + E(g)
    rows: np.ndarray


def crossed(one: np.ndarray, other: np.ndarray, free: np.ndarray, kept: slice) -> np.ndarray:
    """Some of the free rows of one schedule in their places, and around them the other jobs as the other has them."""
    rows, is_kept = one.copy(), np.zeros(len(one), bool)
    is_kept[one["job"][free[kept]]] = True
    rows[np.delete(free, kept)] = other[free[~is_kept[other["job"][free]]]]
    return rows
