"""One machine's schedule while it is being changed, priced by its table of delays."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.model.shop import MachineState, Record, Shop, is_late, lateness_cost
from solver.model.timing import ROW, planned_run, row_cost, state_after, state_following, time_row
from solver.search.estimated.catching_up import catching_up_risk, gain_of_waiting
from solver.search.estimated.delays import Delays, cell_for, lateness_risk, line_for, slope_of_risk
from solver.search.estimated.moved import Homes
from solver.search.idle_moves import IdleRules, idle_rules_of
from solver.search.layout import Layout, copy_choices
from solver.search.moves import layout_of
from solver.search.open_jobs import OpenMachine
from solver.search.parameters import ESTIMATED

#: A buffer or service that stays at its time while the jobs are ordered around it.
PAUSE = np.dtype([("time", "f8"), ("buffer", "f8"), ("service", "f8"), ("first_line", "i8")])
#: What a row's part of the goal, or that of all the rows after it, changes by for each unit of time.
SLOPES = np.dtype([("least_loss", "f8"), ("most_gain", "f8")])
SCORE = np.dtype(
    [
        ("goal", "f8"),  # the row's part of f + λ·E(g)
        ("tardiness", "f8"),  # the part of that which is for being late
        ("pauses", "i8"),  # how many lie before its end
        ("own", SLOPES),  # if it ends later or sooner
        ("by_time", SLOPES),  # the rows after it, if it does
        ("by_age", SLOPES),  # the rows after it, if it leaves the machine older or younger
    ]
)
#: Finite, so that no wear times this is still 0.
_ANY_GAIN = 1e150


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

    @property
    def goal(self) -> float:
        """f + λ·E(g) by the table."""
        size = self.size[0]
        return self.scores["goal"][:size].sum() + time_cost(self) * (
            self.rows[size - 1]["end"] if size else self.last_end
        )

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
def _catching_up_risk(lane: Lane, row: Record, free_at: float, start: float, end: float) -> float:
    if not lane.delays.any:
        return 0.0
    prices, cell, job = lane.delays.catching_up, cell_for(lane.delays, end), lane.shop.jobs[row["job"]]
    risk = catching_up_risk(prices, cell, job, row["resource"], end - start)
    if start <= job["release"]:
        risk -= gain_of_waiting(prices, cell, start - free_at - row["buffer"] - row["service"])
    return lane.risk_weight * risk


@inline_kernel
def _line(lane: Lane, end: float, passed: int) -> int:
    line = line_for(lane.delays, end)
    if passed < len(lane.pauses):  # delays drop at a pause, so stay on this side of it
        line = min(line, max(0, lane.pauses[passed]["first_line"] - 1))
    return max(line, lane.pauses[passed - 1]["first_line"]) if passed > 0 else line


@inline_kernel
def _lateness_risk(lane: Lane, row: Record, end: float, passed: int) -> float:
    if not lane.delays.any:
        return 0.0
    return lane.risk_weight * lateness_risk(lane.delays, _line(lane, end, passed), lane.shop.jobs[row["job"]], end)


@inline_kernel
def time_cost(lane: Lane) -> float:
    return lane.shop.time_cost + lane.risk_weight * lane.delays.time_cost


@inline_kernel
def _least_change(slopes: Record, amount: float) -> float:
    return amount * (slopes["least_loss"] if amount >= 0 else slopes["most_gain"])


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
        added += row_cost(shop, trial[k], run.end) + _lateness_risk(lane, trial[k], run.end, passed)
        added += _catching_up_risk(lane, trial[k], state.time, run.start, run.end)
        state = state_following(run, family)
        twin = k + size - change.size
        if k + 1 >= change.stop and twin >= change.first:
            while old <= twin:
                added, old = added - lane.scores[old]["goal"], old + 1
            before, score = state_after(rows[twin]), lane.scores[twin]
            if family == before.family and passed == score["pauses"]:
                later, older = state.time - before.time, state.age - before.age if shop.wear_rate else 0.0
                if abs(later) + shop.wear_rate * abs(older) < 1e-9:
                    return added, k + 1
                least = added + _least_change(score["by_time"], later) + _least_change(score["by_age"], older)
                if least > limit:
                    return least, k + 1
    for k in range(old, size):
        added -= lane.scores[k]["goal"]
    end, old_end = state.time if change.size else lane.last_end, rows[size - 1]["end"] if size else lane.last_end
    return added + time_cost(lane) * (end - old_end), change.size


@kernel
def adopt_trial(lane: Lane, change: Change) -> None:
    """Time the rows of the trial from `change.first` to before `change.stop`, and make them the lane's."""
    state, passed = _state_before(lane, change.first)
    for k in range(change.first, change.stop):
        row, passed = lane.trial[k], _take_pauses(lane, k, state.time, passed)
        free_at, state = state.time, time_row(lane.shop, state, row)
        lane.rows[k] = row
        _score(lane, row, lane.scores[k], free_at, passed)
    lane.size[0] = change.size
    _bound_later_rows(lane, change.stop)


@inline_kernel
def _score(lane: Lane, row: Record, score: Record, free_at: float, passed: int) -> None:
    """Lateness is convex in time, so its present slope bounds it. A penalty is spread over the time to be made up."""
    shop, job, end = lane.shop, lane.shop.jobs[row["job"]], row["end"]
    risk, own = _lateness_risk(lane, row, end, passed), score["own"]
    score["goal"] = row_cost(shop, row, end) + risk + _catching_up_risk(lane, row, free_at, row["start"], end)
    score["tardiness"], score["pauses"] = lateness_cost(shop, job, end) + risk, passed
    own["least_loss"] = own["most_gain"] = job["completion_cost"]
    if is_late(job, end):
        own["least_loss"] += job["late_cost"]
        own["most_gain"] += job["late_cost"] + job["late_penalty"] / (end - job["own_due"])
    elif lane.delays.any:
        slope = lane.risk_weight * slope_of_risk(lane.delays, _line(lane, end, passed), job, end)
        own["least_loss"] += slope
        own["most_gain"] += slope * ESTIMATED.table_slack


@inline_kernel
def _bound_later_rows(lane: Lane, stop: int) -> None:
    """For the rows before `stop`. Where time jumps, as at a pause, ending sooner can gain any amount."""
    shop, scores, size = lane.shop, lane.scores, lane.size[0]
    uneven = len(shop.hours) > 0 or len(shop.stops) > 0
    if stop == size > 0:
        last = scores[size - 1]
        last["by_time"]["least_loss"] = last["by_time"]["most_gain"] = time_cost(lane)
        last["by_age"]["least_loss"] = last["by_age"]["most_gain"] = 0.0
    for k in range(stop - 1, 0, -1):
        row, score, before = lane.rows[k], scores[k], scores[k - 1]
        loss = 0.0 if uneven else score["own"]["least_loss"] + score["by_time"]["least_loss"]
        gain = _ANY_GAIN if uneven or len(lane.pauses) else score["own"]["most_gain"] + score["by_time"]["most_gain"]
        waits = row["start"] <= shop.jobs[row["job"]]["release"] and not uneven
        before["by_time"]["least_loss"], before["by_time"]["most_gain"] = (0.0, 0.0) if waits else (loss, gain)
        # An older machine makes this row longer, and is older still for the next.
        kept, wear = 0.0 if row["renewed"] and not uneven else 1.0, shop.wear_rate
        before["by_age"]["least_loss"] = kept * (wear * loss + (1 + wear) * score["by_age"]["least_loss"])
        before["by_age"]["most_gain"] = kept * (wear * gain + (1 + wear) * score["by_age"]["most_gain"])


@inline_kernel
def drop_trial(lane: Lane, first: int, stop: int) -> None:
    copy_choices(lane.rows, lane.trial, first, stop)
