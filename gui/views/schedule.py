"""What there is to see of a plan: its dispatch lists and its Gantt scene."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gui.charts.gantt_layout import Window, whole_window
from gui.charts.gantt_ripple import match_ups
from gui.charts.gantt_scene import DrawnLane, Flag, Mark, Scene, drawn_lane, scene_of, stop_marks
from gui.formats import machine_label
from gui.tables.dispatch import Dispatch, dispatches_of
from gui.tables.standing import Chances, Standing
from solver.engine.figures import differ
from solver.engine.timetable import Timetable
from solver.model.flow import machines_in_flow
from solver.plan.assessment import Assessment
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option
from solver.plan.floor.issuing import floor_has_baseline
from solver.plan.floor.recording import last_recorded
from solver.plan.reasons import main_reason
from solver.plan.records import RecordedBreakdown


class View(NamedTuple):
    dispatches: tuple[Dispatch, ...]  # one for each machine on show
    scene: Scene | None
    option: Option | None  # the recovery that it shows

    @property
    def standing(self) -> Standing:
        return self.dispatches[0].standing

    def of_machine(self, machine: int | None) -> "View":
        """None stands for all."""
        if machine is None or not (own := [each for each in self.dispatches if each.lane.machine == machine]):
            return self
        if scene := self.scene:
            broken = self.option is not None and self.option.recovery.breakdown.machine == machine
            flags = tuple(flag for flag in scene.flags if broken or flag.kind not in ("matched", "unmatched"))
            scene = replace(scene, lanes=tuple(lane for lane in scene.lanes if lane.machine == machine), flags=flags)
        return View(tuple(own), scene, self.option)


def view_of(
    plan: Plan,
    trial: Option | None = None,
    assessment: Assessment | None = None,
    changes: bool = True,
    recovery: bool = False,
) -> View:
    """A trial's adjusted schedule, or else the one in force; with `changes`, against the one that the floor has.

    With `recovery`, it is against the one before the last recorded breakdown, whatever was issued.
    """
    option = trial or (last_recorded(plan) if recovery or (changes and floor_has_baseline(plan)) else None)
    plan = trial.plan if trial else plan
    timetable, old = plan.timetable, None
    if option:
        timetable, old = option.recovery.adjusted, option.recovery.baseline
    elif changes and plan.reference and differ(plan.reference, timetable):
        old = plan.reference
    chances = None
    if plan.problem.is_uncertain and not trial and not (assessment and assessment.refusal):
        chances = Chances(assessment.on_time, assessment.safe_end) if assessment else Chances()
    dispatches = dispatches_of(Standing(timetable, old, chances, main_reason))
    if not plan.jobs:
        return View(dispatches, None, None)
    flags = _flags(option) if option else _start_flags(plan, old)
    scene = scene_of(*_lanes(plan, dispatches, option, bool(trial)), flags=flags)
    if option and len(plan.machines) > 1:
        scene = replace(scene, match_ups=match_ups(option.recovery))
    return View(dispatches, scene, option)


def steady_standing(view: View, latest: Assessment | None) -> Standing:
    """The view's, but with the last chances until its own are in, so that a list does not reshuffle twice."""
    standing = view.standing
    if not (latest and standing.replayed and not standing.safe_end):
        return standing
    return Standing(standing.timetable, None, Chances(latest.on_time, latest.safe_end), main_reason)


def _lanes(plan: Plan, dispatches: tuple[Dispatch, ...], option: Option | None, trial: bool) -> list[DrawnLane]:
    """Each machine's lane, under that of the old timetable if anything on it has changed."""
    standing, old, lanes = dispatches[0].standing, dispatches[0].standing.old, []
    records = plan.recorded[:-1] if option and not trial else plan.recorded
    broken = option.recovery.breakdown.machine if option else None
    touched = set() if old is None else {broken, *old.machine[standing.retimed].tolist()}
    before, title = None if old is None else Standing(old), "Issued" if plan.issued and not option else "Old"
    for machine in machines_in_flow(plan.problem):
        dispatch = dispatches[machine]
        own = (record for record in records if record.machine == dispatch.lane.name)
        earlier = [
            *(mark for record in own for mark in _recorded_marks(plan, record)),
            *_repair_under_way(plan, machine),
        ]
        if before and (machine in touched or dispatch.retimed.any()):
            lanes.append(drawn_lane(title, Dispatch(before, machine), earlier if option else (), reference=True))
        marks = earlier + (_marks(option) if option and machine == broken else [])
        lanes.append(drawn_lane("New", dispatch, marks, slides=option is not None))
    return lanes


def _start_flags(plan: Plan, old: Timetable | None) -> list[Flag]:
    """Where some of the chart lies before the time that the plan has reached."""
    behind = plan.now > 0 or (old is not None and old.start.min() < 0)
    return [Flag(plan.now, "Planned from here", "start") if plan.clock else Flag(plan.now, "Now", "now")] * bool(behind)


def _flags(option: Option) -> list[Flag]:
    recovery, name = option.recovery, machine_label(option.plan.problem, option.recovery.breakdown.machine)
    stop = Flag(recovery.breakdown.at, f"{name:.30} stops" if name else "Breakdown", "breakdown")
    if recovery.matched:
        return [stop, Flag(recovery.match_up_at, "Back on plan", "matched")]
    return [stop, Flag(recovery.match_up_at, "Never catches up", "unmatched")]


def _marks(option: Option) -> list[Mark]:
    baseline, stop = option.recovery.baseline, option.recovery.breakdown
    hours, kept = baseline.problem.machine_hours[stop.machine], stop.good_share * float(baseline.length[stop.job])
    return stop_marks(hours, stop.at, stop.repair_end, float(baseline.start[stop.job]) if stop.running else None, kept)


def _recorded_marks(plan: Plan, record: RecordedBreakdown) -> list[Mark]:
    hours = plan.problem.machine_hours[plan.problem.machine_index(record.machine)]
    hit = next((row for row in (*record.past.started, *record.ahead) if row.id == record.job), None)
    start, kept = (hit.start, record.good_share * hit.length) if hit else (None, 0.0)
    return stop_marks(hours, record.at, record.repair_end, start, kept)


def _repair_under_way(plan: Plan, machine: int) -> list[Mark]:
    """One that a start from now has left, and that no record tells of."""
    past = plan.recorded[0].past if plan.recorded else plan.past
    end = past.repairs.get(plan.problem.names[machine], past.now)
    return [Mark("repair", past.now, end)] if end > past.now else []


def close_up(view: View) -> Window:
    """Close enough to see the repair, and wide enough for the jobs that it moves."""
    assert view.scene and view.option
    recovery, scale, whole = view.option.recovery, view.scene.scale, whole_window(view.scene)
    baseline, stop = recovery.baseline, recovery.breakdown
    arriving = np.concatenate([dispatch.lane.end[list(dispatch.arrivals)] for dispatch in view.dispatches])
    first = min(float(baseline.start[stop.job]), stop.at)
    last = max(recovery.match_up_at, stop.repair_end, *arriving.tolist())
    left, right, planned_end = scale.x([first, last, baseline.end[stop.job]]).tolist()
    margin = 0.15 * (right - left) + 0.5 * (planned_end - left)
    return Window(max(whole.left, left - margin), min(whole.right, right + margin))
