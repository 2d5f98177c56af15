"""How far one schedule lies from another, and how far a search may go from the one in force."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from solver.model.shop import slack
from solver.model.timetable import Timetable


class Stability(NamedTuple):
    most_moves: int | None = None
    #: In the plan's time, for all machines or for each. A job that starts before it keeps its machine, place,
    #: resource, buffer and service.
    firm_until: float | tuple[float, ...] = 0.0
    #: Jobs that may go anywhere without counting as moved, since the floor has not been told of them.
    new: Collection[str] = ()


def firm_rows(timetable: Timetable, until: float | tuple[float, ...]) -> int:
    """How many rows have started or are firm."""
    starts = timetable.in_plan_time(timetable.start)
    until = until[timetable.machine] if isinstance(until, tuple) else until
    return max(timetable.started, int(np.searchsorted(starts, until - slack(until))))


def moved_jobs(old: Sequence[Timetable | None], new: Sequence[Timetable]) -> set[str]:
    """The fewest jobs that must be taken out to leave the rest on the same machines in the same order.

    Jobs that only one of the two schedules has do not count.
    """
    homes = {job: (each.name, place) for each in old if each for place, job in enumerate(each.ids)}
    moved: set[str] = set()
    for timetable in new:
        common = [job for job in timetable.ids if job in homes]
        at_home = [job for job in common if homes[job][0] == timetable.name]
        staying = _longest_rising([homes[job][1] for job in at_home])
        moved |= set(common) - {at_home[index] for index in staying}
    return moved


def _longest_rising(values: Sequence[int]) -> list[int]:
    """The indices of a longest rising subsequence, last first."""
    ends: list[int] = []  # for each length, the index at which the lowest such subsequence ends
    before: list[int | None] = []
    for index, value in enumerate(values):
        length = bisect_left(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else None)
        ends[length : length + 1] = [index]
    chain = ends[-1:]
    while chain and (previous := before[chain[-1]]) is not None:
        chain.append(previous)
    return chain
