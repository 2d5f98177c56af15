"""Bringing a plan up to what has really happened on the floor. Times are on the clock."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from solver.engine.hours import slack
from solver.engine.recovery import advanced
from solver.model.data import LARGEST, FrozenDict, InputError
from solver.model.failure import LEAST_CHANCE
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.past import BegunService, Past, ScheduledJob
from solver.model.schedule import Schedule
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, runnable_ids, with_pins_in_place
from solver.plan.edits.editing import with_dates
from solver.plan.floor.breakdowns import when


class FloorReport(NamedTuple):
    """What one machine has done."""

    now: float
    done: Collection[str]
    #: By job, the working time that it has left. Only an unlimited machine can be running several.
    running: Mapping[str, float] = FrozenDict()
    age: float | None = None  # by default it follows from the work done
    repair_left: float | None = None  # by default, what is left of the last recorded repair
    machine: int = 0


def as_planned(plan: Plan, now: float, machine: int = 0) -> FloorReport:
    """The report that the floor would give if all had gone to plan."""
    lane, done, running = plan.lanes[machine], list[str](), dict[str, float]()
    for place, job in enumerate(lane.ids):
        has_begun = lane.start[place] < now or place < lane.started
        if lane.end[place] <= now + slack(now) and (lane.length[place] or has_begun):
            done.append(job)
        elif has_begun and (lane.unlimited or not running):
            running[job] = time_left(plan, job, now, machine)
    return FloorReport(now, tuple(done), running, machine=machine)


def time_left(plan: Plan, job: str, now: float, machine: int = 0) -> float:
    """Of a job that a machine is running. If it was not planned to run there now, nothing is known of its progress."""
    lane = plan.lanes[machine]
    if job not in lane.ids:
        return float(plan.timetable.shop.durations[plan.index_of[job], machine])
    place = lane.ids.index(job)
    is_running = lane.start[place] < now < lane.end[place]
    return float(lane.length[place]) - (lane.running_time(place, now) if is_running else 0.0)


def repair_left(plan: Plan, now: float, machine: int = 0) -> float:
    lane = plan.lanes[machine]
    return max(0.0, float(lane.hours.worked(lane.repair_end or 0.0) - lane.hours.worked(now)))


def age_after(plan: Plan, report: FloorReport) -> float:
    """The running time since the last repair or service, from the planned lengths of the work reported."""
    lane, facts = plan.lanes[report.machine], plan.timetable.shop.machines[report.machine]
    ran, now = {*report.done, *report.running}, float(lane.hours.worked(report.now))
    places = [place for place, job in enumerate(lane.ids) if job in ran]
    resets = [time for time in plan.timetable.shop.times[facts["stops"] : facts["times_end"]].tolist() if time <= now]
    resets += [float(lane.runs["free_worked"][place]) for place in places if lane.service[place]]
    renewals = [*(end for start, end in lane.services if start < report.now), lane.repair_end]
    resets += [
        float(lane.hours.worked(end)) for end in renewals if end is not None and not _is_unreported(plan, report, end)
    ]
    began = float(lane.hours.worked((plan.recorded[0].past if plan.recorded else plan.past).now))
    since, age = (max(resets), 0.0) if resets and max(resets) >= began else (began, plan.machines[report.machine].age)
    worked = 0.0
    for place in places:
        counted = min(lane.length[place], lane.runs["end_worked"][place] - since)
        worked += max(0.0, counted - report.running.get(lane.ids[place], 0.0))
    return age + float(min(worked, max(0.0, now - since)))


def _is_unreported(plan: Plan, report: FloorReport, service_end: float) -> bool:
    """Whether a service was planned for before now, though the floor has not got as far as the job ahead of it."""
    lane, done = plan.lanes[report.machine], set(report.done)
    place = next((k for k in range(len(lane)) if lane.service[k] and lane.service_span(k)[1] == service_end), None)
    return place is not None and not done.issuperset(lane.ids[:place])


def started_from_now(plan: Plan, reports: FloorReport | Sequence[FloorReport], known: Plan | None = None) -> Plan:
    """Without the finished jobs and the breakdowns before now, and with each machine's running job first.

    With a calendar, its start moves to now. Without one, times keep their origin. If `plan` holds an import,
    `known` is the plan before it, whose times are the ones that the floor had. A machine without a report
    has kept to plan.
    """
    given = {report.machine: report for report in ([reports] if isinstance(reports, FloorReport) else reports)}
    now = next(iter(given.values())).now
    told = {job for report in given.values() for job in (*report.done, *report.running)}
    every = [
        given.get(machine) or _without(as_planned(plan, now, machine), told) for machine in range(len(plan.machines))
    ]
    _check(plan, every)
    plan, clock = with_dates(plan), plan.clock
    done = {job for report in every for job in report.done}
    start = clock.text(clock.instant(now)) if clock else None
    shift = clock.time_named(start) if clock and start else 0.0

    machines, rows, repairs = zip(*(_machine_now(plan, report) for report in every), strict=True)
    running = {row.id: row.machine for own in rows for row in own}
    services = _services_under_way(plan, every)
    past = Past(
        now=now,
        started=tuple(row for own in rows for row in own),
        repairs={machine.name: end for machine, end in zip(machines, repairs, strict=True) if end is not None},
        services=tuple(each for each in services.values() if each.end > now),
    ).retimed(lambda time, _: time - shift)
    jobs = _open_jobs(plan, done, running, now)
    named = {job.order for job in jobs}
    problem = plan.problem.replace(
        calendar=plan.calendar and plan.calendar.replace(start=start),
        machines=machines,
        orders=[order for order in plan.orders if order.id in named],
        jobs=jobs,
        past=past.replace(now=0.0) if clock else past,
    )
    floor = plan.previous if plan.issued else (known or plan).timetable.stored()
    schedule = _schedule_left(plan, done, running, now, services)
    return with_pins_in_place(
        plan.replace(
            problem=problem,
            schedule=schedule.replace(sequence=runnable_ids(problem, schedule.sequence)),
            held=(),
            previous=[row.retimed(lambda time, _: time - shift) for row in floor if row.id in problem.index_of],
            recorded=(),
            typed={job: fields for job, fields in plan.typed.items() if job not in done},
        )
    )


def _without(report: FloorReport, jobs: set[str]) -> FloorReport:
    running = {job: left for job, left in report.running.items() if job not in jobs}
    return report._replace(done=[job for job in report.done if job not in jobs], running=running)


def _services_under_way(plan: Plan, reports: Sequence[FloorReport]) -> dict[str, BegunService]:
    """The services that have begun while the jobs after them have not, by those jobs or else by their machines."""
    found = {f"\0{each.machine}": each for each in plan.past.services}
    for report in reports:
        lane, done = plan.lanes[report.machine], set(report.done)
        place = next((place for place, job in enumerate(lane.ids) if job not in done), None)
        if place is not None and lane.service[place] and not report.running:
            start, end = lane.service_span(place)
            if start < report.now:
                found[lane.ids[place]] = BegunService(machine=lane.name, start=start, end=end)
    return found


def _machine_now(plan: Plan, report: FloorReport) -> tuple[Machine, list[ScheduledJob], float | None]:
    """The machine with its age and family, the rows of its running jobs, and the end of its repair."""
    machine, lane, timetable = plan.machines[report.machine], plan.lanes[report.machine], plan.timetable
    done = set(report.done)
    ran = [job for job in lane.ids if job in done] + list(report.running)
    families = [machine.family, *(plan.jobs[plan.index_of[job]].family for job in ran)]
    age = 0.0 if machine.unlimited else age_after(plan, report) if report.age is None else report.age
    if machine.law and machine.law.survival(age) < LEAST_CHANCE:
        cause = "is more than its failure law allows; type a lower age, or fit a law that has no upper limit"
        raise InputError(cause, (f"{machine.name or 'machine'}'s age",))
    repairing = repair_left(plan, report.now, report.machine) if report.repair_left is None else report.repair_left
    repair_end = float(lane.hours.after(report.now, repairing)) if repairing > 0 else None
    rows = []
    for job, length in report.running.items():
        index, facts = plan.index_of[job], plan.jobs[plan.index_of[job]]
        resource, setup = float(timetable.resource[index]), 0.0
        share_saved = facts.compression_rate * resource / (facts.duration or 1)
        whole = timetable.shop.durations[index, report.machine] * (1 - share_saved)
        if timetable.machine[index] == report.machine and machine.crew:  # what is left of its setup needs a setter
            setup = min(length, max(0.0, float(timetable.setup[index] - timetable.length[index]) + length))
        work = max(length - machine.wear_rate * age, length / 2)  # a repair removes wear
        left = work / float(whole or work)
        start = repair_end or report.now
        rows.append(
            ScheduledJob(
                id=job,
                machine=machine.name,
                start=start,
                end=float(lane.hours.after(start, length)),
                length=length,
                setup_left=setup or None,
                resource=resource,
                age=age,
                left=left if machine.resumes else max(1.0, left),
            )
        )
    family = None if machine.unlimited else next(filter(None, reversed(families)), None)
    return machine.replace(age=age, family=family), rows, repair_end


def _schedule_left(
    plan: Plan, done: set[str], running: Mapping[str, str], now: float, serviced: Collection[str]
) -> Schedule:
    """The buffer before a machine's next job shrinks by what has gone by of it."""
    old, gone = in_force(plan), done | running.keys()
    buffer = {job: length for job, length in old.buffer.items() if job not in gone}
    _, left = advanced(plan.timetable, now)
    for lane in plan.lanes:
        job = next((job for job in lane.ids if job not in gone), None)
        if job in buffer and lane.name not in running.values():
            index = plan.index_of[job]
            buffer[job] = float(left.buffer[index]) * bool(plan.timetable.start[index] > now)
    return Schedule(
        sequence=(*running, *(job for job in old.sequence if job not in gone)),
        resource={job: amount for job, amount in old.resource.items() if job not in done},
        buffer={job: length for job, length in buffer.items() if length},
        services=tuple(job for job in old.services if job not in gone and job not in serviced),
        machine={job: running.get(job, name) for job, name in old.machine.items() if job not in done},
    )


def _check(plan: Plan, reports: Sequence[FloorReport]) -> None:
    done, running = {job for report in reports for job in report.done}, set[str]()
    for job in (*done, *(job for report in reports for job in report.running)):
        if job not in plan.index_of:
            raise InputError(f'"{job}" is not among the jobs', ("done",))
    for report in reports:
        machine = plan.machines[report.machine]
        whose = f"{machine.name}, " * (len(plan.machines) > 1)
        if not plan.now - slack(plan.now) <= report.now <= LARGEST:
            raise InputError(f"cannot be before {when(plan, plan.now)}, which the plan has already reached", ("now",))
        if not 0 <= (report.repair_left or 0) <= LARGEST:
            raise InputError("cannot be negative", (f"{whose}repair left",))
        if len(report.running) > 1 and not machine.unlimited:
            raise InputError(f"{machine.name or 'the machine'} runs one job at a time", ("running",))
        for job, left in report.running.items():
            if job in done:
                raise InputError(f'"{job}" cannot be both done and running', ("running",))
            if job in running:
                raise InputError(f'"{job}" cannot run on two machines', ("running",))
            if not machine.runs(plan.jobs[plan.index_of[job]]):
                raise InputError(f'{machine.name} cannot run "{job}"', ("running",))
            if not 0 < left <= LARGEST:
                raise InputError("must be more than 0; tick the job as done if nothing is left", (f"{whose}time left",))
            running.add(job)


def _open_jobs(plan: Plan, done: set[str], running: Mapping[str, str], now: float) -> list[Job]:
    """Pins move up by the jobs that their machine has done, and one whose place has been used up is dropped.

    What is left of a finished job's wait becomes a release of those that follow it.
    """
    problem, timetable, places = plan.problem, plan.timetable, dict[str, int | None]()
    for lane in plan.lanes:
        finished, busy = len(done.intersection(lane.ids)), lane.name in running.values()
        for job in lane.ids:
            place = (plan.jobs[plan.index_of[job]].position or 0) - finished
            places[job] = place if job not in running and place > busy else None
    left = {job.order or job.id for job in plan.jobs if job.id not in done}

    def carried_on(index: int, job: Job) -> Job:
        changes: dict[str, object] = {"position": places[job.id]} if job.position else {}
        if not left.issuperset(job.after):
            changes["after"] = [order for order in job.after if order in left]
        ended = (each for each in problem.routing.follows[index] if problem.ids[each] in done)
        ready = max((min(float(timetable.end[each]), now) + problem.jobs[each].wait for each in ended), default=now)
        if ready > max(now, timetable.shop.jobs["release"][index]) and job.id not in running:
            changes["release"] = plan.clock.text(math.ceil(plan.clock.instant(ready) - 1e-3)) if plan.clock else ready
        return job.replace(**changes) if changes else job

    return [carried_on(index, job) for index, job in enumerate(plan.jobs) if job.id not in done]
