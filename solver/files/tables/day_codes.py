"""Days that are written as a week's number or as six figures."""

import re
from contextlib import suppress
from datetime import date

from solver.files.reading.dates import DateOrder
from solver.files.tables.headers import words_of
from solver.files.tables.sheet import Cell, cell_text

_WEEK = "kw|cw|wk|w|week|woche|kalenderwoche|lieferwoche|semaine|semana|settimana"
_YEAR_FIRST = re.compile(rf"(?P<year>20\d\d)[-/. ]?(?P<word>{_WEEK})? ?(?P<week>\d\d?)")
_WEEK_FIRST = re.compile(rf"(?P<word>{_WEEK})?\.? ?(?P<week>\d\d?)(?:[-/. ](?P<year>(?:20)?\d\d))?")


def names_weeks(header: str) -> bool:
    return any(len(word) > 1 and re.fullmatch(_WEEK, word) for word in words_of(header))


def coded_day(text: str, near: date, is_week: bool, *, ending: bool) -> date | None:
    """The first or last day of `KW 10` or `2027-W10`, or of a plain `10` if that `is_week`."""
    found = _YEAR_FIRST.fullmatch(text.lower()) or _WEEK_FIRST.fullmatch(text.lower())
    if not found or not (is_week or found["word"]):
        return None
    days = []
    for year in [2000 + int(found["year"]) % 100] if found["year"] else range(near.year - 1, near.year + 2):
        with suppress(ValueError):
            days.append(date.fromisocalendar(year, int(found["week"]), 7 if ending else 1))
    return min(days, key=lambda day: abs(day - near), default=None)


def short_day(cell: Cell, order: DateOrder) -> date | None:
    """Such as `270304`."""
    if found := re.fullmatch(r"(\d\d)(\d\d)(\d\d)", cell_text(cell)):
        parts = dict(zip(order, map(int, found.groups()), strict=True))
        with suppress(ValueError):
            return date(2000 + parts["y"], parts["m"], parts["d"])
    return None
