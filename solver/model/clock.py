"""Between working time, in which everything is computed, and the clock on the wall."""

from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.model.calendar import WEEKDAYS, Calendar, moment_text, shift_minutes
from solver.model.units import SECONDS, TimeUnit

Span = tuple[float, float]

WEEK_SECONDS = 7 * 86400
#: Ten years each way. Beyond that (ERP systems write 9999-12-31 for "no date") time is prorated.
_MOST_WEEKS = 520
#: Rounding must not carry the end of a job into the next shift.
_SLACK_SECONDS = 1e-3
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
#: The last instant that has a date in every time zone. Later ones are shown as this one.
LAST_STAMP = datetime(9999, 12, 31, 9, tzinfo=UTC).timestamp()


class _Table(NamedTuple):
    weeks: int
    opens: np.ndarray  # of each stretch of work, in POSIX seconds
    closes: np.ndarray
    worked: np.ndarray  # working seconds from the plan's start to each opening


class Clock:
    """A calendar, worked out. Instants are POSIX seconds, so daylight saving needs no special case."""

    def __init__(self, calendar: Calendar, unit: TimeUnit) -> None:
        self.calendar = calendar
        self.origin = calendar.local(calendar.start).timestamp()
        self._unit_seconds = SECONDS[unit]
        self._shifts = [[shift_minutes(shift) for shift in calendar.shifts.get(day, ())] for day in WEEKDAYS]
        self._working_share = sum(end - start for day in self._shifts for start, end in day) * 60 / WEEK_SECONDS
        self._table = self._tabulate(8)

    def working_time(self, stamps: ArrayLike) -> np.ndarray:
        """Working time from the plan's start to each instant; negative before it."""
        stamps = np.asarray(stamps, dtype=float)
        table = self._reaching(np.abs(stamps - self.origin).max(initial=0))
        inside = np.clip(stamps, self.origin - table.weeks * WEEK_SECONDS, self.origin + table.weeks * WEEK_SECONDS)
        worked = _worked_by(table, inside) + (stamps - inside) * self._working_share
        return worked / self._unit_seconds

    def time_of(self, text: str, *, day_ends: bool = False) -> float:
        return float(self.working_time(self.calendar.local(text, day_ends=day_ends).timestamp()))

    def stamps(self, times: ArrayLike, *, ending: bool = False) -> np.ndarray:
        """The instant of each working time. Between two shifts, what is `ending` belongs to the first."""
        worked = np.asarray(times, dtype=float) * self._unit_seconds
        table = self._table
        while table.weeks < _MOST_WEEKS and not (
            len(table.worked) and table.worked[0] < worked.min(initial=0) and worked.max(initial=0) < table.worked[-1]
        ):
            table = self._reaching(2 * table.weeks * WEEK_SECONDS)
        nudged = worked - _SLACK_SECONDS if ending else worked + _SLACK_SECONDS
        index = np.maximum(np.searchsorted(table.worked, nudged) - 1, 0)
        into = worked - table.worked[index]
        within = np.clip(into, 0, table.closes[index] - table.opens[index])
        beyond = np.where(np.abs(into - within) > 2 * _SLACK_SECONDS, into - within, 0)
        return table.opens[index] + within + beyond / self._working_share

    def first_stamp(self, working_time: float) -> float:
        """The first instant of the plan by which so much has been worked: a shift's end, not the next one's start."""
        return max(self.origin, float(self.stamps(working_time, ending=True)))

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

    def moment(self, working_time: float, *, ending: bool = False) -> datetime:
        return self.local(float(self.stamps(working_time, ending=ending)))

    def pauses(self, start: float, end: float) -> list[Span]:
        """The stretches without work that touch the time between two instants."""
        table = self._reaching(max(abs(start - self.origin), abs(end - self.origin)) + 2 * WEEK_SECONDS)
        begins, ends = np.append(-np.inf, table.closes), np.append(table.opens, np.inf)
        touching = (ends > start) & (begins < end)
        return list(zip(begins[touching].tolist(), ends[touching].tolist(), strict=True))

    def _reaching(self, seconds: float) -> _Table:
        table = self._table
        if seconds > table.weeks * WEEK_SECONDS and table.weeks < _MOST_WEEKS:
            # Replaced whole, so another thread never sees half a table.
            table = self._table = self._tabulate(int(min(2 * seconds / WEEK_SECONDS, _MOST_WEEKS)))
        return table

    def _tabulate(self, weeks: int) -> _Table:
        calendar = self.calendar
        today = datetime.combine(self.local(self.origin).date(), time.min, calendar.zone)
        days = (today + timedelta(days=offset) for offset in range(-7 * weeks - 2, 7 * weeks + 3))
        shifts = [
            ((day + timedelta(minutes=start)).timestamp(), (day + timedelta(minutes=end)).timestamp())
            for day in days
            for start, end in self._shifts[day.weekday()]
        ]
        spans = _without(_joined(shifts), map(calendar.span, calendar.closed))
        reach = (7 * weeks + 2) * 86400
        extra = [
            span
            for span in map(calendar.span, calendar.extra)
            if span[0] < self.origin + reach and span[1] > self.origin - reach
        ]
        spans = _without(_joined(spans + extra), (calendar.span((s.start, s.end)) for s in calendar.stops))
        opens, closes = np.array(spans or [(self.origin, self.origin)]).T
        table = _Table(weeks, opens, closes, np.cumsum(closes - opens) - (closes - opens))
        return table._replace(worked=table.worked - _worked_by(table, np.array(self.origin)))


def clock_of(calendar: Calendar, unit: TimeUnit) -> Clock:
    """The clock of a calendar, shared between the many plans that edits make of it."""
    return _cached_clock(calendar.model_dump_json(), unit)


@lru_cache(maxsize=16)
def _cached_clock(calendar: str, unit: TimeUnit) -> Clock:
    return Clock(Calendar.model_validate_json(calendar), unit)


def _worked_by(table: _Table, stamps: np.ndarray) -> np.ndarray:
    index = np.maximum(np.searchsorted(table.opens, stamps, side="right") - 1, 0)
    return table.worked[index] + np.clip(stamps, table.opens[index], table.closes[index]) - table.opens[index]


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        elif end > start:
            joined.append((start, end))
    return joined


def _without(spans: list[Span], holes: Iterable[Span]) -> list[Span]:
    coming = _joined(holes)[::-1]
    kept: list[Span] = []
    for start, end in spans:
        while coming and coming[-1][0] < end:
            hole_start, hole_end = coming[-1]
            if hole_start > start:
                kept.append((start, hole_start))
            start = max(start, hole_end)
            if hole_end >= end:
                break
            coming.pop()
        if start < end:
            kept.append((start, end))
    return kept
