"""How the least costs fell during a search."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from gui.charts.plots import new_plot, restyle_plot
from gui.formats import cost, plain
from gui.theme import colours, translucent
from solver.search.result import Milestone

_CURVES = {
    "least_total": "Least total",
    "least_operating_cost": "Least operating cost",
    "least_recovery_cost": "Least expected recovery",
}
_ROOM_FOR_ALL = 210


class ConvergenceChart(pg.GraphicsLayoutWidget):
    """Each curve has its own scale, since the costs may differ a hundredfold. The total gets the most room."""

    def __init__(self, parent: QWidget | None = None) -> None:
        self._whole = False  # first, since pyqtgraph resizes the chart as it builds it
        super().__init__(parent)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName("Progress of the search")
        self.ci.setContentsMargins(8, 0, 10, 0)
        self.ci.setSpacing(0)
        self.plots, self.curves = {}, {}
        for name in _CURVES:
            self.plots[name] = plot = new_plot()
            plot.setMouseEnabled(False, False)
            plot.hideAxis("left")
            self.curves[name] = plot.plot()
        self._arrange()
        self._shown: object = None
        self.show_history(())

    def resizeEvent(self, event: object) -> None:
        """A low chart has room for the total alone."""
        super().resizeEvent(event)
        if event is not None and (whole := self.height() >= _ROOM_FOR_ALL) != self._whole:
            self._whole = whole
            self._arrange()

    def _arrange(self) -> None:
        self.ci.clear()
        names = list(_CURVES)[: None if self._whole else 1]
        for row, name in enumerate(_CURVES):
            self.ci.layout.setRowStretchFactor(row, (3, 2, 3)[row] * (name in names))
            if name in names:
                self.plots[name].showAxis("bottom", name == names[-1])
                self.addItem(self.plots[name], row, 0)

    def show_history(self, history: Sequence[Milestone], stale: bool = False, currency: str = "") -> None:
        palette = colours()
        if self._shown == (history, stale, palette, currency):
            return
        self._shown = history, stale, palette, currency
        self.setBackground(palette.ground)
        seconds = [milestone.seconds for milestone in history]
        for name, title in _CURVES.items():
            values, main = np.array([getattr(milestone, name) for milestone in history]), name == "least_total"
            colour = palette.good if main and not stale else palette.muted
            plot = self.plots[name]
            restyle_plot(plot, bottom="Seconds of search")
            text = plain(f"{title}: {cost(values[-1], currency)}") if history else title
            plot.setTitle(f"<span style='font-size:11px'>{text}</span>", color=colour, bold=main, justify="left")
            plot.titleLabel.setMaximumHeight(18)
            plot.layout.setRowFixedHeight(0, 18)
            span = _span(values)
            floor = values.min() - 0.12 * span if history else 0
            pen = pg.mkPen(colour, width=1)
            self.curves[name].setData(seconds, values, pen=pen, fillLevel=floor, brush=translucent(colour, 0.13))
            plot.setRange(xRange=(0, max(seconds, default=1) or 1), yRange=(floor, floor + 1.2 * span), padding=0)


def _span(values: np.ndarray) -> float:
    """The range to show. A search's very first schedules are often so poor that they would flatten the rest."""
    levels = np.unique(values)
    if len(levels) < 2:
        return 1.0
    return float(min(np.ptp(levels), 3 * np.ptp(levels[:-1])) if len(levels) > 2 else np.ptp(levels))
