"""What a Gantt shows, as plain values: built from timetables, and drawn on screen and paper alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from gui.charts.time_scale import TimeScale
from gui.tables.dispatch import Dispatch
from solver.model.timetable import Timetable

#: What a bar's colour says.
NORMAL, MOVED, AT_RISK, UNLIKELY, LATE, OFFERED, ENDANGERED = range(7)


class Mark(NamedTuple):
    """Time on the machine that is no job."""

    kind: Literal["lost", "kept", "repair", "service"]
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Lane:
    """Times are its machine's own. While a recovery is animated, they differ from those of `dispatch`."""

    title: str
    dispatch: Dispatch
    start: np.ndarray
    end: np.ndarray
    buffer: np.ndarray
    service: np.ndarray
    tone: np.ndarray
    changed: np.ndarray
    marks: tuple[Mark, ...] = ()
    #: It is what the next lane, of the same machine, is set against.
    reference: bool = False

    @property
    def machine(self) -> int:
        return self.dispatch.timetable.machine

    @property
    def ids(self) -> tuple[str, ...]:
        return self.dispatch.timetable.ids

    @property
    def stretch(self) -> np.ndarray:
        """Each bar's length, against that in the timetable."""
        timetable = self.dispatch.timetable
        return (self.end - self.start) / np.maximum(timetable.end - timetable.start, 1e-300)


class Flag(NamedTuple):
    time: float
    text: str
    kind: Literal["breakdown", "matched", "unmatched", "start", "now", "firm", "promise"]
    machine: int | None = None  # whose time it is in, if not the plan's


class Flight(NamedTuple):
    """A job on its way from one machine's lane to another's."""

    job: str
    left: float  # as the scale's x
    right: float
    source: int
    target: int
    share: float


@dataclass(frozen=True, eq=False)
class Scene:
    scale: TimeScale
    lanes: tuple[Lane, ...]
    left: float  # as the scale's x
    right: float
    own: tuple[float, float]  # left and right, without the references
    flags: tuple[Flag, ...] = ()
    flights: tuple[Flight, ...] = ()
    #: Whether the bars have the colours of their families, and not of their tones.
    by_family: bool = False

    @property
    def is_cell(self) -> bool:
        return len(self.scale.own) > 1

    def lane_index(self, machine: int, reference: bool = False) -> int | None:
        return next(
            (k for k, lane in enumerate(self.lanes) if (lane.machine, lane.reference) == (machine, reference)), None
        )

    def find(self, job: str) -> tuple[int, int] | None:
        """The lane and the row of a job, other than in a reference."""
        found = ((k, lane) for k, lane in enumerate(self.lanes) if not lane.reference and job in lane.ids)
        return next(((k, lane.ids.index(job)) for k, lane in found), None)


_Span = tuple[int | None, float, float]  # a machine, or the plan, and two of its times


def lane_of(
    title: str, dispatch: Dispatch, marks: Sequence[Mark] = (), reference: bool = False, slides: bool = True
) -> Lane:
    """Without `slides`, a job that only runs at another time of the same shift does not count as changed."""
    timetable = dispatch.timetable
    if slides and dispatch.changes:
        changed = dispatch.changes.changed
    else:
        changed = np.array([job in dispatch.revisions for job in timetable.ids], bool)
    cases = [dispatch.lateness > 0, dispatch.likely_late, dispatch.at_risk, changed]
    tones = np.select(cases, [LATE, UNLIKELY, AT_RISK, MOVED], NORMAL)
    marks = (*(Mark("service", *span) for span in timetable.past.services), *marks)
    times = timetable.start, timetable.end, timetable.buffer, timetable.service
    return Lane(title, dispatch, *times, tones, changed, marks, reference)


def scene_of(*lanes: Lane, flags: Sequence[Flag] = ()) -> Scene:
    problem = lanes[-1].dispatch.timetable.problem
    own: list[_Span] = [(None, problem.now, problem.now + 1e-6)]
    own += [span for lane in lanes if not lane.reference for span in _spans(lane)]
    spans = own + [span for lane in lanes if lane.reference for span in _spans(lane)]
    spans += [(flag.machine, flag.time, flag.time) for flag in flags]
    times = [time if machine is None else problem.plan_time(machine, time) for machine, *ends in spans for time in ends]
    scale = TimeScale(problem, min(times), max(times))
    return Scene(scale, _coloured_alike(lanes), *_extent(scale, spans), _extent(scale, own), tuple(flags))


def _spans(lane: Lane) -> list[_Span]:
    spans: list[_Span] = [(lane.machine, mark.start, mark.end) for mark in lane.marks]
    if len(lane.start):
        spans.append((lane.machine, float(lane.start[0] - lane.service[0] - lane.buffer[0]), float(lane.end[-1])))
    return spans


def _extent(scale: TimeScale, spans: Sequence[_Span]) -> tuple[float, float]:
    left = min(float(scale.x(first, machine)) for machine, first, _ in spans)
    return left, max(left, *(float(scale.x(last, machine, ending=True)) for machine, _, last in spans))


def _coloured_alike(lanes: tuple[Lane, ...]) -> tuple[Lane, ...]:
    """A changed job is marked in its reference too. Where that was not replayed, an unchanged one keeps its risk."""
    if not any(lane.reference for lane in lanes):
        return lanes
    count = len(lanes[-1].dispatch.timetable.problem.jobs)
    changed, tone = np.zeros(count, bool), np.full(count, NORMAL)
    for lane in lanes:
        if not lane.reference:
            jobs = lane.dispatch.timetable.rows["job"]
            changed[jobs], tone[jobs] = lane.changed, lane.tone

    def mirrored(lane: Lane) -> Lane:
        jobs = lane.dispatch.timetable.rows["job"]
        plain = np.where(changed[jobs], MOVED, NORMAL if lane.dispatch.replayed else tone[jobs])
        return replace(lane, tone=np.where(lane.tone == NORMAL, plain, lane.tone))

    return tuple(mirrored(lane) if lane.reference else lane for lane in lanes)


def stop_marks(job_start: float | None, at: float, repair_end: float, kept: float) -> list[Mark]:
    """`kept` is the share of the work done since `job_start` that is still good."""
    marks = [Mark("repair", at, repair_end)]
    if job_start is not None:
        split = job_start + min(1.0, kept) * (at - job_start)
        marks += [Mark("kept", job_start, split), Mark("lost", split, at)]
    return [mark for mark in marks if mark.end - mark.start > 1e-9 * max(1.0, abs(mark.end))]


def marks_of(baseline: Timetable, row: int | None, at: float, repair_end: float, good_share: float) -> list[Mark]:
    """For a breakdown during a row, or with None between rows."""
    if row is None:
        return stop_marks(None, at, repair_end, 0)
    start, end = float(baseline.start[row]), float(baseline.end[row])
    return stop_marks(start, at, repair_end, good_share * (end - start) / max(at - start, 1e-300))
