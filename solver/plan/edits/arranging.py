"""The scheduler's own hand on the schedule: places, pins, speed-ups, buffers and services."""

from collections.abc import Iterable, Sequence

import numpy as np

from solver.engine.sequencing import arranged, pins_of, runnable
from solver.engine.tabulating import shop_of
from solver.engine.timetable import Lane
from solver.model.data import InputError
from solver.model.flow import machines_in_flow
from solver.model.problem import Problem
from solver.model.schedule import Schedule
from solver.plan.document import Plan
from solver.plan.edits.carrying import sequence_with_job_at


def in_force(plan: Plan) -> Schedule:
    """With every job's place and machine written out."""
    return plan.timetable.schedule


def with_schedule(plan: Plan, schedule: Schedule) -> Plan:
    """The jobs that have not started follow this schedule, and are all timed anew."""
    return plan.replace(schedule=schedule, held=())


def runnable_ids(problem: Problem, wanted: Iterable[str]) -> tuple[str, ...]:
    """All jobs, as near to this sequence as their routings allow."""
    return _ids(problem, runnable(problem, [problem.index_of[job] for job in wanted]))


def due_date_order(plan: Plan) -> Schedule:
    """The orders by their due times, and otherwise as listed."""
    shop = shop_of(plan.problem)
    wanted = np.argsort(shop.orders["due"][shop.jobs["order"]], kind="stable").tolist()
    return Schedule(sequence=tuple(plan.ids[job] for job in runnable(plan.problem, wanted)))


def _ids(problem: Problem, jobs: Sequence[int]) -> tuple[str, ...]:
    return tuple(problem.ids[job] for job in jobs)


def with_job_moved(plan: Plan, job: str, place: int, machine: int | None = None) -> Plan:
    """With a job at `place`, counted from 0, on its own machine or another.

    The steps before and after it go along where they must. Its own pin moves with it, and other pinned jobs stay.
    """
    _require_open(plan, job)
    problem, index, source = plan.problem, plan.index_of[job], plan.timetable.lane_of(job)
    target, moved = source if machine is None else plan.lanes[machine], plan.jobs[index]
    if not plan.machines[target.machine].runs(moved):
        raise InputError(f'{target.name} cannot run job "{job}".')
    place = min(max(place, target.started), len(target) - (target is source))
    if (other := _pins(target).get(place, job)) != job:
        raise InputError(f'Job "{other}" is pinned to place {place + 1}.')

    machines = plan.timetable.machine.copy()
    machines[index] = target.machine
    sequence = sequence_with_job_at(plan.timetable, index, target, place)
    pins = {where: each for where, each in pins_of(problem, plan.timetable.machine).items() if each != index}
    pins = {(on, at): each for (on, at), each in pins.items() if at < np.count_nonzero(machines == on)}
    reached = [each for each in sequence if machines[each] == target.machine].index(index)
    if pins:
        own = {(target.machine, place): index} if reached == place and not target.unlimited else {}
        try:
            sequence = arranged(problem, sequence, machines, pins | own)
        except InputError as error:
            raise InputError(f'Job "{job}" cannot go there while job "{error.job}" stays pinned.') from None
        reached = [each for each in sequence if machines[each] == target.machine].index(index)
        if reached != place and sequence == plan.timetable.sequence.tolist() and target is source:
            steps = problem.routing.upstream(index) | problem.routing.downstream(index)
            if held := [problem.ids[each] for each in pins.values() if each in steps]:
                raise InputError(f'Job "{job}" cannot go there while job "{held[0]}" stays pinned.')

    schedule = in_force(plan).replace(sequence=_ids(problem, sequence))
    if target is not source:  # the service is the machine's, so it does not go along
        services = [each for each in schedule.services if each != job]
        schedule = schedule.replace(machine={**schedule.machine, job: target.name}, services=services)
    if not moved.position:
        return plan.replace(schedule=schedule)
    pinned = moved.replace(position=None if target.unlimited else reached + 1)
    return plan.replace(schedule=schedule, jobs=[pinned if each is moved else each for each in plan.jobs])


def with_job_stepped(plan: Plan, job: str, step: int) -> Plan:
    """With a job one place later or, for a `step` of -1, earlier. It passes over pinned jobs, and stops at the ends."""
    lane, routing, index = plan.timetable.lane_of(job), plan.problem.routing, plan.index_of[job]
    pins, place = _pins(lane), lane.ids.index(job) + step
    going_along = routing.downstream(index) if step > 0 else routing.upstream(index)
    while place in pins or (0 <= place < len(lane) and lane.jobs[place] in going_along):
        place += step
    return with_job_moved(plan, job, place) if lane.started <= place < len(lane) and not lane.unlimited else plan


def with_job_stepped_across(plan: Plan, job: str, step: int) -> Plan:
    """With a job on the next machine in the flow that can run it, or for -1 the one before; at about the same time."""
    source, index = plan.timetable.lane_of(job), plan.index_of[job]
    flow = machines_in_flow(plan.problem)
    beyond = (plan.lanes[machine] for machine in flow[flow.index(source.machine) :: step][1:])
    if (target := next((each for each in beyond if plan.machines[each.machine].runs(plan.jobs[index])), None)) is None:
        raise InputError(f'No machine {"below" if step > 0 else "above"} {source.name} can run job "{job}".')
    place = max(target.started, int(((target.start + target.end) / 2 < plan.timetable.start[index]).sum()))
    while place in _pins(target):
        place += 1
    return with_job_moved(plan, job, place, target.machine)


def with_resource(plan: Plan, job: str, amount: float) -> Plan:
    return _with_amount(plan, "resource", job, amount)


def with_buffer(plan: Plan, job: str, length: float) -> Plan:
    """With so much idle time before a job; 0 for none."""
    if length and (lane := plan.timetable.lane_of(job)).unlimited:
        raise InputError(f"{lane.name} takes any number of jobs at once, so it has no buffers.")
    return _with_amount(plan, "buffer", job, length)


def _with_amount(plan: Plan, field: str, job: str, amount: float) -> Plan:
    _require_open(plan, job)
    schedule = in_force(plan)
    amounts = {**getattr(schedule, field), job: amount}
    return plan.replace(schedule=schedule.replace(**{field: {key: value for key, value in amounts.items() if value}}))


def with_service(plan: Plan, job: str, serviced: bool) -> Plan:
    """With or without a service before a job."""
    _require_open(plan, job)
    if serviced and not (machine := plan.machines[plan.timetable.lane_of(job).machine]).can_be_serviced:
        if machine.unlimited:
            raise InputError(f"{machine.name} takes any number of jobs at once, so it has no services.")
        of = f" of {machine.name}" if machine.name else ""
        raise InputError(f"Say under Shop, Wear and services, how long a service{of} takes.")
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


def next_service(lane: Lane) -> str | None:
    """The first job that has not started and has a service before it."""
    ahead = zip(lane.ids[lane.started :], lane.service[lane.started :], strict=True)
    return next((job for job, service in ahead if service), None)


def with_pin(plan: Plan, job: str, position: int | None) -> Plan:
    """With a job pinned to a place on its machine, counted from 1, and moved there; or set free."""
    if position is not None:
        _require_open(plan, job)
        if (lane := plan.timetable.lane_of(job)).unlimited:
            raise InputError(f"{lane.name} takes any number of jobs at once, so it has no places to pin a job to.")
    jobs = [other.replace(position=position) if other.id == job else other for other in plan.jobs]
    return with_pins_in_place(plan.replace(jobs=jobs, schedule=in_force(plan)))


def with_pins_in_place(plan: Plan) -> Plan:
    if not any(job.position for job in plan.jobs):
        return plan
    problem, machines, sequence = plan.problem, plan.timetable.machine, plan.timetable.sequence.tolist()
    placed = arranged(problem, sequence, machines, pins_of(problem, machines))
    return plan if placed == sequence else plan.replace(schedule=in_force(plan).replace(sequence=_ids(problem, placed)))


def _pins(lane: Lane) -> dict[int, str]:
    """By place from 0, the pins that can still be met."""
    pins = pins_of(lane.problem, lane.timetable.machine)
    return {place: lane.problem.ids[job] for (machine, place), job in pins.items() if machine == lane.machine}


def _require_open(plan: Plan, job: str) -> None:
    if plan.timetable.has_started[plan.index_of[job]]:
        raise InputError(f'Job "{job}" has already started, so it stays as it is.')
