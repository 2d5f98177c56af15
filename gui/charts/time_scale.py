"""The Gantt's horizontal axis. Nights and weekends are drawn narrow, so that the work gets the width."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gui.formats import Formats, day_text, money, number
from solver.files.reading.dates import YEARLESS_DAYS
from solver.model.calendar import Calendar, PlannedStop
from solver.model.clock import LAST_STAMP, Clock
from solver.model.machine import Machine
from solver.model.problem import Problem
from solver.model.units import SECONDS

#: The width of time without work, against that of the same working time.
_PAUSE_WIDTH = 0.06
_MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720)


class Tick(NamedTuple):
    x: float
    text: str
    major: bool


class Band(NamedTuple):
    left: float
    right: float
    name: str  # of a planned stop


class Hours(NamedTuple):
    """What the calendar puts on a chart."""

    pauses: Sequence[Band] = ()
    stops: Sequence[Band] = ()
    overtime: Sequence[Band] = ()


class TimeScale:
    """Maps times to x, which is in the plan's unit. Without a calendar, x is the working time itself.

    Times are the plan's, or those of the `machine` that is named with them.
    """

    def __init__(self, problem: Problem, first: float, last: float) -> None:
        self.formats, self.clock, self._clocks = Formats(problem), problem.clock, problem.clocks
        #: What holds for all machines, and what each has besides.
        self.shared, self.own = Hours(), [Hours()] * len(problem.machines)
        if not (clock := self.clock):
            return
        begin, end = float(clock.stamps(first)) - 14 * 86400, float(clock.stamps(last, ending=True)) + 14 * 86400
        pauses = {each: _pauses(each, begin, end) for each in {clock, *problem.clocks} if each}
        stops = _stops(clock.calendar, clock.calendar.stops)
        inner = [time for stop in stops for time in stop[:2] if begin < time < end]
        knots = np.unique(np.concatenate([[begin, end], inner, *pauses.values()]))
        lengths, middles = np.diff(knots) / SECONDS[problem.time_unit], (knots[1:] + knots[:-1]) / 2
        widths = np.max([_PAUSE_WIDTH * lengths, *(np.diff(each.working_time(knots)) for each in pauses)], axis=0)
        for start, finish, _ in stops:  # a stop is something to see, up to a shift's width
            inside = (start < middles) & (middles < finish)
            widths[inside] = lengths[inside] * min(1, 8 * 3600 / (finish - start))
        self._stamps, self._xs = knots, np.append(0, np.cumsum(widths))

        idle = {each: np.searchsorted(edges, middles) % 2 == 1 for each, edges in pauses.items()}
        all_idle = np.all(list(idle.values()), axis=0)
        self.shared = self._hours(all_idle, clock.calendar, clock.calendar)
        self.own = [
            self._hours(idle[own or clock] & ~all_idle, clock.calendar, machine) if len(idle) > 1 else Hours()
            for own, machine in zip(problem.clocks, problem.machines, strict=True)
        ]

    def _hours(self, idle: np.ndarray, calendar: Calendar, owner: Calendar | Machine) -> Hours:
        edges = self._xs[np.flatnonzero(np.diff(idle, prepend=False, append=False))].reshape(-1, 2).tolist()
        return Hours(
            [Band(left, right, "") for left, right in edges],
            self._bands(_stops(calendar, owner.stops)),
            self._bands([(*calendar.span(period), "") for period in owner.extra]),
        )

    def _bands(self, periods: list[tuple[float, float, str]]) -> list[Band]:
        edges = self.x_of_stamps([period[:2] for period in periods]).tolist()
        return [
            Band(left, right, period[2]) for (left, right), period in zip(edges, periods, strict=True) if right > left
        ]

    def x_of_stamps(self, stamps: ArrayLike) -> np.ndarray:
        return np.interp(np.asarray(stamps, dtype=float), self._stamps, self._xs)

    def x(self, times: ArrayLike, machine: int | None = None, *, ending: bool = False) -> np.ndarray:
        clock = self.clock if machine is None else self._clocks[machine]
        return self.x_of_stamps(clock.stamps(times, ending=ending)) if clock else np.asarray(times, float)

    def time(self, x: float, machine: int | None = None) -> float:
        clock = self.clock if machine is None else self._clocks[machine]
        return float(clock.working_time(np.interp(x, self._xs, self._stamps))) if clock else x

    def ticks(self, left: float, right: float, most: float) -> Iterator[Tick]:
        """Candidates between two x, the major ones first. About `most` labels fit."""
        if right <= left:  # zoomed in further than such large times can be told apart
            return
        if not self.clock:
            rough = (right - left) / max(most, 1)
            power = 10 ** math.floor(math.log10(rough))
            step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
            for index in range(math.ceil(left / step), math.floor(right / step) + 1):
                yield Tick(index * step, money(index * step) if step >= 100 else number(index * step, 10), False)
            return
        begin, end = np.interp([left, right], self._xs, self._stamps).tolist()
        if begin >= (last := LAST_STAMP - 3 * 86400):
            return
        end = min(end, last)
        today = self.clock.local(begin).replace(hour=0, minute=0, second=0, fold=0)
        span = int((end - begin) / 86400)
        stride = max(1, int(span / most / 3))
        days = [today + timedelta(days=day) for day in range(0, span + 2, stride)]
        far = end - self.clock.origin > YEARLESS_DAYS * 86400
        for day in days:
            start = day.timestamp()
            stop = (day + timedelta(days=min(stride, (date.max - day.date()).days))).timestamp()
            if np.ptp(self.clock.working_time([start, stop])) > 0:
                opening = max(start, float(self.clock.stamps(self.clock.working_time(start))))
                yield Tick(float(self.x_of_stamps(opening)), day_text(day, year=far), True)
        rough = (right - left) * SECONDS[self.formats.unit] / 60 / most / 1.5
        if minutes := next((step for step in _MINUTE_STEPS if step >= rough), None):
            # Counted in real time and then read off the clock, so that daylight saving shows as it is.
            probe, origin = 60 * min(minutes, 60), today.timestamp()
            stamps = np.arange(origin + (begin - origin) // probe * probe, end, probe)
            working = self.clock.working_time(stamps + 1) > self.clock.working_time(stamps)
            for stamp in stamps[working].tolist():
                if ((moment := self.clock.local(stamp)).hour * 60 + moment.minute) % minutes == 0:
                    yield Tick(float(self.x_of_stamps(stamp)), f"{moment:%H:%M}", False)


def _pauses(clock: Clock, begin: float, end: float) -> np.ndarray:
    """Their starts and ends, in turn."""
    return np.clip([pause for pause in clock.pauses(begin, end) if math.isfinite(sum(pause))], begin, end).ravel()


def _stops(calendar: Calendar, stops: Iterable[PlannedStop]) -> list[tuple[float, float, str]]:
    return [(*calendar.span((stop.start, stop.end)), stop.name) for stop in stops]
