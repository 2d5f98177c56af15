"""What a column's cells show about each other, where one alone would be misread."""

import math
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime
from statistics import median
from typing import NamedTuple

from solver.files.reading.dates import orders_possible, parse_date
from solver.files.reading.durations import parse_duration
from solver.files.reading.numbers import AmbiguousError, with_point
from solver.files.tables.sheet import Cell
from solver.model.data import InputError

TWO_FIELDS = re.compile(r"\d+:\d\d")
#: A list in which nothing takes this many minutes is more likely in hours.
FEW_MINUTES = 15


class ColonReading(NamedTuple):
    minutes_seconds: bool
    doubtful: str = ""  # a cell that could be meant the other way


def colons_among_minutes(cells: Collection[Cell]) -> ColonReading:
    """Under a header in minutes, `45:30` is minutes and seconds. But among 60 and 120, `1:30` is typed for 90."""
    clocks = sorted(cell for cell in cells if isinstance(cell, str) and TWO_FIELDS.fullmatch(cell))
    if not (short := _minutes(clocks)):
        return ColonReading(True)
    if others := _minutes(set(cells).difference(clocks)):
        gap = math.log(median(others) / median(short))
        return ColonReading(gap < math.log(60) / 2, clocks[0] if max(short) < FEW_MINUTES else "")
    return ColonReading(True, clocks[0] if max(short) < FEW_MINUTES else "")


def _minutes(cells: Iterable[Cell]) -> list[float]:
    found = []
    for cell in cells:
        with suppress(InputError, AmbiguousError, OverflowError):
            if isinstance(cell, str):
                found.append(parse_duration(with_point(cell, None), "minutes", minutes_seconds=True))
            elif isinstance(cell, float):
                found.append(cell)
    return [minutes for minutes in found if 0 < minutes < 1e12]


def swapped(day: date) -> date:
    return day.replace(month=day.day, day=day.month) if day.day <= 12 else day


def swapped_by_spreadsheet(cells: Collection[Cell]) -> date | None:
    """A date cell that shows it, if a spreadsheet has opened these dates in the wrong order.

    It then converts those whose day could be a month, and leaves the rest as text.
    """
    dates = [cell for cell in cells if isinstance(cell, date) and cell.year > 1900]
    if not dates or any(day.day > 12 for day in dates):
        return None
    written = []
    for text in (cell for cell in cells if isinstance(cell, str)):
        for order in orders_possible(text):
            with suppress(InputError):
                written.append(parse_date(text, order))
    if not written or any(day.day <= 12 for day in written):
        return None
    middle = median(day.toordinal() for day in written)
    as_they_are, turned = (sum(abs(day.toordinal() - middle) for day in each) for each in (dates, map(swapped, dates)))
    days = sorted(day.date() if isinstance(day, datetime) else day for day in dates if day.day != day.month)
    return days[0] if turned < as_they_are else None
