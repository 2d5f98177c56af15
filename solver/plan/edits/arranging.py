"""The scheduler's own hand on the schedule: places, pins, speed-ups, buffers and services."""

from collections.abc import Mapping, Sequence

from solver.model.data import InputError
from solver.model.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.schedule import Schedule


def in_force(plan: Plan) -> Schedule:
    """With every job's place and machine written out."""
    return Schedule.of(*plan.timetables)


def with_schedule(plan: Plan, schedule: Schedule) -> Plan:
    """The jobs that have not started follow this schedule, and are all timed anew."""
    return plan.replace(schedule=schedule, held={})


def with_job_moved(plan: Plan, job: str, place: int, machine: int | None = None) -> Plan:
    """With a job at `place`, counted from 0, on its own machine or another.

    Its own pin moves along, and other pinned jobs stay.
    """
    _require_open(plan, job)
    source = plan.timetable_of(job)
    target = source if machine is None else plan.timetables[machine]
    if not (moved := plan.jobs[plan.index_of[job]]).runs_on(target.name):
        raise InputError(f'{target.name} cannot run job "{job}".')
    place = min(max(place, target.started), len(target) - (target is source))
    pins = {at: other for at, other in _pins(target).items() if other != job}
    if place in pins:
        raise InputError(f'Job "{pins[place]}" is pinned to place {place + 1}.')
    orders = [list(each.ids) for each in plan.timetables]
    orders[source.machine].remove(job)
    orders[target.machine] = _arranged([*orders[target.machine], job], {**pins, place: job})
    schedule = in_force(plan).replace(sequence=[each for order in orders for each in order])
    if target is not source:  # the service is the machine's, so it does not go along
        services = [each for each in schedule.services if each != job]
        schedule = schedule.replace(machine={**schedule.machine, job: target.name}, services=services)
    jobs = [each.replace(position=place + 1) if each is moved and each.position else each for each in plan.jobs]
    return with_pins_in_place(plan.replace(schedule=schedule, **({"jobs": jobs} if moved.position else {})))


def with_job_stepped(plan: Plan, job: str, step: int) -> Plan:
    """With a job one place later or, for a `step` of -1, earlier. It passes over pinned jobs, and stops at the ends."""
    timetable = plan.timetable_of(job)
    pins, place = _pins(timetable), timetable.ids.index(job) + step
    while place in pins:
        place += step
    return with_job_moved(plan, job, place) if timetable.started <= place < len(timetable) else plan


def with_job_stepped_across(plan: Plan, job: str, step: int) -> Plan:
    """With a job on the next machine that can run it or, for a `step` of -1, the one before; at about the same time."""
    source, moved = plan.timetable_of(job), plan.jobs[plan.index_of[job]]
    beyond = plan.timetables[source.machine :: step][1:]
    if (target := next((each for each in beyond if moved.runs_on(each.name)), None)) is None:
        raise InputError(f'No machine {"below" if step > 0 else "above"} {source.name} can run job "{job}".')
    start = source.in_plan_time(source.start)[source.ids.index(job)]
    place = max(target.started, int((target.in_plan_time((target.start + target.end) / 2) < start).sum()))
    while place in _pins(target):
        place += 1
    return with_job_moved(plan, job, place, target.machine)


def with_resource(plan: Plan, job: str, amount: float) -> Plan:
    return _with_amount(plan, "resource", job, amount)


def with_buffer(plan: Plan, job: str, length: float) -> Plan:
    """With so much idle time before a job; 0 for none."""
    return _with_amount(plan, "buffer", job, length)


def _with_amount(plan: Plan, field: str, job: str, amount: float) -> Plan:
    _require_open(plan, job)
    schedule = in_force(plan)
    amounts = {**getattr(schedule, field), job: amount}
    return plan.replace(schedule=schedule.replace(**{field: {key: value for key, value in amounts.items() if value}}))


def with_service(plan: Plan, job: str, serviced: bool) -> Plan:
    """With or without a service directly before a job."""
    _require_open(plan, job)
    if serviced and not (machine := plan.machines[plan.timetable_of(job).machine]).service:
        of = f" of {machine.name}" if plan.problem.is_cell else ""
        raise InputError(f"Say under Machine and costs how long a service{of} takes.")
    schedule = in_force(plan)
    wanted = {*schedule.services, job} if serviced else set(schedule.services) - {job}
    return plan.replace(schedule=schedule.replace(services=[each for each in schedule.sequence if each in wanted]))


def with_buffer_moved(plan: Plan, job: str, to: str) -> Plan:
    """With the buffer before one job added to that before another."""
    buffers = in_force(plan).buffer
    return plan if job == to else with_buffer(with_buffer(plan, job, 0), to, buffers.get(job, 0) + buffers.get(to, 0))


def with_service_moved(plan: Plan, job: str, to: str) -> Plan:
    if job != to and to in in_force(plan).services:
        raise InputError(f'Job "{to}" already has a service before it.')
    return with_service(with_service(plan, job, False), to, True)


def next_service(timetable: Timetable) -> str | None:
    """The first job that has not started and has a service before it."""
    ahead = zip(timetable.ids[timetable.started :], timetable.service[timetable.started :], strict=True)
    return next((job for job, service in ahead if service), None)


def with_pin(plan: Plan, job: str, position: int | None) -> Plan:
    """With a job pinned to a place on its machine, counted from 1, and moved there; or set free."""
    if position is not None:
        _require_open(plan, job)
    jobs = [other.replace(position=position) if other.id == job else other for other in plan.jobs]
    return with_pins_in_place(
        plan.replace(jobs=jobs, schedule=in_force(plan) if plan.problem.is_cell else plan.schedule)
    )


def with_pins_in_place(plan: Plan) -> Plan:
    if not any(job.position for job in plan.jobs):
        return plan
    orders = [_arranged(timetable.ids, _pins(timetable)) for timetable in plan.timetables]
    if all(tuple(order) == timetable.ids for order, timetable in zip(orders, plan.timetables, strict=True)):
        return plan
    return plan.replace(schedule=in_force(plan).replace(sequence=[job for order in orders for job in order]))


def _pins(timetable: Timetable) -> dict[int, str]:
    """By place from 0, the pins that can still be met."""
    waiting = (timetable.problem.jobs[job] for job in timetable.rows["job"][timetable.started :].tolist())
    return {
        job.position - 1: job.id
        for job in waiting
        if job.position and timetable.started < job.position <= len(timetable)
    }


def _arranged(sequence: Sequence[str], places: Mapping[int, str]) -> list[str]:
    placed = set(places.values())
    others = (job for job in sequence if job not in placed)
    return [places[place] if place in places else next(others) for place in range(len(sequence))]


def _require_open(plan: Plan, job: str) -> None:
    if any(row.id == job for row in plan.started):
        raise InputError(f'Job "{job}" has already started, so it stays as it is.')
