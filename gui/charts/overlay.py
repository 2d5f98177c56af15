"""Several series of costs on one pair of axes, told apart by marker as well as by colour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from gui.charts.plots import NumberAxis
from gui.formats import money
from gui.theme import colours

_MARKERS_ON_A_CURVE = 8


class Mark(NamedTuple):
    colour: str
    symbol: str  # one of pyqtgraph's
    size: int = 8
    filled: bool = False

    def icon(self) -> QIcon:
        """For a legend."""
        pixmap = QPixmap(48, 48)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(24, 24)
            brush = pg.mkBrush(self.colour if self.filled else None)
            drawSymbol(painter, self.symbol, 42 if self.filled else 30, pg.mkPen(self.colour, width=5), brush)
        return QIcon(pixmap)


class Series(NamedTuple):
    mark: Mark
    points: np.ndarray  # rows of x and y


class _Drawn(NamedTuple):
    markers: pg.PlotDataItem
    line: pg.PlotDataItem


class _CostAxis(NumberAxis):
    """On a logarithmic scale too, where pyqtgraph would write powers of ten."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.logMode:
            return [money(10**value) if abs(value - round(value)) < 1e-9 and value >= 2 else "" for value in values]
        return super().tickStrings(values, scale, spacing)


class OverlayChart(pg.PlotWidget):
    def __init__(self, across: str, up: str, parent: QWidget | None = None) -> None:
        axes = {side: _CostAxis(side, maxTickLength=4) for side in ("bottom", "left")}
        super().__init__(parent, background=colours().ground, axisItems=axes, enableMenu=False)
        self.getPlotItem().layout.setContentsMargins(4, 10, 14, 4)
        for side, label in (("bottom", across), ("left", up)):
            axes[side].enableAutoSIPrefix(False)
            axes[side].setPen(colours().muted)
            axes[side].setTextPen(colours().muted)
            axes[side].setLabel(label)
            axes[side].setStyle(maxTickLevel=1, showValues=False)
        self._drawn: dict[Mark, _Drawn] = {}

    def show_points(self, series: Sequence[Series]) -> None:
        self._show({mark: (points, points[:0]) for mark, points in series})

    def show_fronts(self, series: Sequence[Series]) -> None:
        self._show({mark: (points, points) for mark, points in series})

    def show_curves(self, series: Sequence[Series]) -> None:
        """On a logarithmic x, since one search may try a thousand times as many schedules as another."""
        if not self.getAxis("bottom").logMode:
            self.setLogMode(x=True)
        self._show({mark: (_spaced(points), _steps(points)) for mark, points in series})

    def _show(self, shapes: dict[Mark, tuple[np.ndarray, np.ndarray]]) -> None:
        """Each shape is its marked points and its line. Drawing holds up the search, so only what changed is set."""
        if bool(shapes) != bool(self._drawn):
            self.enableAutoRange()  # a zoom into the last comparison would hide the next
            for side in ("bottom", "left"):
                self.getAxis(side).setStyle(showValues=bool(shapes))
        for mark in self._drawn.keys() - shapes.keys():
            for item in self._drawn.pop(mark):
                self.removeItem(item)
        for mark, shape in shapes.items():
            if mark not in self._drawn:
                self._drawn[mark] = self._items(mark)
            for item, points in zip(self._drawn[mark], shape, strict=True):
                if len(points) and not np.array_equal(item.getOriginalDataset(), points.T):
                    item.setData(*points.T)

    def _items(self, mark: Mark) -> _Drawn:
        line = self.plot(pen=pg.mkPen(mark.colour, width=1), antialias=True)
        markers = self.plot(
            pen=None,
            symbol=mark.symbol,
            symbolSize=mark.size,
            symbolPen=pg.mkPen(mark.colour, width=1.3),
            symbolBrush=mark.colour if mark.filled else None,
            antialias=True,
        )
        return _Drawn(markers, line)


def _spaced(curve: np.ndarray) -> np.ndarray:
    """A few of its points, evenly spread on a logarithmic x."""
    wanted = np.geomspace(curve[0, 0], curve[-1, 0], _MARKERS_ON_A_CURVE)
    return curve[np.searchsorted(curve[:, 0], wanted).clip(max=len(curve) - 1)]


def _steps(curve: np.ndarray) -> np.ndarray:
    """A value stands until the next is found: a slope would show progress that was not made."""
    return np.column_stack([curve[:, 0].repeat(2)[1:], curve[:, 1].repeat(2)[:-1]])
