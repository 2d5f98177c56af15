"""What a scheduler or a search decides: the order, the speed-ups, buffers, services and machines."""

from typing import Self

import numpy as np
from pydantic import Field

from solver.model.data import Amount, Data, FrozenDict, FrozenMap, InputError, Name
from solver.model.problem import Problem
from solver.model.timetable import Timetable
from solver.model.timing import ROW


class Schedule(Data):
    """A job that a mapping leaves out has 0."""

    sequence: tuple[Name, ...]
    resource: FrozenMap[str, Amount] = Field(default_factory=FrozenDict)
    #: Idle time before a job.
    buffer: FrozenMap[str, Amount] = Field(default_factory=FrozenDict)
    #: The jobs that have a service directly before them.
    services: tuple[Name, ...] = ()
    #: In a cell, where each job runs.
    machine: FrozenMap[str, Name] = Field(default_factory=FrozenDict)

    @classmethod
    def of(cls, *timetables: Timetable) -> Self:
        ids = [job for timetable in timetables for job in timetable.ids]

        def by_job(field: str) -> dict[str, float]:
            values = np.concatenate([timetable.rows[field] for timetable in timetables]).tolist()
            return {job: value for job, value in zip(ids, values, strict=True) if value}

        return cls(
            sequence=tuple(ids),
            resource=by_job("resource"),
            buffer=by_job("buffer"),
            services=tuple(by_job("service")),
            machine={job: each.name for each in timetables if each.problem.is_cell for job in each.ids},
        )


def machines_of(problem: Problem, schedule: Schedule | None) -> dict[str, int]:
    """By job, in the schedule's order. A job that has none goes to the machine that would end it first."""
    sequence = schedule.sequence if schedule else problem.ids
    if not problem.is_cell:
        return dict.fromkeys(sequence, 0)
    index_of = {name: index for index, name in enumerate(problem.names)}
    named = {**(schedule.machine if schedule else {}), **{r.id: p.machine for p in problem.pasts for r in p.started}}
    placed = {job: index_of[name] for job, name in named.items()}
    if len(placed) < len(sequence):
        durations = np.array([np.where(s.jobs["can_run"], s.jobs["duration"], np.inf) for s in problem.shops])
        load = np.zeros(len(problem.machines))
        for job in sorted(sequence, key=lambda job: job not in placed):
            times = durations[:, problem.index_of[job]]
            machine = placed[job] = placed[job] if job in placed else int((load + times).argmin())
            load[machine] += times[machine]
    return {job: placed[job] for job in sequence}


def open_choices(problem: Problem, schedule: Schedule | None) -> list[np.ndarray]:
    """For each machine, untimed rows for its jobs that have not started. With no schedule, the jobs run as listed."""
    machines, started = machines_of(problem, schedule), {row.id for row in problem.started}
    waiting = [job for job in machines if job not in started]
    rows, machine = np.zeros(len(waiting), ROW), np.array([machines[job] for job in waiting], dtype=int)
    rows["job"] = [problem.index_of[job] for job in waiting]
    if schedule:
        serviced, lengths = set(schedule.services), np.array([shop.service_time for shop in problem.shops])
        most = problem.shops[0].jobs["max_resource"][rows["job"]]
        rows["resource"] = np.minimum([schedule.resource.get(job, 0.0) for job in waiting], most)
        rows["buffer"] = [schedule.buffer.get(job, 0.0) for job in waiting]
        rows["service"] = lengths[machine] * [job in serviced for job in waiting]
    return [rows[machine == index] for index in range(len(problem.machines))]


def check_schedule(problem: Problem, schedule: Schedule) -> None:
    waiting = set(problem.ids)
    for index, job in enumerate(schedule.sequence):
        if job not in waiting:
            cause = "is listed twice" if job in problem.index_of else "is not among the jobs"
            raise InputError(f'"{job}" {cause}', ("sequence", index))
        waiting.remove(job)
    if waiting:
        missing = next(job for job in problem.ids if job in waiting)
        raise InputError(f'job "{missing}" is missing', ("sequence",))
    for field in ("resource", "buffer", "machine"):
        for job in getattr(schedule, field):
            if job not in problem.index_of:
                raise InputError("is not among the jobs", (field, job))
    for job, amount in schedule.resource.items():
        if amount > (most := problem.jobs[problem.index_of[job]].max_resource) * (1 + 1e-9):
            raise InputError(f"is {amount:g}, but the job's max_resource is {most:g}", ("resource", job))
    for job, name in schedule.machine.items():
        if name not in problem.names:
            raise InputError(f'"{name}" is not among the machines', ("machine", job))
        if not problem.jobs[problem.index_of[job]].runs_on(name):
            raise InputError(f'"{name}" is not among the machines that can run the job', ("machine", job))
    if schedule.services:
        _check_services(problem, schedule)


def _check_services(problem: Problem, schedule: Schedule) -> None:
    machines, started = machines_of(problem, schedule), {row.id for row in problem.started}
    for index, job in enumerate(schedule.services):
        if job not in machines:
            raise InputError(f'"{job}" is not among the jobs', ("services", index))
        if job not in started and not problem.machines[machines[job]].service:
            cause = f'plans a service before "{job}", but the machine has no service with a duration'
            raise InputError(cause, ("services", index))


def check_pins(problem: Problem, schedule: Schedule | None) -> None:
    """In a cell, a pin counts places on the job's own machine."""
    machines, pinned = machines_of(problem, schedule), dict[tuple[int, int], str]()
    for index, job in enumerate(problem.jobs):
        if job.position and (other := pinned.setdefault((machines[job.id], job.position), job.id)) != job.id:
            cause = f'job "{other}" is already pinned to place {job.position}'
            raise InputError(cause, ("jobs", index, "position"), job=job.id)
