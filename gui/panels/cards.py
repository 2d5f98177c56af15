"""The parts of the Review and Learn pages: cards, tables that are only read, and work done while in view."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from gui.formats import in_reading_order, tip
from gui.state.worker import Worker, explain
from gui.state.workspace import Workspace
from gui.widgets import Part, column, label, say
from solver.plan.document import Plan

_WIDEST_COLUMN = 220


def card(*parts: Part) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    frame.setLayout(column(*parts, margin=10))
    return frame


class TextTable(QTableWidget):
    """The column that `stretches` takes the room that the others leave."""

    def __init__(self, name: str, heads: Sequence[str], numeric: Collection[int], stretches: int) -> None:
        super().__init__(0, len(heads))
        self._numeric, self._stretches = numeric, stretches
        self.setAccessibleName(name)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        for place, head in enumerate(heads):
            self.setHorizontalHeaderItem(place, self._item(place, head))

    def _item(self, place: int, text: str) -> QTableWidgetItem:
        item = QTableWidgetItem(in_reading_order(text))
        side = Qt.AlignmentFlag.AlignRight if place in self._numeric else Qt.AlignmentFlag.AlignLeft
        item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        return item

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        """A column that no row has anything in is hidden."""
        self.setRowCount(len(rows))
        for line, cells in enumerate(rows):
            for place, text in enumerate(cells):
                self.setItem(line, place, item := self._item(place, text))
                item.setToolTip(tip(text) if len(text) > 24 else "")
        header = self.horizontalHeader()
        header.setSectionResizeMode(self._stretches, QHeaderView.ResizeMode.Stretch)
        for place in set(range(self.columnCount())) - {self._stretches}:
            self.setColumnHidden(place, not any(cells[place] for cells in rows))
            wanted = max(self.sizeHintForColumn(place), header.sectionSizeHint(place))
            self.setColumnWidth(place, min(_WIDEST_COLUMN, wanted + 6))


class WorkedOutPage(QWidget):
    """It works its content out from the plan in the background, and only while it is in view."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.document, self.worker = workspace.document, Worker(workspace)
        self.error = label(role="error")
        self.error.hide()
        self.worker.finished.connect(self.error.hide)
        self.worker.finished.connect(self.present)
        self.worker.failed.connect(lambda error: say(self.error, explain(error)))
        self.document.changed.connect(self.refresh)

    def work(self, plan: Plan) -> Callable[[], Any]:
        """What the worker is to compute from the choices as they are now."""
        raise NotImplementedError

    def present(self, result: Any) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible():
            compute = self.work(self.document.kept)
            self.worker.start(lambda _: [compute()])

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
