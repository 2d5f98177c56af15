"""Moves that change the order of jobs. Each starts from an index into the draft's free positions."""

import math

import numpy as np

from solver.model.kernel import inline_kernel
from solver.model.shop import NO_FAMILY
from solver.search.layout import NOTHING, Draft, Touched, below, exchange, near, relocate, reverse, spanning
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


@inline_kernel
def _mounted(draft: Draft, index: int) -> np.uint64:
    """After the job at an index, as a row or column of the rough changeovers. Unsigned indices are quicker."""
    family = draft.rows[np.uint64(draft.free[np.uint64(index)])]["family"] if index >= 0 else draft.shop.ready.family
    return min(np.uint64(family), np.uint64(len(draft.layout.changeovers) - 1))


@inline_kernel
def _added_setup(draft: Draft, a: int, a_stop: int, b: int, b_stop: int) -> float:
    """If the block from a to before a_stop traded places with that from b to before b_stop."""
    table, before = draft.layout.changeovers, _mounted(draft, a - 1)
    a_first, a_last = _mounted(draft, a), _mounted(draft, a_stop - 1)
    b_first, b_last = _mounted(draft, b), _mounted(draft, b_stop - 1)
    added = table[before, b_first] - table[before, a_first]
    if b_stop < len(draft.free):
        after = _mounted(draft, b_stop)
        added += table[a_last, after] - table[b_last, after]
    if a_stop == b:
        return added + table[b_last, a_first] - table[a_last, b_first]
    first, last = _mounted(draft, a_stop), _mounted(draft, b - 1)
    return added + table[b_last, first] - table[a_last, first] + table[last, a_first] - table[last, b_first]


@inline_kernel
def _cheap_successor(draft: Draft, index: int, allowance: float) -> int:
    """A later index whose job could take this one's place with little more setup; or `len(free)`, if none is near."""
    size, table, before = len(draft.free), draft.layout.changeovers, _mounted(draft, index - 1)
    limit = table[before, _mounted(draft, index)] + allowance
    start = index + int(math.exp(np.random.random() * math.log(size - index + 1))) // 2 + 1
    for other in range(start, min(size, start + MOVES.longest_scan)):
        if table[before, _mounted(draft, other)] <= limit:
            return other
    return size


@inline_kernel
def exchange_blocks(draft: Draft, index: int) -> Touched:
    """Two blocks trade places, next to each other or apart. Those that add much setup time are skipped.

    The idea is that of Subramanian and Farias (2017).
    """
    size, longest = len(draft.free), MOVES.longest_block
    allowance = -MOVES.setup_allowance * draft.layout.mean_changeover * math.log(1 - np.random.random())
    b = _cheap_successor(draft, index, allowance)
    if b == size:
        return NOTHING
    a_stop = b if np.random.random() < MOVES.passing_share else min(b, index + 1 + below(1 + below(longest)))
    # A short block may pass any number of jobs; a long one is passed by a short one.
    start = b + int(math.exp(np.random.random() * math.log(size - b + 1))) // 2 if b == a_stop <= index + longest else b
    for b_stop in range(start + 1, min(size, start + longest) + 1):
        if _added_setup(draft, index, a_stop, b, b_stop) <= allowance and np.random.random() < 0.7:
            reverse(draft.free, draft.rows, index, a_stop)
            reverse(draft.free, draft.rows, a_stop, b)
            reverse(draft.free, draft.rows, b, b_stop)
            reverse(draft.free, draft.rows, index, b_stop)
            return spanning(draft.free[index], draft.free[b_stop - 1])
    return NOTHING
