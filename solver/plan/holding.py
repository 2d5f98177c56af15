"""The times of open jobs that a recovery has left, and which of them still stand.

After a recovery, the jobs that it did not reach keep their planned times, though a machine is now
younger than planned and there may be a gap before them. Such times cannot be derived from the
schedule, so a plan holds them. Nothing notes what an edit has touched. Instead each held row knows
the times that the schedule alone gave its job, and stands for as long as the schedule still does.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from solver.engine.building import choices_of, outset_of, restored, timed
from solver.engine.figures import differ
from solver.engine.timetable import Timetable
from solver.model.data import Computed
from solver.model.past import Retiming, ScheduledJob
from solver.model.problem import Problem
from solver.model.schedule import Schedule
from solver.model.units import convert


class HeldJob(ScheduledJob):
    #: The start and end that the schedule alone gave it. Without them, the row is taken to stand as the plan now is.
    derived: tuple[Computed, Computed] | None = None

    def retimed(self, moved: Retiming) -> Self:
        derived = self.derived and (moved(self.derived[0], False), moved(self.derived[1], True))
        return super().retimed(moved).replace(derived=derived)


def timetable_in_force(problem: Problem, schedule: Schedule | None, held: Sequence[HeldJob]) -> Timetable:
    outset, choices = outset_of(problem), choices_of(problem, schedule)
    derived = timed(outset, choices)
    planned = standing_runs(held, derived)
    return derived if planned is None else timed(outset, choices, planned)


def standing_runs(held: Sequence[HeldJob], derived: Timetable) -> np.ndarray | None:
    """The runs that the pass is to keep, given the timetable of the schedule alone. None if there are none."""
    standing = [row for row in held if _stands(row, derived)]
    return restored(derived.problem, standing).runs if standing else None


def _stands(row: HeldJob, derived: Timetable) -> bool:
    problem = derived.problem
    job = problem.index_of.get(row.id)
    if job is None or derived.has_started[job] or problem.names[derived.machine[job]] != row.machine:
        return False
    times, rounding = (derived.start[job], derived.end[job]), convert(0.02, "seconds", problem.time_unit)
    pairs = [*zip(row.derived or times, times, strict=True), (row.resource, derived.resource[job])]
    return all(abs(then - now) <= rounding + 1e-8 * abs(now) for then, now in pairs)


def with_derived_times(
    problem: Problem, schedule: Schedule | None, rows: Sequence[ScheduledJob]
) -> tuple[HeldJob, ...]:
    """Rows that are to stand for as long as the schedule gives their jobs the times that it now does."""
    derived = timed(outset_of(problem), choices_of(problem, schedule))
    times, index_of = list(zip(derived.start.tolist(), derived.end.tolist(), strict=True)), problem.index_of
    return tuple(HeldJob(**dict(row) | {"derived": times[index_of[row.id]]}) for row in rows if row.id in index_of)


def open_rows(timetable: Timetable) -> tuple[ScheduledJob, ...]:
    return timetable.stored(timetable.sequence[~timetable.has_started[timetable.sequence]])


def held_for(problem: Problem, timetable: Timetable) -> tuple[HeldJob, ...]:
    """What a plan with this problem and the timetable's schedule must hold, for that timetable to be in force."""
    derived = timed(outset_of(problem), choices_of(problem, timetable.schedule))
    if not differ(derived, timetable) and np.allclose(derived.length, timetable.length):
        return ()
    return with_derived_times(problem, timetable.schedule, open_rows(timetable))
