"""What time it probably is on the floor, and what a time of day then means.

Instants are POSIX seconds, and times are on the plan's clock.
"""

from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from solver.model.clock import Clock
from solver.model.problem import Problem
from solver.model.units import convert
from solver.plan.document import Plan

_HALF_A_DAY = 12 * 3600
#: In seconds of work: a plan that is no further behind the real time still counts as starting now.
_GRACE = 15 * 60


class Clocks(NamedTuple):
    #: The time that the scheduler has moved a chart's clock to. It stands for now only in a plan without a calendar.
    shown: float | None
    wall: float  # the real instant


def real_time(plan: Plan, clocks: Clocks) -> float | None:
    """None without working hours, and before the plan's start."""
    return _wall_time(plan.clock, clocks) if plan.clock and clocks.wall >= plan.clock.origin else None


def present(plan: Plan, wall: float) -> float:
    """Now, where nobody has typed it: the real instant `wall`, but nothing earlier than the plan's own now."""
    return max(plan.now, _wall_time(plan.clock, Clocks(None, wall))) if plan.clock else plan.now


def start_has_passed(plan: Plan, clocks: Clocks) -> bool:
    """Whether working time has gone by that the plan still takes to be ahead."""
    now = real_time(plan, clocks)
    gone_by = (hours.worked(now or 0.0) - hours.worked(plan.now) for hours in plan.problem.machine_hours)
    return now is not None and bool(max(gone_by) > convert(_GRACE, "seconds", plan.time_unit))


def estimated_now(plan: Plan, clocks: Clocks, finished: Collection[str] = ()) -> float:
    """The real time. A plan without a calendar has the clock that was moved, or else what the `finished` jobs took."""
    if plan.clock:
        return present(plan, clocks.wall)
    if clocks.shown is not None and clocks.shown > plan.now:
        return clocks.shown
    done, reached = set(finished), [plan.now]
    for lane in plan.lanes:
        lengths = lane.length[np.array([job in done for job in lane.ids], dtype=bool) & (lane.end > plan.now)]
        if len(lengths):
            reached.append(lane.hours.after(plan.now, lengths.max() if lane.unlimited else lengths.sum()))
    return float(max(reached))


def known_breakdown_time(plan: Plan, clocks: Clocks, machine: int = 0) -> float | None:
    """The real time, if the machine's work is then under way or about to be. Without a calendar, the moved clock."""
    if not plan.clock:
        return _shown_time(plan, clocks)
    lane, wall = plan.lanes[machine], _wall_time(plan.clock, clocks)
    is_known = plan.now - convert(_GRACE, "seconds", plan.time_unit) <= wall < lane.finish
    return max(plan.now, wall) if is_known else None


def machine_at_work(plan: Plan, clocks: Clocks, machine: int) -> int:
    """This machine or, if it cannot break down at the real time and another can, that one."""
    others = (lane.machine for lane in (plan.lanes[machine], *plan.lanes) if not lane.unlimited and plan.clock)
    return next((each for each in others if known_breakdown_time(plan, clocks, each) is not None), machine)


def _shown_time(plan: Plan, clocks: Clocks) -> float | None:
    return clocks.shown if clocks.shown is not None and plan.now <= clocks.shown < plan.timetable.finish else None


def default_breakdown_time(plan: Plan, clocks: Clocks, machine: int = 0) -> float:
    """The known time. As an example, it is that of the moved clock, or else somewhere worth seeing."""
    for at in (known_breakdown_time(plan, clocks, machine), _shown_time(plan, clocks)):
        if at is not None:
            return at
    if not len(lane := plan.lanes[machine]):
        return plan.now
    ahead = lane.place_at(plan.now)
    place = min(ahead + min(8, (len(lane) - ahead) // 3), len(lane) - 1)
    return max(plan.now, float(lane.hours.moment(lane.runs["end_worked"][place] - lane.length[place] / 2)))


def present_instant(plan: Plan, clocks: Clocks) -> float:
    """The real time within the plan, or else the clock that was moved, or else the last that the plan knows."""
    assert plan.clock
    known = float(plan.clock.instant(plan.now))
    if known < clocks.wall and _wall_time(plan.clock, clocks) < plan.timetable.finish:
        return clocks.wall
    return float(plan.clock.instant(max(plan.now, clocks.shown or 0.0)))


def on_the_day_of(plan: Plan, instant: float, time_of_day: timedelta) -> float:
    """A time of day on an instant's day. On a night shift, one that is past means the hours after midnight."""
    assert plan.clock
    today, tomorrow = (_days_after(plan.clock, instant, days, time_of_day) for days in (0, 1))
    past = today < plan.clock.instant(plan.now) - 1
    return tomorrow if past and tomorrow - instant < _HALF_A_DAY else today


def next_after(clock: Clock, instant: float, time_of_day: timedelta) -> float:
    """The first time that the wall clock shows this, from the instant's own minute on."""
    today = _days_after(clock, instant, 0, time_of_day)
    return max(today, instant) if today > instant - 60 else _days_after(clock, instant, 1, time_of_day)


def same_moment(old: Problem, new: Problem, time: float) -> float:
    """A time of one problem as another's. If both have a calendar, its date stays, and otherwise its working time."""
    if old.clock and new.clock:
        if old.clock.origin == new.clock.origin:
            return convert(time, old.time_unit, new.time_unit)
        return float(new.clock.time_at(old.clock.instant(time)))
    return float(new.hours.moment(convert(float(old.hours.worked(time)), old.time_unit, new.time_unit)))


def _days_after(clock: Clock, instant: float, days: int, time_of_day: timedelta) -> float:
    day = min(clock.local(instant).date(), date.max - timedelta(days=2)) + timedelta(days=days)
    return (datetime.combine(day, time.min, clock.calendar.zone) + time_of_day).timestamp()


def _wall_time(clock: Clock, clocks: Clocks) -> float:
    return float(clock.time_at(clocks.wall // 60 * 60))
