"""What a recovery changes in a machine's next shifts: the jobs to add and the jobs to put off."""

import math
from typing import NamedTuple

import numpy as np

from solver.engine.figures import changed_jobs
from solver.model.shifts import Shift, next_shift, shift_at
from solver.plan.floor.breakdowns import Option

#: A change sheet is about so many shifts, from that of the breakdown on.
NEXT_SHIFTS = 3


class Slide(NamedTuple):
    """Jobs, by index, that were to start in one shift and now start in another. At least one is among the next."""

    source: Shift
    target: Shift
    jobs: list[int]


class ShiftChanges(NamedTuple):
    """Jobs that come from another machine, or go to one, are not among them."""

    machine: int
    added: list[Slide]  # to an earlier shift
    put_off: list[Slide]


def changes_in_next_shifts(option: Option) -> list[ShiftChanges]:
    """For the broken machine, and then for each other whose next shifts change. With no calendar, any change counts."""
    old, new, stop = option.recovery.baseline, option.recovery.adjusted, option.recovery.breakdown
    changed, found = changed_jobs(old, new), []
    for machine in option.changed_machines:
        was, lane, ends = old.lanes[machine], new.lanes[machine], _ends_of_shifts(option, machine)
        soon = [each.jobs[changed[each.jobs] & (each.start < ends[-1])] for each in (was, lane)]
        if machine != stop.machine and machine not in option.overtime_on and not any(map(len, soon)):
            continue
        jobs = lane.jobs[(old.machine[lane.jobs] == machine) & (old.start[lane.jobs] >= stop.at)]
        then, now = (np.searchsorted(ends, each.start[jobs], side="right") for each in (old, new))
        found.append(ShiftChanges(machine, _slides(option, jobs[now < then]), _slides(option, jobs[now > then])))
    return found


def _slides(option: Option, jobs: np.ndarray) -> list[Slide]:
    old, new, found = option.recovery.baseline, option.recovery.adjusted, dict[tuple[Shift, ...], list[int]]()
    for job in jobs.tolist():
        clock = old.lanes[old.machine[job]].clock
        assert clock
        found.setdefault(tuple(shift_at(clock, clock.instant(each.start[job])) for each in (old, new)), []).append(job)
    return [Slide(source, target, own) for (source, target), own in sorted(found.items()) if source != target]


def _ends_of_shifts(option: Option, machine: int) -> list[float]:
    """On the clock, when each of the machine's next shifts hands over."""
    lane, at = option.recovery.baseline.lanes[machine], option.recovery.breakdown.at
    if not (clock := lane.clock):
        return [math.inf]
    shifts = [shift_at(clock, float(clock.instant(lane.hours.moment(lane.hours.worked(at)))))]
    while len(shifts) < NEXT_SHIFTS:
        shifts.append(next_shift(clock, shifts[-1]))
    return [float(clock.time_at(shift.until)) for shift in shifts]
