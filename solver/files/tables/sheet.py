"""What every kind of file is read into: sheets of cells, within limits."""

import re
import unicodedata
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import TypeVar

from solver.model.data import InputError

MAX_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000

#: An empty cell is "". A time of day and a length of time are both a timedelta, as in a spreadsheet.
Cell = str | float | datetime | date | timedelta
Row = tuple[Cell, ...]
#: Stands for a formula that was saved without its result.
UNCALCULATED = "#FORMULA!"

T = TypeVar("T")
#: Long work that pauses often, so that it can be given up, and returns its result.
Steps = Generator[None, None, T]

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b-\x1f\x7f\u200b\u200e\u200f\ufeff\ufffe\uffff\ud800-\udfff]")


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    rows: tuple[Row, ...]  # by their number in the file, less one; none ends in an empty cell
    separator: str = ""  # of a text file
    guessed_encoding: str = ""
    hidden: bool = False
    notes: tuple[str, ...] = ()


class SheetBuilder:
    """Collects the rows of one sheet, and refuses as soon as they pass a limit."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._cells = 0

    def put(self, index: int, cells: list[Cell]) -> None:
        """Empty rows cost nothing, since spreadsheets format a million of them at a click."""
        while cells and cells[-1] == "":
            cells.pop()
        if not cells:
            return
        self._cells += len(cells)
        check_size(index + 1, len(cells), self._cells)
        if index < len(self.rows):
            self.rows[index] = tuple(cells)
        else:
            self.rows += [()] * (index - len(self.rows))
            self.rows.append(tuple(cells))

    def fill_down(self, merged: Iterable[tuple[int, int, int]]) -> None:
        """Repeat each cell that is merged over several rows, given as (column, first row, last row)."""
        for column, first, last in merged:
            if 0 <= first < len(self.rows) and column < len(self.rows[first]):
                for index in range(first + 1, min(last + 1, len(self.rows))):
                    if cells := list(self.rows[index]):
                        cells += [""] * (column + 1 - len(cells))
                        cells[column] = self.rows[first][column]
                        self.put(index, cells)


def check_size(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"has more than the limit of {MAX_ROWS:,} rows")
    if columns > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns")
    if cells > MAX_CELLS:
        raise InputError(f"has more than the limit of {MAX_CELLS:,} cells")


def completed(steps: Steps[T]) -> T:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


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
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.isoformat(" ", "seconds").removesuffix(":00") if isinstance(cell, datetime) else cell.isoformat()


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
