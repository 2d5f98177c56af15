"""When the machine works: weekly shifts, closed periods, overtime and planned stops."""

import re
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args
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


def minutes_of_week(day: Weekday, shift: Shift) -> set[int]:
    """The minutes that a shift covers, counted from Monday 00:00."""
    return {(WEEKDAYS.index(day) * DAY + minute) % (7 * DAY) for minute in range(*shift_minutes(shift))}


Week = Annotated[Shifts, AfterValidator(_workable_week)]
Periods = Annotated[tuple[Period, ...], Field(max_length=10_000)]
Stops = Annotated[tuple[PlannedStop, ...], Field(max_length=1_000)]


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
        moment = parse_moment(text, day_ends=day_ends)
        return moment if moment.tzinfo else moment.replace(tzinfo=self.zone)

    def span(self, period: Period) -> tuple[float, float]:
        """A period in POSIX seconds. Bare dates include both days whole."""
        return self.local(period[0]).timestamp(), self.local(period[1], day_ends=True).timestamp()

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
        periods: dict[Place, Period] = {
            **{("closed", index): period for index, period in enumerate(self.closed)},
            **{("extra", index): period for index, period in enumerate(self.extra)},
            **{("stops", index): (stop.start, stop.end) for index, stop in enumerate(self.stops)},
        }
        for place, period in periods.items():
            start, end = self.span(period)
            if end <= start:
                raise InputError(f"ends at {period[1]}, which is not after its start {period[0]}", place)
            if end - start > 5 * 366 * 86400:
                raise InputError("lasts over five years, which leaves no working time to plan in", place)
        return self
