"""Annealing one machine's schedule by replays.

A move and the schedule that it changes meet the same draws, so their difference is far surer than
either cost. Replays double until that difference is clearly good or clearly bad, which for most moves
is at once. Each accepted move brings new draws, so that the schedule never comes to fit any.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.model.cheapest import Scratch
from solver.model.draws import Draws
from solver.model.kernel import inline_kernel, kernel
from solver.model.replaying import Rules, replay_once, undo_replay
from solver.model.timing import ROW, operating_cost, time_rows
from solver.search.estimated.lane import Change, Lane, adopt_trial, estimated_change
from solver.search.estimated.sequencing import Round, allowed_rise
from solver.search.idle_moves import idle_move
from solver.search.moves import below, move

MOST_REPLAYS = 8_192


class Testing(NamedTuple):
    """How moves are put to the test."""

    first_replays: int
    least_replays: int  # before a move is accepted: a few replays may all miss the failure that it invites
    most_replays: int
    errors_to_reject: float  # how many standard errors make a difference clear
    errors_to_accept: float
    idle_share: float  # of the moves, that are of buffers and services
    margin: float  # a move that the table finds dearer than allowed by this much is not replayed
    work: int  # after which the round ends


class Bench(NamedTuple):
    """Room for the replays."""

    rows: np.ndarray  # what came true, for the schedule and for the trial
    costs: np.ndarray  # of the schedule's replays
    scratch: Scratch

    @classmethod
    def for_jobs(cls, most_resource: np.ndarray) -> "Bench":
        scratch = Scratch.for_jobs(len(most_resource))
        scratch.amounts[:] = most_resource
        return cls(np.zeros((2, len(most_resource)), ROW), np.zeros(MOST_REPLAYS), scratch)


@kernel
def tune(lane: Lane, rules: Rules, bench: Bench, round_: Round, testing: Testing) -> tuple[int, int]:
    """Returns the moves tried and the work done."""
    np.random.seed(round_.seed)
    shop, size, aversion = lane.shop, lane.size[0], round_.aversion
    rows, trial = lane.rows[:size], lane.trial[:size]
    moves = work = known = 0
    draws, cost = Draws(below(2**52), True), operating_cost(shop, rows)
    _copy(rows, bench.rows[0], 0)
    while moves < round_.moves and work < testing.work:
        moves, work, allowed = moves + 1, work + 15, allowed_rise(round_.temperature)
        idle = np.random.random() < testing.idle_share
        if idle:
            low, high = idle_move(shop, lane.idle, trial, below(size))
        else:
            low, high = move(shop, lane.layout, trial, bench.costs, below(size))
        if low > high:
            continue
        limit = allowed + testing.margin
        if not idle and estimated_change(lane, Change(low, high, size), aversion, limit)[0] > limit:
            _copy(rows[: high + 1], trial, low)
            work += high - low
            continue
        time_rows(shop, trial, shop.ready)
        _copy(trial, bench.rows[1], 0)
        new_cost = operating_cost(shop, trial)
        accepted, known, spent = _passes(
            lane, rules, bench, testing, draws, known, (allowed - new_cost + cost) / aversion
        )
        work += spent + 3 * size
        if accepted:
            adopt_trial(lane, low, size, aversion)
            _copy(rows, bench.rows[0], 0)
            draws, cost, known = Draws(below(2**52), True), new_cost, 0
        else:
            _copy(rows, trial, low)
    return moves, work


@inline_kernel
def _copy(rows: np.ndarray, to: np.ndarray, low: int) -> None:
    for k in range(low, len(rows)):
        to[k] = rows[k]


@inline_kernel
def _passes(
    lane: Lane, rules: Rules, bench: Bench, testing: Testing, draws: Draws, known: int, allowed: float
) -> tuple[bool, int, int]:
    """Whether the trial adds no more risk than allowed; how many of the schedule's replays are now known; the work."""
    size = lane.size[0]
    total = squares = 0.0
    work, checkpoint = 0, testing.first_replays
    for replay in range(testing.most_replays):
        difference = 0.0
        for side in range(0 if replay >= known else 1, 2):
            actual = bench.rows[side, :size]
            outcome = replay_once(lane.shop, rules, actual, bench.scratch, draws, replay)
            undo_replay(lane.trial if side else lane.rows, actual, outcome)
            work += outcome.work
            if side:
                difference = np.inf if outcome.stuck else outcome.cost - bench.costs[replay]
            else:
                bench.costs[replay], known = outcome.cost, replay + 1
        total, squares, count = total + difference, squares + difference * difference, replay + 1
        if count == checkpoint:
            mean, checkpoint = total / count, 2 * checkpoint
            error = math.sqrt(max(0.0, squares / count - mean * mean) / count)
            if not mean - testing.errors_to_reject * error <= allowed:
                return False, known, work
            if count >= testing.least_replays and mean + testing.errors_to_accept * error <= allowed:
                return True, known, work
    return total / testing.most_replays <= allowed, known, work
