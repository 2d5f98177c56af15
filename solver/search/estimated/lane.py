"""One machine's schedule while it is being changed, priced by its table of delays."""

from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel, kernel
from solver.model.shop import MachineState, Record, Shop
from solver.model.timing import ROW, planned_run, row_cost, state_after, state_following, time_row
from solver.search.estimated.delays import Delays, lateness_risk, line_for
from solver.search.estimated.moved import Homes
from solver.search.idle_moves import IdleRules, idle_rules_of
from solver.search.layout import Layout, copy_choices
from solver.search.moves import layout_of
from solver.search.open_jobs import OpenMachine

#: A buffer or service that stays at its time while the jobs are ordered around it.
PAUSE = np.dtype([("time", "f8"), ("buffer", "f8"), ("service", "f8"), ("first_line", "i8")])
SCORE = np.dtype(
    [
        ("goal", "f8"),  # the row's part of f + λ·E(g)
        ("pauses", "i8"),  # how many lie before its end
        # For each unit by which the row ends later or sooner, what the rows after it lose at least, or gain at most:
        ("least_loss", "f8"),
        ("most_gain", "f8"),
    ]
)


class Lane(NamedTuple):
    """The arrays have room for every job that the machine can run. Between moves, `trial` has the choices of `rows`."""

    shop: Shop
    layout: Layout
    idle: IdleRules
    homes: Homes
    delays: Delays
    pauses: np.ndarray  # of PAUSE; none while buffers and services move with their jobs
    rows: np.ndarray
    trial: np.ndarray
    scores: np.ndarray  # of SCORE, beside the rows
    leverage: np.ndarray  # all 0: the moves that need it rest on Lemma 2
    size: np.ndarray  # one number: how many rows there are
    last_end: float  # of the jobs that are finished
    risk_weight: float  # λ

    @classmethod
    def empty(cls, machine: OpenMachine, homes: Homes) -> "Lane":
        room = int(machine.shop.jobs["can_run"].sum()) + 1
        return cls(
            shop=machine.shop,
            layout=layout_of(machine.shop, machine.pins, lemma_2_holds=False),
            idle=idle_rules_of(machine),
            homes=homes,
            delays=Delays.none(),
            pauses=np.empty(0, PAUSE),
            rows=np.zeros(room, ROW),
            trial=np.zeros(room, ROW),
            scores=np.zeros(room, SCORE),
            leverage=np.zeros(room),
            size=np.zeros(1, int),
            last_end=machine.settled.finish,
            risk_weight=1.0,
        )

    @property
    def filled(self) -> np.ndarray:
        return self.rows[: self.size[0]]

    def with_pauses_fixed(self) -> "Lane":
        """The table knows nothing of what a buffer buys, so jobs that carried theirs would take them to the end."""
        rows = self.filled
        buffer, service = rows["buffer"] * self.idle.buffers, rows["service"] * self.idle.services
        paused = self.idle.first + np.flatnonzero((buffer + service)[self.idle.first :])
        pauses = np.zeros(len(paused), PAUSE)
        pauses["time"] = np.append(self.shop.ready.time, rows["end"])[paused]
        pauses["buffer"], pauses["service"] = buffer[paused], service[paused]
        pauses["first_line"] = np.searchsorted(self.delays.rows, paused).clip(max=len(self.delays.rows) - 1)
        return self._replace(pauses=pauses)


class Change(NamedTuple):
    """Where the trial differs from the rows."""

    first: int
    stop: int  # from here on, the rows of the trial are the old ones, in their order
    size: int  # of the trial


@inline_kernel
def _state_before(lane: Lane, k: int) -> tuple[MachineState, int]:
    return (state_after(lane.rows[k - 1]), lane.scores[k - 1]["pauses"]) if k > 0 else (lane.shop.ready, 0)


@inline_kernel
def _take_pauses(lane: Lane, k: int, time: float, passed: int) -> int:
    """Give a row of the trial the pauses that fall before its middle. Returns how many have then been passed."""
    if len(lane.pauses) == 0 or k < lane.idle.first:
        return passed
    row = lane.trial[k]
    buffer, service, middle = 0.0, 0.0, time + lane.shop.jobs[row["job"]]["duration"] / 2
    while passed < len(lane.pauses) and lane.pauses[passed]["time"] < middle:
        pause = lane.pauses[passed]
        buffer, service, passed = buffer + pause["buffer"], max(service, pause["service"]), passed + 1
    row["buffer"], row["service"] = buffer if lane.idle.buffers else row["buffer"], service
    return passed


@inline_kernel
def _goal(lane: Lane, row: Record, end: float, passed: int) -> float:
    cost = row_cost(lane.shop, row, end)
    if not lane.delays.any:
        return cost
    line = line_for(lane.delays, end)
    if passed < len(lane.pauses):  # delays drop at a pause, so stay on this side of it
        line = min(line, max(0, lane.pauses[passed]["first_line"] - 1))
    if passed > 0:
        line = max(line, lane.pauses[passed - 1]["first_line"])
    return cost + lane.risk_weight * lateness_risk(lane.delays, line, lane.shop.jobs[row["job"]], end)


@inline_kernel
def _time_cost(lane: Lane) -> float:
    return lane.shop.time_cost + lane.risk_weight * lane.delays.time_cost


@inline_kernel
def estimated_change(lane: Lane, change: Change, limit: float) -> tuple[float, int]:
    """What the trial adds to f + λ·E(g) by the table, and the row after the last that it timed.

    Once it is sure to pass `limit`, some figure over the limit will do.
    """
    shop, rows, trial, size = lane.shop, lane.rows, lane.trial, lane.size[0]
    state, passed = _state_before(lane, change.first)
    added, old = 0.0, change.first
    for k in range(change.first, change.size):
        passed = _take_pauses(lane, k, state.time, passed)
        run, _, family = planned_run(shop, state, trial[k])
        state = state_following(run, family)
        added += _goal(lane, trial[k], run.end, passed)
        twin = k + size - change.size
        if k + 1 >= change.stop and twin >= change.first:
            while old <= twin:
                added, old = added - lane.scores[old]["goal"], old + 1
            before, score = state_after(rows[twin]), lane.scores[twin]
            later, older = state.time - before.time, shop.wear_rate * (state.age - before.age)
            if family == before.family and passed == score["pauses"] and older > -1e-9:
                if abs(later) + older < 1e-9:
                    return added, k + 1
                least = added + later * (score["least_loss"] if later > 0 else score["most_gain"])
                if least > limit:
                    return least, k + 1
    for k in range(old, size):
        added -= lane.scores[k]["goal"]
    end, old_end = state.time if change.size else lane.last_end, rows[size - 1]["end"] if size else lane.last_end
    return added + _time_cost(lane) * (end - old_end), change.size


@kernel
def adopt_trial(lane: Lane, change: Change) -> None:
    """Time the rows of the trial from `change.first` to before `change.stop`, and make them the lane's."""
    state, passed = _state_before(lane, change.first)
    for k in range(change.first, change.stop):
        row, passed = lane.trial[k], _take_pauses(lane, k, state.time, passed)
        state = time_row(lane.shop, state, row)
        lane.rows[k] = row
        lane.scores[k]["goal"], lane.scores[k]["pauses"] = _goal(lane, row, state.time, passed), passed
    lane.size[0] = change.size
    _bound_later_rows(lane, change.stop)


@inline_kernel
def _bound_later_rows(lane: Lane, stop: int) -> None:
    """Lateness is convex in time, so its present slope bounds it. Penalties, delays and pauses can gain any amount."""
    size, convex = lane.size[0], not (lane.delays.any or len(lane.pauses) or len(lane.shop.hours))
    loss = gain = _time_cost(lane)
    if 0 < stop < size:
        loss, gain = lane.scores[stop - 1]["least_loss"], lane.scores[stop - 1]["most_gain"]
    for k in range(stop - 1, -1, -1):
        row, job = lane.rows[k], lane.shop.jobs[lane.rows[k]["job"]]
        lane.scores[k]["least_loss"], lane.scores[k]["most_gain"] = loss, gain
        late = row["end"] > job["own_due"]
        slope = job["completion_cost"] + job["late_cost"] * late
        waits = row["start"] <= job["release"] or len(lane.shop.hours) or len(lane.shop.stops)
        loss = 0.0 if waits else loss + slope
        gain = (
            gain + slope if convex and not (late and job["late_penalty"] > 0) and not len(lane.shop.stops) else np.inf
        )


@inline_kernel
def drop_trial(lane: Lane, first: int, stop: int) -> None:
    copy_choices(lane.rows, lane.trial, first, stop)
