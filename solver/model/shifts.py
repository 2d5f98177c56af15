"""The shift that an instant belongs to, as the floor would name it."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from solver.model.calendar import DAY, WEEKDAYS, shift_minutes
from solver.model.clock import LAST_STAMP, Clock

#: In minutes. Hours that a pause this short parts are one shift with a break, if that is no longer than the second.
_LONGEST_BREAK, _LONGEST_SHIFT = 120, 12 * 60
_LAST = LAST_STAMP - 7 * 86400


class Shift(NamedTuple):
    """Instants are POSIX seconds. A day off counts as a shift of no length, so that overtime on it has a home."""

    day: date
    start: float
    end: float
    #: Where the next one takes over. Overtime between two shifts belongs to the nearer.
    until: float

    @property
    def is_whole_day(self) -> bool:
        return self.start == self.end or self.end - self.start >= 23 * 3600


def shift_at(clock: Clock, stamp: float, *, ending: bool = False) -> Shift:
    """At a change of shifts, what is `ending` belongs to the first. Times count to the minute, as they are shown."""
    stamp = min(round(stamp / 60) * 60 - ending, _LAST)
    return next(shift for shift in _shifts_around(clock, clock.local(stamp).date()) if stamp < shift.until)


def next_shift(clock: Clock, shift: Shift) -> Shift:
    """The next in which the machine works."""
    return shift_at(clock, max(shift.until, float(clock.stamps(clock.working_time(shift.until)))))


@lru_cache(maxsize=4096)
def _shifts_around(clock: Clock, today: date) -> list[Shift]:
    found: list[Shift] = []
    for day in (today + timedelta(days=offset) for offset in range(-2, 3)):
        midnight = datetime.combine(day, time.min, clock.calendar.zone)
        for minutes in _with_breaks(clock, day) or [(DAY // 2, DAY // 2)]:
            start, end = ((midnight + timedelta(minutes=minute)).timestamp() for minute in minutes)
            if found:
                start = max(start, found[-1].end)
                found[-1] = found[-1]._replace(until=round((found[-1].end + start) / 120) * 60)
            found.append(Shift(day, start, max(start, end), float("inf")))
    return found


def _with_breaks(clock: Clock, day: date) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for start, end in sorted(map(shift_minutes, clock.calendar.shifts.get(WEEKDAYS[day.weekday()], ()))):
        if joined and 0 < start - joined[-1][1] <= _LONGEST_BREAK and end - joined[-1][0] <= _LONGEST_SHIFT:
            start = joined.pop()[0]
        joined.append((start, end))
    return joined
