"""The fitted failure laws, over the records that they were fitted to."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from gui.charts.plots import new_plot, restyle_plot
from gui.theme import colours
from solver.files.failure_log.stops import Runs
from solver.model.failure import FailureLaw
from solver.reliability.fitting import share_failed

_DASHES = (Qt.PenStyle.DashLine, Qt.PenStyle.DashDotLine, Qt.PenStyle.DotLine)
#: More points than the chart has pixels would only slow it down.
_MOST_POINTS = 1_000


class FitChart(pg.PlotWidget):
    def __init__(self) -> None:
        super().__init__(plotItem=new_plot(), background=colours().ground)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.addLegend(offset=(-10, -10), labelTextColor=colours().ink, verSpacing=-4)
        restyle_plot(self.plotItem, "Failed by then (%)", "Hours of running since a repair")

    def show_fits(self, runs: Runs, laws: Mapping[str, FailureLaw], chosen: str, hour: float) -> None:
        """`laws` are by their names in the legend, and `hour` is in their unit."""
        palette, plot = colours(), self.plotItem
        plot.clear()
        end = 1.08 * max(runs.failures + runs.running)
        ages, shares = share_failed(runs.failures, runs.running)
        every = 1 + len(ages) // _MOST_POINTS
        steps = np.concatenate([[0], ages[::every], [end / 1.08]]) / hour, 100 * np.append(0, shares[::every])
        plot.plot(*steps, stepMode="center", pen=pg.mkPen(palette.ink, width=1), name="The log")
        if runs.running:
            lasted = np.array(runs.running[:: 1 + len(runs.running) // _MOST_POINTS])
            heights = 100 * np.append(0, shares)[np.searchsorted(ages, lasted, side="right")]
            marks = {"symbol": "+", "symbolSize": 9, "symbolPen": None, "symbolBrush": palette.ink}
            plot.plot(lasted / hour, heights, pen=None, name="Still running", **marks)
        grid = np.linspace(0, end, 200)
        for index, (name, law) in enumerate(laws.items()):
            style = Qt.PenStyle.SolidLine if name == chosen else _DASHES[index]
            pen = pg.mkPen(palette.series[index], width=3 if name == chosen else 1.5, style=style)
            plot.plot(grid / hour, [100 * (1 - law.survival(age)) for age in grid], pen=pen, name=name)
        self.setRange(xRange=(0, end / hour), yRange=(0, 103), padding=0)
