"""Moves between two machines. Each changes both trials, and returns both changes; empty ones if it cannot be made."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.search.estimated.lane import Change, Lane
from solver.search.layout import below, exchange, free_among, relocate

_NO_CHANGE = Change(0, 0, 0)


class Places(NamedTuple):
    row: int  # of the source, which is not pinned
    place: int  # on the target


@inline_kernel
def place_for(source: Lane, row: int, target: Lane) -> int:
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
def swap_between(source: Lane, target: Lane, places: Places) -> tuple[Change, Change]:
    row, place = places
    stays = place >= target.size[0] or target.layout.rank[place] < 0
    if stays or not source.shop.jobs[target.rows[place]["job"]]["can_run"]:
        return _NO_CHANGE, _NO_CHANGE
    exchange(source.trial[row], target.trial[place])
    return Change(row, row + 1, source.size[0]), Change(place, place + 1, target.size[0])


@kernel
def hand_over(source: Lane, target: Lane, places: Places, most: int) -> tuple[Change, Change]:
    """Up to so many jobs in a row. They leave by the source's end and come in by the target's, so pins stay put."""
    (row, place), size, room = places, source.size[0], target.size[0]
    free, index, count = source.layout.free[: free_among(source.layout, size)], source.layout.rank[row], 0
    while count < most and index + count < len(free) and source.layout.rank[size - 1 - count] >= 0:
        if not target.shop.jobs[source.rows[free[index + count]]["job"]]["can_run"]:
            break
        count += 1
    if count == 0 or target.layout.rank[place] < 0:
        return _NO_CHANGE, _NO_CHANGE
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
    leaving = Change(row, max(row, source.layout.last_pin + 1) + 1, size - count)
    return leaving, Change(place, max(place, target.layout.last_pin + 1) + count, room + count)
