"""Annealing one machine's schedule by replays.

A move and the schedule that it changes meet the same draws, so their difference is far surer than
either cost. Replays double until that difference is clearly good or clearly bad, which for most moves
is at once. Each accepted move brings new draws, so that the schedule never comes to fit any.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.model.draws import Draws
from solver.model.replaying import Replaying, replay_once, undo_replay
from solver.model.timing import ROW, operating_cost, time_rows
from solver.search.estimated.lane import Change, Lane, adopt_trial, estimated_change
from solver.search.estimated.sequencing import Round, drawn_move, keeps_to_limit
from solver.search.idle_moves import idle_move
from solver.search.layout import Draft, allowed_rise, below, free_among
from solver.search.parameters import ESTIMATED

MOST_REPLAYS = 8_192


class Testing(NamedTuple):
    """How moves are put to the test."""

    first_replays: int
    least_replays: int  # before a move is accepted
    most_replays: int
    margin: float  # a move that the table finds dearer than allowed by this much is not replayed
    work: int  # after which the round ends


class Bench(NamedTuple):
    """Room for the replays."""

    rows: np.ndarray  # what came true, for the schedule and for the trial
    costs: np.ndarray  # of the schedule's replays
    known: np.ndarray  # one number: how many of those there are

    @classmethod
    def for_jobs(cls, count: int) -> "Bench":
        return cls(np.zeros((2, count), ROW), np.zeros(MOST_REPLAYS), np.zeros(1, int))


@kernel
def tune(lane: Lane, replaying: Replaying, bench: Bench, round_: Round, testing: Testing) -> tuple[int, int]:
    """Returns the moves tried and the work done."""
    np.random.seed(round_.seed)
    shop, size = lane.shop, lane.size[0]
    rows, trial = lane.rows[:size], lane.trial[:size]
    draft = Draft(shop, lane.layout, trial, lane.layout.free[: free_among(lane.layout, size)], lane.leverage)
    moves = work = 0
    draws, cost = _start_afresh(rows, bench), operating_cost(shop, rows)
    while moves < round_.moves and work < testing.work:
        moves, work, allowed = moves + 1, work + 15, allowed_rise(round_.temperature)
        idle = (lane.idle.buffers or lane.idle.services) and np.random.random() < ESTIMATED.idle_share
        first, stop = idle_move(shop, lane.idle, trial, below(size)) if idle else drawn_move(lane, draft, round_)
        if first == stop:
            continue
        limit = allowed + testing.margin
        if not idle and (
            estimated_change(lane, Change(first, stop, size), limit)[0] > limit
            or not keeps_to_limit(lane, size, round_)
        ):
            _copy(rows[:stop], trial, first)
            work += stop - first
            continue
        time_rows(shop, trial, shop.ready)
        _copy(trial, bench.rows[1], 0)
        new_cost, trying = operating_cost(shop, trial), Replaying(shop, replaying.rules, replaying.scratch, draws)
        accepted, spent = _passes(lane, trying, bench, testing, (allowed - new_cost + cost) / lane.risk_weight)
        work += spent + 3 * size
        if accepted:
            adopt_trial(lane, Change(first, size, size))
            draws, cost = _start_afresh(rows, bench), new_cost
        else:
            _copy(rows, trial, first)
    return moves, work


@inline_kernel
def _start_afresh(rows: np.ndarray, bench: Bench) -> Draws:
    _copy(rows, bench.rows[0], 0)
    bench.known[0] = 0
    return Draws(below(2**52), True)


@inline_kernel
def _copy(rows: np.ndarray, to: np.ndarray, first: int) -> None:
    for k in range(first, len(rows)):
        to[k] = rows[k]


@inline_kernel
def _replayed_cost(replaying: Replaying, planned: np.ndarray, actual: np.ndarray, replay: int) -> tuple[float, int]:
    outcome = replay_once(replaying, actual, replay)
    undo_replay(planned, actual, outcome)
    return np.inf if outcome.stuck else outcome.cost, outcome.work


@inline_kernel
def _passes(lane: Lane, replaying: Replaying, bench: Bench, testing: Testing, allowed: float) -> tuple[bool, int]:
    """Whether the trial adds no more risk than allowed, and the work that took."""
    size = lane.size[0]
    total = squares = 0.0
    work, checkpoint = 0, testing.first_replays
    for replay in range(testing.most_replays):
        count = replay + 1
        if replay == bench.known[0]:
            bench.costs[replay], spent = _replayed_cost(replaying, lane.rows, bench.rows[0, :size], replay)
            bench.known[0], work = count, work + spent
        cost, spent = _replayed_cost(replaying, lane.trial, bench.rows[1, :size], replay)
        difference, work = cost - bench.costs[replay], work + spent
        total, squares = total + difference, squares + difference * difference
        if count == checkpoint:
            mean, checkpoint = total / count, 2 * checkpoint
            error = math.sqrt(max(0.0, squares / count - mean * mean) / count)
            if not mean - ESTIMATED.errors_to_reject * error <= allowed:
                return False, work
            if count >= testing.least_replays and mean + ESTIMATED.errors_to_accept * error <= allowed:
                return True, work
    return total / testing.most_replays <= allowed, work
