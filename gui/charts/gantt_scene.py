"""What a Gantt shows, as plain values: built from timetables, and drawn on screen and paper alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import heappop, heappush
from typing import Literal, NamedTuple

import numpy as np

from gui.charts.time_scale import TimeScale, scale_for
from gui.tables.dispatch import Dispatch
from gui.tables.lane_times import LaneTimes
from solver.model.hours import Hours, Span
from solver.model.problem import Problem

#: What a bar's colour says.
NORMAL, MOVED, AT_RISK, UNLIKELY, LATE, OFFERED, ENDANGERED = range(7)


class Mark(NamedTuple):
    """Time on the machine that is no job."""

    kind: Literal["lost", "kept", "repair", "service"]
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class DrawnLane:
    """A machine's lane as a chart has it."""

    title: str
    dispatch: Dispatch
    tone: np.ndarray
    changed: np.ndarray
    #: By row, the line of the lane that its bar is on. Only on an unlimited machine is there more than one.
    tier: np.ndarray
    #: How many such lines the lane has the height for.
    depth: int
    marks: tuple[Mark, ...] = ()
    #: It is what the next lane, of the same machine, is set against.
    reference: bool = False
    #: Where its bars are while a recovery is animated.
    frame: LaneTimes | None = None
    #: By row, from 0 to 1, how brightly its bar shows that the delay has just reached it.
    glow: np.ndarray | None = None

    @property
    def machine(self) -> int:
        return self.dispatch.lane.machine

    @property
    def ids(self) -> tuple[str, ...]:
        return self.dispatch.lane.ids

    @property
    def times(self) -> LaneTimes:
        return self.frame or self.dispatch.times


class Flag(NamedTuple):
    time: float
    text: str
    kind: Literal["breakdown", "matched", "unmatched", "start", "now", "firm", "promise", "due"]


class Flight(NamedTuple):
    """A job on its way from one machine's lane to another's."""

    job: str
    left: float  # as the scale's x
    right: float
    source: int
    target: int
    share: float


class Pulse(NamedTuple):
    """A delay on its way from one job to the next of its routing. Each is given by its machine and its row."""

    source: tuple[int, int]
    target: tuple[int, int]
    share: float  # of the way
    strength: float


class MatchUp(NamedTuple):
    """Where the last change on a machine ends."""

    machine: int
    time: float
    #: How much later its work ends, on the clock. With 0 it is back on plan from then on.
    behind: float
    share: float = 1.0  # of its entrance


@dataclass(frozen=True, eq=False)
class Scene:
    scale: TimeScale
    lanes: tuple[DrawnLane, ...]
    left: float  # as the scale's x
    right: float
    own: tuple[float, float]  # left and right, without the references
    flags: tuple[Flag, ...] = ()
    flights: tuple[Flight, ...] = ()
    #: Whether the bars have the colours of their families, and not of their tones.
    by_family: bool = False
    pulses: tuple[Pulse, ...] = ()
    match_ups: tuple[MatchUp, ...] = ()
    #: Whether its lanes are thin, with heads of one line, so that a whole shop is in sight.
    compact: bool = False

    @property
    def problem(self) -> Problem:
        return self.lanes[-1].dispatch.lane.problem

    def lane_index(self, machine: int, reference: bool = False) -> int | None:
        return self._indices.get((machine, reference))

    @cached_property
    def _indices(self) -> dict[tuple[int, bool], int]:
        return {(lane.machine, lane.reference): index for index, lane in enumerate(self.lanes)}

    def find(self, job: str) -> tuple[int, int] | None:
        """The lane and the row of a job, other than in a reference."""
        found = ((k, lane) for k, lane in enumerate(self.lanes) if not lane.reference and job in lane.ids)
        return next(((k, lane.ids.index(job)) for k, lane in found), None)


def drawn_lane(
    title: str, dispatch: Dispatch, marks: Sequence[Mark] = (), reference: bool = False, slides: bool = True
) -> DrawnLane:
    """Without `slides`, a job that only runs at another time of the same shift does not count as changed."""
    lane, standing, orders = dispatch.lane, dispatch.standing, dispatch.orders
    changed = dispatch.retimed
    if not slides and standing.old is not None:
        changed = standing.revised[lane.jobs]
    tones = np.where(changed, MOVED, NORMAL)
    for case, tone in ((standing.at_risk, AT_RISK), (standing.likely_late, UNLIKELY), (standing.late, LATE)):
        tones[case[orders]] = tone
    begun = (
        Mark("service", each.start, each.end) for each in lane.timetable.past.services if each.machine == lane.name
    )
    tiers = tiers_of(lane.start, lane.end) if lane.unlimited else np.zeros(len(lane), int)
    return DrawnLane(title, dispatch, tones, changed, tiers, int(tiers.max(initial=0)) + 1, (*begun, *marks), reference)


def tiers_of(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Each bar gets the first line that is free when it starts."""
    tiers, starts, ends = np.zeros(len(start), int), start.tolist(), end.tolist()
    busy, free = list[tuple[float, int]](), list[int]()
    for row in np.lexsort((end, start)).tolist():
        while busy and busy[0][0] <= starts[row]:
            heappush(free, heappop(busy)[1])
        tiers[row] = tier = heappop(free) if free else len(busy)
        heappush(busy, (ends[row], tier))
    return tiers


def scene_of(*lanes: DrawnLane, flags: Sequence[Flag] = ()) -> Scene:
    problem = lanes[-1].dispatch.lane.problem
    own = [time for lane in lanes if not lane.reference for span in _spans(lane) for time in span]
    own += [float(problem.hours.moment(problem.hours.worked(problem.past.now)))]
    times = own + [time for lane in lanes if lane.reference for span in _spans(lane) for time in span]
    times += [flag.time for flag in flags]
    scale = scale_for(problem, min(times), max(times))
    left, right, own_left, own_right = scale.x([min(times), max(times), min(own), max(own)]).tolist()
    return Scene(scale, _coloured_alike(lanes), left, right, (own_left, own_right), tuple(flags))


def _spans(drawn: DrawnLane) -> list[Span]:
    spans, lane = [(mark.start, mark.end) for mark in drawn.marks], drawn.dispatch.lane
    if len(lane):
        first = lane.buffer_span(0)[0] if lane.buffer[0] or lane.service[0] else float(lane.start.min())
        spans.append((first, float(lane.end.max())))
    return spans


def _coloured_alike(lanes: tuple[DrawnLane, ...]) -> tuple[DrawnLane, ...]:
    """A changed job is marked in its reference too. Where that was not replayed, an unchanged one keeps its risk."""
    if not any(lane.reference for lane in lanes):
        return lanes
    count = len(lanes[-1].dispatch.lane.problem.jobs)
    changed, tone = np.zeros(count, bool), np.full(count, NORMAL)
    for lane in lanes:
        if not lane.reference:
            jobs = lane.dispatch.lane.jobs
            changed[jobs], tone[jobs] = lane.changed, lane.tone

    def mirrored(lane: DrawnLane) -> DrawnLane:
        jobs = lane.dispatch.lane.jobs
        unchanged = NORMAL if lane.dispatch.standing.replayed else np.where(tone[jobs] == LATE, NORMAL, tone[jobs])
        return replace(lane, tone=np.where(lane.tone == NORMAL, np.where(changed[jobs], MOVED, unchanged), lane.tone))

    return tuple(mirrored(lane) if lane.reference else lane for lane in lanes)


def stop_marks(
    hours: Hours, at: float, repair_end: float, job_start: float | None = None, kept: float = 0
) -> list[Mark]:
    """The repair and, if a job has run since `job_start`, what is lost of it. `kept` is the work that is still good."""
    marks = [Mark("repair", at, repair_end)]
    if job_start is not None:
        split = min(at, float(hours.after(job_start, kept)))
        marks += [Mark("kept", job_start, split), Mark("lost", split, at)]
    return [mark for mark in marks if mark.end - mark.start > 1e-9 * max(1.0, abs(mark.end))]
