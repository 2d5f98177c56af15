"""What every kind of file is read into: sheets of cells, within limits."""

import re
import unicodedata
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, Self, TypeVar

from solver.model.data import InputError

MAX_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)

#: An empty cell is "". A time of day and a length of time are both a timedelta, as in a spreadsheet.
Cell = str | float | datetime | date | timedelta
Row = tuple[Cell, ...]
#: Stands for a formula that was saved without its result.
UNCALCULATED = "#FORMULA!"

T = TypeVar("T")
#: Long work that pauses often, so that it can be given up, and returns its result. Now and then, a pause in a file of
#: one sheet yields the Sheet as far as it has been read.
Steps = Generator[Any, None, T]

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b-\x1f\x7f\u200b\u200e\u200f\ufeff\ufffe\uffff\ud800-\udfff]")


class Labelled(float):
    """A number whose format writes words beside it: a `unit` such as `€/h` or `pcs/min`, or a `prefix` such as `WO-`.

    A unit of time alone makes a timedelta instead.
    """

    __slots__ = ("prefix", "unit")
    prefix: str
    unit: str

    def __new__(cls, number: float, unit: str = "", prefix: str = "") -> Self:
        self = super().__new__(cls, number)
        self.unit, self.prefix = unit, prefix
        return self

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Labelled) and (self.unit, self.prefix) != (other.unit, other.prefix):
            return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = float.__hash__


@dataclass(frozen=True, eq=False)
class Sheet:
    """A cell that the file holds as a date is a date, and one that only looks like one is a str.

    The facts about rows name them by their number in the file, from 1, and columns by their index.
    """

    name: str
    rows: tuple[Row, ...]  # by their number in the file, less one; none ends in an empty cell
    separator: str = ""  # of a text file
    guessed_encoding: str = ""
    hidden: bool = False
    notes: tuple[str, ...] = ()
    hidden_rows: frozenset[int] = frozenset()  # hidden, folded or filtered away; none is empty
    hidden_columns: frozenset[int] = frozenset()
    merged: tuple[tuple[int, int, int], ...] = ()  # the column, first row and last row of each cell over several rows
    epoch: datetime = EPOCH_1900  # from which its day numbers count
    outline: Mapping[int, int] = field(default_factory=dict)  # by row, its level of grouping if that is above 0
    sums: frozenset[tuple[int, int]] = frozenset()  # the row and column of each formula that adds up its own column
    uncalculated: frozenset[int] = frozenset()  # the columns whose formulas hold a stand-in, 0 or nothing, as a result
    others: tuple["Sheet", ...] = field(default=(), repr=False)  # of its workbook
    unclosed_quote: int | None = None  # the row in which a quotation mark is never closed, and so is read as text


def check_size(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"has more than the limit of {MAX_ROWS:,} rows")
    if columns > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns")
    if cells > MAX_CELLS:
        raise InputError(f"has more than the limit of {MAX_CELLS:,} cells")


def completed(steps: Steps[T], watch: Callable[[Sheet], None] | None = None) -> T:
    while True:
        try:
            part = next(steps)
        except StopIteration as end:
            return end.value
        if part and watch:
            watch(part)


def cleaned(text: str) -> str:
    """Without the differences that nobody can see, which would make two ids or two families of one."""
    if not (text.isascii() and text.isprintable()):
        text = _INVISIBLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
        text = unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u202f", " ")
    return text.strip()


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        digits = f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
        return cell.prefix + digits if isinstance(cell, Labelled) else digits
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.isoformat(" ", "seconds").removesuffix(":00") if isinstance(cell, datetime) else cell.isoformat()


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
