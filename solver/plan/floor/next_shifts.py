"""What a recovery changes in a machine's next shifts: the jobs to add and the jobs to put off."""

import math
from typing import NamedTuple

import numpy as np

from solver.engine.figures import changed_jobs
from solver.model.shifts import Shift, next_shift, shift_at
from solver.model.units import convert
from solver.plan.floor.breakdowns import Option, moves_of

#: A change sheet is about so many shifts, from that of the breakdown on.
NEXT_SHIFTS = 3
#: In minutes. Work that slides by less than this within its shift is no news.
_LEAST_DELAY = 30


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
    #: Those that stay in their shift and start noticeably later, each with how much on the clock.
    later: list[tuple[int, float]]


def changes_in_next_shifts(option: Option) -> list[ShiftChanges]:
    """For the broken machine, and then for each other whose next shifts change. With no calendar, any change counts."""
    old, new, stop = option.recovery.baseline, option.recovery.adjusted, option.recovery.breakdown
    least = convert(_LEAST_DELAY, "minutes", new.time_unit) if new.clock else 0.0
    moved, delays, found = moves_of(option), new.start - old.start, []
    revised = ~np.isclose(old.resource, new.resource) | np.array([job in moved for job in new.problem.ids], bool)
    revised |= changed_jobs(old, new) & (np.maximum(abs(delays), abs(new.end - old.end)) >= least)
    for machine in option.changed_machines:
        was, lane, ends = old.lanes[machine], new.lanes[machine], _ends_of_shifts(option, machine)
        jobs = lane.jobs[(old.machine[lane.jobs] == machine) & (old.start[lane.jobs] >= stop.at)]
        then, now = (np.searchsorted(ends, each.start[jobs], side="right") for each in (old, new))
        soon = any((revised[each.jobs] & (each.start < ends[-1])).any() for each in (was, lane))
        if soon or (then != now).any() or machine in (stop.machine, *option.overtime_on):
            slid = jobs[(then == now) & (now < len(ends)) & (delays[jobs] >= least)].tolist() if new.clock else []
            added, put_off = _slides(option, jobs[now < then]), _slides(option, jobs[now > then])
            found.append(ShiftChanges(machine, added, put_off, [(job, float(delays[job])) for job in slid]))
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
