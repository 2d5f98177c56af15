"""The one pass: every job that has not ended is timed, after all that it waits for."""

from typing import NamedTuple

import numpy as np

from solver.engine.hours import slack, starting_at, worked_by
from solver.engine.shop import NONE, Shop
from solver.engine.timing import Pass, first_free_setter, needs_setter, readiness, time_job
from solver.jit.kernel import by_reference, inline_kernel, kernel


@by_reference
class Queue(NamedTuple):
    """Room for finding which job to time next where there are setters. Each array has an entry for each job."""

    untimed: np.ndarray  # how many of the jobs that it waits for are not timed yet
    rank: np.ndarray  # its place in the sequence
    ready: np.ndarray  # a stack of the jobs that wait for no other job
    calling: np.ndarray  # those of them that wait for a setter
    earliest: np.ndarray  # beside `calling`, when each could start if it had one

    @classmethod
    def for_shop(cls, shop: Shop) -> "Queue":
        untimed, rank, ready, calling = np.zeros((4, len(shop.jobs) + len(shop.machines)), np.int32)
        return cls(untimed, rank, ready, calling, np.zeros(len(shop.machines)))


@kernel
def time_jobs(course: Pass, sequence: np.ndarray, queue: Queue) -> int:
    """Time the jobs that have not ended. Returns the one that its machine fails too often to end, or NONE.

    Setters serve first whoever can start first, so with them the jobs are not timed in their sequence. No other job
    can take anything from one that needs no setter, so those are timed as soon as all that they wait for is.
    """
    ready = _queue_up(course, sequence, queue) if course.shop.setters else 0
    calling = 0
    for job in sequence:
        if course.shop.setters:
            job, ready, calling = _next_job(course, queue, ready, calling)
        if not time_job(course, job):
            return job
        if course.shop.setters:
            ready = _hand_on(course, queue, job, ready)
    return NONE


@inline_kernel
def _queue_up(course: Pass, sequence: np.ndarray, queue: Queue) -> int:
    shop, ready = course.shop, 0
    for setter in range(shop.setters):
        course.setters[setter] = 0.0
    for job in range(len(queue.rank)):
        queue.rank[job] = NONE
    for rank, job in enumerate(sequence):
        spot, facts = course.placements[job], shop.jobs[job]
        queue.rank[job], untimed = rank, int(spot["before"] < len(shop.jobs))
        for link in range(facts["earlier"], facts["earlier"] if spot["started"] else facts["later"]):
            untimed += queue.rank[shop.links[link]] != NONE
        queue.untimed[job] = untimed
        if not untimed:
            queue.ready[ready], ready = job, ready + 1
    return ready


@inline_kernel
def _next_job(course: Pass, queue: Queue, ready: int, calling: int) -> tuple[int, int, int]:
    """The job to time next, and how many are then ready and calling."""
    shop, hours = course.shop, course.shop.hours
    while ready:
        job, ready = queue.ready[ready - 1], ready - 1
        if not needs_setter(shop, course.placements[job]):
            return job, ready, calling
        time, _, worked, _ = readiness(course, job)
        table = shop.machines[course.placements[job]["machine"]]["hours"]
        queue.calling[calling], queue.earliest[calling] = job, max(time, starting_at(hours, table, worked))
        calling += 1
    first, soonest = 0, np.inf
    for index in range(calling):
        machine = shop.machines[course.placements[queue.calling[index]]["machine"]]
        start = max(queue.earliest[index], course.setters[first_free_setter(course.setters, machine)])
        if calling > 1 and start <= soonest + slack(start):
            start = starting_at(hours, machine["setup_hours"], worked_by(hours, machine["setup_hours"], start))
            sooner = queue.rank[queue.calling[index]] < queue.rank[queue.calling[first]]
            if start < soonest + (slack(start) if sooner else -slack(start)):
                first, soonest = index, start
    job = queue.calling[first]
    queue.calling[first], queue.earliest[first] = queue.calling[calling - 1], queue.earliest[calling - 1]
    return job, ready, calling - 1


@inline_kernel
def _hand_on(course: Pass, queue: Queue, job: int, ready: int) -> int:
    """Tell the jobs that wait for this one that it is timed. Returns how many are then ready."""
    shop, facts = course.shop, course.shop.jobs[job]
    for link in range(facts["later"] - 1, facts["links_end"]):
        waiting = course.placements[job]["next"] if link < facts["later"] else shop.links[link]
        if waiting != NONE and (link < facts["later"] or not course.placements[waiting]["started"]):
            queue.untimed[waiting] -= 1
            if queue.untimed[waiting] == 0:
                queue.ready[ready], ready = waiting, ready + 1
    return ready
