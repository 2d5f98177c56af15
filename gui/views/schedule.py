"""What there is to see of a plan: its dispatch lists and its Gantt scene."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gui.charts.gantt_layout import Window, whole_window
from gui.charts.gantt_scene import Flag, Lane, Mark, Scene, lane_of, marks_of, scene_of
from gui.tables.dispatch import Chances, Dispatch
from solver.model.figures import differ
from solver.model.timetable import Timetable, restored
from solver.plan.assessment import Assessment
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option, last_recorded
from solver.plan.floor.issuing import floor_has_baseline, timetables_known
from solver.plan.operations import out_of_order


class View(NamedTuple):
    dispatches: tuple[Dispatch, ...]  # one for each machine on show
    scene: Scene | None
    option: Option | None  # the recovery that it shows

    @property
    def timetables(self) -> list[Timetable]:
        return [dispatch.timetable for dispatch in self.dispatches]

    def of_machine(self, machine: int | None) -> "View":
        """None stands for all."""
        if machine is None or not (own := [each for each in self.dispatches if each.timetable.machine == machine]):
            return self
        if scene := self.scene:
            lanes = tuple(lane for lane in scene.lanes if lane.machine == machine)
            flags = tuple(flag for flag in scene.flags if flag.machine == machine or not flag.kind.endswith("matched"))
            scene = replace(scene, lanes=lanes, flags=flags)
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
    timetables = list(plan.timetables)
    if option:
        olds = [old for old, _ in option.changed]
        for _, new in option.changed:
            timetables[new.machine] = new
    else:
        olds = timetables_known(plan) if changes and any(plan.references) else []
        olds = olds if any(map(differ, olds, timetables)) else []
    chances = None
    if plan.problem.can_fail and not trial and not (assessment and assessment.refusal):
        chances = Chances(assessment.on_time, assessment.safe_end) if assessment else Chances()
    dispatches = dispatches_of(timetables, olds, chances)
    if not plan.jobs:
        return View(dispatches, None, None)
    marks = [_recorded_marks(plan, index) for index in range(len(plan.recorded) - bool(option and not trial))]
    lanes = [lane for dispatch in dispatches for lane in _lanes(plan, dispatch, marks, option)]
    flags = _flags(option) if option else _start_flags(plan, olds)
    return View(dispatches, scene_of(*lanes, flags=flags), option)


def dispatches_of(
    timetables: Sequence[Timetable], olds: Sequence[Timetable] = (), chances: Chances | None = None
) -> tuple[Dispatch, ...]:
    too_early = out_of_order(timetables)
    return tuple(Dispatch(timetable, olds, chances, too_early) for timetable in timetables)


def _lanes(plan: Plan, dispatch: Dispatch, recorded: list[tuple[int, list[Mark]]], option: Option | None) -> list[Lane]:
    """A machine's lane, under that of its old timetable if there is one to see."""
    timetable, old = dispatch.timetable, dispatch.old
    earlier = [mark for machine, marks in recorded if machine == timetable.machine for mark in marks]
    earlier += _repair_under_way(plan, timetable.machine)
    marks, broken = earlier, option is not None and option.recovery.breakdown.machine == timetable.machine
    if option and broken:
        at, repair_end, row, running, good_share, *_ = option.recovery.breakdown
        marks = earlier + marks_of(option.recovery.baseline, row if running else None, at, repair_end, good_share)
    before, after = ("Old", "New") if plan.problem.is_cell or not option else ("Baseline", "Adjusted")
    before = "Issued" if plan.issued and not option else before
    lane = lane_of(after, dispatch, marks, slides=option is not None)
    if old is None or (plan.problem.is_cell and not broken and not differ(old, timetable)):
        return [lane]
    return [lane_of(before, Dispatch(old), earlier if option else (), reference=True), lane]


def _start_flags(plan: Plan, olds: Sequence[Timetable]) -> list[Flag]:
    """Where some of the chart lies before the time that the plan has reached."""
    behind = plan.now > 0 or any(len(old) and old.start[0] < 0 for old in olds)
    return [Flag(plan.now, "Planned from here", "start") if plan.clock else Flag(plan.now, "Now", "now")] * bool(behind)


def _flags(option: Option) -> list[Flag]:
    recovery, machine = option.recovery, option.recovery.breakdown.machine
    stop = f"{recovery.baseline.name:.30} stops" if option.plan.problem.is_cell else "Breakdown"
    if recovery.matched:
        ending = Flag(recovery.match_up_at, "Back on plan", "matched", machine)
    else:
        ending = Flag(recovery.adjusted.finish, "Never catches up", "unmatched", machine)
    return [Flag(recovery.breakdown.at, stop, "breakdown", machine), ending]


def _recorded_marks(plan: Plan, index: int) -> tuple[int, list[Mark]]:
    record = plan.recorded[index]
    machine = plan.problem.machine_index(record.machine)
    hit = restored(plan.problem, machine, [row for row in record.before.timetable if row.id == record.job])
    return machine, marks_of(hit, 0 if len(hit) else None, record.at, record.repair_end, record.good_share)


def _repair_under_way(plan: Plan, machine: int) -> list[Mark]:
    """One that a start from now has left, and that no record tells of."""
    past = plan.problem.past_of(machine)
    if plan.recorded:
        past = next((each.past for each in plan.recorded[0].timetables if each.machine == past.machine), past)
    return [Mark("repair", past.now, past.repair_end)] if past.repair_end and past.repair_end > past.now else []


def close_up(view: View) -> Window:
    """Close enough to see the repair, and wide enough for the jobs around it and those that change machines."""
    assert view.scene and view.option
    recovery, scale, whole = view.option.recovery, view.scene.scale, whole_window(view.scene)
    baseline, breakdown = recovery.baseline, recovery.breakdown
    first = min(float(baseline.start[breakdown.row]), breakdown.at)
    last = max(recovery.match_up_at, breakdown.repair_end)
    margin = 0.15 * (last - first) + 0.5 * float(baseline.end[breakdown.row] - first)
    left = float(scale.x(first - margin, breakdown.machine))
    right = float(scale.x(last + margin, breakdown.machine, ending=True))
    for dispatch in view.dispatches:
        ends = scale.x(dispatch.timetable.end[list(dispatch.arrivals)], dispatch.timetable.machine, ending=True)
        right = max([right, *(ends + 0.05 * (ends - left)).tolist()])
    return Window(max(whole.left, left), min(whole.right, right))
