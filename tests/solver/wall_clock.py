"""Working hours a second time, day by day and with none of the solver's code. Times are on the plan's clock."""

import math
from bisect import bisect_left, bisect_right
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from zoneinfo import ZoneInfo

UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAYS = range(-30, 300)


def slack(time):
    """What rounding may not decide."""
    return 1e-9 * max(1, abs(time))


class Periods:
    """Sorted periods of work, none overlapping."""

    def __init__(self, spans):
        self.spans = spans
        self.starts, self.ends = [start for start, _ in spans], [end for _, end in spans]

    def between(self, start, end):
        """The working time from one time to another."""
        if end < start:
            return -self.between(end, start)
        spans = self.spans[bisect_right(self.ends, start) : bisect_left(self.starts, end)]
        return sum(min(end, closes) - max(start, opens) for opens, closes in spans)

    def first(self, time):
        """The first moment of work from this time on."""
        return max(time, self.starts[bisect_right(self.ends, time + slack(time))])

    def after(self, time, length):
        """When work of this length ends."""
        if length <= 0:
            return time
        for opens, closes in self.spans[bisect_right(self.ends, time) :]:
            begins = max(time, opens)
            if begins + length <= closes + slack(begins + length):
                return min(closes, begins + length)
            length -= closes - begins
        raise AssertionError("the work outlasts the days that were worked out")

    def moment(self, worked, ending):
        """The time by which so much has been worked since the plan's start."""
        early = self.starts[0] if math.isfinite(self.starts[0]) else min(worked, 0)
        time = self.after(early, worked + self.between(early, 0))
        return time if ending else self.first(time)

    def combined(self, other, keep):
        edges = sorted({*self.starts, *self.ends, *other.starts, *other.ends})
        return Periods([span for span in pairwise(edges) if keep(self._has(span[0]), other._has(span[0]))])

    def __and__(self, other):
        return self.combined(other, lambda ours, theirs: ours and theirs)

    def __or__(self, other):
        return self.combined(other, lambda ours, theirs: ours or theirs)

    def __sub__(self, other):
        return self.combined(other, lambda ours, theirs: ours and not theirs)

    def _has(self, time):
        return bisect_right(self.starts, time) > bisect_right(self.ends, time)


ALWAYS, NEVER = Periods([(-math.inf, math.inf)]), Periods([])


def time_of(plan, text, day_ends=False):
    return _time_of(plan.calendar, plan.time_unit, text, day_ends)


def hours_of(plan, owner=None):
    """The hours of the plan, or of one of its machines or crews."""
    return _hours_and_overtime(plan, owner)[0]


def overtime_of(plan, machine):
    return _hours_and_overtime(plan, machine)[1]


def setup_hours_of(plan, machine):
    crew = next((crew for crew in plan.crews if crew.name == machine.setters and not machine.unlimited), None)
    return _shared(hours_of(plan, machine), hours_of(plan, crew)) if crew else hours_of(plan, machine)


@lru_cache(maxsize=64)
def _shared(ours, theirs):
    return ours & theirs


def _hours_and_overtime(plan, owner):
    if not plan.calendar:
        return ALWAYS, NEVER
    own = [getattr(owner, field, ()) or () for field in ("shifts", "closed", "extra", "stops")]
    return _worked_out(plan.calendar, plan.time_unit, *own)


@lru_cache(maxsize=64)
def _worked_out(calendar, unit, shifts, closed, extra, stops):
    def periods(pairs):
        found = NEVER
        for start, end in pairs:
            found |= Periods([(_time_of(calendar, unit, start, False), _time_of(calendar, unit, end, True))])
        return found

    # The plan's overtime is not for a machine with shifts of its own, or one that is itself closed at that time.
    shared = () if shifts else tuple(each for each in calendar.extra if not (periods([each]) & periods(closed)).spans)
    regular = _weeks(calendar.start, calendar.time_zone, unit, shifts or calendar.shifts)
    regular -= periods(calendar.closed + closed)
    stopped = periods((stop.start, stop.end) for stop in calendar.stops + stops)
    overtime = periods(shared + extra) - stopped - regular
    return (regular - stopped) | overtime, overtime


@lru_cache(maxsize=64)
def _weeks(start, zone, unit, shifts):
    origin, spans = _instant(start, zone), []
    for day in (datetime.fromisoformat(start[:10]) + timedelta(days) for days in DAYS):
        for shift in shifts.get(WEEKDAYS[day.weekday()], ()):
            opens, closes = (day + timedelta(hours=int(text[:-3]), minutes=int(text[-2:])) for text in shift)
            closes += timedelta(closes <= opens)
            spans.append(tuple((_instant(each.isoformat(), zone) - origin) / UNITS[unit] for each in (opens, closes)))
    return Periods(sorted(spans))


def _time_of(calendar, unit, text, day_ends):
    zone = calendar.time_zone
    return (_instant(text, zone, day_ends) - _instant(calendar.start, zone)) / UNITS[unit]


def _instant(text, zone, day_ends=False):
    moment = datetime.fromisoformat(text) + timedelta(day_ends and len(text) == 10)
    return moment.replace(tzinfo=moment.tzinfo or ZoneInfo(zone)).timestamp()
