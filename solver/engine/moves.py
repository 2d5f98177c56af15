"""How far one schedule lies from another."""

from bisect import bisect_left
from collections.abc import Collection, Sequence

from solver.engine.timetable import Timetable


def moved_jobs(old: Timetable | None, new: Timetable, uncounted: Collection[str] = ()) -> set[str]:
    """The fewest jobs that must be taken out to leave the rest on the same machines in the same order.

    Jobs that only one of the two has do not count, and nor does the order of those on an unlimited machine.
    """
    before = {lane.name: lane.ids for lane in (old.lanes if old else ())}
    lanes = [lane for lane in new.lanes if lane.ids != before.get(lane.name)]
    same = {lane.name for lane in new.lanes}.difference(lane.name for lane in lanes)
    homes = {job: (name, place) for name in before.keys() - same for place, job in enumerate(before[name])}
    for job in uncounted:
        homes.pop(job, None)
    unlimited, moved = {lane.name for lane in new.lanes if lane.unlimited}, set[str]()
    for lane in lanes:
        name, alike = lane.name, unlimited if lane.unlimited else ()
        common = [job for job in lane.ids if job in homes and homes[job][0] not in alike]
        at_home = [job for job in common if homes[job][0] == name]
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
