"""Key figures of a few schedules, one under another."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from gui.widgets import label

#: Between columns, and how much wider bold text is.
_GAP, _BOLDER = 12, 1.14


class FigureGrid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setVerticalSpacing(1)
        self.grid.setHorizontalSpacing(_GAP)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.cells: dict[tuple[int, int], QLabel] = {}
        self._rows: Mapping[str, Mapping[str, str]] = {}
        self._spare: Sequence[str] = ()

    def show_rows(self, rows: Mapping[str, Mapping[str, str]], spare: Sequence[str] = ()) -> None:
        """By schedule, the figures by their titles. The first schedule stands out.

        Where there is no room for all, the `spare` titles are left out, one after another.
        """
        self._rows, self._spare = rows, spare
        titles = list(next(iter(rows.values()), ()))
        for title in spare:
            if title in titles and self._width_of(titles) > self.width():
                titles.remove(title)
        table = [["", *titles], *([name, *(cells.get(title, "") for title in titles)] for name, cells in rows.items())]
        texts = {(line, place): text for line, cells in enumerate(table) for place, text in enumerate(cells)}
        for line, place in texts.keys() - self.cells.keys():
            cell = self.cells[line, place] = label(role="" if line else "hint", bold=line == 1, wrap=False)
            cell.setAlignment(
                Qt.AlignmentFlag.AlignBottom | (Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft)
            )
            self.grid.addWidget(cell, line, place)
        cramped = self._width_of(titles) > self.width()
        for key, cell in self.cells.items():
            text = texts.get(key, "")
            cell.setText(text.replace(" ", "\n", 1) if key[0] == 0 and cramped and len(text) > 8 else text)
            cell.setVisible(key in texts)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.show_rows(self._rows, self._spare)

    def _width_of(self, titles: Sequence[str]) -> float:
        width_of = self.fontMetrics().horizontalAdvance
        first = max(map(width_of, self._rows), default=0)
        figures = (max(_BOLDER * width_of(cells.get(title, "")) for cells in self._rows.values()) for title in titles)
        return first + sum(max(width_of(title), own) + _GAP for title, own in zip(titles, figures, strict=True))
