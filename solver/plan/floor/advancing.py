"""Bringing a plan up to what has really happened on the floor. Times are on the clock."""

import math
from collections.abc import Collection, Mapping, Sequence

from solver.engine.hours import slack
from solver.engine.recovery import advanced
from solver.model.job import Job
from solver.model.past import Past
from solver.model.schedule import Schedule
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, runnable_ids, with_pins_in_place
from solver.plan.edits.editing import with_dates
from solver.plan.floor.machine_state import machine_now, services_under_way
from solver.plan.floor.reports import FloorReport, as_planned, for_every_machine
from solver.plan.history.recording import history_after

__all__ = ["FloorReport", "as_planned", "has_moved_on", "started_from_now", "updated_from_now"]


def started_from_now(plan: Plan, reports: FloorReport | Sequence[FloorReport], known: Plan | None = None) -> Plan:
    """With the finished jobs and the breakdowns in its history, and each machine's running job first.

    With a calendar, its start moves to now. Without one, times keep their origin. If `plan` holds an import,
    `known` is the plan before it, whose times are the ones that the floor had. A machine without a report
    has kept to plan.
    """
    every = for_every_machine(plan, reports)
    now, known = every[0].now, known or plan
    plan, clock = with_dates(plan), plan.clock
    done = {job for report in every for job in report.done}
    start = clock.text(clock.instant(now)) if clock else None
    shift = clock.time_named(start) if clock and start else 0.0

    machines, rows, repairs = zip(*(machine_now(plan, report) for report in every), strict=True)
    running = {row.id: row.machine for own in rows for row in own}
    services = services_under_way(plan, every)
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
    floor = plan.previous if plan.issued else known.timetable.stored()
    schedule = _schedule_left(plan, done, running, now, services)
    return with_pins_in_place(
        plan.replace(
            problem=problem,
            schedule=schedule.replace(sequence=runnable_ids(problem, schedule.sequence)),
            held=(),
            previous=[row.retimed(lambda time, _: time - shift) for row in floor if row.id in problem.index_of],
            recorded=(),
            typed={job: fields for job, fields in plan.typed.items() if job not in done},
            typed_over={job: values for job, values in plan.typed_over.items() if job not in done},
            scrap=[loss for loss in plan.scrap if loss.unsettled or loss.order in problem.routing.index_of],
            history=history_after(plan, every, known),
        )
    )


def has_moved_on(plan: Plan, reports: Sequence[FloorReport]) -> bool:
    """Whether the reports say anything that the plan does not have already."""

    def is_news(report: FloorReport) -> bool:
        planned = as_planned(plan, plan.now, report.machine).running
        if report.done or (report.age, report.repair_left) != (None, None) or report.running.keys() != planned.keys():
            return True
        return any(abs(left - planned[job]) > slack(left) for job, left in report.running.items())

    return any(abs(report.now - plan.now) > slack(plan.now) or is_news(report) for report in reports)


def updated_from_now(known: Plan, updated: Plan, reports: Sequence[FloorReport]) -> Plan:
    """The plan that an import has `updated`, started from now. If nothing has happened yet, it stays as it is."""
    return started_from_now(updated, reports, known) if has_moved_on(updated, reports) else updated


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
        if job.pinned_at is not None and job.id in running:
            changes["pinned_at"] = None
        if not left.issuperset(job.after):
            changes["after"] = [order for order in job.after if order in left]
        ended = (each for each in problem.routing.follows[index] if problem.ids[each] in done)
        ready = max((min(float(timetable.end[each]), now) + problem.jobs[each].wait for each in ended), default=now)
        if ready > max(now, timetable.shop.jobs["release"][index]) and job.id not in running:
            changes["release"] = plan.clock.text(math.ceil(plan.clock.instant(ready) - 1e-3)) if plan.clock else ready
        return job.replace(**changes) if changes else job

    return [carried_on(index, job) for index, job in enumerate(plan.jobs) if job.id not in done]
