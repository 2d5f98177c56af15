"""Read-only tables that work out only the cells in sight, so that a long file costs nothing to show."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QTableView

from gui.formats import tip
from gui.theme import colours
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings
from solver.files.tables.sheet import cell_text, column_letters

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_WIDEST = 260


class Shown(NamedTuple):
    text: str
    right: bool = False
    bold: bool = False
    ink: str = ""
    ground: str = ""
    tip: str = ""


class _Model(QAbstractTableModel):
    headers: Sequence[str] = ()
    rows = 0
    cell: Callable[[int, int], Shown]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.rows

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        return self.headers[section] if orientation == Qt.Orientation.Horizontal else str(section + 1)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        aspect = _ASPECTS.get(role)
        return aspect(self.cell(index.row(), index.column())) if aspect else None


def _bold() -> QFont:
    font = QFont()
    font.setBold(True)
    return font


_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ASPECTS: dict[int, Callable[[Shown], Any]] = {
    Qt.ItemDataRole.DisplayRole: lambda cell: cell.text[:500].replace("\n", " "),
    Qt.ItemDataRole.TextAlignmentRole: lambda cell: _RIGHT if cell.right else None,
    Qt.ItemDataRole.FontRole: lambda cell: _bold() if cell.bold else None,
    Qt.ItemDataRole.ForegroundRole: lambda cell: QColor(cell.ink) if cell.ink else None,
    Qt.ItemDataRole.BackgroundRole: lambda cell: QColor(cell.ground) if cell.ground else None,
    Qt.ItemDataRole.ToolTipRole: lambda cell: tip(cell.tip or cell.text[:500]) if cell.tip or cell.text else None,
}


class Grid(QTableView):
    def __init__(self, name: str, *, numbered: bool = False) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setVisible(numbered)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def show_cells(self, headers: Sequence[str], rows: int, cell: Callable[[int, int], Shown]) -> None:
        self._model.beginResetModel()
        self._model.headers, self._model.rows, self._model.cell = headers, rows, cell
        self._model.endResetModel()
        # A number at the far end of a stretched column would stand apart from its row.
        ends_in_number = bool(rows and headers) and cell(0, len(headers) - 1).right
        self.horizontalHeader().setStretchLastSection(not ends_in_number)
        measure = self.fontMetrics().horizontalAdvance
        for column, header in enumerate(headers[:100]):
            texts = [header, *(cell(row, column).text[:60] for row in range(min(rows, 30)))]
            self.setColumnWidth(column, min(_WIDEST, round(1.1 * max(map(measure, texts))) + 18))

    def show_nothing(self) -> None:
        self.show_cells((), 0, lambda row, column: Shown(""))


def show_sheet(grid: Grid, table: Table, findings: Findings) -> None:
    """The file as it is, with its header, its bad cells and the rows that are no data marked."""
    rows, palette = table.sheet.rows, colours()
    aside = dict(findings.set_aside)
    place = {header: index for index, header in enumerate(table.headers)}
    faults = {(fault.row, place.get(fault.column)): fault.cause for fault in findings.faults}

    def cell(row: int, column: int) -> Shown:
        value = rows[row][column] if column < len(rows[row]) else ""
        shown = Shown(cell_text(value), right=not isinstance(value, str))
        if row + 1 == table.header_row:
            return shown._replace(bold=True, ground=palette.shade)
        if cause := faults.get((row + 1, column)):
            return shown._replace(ground=palette.bad_ground, tip=cause)
        return shown._replace(ink=palette.muted, tip=f"Left out as {aside[row + 1]}") if row + 1 in aside else shown

    width = max(len(table.headers), *map(len, rows[:100]))
    grid.show_cells([column_letters(index) for index in range(width)], len(rows), cell)


def left_out_rows(findings: Findings) -> list[tuple[int, str, str]]:
    """The bad cells, and then the rows that are no data: row, column and why."""
    return [*findings.faults, *((row, "", f"left out as {reason}") for row, reason in sorted(findings.set_aside))]


def show_left_out(grid: Grid, findings: Findings) -> None:
    entries, palette = left_out_rows(findings), colours()

    def cell(row: int, column: int) -> Shown:
        return Shown(str(entries[row][column]), ink="" if row < len(findings.faults) else palette.muted)

    grid.show_cells(("Row", "Column", "Why"), len(entries), cell)
