"""The operations of one order. No timetable waits for an earlier one, so those that would have to are pointed out."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from solver.model.shop import slack
from solver.model.timetable import Timetable

#: In seconds. Instants are rounded.
_SAME_INSTANT = 0.01


class _Operation(NamedTuple):
    step: float
    job: str
    start: float  # late by as much as rounding could have made it early
    end: float
    started: bool


def out_of_order(timetables: Iterable[Timetable]) -> dict[str, str]:
    """For each job that is planned to start before an earlier operation of its order ends, the one that ends last."""
    orders = defaultdict(list)
    for timetable in timetables:
        for order, operation in _operations(timetable):
            orders[order].append(operation)
    found: dict[str, str] = {}
    for operations in orders.values():
        last: _Operation | None = None
        for _, group in groupby(sorted(operations), key=lambda operation: operation.step):
            alongside = list(group)
            if last:
                found |= {each.job: last.job for each in alongside if each.start < last.end and not each.started}
            last = max([*alongside, last or alongside[0]], key=lambda operation: operation.end)
    return found


def _operations(timetable: Timetable) -> list[tuple[str, _Operation]]:
    """With a calendar, on the wall clock: the plan's time stands still during one machine's overtime."""
    jobs = [timetable.problem.jobs[index] for index in timetable.rows["job"].tolist()]
    if not any(job.order for job in jobs):
        return []
    if timetable.clock:
        starts, ends = (timetable.stamps() + _SAME_INSTANT).tolist(), timetable.stamps(ending=True).tolist()
    else:
        starts, ends = [start + slack(start) for start in timetable.start.tolist()], timetable.end.tolist()
    return [
        (job.order, _Operation(job.step, job.id, starts[row], ends[row], row < timetable.started))
        for row, job in enumerate(jobs)
        if job.order and job.step is not None
    ]
