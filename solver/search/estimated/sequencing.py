"""Annealing the order, the speeds and the machines of jobs, by the tables of delays alone."""

import math
from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel, kernel
from solver.search.estimated.lane import Change, Lane, adopt_trial, drop_trial, estimated_change
from solver.search.moves import below, exchange, free_among, move, relocate

#: The share of moves between two machines that swap jobs; the others hand some over.
_SWAPS = 0.5
_LONGEST_HANDOVER = 4


class Round(NamedTuple):
    """Moves at one temperature."""

    seed: int
    moves: int
    temperature: float  # negative: accept nothing, and only note what the moves would add
    aversion: float  # λ


@inline_kernel
def allowed_rise(temperature: float) -> float:
    return -temperature * math.log(1 - np.random.random()) if temperature >= 0 else np.inf


@kernel
def reorder(lane: Lane, round_: Round, rises: np.ndarray) -> int:
    """Moves within a machine. Returns the work done, in rows visited."""
    np.random.seed(round_.seed)
    size, work = lane.size[0], 0
    for count in range(round_.moves if size else 0):
        low, high = move(lane.shop, lane.layout, lane.trial[:size], rises, below(size))
        work += 12
        if low > high:
            continue
        allowed = allowed_rise(round_.temperature)
        rise, timed = estimated_change(lane, Change(low, high, size), round_.aversion, allowed)
        work += timed - low
        if round_.temperature < 0:
            rises[count] = rise
        elif rise <= allowed:
            adopt_trial(lane, low, size, round_.aversion)
            work += 2 * (size - low)
            continue
        drop_trial(lane, low, max(timed, high + 1))
    return work


@kernel
def reassign(source: Lane, target: Lane, round_: Round) -> int:
    """Moves between two machines. Returns the work done."""
    np.random.seed(round_.seed)
    work = 0
    for _ in range(round_.moves):
        free = source.layout.free[: free_among(source.layout, source.size[0])]
        work += 8
        if len(free) == 0:
            break
        index = below(len(free))
        if not target.shop.jobs[source.rows[free[index]]["job"]]["can_run"]:
            continue
        place = _place_for(source, free[index], target)
        if np.random.random() < _SWAPS:
            leaving, arriving = _swap(source, free[index], target, place)
        else:
            leaving, arriving = _hand_over(source, index, target, place)
        if leaving.low > leaving.high:
            continue
        allowed = allowed_rise(round_.temperature)
        gain, timed_source = estimated_change(source, leaving, round_.aversion, np.inf)
        rise, timed_target = estimated_change(target, arriving, round_.aversion, allowed - gain)
        work += 12 + timed_source - leaving.low + timed_target - arriving.low
        if gain + rise <= allowed:
            adopt_trial(source, leaving.low, leaving.size, round_.aversion)
            adopt_trial(target, arriving.low, arriving.size, round_.aversion)
            work += 2 * (leaving.size - leaving.low + arriving.size - arriving.low)
        else:
            drop_trial(source, leaving.low, source.size[0])
            drop_trial(target, arriving.low, target.size[0])
    return work


@inline_kernel
def _place_for(source: Lane, row: int, target: Lane) -> int:
    """A position on the other machine: mostly at about the same time, and often beside the job's own family."""
    size, family = target.size[0], target.shop.jobs[source.rows[row]["job"]]["family"]
    place, draw = 0, np.random.random()
    if draw < 0.15:
        return below(size + 1)
    while place < size and target.rows[place]["end"] < source.rows[row]["end"]:
        place += 1
    place = min(max(place + round(np.random.normal() * (1 + size / 20)), 0), size)
    step = 2 * below(2) - 1
    for k in range(place, place + 12 * step if draw > 0.5 and family >= 0 else place, step):
        if 0 <= k < size and target.shop.jobs[target.rows[k]["job"]]["family"] == family:
            return k + below(2)
    return place


@inline_kernel
def _swap(source: Lane, row: int, target: Lane, place: int) -> tuple[Change, Change]:
    stays = place >= target.size[0] or target.layout.rank[place] < 0
    if stays or not source.shop.jobs[target.rows[place]["job"]]["can_run"]:
        return Change(1, 0, 0), Change(1, 0, 0)
    exchange(source.trial[row], target.trial[place])
    return Change(row, row, source.size[0]), Change(place, place, target.size[0])


@inline_kernel
def _hand_over(source: Lane, index: int, target: Lane, place: int) -> tuple[Change, Change]:
    """Some jobs from the free position of this index on. They leave by the source's end and come in by the target's."""
    size, room = source.size[0], target.size[0]
    free, count, most = (
        source.layout.free[: free_among(source.layout, size)],
        0,
        1 + below(_LONGEST_HANDOVER) * below(2),
    )
    while count < most and index + count < len(free) and source.layout.rank[size - 1 - count] >= 0:
        if not target.shop.jobs[source.rows[free[index + count]]["job"]]["can_run"]:
            break
        count += 1
    if count == 0 or target.layout.rank[place] < 0:
        return Change(1, 0, 0), Change(1, 0, 0)
    if index + count < len(free):
        relocate(free, source.trial, index, index + count, len(free) - 1)
    for k in range(count):
        arrival = target.trial[room + k]
        target.trial[room + k] = source.trial[size - count + k]
        arrival["service"], arrival["buffer"] = 0.0, 0.0 if source.idle.buffers else arrival["buffer"]
    others, to = target.layout.free[: free_among(target.layout, room + count)], target.layout.rank[place]
    if to < len(others) - count:
        relocate(others, target.trial, len(others) - count, len(others), to)
    # Around a pin, the later rows do not simply shift.
    leaving = Change(free[index], max(free[index], source.layout.last_pin + 1), size - count)
    return leaving, Change(place, max(place + count - 1, target.layout.last_pin + count), room + count)
