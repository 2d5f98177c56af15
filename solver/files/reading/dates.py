"""Dates and times of day in text, in figures or with the month's name in eight languages."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Literal

from solver.files.reading.numbers import AmbiguousError
from solver.model.data import InputError
from solver.model.text import folded, in_plain_figures

DateOrder = Literal["dmy", "mdy", "ymd"]
ORDER_NAMES: dict[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTH_NAMES = (
    "january januar janner janvier enero janeiro gennaio januari styczen stycznia",
    "february februar fevrier febrero fevereiro febbraio februari luty lutego",
    "march marz mrz maerz mars marzo marco maart mrt marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maio maggio mei maj maja",
    "june juni juin junio junho giugno czerwiec czerwca",
    "july juli juillet julio julho luglio lipiec lipca",
    "august aout agosto augustus sierpien sierpnia",
    "september septembre septiembre setembro settembre wrzesien wrzesnia",
    "october oktober octobre octubre outubro ottobre pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dezembro dicembre grudzien grudnia",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, None)
    if name[:length] != "jui"  # June or July
}
_WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {name[:length]: day for day, name in enumerate(_WEEKDAY_NAMES, 1) for length in (3, 4, 5, None)}
#: Within so many days, a weekday tells which year is meant. Further off, it is more likely a slip.
YEARLESS_DAYS = 300
_TIME = (
    r"(?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.? ?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)? ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?[0-5]\d)?)?"
)
_TIME_ALONE = re.compile(_TIME)
_TIME_AT_END = re.compile(rf"(?:(?<=\d)t|,? (?:(?:at|um|as?|-) )?){_TIME}$")
_IN_FIGURES = re.compile(r"(?:[a-z-]{2,13}\.?,? )?(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})\.?")


def orders_possible(text: str) -> set[DateOrder]:
    """The orders in which a date in figures exists. Empty for any other text, and when the year leads in full."""
    found = _IN_FIGURES.fullmatch(_split(text)[0])
    return set(_readings(found)) if found and len(found[1]) <= 2 else set()


def parse_date(text: str, order: DateOrder | None) -> date | datetime:
    day_text, clock = _split(text)
    with suppress(ValueError, OverflowError):
        if day := _day(day_text, order):
            return _at(day, clock) if clock else day
    how = f" with the {ORDER_NAMES[order]}" if order and orders_possible(text) else ""
    raise InputError(f"{text!r:.40} is not a date{how}")


def looks_like_date(text: str) -> bool:
    """Whether a text is meant as a date, be it a valid one or not."""
    text = _normal(text)
    named = any(word in _MONTHS for word in re.findall("[a-z]+", text)) and re.search(r"\d", text)
    return bool(named or _IN_FIGURES.match(text))


def parse_named_day(text: str, near: date, months: Mapping[str, int], weekdays: Mapping[str, int]) -> date | None:
    """`Tue 29 Dec` or `December 29 2026 14:00`, also with a locale's names; None for any other form.

    Without a year it is the nearest such day. The names are matched whole, since some hold digits (`12月`, `Thứ 3`)
    and some are both a weekday and a month (`mar`).
    """
    day_text, clock = _split(text)
    months, weekdays = _MONTHS | _by_name(months, text), _WEEKDAYS | _by_name(weekdays, text)
    month, weekday = ("|".join(map(re.escape, names)) for names in (months, weekdays))
    lead = rf"(?:(?P<weekday>{weekday})\.?,? )?"
    day, named = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?", rf"(?P<month>{month})\.?"
    year = r"(?:,? (?:de )?(?P<year>\d{4}))?"
    forms = (rf"{lead}{day}(?: de | of |[ -])?{named}{year}", rf"{lead}{named} {day}{year}")
    if not (found := next(filter(None, (re.fullmatch(form, day_text) for form in forms)), None)):
        return None
    near = date(near.year, near.month, near.day)
    days = []
    for number in [int(found["year"])] if found["year"] else range(near.year - 4, near.year + 5):
        with suppress(ValueError):
            days.append(date(number, months[found["month"]], int(found["day"])))
    days.sort(key=lambda each: abs(each - near))
    if days and found["weekday"]:
        meant = [days[0], *(each for each in days if abs((each - near).days) <= YEARLESS_DAYS + 1)]
        if not (days := [each for each in meant if each.isoweekday() == weekdays[found["weekday"]]]):
            actual = _WEEKDAY_NAMES[meant[0].weekday()].title()
            raise InputError(f"{text!r:.40} has the wrong weekday: {meant[0]} is a {actual}")
    with suppress(ValueError, OverflowError, IndexError):
        return _at(days[0], clock) if clock else days[0]
    raise InputError(f"{text!r:.40} is not a date")


def parse_time_of_day(text: str) -> timedelta:
    compact = re.fullmatch(r"(\d\d?)(\d\d)(\d\d)", text)
    if clock := _TIME_ALONE.fullmatch(":".join(compact.groups()) if compact else folded(text)):
        with suppress(ValueError):
            return _since_midnight(clock)
    raise InputError(f"{text!r:.40} is not a time of day")


@lru_cache(maxsize=1024)  # the names of months and weekdays come again at every call
def _normal(text: str) -> str:
    return " ".join(folded(in_plain_figures(text[:120])).split())


def _by_name(numbers: Mapping[str, int], text: str) -> dict[str, int]:
    """Of two names that only an accent tells apart (Slovak `st` and `št`), the one that `text` holds wins."""
    names = sorted(numbers, key=lambda name: (name.casefold() in text.casefold(), len(name)))
    return {_normal(name).rstrip("."): numbers[name] for name in names}


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    text = _normal(text)
    clock = _TIME_AT_END.search(text)
    return (text[: clock.start()].rstrip(", ") if clock else text), clock


def _day(text: str, order: DateOrder | None) -> date | None:
    if compact := re.fullmatch(r"((?:19|20|99)\d\d)(\d\d)(\d\d)", text):
        return date(*map(int, compact.groups()))
    if found := _IN_FIGURES.fullmatch(text):
        if len(found[1]) == 4:
            return date(int(found[1]), int(found[3]), int(found[4]))
        days = _readings(found, order)
        if len(set(days.values())) > 1:
            raise AmbiguousError
        return next(iter(days.values()), None)
    # The last name is the month: in "mar. 3 mars" the first is a Tuesday.
    months = [_MONTHS[word] for word in re.findall("[a-z]+", text) if word in _MONTHS]
    numbers = re.findall(r"\d+", text)
    if not months or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return date(_year(year), months[-1], int(day))


def _readings(found: re.Match[str], only: DateOrder | None = None) -> dict[DateOrder, date]:
    """Nobody writes the month first between points, or a short year first except between dashes."""
    usual: dict[str, list[DateOrder]] = {".": ["dmy"], "/": ["dmy", "mdy"], "-": ["dmy", "mdy", "ymd"]}
    days = {}
    for order in [only] if only else usual[found[2]]:
        parts = dict(zip(order, (found[1], found[3], found[4]), strict=True))
        with suppress(ValueError):
            days[order] = date(_year(parts["y"]), int(parts["m"]), int(parts["d"]))
    return days


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 70 else 1900)


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        raise ValueError(clock[0])
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _at(day: date, clock: re.Match[str]) -> datetime:
    moment = datetime.combine(day, time.min) + _since_midnight(clock)
    if not (zone := clock["zone"]):
        return moment
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return moment.replace(tzinfo=timezone(-offset if zone[0] == "-" else offset))
