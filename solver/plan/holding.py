"""Which stored times of open jobs still stand.

After a recovery, the jobs that it did not reach keep their planned times, though the machine is now
younger than planned and there may be a gap before them. Such times cannot be derived from the
schedule, so a plan holds them. Nothing notes what an edit has touched. Instead a held row stands
while it is what the timing rule gives, from the job's present data, for the machine as the row finds
it now or found it in an earlier timetable of the day. From the first that is not, jobs are timed anew.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from solver.model.past import ScheduledJob
from solver.model.problem import Problem
from solver.model.shop import slack
from solver.model.timetable import Timetable, restored, settled
from solver.model.timing import CHOICES, count_age, planned_run
from solver.model.units import convert
from solver.plan.records import RecordedBreakdown


def still_held(
    problem: Problem,
    machine: int,
    held: Sequence[ScheduledJob],
    choices: np.ndarray,
    recorded: Sequence[RecordedBreakdown],
) -> int:
    """How many of a machine's held rows stand. `choices` are its open rows as the schedule has them."""
    stored = with_held(settled(problem, machine), held)
    snapshots = [each for record in reversed(recorded) for each in record.timetables if each.machine == stored.name]
    overtime = _overtime(stored, recorded)
    rounding = convert(0.02, "seconds", problem.time_unit)

    @cache
    def earlier(index: int) -> tuple[Timetable, dict[str, int]]:
        timetable = snapshots[index].in_working_time(problem)
        return timetable, {job: row for row, job in enumerate(timetable.ids)}

    def appearances(k: int, error: float) -> Iterator[tuple[Timetable, int]]:
        """Where the row stands with these times: here, and in earlier timetables, before any overtime moved it."""
        yield stored, k
        shift = error + sum(end - start for start, end in overtime)
        for timetable, rows in map(earlier, range(len(snapshots))):
            row = rows.get(stored.ids[k])
            if row is None or abs(timetable.start[row] - stored.start[k]) > shift:
                return
            yield timetable, row

    for count, (entry, choice) in enumerate(zip(held, choices, strict=False)):
        k = stored.started + count
        if entry.id != problem.ids[choice["job"]]:
            return count
        row = stored.rows[k]
        error = rounding + 10 * slack(row["end"])
        # A row that was planned across overtime, or right after it, keeps its place on the wall clock.
        since = stored.start[k - 1] if k else 0.0
        spare = sum(end - start for start, end in overtime if since <= end and start <= row["end"])
        run, setup, _ = planned_run(stored.shop, stored.state_before(k), row)
        fits = (
            all(abs(row[field] - choice[field]) <= 1e-9 * abs(choice[field]) for field in CHOICES[1:])
            and abs(setup - row["setup"]) <= error
            and row["start"] >= run.start - error
            and any(_follows(*place, row["end"] - row["start"], error, spare) for place in appearances(k, error))
        )
        if not fits:
            return count
    return min(len(held), len(choices))


def with_held(past: Timetable, held: Sequence[ScheduledJob]) -> Timetable:
    """The timetable of the started jobs, and the held rows after them, each with the age that it now finds."""
    if not held:
        return past
    rows = restored(past.problem, past.machine, (*past.past.started, *held)).rows.copy()
    state = past.state_before(len(past))
    for row in rows[len(past) :]:
        state = count_age(past.shop, state, row)
    return past.with_rows(rows)


def _follows(timetable: Timetable, k: int, length: float, error: float, spare: float) -> bool:
    """Whether the timing rule gives row k its start in this timetable, and this length."""
    row = timetable.rows[k]
    run, _, _ = planned_run(timetable.shop, timetable.state_before(k), row)
    wear = timetable.shop.wear_rate * spare
    longer = length - (run.end - run.start)
    return -error <= row["start"] - run.start <= spare + error and -wear - error <= longer <= spare + error


def _overtime(timetable: Timetable, recorded: Sequence[RecordedBreakdown]) -> list[list[float]]:
    if not (clock := timetable.clock):
        return []
    periods = (period for record in recorded if record.machine == timetable.name for period in record.overtime)
    return [clock.working_time(clock.calendar.span(period)).tolist() for period in periods]
