"""A failure law as a curve: the chance of having failed, by running time."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QWidget

from gui.charts.plots import new_plot, restyle_plot
from gui.theme import colours, translucent
from solver.model.failure import FailureLaw


class FailureCurve(pg.PlotWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, plotItem=new_plot())
        self.setFixedHeight(150)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotItem.setMouseEnabled(False, False)

    def show_law(self, law: FailureLaw, age: float, work: float, hour: float) -> None:
        """The ages that the plan runs through, `work` from `age` on, are shaded. `hour` is in the law's unit."""
        palette = colours()
        self.setBackground(palette.ground)
        restyle_plot(self.plotItem, "Failed (%)", "Hours of running since a repair; this plan is shaded")
        end = law.mean_life()
        while law.survival(end) > 0.03:
            end = 1.3 * end or 1.0
        while end > 1e-9 and law.survival(end / 1.3) < 0.03:
            end /= 1.3
        ages = np.linspace(0, max(1.1 * end, 1.1 * age), 200)
        self.plotItem.clear()
        self.plotItem.plot(
            ages / hour, [100 * (1 - law.survival(x)) for x in ages], pen=pg.mkPen(palette.accent, width=2)
        )
        brush, span = translucent(palette.accent, 0.12), (age / hour, min(age + work, 2 * ages[-1]) / hour)
        self.addItem(pg.LinearRegionItem(span, brush=brush, pen=pg.mkPen(None), movable=False))
        self.setRange(xRange=(0, ages[-1] / hour), yRange=(0, 104), padding=0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the form around it scrolls
