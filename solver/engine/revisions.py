"""What the floor must be told of a job. One that only slides within its shift is no news."""

from typing import Literal

from solver.engine.moves import moved_jobs
from solver.engine.shop import NONE
from solver.engine.timetable import Timetable
from solver.model.shifts import shift_at

Revision = Literal["new", "machine", "place", "speed", "shift"]

#: A speed-up that changes by less than this share of the job cannot be told apart at the machine.
_SAME_SPEED = 1e-3


def revisions(old: Timetable | None, new: Timetable) -> dict[str, tuple[Revision, ...]]:
    """By job, for those that have any, against an older timetable of the same problem."""
    if not old:
        return {}
    moved, problem = moved_jobs(old, new), new.problem

    # Lists, since reading an array's elements one by one takes several times as long.
    were_on, are_on, old_starts, starts = (each.tolist() for each in (old.machine, new.machine, old.start, new.start))
    faster, started = abs(new.resource - old.resource).tolist(), new.has_started.tolist()

    def of_job(job: int) -> tuple[Revision, ...]:
        if were_on[job] != are_on[job]:
            return ("new",) if were_on[job] == NONE else ("machine",)
        facts, then, now = problem.jobs[job], old_starts[job], starts[job]
        found: list[Revision] = ["place"] if facts.id in moved else []
        if faster[job] * facts.compression_rate > _SAME_SPEED * facts.duration:
            found.append("speed")
        # A job that is under way when the plan starts again has not changed shifts.
        under_way = started[job] and max(then, now) <= new.past.now
        if (clock := problem.clocks[are_on[job]]) and not under_way and then != now:
            found += ["shift"] if shift_at(clock, clock.instant(then)) != shift_at(clock, clock.instant(now)) else []
        return tuple(found)

    return {problem.ids[job]: found for job in new.sequence.tolist() if (found := of_job(job))}
