"""When machines and crews work: weekly shifts, closed periods, overtime and planned stops."""

import re
from bisect import bisect_left
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Annotated, Literal, NamedTuple, Self, get_args
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from solver.model.data import Data, Flag, FrozenDict, InputError, Place, Text

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
DAY = 24 * 60


def _iso_text(value: object) -> object:
    return value.isoformat() if isinstance(value, date) else value


def parse_moment(text: str, *, day_ends: bool = False) -> datetime:
    """An ISO date and time. A bare date is the start of that day, or with `day_ends` its end."""
    try:
        if len(text) > len("2026-03-27"):
            return datetime.fromisoformat(text)
        day = date.fromisoformat(text)
        return datetime.combine(day + timedelta(days=day_ends and day < date.max), time.min)
    except ValueError:
        raise InputError(f"{text!r:.40} is not a date like 2026-03-27 or 2026-03-27T08:00") from None


def moment_text(moment: datetime) -> str:
    """The shortest ISO form that keeps the time of day."""
    return moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")


def _checked_moment(text: str) -> str:
    parse_moment(text)
    return text


def minute_of_day(text: str) -> int:
    found = re.fullmatch(r"(\d{1,2}):([0-5]\d)(?::00)?", text)
    if not found or (minute := int(found[1]) * 60 + int(found[2])) > DAY:
        raise InputError(f"{text!r:.20} is not a time of day like 06:00")
    return minute


def _checked_time(text: str) -> str:
    minute_of_day(text)
    return text


#: Local ISO text, kept as written, since a bare date means the day's start in one field and its end in another.
Moment = Annotated[str, BeforeValidator(_iso_text), AfterValidator(_checked_moment)]
TimeOfDay = Annotated[str, AfterValidator(_checked_time)]
Shift = tuple[TimeOfDay, TimeOfDay]
Period = tuple[Moment, Moment]
Shifts = Mapping[Weekday, tuple[Shift, ...]]


def _weekly(days: int, *shifts: Shift) -> Shifts:
    return FrozenDict(dict.fromkeys(WEEKDAYS[:days], shifts))


ROUND_THE_CLOCK = _weekly(7, ("00:00", "00:00"))
SHIFT_PRESETS: dict[str, Shifts] = {
    "One shift": _weekly(5, ("08:00", "16:00")),
    "Two shifts": _weekly(5, ("06:00", "14:00"), ("14:00", "22:00")),
    "Three shifts": _weekly(5, ("06:00", "14:00"), ("14:00", "22:00"), ("22:00", "06:00")),
    "Round the clock": ROUND_THE_CLOCK,
}


def shift_minutes(shift: Shift) -> tuple[int, int]:
    """Minutes from midnight. A shift that ends at or before its start ends the next day."""
    start, end = map(minute_of_day, shift)
    return start, end if end > start else end + DAY


class PlannedStop(Data):
    """A service or the like. Work pauses meanwhile, as it does in a closed period."""

    name: Text = "Service"
    start: Moment
    end: Moment
    resets_age: Flag = False


def _workable_week(shifts: Shifts) -> Shifts:
    week = sorted(
        (day * DAY + shift_minutes(shift)[0], day * DAY + shift_minutes(shift)[1], name, "–".join(shift))
        for day, name in enumerate(WEEKDAYS)
        for shift in shifts.get(name, ())
    )
    if not week:
        raise InputError("has no working time; add at least one shift")
    week.append((week[0][0] + 7 * DAY, *week[0][1:]))
    for (_, end, day, shift), (start, _, next_day, next_shift) in pairwise(week):
        if start < end:
            raise InputError(f"the shift {next_shift} overlaps {shift} of {day}", (next_day,))
    return FrozenDict({day: shifts[day] for day in WEEKDAYS if shifts.get(day)})


@lru_cache(maxsize=256)
def overlap(one: Shifts, other: Shifts) -> bool:
    """Whether two weeks of shifts have any minute in common."""
    ours, theirs = (
        {
            (WEEKDAYS.index(day) * DAY + minute) % (7 * DAY)
            for day, shifts in week.items()
            for shift in shifts
            for minute in range(*shift_minutes(shift))
        }
        for week in (one, other)
    )
    return not ours.isdisjoint(theirs)


Week = Annotated[Shifts, AfterValidator(_workable_week)]
Periods = Annotated[tuple[Period, ...], Field(max_length=10_000)]
Stops = Annotated[tuple[PlannedStop, ...], Field(max_length=1_000)]


class OwnHours(NamedTuple):
    """What a machine or a crew has in place of the plan's shifts, and beside its periods."""

    shifts: Shifts | None
    closed: tuple[Period, ...]
    extra: tuple[Period, ...]
    stops: tuple[PlannedStop, ...] = ()

    def __bool__(self) -> bool:
        return any(self)


def _local(zone: str, text: str, day_ends: bool) -> datetime:
    moment = parse_moment(text, day_ends=day_ends)
    return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zone))


@lru_cache(maxsize=50_000)
def _span(zone: str, period: Period) -> tuple[float, float]:
    return _local(zone, period[0], False).timestamp(), _local(zone, period[1], True).timestamp()


class Calendar(Data):
    """Overtime (`extra`) overrides a closed period, and a planned stop overrides both."""

    start: Moment
    time_zone: str = "UTC"
    shifts: Week = ROUND_THE_CLOCK
    closed: Periods = ()
    extra: Periods = ()
    stops: Stops = ()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def local(self, text: str, *, day_ends: bool = False) -> datetime:
        """The moment that `text` names, with its offset."""
        return _local(self.time_zone, text, day_ends)

    def span(self, period: Period) -> tuple[float, float]:
        """A period in POSIX seconds. Bare dates include both days whole."""
        return _span(self.time_zone, period)

    def with_own(self, own: OwnHours) -> "Calendar":
        """The calendar of a machine or a crew. The plan's overtime is not for one with its own shifts, or closed."""
        shut = sorted(map(self.span, own.closed))
        begins, reopens = [start for start, _ in shut], [float("-inf"), *accumulate((end for _, end in shut), max)]

        def is_open(start: float, end: float) -> bool:
            return reopens[bisect_left(begins, end)] <= start

        shared = () if own.shifts else tuple(period for period in self.extra if is_open(*self.span(period)))
        periods = {"closed": self.closed + own.closed, "extra": shared + own.extra, "stops": self.stops + own.stops}
        return self.model_copy(update={"shifts": own.shifts or self.shifts, **periods})

    def check_periods(self, own: OwnHours) -> None:
        periods: dict[Place, Period] = {
            **{("closed", index): period for index, period in enumerate(own.closed)},
            **{("extra", index): period for index, period in enumerate(own.extra)},
            **{("stops", index): (stop.start, stop.end) for index, stop in enumerate(own.stops)},
        }
        for place, period in periods.items():
            start, end = self.span(period)
            if end <= start:
                raise InputError(f"ends at {period[1]}, which is not after its start {period[0]}", place)
            if end - start > 5 * 366 * 86400:
                raise InputError("lasts over five years, which leaves no working time to plan in", place)

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise InputError(f"{name!r:.60} is not a known time zone, such as Europe/Berlin") from None
        return name

    @field_validator("start")
    @classmethod
    def _plausible_start(cls, text: str) -> str:
        if not 1971 <= parse_moment(text).year <= 2900:
            raise InputError("must lie between the years 1971 and 2900")
        return text

    @model_validator(mode="after")
    def _periods_run_forward(self) -> Self:
        if not self.__dict__.get("_checked"):  # pydantic runs this again for every problem that holds the calendar
            self.check_periods(OwnHours(self.shifts, self.closed, self.extra, self.stops))
            self.__dict__["_checked"] = True
        return self
