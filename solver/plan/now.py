"""What time it probably is on the floor, and what a time of day then means. Instants are POSIX seconds."""

from collections.abc import Collection
from datetime import datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from solver.model.clock import Clock
from solver.model.units import convert
from solver.plan.document import Plan

_HALF_A_DAY = 12 * 3600


class Clocks(NamedTuple):
    shown: float | None  # the working time that the scheduler has moved a chart's clock to
    wall: float  # the real instant


def estimated_now(plan: Plan, clocks: Clocks, finished: Collection[str] = ()) -> float:
    """The clock that was moved, or else the real time, or else the time that the `finished` jobs took."""
    for now in (clocks.shown, _wall_time(plan, clocks)):
        if now is not None and now > plan.now:
            return now
    timetable = plan.timetable
    since = np.isin(timetable.ids, list(finished)) & (timetable.end > plan.now)
    return plan.now + float((timetable.end - timetable.start)[since].sum())


def default_breakdown_time(plan: Plan, clocks: Clocks) -> float:
    """The clock that was moved, or else the real time, or else somewhere worth seeing."""
    timetable, wall = plan.timetable, _wall_time(plan, clocks)
    if clocks.shown is not None and plan.now <= clocks.shown < timetable.finish:
        return clocks.shown
    if wall is not None and plan.now < wall < timetable.finish:
        return wall
    ahead = timetable.row_at(plan.now)
    row = min(ahead + min(8, (len(plan.jobs) - ahead) // 3), len(plan.jobs) - 1)
    return max(plan.now, float(timetable.start[row] + timetable.end[row]) / 2)


def planned_time_left(plan: Plan, job: str, now: float) -> float:
    """Of a job that is running. If it was not planned to run now, nothing is known of its progress."""
    row = plan.timetable.ids.index(job)
    start, end = float(plan.timetable.start[row]), float(plan.timetable.end[row])
    return end - now if start < now < end else end - start


def present_instant(plan: Plan, clocks: Clocks) -> float:
    """The clock that was moved, or else the real time within the plan, or else the last that the plan knows."""
    assert plan.clock
    finish, wall = plan.timetable.finish, _wall_time(plan, clocks)
    if clocks.shown is not None and clocks.shown > plan.now:
        return float(plan.clock.stamps(clocks.shown, ending=clocks.shown >= finish))
    known = float(plan.clock.stamps(plan.now))
    return clocks.wall if wall is not None and known < clocks.wall and wall < finish else known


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


def same_moment(old: Plan, new: Plan, working_time: float) -> float:
    """A working time of one plan in another's unit. If both have working hours, its time on the wall stays."""
    converted = convert(working_time, old.time_unit, new.time_unit)
    if not (old.clock and new.clock):
        return converted
    moved = float(new.clock.working_time(old.clock.stamps(working_time)))
    # An instant has only microseconds; what does not move keeps every digit.
    return moved if abs(moved - converted) > convert(0.01, "seconds", new.time_unit) else converted


def _days_after(clock: Clock, instant: float, days: int, time_of_day: timedelta) -> float:
    day = clock.local(instant).date() + timedelta(days=days)
    return (datetime.combine(day, time.min, clock.calendar.zone) + time_of_day).timestamp()


def _wall_time(plan: Plan, clocks: Clocks) -> float | None:
    return float(plan.clock.working_time(clocks.wall // 60 * 60)) if plan.clock else None
