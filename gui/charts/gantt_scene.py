"""What a Gantt shows, as plain values: built from timetables, and drawn on screen and paper alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from gui.charts.time_scale import TimeScale
from gui.state.dispatch import Dispatch
from solver.model.recovery import Recovery
from solver.model.timetable import Timetable

#: What a bar's colour says.
NORMAL, MOVED, AT_RISK, LATE = range(4)


class Mark(NamedTuple):
    """Time on the machine that is no job."""

    kind: Literal["lost", "kept", "repair"]
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Lane:
    """Times are working times. While a recovery is animated, they differ from those of `dispatch`."""

    title: str
    dispatch: Dispatch
    start: np.ndarray
    end: np.ndarray
    tone: np.ndarray
    marks: tuple[Mark, ...] = ()

    @property
    def stretch(self) -> np.ndarray:
        """Each bar's length, against that in the timetable."""
        timetable = self.dispatch.timetable
        return (self.end - self.start) / np.maximum(timetable.end - timetable.start, 1e-300)


class Flag(NamedTuple):
    time: float
    text: str
    kind: Literal["breakdown", "matched", "unmatched", "now"]


@dataclass(frozen=True, eq=False)
class Scene:
    scale: TimeScale
    lanes: tuple[Lane, ...]
    first: float
    last: float
    flags: tuple[Flag, ...] = ()


def lane_of(title: str, dispatch: Dispatch, marks: Sequence[Mark] = ()) -> Lane:
    changed = dispatch.changes.changed if dispatch.changes else False
    tones = np.select([dispatch.likely_late, dispatch.at_risk, changed], [LATE, AT_RISK, MOVED], NORMAL)
    return Lane(title, dispatch, dispatch.timetable.start, dispatch.timetable.end, tones, tuple(marks))


def scene_of(*lanes: Lane, flags: Sequence[Flag] = ()) -> Scene:
    problem = lanes[-1].dispatch.timetable.problem
    starts = [problem.now, *(lane.start[0] for lane in lanes if len(lane.start))]
    first = float(min(*starts, *(mark.start for lane in lanes for mark in lane.marks), np.inf))
    last = float(max(first + 1e-6, *(lane.end.max(initial=0) for lane in lanes), *(flag.time for flag in flags)))
    return Scene(TimeScale(problem, first, last), lanes, first, last, tuple(flags))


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


def recovery_scene(recovery: Recovery, adjusted: Dispatch, earlier: Sequence[Mark] = ()) -> Scene:
    """The baseline above the adjusted schedule. `earlier` are the marks of breakdowns before this one."""
    at, repair_end, row, running, good_share, _ = recovery.breakdown
    marks = marks_of(recovery.baseline, row if running else None, at, repair_end, good_share)
    if recovery.matched:
        ending = Flag(recovery.match_up_at, "Back on plan", "matched")
    else:
        ending = Flag(recovery.adjusted.finish, "Never catches up", "unmatched")
    return scene_of(
        lane_of("Baseline", Dispatch(recovery.baseline), earlier),
        lane_of("Adjusted", adjusted, [*earlier, *marks]),
        flags=[Flag(at, "Breakdown", "breakdown"), ending],
    )


def frame_of(scene: Scene, recovery: Recovery, progress: float) -> Scene:
    """A moment of a recovery scene's animation.

    First the work is lost, then the repair pushes the jobs aside, and then they shrink and slide
    until they meet the baseline.
    """
    if progress >= 1:
        return scene
    losing, repairing, catching_up = (_eased(progress, *phase) for phase in ((0, 0.12), (0.15, 0.45), (0.52, 0.95)))
    baseline, lane = scene.lanes
    breakdown, moved = recovery.breakdown, lane.dispatch.changes
    assert moved
    known = moved.old_row >= 0
    start, end = np.where(known, moved.old_start, lane.start), np.where(known, moved.old_end, lane.end)
    hit, waiting = moved.old_row == breakdown.row, moved.old_row >= breakdown.row
    start = start + hit * breakdown.good_share * (end - start)
    restart = float(start[hit][0]) if hit.any() else breakdown.at
    push = (
        max(0.0, breakdown.at - restart) * losing
        + max(0.0, breakdown.repair_end - max(breakdown.at, restart)) * repairing
    )
    start, end = start + push * waiting, end + push * waiting

    def grown(mark: Mark) -> Mark:
        share = 1.0 if mark in baseline.marks or mark.kind == "kept" else repairing if mark.kind == "repair" else losing
        return mark._replace(end=mark.start + share * (mark.end - mark.start))

    lane = replace(
        lane,
        start=start + catching_up * (lane.start - start),
        end=end + catching_up * (lane.end - end),
        tone=lane.tone if catching_up > 0.6 else np.where(waiting & (push > 0), MOVED, NORMAL),
        marks=tuple(map(grown, lane.marks)),
    )
    return replace(scene, lanes=(baseline, lane), flags=scene.flags[: 1 + (catching_up >= 1)])


def _eased(progress: float, begin: float, end: float) -> float:
    share = min(max((progress - begin) / (end - begin), 0.0), 1.0)
    return share * share * (3 - 2 * share)
