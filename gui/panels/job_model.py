"""The open plan's jobs, as a table."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor

from gui.formats import Formats, tip
from gui.item_views import RIGHT, ROOT, Index, Role
from gui.state.document import Document
from gui.tables.arranged_listing import natural
from gui.tables.dispatch import detail_names
from gui.tables.job_columns import COLUMNS, DATED, USUAL_DETAILS, Column, detail_column
from gui.tables.job_edits import with_cells
from gui.theme import colours
from solver.engine.tabulating import clock_times
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.order import Order


class JobModel(QAbstractTableModel):
    """Sorting only arranges the view, and as in a spreadsheet, an edit does not sort it again."""

    refused = Signal(object)  # an InputError

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.plan, self.formats = document.plan, Formats(document.plan)
        self.ids: list[str] = []
        self._details = list(USUAL_DETAILS)
        self.columns = [*COLUMNS, *map(detail_column, self._details)]
        self._sorted = False
        self._started: set[str] = set()
        self._found: frozenset[str] = frozenset()
        document.replaced.connect(self._forget_details)
        document.changed.connect(self._refresh)

    def holder(self, job: str, column: Column) -> Job | Order:
        return column.holder_in(self.plan.problem, job, self.formats)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.ids)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == Role.DisplayRole else None
        if role == Role.DisplayRole:
            return self.columns[section].heading(self.formats)
        return tip(self.columns[section].help) if role == Role.ToolTipRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        column = self.columns[index.column()]
        if role == Role.DisplayRole:
            return column.shown(self.holder(self.ids[index.row()], column), self.formats)
        if role == Role.EditRole:
            return column.entry(self.holder(self.ids[index.row()], column), self.formats)
        if role == Role.TextAlignmentRole and column.numeric:
            return RIGHT
        if role == Role.ForegroundRole and self.ids[index.row()] in self._started:
            return QColor(colours().muted)
        if role == Role.BackgroundRole and self.ids[index.row()] in self._found:
            return QColor(colours().found)
        return None

    def mark(self, found: frozenset[str]) -> None:
        self._found = found
        if self.ids:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.ids) - 1, self.columnCount() - 1))

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        job, column = self.ids[index.row()], self.columns[index.column()]
        if str(value) == self.data(index, Role.EditRole):
            return True
        try:
            edited = with_cells(self.plan, {job: {column.key: str(value)}})
        except InputError as error:
            self.refused.emit(error)
            return False
        self.document.apply(edited, f"Edit job {job}")
        return True

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Column -1 gives the order of the list. Empty cells come last either way."""
        self.beginResetModel()
        self.ids, self._sorted = list(self.plan.ids), column >= 0
        if column >= 0:
            values = dict(zip(self.ids, self._sort_keys(column), strict=True))
            filled = [job for job in self.ids if values[job] is not None]
            filled.sort(key=values.__getitem__, reverse=order == Qt.SortOrder.DescendingOrder)
            self.ids = filled + [job for job in self.ids if values[job] is None]
        self.endResetModel()

    def _sort_keys(self, index: int) -> list[Any]:
        column = self.columns[index]
        values = [column.value(self.holder(job, column), self.formats) for job in self.plan.ids]
        if column.key in DATED:
            times = clock_times(self.plan.problem, [value or 0.0 for value in values], ending=DATED[column.key])
            return [None if value is None else time for value, time in zip(values, times, strict=True)]
        return [natural(value) if isinstance(value, str) else value for value in values]

    def _forget_details(self) -> None:
        self._details = []

    def _refresh(self) -> None:
        old, plan = self.plan, self.document.plan
        ids = list(plan.ids)
        if self._sorted:
            renamed = dict(zip(old.ids, ids, strict=True)) if len(ids) == len(old.ids) else {}
            kept = (job if job in plan.index_of else renamed.get(job, "") for job in self.ids)
            ids = list(dict.fromkeys([*(job for job in kept if job in plan.index_of), *ids]))
        # A detail keeps its column when its last cell is emptied.
        details = list(dict.fromkeys([*(self._details or USUAL_DETAILS), *plan.problem.worked_out(detail_names)]))
        resized = len(ids) != len(self.ids) or details != self._details
        if resized:
            self.beginResetModel()
            self._details, self.columns = details, [*COLUMNS, *map(detail_column, details)]
        self.plan, self.formats, self.ids = plan, Formats(plan), ids
        self._started = {row.id for row in plan.started}
        if resized:
            self.endResetModel()
        elif ids:
            self.dataChanged.emit(self.index(0, 0), self.index(len(ids) - 1, len(self.columns) - 1))
        if (old.time_unit, old.calendar) != (plan.time_unit, plan.calendar):
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.columns) - 1)
