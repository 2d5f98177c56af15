"""Annealing the order, the speeds and the machines of jobs, by the tables of delays alone."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.search.estimated.handing_over import Places, hand_over, place_for, swap_between
from solver.search.estimated.lane import Change, Lane, adopt_trial, drop_trial, estimated_change
from solver.search.estimated.moved import go_back, moved_count
from solver.search.layout import Draft, Touched, allowed_rise, below, free_among
from solver.search.moves import random_move

#: Of the moves under a limit, those that take an earlier one back.
_GO_BACK_SHARE = 0.1


class Round(NamedTuple):
    """Moves at one temperature."""

    seed: int
    moves: int
    temperature: float
    limited: bool = False
    most_moved: int = 0  # if limited, on the machines of this round together


@inline_kernel
def drawn_move(lane: Lane, draft: Draft, round_: Round) -> Touched:
    at = below(len(draft.rows))
    if round_.limited and np.random.random() < _GO_BACK_SHARE:
        return go_back(draft, lane.homes, at)
    return random_move(draft, at)


@inline_kernel
def keeps_to_limit(lane: Lane, size: int, round_: Round) -> bool:
    return not round_.limited or moved_count(lane.homes, lane.trial[:size]) <= round_.most_moved


@inline_kernel
def settle(lane: Lane, touched: Touched, allowed: float, round_: Round) -> tuple[bool, int]:
    """Adopt the trial if it adds no more than allowed, or else drop it. Returns which, and the work done."""
    (first, stop), size = touched, lane.size[0]
    rise, timed = estimated_change(lane, Change(first, stop, size), allowed)
    work = timed - first + size // 4 * (round_.limited and rise <= allowed)
    if rise <= allowed and keeps_to_limit(lane, size, round_):
        adopt_trial(lane, Change(first, timed, size))
        return True, work + 2 * (timed - first) + timed // 3
    drop_trial(lane, first, max(timed, stop))
    return False, work


@kernel
def reorder(lane: Lane, round_: Round) -> int:
    """Moves within a machine. Returns the work done."""
    np.random.seed(round_.seed)
    size, work = lane.size[0], 0
    draft = Draft(
        lane.shop, lane.layout, lane.trial[:size], lane.layout.free[: free_among(lane.layout, size)], lane.leverage
    )
    for _ in range(round_.moves if size else 0):
        touched = drawn_move(lane, draft, round_)
        work += 12
        if touched.first < touched.stop:
            work += settle(lane, touched, allowed_rise(round_.temperature), round_)[1]
    return work


@kernel
def probe(lane: Lane, seed: int, rises: np.ndarray) -> None:
    """Note what some moves would add to the goal, and accept none."""
    np.random.seed(seed)
    size = lane.size[0]
    draft = Draft(
        lane.shop, lane.layout, lane.trial[:size], lane.layout.free[: free_among(lane.layout, size)], lane.leverage
    )
    for index in range(len(rises) if size else 0):
        first, stop = random_move(draft, below(size))
        if first < stop:
            rises[index], timed = estimated_change(lane, Change(first, stop, size), np.inf)
            drop_trial(lane, first, max(timed, stop))


@kernel
def change_of_both(source: Lane, leaving: Change, target: Lane, arriving: Change, limit: float) -> tuple[float, int]:
    """What a move between two machines adds, and the work that took."""
    gain, timed_source = estimated_change(source, leaving, np.inf)
    rise, timed_target = estimated_change(target, arriving, limit - gain)
    return gain + rise, 12 + timed_source - leaving.first + timed_target - arriving.first


@kernel
def reassign(source: Lane, target: Lane, round_: Round) -> int:
    """Moves between two machines: half swap two jobs, and half hand some over. Returns the work done."""
    np.random.seed(round_.seed)
    work = 0
    for _ in range(round_.moves):
        free, work = free_among(source.layout, source.size[0]), work + 8
        if free == 0:
            break
        row = source.layout.free[below(free)]
        if not target.shop.jobs[source.rows[row]["job"]]["can_run"]:
            continue
        places = Places(row, place_for(source, row, target))
        if np.random.random() < 0.5:
            leaving, arriving = swap_between(source, target, places)
        else:
            leaving, arriving = hand_over(source, target, places, 1 + below(4) * below(2))
        if leaving.first == leaving.stop:
            continue
        allowed = allowed_rise(round_.temperature)
        rise, spent = change_of_both(source, leaving, target, arriving, allowed)
        accepted, work = rise <= allowed, work + spent
        if accepted and round_.limited:
            moved = moved_count(source.homes, source.trial[: leaving.size])
            accepted = moved + moved_count(target.homes, target.trial[: arriving.size]) <= round_.most_moved
        if accepted:
            adopt_trial(source, Change(leaving.first, leaving.size, leaving.size))
            adopt_trial(target, Change(arriving.first, arriving.size, arriving.size))
            work += 2 * (leaving.size - leaving.first + arriving.size - arriving.first)
        else:
            drop_trial(source, leaving.first, source.size[0])
            drop_trial(target, arriving.first, target.size[0])
    return work
