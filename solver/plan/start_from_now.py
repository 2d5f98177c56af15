"""Bringing a plan up to what has really happened on the floor."""

from collections.abc import Collection
from typing import NamedTuple

from solver.model.data import LARGEST, InputError
from solver.model.failure import LEAST_CHANCE
from solver.model.problem import Job, Progress, ScheduledJob
from solver.model.shop import slack
from solver.plan.breakdowns import when
from solver.plan.document import Plan, Schedule
from solver.plan.editing import with_dates, with_pins_in_place


class FloorReport(NamedTuple):
    now: float
    done: Collection[str]
    running: str | None = None
    time_left: float = 0.0  # of the running job
    age: float | None = None  # by default it follows from the work done
    repair_left: float | None = None  # by default, what is left of the last recorded repair


def as_planned(plan: Plan, now: float) -> FloorReport:
    """The report that the floor would give if all had gone to plan."""
    timetable = plan.timetable
    row = timetable.row_at(now)
    if row < len(timetable) and (timetable.start[row] < now or row < len(plan.started)):
        left = float(timetable.end[row] - max(now, timetable.start[row]))
        return FloorReport(now, timetable.ids[:row], timetable.ids[row], left)
    return FloorReport(now, timetable.ids[:row])


def repair_left(plan: Plan, now: float) -> float:
    return max(0.0, ((plan.progress and plan.progress.repair_end) or 0.0) - now)


def age_after(plan: Plan, report: FloorReport) -> float:
    """The running time since the last repair or service, from the planned lengths of the work reported."""
    resets = [time for time in plan.shop.services.tolist() if time <= report.now]
    if plan.progress and plan.progress.repair_end is not None:
        resets.append(plan.progress.repair_end)
    began = plan.recorded[0].before.now if plan.recorded else plan.now
    since, age = (max(resets), 0.0) if resets and max(resets) >= began else (began, plan.machine.age)
    done, worked = set(report.done), 0.0
    for job, start, end in zip(plan.timetable.ids, plan.timetable.start, plan.timetable.end, strict=True):
        if job in done or job == report.running:
            worked += max(0.0, end - max(start, since) - (report.time_left if job == report.running else 0))
    return age + float(min(worked, max(0.0, report.now - since)))


def started_from_now(plan: Plan, report: FloorReport, known: Plan | None = None) -> Plan:
    """Without the finished jobs and the breakdowns before now, and with the running job first.

    With a calendar, its start moves to now. Without one, times keep their origin. If `plan` holds an import,
    `known` is the plan before it, whose times are the ones that the floor had.
    """
    _check(plan, report)
    plan = with_dates(plan)
    old, done = plan.timetable, set(report.done)
    stored = {row.id: row for row in old.stored()}
    floor_had = known.timetable.stored() if known else stored.values()
    ran = [job for job in old.ids if job in done] + [job for job in (report.running,) if job]
    families = [plan.machine.family, *(plan.jobs[plan.index_of[job]].family for job in ran)]
    age = age_after(plan, report) if report.age is None else report.age
    shift = report.now if plan.clock else 0.0
    now = report.now - shift
    repairing = repair_left(plan, report.now) if report.repair_left is None else report.repair_left
    repair_end = now + repairing if repairing > 0 else None
    if plan.breakdown and plan.breakdown.survival(age) < LEAST_CHANCE:
        cause = "is more than its failure law allows; type a lower age, or fit a law that has no upper limit"
        raise InputError(cause, ("machine's age",))

    rows = []
    if report.running:
        job, row = plan.jobs[plan.index_of[report.running]], stored[report.running]
        length = job.duration - job.compression_rate * row.resource
        work = max(report.time_left - plan.machine.wear_rate * age, report.time_left / 2)  # a repair removes wear
        left = work / length if plan.machine.resumes else max(1.0, work / length)
        start = repair_end or now
        rows.append(row.replace(start=start, end=start + report.time_left, setup=0, age=age, left=left))
    sequence = list(dict.fromkeys([row.id for row in rows] + [job for job in old.ids if job not in done]))
    resource = Schedule.of(old).resource
    fresh = plan.replace(
        calendar=plan.clock and plan.clock.calendar.replace(start=plan.clock.text(plan.clock.first_stamp(shift))),
        machine=plan.machine.replace(age=age, family=next(filter(None, reversed(families)), None)),
        jobs=_open_jobs(plan, done, report.running),
        schedule=Schedule(sequence=tuple(sequence), resource={j: resource[j] for j in sequence if j in resource}),
        progress=Progress(now=now, started=len(rows), timetable=tuple(rows), repair_end=repair_end)
        if now or rows or repair_end
        else None,
        previous=[_earlier(row, shift) for row in floor_had if row.id in stored and row.id not in done],
        recorded=(),
        typed={job: fields for job, fields in plan.typed.items() if job not in done},
    )
    return with_pins_in_place(fresh)


def _check(plan: Plan, report: FloorReport) -> None:
    if not plan.now - slack(plan.now) <= report.now <= LARGEST:
        raise InputError(f"cannot be before {when(plan, plan.now)}, which the plan has already reached", ("now",))
    for job in (*report.done, *filter(None, [report.running])):
        if job not in plan.index_of:
            raise InputError(f'"{job}" is not among the jobs', ("done",))
    if report.running in report.done:
        raise InputError(f'"{report.running}" cannot be both done and running', ("running",))
    if not 0 <= (report.repair_left or 0) <= LARGEST:
        raise InputError("cannot be negative", ("repair left",))
    if report.running and not 0 < report.time_left <= LARGEST:
        raise InputError("must be more than 0; tick the job as done if nothing is left", ("time left",))


def _earlier(row: ScheduledJob, shift: float) -> ScheduledJob:
    return row.replace(start=row.start - shift, end=row.end - shift)


def _open_jobs(plan: Plan, done: set[str], running: str | None) -> list[Job]:
    """Pins move up by the jobs that are done. One whose place has been used up is dropped."""
    jobs = []
    for job in plan.jobs:
        if job.id not in done:
            place = (job.position or 0) - len(done)
            keeps_pin = job.id != running and place > (running is not None)
            jobs.append(job.replace(position=place if keeps_pin else None) if job.position else job)
    return jobs
