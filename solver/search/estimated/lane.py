"""One machine's schedule while it is being changed, priced by its table of delays."""

from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel, kernel
from solver.model.shop import MachineState, Record, Shop
from solver.model.timing import ROW, planned_run, row_cost, state_after, state_following, time_row
from solver.search.estimated.delays import Delays, lateness_risk, line_for
from solver.search.idle_moves import IdleRules
from solver.search.moves import Layout, copy_choices

#: A buffer or service that stays at its time while the jobs are ordered around it.
PAUSE = np.dtype([("time", "f8"), ("buffer", "f8"), ("service", "f8"), ("first_line", "i8")])
#: Beside the rows: each one's part of the goal, and how many pauses lie before its end.
SCORE = np.dtype([("goal", "f8"), ("pauses", "i8")])


class Lane(NamedTuple):
    """The arrays have room for every job that the machine can run. Between moves, `trial` has the choices of `rows`."""

    shop: Shop
    layout: Layout
    idle: IdleRules
    delays: Delays
    pauses: np.ndarray  # of PAUSE; empty while buffers and services move with their jobs
    rows: np.ndarray
    trial: np.ndarray
    scores: np.ndarray
    size: np.ndarray  # one number: how many rows there are
    last_end: float  # of the jobs that are finished

    @classmethod
    def empty(cls, shop: Shop, layout: Layout, idle: IdleRules, last_end: float) -> "Lane":
        room = int(shop.jobs["can_run"].sum()) + 1
        arrays = np.zeros(room, ROW), np.zeros(room, ROW), np.zeros(room, SCORE), np.zeros(1, int)
        return cls(shop, layout, idle, Delays.none(), np.empty(0, PAUSE), *arrays, last_end)

    @property
    def filled(self) -> np.ndarray:
        return self.rows[: self.size[0]]

    def with_pauses_fixed(self) -> "Lane":
        """The table knows nothing of what a buffer buys, so jobs that carried theirs would take them to the end."""
        rows = self.filled
        buffer, service = rows["buffer"] * self.idle.buffers, rows["service"] * self.idle.services
        paused = np.flatnonzero(buffer + service)
        pauses = np.zeros(len(paused), PAUSE)
        pauses["time"] = np.append(self.shop.ready.time, rows["end"])[paused]
        pauses["buffer"], pauses["service"] = buffer[paused], service[paused]
        pauses["first_line"] = np.searchsorted(self.delays.rows, paused).clip(max=len(self.delays.rows) - 1)
        return self._replace(pauses=pauses)


class Change(NamedTuple):
    """Where the trial differs from the rows."""

    low: int
    high: int  # later rows of the trial are the old ones, in their order
    size: int  # of the trial


@inline_kernel
def _state_before(lane: Lane, k: int) -> tuple[MachineState, int]:
    return (state_after(lane.rows[k - 1]), lane.scores[k - 1]["pauses"]) if k > 0 else (lane.shop.ready, 0)


@inline_kernel
def _take_pauses(lane: Lane, row: Record, k: int, time: float, passed: int) -> int:
    """Give a row the pauses that fall before its middle. Returns how many have then been passed."""
    if len(lane.pauses) == 0 or k < lane.idle.first:
        return passed
    buffer, service, middle = 0.0, 0.0, time + lane.shop.jobs[row["job"]]["duration"] / 2
    while passed < len(lane.pauses) and lane.pauses[passed]["time"] < middle:
        pause = lane.pauses[passed]
        buffer, service, passed = buffer + pause["buffer"], max(service, pause["service"]), passed + 1
    row["buffer"], row["service"] = buffer if lane.idle.buffers else row["buffer"], service
    return passed


@inline_kernel
def _goal(lane: Lane, row: Record, end: float, passed: int, aversion: float) -> float:
    line = line_for(lane.delays, end)
    if passed < len(lane.pauses):  # delays drop at a pause, so stay on this side of it
        line = min(line, max(0, lane.pauses[passed]["first_line"] - 1))
    if passed > 0:
        line = max(line, lane.pauses[passed - 1]["first_line"])
    return row_cost(lane.shop, row, end) + aversion * lateness_risk(lane.delays, line, lane.shop.jobs[row["job"]], end)


@inline_kernel
def estimated_change(lane: Lane, change: Change, aversion: float, limit: float) -> tuple[float, int]:
    """What the trial adds to f + λ·E(g) by the table, and the row after the last that it timed.

    Once it is sure to pass `limit`, some figure over the limit will do.
    """
    shop, rows, trial, size = lane.shop, lane.rows, lane.trial, lane.size[0]
    state, passed = _state_before(lane, change.low)
    added, old = 0.0, change.low
    for k in range(change.low, change.size):
        passed = _take_pauses(lane, trial[k], k, state.time, passed)
        run, _, family = planned_run(shop, state, trial[k])
        state = state_following(run, family)
        added += _goal(lane, trial[k], run.end, passed, aversion)
        twin = k + size - change.size
        if k >= change.high and twin >= change.low:
            while old <= twin:
                added, old = added - lane.scores[old]["goal"], old + 1
            before = state_after(rows[twin])
            if family == before.family and passed == lane.scores[twin]["pauses"]:
                # No later job gains from a machine that is later and older.
                later, older = state.time - before.time, shop.wear_rate * (state.age - before.age)
                if min(later, older) > -1e-9 and (added > limit or later + older < 1e-9):
                    return added, k + 1
    for k in range(old, size):
        added -= lane.scores[k]["goal"]
    end, old_end = state.time if change.size else lane.last_end, rows[size - 1]["end"] if size else lane.last_end
    return added + (shop.time_cost + aversion * lane.delays.time_cost) * (end - old_end), change.size


@kernel
def adopt_trial(lane: Lane, low: int, size: int, aversion: float) -> None:
    state, passed = _state_before(lane, low)
    for k in range(low, size):
        row = lane.trial[k]
        passed = _take_pauses(lane, row, k, state.time, passed)
        state = time_row(lane.shop, state, row)
        lane.rows[k] = row
        lane.scores[k]["goal"], lane.scores[k]["pauses"] = _goal(lane, row, state.time, passed, aversion), passed
    lane.size[0] = size


@inline_kernel
def drop_trial(lane: Lane, low: int, stop: int) -> None:
    copy_choices(lane.rows, lane.trial, low, stop)
