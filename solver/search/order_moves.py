"""Moves that change the order of jobs. Each starts from an index into the draft's free positions."""

import numpy as np

from solver.model.kernel import inline_kernel
from solver.model.shop import NO_FAMILY
from solver.search.layout import NOTHING, Draft, Touched, below, exchange, near, relocate, spanning
from solver.search.parameters import MOVES


@inline_kernel
def other_index(draft: Draft, index: int, far_share: float) -> int:
    return below(len(draft.free)) if np.random.random() < far_share else near(index, len(draft.free))


@inline_kernel
def insert(draft: Draft, index: int) -> Touched:
    """One job goes to another place."""
    to = other_index(draft, index, MOVES.far_share)
    relocate(draft.free, draft.rows, index, index + 1, to)
    return NOTHING if to == index else spanning(draft.free[index], draft.free[to])


@inline_kernel
def swap(draft: Draft, index: int) -> Touched:
    one, other = draft.free[index], draft.free[other_index(draft, index, MOVES.far_share)]
    exchange(draft.rows[one], draft.rows[other])
    return NOTHING if one == other else spanning(one, other)


@inline_kernel
def _family(draft: Draft, index: int) -> int:
    return draft.shop.jobs[draft.rows[draft.free[index]]["job"]]["family"]


@inline_kernel
def _is_of(draft: Draft, index: int, family: int) -> bool:
    return 0 <= index < len(draft.free) and _family(draft, index) == family


@inline_kernel
def _family_run(draft: Draft, index: int) -> tuple[int, int]:
    """The job alone, or with its family's jobs before it, after it, or both."""
    family, first, stop = _family(draft, index), index, index + 1
    backward, forward = np.random.random() < 0.5, np.random.random() < 0.5
    while backward and _is_of(draft, first - 1, family):
        first -= 1
    while forward and _is_of(draft, stop, family):
        stop += 1
    return first, stop


@inline_kernel
def _moved_to(draft: Draft, first: int, stop: int, to: int) -> Touched:
    relocate(draft.free, draft.rows, first, stop, to)
    return spanning(draft.free[min(first, to)], draft.free[max(stop - 1, to)])


@inline_kernel
def _beyond(draft: Draft, first: int, stop: int) -> tuple[int, int]:
    """An index outside a block, which may lie outside the rows too; and the step that leads away from the block."""
    to = other_index(draft, first, MOVES.far_share)
    return (max(to, stop), 1) if to > first else (min(to, first - 1), -1)


@inline_kernel
def shift_block(draft: Draft, index: int) -> Touched:
    """A few jobs, or a run of one family, go to where the family changes anyway."""
    first, stop = index, min(len(draft.free), index + 2 + below(4))
    if _family(draft, index) != NO_FAMILY and np.random.random() < 0.75:
        first, stop = _family_run(draft, index)
    to, step = _beyond(draft, first, stop)
    if not 0 <= to < len(draft.free):
        return NOTHING
    while _family(draft, to) != NO_FAMILY and _is_of(draft, to + step, _family(draft, to)):
        to += step
    return _moved_to(draft, first, stop, to)


@inline_kernel
def join_family(draft: Draft, index: int) -> Touched:
    """A job, or a run of its family, goes to the next job of that family."""
    family = _family(draft, index)
    first, stop = _family_run(draft, index)
    to, step = _beyond(draft, first, stop)
    if family == NO_FAMILY or not 0 <= to < len(draft.free):
        return NOTHING
    while 0 <= to + step < len(draft.free) and not (_is_of(draft, to, family) or _is_of(draft, to + step, family)):
        to += step
    return _moved_to(draft, first, stop, to)
