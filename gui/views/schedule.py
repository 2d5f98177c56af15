"""What there is to see of a plan: its dispatch list and its Gantt scene."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from gui.charts.gantt_scene import Flag, Mark, Scene, lane_of, marks_of, recovery_scene, scene_of
from gui.state.dispatch import Dispatch
from solver.model.recovery import Recovery
from solver.model.timetable import restored
from solver.plan.breakdowns import Option, last_recorded
from solver.plan.document import Plan


class View(NamedTuple):
    dispatch: Dispatch
    scene: Scene | None
    option: Option | None  # the recovery that it shows


def view_of(
    plan: Plan, trial: Option | None = None, on_time: Mapping[str, float] | None = None, changes: bool = True
) -> View:
    """A trial's adjusted schedule, or else the one in force; with `changes`, against the one before it."""
    marks = _recorded_marks(plan)
    if option := trial or (last_recorded(plan) if changes else None):
        recovery = option.recovery
        dispatch = Dispatch(recovery.adjusted, recovery.baseline, None if trial else on_time)
        earlier = marks[: len(option.plan.recorded) if trial else -1]
        return View(dispatch, recovery_scene(recovery, dispatch, [mark for each in earlier for mark in each]), option)
    old = plan.reference if changes else None
    dispatch = Dispatch(plan.timetable, old, on_time)
    if not plan.jobs:
        return View(dispatch, None, None)
    lane = lane_of("Now", dispatch, [mark for each in marks for mark in each])
    if plan.progress and plan.progress.repair_end and not plan.recorded:
        lane = replace(lane, marks=(Mark("repair", plan.now, plan.progress.repair_end),))
    lanes = [lane_of("Before", Dispatch(old)), lane] if old else [lane]
    return View(dispatch, scene_of(*lanes, flags=[Flag(plan.now, "Now", "now")] if old or plan.now else []), None)


def recovery_span(recovery: Recovery) -> tuple[float, float]:
    """The times to show: wide enough for the jobs around a recovery, and close enough to see the repair."""
    baseline, breakdown = recovery.baseline, recovery.breakdown
    first = min(float(baseline.start[breakdown.row]), breakdown.at)
    last = max(recovery.match_up_at, breakdown.repair_end)
    margin = 0.15 * (last - first) + 0.5 * float(baseline.end[breakdown.row] - first)
    return first - margin, last + margin


def _recorded_marks(plan: Plan) -> list[list[Mark]]:
    marks = []
    for record in plan.recorded:
        hit = restored(plan.problem, 0, [row for row in record.before.timetable if row.id == record.job])
        marks.append(marks_of(hit, 0 if len(hit) else None, record.at, record.repair_end, record.good_share))
    return marks
