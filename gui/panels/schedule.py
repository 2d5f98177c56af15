"""The tab with the schedule as a table, in which jobs, buffers and services can be dragged to another place."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QWidget

from gui.actions import Actions, tool_bar, trigger, without_words
from gui.formats import tip
from gui.item_views import RIGHT, ROOT, Index, Role
from gui.panels.job_table import style_table
from gui.state.dragging import Drop
from gui.state.workspace import Workspace
from gui.tables.arranged_listing import LEADING, ArrangedListing, Arrangement
from gui.tables.dispatch import Dispatch, dispatches_of
from gui.tables.listing import Line, Listing
from gui.tables.standing import Standing
from gui.theme import colours, translucent
from gui.widgets import MachineChooser, PickingTable, column, label, row, say

#: The least width that a job's name is squeezed to.
_NARROWEST_NAME = 60
#: What a column gains where all of them fit, and how many late rows are measured.
_MOST_PADDING, _SAMPLE = 6, 40
_UNUSED_ROLES = {Role.CheckStateRole.value, Role.DecorationRole.value}


class ScheduleModel(QAbstractTableModel):
    def __init__(self, listing: Listing) -> None:
        super().__init__()
        self.listing = listing
        self.found: frozenset[str] = frozenset()
        self._italic = QFont()
        self._italic.setItalic(True)

    def show_listing(self, listing: Listing) -> bool:
        """Returns whether the table's shape has changed."""
        shapes = [
            (len(each), each.trouble.late > 0, [c.title for c in each.columns]) for each in (self.listing, listing)
        ]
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
        if role in _UNUSED_ROLES:
            return None
        line, shown = self.listing.lines[index.row()], self.listing.columns[index.column()]
        dispatch, place, part = line.dispatch, line.row, line.part
        if role == Role.DisplayRole:
            return "◆ " * (shown.key == "place" and part == "job" and dispatch.job(place).is_pinned) + shown.text(line)
        if role == Role.TextAlignmentRole and shown.numeric:
            return RIGHT
        if role == Role.ToolTipRole:
            return tip("\n".join(line.describe()))
        if role == Role.FontRole and part != "job":
            return self._italic
        if role == Role.BackgroundRole:
            found = part == "job" and shown.key != "status" and line.id in self.found
            return QColor(colours().found) if found else _ground(line, shown.key)
        if role == Role.ForegroundRole and (shown.key.startswith("old") or place < dispatch.lane.started):
            return QColor(colours().muted)
        return None


def _ground(line: Line, key: str) -> QColor | None:
    if line.part == "stop":
        return QColor(colours().shade)
    if line.part != "job":
        return QColor(colours().buffer) if line.part == "buffer" else translucent(colours().service, 0.2)
    if key == "status" and (concern := line.dispatch.concern(line.row)):
        worst = colours().late if line.dispatch.is_late(line.row) else colours().unlikely
        return QColor(worst if concern == "late" else colours().at_risk)
    return translucent(colours().moved, 0.4) if line.changed else None


class ScheduleTable(PickingTable):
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
        self.horizontalHeader().setSectionsClickable(True)
        self.horizontalHeader().setToolTip("Click to sort. A third click gives the running order again.")
        self.draggable = True
        self._held: Line | None = None
        self._pressed, self._gesture = rows.listing, object()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._gesture = self.rows.listing, object()
        index = self.rowAt(event.position().toPoint().y())
        self._held = self._pressed.lines[index] if index >= 0 and self.draggable else None
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        y, lines = event.position().toPoint().y(), self._pressed.lines
        if self._held and self._held.part != "stop" and event.buttons() & Qt.MouseButton.LeftButton:
            index = self.rowAt(min(max(y, 0), self.viewport().height() - 1))
            index = len(lines) - 1 if index < 0 else index + (y >= self.viewport().height()) - (y < 0)
            over = lines[min(max(index, 0), len(lines) - 1)]
            if over is not self._held or self.rows.listing is not self._pressed:
                self.dragged.emit(
                    Drop(self._held.id, self._held.part, over.dispatch.lane.machine, over.row), self._gesture
                )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.removal_wanted.emit()
        else:
            super().keyPressEvent(event)


class SchedulePanel(QWidget):
    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        self.document, self.selection = document, selection = workspace.document, workspace.selection
        self.finder, self.only_trouble = workspace.finder, actions.only_trouble
        self.arrangement, self._note = Arrangement(), ""
        self._widths: dict[str, int] = {}
        self._waiting: tuple[Sequence[Dispatch], str] | None = None
        self.rows = ScheduleModel(Listing(*dispatches_of(Standing(document.plan.timetable))))
        self.table = ScheduleTable(self.rows)
        self.note = label(role="note")
        self.scope = MachineChooser("Machines listed", "All machines")
        self.scope.setToolTip("Which machines are listed here and printed")
        self.scope.activated.connect(lambda: selection.show_only(self.scope.currentData()))
        steps = (actions.move_earlier, actions.move_later)
        tools = tool_bar(*steps, actions.speed_up, actions.pin, actions.buffer, actions.service)
        without_words(tools, *steps, actions.pin)
        self.setLayout(column(row(self.scope, None, tools), self.note, self.table, margin=2))
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions([action for group in actions.by_hand for action in group])
        self.table.activated.connect(lambda: trigger(actions.to_edit(selection.part)))
        self.table.removal_wanted.connect(lambda: trigger(actions.to_remove(selection.part)))
        self.table.selectionModel().currentRowChanged.connect(self._report_selection)
        self._needs_sizing, self._following = True, False
        selection.changed.connect(self._follow_selection)
        document.replaced.connect(self._forget)
        self.table.horizontalHeader().sectionClicked.connect(self._sort)
        actions.only_trouble.toggled.connect(lambda on: self._arrange(self.arrangement._replace(only_trouble=on)))
        self.finder.changed.connect(self._show_found)

    def show_dispatches(self, dispatches: Sequence[Dispatch], note: str) -> None:
        """Out of sight, they wait until the tab is shown."""
        self._waiting = dispatches, note
        self.scope.show_machines(self.document.plan.problem.names, self.selection.only_machine)
        if self.isVisible():
            self.showEvent(None)

    def catch_up(self) -> None:
        if not self._waiting:
            return
        (dispatches, note), self._waiting = self._waiting, None
        scrolled = self.table.verticalScrollBar().value()
        self._note, listing = note, ArrangedListing(dispatches, self.arrangement)
        self._needs_sizing |= self.rows.show_listing(listing) or self._has_outgrown()
        self.table.verticalScrollBar().setValue(scrolled)
        header, order = self.table.horizontalHeader(), Qt.SortOrder(int(self.arrangement.descending))
        header.setSortIndicatorShown(listing.sorted_by is not None)
        header.setSortIndicator(listing.columns.index(listing.sorted_by) if listing.sorted_by else -1, order)
        self.table.draggable = listing.sorted_by is None
        say(
            self.note, note or ("No order is late or at risk." if self.arrangement.only_trouble and not listing else "")
        )
        self._follow_selection()

    def _arrange(self, arrangement: Arrangement) -> None:
        self.arrangement = arrangement
        self.table.scrollToTop()
        self.show_dispatches(*(self._waiting or (self.rows.listing.dispatches, self._note)))

    def _sort(self, section: int) -> None:
        key, running_order = (
            self.rows.listing.columns[section].key,
            Arrangement(only_trouble=self.arrangement.only_trouble),
        )
        self._arrange(running_order if key in ("machine", "place") else self.arrangement.clicked(key))

    def _forget(self) -> None:
        self.only_trouble.setChecked(False)
        self.arrangement, self._needs_sizing, self._widths = Arrangement(), True, {}
        self.table.scrollToTop()

    def _show_found(self) -> None:
        self.rows.found = self.finder.found or frozenset()
        self.table.viewport().update()

    def show_first_change(self, machine: int) -> None:
        self.catch_up()
        lines = enumerate(self.rows.listing.lines)
        first = next((k for k, line in lines if line.dispatch.lane.machine == machine and line.retimed), 0)
        self.table.scrollTo(self.rows.index(max(0, first - 1), 0), QAbstractItemView.ScrollHint.PositionAtTop)

    def showEvent(self, event: object) -> None:
        self.catch_up()
        if self._needs_sizing:
            self._needs_sizing = False
            self.table.resizeColumnsToContents()
            columns = self.rows.listing.columns
            keys = [shown.key for shown in columns]
            widest = {"place": "◆ 10"} | {key: self._longest(key) for key in ("due", "status") if key in keys}
            for index, key in enumerate(keys):
                least = self.fontMetrics().horizontalAdvance(widest.get(key, "")) + 10
                if key in ("safe_end", "old_start", "old_end"):  # their first rows may be empty
                    least = self.table.columnWidth(keys.index("end")) + 6
                least = max(least, self._widths.get(key, 0))  # it only ever grows, and so stays where it is
                self.table.setColumnWidth(index, max(self.table.columnWidth(index), least))
            self._widths |= {key: self.table.columnWidth(index) for index, key in enumerate(keys)}
            self._fit_leading()

    def _has_outgrown(self) -> bool:
        width = self._widths.get("status") if self.rows.listing.trouble.late else None
        return width is not None and self.fontMetrics().horizontalAdvance(self._longest("status")) + 6 > width

    def _longest(self, key: str) -> str:
        """Qt sizes a column by a few rows, and a late order or a due time of day may be rare."""
        listing = self.rows.listing
        shown = next(each for each in listing.columns if each.key == key)
        lines: Iterable[Line] = (line for line in listing.lines if line.part == "job")
        if key == "due":
            lines = {len(str(line.dispatch.order(line.row).due)): line for line in lines}.values()
        else:
            lines = islice((line for line in lines if line.dispatch.is_late(line.row)), _SAMPLE)
        return max(map(shown.text, lines), key=len, default="")

    def resizeEvent(self, event: QResizeEvent) -> None:
        if not self._needs_sizing:
            self._fit_leading()

    def _fit_leading(self) -> None:
        """So that End, Due and On time are in view, the name is cut short; if that fails, Start and name go behind."""
        table, header = self.table, self.table.horizontalHeader()
        keys = [shown.key for shown in self.rows.listing.columns]
        widths = {key: self._widths[key] for key in keys if key in LEADING}
        room = table.width() - 2 * table.frameWidth() - table.verticalScrollBar().sizeHint().width()
        behind = []
        for key in ("start", "name"):
            squeezed = max(0, widths.get("name", 0) - _NARROWEST_NAME)
            if key in widths and "due" in widths and sum(widths.values()) - squeezed > room:
                behind.append(key)
                del widths[key]
        padding = min(max(0, room - sum(widths.values())) // len(widths), _MOST_PADDING)
        for index, key in enumerate(keys):
            table.setColumnWidth(index, self._widths[key] + padding)
        if "name" in keys and not padding:
            over = max(0, sum(widths.values()) - room) if "name" in widths else 0
            natural = self._widths["name"]
            table.setColumnWidth(keys.index("name"), max(min(natural, _NARROWEST_NAME), natural - over))
        order = [*widths, *behind, *(key for key in keys if key not in LEADING)]
        for place, key in enumerate(order):
            header.moveSection(header.visualIndex(keys.index(key)), place)

    def _report_selection(self, current: QModelIndex) -> None:
        if current.isValid() and not self._following:
            line = self.rows.listing.lines[current.row()]
            if line.part != "stop":
                self.selection.select(line.id, line.part)

    def _follow_selection(self) -> None:
        if self._waiting:
            return
        index = self.rows.listing.index_of(self.selection.job, self.selection.part)
        self._following = True
        if index is None:
            self.table.selectionModel().clear()
        elif index != self.table.currentIndex().row():
            self.table.setCurrentIndex(self.rows.index(index, 0))
        self._following = False
