"""Numbers, durations and times, written and read as the user's locale has them."""

import html
import math
import re
from datetime import datetime
from functools import cache

from PySide6.QtCore import QDate, QDateTime, QLocale, QTime, QTimeZone

from solver.model.calendar import moment_text, parse_moment
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.model.units import SECONDS, SYMBOL
from solver.reading.durations import parse_duration


def plain(text: str) -> str:
    """For a tooltip or a rich-text label: users' text stays text."""
    return "<span>" + html.escape(text).replace("\n", "<br>") + "</span>"


def number(value: float, digits: int = 6) -> str:
    """With so many significant digits at most, and no grouping, so that it reads back unchanged."""
    text = f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:.{digits}g}"
    if "e-" in text and abs(value) >= 1e-9:
        text = f"{value:.{digits - 1 - math.floor(math.log10(abs(value)))}f}".rstrip("0")
    return text.replace(".", QLocale().decimalPoint())


def money(value: float) -> str:
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
    if abs(value) >= 1e15:
        return locale.toString(float(value), "g", 4)
    return locale.toString(float(value), "f", 0 if abs(value) >= 100 or abs(value) < 0.005 else 2)


def percent(chance: float) -> str:
    """Never 0% or 100% for what is merely close to it."""
    if 0.99 < chance < 1:
        return ">99%"
    return "<1%" if 0 < chance < 0.01 else f"{chance:.0%}"


def counted(count: int, noun: str) -> str:
    return f"{money(count) if count >= 100 else count} {noun}{'' if count == 1 else 's'}"


def with_decimal_point(text: str) -> str:
    """Typed numbers with `.` as the only mark. A mark that could be grouping is read as the locale has it."""
    decimal = QLocale().decimalPoint()
    if decimal not in ".,":
        text, decimal = text.replace(decimal, "."), "."

    def settle(found: re.Match[str]) -> str:
        digits = re.sub(r"[\u00a0\u202f'’]", "", found[0])
        for group, point in (",.", ".,"):
            if re.fullmatch(rf"[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{point}\d*)?", digits) and (
                group != decimal or point in digits or digits.count(group) > 1
            ):
                return digits.replace(group, "").replace(point, ".")
        return digits.replace(",", ".")

    return re.sub(r"[\d.,][\d.,\u00a0\u202f'’]*\d|\d", settle, text)


def parse_number(text: str) -> float:
    try:
        value = float(with_decimal_point(text.strip()).replace("−", "-").replace("_", "?"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{text.strip()!r:.40} is not a number" if text.strip() else "needs a number")
    return value


@cache
def _date_pattern(locale_name: str) -> str:
    """The locale's short date with a year of four digits."""
    if locale_name == "C":
        return "yyyy-MM-dd"
    pattern = re.sub("y+", "yyyy", QLocale(locale_name).dateFormat(QLocale.FormatType.ShortFormat))
    # Some locales add letters or marks of direction, which nobody could type back.
    return pattern if re.fullmatch(r"[yMd]+[./-] ?[yMd]+[./-] ?[yMd]+\.?", pattern) else "yyyy-MM-dd"


def date_pattern() -> str:
    return _date_pattern(QLocale().name())


def to_qt(moment: datetime) -> QDateTime:
    """The same wall clock reading. It is marked UTC, so that Qt applies no daylight saving of its own."""
    day, time = QDate(moment.year, moment.month, moment.day), QTime(moment.hour, moment.minute, moment.second)
    return QDateTime(day, time, QTimeZone.utc())


def from_qt(moment: QDateTime) -> str:
    """As a plan writes it."""
    return moment.toString("yyyy-MM-ddTHH:mm")


def day_text(moment: datetime, *, year: bool = False) -> str:
    month_first = date_pattern().startswith("M")
    pattern = ("ddd MMM d" if month_first else "ddd d MMM") + (" yyyy" if year else "")
    return QLocale().toString(QDate(moment.year, moment.month, moment.day), pattern)


def date_entry(text: str) -> str:
    """A plan's date, in the form that `parse_date` reads."""
    moment = parse_moment(text)
    if moment.tzinfo:
        return text
    day = QDate(moment.year, moment.month, moment.day).toString(date_pattern())
    return day if len(text) <= 10 else f"{day} {moment:%H:%M}" + (f":{moment:%S}" if moment.second else "")


def parse_date(text: str, near: datetime) -> str | None:
    """A typed date as a plan writes it, or None if the text does not look like a date."""
    found = re.fullmatch(
        r"(\d{1,4})[./-] ?(\d{1,2})[./-] ?(\d{1,4})\.?"
        r"(?:[ T,]+(\d{1,2}):(\d\d)(?::(\d\d))?\s*([ap]m)?([+-]\d\d:\d\d)?)?",
        text.strip(),
        re.IGNORECASE,
    )
    if not found:
        return None
    order = "yMd" if len(found[1]) == 4 else "".join(dict.fromkeys(re.findall("[yMd]", date_pattern())))
    if len(found[3]) == 4 and order[0] == "y":
        order = "dMy"
    parts = dict(zip(order, map(int, found.groups()[:3]), strict=True))
    hour = int(found[4] or 0)
    if found[7]:
        hour = hour % 12 + 12 * (found[7].lower() == "pm")
    year = parts["y"] + (near.year // 100 * 100 if parts["y"] < 100 else 0)
    try:
        moment = datetime(year, parts["M"], parts["d"], hour, int(found[5] or 0), int(found[6] or 0))
    except ValueError:
        raise InputError(f"{text.strip()!r} is not a date like {date_entry('2026-03-27T08:00')}") from None
    return moment_text(moment) + (found[8] or "") if found[4] else moment.date().isoformat()


class Formats:
    """For one plan: its unit of time, and its clock if it has a calendar."""

    def __init__(self, problem: Problem) -> None:
        self.unit, self.clock = problem.time_unit, problem.clock
        self.symbol = SYMBOL[self.unit]
        self.unit_name = self.unit.removesuffix("s")
        self.hour = 3600 / SECONDS[self.unit]

    def amount(self, time: float) -> str:
        """A bare time in the plan's unit, rounded for reading."""
        decimals = {"seconds": 1, "minutes": 1, "hours": 2, "days": 3}[self.unit]
        return QLocale().toString(float(time), *(("f", decimals) if abs(time) < 1e12 else ("g", 4)))

    def duration(self, time: float) -> str:
        """Working time is given in hours however long it is, since a working day has no fixed length."""
        seconds = abs(time) * SECONDS[self.unit]
        sign = "−" if time < 0 and seconds >= 0.05 else ""
        if seconds < 0.05:
            return f"0 {self.symbol}"
        if seconds < 59.5:
            return f"{sign}{number(seconds, 2)} s"
        if seconds < 600:
            return f"{sign}{number(seconds / 60, 2)} min"
        hours, minutes = divmod(round(seconds / 60), 60)
        if hours >= 100:
            return f"{sign}{money(seconds / 3600)} h"
        return sign + " ".join(f"{count} {name}" for count, name in ((hours, "h"), (minutes, "min")) if count)

    def moment(self, time: float, *, ending: bool = False) -> str:
        """A point in working time: a date and a time of day, or without a calendar a number with its unit."""
        return self.cell(time, ending=ending) + ("" if self.clock else f" {self.symbol}")

    def cell(self, time: float, *, ending: bool = False) -> str:
        """As `moment`, for a table whose head names the unit."""
        return self.stamp(float(self.clock.stamps(time, ending=ending))) if self.clock else self.amount(time)

    def stamp(self, stamp: float) -> str:
        assert self.clock
        moment = self.clock.minute(stamp)
        far = abs(stamp - self.clock.origin) > 300 * 86400
        return f"{day_text(moment, year=far)} {moment:%H:%M}"

    def due(self, value: float | str | None) -> str:
        """A job's due or release time."""
        if value is None:
            return ""
        if not isinstance(value, str):
            return self.cell(value, ending=True)
        assert self.clock
        moment = self.clock.calendar.local(value)
        if len(value) <= 10 or not 1971 < moment.year < 2900:
            return day_text(moment, year=abs(moment.timestamp() - self.clock.origin) > 300 * 86400)
        return self.stamp(moment.timestamp())

    def parse_duration(self, text: str) -> float:
        if not text.strip():
            raise InputError("needs a time, like 90, 1:30 or 1.5 h")
        return parse_duration(with_decimal_point(text), self.unit)

    def parse_due(self, text: str) -> float | str:
        """A date, or a working time since the plan's start."""
        date = parse_date(text, self.clock.local(self.clock.origin) if self.clock else datetime.now())
        if date and not self.clock:
            raise InputError("a date needs working hours: set them under Machine and costs")
        return date or self.parse_duration(text)
