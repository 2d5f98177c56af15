"""What a search is asked to do: which jobs it may change, and how far it may go from the schedule in force."""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices, Outset, outset_after, outset_of
from solver.engine.sequencing import pins_of
from solver.engine.timetable import Timetable
from solver.model.data import InputError


class Stability(NamedTuple):
    most_moves: int | None = None
    #: Jobs that keep their machine, place, resource, buffer and service, as do all that they wait for.
    firm: Collection[str] = ()
    #: Jobs that may go anywhere without counting as moved, since the floor has not been told of them.
    new: Collection[str] = ()
    #: If given, nothing changes but that these jobs may go to other machines.
    leaving: Collection[str] | None = None


class Task:
    """With a `machine`, only the order and the speeds there may change."""

    def __init__(self, timetable: Timetable, stability: Stability, machine: int | None = None) -> None:
        self.timetable, self.stability, self.machine = timetable, stability, machine
        self.choices = Choices.of(timetable)

    @cached_property
    def outset(self) -> Outset:
        problem, past = self.timetable.problem, self.timetable.past
        return outset_of(problem) if past is problem.past else outset_after(problem, past)

    def mask(self, jobs: Collection[str]) -> np.ndarray:
        """By job, whether it is one of these."""
        index_of, mask = self.timetable.problem.index_of, np.zeros(len(self.choices.machine), bool)
        mask[[index_of[job] for job in jobs if job in index_of]] = True
        return mask

    @cached_property
    def is_fixed(self) -> np.ndarray:
        """By job, whether it has started or is firm."""
        timetable = self.timetable
        fixed = self.mask(self.stability.firm) | timetable.has_started
        for job in timetable.ahead[::-1].tolist() if self.stability.firm else ():
            if fixed[job] and not timetable.has_started[job]:
                before = int(timetable.placements["before"][job])
                fixed[[*timetable.problem.routing.follows[job], *[before] * (before < len(fixed))]] = True
        return fixed

    @cached_property
    def open_jobs(self) -> np.ndarray:
        """Those that have not started, on the machine if there is one, in their sequence."""
        jobs = self.choices.sequence[~self.timetable.has_started[self.choices.sequence]]
        return jobs if self.machine is None else jobs[self.choices.machine[jobs] == self.machine]

    @property
    def is_empty(self) -> bool:
        return not len(self.open_jobs)

    def require_work(self) -> None:
        if self.is_empty:
            cause = "there is no job left to schedule" if len(self.timetable) else "the plan has no jobs"
            raise InputError(cause, ("jobs",))

    @cached_property
    def pins(self) -> dict[tuple[int, int], int]:
        """By machine and place from 0, the job that is pinned there."""
        timetable = self.timetable
        problem = timetable.problem
        if not any(job.position for job in problem.jobs):
            return {}
        pins = pins_of(
            problem if timetable.past is problem.past else problem.replace(past=timetable.past), timetable.machine
        )
        fixed = np.bincount(timetable.machine[self.is_fixed], minlength=len(problem.machines))
        return {(on, place): job for (on, place), job in pins.items() if place >= fixed[on] and not self.is_fixed[job]}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        problem, found = self.timetable.problem, []
        for index in self.open_jobs.tolist():
            job, lane = problem.jobs[index], self.timetable.lanes[self.choices.machine[index]]
            if job.position and not lane.unlimited and not lane.started < job.position <= len(lane):
                reason = "is already used" if job.position <= lane.started else "lies past the machine's last job"
                found.append(f'The pin of job "{job.id}" is dropped: place {job.position} {reason}.')
        return tuple(found)
