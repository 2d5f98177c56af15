"""Moves that change the order of jobs. Each is an exchange of two blocks, which can be judged before it is made.

They count along the draft's free positions. A run is a stretch of jobs of one family.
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
    if kind == OrderMove.SHIFT_BLOCK:
        return shift_block(draft, index)
    if kind == OrderMove.SHIFT_RUN:
        return shift_run(draft, index)
    if kind == OrderMove.JOIN_RUN:
        return join_run(draft, index)
    return swap_between_runs(draft, index)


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
def shift_run(draft: Draft, index: int) -> Exchange:
    """A run, or an end of it, passes a few other runs."""
    step = _either_way()
    to = front = _end_of_run(draft, index, step)
    back = index if np.random.random() < 0.5 else _end_of_run(draft, index, -step)
    for _ in range(1 + below(1 + below(MOVES.most_runs_passed))):
        if not 0 <= to + step < len(draft.free):
            return NO_EXCHANGE
        to = _end_of_run(draft, to + step, step)
    return _sent(min(front, back), max(front, back) + 1, to)


@inline_kernel
def join_run(draft: Draft, index: int) -> Exchange:
    """A job goes into another run of its family."""
    return _sent(index, index + 1, _in_another_run(draft, index))


@inline_kernel
def swap_between_runs(draft: Draft, index: int) -> Exchange:
    """Two jobs of a family trade runs, which shifts the jobs between them less than either move alone."""
    return _swapped(index, _in_another_run(draft, index))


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


@inline_kernel
def _either_way() -> int:
    return 1 if np.random.random() < 0.5 else -1


@inline_kernel
def _family(draft: Draft, index: int) -> int:
    return draft.single.jobs[draft.rows[draft.free[index]]["job"]]["family"]


@inline_kernel
def _end_of_run(draft: Draft, index: int, step: int) -> int:
    family = _family(draft, index)
    while 0 <= index + step < len(draft.free) and _family(draft, index + step) == family:
        index += step
    return index


@inline_kernel
def _in_another_run(draft: Draft, index: int) -> int:
    """A job of the same family, mostly from the run before or after; or the job itself if there is none."""
    family, step, at = _family(draft, index), _either_way(), index
    while True:
        at = _end_of_run(draft, at, step) + step
        while 0 <= at < len(draft.free) and _family(draft, at) != family:
            at += step
        if not 0 <= at < len(draft.free):
            return index
        if np.random.random() >= MOVES.further_run_share:
            return at + step * below(abs(_end_of_run(draft, at, step) - at) + 1)
