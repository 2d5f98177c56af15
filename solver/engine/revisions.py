"""What the floor must be told of a job. One that only slides within its shift is no news."""

from functools import lru_cache
from typing import Literal

import numpy as np

from solver.engine.moves import moved_jobs
from solver.engine.shop import NONE
from solver.engine.timetable import Timetable
from solver.model.clock import Clock
from solver.model.shifts import next_shift, shift_at

Revision = Literal["new", "machine", "place", "speed", "shift"]

#: A speed-up that changes by less than this share of the job cannot be told apart at the machine.
_SAME_SPEED = 1e-3


@lru_cache(maxsize=256)
def _horizon(clock: Clock, now: float) -> float:
    """When the second of a machine's shifts from now hands over."""
    first = shift_at(clock, float(clock.instant(clock.hours.moment(clock.hours.worked(now)))))
    return float(clock.time_at(next_shift(clock, first).until))


def revisions(old: Timetable | None, new: Timetable) -> dict[str, tuple[Revision, ...]]:
    """By job, for those that have any, against an older timetable of the same problem.

    A job that has started is news to nobody. One that only slides is news if it enters or leaves its machine's
    present shift or the next, unless it is work left over from before now.
    """
    if not old:
        return {}
    problem, present = new.problem, new.past.now
    moved = moved_jobs(old, new, [row.id for row in new.past.started])
    by_clock = {clock: clock and _horizon(clock, present) for clock in set(problem.clocks)}
    horizons = [by_clock[clock] for clock in problem.clocks]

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
        is_left_over = now <= present if started[job] else then < present
        clock, horizon = problem.clocks[are_on[job]], horizons[are_on[job]]
        if clock and horizon and not is_left_over and then != now and min(then, now) < horizon:
            found += ["shift"] if shift_at(clock, clock.instant(then)) != shift_at(clock, clock.instant(now)) else []
        return tuple(found)

    furthest = max((horizon for horizon in horizons if horizon), default=-np.inf)
    differs = (old.machine != new.machine) | (old.resource != new.resource)
    differs |= (old.start != new.start) & (np.minimum(old.start, new.start) < furthest)
    differs[[problem.index_of[job] for job in moved]] = True
    return {problem.ids[job]: found for job in new.sequence[differs[new.sequence]].tolist() if (found := of_job(job))}
