"""Edits that keep a plan whole: its schedule usable, its past untouched."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from solver.model.calendar import Calendar
from solver.model.data import InputError
from solver.model.problem import Job, Progress, ScheduledJob
from solver.model.shop import slack
from solver.model.units import convert
from solver.plan.document import Plan, Schedule
from solver.plan.new import GUESSED_COSTS, per_hour

#: A change to any other field of a job moves no job.
_TIMING = ("duration", "compression_rate", "release", "family")
_MACHINE_TIMING = {"wear_rate", "age", "changeover", "changeovers", "family"}


def with_jobs(plan: Plan, jobs: Iterable[Job], renamed: Mapping[str, str] | None = None) -> Plan:
    """With this list of jobs. The schedule keeps its order, with new jobs last and resource clamped.

    `renamed` gives the new id of each job whose id changed.
    """
    jobs, renamed = tuple(jobs), renamed or {}
    by_id = {job.id: job for job in jobs}
    successor = {old: by_id[new] for old in plan.ids if (new := renamed.get(old, old)) in by_id}
    for row in plan.started:
        if row.id not in successor:
            raise InputError(f'Job "{row.id}" has already started. Start from now removes finished jobs.')

    schedule = plan.schedule
    if schedule:
        kept = [successor[job].id for job in schedule.sequence if job in successor]
        resource = {
            successor[job].id: min(amount, successor[job].max_resource)
            for job, amount in schedule.resource.items()
            if job in successor and successor[job].max_resource > 0
        }
        schedule = Schedule(sequence=tuple(dict.fromkeys([*kept, *by_id])), resource=resource)
    changes: dict[str, Any] = {
        "jobs": jobs,
        "schedule": schedule,
        "progress": _progress_after_edit(plan, successor),
        "typed": {successor[job].id: fields for job, fields in plan.typed.items() if job in successor},
    }
    if renamed:
        changes["previous"] = _renamed(plan.previous, renamed)
        changes["recorded"] = [
            record.replace(
                job=renamed.get(record.job or "", record.job),
                before=record.before.replace(timetable=_renamed(record.before.timetable, renamed)),
            )
            for record in plan.recorded
        ]
    if "match_up" in plan.guessed and not plan.costs.match_up and any(job.max_resource for job in jobs):
        changes["costs"] = plan.costs.replace(match_up=per_hour(GUESSED_COSTS["match_up"], plan.time_unit))
    return with_pins_in_place(plan.replace(**changes))


def _renamed(rows: Iterable[ScheduledJob], renamed: Mapping[str, str]) -> list[ScheduledJob]:
    """Without the rows of deleted jobs whose ids are now taken again."""
    kept = (row for row in rows if row.id in renamed or row.id not in renamed.values())
    return [row.replace(id=renamed[row.id]) if row.id in renamed else row for row in kept]


def _progress_after_edit(plan: Plan, successor: Mapping[str, Job]) -> Progress | None:
    """Stored times hold up to the first open job that the edit changes."""
    if not plan.progress:
        return None
    rows = []
    for index, row in enumerate(plan.progress.timetable):
        old, new = plan.jobs[plan.index_of[row.id]], successor.get(row.id)
        if new is None or (index >= plan.progress.started and _retimed(old, new, row.resource)):
            break
        rows.append(row if row.id == new.id else row.replace(id=new.id))
    return plan.progress.replace(timetable=rows)


def _retimed(old: Job, new: Job, resource: float) -> bool:
    return resource > new.max_resource or any(getattr(old, field) != getattr(new, field) for field in _TIMING)


def without_jobs(plan: Plan, ids: Iterable[str]) -> Plan:
    """A pin past the new end of the plan goes too."""
    gone = set(ids)
    jobs = [job for job in plan.jobs if job.id not in gone]
    return with_jobs(plan, (job.replace(position=None) if (job.position or 0) > len(jobs) else job for job in jobs))


def with_typed(plan: Plan, fields: Mapping[str, Iterable[str]]) -> Plan:
    """Note, by job, which fields the scheduler has typed. A job that was made by hand has "id" among them."""
    noted = {job: tuple(sorted({*plan.typed.get(job, ()), *names})) for job, names in fields.items()}
    return plan.replace(typed={job: names for job, names in {**plan.typed, **noted}.items() if names})


def with_values(plan: Plan, section: str, **values: Any) -> Plan:
    """With fields of `machine`, `costs` or `search` changed; these no longer count as guesses."""
    if section == "machine" and "repair_base" in values:
        values = {"repair_times": ()} | values  # or replays would go on drawing from the old log
    changes = {
        section: getattr(plan, section).replace(**values),
        "guessed": [guess for guess in plan.guessed if guess not in values],
    }
    if section == "machine" and _MACHINE_TIMING & values.keys():
        changes["progress"] = _past_only(plan)
    return plan.replace(**changes)


def with_law(plan: Plan, law: object) -> Plan:
    return plan.replace(breakdown=law, guessed=[guess for guess in plan.guessed if guess != "breakdown"])


def with_schedule(plan: Plan, schedule: Schedule) -> Plan:
    """The jobs that have not started follow this schedule."""
    return plan.replace(schedule=schedule, progress=_past_only(plan))


def _past_only(plan: Plan) -> Progress | None:
    return plan.progress and plan.progress.replace(timetable=plan.started)


def with_job_moved(plan: Plan, job: str, place: int) -> Plan:
    """With a job at `place`, counted from 0. Its own pin moves along, and other pinned jobs stay."""
    sequence = list(plan.timetable.ids)
    _require_open(plan, job)
    place = min(max(place, len(plan.started)), len(sequence) - 1)
    pins = _pins(plan)
    if pins.get(place, job) != job:
        raise InputError(f'Job "{pins[place]}" is pinned to place {place + 1}.')
    if job in pins.values():
        return with_pin(plan, job, place + 1)
    return with_schedule(plan, _arranged(plan, sequence, {**pins, place: job}))


def with_job_stepped(plan: Plan, job: str, step: int) -> Plan:
    """With a job one place later or, for a `step` of -1, earlier. It passes over pinned jobs, and stops at the ends."""
    pins, place = _pins(plan), plan.timetable.ids.index(job) + step
    while place in pins:
        place += step
    return with_job_moved(plan, job, place) if len(plan.started) <= place < len(plan.jobs) else plan


def with_resource(plan: Plan, job: str, amount: float) -> Plan:
    _require_open(plan, job)
    schedule = Schedule.of(plan.timetable)
    amounts = {**schedule.resource, job: amount}
    return with_schedule(plan, schedule.replace(resource={key: value for key, value in amounts.items() if value}))


def with_pin(plan: Plan, job: str, position: int | None) -> Plan:
    """With a job pinned to a place, counted from 1, and moved there; or set free."""
    if position is not None:
        _require_open(plan, job)
    return with_jobs(plan, (other.replace(position=position) if other.id == job else other for other in plan.jobs))


def with_pins_in_place(plan: Plan) -> Plan:
    if not (pins := _pins(plan)) or all(plan.timetable.ids[place] == job for place, job in pins.items()):
        return plan
    return with_schedule(plan, _arranged(plan, plan.timetable.ids, pins))


def _pins(plan: Plan) -> dict[int, str]:
    """By place from 0, the pins that can still be met."""
    started = {row.id for row in plan.started}
    pinned = (job for job in plan.jobs if job.id not in started)
    return {job.position - 1: job.id for job in pinned if job.position and job.position > len(started)}


def _arranged(plan: Plan, sequence: Sequence[str], places: Mapping[int, str]) -> Schedule:
    placed = set(places.values())
    others = (job for job in sequence if job not in placed)
    arranged = [places[place] if place in places else next(others) for place in range(len(sequence))]
    return Schedule.of(plan.timetable).replace(sequence=arranged)


def _require_open(plan: Plan, job: str) -> None:
    if any(row.id == job for row in plan.started):
        raise InputError(f'Job "{job}" has already started, so it stays as it is.')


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
        jobs = [
            job.replace(due=None if job.due is None else float(times["due"]), release=float(times["release"]))
            for job, times in zip(plan.jobs, plan.shop.jobs, strict=True)
        ]
        return plan.replace(calendar=None, jobs=jobs)
    edited = with_dates(plan).replace(calendar=calendar)
    if not plan.progress:
        return edited
    if plan.clock and edited.clock and plan.now:
        now = edited.clock.working_time(plan.clock.first_stamp(plan.now))
        if abs(now - plan.now) > convert(0.01, "seconds", plan.time_unit):
            raise InputError("This would change the working time that has already passed. Use Start from now first.")
    return edited if _same_timing(plan, edited) else edited.replace(progress=_past_only(plan))


def _same_timing(plan: Plan, other: Plan) -> bool:
    """Whether other working hours leave the timetable in force as it is, in working time."""
    timetable = plan.timetable
    before, after = (each.shop.services[each.shop.services < timetable.finish] for each in (plan, other))
    released = other.shop.jobs["release"][timetable.rows["job"]] <= timetable.start + slack(timetable.finish)
    return np.array_equal(before, after) and bool(released[len(plan.started) :].all())
