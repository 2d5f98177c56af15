"""What a cell, or a sample of a column, holds."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta

from solver.files.reading.dates import parse_date, parse_time_of_day
from solver.files.reading.durations import UNIT_NAMED, parse_duration
from solver.files.reading.numbers import AmbiguousError, with_point
from solver.files.tables.sheet import UNCALCULATED, Cell, cell_text
from solver.model.data import InputError
from solver.model.text import folded
from solver.model.units import TimeUnit

_NOTHING = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "nan", "nat", "null", "none", "\\n", "false", "tbd"}
_ERROR = re.compile(r"#(?:N/[AD]|NV|[A-ZÀ-Ü¡¿/0]{3,12}[!?]|#{2,})|Err:\d{3}")
_BARE = re.compile(r"[-+−']?[\d.,'’ ]+(?:[eE][-+]?\d+)?")
_IN_QUOTES = re.compile(r"""(["']+)([^"']*)\1""")
#: Spreadsheets count days from 1900 or 1904. These are the years 2000 to 2050.
_SERIALS = (36_526, 55_153)
LAST_SERIAL = 2_958_465  # 9999-12-31
LONGEST_TEXT = 1_000  # that a plan holds
UNIX_TIME = re.compile(r"1\d{9}(?:\d{3}|\.\d+)?")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NOTHING


def holds_dates(cells: Sequence[Cell]) -> bool:
    """Whether most of a column's sample are dates."""
    return _mostly(cells, date, lambda text: parse_date(text, None))


def holds_date_numbers(cells: Sequence[Cell]) -> bool:
    """Whether all are a spreadsheet's day numbers or Unix times, which only a header can tell from other numbers."""
    return bool(cells) and all(is_serial(cell) or UNIX_TIME.fullmatch(cell_text(cell)) for cell in cells)


def holds_times_of_day(cells: Sequence[Cell]) -> bool:
    return _mostly(cells, timedelta, parse_time_of_day)


def holds_lengths(cells: Sequence[Cell]) -> bool:
    """Whether most of a column's sample are numbers or durations."""
    return _mostly(cells, (float, timedelta), lambda text: parse_duration(with_point(text, None), "minutes"))


def holds_units(cells: Sequence[Cell]) -> bool:
    return bool(cells) and all(unit_named(cell) for cell in cells)


def _mostly(cells: Sequence[Cell], kind: type | tuple[type, ...], parse: Callable[[str], object]) -> bool:
    def fits(cell: Cell) -> bool:
        try:
            return isinstance(cell, kind) or parse(cell_text(unquoted(cell))) is not None
        except AmbiguousError:
            return True
        except InputError:
            return False

    filled = [cell for cell in cells if not is_blank(unquoted(cell))]
    return bool(filled) and 2 * sum(map(fits, filled)) >= len(filled)


def unit_named(cell: Cell) -> TimeUnit | None:
    return UNIT_NAMED.get(folded(cell_text(cell)).strip(" ."))


def is_bare(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_BARE.fullmatch(cell)))


def is_serial(cell: Cell) -> bool:
    found = re.fullmatch(r"(\d{5}|\d{7})(?:[.,]\d+)?", cell_text(cell))
    return found is not None and (_SERIALS[0] <= int(found[1]) < _SERIALS[1] or int(found[1]) == LAST_SERIAL)


def unquoted(cell: Cell) -> Cell:
    """A database export may write a value's JSON, quotes and all."""
    found = _IN_QUOTES.fullmatch(cell) if isinstance(cell, str) and cell[:1] in ('"', "'") else None
    return found[2].strip() if found else cell


def usable(cell: Cell) -> Cell:
    if cell == UNCALCULATED:
        raise InputError("is a formula without its result; open the file in a spreadsheet and save it")
    if isinstance(cell, str) and _ERROR.fullmatch(cell):
        raise InputError(f"holds the spreadsheet error {cell}")
    return cell
