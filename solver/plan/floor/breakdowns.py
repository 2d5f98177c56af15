"""Breakdowns on the floor: trying one, recording it, and taking it back. Times are on the clock."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.engine import figures
from solver.engine.building import restored
from solver.engine.hours import slack
from solver.engine.moves import moved_jobs
from solver.engine.recovery import Breakdown, Recovery, breakdown_at, with_good_pieces
from solver.engine.timetable import Timetable
from solver.model.calendar import Period
from solver.model.data import LARGEST, InputError
from solver.model.problem import Problem
from solver.model.schedule import Schedule
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, runnable_ids
from solver.plan.holding import held_for, open_rows, with_derived_times
from solver.plan.records import Choice, RecordedBreakdown


@dataclass(frozen=True, eq=False)
class Option:
    """One way to go on after a breakdown."""

    plan: Plan  # the one that it was made for, without its overtime
    choice: Choice
    recovery: Recovery
    overtime: tuple[Period, ...] = ()  # added to the broken machine's hours

    @property
    def overtime_length(self) -> float:
        spans = map(self.plan.calendar.span, self.overtime) if self.plan.calendar else ()
        return convert(sum(end - start for start, end in spans), "seconds", self.plan.time_unit)

    @property
    def changed_machines(self) -> list[int]:
        """The broken machine, and then the others on which anything changes."""
        old, new = self.recovery.baseline, self.recovery.adjusted
        changed = figures.changed_jobs(old, new)
        others = np.union1d(old.machine[changed], new.machine[changed]).tolist()
        return list(dict.fromkeys([self.recovery.breakdown.machine, *(each for each in others if each >= 0)]))


def breakdown_in(
    plan: Plan,
    at: float,
    repair: float | None = None,
    good_share: float | None = None,
    machine: int = 0,
    good_pieces: float | None = None,
    repaired: float | None = None,
) -> Breakdown:
    """A breakdown of the timetable in force, no earlier than what the plan already knows.

    `repair` is the machine's working time that the repair takes. Or else it is `repaired` at a time, which it keeps.
    """
    lane, place = plan.lanes[machine], ("breakdown time",)
    if not 0 <= at <= LARGEST:
        raise InputError(f"must be a time from the plan's start on, not {when(plan, at)}", place)
    if lane.unlimited:
        raise InputError(f"{lane.name} takes any number of jobs at once, and does not break down", ("machine",))
    if at < plan.now - slack(plan.now):
        what = "the last recorded breakdown" if plan.recorded else "the time that the plan starts from"
        raise InputError(f"{when(plan, at)} is before {what}, {when(plan, plan.now)}", place)
    until = lane.repair_end or 0.0
    if at < until - slack(until) and any(record.machine == lane.name for record in plan.recorded):
        cause = f"the machine is still being repaired then, until {when(plan, until)}"
        raise InputError(f"{cause}; if that takes longer, correct the recorded breakdown", place)
    if not len(lane):
        raise InputError(f"{lane.name or 'the plan'} has no jobs", ("jobs",))
    if lane.place_at(at) == len(lane):
        end = f"the end of {lane.name}'s work" if len(plan.lanes) > 1 else "the plan's end"
        raise InputError(f"{when(plan, at)} is not before {end}, {when(plan, lane.finish)}", place)
    breakdown = breakdown_at(plan.timetable, machine, at, repair, good_share)
    if repaired is not None:
        if not at - slack(at) <= repaired <= LARGEST:
            raise InputError(f"ends at {when(plan, repaired)}, before the machine stopped", ("repair time",))
        breakdown = breakdown._replace(repair_end=max(at, repaired), repair=None)
    return breakdown if good_pieces is None else with_good_pieces(plan.timetable, breakdown, good_pieces)


def when(owner: Plan | Problem, time: float) -> str:
    """A time on the clock, as a message names it."""
    if (clock := owner.clock) and np.isfinite(time):
        return f"{clock.minute(clock.instant(time)):%Y-%m-%d %H:%M}"
    return f"{time:g}"


def turning_late(option: Option) -> list[str]:
    """The orders that were on time and no longer are."""
    return figures.turning_late(option.recovery.baseline, option.recovery.adjusted)


def moves_of(option: Option) -> set[str]:
    return moved_jobs(option.recovery.baseline, option.recovery.adjusted)


def with_timetable(plan: Plan, timetable: Timetable, **changes: object) -> Plan:
    """With a timetable in force, and with its hours and its past."""
    problem = timetable.problem.replace(past=timetable.past)
    return plan.replace(problem=problem, schedule=timetable.schedule, held=held_for(problem, timetable), **changes)


def with_recorded(option: Option) -> Plan:
    """The plan that the option was made for, with the adjusted timetable in force."""
    plan, recovery, breakdown = option.plan, option.recovery, option.recovery.breakdown
    ahead = with_derived_times(plan.problem, in_force(plan), open_rows(recovery.baseline))
    record = RecordedBreakdown.parse(
        {
            "machine": plan.problem.names[breakdown.machine],
            "job": plan.ids[breakdown.job] if breakdown.running else None,
            **{name: getattr(breakdown, name) for name in ("at", "repair_end", "good_share", "good_pieces")},
            "recovery": option.choice,
            "match_up_at": recovery.match_up_at,
            "matched": recovery.matched,
            **{f"{part}_cost": float(cost) for part, cost in recovery.parts._asdict().items() if part != "completion"},
            "overtime": option.overtime,
            "past": plan.past,
            "ahead": ahead,
            "outcome": _digest(recovery.adjusted, [row.id for row in ahead]),
        }
    )
    return with_timetable(plan, recovery.adjusted, recorded=(*plan.recorded, record))


def _digest(timetable: Timetable, jobs: Sequence[str]) -> str:
    """Of where these jobs run, in which order and how fast. Their names play no part."""
    number = {job: index for index, job in enumerate(jobs)}
    lanes = (zip(lane.ids, lane.resource.round(6).tolist(), strict=True) for lane in timetable.lanes)
    facts = [[(number[job], resource) for job, resource in lane if job in number] for lane in lanes]
    return hashlib.sha256(repr(list(filter(None, facts))).encode()).hexdigest()[:16]


def last_recorded(plan: Plan) -> Option | None:
    """The last recorded breakdown, with the timetable in force as its outcome."""
    if not plan.recorded:
        return None
    record, adjusted = plan.recorded[-1], plan.timetable
    machine, baseline = plan.problem.machine_index(record.machine), record.baseline(plan.problem)
    if not len(lane := baseline.lanes[machine]):
        return None
    job = int(lane.jobs[min(lane.place_at(record.at), len(lane) - 1)])
    facts = record.job is not None, record.good_share, record.good_pieces
    breakdown = Breakdown(machine, record.at, record.repair_end, job, *facts)
    # A search or an edit since then may have changed the jobs that were to start as planned.
    error = convert(1, "seconds", plan.time_unit) + slack(record.match_up_at)
    later = baseline.start >= record.match_up_at - error
    matched = record.matched and bool(np.all(np.abs(adjusted.start[later] - baseline.start[later]) <= error))
    recovery = Recovery(baseline, adjusted, breakdown, record.match_up_at, matched, record.parts)
    return Option(plan, record.recovery, recovery, record.overtime)


def with_overtime(problem: Problem, machine: int, add: Sequence[Period] = (), remove: Sequence[Period] = ()) -> Problem:
    """With periods added to a machine's own hours, or taken from them and from the plan's."""
    if not (add or remove):
        return problem
    machines = list(problem.machines)
    kept = [period for period in machines[machine].extra if period not in remove]
    machines[machine] = machines[machine].replace(extra=[*kept, *add])
    calendar = problem.calendar
    if calendar and set(remove).intersection(calendar.extra):
        calendar = calendar.replace(extra=[period for period in calendar.extra if period not in remove])
    return problem.replace(machines=machines, calendar=calendar)


def without_last_recorded(plan: Plan) -> Plan:
    """As if the last breakdown had not been recorded. Edits made since then stay."""
    if not plan.recorded:
        raise InputError("No breakdown has been recorded.")
    record = plan.recorded[-1]
    problem = with_overtime(plan.problem, plan.problem.machine_index(record.machine), remove=record.overtime)
    problem = problem.replace(past=record.past)
    schedule = _schedule_without(plan, record, problem)
    if any(job.position for job in plan.jobs):
        problem = _with_pins_where_their_jobs_are(plan, problem, schedule)
    before = plan.replace(problem=problem, schedule=schedule, held=record.ahead, recorded=plan.recorded[:-1])
    return before.replace(held=held_for(problem, before.timetable))


def _schedule_without(plan: Plan, record: RecordedBreakdown, problem: Problem) -> Schedule:
    """What the recovery decided goes back. Once the scheduler or a replan has moved a job, only its speed-ups do."""
    before = restored(problem, record.ahead, record.past)
    old, present = before.schedule, in_force(plan)
    untouched = record.outcome in ("", _digest(plan.timetable, [row.id for row in record.ahead]))
    undone = set(old.sequence)
    if not untouched:
        undone = {
            row.id for row in record.ahead if (row.free or row.start) - row.service - row.buffer < record.match_up_at
        }
        undone |= {row.id for row in plan.started}

    def merged(field: str) -> dict[str, float]:
        theirs, ours = getattr(old, field), getattr(present, field)
        return {job: value for job in present.sequence if (value := (theirs if job in undone else ours).get(job))}

    machines = dict(zip(problem.names, problem.machines, strict=True))
    able = {job: name for job, name in old.machine.items() if machines[name].runs(plan.jobs[plan.index_of[job]])}
    machine = {**present.machine, **{job: name for job, name in able.items() if untouched or job == record.job}}
    services = {*present.services, *(job for job in old.services if job in undone)}
    services -= set(old.sequence) - set(old.services) if untouched else set()
    return Schedule(
        sequence=runnable_ids(problem, dict.fromkeys((old.sequence if untouched else ()) + present.sequence)),
        resource=merged("resource"),
        buffer=merged("buffer"),
        services=tuple(
            job
            for job in present.sequence
            if job in services and machines[machine.get(job, record.machine)].can_be_serviced
        ),
        machine=machine,
    )


def _with_pins_where_their_jobs_are(plan: Plan, problem: Problem, schedule: Schedule) -> Problem:
    """A job that was pinned after a recovery had moved it, or its neighbours, is pinned to the place it gets back."""
    places, counts = {}, dict[str | None, int]()
    for job in schedule.sequence:
        places[job] = counts[schedule.machine.get(job)] = counts.get(schedule.machine.get(job), 0) + 1
    if all(places[job] == place for lane in plan.lanes for place, job in enumerate(lane.ids, 1)):
        return problem
    return problem.replace(jobs=[job.replace(position=places[job.id]) if job.position else job for job in plan.jobs])
