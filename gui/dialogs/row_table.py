"""A short table of editors, with buttons to add and remove rows."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QHeaderView, QTableWidget, QToolButton, QWidget

from gui.theme import icon
from gui.widgets import button, column, row


class RowTable(QWidget):
    def __init__(self, titles: Sequence[str], new_row: Callable[[], Sequence[QWidget]], add: str) -> None:
        super().__init__()
        self.table = QTableWidget(0, len(titles) + 1)
        self.table.setTabKeyNavigation(False)
        self.table.setShowGrid(False)
        self.table.setHorizontalHeaderLabels([*titles, ""])
        self.table.verticalHeader().hide()
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(len(titles), QHeaderView.ResizeMode.Fixed)
        header.resizeSection(len(titles), 32)
        self.rows: list[Sequence[Any]] = []
        self.add_button = button(add, lambda: self.add(new_row())[0].setFocus())
        self.setLayout(column(self.table, row(self.add_button, None)))

    def add(self, editors: Sequence[QWidget]) -> Sequence[QWidget]:
        remove = QToolButton(autoRaise=True)
        remove.setIcon(icon("close"))
        remove.setToolTip("Remove this row")
        remove.clicked.connect(lambda: self._remove(editors))
        line = len(self.rows)
        self.table.insertRow(line)
        for place, editor in enumerate((*editors, remove)):
            self.table.setCellWidget(line, place, editor)
        self.rows.append(editors)
        return editors

    def _remove(self, editors: Sequence[QWidget]) -> None:
        self.table.removeRow(line := self.rows.index(editors))
        del self.rows[line]
