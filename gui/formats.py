"""Numbers, durations and times, written and read as the user's locale has them."""

import html
import math
import re
import textwrap
from datetime import date, datetime, time
from functools import cache
from typing import Protocol

from PySide6.QtCore import QDate, QLocale

from solver.files.reading.dates import YEARLESS_DAYS, DateOrder, parse_time_of_day
from solver.files.reading.numbers import with_point
from solver.files.reading.typed import Conventions, typed_date, typed_duration, typed_number
from solver.model.calendar import moment_text, parse_moment
from solver.model.clock import Clock, unambiguous
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.model.text import in_plain_figures
from solver.model.units import SECONDS, SYMBOL, TimeUnit

_ORDERS: dict[str, DateOrder] = {"d": "dmy", "M": "mdy", "y": "ymd"}

_RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
#: Words in such a script, with the figures among and after them, unless they are isolated already.
_RIGHT_TO_LEFT_NAME = re.compile(
    rf"\u2067[^\u2069]*\u2069|([{_RIGHT_TO_LEFT}](?:[-'\"/ \u200c]?[{_RIGHT_TO_LEFT}\d])*)"
)
_TIP_LETTERS = 72


def in_reading_order(text: str) -> str:
    """A sentence in which a Hebrew or Arabic name keeps its place, and does not turn the words around it."""
    if text.isascii() or not re.search("[A-Za-z]", text):
        return text
    return _RIGHT_TO_LEFT_NAME.sub(lambda found: f"\u2067{found[1]}\u2069" if found[1] else found[0], text)


def plain(text: str) -> str:
    """For a message or a rich-text label: users' text stays text."""
    return "<span>" + html.escape(in_reading_order(text)).replace("\n", "<br>") + "</span>"


def tip(text: str, title: str = "") -> str:
    """A tooltip in lines that are short enough to read, however long a word is. Users' text stays text."""

    def wrapped(part: str) -> str:
        lines = (textwrap.fill(line[:1000], _TIP_LETTERS, break_on_hyphens=False) for line in part.splitlines())
        return plain("\n".join(lines))

    parts = [f"<b>{wrapped(title)}</b>"] * bool(title) + [wrapped(text)] * bool(text)
    return f'<p style="white-space: pre">{"<br>".join(parts)}</p>' if parts else ""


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


def cost(value: float, currency: str) -> str:
    """With the plan's currency sign, where the locale puts its own."""
    if not currency:
        return money(value)
    before, after = _around_an_amount(QLocale(), currency)
    return f"{QLocale().negativeSign() if value <= -0.005 else ''}{before}{money(abs(value))}{after}"


@cache
def _around_an_amount(locale: QLocale, currency: str) -> tuple[str, str]:
    before, _, after = locale.toCurrencyString(1.0, "¤", 0).partition(locale.toString(1))
    gap = "\u00a0" * (before.endswith("¤") and currency[-1].isalpha())
    return before.replace("¤", currency) + gap, after.replace("¤", currency)


def in_currency(title: str, currency: str) -> str:
    """For the title of an axis."""
    return f"{title} ({currency})" if currency else title


def about(count: float) -> str:
    """An expected number of orders or failures, which nobody can know to a tenth."""
    if count < 0.05:
        return "none"
    return "under 1" if count < 0.75 else f"about {money(round(count)) if count >= 100 else round(count)}"


def percent(chance: float) -> str:
    """Never 0% or 100% for what is merely close to it."""
    if 0.99 < chance < 1:
        return ">99%"
    return "<1%" if 0 < chance < 0.01 else f"{chance:.0%}"


def pieces(count: float) -> str:
    return number(round(count, 3) or count, 10)


def counted(count: int, noun: str) -> str:
    return f"{money(count) if count >= 100 else count} {noun}{'' if count == 1 else 's'}"


def machine_label(problem: Problem, machine: int) -> str:
    """The name by which a sentence tells a machine from the others. The only machine needs none."""
    return problem.names[machine] if len(problem.names) > 1 else ""


def with_decimal_point(text: str) -> str:
    """Typed numbers with `.` as the only mark. A mark that could be grouping is read as the locale has it."""
    return with_point(_in_common_signs(text), conventions().decimal)


def parse_number(text: str) -> float:
    return typed_number(_in_common_signs(text), conventions())


def _in_common_signs(text: str) -> str:
    """Some locales have signs of their own between digits, which no table would hold."""
    locale, text = QLocale(), in_plain_figures(text)
    for own, common in ((locale.decimalPoint(), "."), (locale.groupSeparator(), ","), (locale.exponential(), "e")):
        if not (own := in_plain_figures(own)).isascii():
            text = re.sub(rf"(?<=\d){re.escape(own)}(?=[-+\d])", common, text, flags=re.IGNORECASE)
    return text


def conventions() -> Conventions:
    return _conventions(QLocale())


@cache
def _conventions(locale: QLocale) -> Conventions:
    lengths = (QLocale.FormatType.LongFormat, QLocale.FormatType.ShortFormat)
    return Conventions(
        "comma" if locale.decimalPoint() == "," else "point",
        _ORDERS[_date_pattern(locale)[0]],
        {locale.monthName(month, length): month for length in lengths for month in range(1, 13)},
        {locale.dayName(day, length): day for length in lengths for day in range(1, 8)},
    )


@cache
def _date_pattern(locale: QLocale) -> str:
    """The short date with a year of four digits. The system's locale has that of its region, whatever its name."""
    pattern = re.sub("y+", "yyyy", locale.dateFormat(QLocale.FormatType.ShortFormat))
    # Some locales add letters or marks of direction, which nobody could type back.
    typable = re.fullmatch(r"[yMd]+([./-]) ?[yMd]+\1 ?[yMd]+\.?", pattern)
    order = "".join(dict.fromkeys(re.findall("[ymd]", pattern.lower())))
    return pattern if typable and order in _ORDERS.values() else "yyyy-MM-dd"


def date_pattern() -> str:
    return _date_pattern(QLocale())


@cache
def _month_pattern(locale: QLocale) -> str:
    """The short name, unless it could be taken for another month or for a time of day."""
    names = {locale.monthName(month, QLocale.FormatType.ShortFormat).lower() for month in range(1, 13)}
    return "MMM" if len(names - {"am", "pm"}) == 12 else "MMMM"


def day_text(moment: date, *, year: bool = False) -> str:
    month_first = date_pattern().startswith("M")
    month = _month_pattern(QLocale())
    pattern = (f"ddd {month} d" if month_first else f"ddd d {month}") + (" yyyy" if year else "")
    return QLocale().toString(QDate(moment.year, moment.month, moment.day), pattern)


def weekday_text(moment: date) -> str:
    return QLocale().dayName(moment.isoweekday(), QLocale.FormatType.ShortFormat)


def time_text(moment: datetime) -> str:
    """A time of day on the shop's clock. In the hour that autumn repeats, it has its offset."""
    return f"{moment:%H:%M}{_offset(unambiguous(moment))}"


def _offset(moment: datetime) -> str:
    digits = f"{moment:%z}"
    return digits and f" {digits[:3]}:{digits[3:5]}"


def date_entry(text: str) -> str:
    """A plan's date, in the form that `parse_date` reads."""
    moment = parse_moment(text)
    day = QDate(moment.year, moment.month, moment.day).toString(date_pattern())
    seconds = f":{moment:%S}" if moment.second else ""
    return day if len(text) <= 10 else f"{day} {moment:%H:%M}{seconds}{_offset(moment)}"


def parse_date(text: str, near: datetime) -> str | None:
    """A typed date as a plan writes it, or None if the text does not look like a date."""
    return typed_date(text, near, conventions())


def parse_moment_near(text: str, near: datetime) -> str:
    """A typed date, or a time of day on the day of `near`, as a plan writes it. Raises InputError."""
    if moment := parse_date(text, near):
        return moment
    try:
        return moment_text(datetime.combine(near.date(), time.min) + parse_time_of_day(text))
    except (InputError, OverflowError):
        raise InputError(f"{text.strip()!r:.40} is not a date like {date_entry('2026-03-27T08:00')}") from None


class Timed(Protocol):
    """A plan or its problem."""

    @property
    def time_unit(self) -> TimeUnit: ...

    @property
    def clock(self) -> Clock | None: ...


class Formats:
    """Writes and reads the times of one plan. A point in time is on its clock, and a length is in its unit."""

    def __init__(self, owner: Timed) -> None:
        self.unit, self.clock = owner.time_unit, owner.clock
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

    def on_the_floor(self, time: float) -> str:
        """A duration as an operator is told it: from three minutes on, in whole ones."""
        minute = self.hour / 60
        return self.duration(round(time / minute) * minute if time >= 3 * minute else time)

    def hours(self, time: float) -> str:
        """A sum of work, such as a load: to a tenth of an hour, and from ten hours on to the hour."""
        hours = time / self.hour
        if 0 < abs(hours) < 0.95:
            return self.duration(time)
        return f"{number(round(hours, 1)) if abs(hours) < 10 else money(hours) if hours >= 100 else round(hours)} h"

    def elapsed(self, time: float) -> str:
        """A length of time on the clock, which counts whole days if the plan has dates."""
        days, hours = divmod(round(time / self.hour), 24)
        if not self.clock or time < 24 * self.hour:
            return self.duration(time)
        return counted(days, "day") + (f" {hours} h" if hours else "")

    def moment(self, time: float) -> str:
        """A date and a time of day, or without a calendar a number with its unit."""
        if self.clock:
            return self.cell(time)
        whole, _, fraction = (amount := self.amount(time)).partition(QLocale().decimalPoint())
        return f"{amount if fraction.strip(QLocale().zeroDigit()) else whole} {self.symbol}"

    def day(self, time: float) -> str:
        """The day on which something ends, such as a ship date. Without a calendar it is the `moment`."""
        if not self.clock:
            return self.moment(time)
        far = abs(time) * SECONDS[self.unit] > YEARLESS_DAYS * 86400
        return day_text(self.clock.day_of(time), year=far)

    def soon(self, time: float, now: float) -> str:
        """A moment of the coming week by its weekday, and any other in full."""
        if not self.clock or not 0 <= time - now < 6 * 24 * self.hour:
            return self.moment(time)
        moment = self.clock.minute(float(self.clock.instant(time)))
        return f"{weekday_text(moment)} {time_text(moment)}"

    def cell(self, time: float) -> str:
        """As `moment`, for a table whose head names the unit."""
        return self.stamp(float(self.clock.instant(time))) if self.clock else self.amount(time)

    def stamp(self, stamp: float) -> str:
        assert self.clock
        moment = self.clock.minute(stamp)
        far = abs(stamp - self.clock.origin) > YEARLESS_DAYS * 86400
        return f"{day_text(moment, year=far)} {time_text(moment)}"

    def due(self, value: float | str | None, *, ending: bool = True) -> str:
        """A due time as the plan has it, where a number is working time. A release is one that is not `ending`."""
        if value is None:
            return ""
        if not isinstance(value, str):
            return self.stamp(float(self.clock.stamps(value, ending=ending))) if self.clock else self.amount(value)
        assert self.clock
        moment = self.clock.calendar.local(value)
        if len(value) <= 10 or not 1971 < moment.year < 2900:
            return day_text(moment, year=abs(moment.timestamp() - self.clock.origin) > YEARLESS_DAYS * 86400)
        return self.stamp(moment.timestamp())

    def late_by(self, due: float, end: float) -> str:
        """How late an end is, as a customer counts: in calendar days, or in hours on the day itself."""
        days = self.clock.days_late(due, end) if self.clock else 0
        return counted(days, "day") if days else self.duration(end - due)

    def parse_duration(self, text: str) -> float:
        return typed_duration(_in_common_signs(text), self.unit, conventions())

    def parse_due(self, text: str) -> float | str:
        """A date, or a working time since the plan's start."""
        date = parse_date(text, self.clock.local(self.clock.origin) if self.clock else datetime.now())
        if date and not self.clock:
            raise InputError("a date needs working hours: set them under Shop")
        try:
            return date or self.parse_duration(text)
        except InputError:
            if not self.clock or not text.strip():
                raise
            example = date_entry("2026-03-27T08:00")
            raise InputError(f"{text.strip()!r:.40} is not a date like {example}, nor a time like 1.5 h") from None
