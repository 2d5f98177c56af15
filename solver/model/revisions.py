"""What the floor must be told of a job. One that only slides within its shift is no news."""

from collections.abc import Sequence
from typing import Literal

from solver.model.shifts import shift_at
from solver.model.stability import moved_jobs
from solver.model.timetable import Timetable

Revision = Literal["new", "machine", "place", "speed", "shift"]

#: A speed-up that changes by less than this share of the job cannot be told apart at the machine.
_SAME_SPEED = 1e-3


def revisions(olds: Sequence[Timetable | None], new: Timetable) -> dict[str, tuple[Revision, ...]]:
    """By job, for those that have any, against the old timetables of all machines."""
    before = {job: (old, row) for old in olds if old for row, job in enumerate(old.ids)}
    if not before:
        return {}
    moved, clock = moved_jobs(olds, [new]), new.clock
    starts = {each: each.stamps().tolist() for each in (*olds, new) if each and each.clock}
    share_saved = new.jobs["compression_rate"] / new.jobs["duration"]

    def of_row(row: int, job: str) -> tuple[Revision, ...]:
        if job not in before:
            return ("new",)
        old, old_row = before[job]
        if old.name != new.name:
            return ("machine",)
        found: list[Revision] = ["place"] if job in moved else []
        if abs(new.resource[row] - old.resource[old_row]) * share_saved[row] > _SAME_SPEED:
            found.append("speed")
        # A job that is under way when the plan starts again has not changed shifts.
        under_way = row < new.started and max(old.start[old_row], new.start[row]) <= new.past.now
        if clock and not under_way and (then := starts[old][old_row]) != (now := starts[new][row]):
            found += ["shift"] if shift_at(clock, then) != shift_at(clock, now) else []
        return tuple(found)

    return {job: found for row, job in enumerate(new.ids) if (found := of_row(row, job))}
