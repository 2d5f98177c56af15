"""Moves that change the order of jobs. Each is an exchange of two blocks.

They count along the draft's free positions.
"""

import numpy as np

from solver.jit.kernel import inline_kernel
from solver.paper.walk.layout import (
    NO_EXCHANGE,
    NOTHING,
    Draft,
    Exchange,
    OrderMove,
    Touched,
    below,
    exchange,
    near,
    relocate,
    spanning,
)
from solver.paper.walk.parameters import MOVES


@inline_kernel
def drawn(draft: Draft, kind: int, at: int) -> Exchange:
    index = draft.layout.rank[at]
    if index < 0 or len(draft.free) < 2:
        return NO_EXCHANGE
    if kind == OrderMove.INSERT:
        return insert(draft, index)
    if kind == OrderMove.SWAP:
        return swap(draft, index)
    return shift_block(draft, index)


@inline_kernel
def make(draft: Draft, move: Exchange) -> Touched:
    """Blocks that lie apart must be single jobs, as those of these moves are."""
    (a, a_stop, b, b_stop), free = move, draft.free
    if a == b_stop:
        return NOTHING
    if a_stop < b:
        exchange(draft.rows[free[a]], draft.rows[free[b]])
    elif a_stop - a <= b_stop - b:
        relocate(free, draft.rows, a, a_stop, b_stop - 1)
    else:
        relocate(free, draft.rows, b, b_stop, a)
    return spanning(free[a], free[b_stop - 1])


@inline_kernel
def insert(draft: Draft, index: int) -> Exchange:
    """One job goes to another place."""
    return _sent(index, index + 1, other_index(draft, index, MOVES.far_share))


@inline_kernel
def swap(draft: Draft, index: int) -> Exchange:
    return _swapped(index, other_index(draft, index, MOVES.far_share))


@inline_kernel
def shift_block(draft: Draft, index: int) -> Exchange:
    """A few neighbours go to another place together."""
    stop, to = min(len(draft.free), index + 2 + below(4)), other_index(draft, index, MOVES.far_share)
    to = max(to, stop) if to > index else min(to, index - 1)
    return _sent(index, stop, to) if 0 <= to < len(draft.free) else NO_EXCHANGE


@inline_kernel
def other_index(draft: Draft, index: int, far_share: float) -> int:
    return below(len(draft.free)) if np.random.random() < far_share else near(index, len(draft.free))


@inline_kernel
def _sent(first: int, stop: int, to: int) -> Exchange:
    """A block passes the jobs up to `to`, and that one too."""
    if to < first:
        return Exchange(to, first, first, stop)
    return Exchange(first, stop, stop, to + 1) if to >= stop else NO_EXCHANGE


@inline_kernel
def _swapped(one: int, other: int) -> Exchange:
    a, b = min(one, other), max(one, other)
    return Exchange(a, a + 1, b, b + 1) if a < b else NO_EXCHANGE
