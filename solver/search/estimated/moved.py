"""Keeping to a limit on the jobs moved."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.search.layout import NOTHING, Draft, Touched, relocate, spanning


class Homes(NamedTuple):
    """For one machine, by job, how the schedule in force has it."""

    counts: np.ndarray  # whether moving it counts at all
    is_here: np.ndarray
    place: np.ndarray
    tails: np.ndarray  # room to work in

    @classmethod
    def of(cls, order: np.ndarray, counts: np.ndarray) -> "Homes":
        is_here, place = np.zeros(len(counts), bool), np.zeros(len(counts), int)
        is_here[order], place[order] = True, np.arange(len(order))
        return cls(counts, is_here & counts, place, np.zeros(len(counts), int))


@kernel
def moved_count(homes: Homes, rows: np.ndarray) -> int:
    """The rows that count, less the longest run of them that is at home and in its old order."""
    counted = longest = 0
    for k in range(len(rows)):
        job = rows[k]["job"]
        counted += homes.counts[job]
        if homes.is_here[job]:
            at = longest
            if longest and homes.tails[longest - 1] > homes.place[job]:
                at = np.searchsorted(homes.tails[:longest], homes.place[job])
            homes.tails[at], longest = homes.place[job], max(longest, at + 1)
    return counted - longest


@inline_kernel
def _old_place(draft: Draft, homes: Homes, index: int) -> int:
    job = draft.rows[draft.free[index]]["job"]
    return homes.place[job] if homes.is_here[job] else -1


@kernel
def go_back(draft: Draft, homes: Homes, start: int) -> Touched:
    """The next job that has lost its old predecessor goes back behind it, which may free a move for another."""
    size = len(draft.free)
    for step in range(size):
        index = (start + step) % size
        place = _old_place(draft, homes, index)
        if place < 0 or place == (_old_place(draft, homes, index - 1) + 1 if index else 0):
            continue
        behind, nearest = -1, -1
        for other in range(size):
            if nearest < _old_place(draft, homes, other) < place:
                behind, nearest = other, _old_place(draft, homes, other)
        to = behind + (behind < index)
        if to != index:
            relocate(draft.free, draft.rows, index, index + 1, to)
            return spanning(draft.free[index], draft.free[to])
    return NOTHING
