"""Where every kind of file puts what it finds, so that merged cells, hidden rows and formulas mean the same in all."""

import re
from datetime import datetime
from functools import lru_cache

from solver.files.tables.sheet import EPOCH_1900, UNCALCULATED, Cell, Row, Sheet, cell_text, check_size

_SUM = re.compile(r"\b(SUM|SUBTOTAL|AGGREGATE)\(([^()]*)\)", re.IGNORECASE)
_PLACE = re.compile(r"\b([A-Z]{1,3})(\d{1,7})\b")
_ZERO = re.compile(r"[0:%]*|1900-01-01")
#: A little over the rows of the longest job list.
_FIRST_PART = 12_000


class SheetBuilder:
    """Collects one sheet, and refuses as soon as it passes a limit. Rows and columns count from 0."""

    def __init__(self, epoch: datetime = EPOCH_1900) -> None:
        self.epoch = epoch
        self.hidden_columns: set[int] = set()
        self.rows: list[Row] = []
        self._cells = 0
        self._next_part = _FIRST_PART
        self._merged: list[tuple[int, int, int]] = []
        self._hidden: set[int] = set()
        self._outline: dict[int, int] = {}
        self._sums: set[tuple[int, int]] = set()
        self._formula_columns: set[int] = set()
        self._without_result: set[int] = set()
        self._calculated = False

    def put(self, index: int, cells: list[Cell], hidden: bool = False, level: int = 0) -> None:
        """Empty rows cost nothing, since spreadsheets format a million of them at a click."""
        while cells and cells[-1] == "":
            cells.pop()
        if not cells:
            return
        self._cells += len(cells)
        check_size(index + 1, len(cells), self._cells)
        if index < len(self.rows):
            self._cells -= len(self.rows[index])
            self.rows[index] = tuple(cells)
        else:
            self.rows += [()] * (index - len(self.rows))
            self.rows.append(tuple(cells))
        if hidden:
            self._hidden.add(index + 1)
        if level > 0:
            self._outline[index + 1] = level

    def merge(self, column: int, first: int, last: int) -> None:
        """A cell that is merged over several rows holds for each of them, in its first column."""
        if last > first:
            self._merged.append((column, first, last))

    def formula(self, index: int, column: int, result: Cell | None, is_sum: bool) -> None:
        """`result` is None if the file has none."""
        if is_sum:
            self._sums.add((index + 1, column))
        if result is None:
            self._without_result.add(column)
        elif not self._calculated and result != UNCALCULATED:
            self._formula_columns.add(column)
            self._calculated = not _ZERO.fullmatch(cell_text(result))

    def part(self) -> Sheet | None:
        """The rows so far, each time that they have grown fourfold."""
        if len(self.rows) < self._next_part:
            return None
        self._next_part = 4 * len(self.rows)
        return Sheet("", tuple(self.rows), hidden_rows=frozenset(self._hidden), outline=dict(self._outline))

    def sheet(self, name: str, *, hidden: bool = False, awaits_calculation: bool = False) -> Sheet:
        """A program that cannot calculate writes 0 for every result, and may say that the file `awaits_calculation`."""
        self._fill_merged()
        stand_ins = not self._calculated and (awaits_calculation or len(self._formula_columns) > 1)
        return Sheet(
            name,
            tuple(self.rows),
            hidden=hidden,
            hidden_rows=frozenset(self._hidden),
            hidden_columns=frozenset(self.hidden_columns),
            merged=tuple((column, first + 1, last + 1) for column, first, last in self._merged),
            epoch=self.epoch,
            outline=self._outline,
            sums=frozenset(self._sums),
            uncalculated=frozenset(self._without_result | (self._formula_columns if stand_ins else set())),
        )

    def _fill_merged(self) -> None:
        filled = 0
        for column, first, last in self._merged:
            if 0 <= first < len(self.rows) and 0 <= column < len(self.rows[first]):
                below = range(first + 1, min(last + 1, len(self.rows)))
                check_size(cells=(filled := filled + len(below)))
                for index in below:
                    if cells := list(self.rows[index]):
                        place(cells, column, self.rows[first][column])
                        self.put(index, cells)


def place(cells: list[Cell], column: int, cell: Cell) -> None:
    check_size(columns=column + 1)
    cells += [""] * (column + 1 - len(cells))
    cells[column] = cell


def sums_own_column(formula: str, index: int, column: int) -> bool:
    """Whether a formula like `SUM(C2:C9)` adds other rows of its column, and not the cells of its row."""
    if not (found := _SUM.search(formula[:2000])) or re.search(r"[!*/+^-]", found[2]):
        return False
    places = _PLACE.findall(found[2].replace("$", ""))
    if found[1].upper() == "SUBTOTAL" and not places:  # the totals row of a named table
        return True
    return bool(places) and all(column_index(letters) == column and int(row) != index + 1 for letters, row in places)


@lru_cache(maxsize=4096)
def column_index(letters: str) -> int:
    index = 0
    for letter in letters:
        index = 26 * index + int(letter, 36) - 9
    return index - 1
