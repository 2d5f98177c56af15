"""The tab with the schedule as a table, in which jobs can be dragged to another place."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView, QWidget

from gui.actions import Actions, tool_bar
from gui.item_views import RIGHT, ROOT, Index, Role
from gui.panels.job_table import style_table
from gui.state.dispatch import Dispatch
from gui.state.document import Document
from gui.state.formats import plain
from gui.theme import colours, translucent
from gui.widgets import column, label, say


class ScheduleModel(QAbstractTableModel):
    def __init__(self, dispatch: Dispatch) -> None:
        super().__init__()
        self.dispatch = dispatch

    def show_dispatch(self, dispatch: Dispatch) -> bool:
        """Returns whether the table's shape has changed."""
        shapes = [(len(d), d.lateness.any(), [c.title for c in d.columns]) for d in (self.dispatch, dispatch)]
        if shapes[0] == shapes[1]:
            self.dispatch = dispatch
            self.dataChanged.emit(self.index(0, 0), self.index(len(dispatch) - 1, len(dispatch.columns) - 1))
            return False
        self.beginResetModel()
        self.dispatch = dispatch
        self.endResetModel()
        return True

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.dispatch)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.dispatch.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return self.dispatch.columns[section].title.replace(" (", "\n(")
        return None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        dispatch, row = self.dispatch, index.row()
        shown = dispatch.columns[index.column()]
        if role == Role.DisplayRole:
            return ("◆ " if shown.key == "place" and dispatch.job(row).position else "") + shown.text(row)
        if role == Role.TextAlignmentRole and shown.numeric:
            return RIGHT
        if role == Role.ToolTipRole:
            return plain("\n".join(dispatch.describe(row)))
        if role == Role.BackgroundRole:
            if shown.key == "status" and (concern := dispatch.concern(row)):
                return QColor(colours().late if concern == "late" else colours().at_risk)
            if dispatch.changed(row):
                return translucent(colours().moved, 0.4)
        if role == Role.ForegroundRole and (
            shown.key.startswith("old") or row < len(dispatch.timetable.problem.started)
        ):
            return QColor(colours().muted)
        return None


class ScheduleTable(QTableView):
    dragged = Signal(str, int, object)  # as the Gantt's

    def __init__(self, rows: ScheduleModel) -> None:
        super().__init__()
        self.setAccessibleName("Schedule")
        self.rows = rows
        self.setModel(rows)
        style_table(self)
        self.verticalHeader().hide()
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self._held, self._gesture = "", object()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        row = self.rowAt(event.position().toPoint().y())
        self._held = self.rows.dispatch.timetable.ids[row] if row >= 0 else ""
        self._gesture = object()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        y = event.position().toPoint().y()
        if self._held and event.buttons() & Qt.MouseButton.LeftButton:
            row = self.rowAt(min(max(y, 0), self.viewport().height() - 1))
            row = len(self.rows.dispatch) - 1 if row < 0 else row + (y >= self.viewport().height()) - (y < 0)
            if row != self.currentIndex().row():
                self.dragged.emit(self._held, row, self._gesture)


class SchedulePanel(QWidget):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.document = document
        self.rows = ScheduleModel(Dispatch(document.plan.timetable))
        self.table = ScheduleTable(self.rows)
        self.note = label(role="note")
        by_hand = [actions.move_earlier, actions.move_later, actions.speed_up, actions.pin]
        self.setLayout(column(tool_bar(*by_hand, actions.compare), self.note, self.table, margin=2))
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions(by_hand)
        self.table.activated.connect(lambda: actions.speed_up.trigger())
        self.table.selectionModel().currentRowChanged.connect(self._report_selection)
        self._needs_sizing = True
        document.selected.connect(self._follow_selection)

    def show_dispatch(self, dispatch: Dispatch, note: str) -> None:
        scrolled = self.table.verticalScrollBar().value()
        self._needs_sizing |= self.rows.show_dispatch(dispatch)
        self.table.verticalScrollBar().setValue(scrolled)
        say(self.note, note)
        self._follow_selection(self.document.selection)
        if self.isVisible():
            self.showEvent(None)

    def show_first_change(self) -> None:
        if moved := self.rows.dispatch.changes:
            row = max(0, int(moved.changed.argmax()) - 1)
            self.table.scrollTo(self.rows.index(row, 0), QAbstractItemView.ScrollHint.PositionAtTop)

    def showEvent(self, event: object) -> None:
        if self._needs_sizing:
            self._needs_sizing = False
            self.table.resizeColumnsToContents()
            for index, shown in enumerate(self.rows.dispatch.columns):
                widest = {"place": "◆ 100", "status": "10 h 10 min late" * bool(self.rows.dispatch.lateness.any())}
                least = self.fontMetrics().horizontalAdvance(widest.get(shown.key, "")) + 10
                self.table.setColumnWidth(index, max(self.table.columnWidth(index), least))

    def _report_selection(self, current: QModelIndex) -> None:
        if current.isValid():
            self.document.select(self.rows.dispatch.timetable.ids[current.row()])

    def _follow_selection(self, job: str) -> None:
        if job in (ids := self.rows.dispatch.timetable.ids) and self.table.currentIndex().row() != ids.index(job):
            self.table.setCurrentIndex(self.rows.index(ids.index(job), 0))
