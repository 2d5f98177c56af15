"""The tab with the schedule as a table, in which jobs, buffers and services can be dragged to another place."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView, QToolButton, QWidget

from gui.actions import Actions, tool_bar, trigger
from gui.item_views import RIGHT, ROOT, Index, Role
from gui.panels.job_table import style_table
from gui.state.dispatch import Dispatch
from gui.state.document import Document
from gui.state.dragging import Drop
from gui.state.formats import plain
from gui.state.listing import Line, Listing
from gui.state.selection import Selection
from gui.theme import colours, translucent
from gui.widgets import MachineChooser, column, label, row, say


class ScheduleModel(QAbstractTableModel):
    def __init__(self, listing: Listing) -> None:
        super().__init__()
        self.listing = listing
        self._italic = QFont()
        self._italic.setItalic(True)

    def show_listing(self, listing: Listing) -> bool:
        """Returns whether the table's shape has changed."""
        shapes = [(len(each), each.any_late, [c.title for c in each.columns]) for each in (self.listing, listing)]
        if shapes[0] == shapes[1]:
            self.listing = listing
            self.dataChanged.emit(self.index(0, 0), self.index(len(listing) - 1, len(listing.columns) - 1))
            return False
        self.beginResetModel()
        self.listing = listing
        self.endResetModel()
        return True

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.listing)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.listing.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return self.listing.columns[section].title.replace(" (", "\n(")
        return None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        line, shown = self.listing.lines[index.row()], self.listing.columns[index.column()]
        dispatch, place, part = line
        if role == Role.DisplayRole:
            return "◆ " * (shown.key == "place" and part == "job" and bool(dispatch.job(place).position)) + shown.text(
                line
            )
        if role == Role.TextAlignmentRole and shown.numeric:
            return RIGHT
        if role == Role.ToolTipRole:
            return plain("\n".join(dispatch.describe(place, part)))
        if role == Role.FontRole and part != "job":
            return self._italic
        if role == Role.BackgroundRole:
            return _ground(line, shown.key)
        if role == Role.ForegroundRole:
            if shown.key in ("id", "too_early") and part == "job" and line.id in dispatch.too_early:
                return QColor(colours().bad)
            if shown.key.startswith("old") or place < dispatch.timetable.started:
                return QColor(colours().muted)
        return None


def _ground(line: Line, key: str) -> QColor | None:
    if line.part != "job":
        return QColor(colours().buffer) if line.part == "buffer" else translucent(colours().service, 0.2)
    if key == "status" and (concern := line.dispatch.concern(line.row)):
        return QColor(colours().late if concern == "late" else colours().at_risk)
    return translucent(colours().moved, 0.4) if line.changed else None


class ScheduleTable(QTableView):
    dragged = Signal(object, object)  # as the Gantt's
    removal_wanted = Signal()

    def __init__(self, rows: ScheduleModel) -> None:
        super().__init__()
        self.setAccessibleName("Schedule")
        self.rows = rows
        self.setModel(rows)
        style_table(self)
        self.verticalHeader().hide()
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self._held: Line | None = None
        self._pressed, self._gesture = rows.listing, object()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._gesture = self.rows.listing, object()
        index = self.rowAt(event.position().toPoint().y())
        self._held = self._pressed.lines[index] if index >= 0 else None
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        y, lines = event.position().toPoint().y(), self._pressed.lines
        if self._held and event.buttons() & Qt.MouseButton.LeftButton:
            index = self.rowAt(min(max(y, 0), self.viewport().height() - 1))
            index = len(lines) - 1 if index < 0 else index + (y >= self.viewport().height()) - (y < 0)
            over = lines[min(max(index, 0), len(lines) - 1)]
            if over is not self._held or self.rows.listing is not self._pressed:
                self.dragged.emit(
                    Drop(self._held.id, self._held.part, over.dispatch.timetable.machine, over.row), self._gesture
                )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.removal_wanted.emit()
        else:
            super().keyPressEvent(event)


class SchedulePanel(QWidget):
    def __init__(self, document: Document, selection: Selection, actions: Actions) -> None:
        super().__init__()
        self.document, self.selection = document, selection
        self.rows = ScheduleModel(Listing(Dispatch(document.plan.timetables[0])))
        self.table = ScheduleTable(self.rows)
        self.note = label(role="note")
        self.scope = MachineChooser("Machines listed", "All machines")
        self.scope.setToolTip("Which machines are listed here and printed")
        self.scope.activated.connect(lambda: selection.show_only(self.scope.currentData()))
        steps = (actions.move_earlier, actions.move_later)
        tools = tool_bar(*steps, actions.speed_up, actions.pin, actions.buffer, actions.service, actions.compare)
        for action in steps:
            if isinstance(arrow := tools.widgetForAction(action), QToolButton):
                arrow.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self.setLayout(column(row(self.scope, tools), self.note, self.table, margin=2))
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions([action for group in actions.by_hand for action in group])
        self.table.activated.connect(lambda: trigger(actions.to_edit(selection.part)))
        self.table.removal_wanted.connect(lambda: trigger(actions.to_remove(selection.part)))
        self.table.selectionModel().currentRowChanged.connect(self._report_selection)
        self._needs_sizing, self._following = True, False
        selection.changed.connect(self._follow_selection)
        document.replaced.connect(self.table.scrollToTop)

    def show_dispatches(self, dispatches: Sequence[Dispatch], note: str) -> None:
        scrolled = self.table.verticalScrollBar().value()
        self._needs_sizing |= self.rows.show_listing(Listing(*dispatches))
        self.table.verticalScrollBar().setValue(scrolled)
        self.scope.show_machines(self.document.plan.problem.names, self.selection.only_machine)
        say(self.note, note)
        self._follow_selection()
        if self.isVisible():
            self.showEvent(None)

    def show_first_change(self, machine: int) -> None:
        lines = enumerate(self.rows.listing.lines)
        first = next((k for k, line in lines if line.dispatch.timetable.machine == machine and line.changed), 0)
        self.table.scrollTo(self.rows.index(max(0, first - 1), 0), QAbstractItemView.ScrollHint.PositionAtTop)

    def showEvent(self, event: object) -> None:
        if self._needs_sizing:
            self._needs_sizing = False
            self.table.resizeColumnsToContents()
            columns = self.rows.listing.columns
            keys = [shown.key for shown in columns]
            widest = {"place": "◆ 100", "status": "10 h 10 min late" * self.rows.listing.any_late}
            for index, key in enumerate(keys):
                least = self.fontMetrics().horizontalAdvance(widest.get(key, "")) + 10
                if key == "safe_end":  # it is empty until the replays are in
                    least = self.table.columnWidth(keys.index("end")) + 6
                self.table.setColumnWidth(index, max(self.table.columnWidth(index), least))

    def _report_selection(self, current: QModelIndex) -> None:
        if current.isValid() and not self._following:
            line = self.rows.listing.lines[current.row()]
            self.selection.select(line.id, line.part)

    def _follow_selection(self) -> None:
        index = self.rows.listing.index_of(self.selection.job, self.selection.part)
        self._following = True
        if index is None:
            self.table.selectionModel().clear()
        elif index != self.table.currentIndex().row():
            self.table.setCurrentIndex(self.rows.index(index, 0))
        self._following = False
