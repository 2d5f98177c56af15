"""Key figures of a few schedules, one under another."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from gui.widgets import label


class FigureGrid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setVerticalSpacing(1)
        self.grid.setHorizontalSpacing(12)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.cells: dict[tuple[int, int], QLabel] = {}

    def show_rows(self, rows: Mapping[str, Mapping[str, str]]) -> None:
        """By schedule, the figures by their titles. The first schedule stands out."""
        titles = list(next(iter(rows.values()), ()))
        table = [["", *titles], *([name, *(cells.get(title, "") for title in titles)] for name, cells in rows.items())]
        texts = {(line, place): text for line, cells in enumerate(table) for place, text in enumerate(cells)}
        for line, place in texts.keys() - self.cells.keys():
            cell = self.cells[line, place] = label(role="" if line else "hint", bold=line == 1, wrap=False)
            cell.setAlignment(
                Qt.AlignmentFlag.AlignBottom | (Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft)
            )
            self.grid.addWidget(cell, line, place)
        for key, cell in self.cells.items():
            text = texts.get(key, "")
            cell.setText(text.replace(" ", "\n", 1) if key[0] == 0 and len(titles) > 5 and len(text) > 8 else text)
            cell.setVisible(key in texts)
