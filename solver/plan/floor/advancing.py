"""Bringing a plan up to what has really happened on the floor."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from solver.model.data import LARGEST, InputError
from solver.model.failure import LEAST_CHANCE
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.past import Past, ScheduledJob
from solver.model.shop import slack
from solver.model.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, with_pins_in_place
from solver.plan.edits.editing import with_dates
from solver.plan.floor.breakdowns import when
from solver.plan.records import Progress
from solver.plan.schedule import Schedule


class FloorReport(NamedTuple):
    """Of one machine."""

    now: float  # in the plan's working time
    done: Collection[str]
    running: str | None = None
    time_left: float = 0.0  # of the running job
    age: float | None = None  # by default it follows from the work done
    repair_left: float | None = None  # by default, what is left of the last recorded repair
    machine: int = 0


def as_planned(plan: Plan, now: float, machine: int = 0) -> FloorReport:
    """The report that the floor would give if all had gone to plan."""
    timetable, own = plan.timetables[machine], plan.problem.machine_time(machine, now)
    row = timetable.row_at(own)
    if row < len(timetable) and (timetable.start[row] < own or row < timetable.started):
        left = float(timetable.end[row] - max(own, timetable.start[row]))
        return FloorReport(now, timetable.ids[:row], timetable.ids[row], left, machine=machine)
    return FloorReport(now, timetable.ids[:row], machine=machine)


def time_left(plan: Plan, job: str, now: float, machine: int = 0) -> float:
    """Of a job that a machine is running. If it was not planned to run there now, nothing is known of its progress."""
    timetable, own = plan.timetables[machine], plan.problem.machine_time(machine, now)
    if job not in timetable.ids:
        return float(timetable.shop.jobs["duration"][plan.index_of[job]])
    start, end = (float(times[timetable.ids.index(job)]) for times in (timetable.start, timetable.end))
    return end - own if start < own < end else end - start


def repair_left(plan: Plan, now: float, machine: int = 0) -> float:
    return max(0.0, (plan.problem.past_of(machine).repair_end or 0.0) - plan.problem.machine_time(machine, now))


def age_after(plan: Plan, report: FloorReport) -> float:
    """The running time since the last repair or service, from the planned lengths of the work reported."""
    timetable, now = plan.timetables[report.machine], plan.problem.machine_time(report.machine, report.now)
    ran = {*report.done, report.running}
    rows = [row for job, row in zip(timetable.ids, timetable.rows, strict=True) if job in ran]
    resets = [time for time in timetable.shop.stops.tolist() if time <= now]
    resets += [float(row["start"]) for row in rows if row["service"]] + [end for _, end in timetable.past.services]
    resets += [] if timetable.past.repair_end is None else [timetable.past.repair_end]
    earlier = (each for record in plan.recorded[:1] for each in record.timetables if each.machine == timetable.name)
    began = next((each.now for each in earlier), timetable.past.now)
    since, age = (max(resets), 0.0) if resets and max(resets) >= began else (began, plan.machines[report.machine].age)
    worked = 0.0
    for row in rows:
        left = report.time_left if plan.ids[row["job"]] == report.running else 0
        worked += max(0.0, row["end"] - max(row["start"], since) - left)
    return age + float(min(worked, max(0.0, now - since)))


def started_from_now(plan: Plan, reports: FloorReport | Sequence[FloorReport], known: Plan | None = None) -> Plan:
    """Without the finished jobs and the breakdowns before now, and with each machine's running job first.

    With a calendar, its start moves to now. Without one, times keep their origin. If `plan` holds an import,
    `known` is the plan before it, whose times are the ones that the floor had. A machine without a report
    has kept to plan.
    """
    given = {report.machine: report for report in ([reports] if isinstance(reports, FloorReport) else reports)}
    now = next(iter(given.values())).now
    every = [given.get(machine) or as_planned(plan, now, machine) for machine in range(len(plan.machines))]
    _check(plan, every)
    plan = with_dates(plan)
    done = {job for report in every for job in report.done}
    start = plan.clock.text(plan.clock.first_stamp(now)) if plan.clock else None
    shifts = [
        clock.time_of(start) if clock and start and clock is not plan.clock else now * bool(start)
        for clock in plan.problem.clocks
    ]
    machines, pasts = zip(*(_machine_now(plan, r, shifts[r.machine]) for r in every), strict=True)
    running = {past.started[0].id: past.machine for past in pasts if past.started}
    fresh = plan.replace(
        calendar=plan.calendar and plan.calendar.replace(start=start),
        machines=machines,
        jobs=_open_jobs(plan, done, running),
        schedule=_schedule_left(plan, done, running, now),
        progress=[Progress.of(past, ()) for past in pasts],
        previous=[
            Progress(machine=each.name, now=0, timetable=rows)
            for each in (filter(None, plan.references) if plan.issued else (known or plan).timetables)
            if each.name in plan.problem.names
            and (rows := _earlier(each, set(plan.ids) - done, shifts[plan.problem.machine_index(each.name)]))
        ],
        recorded=(),
        typed={job: fields for job, fields in plan.typed.items() if job not in done},
    )
    return with_pins_in_place(fresh)


def _machine_now(plan: Plan, report: FloorReport, shift: float) -> tuple[Machine, Past]:
    """`shift` is where the machine's working time will begin."""
    machine, old = plan.machines[report.machine], plan.timetables[report.machine]
    done = set(report.done)
    ran = [job for job in old.ids if job in done] + [job for job in (report.running,) if job]
    families = [machine.family, *(plan.jobs[plan.index_of[job]].family for job in ran)]
    age = age_after(plan, report) if report.age is None else report.age
    if machine.breakdown and machine.breakdown.survival(age) < LEAST_CHANCE:
        cause = "is more than its failure law allows; type a lower age, or fit a law that has no upper limit"
        raise InputError(cause, (f"{machine.name if plan.problem.is_cell else 'machine'}'s age",))
    now = 0.0 if plan.clock else report.now - shift
    repairing = repair_left(plan, report.now, report.machine) if report.repair_left is None else report.repair_left
    repair_end = now + repairing if repairing > 0 else None
    rows = []
    if report.running:
        job, planned = old.shop.jobs[plan.index_of[report.running]], plan.timetable_of(report.running)
        resource = float(planned.resource[planned.ids.index(report.running)])
        length = float(job["duration"] - job["compression_rate"] * resource)
        work = max(report.time_left - machine.wear_rate * age, report.time_left / 2)  # a repair removes wear
        left = work / length if machine.resumes else max(1.0, work / length)
        start = repair_end or now
        end = start + report.time_left
        rows.append(ScheduledJob(id=report.running, start=start, end=end, resource=resource, age=age, left=left))
    past = Past(machine=machine.name, now=now, started=tuple(rows), repair_end=repair_end)
    return machine.replace(age=age, family=next(filter(None, reversed(families)), None)), past


def _schedule_left(plan: Plan, done: set[str], running: dict[str, str], now: float) -> Schedule:
    """The buffer before a machine's next job shrinks by what has gone by of it."""
    old, gone = in_force(plan), done | running.keys()
    buffer = {job: length for job, length in old.buffer.items() if job not in gone}
    for timetable in plan.timetables:
        row = next((row for row, job in enumerate(timetable.ids) if job not in gone), None)
        if row is not None and timetable.ids[row] in buffer and timetable.name not in running.values():
            begins = float(timetable.start[row] - timetable.service[row])
            left = begins - plan.problem.machine_time(timetable.machine, now)
            buffer[timetable.ids[row]] = min(buffer[timetable.ids[row]], max(0.0, left))
    machine = {job: running.get(job, name) for job, name in old.machine.items() if job not in done}
    return Schedule(
        sequence=(*running, *(job for job in old.sequence if job not in gone)),
        resource={job: amount for job, amount in old.resource.items() if job not in done},
        buffer={job: length for job, length in buffer.items() if length},
        services=tuple(job for job in old.services if job not in gone),
        machine=machine,
    )


def _check(plan: Plan, reports: Sequence[FloorReport]) -> None:
    done = {job for report in reports for job in report.done}
    running = [report.running for report in reports if report.running]
    for job in (*done, *running):
        if job not in plan.index_of:
            raise InputError(f'"{job}" is not among the jobs', ("done",))
    for report in reports:
        if not plan.now - slack(plan.now) <= report.now <= LARGEST:
            raise InputError(f"cannot be before {when(plan, plan.now)}, which the plan has already reached", ("now",))
        if report.running in done:
            raise InputError(f'"{report.running}" cannot be both done and running', ("running",))
        if running.count(report.running or "") > 1:
            raise InputError(f'"{report.running}" cannot run on two machines', ("running",))
        name = plan.problem.names[report.machine]
        whose = f"{name}, " * plan.problem.is_cell
        if report.running and not plan.jobs[plan.index_of[report.running]].runs_on(name):
            raise InputError(f'{name} cannot run "{report.running}"', ("running",))
        if not 0 <= (report.repair_left or 0) <= LARGEST:
            raise InputError("cannot be negative", (f"{whose}repair left",))
        if report.running and not 0 < report.time_left <= LARGEST:
            raise InputError("must be more than 0; tick the job as done if nothing is left", (f"{whose}time left",))


def _earlier(timetable: Timetable, jobs: set[str], shift: float) -> tuple[ScheduledJob, ...]:
    rows = (row for row in timetable.stored() if row.id in jobs)
    return tuple(row.replace(start=row.start - shift, end=row.end - shift) for row in rows)


def _open_jobs(plan: Plan, done: set[str], running: dict[str, str]) -> list[Job]:
    """Pins move up by the jobs that their machine has done. One whose place has been used up is dropped."""
    places: dict[str, int | None] = {}
    for timetable in plan.timetables:
        finished, busy = len(done.intersection(timetable.ids)), timetable.name in running.values()
        for job in timetable.ids:
            place = (plan.jobs[plan.index_of[job]].position or 0) - finished
            places[job] = place if job not in running and place > busy else None
    return [job.replace(position=places[job.id]) if job.position else job for job in plan.jobs if job.id not in done]
