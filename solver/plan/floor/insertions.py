"""First schedules for a new order, from which the search for its date starts. No other job moves in them."""

from collections.abc import Sequence

import numpy as np

from solver.engine.building import Choices
from solver.engine.hours import slack
from solver.engine.timetable import Timetable
from solver.search.task import Task


class Insertions:
    """`task` has the order's `jobs` last. They are given by index, in the order of their steps.

    `old` is the timetable without them, and `margins` has the working time by which each of its orders may slip.
    """

    def __init__(self, task: Task, jobs: Sequence[int], old: Timetable, margins: np.ndarray) -> None:
        self.task, self.jobs, self.old, self.problem = task, jobs, old, task.timetable.problem
        self.sequence = old.sequence[np.lexsort((old.start[old.sequence], ~old.has_started[old.sequence]))]
        self.rank = np.argsort(self.sequence)
        self.leeway = _leeway(old, margins)
        pinned = {*task.pins.values(), *(k for k, job in enumerate(old.problem.jobs) if job.pinned_at is not None)}
        held = task.is_fixed[: len(old)].copy()
        held[[job for job in pinned if job < len(old)]] = True
        #: By machine. Before a pinned job no place is open, since that job would lose its own.
        self.first_open = [int(np.flatnonzero(held[lane.jobs]).max(initial=-1)) + 1 for lane in old.lanes]

    def hosts(self, job: int) -> list[int]:
        return np.flatnonzero(np.isfinite(self.task.timetable.shop.durations[job])).tolist()

    def open_places(self, machine: int) -> range:
        lane = self.old.lanes[machine]
        return range(len(lane) if lane.unlimited else self.first_open[machine], len(lane) + 1)

    def choices(self, boldness: float, entry: tuple[int, int] | None = None) -> Choices:
        """Each step at the first place where it delays the next job by at most `boldness` times that job's leeway.

        `entry` is the machine and the place of the first step, if that is given.
        """
        facts, machines = self.task.timetable.shop.jobs, self.task.choices.machine.copy()
        slots, ends = [int(self.old.has_started.sum())], dict[int, float]()
        free = [self.old.past.now] * len(self.old.lanes)
        for job in self.jobs:
            handed_over = (ends[each] + facts["wait"][each] for each in self.problem.routing.follows[job])
            ready = max([float(facts["release"][job]), *handed_over])
            given = entry if not ends else None
            ends[job], slot, machine = min(
                self._placed(job, host, max(ready, free[host]), slots[-1], boldness, given and given[1])
                for host in (given[:1] if given else self.hosts(job))
            )
            machines[job], free[machine] = machine, ends[job] * (not self.old.lanes[machine].unlimited)
            slots.append(slot)
        return self.task.choices._replace(sequence=np.insert(self.sequence, slots[1:], self.jobs), machine=machines)

    def _placed(
        self, job: int, machine: int, ready: float, slot: int, boldness: float, place: int | None
    ) -> tuple[float, int, int]:
        """About when the job ends there, its slot in the sequence from `slot` on, and the machine."""
        lane, whole, ranks = self.old.lanes[machine], self.task.timetable, self.rank[self.old.lanes[machine].jobs]
        work = whole.shop.durations[job, machine] + (self.problem.jobs[job].setup or whole.setup[job])
        if lane.unlimited:
            return float(lane.hours.after(ready, work)), slot, machine
        ends = lane.hours.after(np.maximum(np.append(lane.repair_end or 0.0, lane.end), ready), work)
        if place is None:
            first, worked = max(self.first_open[machine], int(np.searchsorted(ranks, slot))), self.problem.hours.worked
            delays = worked(ends[first:-1]) - worked(lane.start[first:])
            fits = delays <= boldness * self.leeway[lane.jobs[first:]] + slack(ready)
            place = first + int(np.append(fits, True).argmax())
        return float(ends[place]), max(slot, int(ranks[place - 1]) + 1 if place else 0), machine


def _leeway(timetable: Timetable, margins: np.ndarray) -> np.ndarray:
    """By job, the plan's working time by which it may slip before an order has used up its margin. It is never 0."""
    problem, size = timetable.problem, len(timetable)
    worked, facts = problem.hours.worked, timetable.shop.jobs
    starts, ends, handed = (
        worked(times).tolist() for times in (timetable.start, timetable.end, timetable.end + facts["wait"])
    )
    order_ends = (worked(timetable.order_end) + margins)[facts["order"]]
    leeway, before = (order_ends - handed).tolist(), timetable.placements["before"].tolist()
    for job in timetable.ahead[::-1].tolist():
        for earlier in problem.routing.follows[job]:
            leeway[earlier] = min(leeway[earlier], leeway[job] + starts[job] - handed[earlier])
        if (earlier := before[job]) < size:
            leeway[earlier] = min(leeway[earlier], leeway[job] + starts[job] - ends[earlier])
    return np.clip(leeway, 1e-9, 1e30)
