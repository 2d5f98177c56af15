"""What time it probably is on the floor, and what a time of day then means.

Instants are POSIX seconds. Working times are the plan's, unless a function takes a machine.
"""

from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from solver.model.clock import Clock
from solver.model.figures import finish_of
from solver.model.timetable import Timetable
from solver.model.units import convert
from solver.plan.document import Plan

_HALF_A_DAY = 12 * 3600
#: In seconds of work: a plan that is no further behind the real time still counts as starting now.
_GRACE = 15 * 60


class Clocks(NamedTuple):
    shown: float | None  # the working time that the scheduler has moved a chart's clock to
    wall: float  # the real instant


def real_time(plan: Plan, clocks: Clocks) -> float | None:
    """None without working hours, and before the plan's start."""
    return _wall_time(plan.clock, clocks) if plan.clock and clocks.wall >= plan.clock.origin else None


def start_has_passed(plan: Plan, clocks: Clocks) -> bool:
    """Whether working time has gone by that the plan still takes to be ahead."""
    now = real_time(plan, clocks)
    return now is not None and now > plan.now + convert(_GRACE, "seconds", plan.time_unit)


def estimated_now(plan: Plan, clocks: Clocks, finished: Collection[str] = ()) -> float:
    """The clock that was moved, or else the real time, or else the time that the `finished` jobs took."""
    for now in (clocks.shown, _wall_time(plan.clock, clocks) if plan.clock else None):
        if now is not None and now > plan.now:
            return now
    done, worked = set(finished), [plan.now]
    for timetable in plan.timetables:
        now = max(timetable.past.now, plan.problem.machine_time(timetable.machine, plan.now))
        since = np.array([job in done for job in timetable.ids], dtype=bool) & (timetable.end > now)
        worked.append(plan.problem.plan_time(timetable.machine, now + (timetable.end - timetable.start)[since].sum()))
    return float(max(worked))


def known_breakdown_time(plan: Plan, clocks: Clocks, machine: int = 0) -> float | None:
    """The clock that was moved, or else the real time if the machine's work is then under way or about to be."""
    timetable, now = plan.timetables[machine], _machine_now(plan, machine)
    if clocks.shown is not None and plan.now <= clocks.shown < finish_of(*plan.timetables):
        return max(now, plan.problem.machine_time(machine, clocks.shown))
    if timetable.clock and clocks.wall >= timetable.clock.origin - _GRACE:
        wall = _wall_time(timetable.clock, clocks)
        if now - convert(_GRACE, "seconds", plan.time_unit) <= wall < timetable.finish:
            return max(now, wall)
    return None


def default_breakdown_time(plan: Plan, clocks: Clocks, machine: int = 0) -> float:
    """The known time, or else somewhere worth seeing."""
    if (known := known_breakdown_time(plan, clocks, machine)) is not None:
        return known
    timetable, now = plan.timetables[machine], _machine_now(plan, machine)
    if not len(timetable):
        return now
    ahead = timetable.row_at(now)
    row = min(ahead + min(8, (len(timetable) - ahead) // 3), len(timetable) - 1)
    return max(now, float(timetable.start[row] + timetable.end[row]) / 2)


def present_instant(plan: Plan, clocks: Clocks) -> float:
    """The clock that was moved, or else the real time within the plan, or else the last that the plan knows."""
    assert plan.clock
    finish, wall = finish_of(*plan.timetables), _wall_time(plan.clock, clocks)
    if clocks.shown is not None and clocks.shown > plan.now:
        return float(plan.clock.stamps(clocks.shown, ending=clocks.shown >= finish))
    known = float(plan.clock.stamps(plan.now))
    return clocks.wall if known < clocks.wall and wall < finish else known


def on_the_day_of(plan: Plan, instant: float, time_of_day: timedelta) -> float:
    """A time of day on an instant's day. On a night shift, one that is past means the hours after midnight."""
    assert plan.clock
    today, tomorrow = (_days_after(plan.clock, instant, days, time_of_day) for days in (0, 1))
    past = today < plan.clock.first_stamp(plan.now) - 1
    return tomorrow if past and tomorrow - instant < _HALF_A_DAY else today


def next_after(clock: Clock, instant: float, time_of_day: timedelta) -> float:
    """The first time that the wall clock shows this, from the instant's own minute on."""
    today = _days_after(clock, instant, 0, time_of_day)
    return max(today, instant) if today > instant - 60 else _days_after(clock, instant, 1, time_of_day)


def same_moment(old: Plan | Timetable, new: Plan | Timetable, working_time: float) -> float:
    """A working time of one plan or machine as another's. If both have working hours, its time on the wall stays."""
    converted = convert(working_time, old.time_unit, new.time_unit)
    if not (old.clock and new.clock):
        return converted
    moved = float(new.clock.working_time(old.clock.stamps(working_time)))
    # An instant has only microseconds; what does not move keeps every digit.
    return moved if abs(moved - converted) > convert(0.01, "seconds", new.time_unit) else converted


def _machine_now(plan: Plan, machine: int) -> float:
    return max(plan.timetables[machine].past.now, plan.problem.machine_time(machine, plan.now))


def _days_after(clock: Clock, instant: float, days: int, time_of_day: timedelta) -> float:
    day = min(clock.local(instant).date(), date.max - timedelta(days=2)) + timedelta(days=days)
    return (datetime.combine(day, time.min, clock.calendar.zone) + time_of_day).timestamp()


def _wall_time(clock: Clock, clocks: Clocks) -> float:
    return float(clock.working_time(clocks.wall // 60 * 60))
