"""The best single move: where only a few jobs may move, making it again and again is the start to beat."""

from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import kernel, native
from solver.search.estimated.lane import Change, Lane, adopt_trial, drop_trial, estimated_change
from solver.search.layout import copy_choice, free_among

_CALL_WORK = 1_500


class _Move(NamedTuple):
    source: Lane
    row: int
    target: Lane
    place: int


def make_best_move(lanes: Sequence[Lane]) -> Generator[int, None, bool]:
    """Returns whether any move lowers the goal. It yields the work as it goes, with the lanes as they were."""
    best, least = None, -1e-9 * abs(sum(lane.goal for lane in lanes))
    for source in lanes:
        rows, goal = source.filled.copy(), source.goal
        for row in _free(source, len(rows)).tolist():
            work, leaves = 4 * len(rows) + 3 * _CALL_WORK, _take_out(source, rows, row)
            gain = goal - source.goal
            for target in lanes if leaves else [source]:
                if target.shop.jobs["can_run"][rows[row]["job"]]:
                    size = _put_last(source, rows[row], target) if leaves else len(rows)
                    rise, place, spent = native(_best_place)(target, size, least + gain)
                    work += spent + _CALL_WORK
                    if place >= 0:
                        best, least = _Move(source, row, target, place), rise - gain
            _adopt(source, rows)
            yield work
    if best:
        _make(*best)
    return best is not None


def _free(lane: Lane, size: int) -> np.ndarray:
    return lane.layout.free[: free_among(lane.layout, size)]


def _adopt(lane: Lane, rows: np.ndarray) -> None:
    lane.trial[: len(rows)] = rows
    native(adopt_trial)(lane, Change(0, len(rows), len(rows)))


def _rolled(lane: Lane, rows: np.ndarray, first: int, step: int) -> np.ndarray:
    """The free rows from `first` on go round by one place."""
    free, source = _free(lane, len(rows))[lane.layout.rank[first] :], np.arange(len(rows))
    source[free] = np.roll(free, step)
    return rows.take(source)


def _take_out(lane: Lane, rows: np.ndarray, row: int) -> bool:
    """Returns whether the job could leave. If the last row is pinned it cannot, and goes to the last free place."""
    leaves = bool(lane.layout.rank[len(rows) - 1] >= 0)
    _adopt(lane, _rolled(lane, rows, row, -1)[: len(rows) - leaves])
    return leaves


def _put_last(source: Lane, row: np.void, target: Lane) -> int:
    """In the target's trial, whose size it returns. A service stays with its machine."""
    size = int(target.size[0])
    target.trial[size] = row
    if target is not source:
        target.trial["service"][size] = 0.0
        target.trial["buffer"][size] *= not source.idle.buffers
    return size + 1


def _make(source: Lane, row: int, target: Lane, place: int) -> None:
    rows = source.filled.copy()
    size = _put_last(source, rows[row], target) if _take_out(source, rows, row) else len(rows)
    _adopt(target, _rolled(target, target.trial[:size], place, 1))


@kernel
def _best_place(lane: Lane, size: int, limit: float) -> tuple[float, int, int]:
    """Slide the job in the last free row of the trial up to the first.

    Returns the least rise, its place or -1 if none is under the limit, and the work done.
    """
    free, trial, best, work = lane.layout.free, lane.trial, -1, 0
    for index in range(free_among(lane.layout, size) - 1, -1, -1):
        place = free[index]
        stop = min(size, max(place, lane.layout.last_pin + 1) + 1)  # around a pin, later rows do not simply shift
        rise, timed = estimated_change(lane, Change(place, stop, size), limit)
        work += 2 + timed - place
        if rise < limit:
            limit, best = rise, place
        if index > 0:
            copy_choice(trial[place], trial[free[index - 1]])
            copy_choice(lane.rows[free[index - 1]], trial[place])
    drop_trial(lane, 0, lane.size[0])
    return limit, best, work
