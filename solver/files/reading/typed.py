"""One value as somebody types it. A table has a whole column to settle a doubt; here the user's conventions do."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime

from solver.files.reading.dates import DateOrder, looks_like_date, parse_date, parse_named_day
from solver.files.reading.durations import parse_duration
from solver.files.reading.numbers import AmbiguousError, DecimalMark, parse_number, with_point
from solver.model.calendar import moment_text
from solver.model.data import InputError
from solver.model.text import in_plain_figures
from solver.model.units import TimeUnit

_DAY_AND_MONTH = re.compile(r"(\d\d?)\. ?(\d\d?)\.(?= +\d\d?:|$)")


@dataclass(frozen=True)
class Conventions:
    """What a locale adds to the forms that are read everywhere."""

    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    months: Mapping[str, int] = field(default_factory=dict)  # by name; January is 1
    weekdays: Mapping[str, int] = field(default_factory=dict)  # Monday is 1


def typed_number(text: str, conventions: Conventions) -> float:
    if not (text := text.strip()):
        raise InputError("needs a number")
    try:
        return parse_number(text, _mark(text, conventions))
    except AmbiguousError:
        raise _doubtful_comma(text) from None


def typed_duration(text: str, unit: TimeUnit, conventions: Conventions) -> float:
    if not (text := text.strip()):
        raise InputError("needs a time, like 90, 1:30 or 1.5 h")
    try:
        return parse_duration(with_point(text, _mark(text, conventions)), unit)
    except AmbiguousError:
        raise _doubtful_comma(text) from None
    except InputError:
        raise InputError(f"{text!r:.40} is not a duration; write it like 90, 1:30 or 1.5 h") from None


def typed_date(text: str, near: date, conventions: Conventions) -> str | None:
    """A date as a plan writes it, or None if the text does not look like one. With no year, it is the one `near`."""
    plain = in_plain_figures(text).strip()
    if re.match(r"\d{4}-\d\d-\d\d[T ]", plain):
        with suppress(ValueError):
            return moment_text(datetime.fromisoformat(plain))
    if conventions.date_order == "dmy" and conventions.months and (short := _DAY_AND_MONTH.match(plain)):
        # `29.12.` would also pass for a number, so it is named before durations are ruled out.
        name = next((name for name, month in conventions.months.items() if month == int(short[2])), None)
        plain = f"{short[1]} {name}{plain[short.end() :]}" if name else plain
    elif _is_duration(plain):
        return None
    try:
        moment = parse_named_day(plain, near, conventions.months, conventions.weekdays)
        if moment is None and looks_like_date(plain):
            moment = _in_any_order(plain, conventions.date_order)
    except AmbiguousError:
        raise InputError(f"{text.strip()!r:.40} could have the day or the month first; name the month") from None
    except InputError as error:
        raise InputError(error.cause.replace(f"{plain!r:.40}", f"{text.strip()!r:.40}")) from None
    if moment is None:
        return None
    return moment_text(moment) if isinstance(moment, datetime) else moment.isoformat()


def _in_any_order(text: str, usual: DateOrder | None) -> date:
    """With a short year, a slip of the finger would too often be a date in some other order."""
    for order in (usual, None) if re.search(r"\d{4}", text) else (usual,):
        with suppress(InputError):
            return parse_date(text, order)
    raise InputError(f"{text!r:.40} is not a date like 27 March 2026 or 2026-03-27 08:00")


def _is_duration(text: str) -> bool:
    try:
        parse_duration(with_point(text, "point"), "minutes")
    except InputError:
        return False
    return True


def _mark(text: str, conventions: Conventions) -> DecimalMark | None:
    """With no locale, `1.500` is one and a half, and only `1,500` is in doubt."""
    return conventions.decimal or (None if "," in text else "point")


def _doubtful_comma(text: str) -> InputError:
    return InputError(f"{text!r:.40} could have a decimal comma or a thousands separator; write it like 1.5 or 1500")
