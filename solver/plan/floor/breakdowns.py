"""Breakdowns on the floor: trying one, recording it, and taking it back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.model.calendar import Period
from solver.model.data import InputError
from solver.model.figures import differ
from solver.model.problem import Problem
from solver.model.recovery import Breakdown, Recovery, breakdown_at, with_good_pieces
from solver.model.shop import slack
from solver.model.timetable import Timetable, on_calendar_of
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.records import Choice, Progress, RecordedBreakdown
from solver.plan.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Option:
    """One way to go on after a breakdown."""

    plan: Plan  # the one that it was made for, with any overtime in its hours
    choice: Choice
    recovery: Recovery
    overtime: tuple[tuple[str, str], ...] = ()  # periods added to the calendar
    overtime_length: float = 0.0
    others: tuple[tuple[Timetable, Timetable], ...] = ()  # old and new, of each other machine that it changes

    @property
    def changed(self) -> tuple[tuple[Timetable, Timetable], ...]:
        """The old and the new timetable of the broken machine, and then of the others."""
        return ((self.recovery.baseline, self.recovery.adjusted), *self.others)


def breakdown_in(
    plan: Plan,
    at: float,
    repair: float | None = None,
    good_share: float | None = None,
    machine: int = 0,
    good_pieces: float | None = None,
) -> Breakdown:
    """A breakdown of the timetable in force, no earlier than what the plan already knows. Times are the machine's."""
    timetable = plan.timetables[machine]
    now = timetable.past.now
    if 0 <= at < now - slack(now):
        what = "the last recorded breakdown" if plan.recorded else "the time that the plan starts from"
        raise InputError(f"{when(timetable, at)} is before {what}, {when(timetable, now)}", ("breakdown time",))
    repaired = timetable.past.repair_end or 0.0
    if 0 <= at < repaired - slack(repaired) and any(record.machine == timetable.name for record in plan.recorded):
        cause = f"the machine is still being repaired then, until {when(timetable, repaired, ending=True)}"
        raise InputError(f"{cause}; if that takes longer, correct the recorded breakdown", ("breakdown time",))
    if not len(timetable):
        raise InputError(f"{timetable.name if plan.problem.is_cell else 'the plan'} has no jobs", ("jobs",))
    if at > 0 and timetable.row_at(at) == len(timetable):
        end = f"the end of {timetable.name}'s work" if plan.problem.is_cell else "the plan's end"
        cause = f"{when(timetable, at)} is not before {end}, {when(timetable, timetable.finish, ending=True)}"
        raise InputError(cause, ("breakdown time",))
    breakdown = breakdown_at(timetable, at, repair, good_share)
    return breakdown if good_pieces is None else with_good_pieces(timetable, breakdown, good_pieces)


def when(owner: Plan | Timetable, time: float, *, ending: bool = False) -> str:
    """A working time of the plan or of a machine, as a message names it."""
    if (clock := owner.clock) and np.isfinite(time):
        return f"{clock.minute(float(clock.stamps(time, ending=ending))):%Y-%m-%d %H:%M}"
    return f"{time:g}"


def advanced(timetable: Timetable, now: float) -> Timetable:
    """The timetable of a machine that has kept to it until now."""
    if now <= timetable.past.now:
        return timetable
    started = max(timetable.started, int(np.searchsorted(timetable.start, now - slack(now))))
    rows, services = timetable.rows.copy(), timetable.past.services
    if started < len(rows):
        row = rows[started]
        begins = float(row["start"] - row["service"])
        row["buffer"] = min(row["buffer"], max(0.0, begins - now))
        if row["service"] and begins < now:
            services, row["service"] = (*services, (begins, float(row["start"]))), 0.0
    past = timetable.past.replace(now=now, started=timetable.stored()[:started], services=services)
    return replace(timetable, rows=rows, past=past)


def timetables_after(option: Option) -> list[Timetable]:
    """Those of all machines, with the breakdown in their past."""
    plan, adjusted, breakdown = option.plan, option.recovery.adjusted, option.recovery.breakdown
    timetables = list(plan.timetables)
    for _, timetable in option.others:
        timetables[timetable.machine] = timetable
    timetables = [advanced(each, same_instant(plan.problem, breakdown, each.machine)) for each in timetables]
    # The interrupted job has started, unless it has gone to another machine.
    stays = adjusted.ids[breakdown.row : breakdown.row + 1] == option.recovery.baseline.ids[breakdown.row :][:1]
    started = adjusted.stored()[: max(adjusted.started, breakdown.row + (breakdown.running and stays))]
    repair_end = max(breakdown.repair_end, adjusted.past.repair_end or 0)
    past = adjusted.past.replace(now=breakdown.at, started=started, repair_end=repair_end)
    timetables[breakdown.machine] = replace(adjusted, past=past)
    return timetables


def turning_late(option: Option) -> list[str]:
    """The jobs, on any machine, that were on time and no longer are."""

    def late(timetables: Iterable[Timetable]) -> list[str]:
        return [job for each in timetables for job, over in zip(each.ids, each.lateness, strict=True) if over]

    olds, news = zip(*option.changed, strict=True)
    were_late = set(late(olds))
    return [job for job in late(news) if job not in were_late]


def same_instant(problem: Problem, breakdown: Breakdown, machine: int) -> float:
    """The time of a breakdown, in another machine's working time."""
    broken, other = problem.clocks[breakdown.machine], problem.clocks[machine]
    if not (broken and other) or broken is other:
        return breakdown.at
    return max(0.0, float(other.working_time(broken.stamps(breakdown.at))))


def with_timetables(plan: Plan, timetables: list[Timetable], **changes: object) -> Plan:
    """With these in force, each with its own past."""
    progress = [Progress.in_force(timetable) for timetable in timetables]
    return plan.replace(schedule=Schedule.of(*timetables), progress=progress, **changes)


def with_recorded(option: Option) -> Plan:
    """The plan that the option was made for, with the adjusted timetable in force."""
    plan, recovery, breakdown = option.plan, option.recovery, option.recovery.breakdown
    record = RecordedBreakdown.parse(
        {
            "at": breakdown.at,
            "repair_end": breakdown.repair_end,
            "job": recovery.baseline.ids[breakdown.row] if breakdown.running else None,
            "good_share": breakdown.good_share,
            "good_pieces": breakdown.good_pieces,
            "recovery": option.choice,
            "match_up_at": recovery.match_up_at,
            "matched": recovery.matched,
            **{f"{part}_cost": cost for part, cost in recovery.parts._asdict().items()},
            "overtime": option.overtime,
            "before": Progress.in_force(recovery.baseline),
            "others": [Progress.in_force(each) for each in plan.timetables if each.machine != breakdown.machine],
        }
    )
    return with_timetables(plan, timetables_after(option), recorded=(*plan.recorded, record))


def last_recorded(plan: Plan) -> Option | None:
    """The last recorded breakdown, with the timetables in force as its outcome."""
    if not plan.recorded:
        return None
    record = plan.recorded[-1]
    machine = plan.problem.machine_index(record.machine)
    olds = plan.on_the_clock(record.timetables)
    if not (baseline := olds[machine]):
        return None
    row = min(baseline.row_at(record.at), len(baseline) - 1)
    breakdown = Breakdown(
        record.at, record.repair_end, row, record.job is not None, record.good_share, machine, record.good_pieces
    )
    seconds = sum(end - start for start, end in map(plan.calendar.span, record.overtime)) if plan.calendar else 0
    adjusted = plan.timetables[machine]
    matched = record.matched and _holds_from(record.match_up_at, baseline, adjusted)
    recovery = Recovery(baseline, adjusted, breakdown, record.match_up_at, matched, record.parts)
    pairs = zip(olds, plan.timetables, strict=True)
    others = tuple((old, new) for old, new in pairs if old is not None and new.machine != machine and differ(old, new))
    length = convert(seconds, "seconds", plan.time_unit)
    return Option(plan, record.recovery, recovery, record.overtime, length, others)


def _holds_from(time: float, old: Timetable, new: Timetable) -> bool:
    """Whether the jobs that were to start from then on still do so as planned. A search or an edit may end that."""
    error, starts = convert(1, "seconds", old.time_unit) + slack(time), dict(zip(new.ids, new.start, strict=True))
    planned = zip(old.ids, old.start, strict=True)
    return all(abs(starts.get(job, np.inf) - start) <= error for job, start in planned if start >= time - error)


def with_overtime(problem: Problem, machine: int, add: Sequence[Period] = (), remove: Sequence[Period] = ()) -> Problem:
    """A machine by itself works the plan's hours. One of several has overtime of its own."""
    if not problem.calendar or not (add or remove):
        return problem
    calendar = problem.calendar.replace(extra=[p for p in problem.calendar.extra if p not in remove])
    machines = list(problem.machines)
    own = [period for period in machines[machine].extra if period not in remove]
    if problem.is_cell or machines[machine].has_own_hours:
        own += add
    else:
        calendar = calendar.replace(extra=[*calendar.extra, *add])
    machines[machine] = machines[machine].replace(extra=own)
    return problem.replace(calendar=calendar, machines=machines)


def without_last_recorded(plan: Plan) -> Plan:
    """As if the last breakdown had not been recorded. Edits made since then stay."""
    if not plan.recorded:
        raise InputError("No breakdown has been recorded.")
    record = plan.recorded[-1]
    problem = with_overtime(plan.problem, plan.problem.machine_index(record.machine), remove=record.overtime)
    before = [each.in_working_time(plan.problem) for each in record.timetables]
    if record.overtime:
        before[0] = on_calendar_of(problem, before[0])
    return plan.replace(
        problem=problem,
        schedule=_schedule_without(plan, record, before),
        progress=[Progress.in_force(each) for each in before],
        recorded=plan.recorded[:-1],
        previous=plan.previous,
    )


def _schedule_without(plan: Plan, record: RecordedBreakdown, before: list[Timetable]) -> Schedule:
    """What the recovery decided goes back. Once the scheduler or a replan has retimed a job, only its speed-ups do."""
    old, present = Schedule.of(*before), in_force(plan)
    stored = {row.id for progress in plan.progresses for row in progress.timetable}
    untouched = stored >= set(old.sequence)
    undone = set(old.sequence)
    if not untouched:
        begins = zip(before[0].ids, before[0].start - before[0].service - before[0].buffer, strict=True)
        undone = {job for job, begin in begins if begin < record.match_up_at}
        undone |= {row.id for row in plan.started}

    def merged(field: str) -> dict[str, float]:
        theirs, ours = getattr(old, field), getattr(present, field)
        return {job: value for job in present.sequence if (value := (theirs if job in undone else ours).get(job))}

    can_run = {job: name for job, name in old.machine.items() if plan.jobs[plan.index_of[job]].runs_on(name)}
    machine = {**present.machine, **{job: name for job, name in can_run.items() if untouched or job == record.job}}
    serviceable = {each.name for each in plan.machines if each.service}
    services = {*present.services, *(job for job in old.services if untouched or job in undone)}
    services -= set(old.sequence) - set(old.services) if untouched else set()
    return Schedule(
        sequence=tuple(dict.fromkeys((old.sequence if untouched else ()) + present.sequence)),
        resource=merged("resource"),
        buffer=merged("buffer"),
        services=tuple(j for j in present.sequence if j in services and machine.get(j, record.machine) in serviceable),
        machine=machine,
    )
