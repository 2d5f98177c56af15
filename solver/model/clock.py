"""A calendar worked out: its hours on the clock, and the date of each time."""

import math
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property, lru_cache
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from solver.model.calendar import WEEKDAYS, Calendar, OwnHours, Period, moment_text, shift_minutes
from solver.model.hours import OVERTIME, Hours, covered
from solver.model.units import SECONDS, TimeUnit

WEEK_SECONDS = 7 * 86400

#: Hours are worked out for ten years each way, and for two years past any closed period of the next fifty.
_LEAST_WEEKS, _WEEKS_PAST_A_PERIOD, _MOST_WEEKS = 520, 104, 2_600

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

#: The last instant that has a date in every time zone. Later ones are shown as this one.
LAST_STAMP = datetime(9999, 12, 31, 9, tzinfo=UTC).timestamp()


class Clock:
    """It turns times into instants, which are POSIX seconds, so daylight saving needs no special case.

    All clocks of a plan agree on that. They differ in their `hours`, and so in their working time.
    """

    def __init__(self, calendar: Calendar, unit: TimeUnit) -> None:
        self.calendar, self.unit_seconds = calendar, SECONDS[unit]
        self.origin = calendar.local(calendar.start).timestamp()

    @cached_property
    def hours(self) -> Hours:
        return self._tabulated(self._weeks)

    def instant(self, times: ArrayLike) -> Any:
        """The instant of each time on the clock."""
        return self.origin + np.asarray(times, dtype=float)[()] * self.unit_seconds

    def time_at(self, stamps: ArrayLike) -> Any:
        """The time on the clock of each instant."""
        return (np.asarray(stamps, dtype=float)[()] - self.origin) / self.unit_seconds

    def time_named(self, text: str, *, day_ends: bool = False) -> float:
        """The time on the clock of a local ISO date or date-time."""
        return float(self.time_at(self.calendar.local(text, day_ends=day_ends).timestamp()))

    def working_time(self, stamps: ArrayLike) -> Any:
        """The working time from the plan's start to each instant; negative before it."""
        return self.hours.worked(self.time_at(stamps))

    def time_of(self, text: str, *, day_ends: bool = False) -> float:
        """The working time of a local ISO date or date-time."""
        return float(self.hours.worked(self.time_named(text, day_ends=day_ends)))

    def stamps(self, worked: ArrayLike, *, ending: bool = False) -> Any:
        """The instant of each working time. Between two shifts, what is `ending` belongs to the first."""
        return self.instant(self.hours.moment(worked, ending=ending))

    def local(self, stamp: float) -> datetime:
        """An instant on the shop's wall clock, to the second."""
        # Not `fromtimestamp`, which on Windows ends in the year 3000.
        since = timedelta(seconds=round(min(max(stamp, 86400.0), LAST_STAMP)))
        return (_EPOCH + since).astimezone(self.calendar.zone)

    def minute(self, stamp: float) -> datetime:
        """An instant as people are shown it: to the nearest minute."""
        return self.local(round(stamp / 60) * 60)

    def text(self, stamp: float) -> str:
        """An instant as a plan writes it; with an offset only in the hour that autumn repeats."""
        moment = self.local(stamp)
        return moment_text(moment if moment.fold else moment.replace(tzinfo=None))

    def minute_text(self, time: float) -> str:
        """A time on the clock as a field proposes it: to the minute, and as a plan writes it."""
        return moment_text(unambiguous(self.minute(float(self.instant(time)))))

    def day_of(self, time: float) -> date:
        """The day on which something ends, or is due. Midnight belongs to the day before."""
        return self.local(float(self.instant(time)) - 1).date()

    def days_late(self, due: float, end: float) -> int:
        """The calendar days from the day on which something is due to that on which it ends, and no less than 0."""
        return (self.day_of(end) - self.day_of(due)).days if end > due else 0

    @cached_property
    def _weeks(self) -> int:
        ends = (np.concatenate(self._periods)[:, 1] - self.origin) / WEEK_SECONDS
        return max(_LEAST_WEEKS, math.ceil(ends[ends < _MOST_WEEKS].max(initial=0)) + _WEEKS_PAST_A_PERIOD)

    @cached_property
    def _periods(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The closed periods, the overtime and the planned stops, as instants."""

        def spans(periods: tuple[Period, ...]) -> np.ndarray:
            return np.array([self.calendar.span(period) for period in periods]).reshape(-1, 2)

        stops = tuple((stop.start, stop.end) for stop in self.calendar.stops)
        return spans(self.calendar.closed), spans(self.calendar.extra), spans(stops)

    def _tabulated(self, weeks: int) -> Hours:
        reach = weeks * WEEK_SECONDS
        bounds = self.origin - reach - WEEK_SECONDS, self.origin + reach + WEEK_SECONDS
        spans = [each.clip(*bounds) for each in (self._shifts(weeks + 2), *self._periods)]
        edges = np.unique(np.concatenate(spans))
        shifts, closed, extra, stopped = (covered(each[:, 0], each[:, 1], edges) for each in spans)
        kinds = np.where(shifts & ~closed, 1, extra * OVERTIME) * ~stopped
        return Hours.between(self.time_at(edges), kinds, reach / self.unit_seconds, WEEK_SECONDS / self.unit_seconds)

    def _shifts(self, weeks: int) -> np.ndarray:
        """The instants at which each shift begins and ends, for so many weeks each way."""
        today = self.local(self.origin).date()
        monday = today - timedelta(days=today.weekday() + 7 * weeks)
        week = [
            np.add(shift_minutes(shift), 1440 * WEEKDAYS.index(day)) * 60
            for day, shifts in self.calendar.shifts.items()
            for shift in shifts
        ]
        seconds = np.add.outer(np.arange(2 * weeks + 1) * WEEK_SECONDS, week).ravel()
        return _instants(self.calendar.zone, monday, 14 * weeks + 10, seconds).reshape(-1, 2)


def unambiguous(moment: datetime) -> datetime:
    """A reading of the wall clock, which keeps its offset only in the hour that autumn repeats."""
    repeated = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return moment if repeated else moment.replace(tzinfo=None)


@lru_cache(maxsize=512)
def clock_of(calendar: Calendar, unit: TimeUnit, own: OwnHours | None = None) -> Clock:
    """The clock of a plan, or of a machine or crew with hours of its own. The many plans that edits make share it."""
    return Clock(calendar.with_own(own) if own else calendar, unit)


@lru_cache(maxsize=256)
def shared_hours(machine: Clock, crew: Clock) -> Hours:
    """The hours in which a crew can set a machine up."""
    if machine is crew:
        return machine.hours
    weeks = max(machine._weeks, crew._weeks)
    ours, theirs = (each.hours if each._weeks == weeks else each._tabulated(weeks) for each in (machine, crew))
    return ours.shared_with(theirs)


def _instants(zone: ZoneInfo, first: date, days: int, seconds: np.ndarray) -> np.ndarray:
    """The instants at which the wall clock shows so many seconds after the first day began."""
    midnights, day = _midnights(zone, first, days), seconds // 86400
    stamps = midnights[day] + seconds % 86400
    began = datetime.combine(first, time.min, zone)
    for index in np.flatnonzero(np.diff(midnights)[day] != 86400).tolist():  # the clocks change on that day
        stamps[index] = (began + timedelta(seconds=int(seconds[index]))).timestamp()
    return stamps


@lru_cache(maxsize=8)
def _midnights(zone: ZoneInfo, first: date, days: int) -> np.ndarray:
    began = datetime.combine(first, time.min, zone)
    return np.array([(began + timedelta(days=day)).timestamp() for day in range(days + 1)])
