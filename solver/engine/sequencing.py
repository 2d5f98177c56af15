"""Schedules that can be run: each job on a machine that can run it, and after the jobs that it follows."""

from collections.abc import Mapping, Sequence
from heapq import heapify, heappop, heappush

import numpy as np

from solver.engine.shop import NONE
from solver.engine.tabulating import shop_of
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.model.schedule import Schedule

#: By machine and place from 0, the job that is pinned there.
Pins = Mapping[tuple[int, int], int]


def started_jobs(problem: Problem) -> list[int]:
    return [problem.index_of[row.id] for row in problem.past.started]


def sequence_of(problem: Problem, schedule: Schedule | None) -> list[int]:
    """All jobs, the started ones first. With no schedule they run as listed, as far as their routings allow."""
    if not schedule:
        return runnable(problem, range(len(problem.jobs)))
    listed = map(problem.index_of.__getitem__, schedule.sequence)
    return list(dict.fromkeys([*started_jobs(problem), *listed]))


def machines_of(problem: Problem, schedule: Schedule | None) -> np.ndarray:
    """By job. One that has neither started nor been given a machine goes to the one that would end it first."""
    number, durations = {name: index for index, name in enumerate(problem.names)}, shop_of(problem).durations
    named = {**(schedule.machine if schedule else {}), **{row.id: row.machine for row in problem.past.started}}
    machines = np.full(len(problem.jobs), NONE, np.int32)
    machines[[problem.index_of[job] for job in named]] = [number[name] for name in named.values()]
    bound = (machines == NONE) & (np.isfinite(durations).sum(axis=1) == 1)
    if (bound | (machines != NONE)).all():
        return np.where(bound, durations.argmin(axis=1), machines).astype(np.int32)

    placed, own = np.flatnonzero(machines != NONE), problem.machine_hours
    limited = np.array([not machine.unlimited for machine in problem.machines])
    loads = np.bincount(machines[placed], durations[placed, machines[placed]], len(own)) * limited
    paces = np.array([problem.hours.weekly / hours.weekly for hours in own])

    def done_with(machine: int, load: float) -> float:
        """In the plan's working time, so that machines with other hours can be compared."""
        hours = own[machine]
        return load if hours is problem.hours else problem.hours.worked(hours.moment(load, ending=load > 0))

    free = np.array([done_with(machine, load) for machine, load in enumerate(loads)], dtype=float)
    for job in sequence_of(problem, schedule):
        if machines[job] == NONE:
            # An estimate by the usual week misses a closed period, so the best is worked out until it stays the best.
            ends, known = free + durations[job] * paces, set[int]()
            while (machine := int(ends.argmin())) not in known:
                ends[machine] = done_with(machine, loads[machine] + durations[job, machine])
                known.add(machine)
            machines[job] = machine
            if limited[machine]:
                loads[machine], free[machine] = loads[machine] + durations[job, machine], ends[machine]
    return machines


def runnable(problem: Problem, wanted: Sequence[int]) -> list[int]:
    """The jobs as near to this sequence as their routings allow: one that comes too early waits for what it follows."""
    return _listed(problem, wanted, np.zeros(len(problem.jobs), int), {})


def pins_of(problem: Problem, machines: np.ndarray) -> dict[tuple[int, int], int]:
    """The pins that can still be met: not those on a place that is used, or that lies past the machine's last job."""
    started = started_jobs(problem)
    used, places = (np.bincount(each, minlength=len(problem.machines)) for each in (machines[started], machines))
    pins, begun = dict[tuple[int, int], int](), set(started)
    for index, job in enumerate(problem.jobs):
        if job.position and index not in begun and not problem.machines[machine := int(machines[index])].unlimited:
            other = pins.setdefault((machine, job.position - 1), index)
            if other != index:
                cause = f'job "{problem.ids[other]}" is already pinned to place {job.position}'
                raise InputError(cause, ("jobs", index, "position"), job=job.id)
    return {(machine, place): job for (machine, place), job in pins.items() if used[machine] <= place < places[machine]}


def arranged(problem: Problem, wanted: Sequence[int], machines: np.ndarray, pins: Pins) -> list[int]:
    """The jobs as near to this sequence as routings and pins allow. Raises InputError if the pins force a circle."""
    sequence = _listed(problem, wanted, machines, pins)
    if len(sequence) < len(wanted):  # other jobs have used up the places before a pin, which those that it follows need
        urgent = [job for _, job in sorted(pins.items(), key=lambda pin: pin[0][1])]
        first = [each for job in urgent for each in sorted(problem.routing.upstream(job))]
        sequence = _listed(problem, list(dict.fromkeys([*first, *wanted])), machines, pins)
    if len(sequence) < len(wanted):
        raise _circle(problem, set(sequence), machines, pins)
    return sequence


def _listed(problem: Problem, wanted: Sequence[int], machines: np.ndarray, pins: Pins) -> list[int]:
    """Again and again, the first job of `wanted` that may come next. It ends early if none may."""
    sequence, follows = started_jobs(problem), problem.routing.follows
    if not (pins or problem.routing.has_links):
        return list(dict.fromkeys([*sequence, *wanted]))
    rank, begun, on = {job: place for place, job in enumerate(wanted)}, set(sequence), machines.tolist()
    untimed = {job: sum(each not in begun for each in follows[job]) for job in wanted if job not in begun}
    places, pinned = np.bincount(machines[sequence], minlength=len(problem.machines)).tolist(), set(pins.values())
    ready = [rank[job] for job, count in untimed.items() if not count]
    early, held_back = set[int](), dict[int, list[int]]()  # pinned jobs before their places, and others at a pinned one
    heapify(ready)
    while ready:
        job = wanted[heappop(ready)]
        machine = on[job]
        if pins.get((machine, places[machine]), None if job in pinned else job) != job:
            early.add(job) if job in pinned else held_back.setdefault(machine, []).append(job)
            continue
        sequence.append(job)
        places[machine] += 1
        due = pins.get((machine, places[machine]))
        freed = held_back.pop(machine, []) if due is None else [due] * (due in early)
        for follower in problem.routing.followers[job]:
            if follower in untimed:
                untimed[follower] -= 1
                freed += [follower] * (not untimed[follower])
        for each in freed:
            heappush(ready, rank[each])
    return sequence


def _circle(problem: Problem, listed: set[int], machines: np.ndarray, pins: Pins) -> InputError:
    (machine, place), job = min((pin for pin in pins.items() if pin[1] not in listed), key=lambda pin: pin[0][1])
    routing, where = problem.routing, f" on {problem.names[machine]}" * bool(problem.names[machine])
    if earlier := [each for each in routing.follows[job] if each not in listed]:
        reason = f'job "{problem.ids[earlier[0]]}", which it follows, cannot run before then'
    else:
        reason = "too few jobs can run before it, since the others wait for it or for another pinned job"
    cause = f"the pin to place {place + 1}{where} forces a circle: {reason}"
    return InputError(cause, ("jobs", job, "position"), job=problem.ids[job])


def check_schedule(problem: Problem, schedule: Schedule) -> None:
    waiting, index_of = set(problem.ids), problem.index_of
    started, ids, follows = {row.id for row in problem.past.started}, problem.ids, problem.routing.follows
    for place, job in enumerate(schedule.sequence):
        if job not in waiting:
            cause = "is listed twice" if job in index_of else "is not among the jobs"
            raise InputError(f'"{job}" {cause}', ("sequence", place))
        for earlier in () if job in started else follows[index_of[job]]:
            if (name := ids[earlier]) in waiting and name not in started and name in schedule.sequence:
                raise InputError(f'"{job}" is listed before "{name}", which it follows', ("sequence", place))
        waiting.remove(job)
    if waiting:
        raise InputError(f'job "{next(job for job in problem.ids if job in waiting)}" is missing', ("sequence",))
    for field in ("resource", "buffer", "machine"):
        if unknown := getattr(schedule, field).keys() - index_of.keys():
            raise InputError("is not among the jobs", (field, min(unknown)))
    for job, amount in schedule.resource.items():
        if amount > (most := problem.jobs[index_of[job]].max_resource) * (1 + 1e-9):
            raise InputError(f"is {amount:g}, but the job's max_resource is {most:g}", ("resource", job))
    machines = dict(zip(problem.names, problem.machines, strict=True))
    for job, name in schedule.machine.items():
        if name not in machines:
            raise InputError(f'"{name}" is not among the machines', ("machine", job))
        if not machines[name].runs(problem.jobs[index_of[job]]):
            raise InputError(f'"{name}" is not among the machines that can run the job', ("machine", job))
    placed = machines_of(problem, schedule) if schedule.services else np.empty(0, int)
    for place, job in enumerate(schedule.services):
        if job not in index_of:
            raise InputError(f'"{job}" is not among the jobs', ("services", place))
        if job not in started and not problem.machines[placed[index_of[job]]].can_be_serviced:
            cause = f'plans a service before "{job}", but the machine has no service with a duration'
            raise InputError(cause, ("services", place))
