"""Edits of the problem that keep a plan whole: its schedule usable, its past untouched."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from solver.model.calendar import Calendar
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.past import ScheduledJob
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, with_pins_in_place
from solver.plan.new import is_guess, machine_guesses, with_off_plan_cost_guessed
from solver.plan.records import Progress
from solver.plan.schedule import Schedule


def with_jobs(plan: Plan, jobs: Iterable[Job], renamed: Mapping[str, str] | None = None) -> Plan:
    """With this list of jobs. The schedule keeps its order, with new jobs last and resource clamped.

    `renamed` gives the new id of each job whose id changed.
    """
    jobs, renamed = tuple(jobs), renamed or {}
    by_id = {job.id: job for job in jobs}
    successor = {old: by_id[new] for old in plan.ids if (new := renamed.get(old, old)) in by_id}
    successor = {old: job for old, job in successor.items() if old in renamed or old not in renamed.values()}
    for row in plan.started:
        if row.id not in successor:
            raise InputError(f'Job "{row.id}" has already started. Start from now removes finished jobs.')
    schedule = in_force(plan) if plan.schedule and plan.problem.is_cell else plan.schedule
    changes: dict[str, Any] = {
        "jobs": jobs,
        "schedule": schedule and _carried_over(schedule, successor, by_id),
        "typed": {successor[job].id: fields for job, fields in plan.typed.items() if job in successor},
    }
    if renamed or len(successor) < len(plan.jobs):
        changes |= _with_rows_renamed(plan, {old: job.id for old, job in successor.items()})
    edited = with_pins_in_place(plan.replace(**changes))
    return with_off_plan_cost_guessed(edited) if any(job.max_resource for job in jobs) else edited


def _carried_over(schedule: Schedule, successor: Mapping[str, Job], jobs: Iterable[str]) -> Schedule:
    """A service before a job that has left goes to the next one on its machine, since the machine still needs it."""
    machine = {
        successor[job].id: name
        for job, name in schedule.machine.items()
        if job in successor and successor[job].runs_on(name)
    }
    services, serviced, due_on = [], set(schedule.services), set()
    for job in schedule.sequence:
        name = schedule.machine.get(job)
        due_on |= {name} if job in serviced else set()
        if name in due_on and job in successor and machine.get(successor[job].id) == name:
            services.append(successor[job].id)
            due_on.remove(name)
    kept = [successor[job].id for job in schedule.sequence if job in successor]
    return Schedule(
        sequence=tuple(dict.fromkeys([*kept, *jobs])),
        resource={
            successor[job].id: min(amount, successor[job].max_resource)
            for job, amount in schedule.resource.items()
            if job in successor and successor[job].max_resource > 0
        },
        buffer={successor[job].id: length for job, length in schedule.buffer.items() if job in successor},
        services=tuple(services),
        machine=machine,
    )


def _with_rows_renamed(plan: Plan, ids: Mapping[str, str]) -> dict[str, Any]:
    """Every stored row. Those of jobs that have left go, or a new job with such an id would inherit their times."""

    def rows(stored: Iterable[ScheduledJob]) -> list[ScheduledJob]:
        return [row if ids[row.id] == row.id else row.replace(id=ids[row.id]) for row in stored if row.id in ids]

    def renamed(progress: Progress) -> Progress:
        return progress.replace(timetable=rows(progress.timetable))

    return {
        "progress": [renamed(each) for each in plan.progresses],
        "previous": [renamed(each) for each in plan.previous],
        "recorded": [
            record.replace(job=ids.get(record.job or "")).with_timetables([renamed(each) for each in record.timetables])
            for record in plan.recorded
        ],
    }


def without_jobs(plan: Plan, ids: Iterable[str]) -> Plan:
    """A pin past the new end of the plan goes too."""
    gone = set(ids)
    return with_jobs(plan, without_stranded_pins([job for job in plan.jobs if job.id not in gone]))


def without_stranded_pins(jobs: Sequence[Job]) -> list[Job]:
    return [job.replace(position=None) if (job.position or 0) > len(jobs) else job for job in jobs]


def with_typed(plan: Plan, fields: Mapping[str, Iterable[str]]) -> Plan:
    """Note, by job, which fields the scheduler has typed. A job that was made by hand has "id" among them."""
    noted = {job: tuple(sorted({*plan.typed.get(job, ()), *names})) for job, names in fields.items()}
    return plan.replace(typed={job: names for job, names in {**plan.typed, **noted}.items() if names})


def with_values(plan: Plan, section: str, on: int = 0, /, **values: Any) -> Plan:
    """With fields of `costs`, `risk`, `search` or the `machine` of index `on` changed. These are no longer guesses."""
    changes: dict[str, Any] = {"guessed": [guess for guess in plan.guessed if guess not in values]}
    if section != "machine":
        return plan.replace(**changes, **{section: getattr(plan, section).replace(**values)})
    others = [index for index in range(len(plan.machines)) if index != on]
    still = {
        name for name in values.keys() & machine_guesses(plan.time_unit) for k in others if is_guess(plan, name, k)
    }
    changes["guessed"] = [guess for guess in plan.guessed if guess not in values or guess in still]
    if "repair_base" in values:
        values = {"repair_times": ()} | values  # or replays would go on drawing from the old log
    machines = list(plan.machines)
    machines[on] = machines[on].replace(**values)
    if plan.schedule and plan.schedule.services and not machines[on].service:
        ahead = set(plan.timetables[on].ids[plan.timetables[on].started :])
        changes["schedule"] = plan.schedule.replace(services=[j for j in plan.schedule.services if j not in ahead])
    return plan.replace(**changes, machines=machines)


def with_law(plan: Plan, law: object, on: int = 0) -> Plan:
    return with_values(plan, "machine", on, breakdown=law)


def with_dates(plan: Plan) -> Plan:
    """With due and release times as dates, so that they stay put when the working time changes.

    Each is rounded to the second in the direction that makes no job late or early.
    """
    if not (clock := plan.clock):
        return plan

    def dated(job: Job) -> Job:
        changes = {}
        if isinstance(job.due, float):
            changes["due"] = clock.text(math.ceil(clock.stamps(job.due, ending=True) - 1e-3))
        if isinstance(job.release, float) and job.release:
            changes["release"] = clock.text(math.floor(clock.stamps(job.release) + 1e-3))
        return job.replace(**changes) if changes else job

    return plan.replace(jobs=[dated(job) for job in plan.jobs])


def with_calendar(plan: Plan, calendar: Calendar | None) -> Plan:
    """With another calendar. Without one, dates become working times."""
    if calendar is None:
        if any(machine.has_own_hours for machine in plan.machines):
            raise InputError("A machine has hours of its own, which need the plan's. Remove those first.")
        jobs = [
            job.replace(due=None if job.due is None else float(own["due"]), release=float(own["release"]))
            for job, own in zip(plan.jobs, plan.problem.shops[0].jobs, strict=True)
        ]
        return plan.replace(calendar=None, jobs=jobs)
    return with_past_in_place(plan, with_dates(plan).replace(calendar=calendar))


def with_past_in_place(plan: Plan, edited: Plan) -> Plan:
    """`edited`, unless its working hours would put what has happened at another time on the clock."""
    for machine, (old, new) in enumerate(zip(plan.problem.clocks, edited.problem.clocks, strict=True)):
        if old and new and (now := plan.problem.past_of(machine).now):
            moved = new.working_time(old.first_stamp(now)) - now
            if abs(moved) > convert(0.01, "seconds", plan.time_unit):
                raise InputError(
                    "This would change the working time that has already passed. Use Start from now first."
                )
    return edited
