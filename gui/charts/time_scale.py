"""The Gantt's horizontal axis. Nights and weekends are drawn narrow, so that the work gets the width."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gui.formats import day_text, money, number, time_text, weekday_text
from solver.files.reading.dates import YEARLESS_DAYS
from solver.model.calendar import PlannedStop
from solver.model.clock import LAST_STAMP, Clock
from solver.model.hours import Hours
from solver.model.problem import Problem
from solver.model.units import SECONDS, SYMBOL, TimeUnit

#: The width of time without work, against that of the same working time.
_PAUSE_WIDTH = 0.06
#: A scale reaches at least this far beyond its times, in whole multiples, so that most edits can keep it.
_REACH_DAYS = 14
_MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360)


class Tick(NamedTuple):
    x: float
    text: str
    major: bool
    #: Ever shorter texts for a day, of which only the first names its month. There are none where days are skipped.
    shorter: tuple[str, ...] = ()
    opens_month: bool = False


class Band(NamedTuple):
    left: float
    right: float
    name: str  # of a planned stop


class Shading(NamedTuple):
    """What the calendar puts on a chart."""

    pauses: np.ndarray = np.empty((0, 2))  # rows of left and right
    stops: Sequence[Band] = ()
    overtime: Sequence[Band] = ()


class TimeScale:
    """Maps times on the clock to x, in the plan's unit from its start. Without a calendar, x is the time."""

    def __init__(
        self,
        unit: TimeUnit,
        clock: Clock | None,
        machines: Sequence[tuple[Clock | None, bool]],
        begin: float,
        end: float,
    ) -> None:
        """`machines` has each one's clock, and whether it is unlimited."""
        self.symbol, self.clock, self._day = SYMBOL[unit], clock, 86400 / SECONDS[unit]
        #: What holds for all machines, and what each has besides.
        self.shared, self.own = Shading(), [Shading()] * len(machines)
        if not clock:
            return
        clocks = [own or clock for own, _ in machines]
        pauses = {each: np.clip(each.hours.pauses(begin, end), begin, end).ravel() for each in set(clocks)}
        stops = _stops(clock, clock.calendar.stops)
        inner = [time for stop in stops for time in stop[:2] if begin < time < end]
        self._times = knots = np.unique(np.concatenate([[begin, end], inner, *pauses.values()]))
        lengths, middles = np.diff(knots), (knots[1:] + knots[:-1]) / 2
        # A supplier who works round the clock does not make the shop's nights wide.
        leading = {own or clock for own, unlimited in machines if not unlimited} or set(clocks)
        worked = np.max([np.diff(each.hours.worked(knots)) for each in leading], axis=0)
        widths = np.maximum(_PAUSE_WIDTH * lengths, worked)
        for start, finish, _ in stops:  # a stop is something to see, up to a shift's width
            inside = (start < middles) & (middles < finish)
            widths[inside] = lengths[inside] * min(1, self._day / 3 / (finish - start))
        self._xs, self._openings = np.append(0, np.cumsum(widths)), np.append(knots[:-1][worked > 0], np.inf)
        self._xs -= np.interp(0.0, knots, self._xs)
        self._busy = np.append(worked > 0, False)

        idle = {each: np.searchsorted(edges, middles) % 2 == 1 for each, edges in pauses.items()}
        all_idle = np.all(list(idle.values()), axis=0)
        self.shared = Shading(self._pauses(all_idle), self._bands(stops))
        own = {
            each: Shading(
                self._pauses(idle[each] & ~all_idle),
                self._bands(_stops(clock, each.calendar.stops[len(stops) :])),
                self._bands(_overtime(each.hours)),
            )
            for each in idle
        }
        self.own = [own[each] for each in clocks]

    def _pauses(self, idle: np.ndarray) -> np.ndarray:
        return self._xs[np.flatnonzero(np.diff(idle, prepend=False, append=False))].reshape(-1, 2)

    def _bands(self, periods: list[tuple[float, float, str]]) -> list[Band]:
        edges = self.x([period[:2] for period in periods]).tolist()
        return [
            Band(left, right, period[2]) for (left, right), period in zip(edges, periods, strict=True) if right > left
        ]

    def x(self, times: ArrayLike) -> Any:
        times = np.asarray(times, dtype=float)
        return np.interp(times, self._times, self._xs) if self.clock else times[()]

    def time(self, x: ArrayLike) -> Any:
        x = np.asarray(x, dtype=float)
        return np.interp(x, self._xs, self._times) if self.clock else x[()]

    def working_days(self, first: float, days: int) -> tuple[float, float]:
        """The x from a time on to the end of so many days with work. Without a calendar, a day has eight hours."""
        left = float(self.x(first))
        if not self.clock:
            return left, left + days * self._day / 3
        ends = first + self._day * np.arange(1, 7 * days + 8)
        widths = np.diff(self.x([first, *ends]))
        worked = np.cumsum(widths > 1.5 * _PAUSE_WIDTH * self._day)
        return left, float(self.x(ends[min(int(np.searchsorted(worked, days)), len(ends) - 1)]))

    def ticks(self, left: float, right: float, most: float) -> Iterator[Tick]:
        """Candidates between two x, the major ones first. About `most` labels fit."""
        if right <= left:  # zoomed in further than such large times can be told apart
            return
        if self.clock:
            yield from self._dates(self.clock, left, right, most)
            return
        rough = (right - left) / max(most, 1)
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        for index in range(math.ceil(left / step), math.floor(right / step) + 1):
            yield Tick(index * step, money(index * step) if step >= 100 else number(index * step, 10), False)

    def _dates(self, clock: Clock, left: float, right: float, most: float) -> Iterator[Tick]:
        begin, end = clock.instant(self.time([left, right])).tolist()
        if begin >= (last := LAST_STAMP - 3 * 86400):
            return
        end = min(end, last)
        today = clock.local(begin).replace(hour=0, minute=0, second=0, fold=0)
        span = int((end - begin) / 86400)
        stride = max(1, int(span / most / 3))
        far = end - clock.origin > YEARLESS_DAYS * 86400
        month = None
        for day in (today + timedelta(days=count) for count in range(0, span + 2, stride)):
            following = day + timedelta(days=min(stride, (date.max - day.date()).days))
            start, stop = clock.time_at([day.timestamp(), following.timestamp()])
            opening = start if self._is_busy(start) else self._openings[np.searchsorted(self._openings, start)]
            if opening < stop:
                text, weekday = day_text(day, year=far), weekday_text(day)
                shorter = (text.removeprefix(weekday).strip(), f"{weekday} {day.day}", weekday, weekday[:1])
                yield Tick(float(self.x(opening)), text, True, shorter * (stride == 1), day.month != month)
                month = day.month

        rough = (right - left) / self._day * 1440 / most / 1.5
        if minutes := next((step for step in _MINUTE_STEPS if step >= rough), None):
            # Counted in real time and then read off the clock, so that daylight saving shows as it is.
            probe, origin = 60 * min(minutes, 60), today.timestamp()
            stamps = np.arange(origin + (begin - origin) // probe * probe, end, probe)
            for stamp in stamps[self._is_busy(clock.time_at(stamps + 1))].tolist():
                if ((moment := clock.local(stamp)).hour * 60 + moment.minute) % minutes == 0:
                    yield Tick(float(self.x(clock.time_at(stamp))), time_text(moment), False)

    def _is_busy(self, times: Any) -> Any:
        """Whether any machine works then."""
        return self._busy[np.searchsorted(self._times, times, side="right") - 1]


_kept_scale = lru_cache(maxsize=4)(TimeScale)


def scale_for(problem: Problem, first: float, last: float) -> TimeScale:
    """One that covers the time between these two."""
    reach = _REACH_DAYS * 86400 / SECONDS[problem.time_unit]
    machines = tuple(zip(problem.clocks, (machine.unlimited for machine in problem.machines), strict=True))
    begin, end = (math.floor(first / reach) - 1) * reach, (math.ceil(last / reach) + 1) * reach
    return _kept_scale(problem.time_unit, problem.clock, machines, begin, end)


def _stops(clock: Clock, stops: Iterable[PlannedStop]) -> list[tuple[float, float, str]]:
    return [(clock.time_named(stop.start), clock.time_named(stop.end, day_ends=True), stop.name) for stop in stops]


def _overtime(hours: Hours) -> list[tuple[float, float, str]]:
    periods = zip(hours.opens[hours.is_overtime].tolist(), hours.closes[hours.is_overtime].tolist(), strict=True)
    return [(start, end, "") for start, end in periods]
