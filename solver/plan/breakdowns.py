"""Breakdowns on the floor: trying one, recording it, and taking it back."""

from dataclasses import dataclass, replace

import numpy as np

from solver.model.data import InputError
from solver.model.problem import Progress
from solver.model.recovery import Breakdown, Recovery, breakdown_at
from solver.model.shop import slack
from solver.model.timetable import Timetable
from solver.model.units import convert
from solver.plan.document import Choice, Plan, RecordedBreakdown, Schedule

_COST_PARTS = ("off_plan", "resource", "late", "overtime")


@dataclass(frozen=True, eq=False)
class Option:
    """One way to go on after a breakdown."""

    choice: Choice
    recovery: Recovery
    overtime: tuple[tuple[str, str], ...] = ()  # periods added to the calendar
    overtime_length: float = 0.0


def breakdown_in(plan: Plan, at: float, repair: float | None = None, good_share: float | None = None) -> Breakdown:
    """A breakdown of the timetable in force, no earlier than what the plan already knows."""
    if 0 <= at < plan.now - slack(plan.now):
        what = "the last recorded breakdown" if plan.recorded else "the time that the plan starts from"
        raise InputError(f"{when(plan, at)} is before {what}, {when(plan, plan.now)}", ("breakdown time",))
    if plan.recorded and 0 <= at < (repaired := plan.recorded[-1].repair_end) - slack(repaired):
        cause = f"the machine is still being repaired then, until {when(plan, repaired, ending=True)}"
        raise InputError(f"{cause}; if that takes longer, correct the recorded breakdown", ("breakdown time",))
    if not plan.jobs:
        raise InputError("the plan has no jobs", ("jobs",))
    if at > 0 and plan.timetable.row_at(at) == len(plan.jobs):
        cause = f"{when(plan, at)} is not before the plan's end, {when(plan, plan.timetable.finish, ending=True)}"
        raise InputError(cause, ("breakdown time",))
    return breakdown_at(plan.timetable, at, repair, good_share)


def when(plan: Plan, time: float, *, ending: bool = False) -> str:
    """A working time, as a message names it."""
    if plan.clock and np.isfinite(time):
        return f"{plan.clock.minute(float(plan.clock.stamps(time, ending=ending))):%Y-%m-%d %H:%M}"
    return f"{time:g}"


def with_recorded(option: Option) -> Plan:
    """The plan that the option was made for, with the adjusted timetable in force."""
    recovery = option.recovery
    plan, breakdown = recovery.baseline.problem, recovery.breakdown
    assert isinstance(plan, Plan)
    before = (plan.progress or Progress(now=0)).replace(timetable=recovery.baseline.stored())
    progress = Progress(
        now=breakdown.at,
        started=max(before.started, breakdown.row + breakdown.running),
        timetable=recovery.adjusted.stored(),
        repair_end=max(breakdown.repair_end, before.repair_end or 0),
    )
    record = RecordedBreakdown(
        at=breakdown.at,
        repair_end=breakdown.repair_end,
        job=recovery.baseline.ids[breakdown.row] if breakdown.running else None,
        good_share=breakdown.good_share,
        recovery=option.choice,
        match_up_at=recovery.match_up_at,
        matched=recovery.matched,
        off_plan_cost=recovery.off_plan_cost,
        resource_cost=recovery.resource_cost,
        late_cost=recovery.late_cost,
        overtime_cost=recovery.overtime_cost,
        overtime=option.overtime,
        before=before,
    )
    return plan.replace(progress=progress, schedule=Schedule.of(recovery.adjusted), recorded=(*plan.recorded, record))


def last_recorded(plan: Plan) -> Option | None:
    """The last recorded breakdown, with the timetable in force as its outcome."""
    if not plan.recorded or not (baseline := plan.reference):
        return None
    record = plan.recorded[-1]
    row = min(baseline.row_at(record.at), len(baseline) - 1)
    breakdown = Breakdown(record.at, record.repair_end, row, record.job is not None, record.good_share)
    figures = record.model_dump(include={"match_up_at", "matched"} | {f"{part}_cost" for part in _COST_PARTS})
    seconds = sum(end - start for start, end in map(plan.calendar.span, record.overtime)) if plan.calendar else 0
    recovery = Recovery(baseline, plan.timetable, breakdown, **figures)
    return Option(record.recovery, recovery, record.overtime, convert(seconds, "seconds", plan.time_unit))


def without_last_recorded(plan: Plan) -> Plan:
    """As if the last breakdown had not been recorded. Edits made since then stay."""
    if not plan.recorded or not (before := plan.reference):
        raise InputError("No breakdown has been recorded.")
    record = plan.recorded[-1]
    calendar = plan.calendar and plan.calendar.replace(
        extra=[p for p in plan.calendar.extra if p not in record.overtime]
    )
    earlier = plan.replace(calendar=calendar, recorded=plan.recorded[:-1], progress=None)
    rows = on_calendar_of(earlier, before).stored() if record.overtime else before.stored()
    schedule, now = Schedule.of(before), Schedule.of(plan.timetable)
    if plan.progress and len(plan.progress.timetable) == len(record.before.timetable):
        schedule = schedule.replace(sequence=tuple(dict.fromkeys(schedule.sequence + now.sequence)))
    else:  # it has been edited or replanned since, so only the recovery's own speed-ups are taken back
        recovered = {job for job, start in zip(before.ids, before.start, strict=True) if start < record.match_up_at}
        amounts = {job: (schedule if job in recovered else now).resource.get(job) for job in now.sequence}
        schedule = now.replace(resource={job: amount for job, amount in amounts.items() if amount})
        rows = rows[: record.before.started]
    untouched = not (record.before.now or record.before.started or earlier.recorded)
    return earlier.replace(schedule=schedule, progress=None if untouched else record.before.replace(timetable=rows))


def on_calendar_of(plan: Plan, timetable: Timetable) -> Timetable:
    """The same times on the wall clock, for a plan with the same jobs and other working hours."""
    rows, old, new = timetable.rows.copy(), timetable.problem.clock, plan.clock
    if old and new:
        for name, ending in (("start", False), ("end", True)):
            moved = new.working_time(old.stamps(rows[name], ending=ending))
            # An instant has only microseconds; what does not move keeps every digit.
            rows[name] = np.where(
                np.abs(moved - rows[name]) > convert(0.01, "seconds", plan.time_unit), moved, rows[name]
            )
        rows["start"][1:] = np.maximum(rows["start"][1:], rows["end"][:-1])
    return replace(timetable, problem=plan, shop=plan.shop, rows=rows)
