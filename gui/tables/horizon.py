"""How far ahead the sheets for the floor reach."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby, islice

from solver.model.clock import Clock
from solver.model.shifts import Shift, next_shift, shift_at
from solver.plan.document import Plan

USUAL_DAYS = 2


def last_day(plan: Plan, days: int | None, since: float) -> date:
    """The last of so many days on which the shop works, from a time on. With no days or no dates, there is no end."""
    if not plan.clock or days is None:
        return date.max
    own = {clock for clock, each in zip(plan.problem.clocks, plan.machines, strict=True) if not each.unlimited}
    ahead = {day for clock in own or {plan.clock} if clock for day in islice(_working_days(clock, since), days)}
    return max(sorted(ahead)[:days], default=date.max)


def _working_days(clock: Clock, since: float) -> Iterator[date]:
    """A day that is more than half over does not count, so an afternoon's sheet has the next days whole."""
    now, first = float(clock.instant(since)), shift_at(clock, float(clock.stamps(clock.hours.worked(since))))
    earliest = shift_at(clock, float(clock.stamps(clock.time_of(first.day.isoformat()))))
    for day, group in groupby(_shifts_from(clock, min(first, earliest)), lambda shift: shift.day):
        shifts = list(group)
        if day > first.day or (day == first.day and now <= _middle(shifts)):
            yield day


def _middle(shifts: list[Shift]) -> float:
    """Of a day's shifts. Overtime on a day off has none, and lasts as long as the day."""
    start, end = shifts[0].start, shifts[-1].end
    return (start + end) / 2 if start < end else shifts[-1].until


def _shifts_from(clock: Clock, shift: Shift) -> Iterator[Shift]:
    while True:
        yield shift
        if (later := next_shift(clock, shift)) == shift:  # at the end of all dates
            return
        shift = later
