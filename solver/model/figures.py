"""The figures by which a scheduler judges a timetable, alone or against another."""

from typing import NamedTuple

import numpy as np

from solver.model.timetable import Timetable


class KeyFigures(NamedTuple):
    operating_cost: float
    jobs_late: int
    jobs_overdue: int  # due before the plan began, so that no schedule could save them
    setup_time: float
    finish: float  # in the plan's working time
    jobs_due: int  # those that have a due time, without the overdue ones


def key_figures(*timetables: Timetable) -> KeyFigures:
    """Of one machine, or of several together."""
    overdue = np.concatenate([overdue_rows(timetable) for timetable in timetables])
    lateness = np.concatenate([timetable.lateness for timetable in timetables])[~overdue]
    return KeyFigures(
        operating_cost=sum(timetable.operating_cost for timetable in timetables),
        jobs_late=int(np.count_nonzero(lateness)),
        jobs_overdue=int(overdue.sum()),
        setup_time=float(sum(timetable.setup.sum() for timetable in timetables)),
        finish=finish_of(*timetables),
        jobs_due=int(sum(np.isfinite(timetable.jobs["due"]).sum() for timetable in timetables) - overdue.sum()),
    )


def finish_of(*timetables: Timetable) -> float:
    """In the plan's working time."""
    return max(each.problem.plan_time(each.machine, each.finish) for each in timetables)


def overdue_rows(timetable: Timetable) -> np.ndarray:
    return timetable.jobs["due"] <= 0


class Changes(NamedTuple):
    """For each row of a timetable, how it differs from an older one of the same problem."""

    old_row: np.ndarray  # -1 for a new job
    old_end: np.ndarray  # NaN for a new job
    changed: np.ndarray
    longest_delay: float
    finish_delay: float


def changes(old: Timetable, new: Timetable) -> Changes:
    row_of = np.full(len(new.shop.jobs), -1)
    row_of[old.rows["job"]] = np.arange(len(old))
    old_row = row_of[new.rows["job"]]
    start, end, resource = (np.append(column, np.nan)[old_row] for column in (old.start, old.end, old.resource))
    pairs = ((start, new.start), (end, new.end), (resource, new.resource))
    same = np.all([np.isclose(before, after, rtol=1e-9, atol=1e-9) for before, after in pairs], axis=0)
    delays = (new.end - end)[old_row >= 0]
    return Changes(old_row, end, ~same, delays.max(initial=0.0), new.finish - old.finish)


def differ(old: Timetable, new: Timetable) -> bool:
    return old.ids != new.ids or bool(changes(old, new).changed.any())
