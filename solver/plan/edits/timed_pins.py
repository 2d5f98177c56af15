"""Pinning a job to a time, which does not slide as a pinned place does."""

import math

import numpy as np

from solver.engine.hours import slack
from solver.model.data import InputError
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, with_job_moved
from solver.plan.edits.editing import with_jobs, with_typed


def with_time_pin(plan: Plan, job: str, time: float | None) -> Plan:
    """With a job pinned to a time on the clock, in place of any other pin, or set free.

    It goes ahead of the first job on its machine that would still be running then.
    """
    index, clock = plan.index_of[job], plan.clock
    if time is not None and plan.timetable.has_started[index]:
        raise InputError(f'Job "{job}" has already started, so it stays as it is.')
    if time is not None and time < plan.now - slack(plan.now):
        raise InputError("That time has passed.")
    pin = clock.text(math.floor(clock.instant(time) + 1e-3)) if clock and time is not None else time
    pinned = plan.jobs[index].replace(pinned_at=pin, **({} if time is None else {"position": None}))
    jobs = [pinned if each.id == job else each for each in plan.jobs]
    plan = with_typed(with_jobs(plan.replace(schedule=in_force(plan)), jobs), {job: ["pinned_at"]})
    if time is None or (lane := plan.timetable.lane_of(job)).unlimited:
        return plan
    # Seen from the end of the line, the others run as they would without it.
    try:
        last = with_job_moved(plan, job, len(lane) - 1)
    except InputError:  # a pinned job is in the way
        last = plan
    lane = last.timetable.lane_of(job)
    place = int(np.count_nonzero((lane.end <= time + slack(time)) & (lane.jobs != index)))
    return with_job_moved(plan, job, place)


def delay_of_pin(plan: Plan, job: str) -> float:
    """How long after its pinned time a job starts, on the clock."""
    index = plan.index_of[job]
    pin, clock = plan.jobs[index].pinned_at, plan.clock
    if pin is None:
        return 0.0
    time = clock.time_named(pin) if clock and isinstance(pin, str) else float(plan.problem.hours.moment(float(pin)))
    delay = float(plan.timetable.start[index]) - time
    return delay if delay > convert(1, "minutes", plan.time_unit) * bool(clock) + slack(time) else 0.0
