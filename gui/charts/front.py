"""The Pareto front: operating cost against expected recovery cost."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from gui.charts.plots import new_plot, restyle_plot
from gui.formats import cost, in_currency, plain
from gui.theme import Colours, colours, sized_font, translucent

_NONE = np.empty((0, 2))
_PICK_PIXELS = 30
#: Between a point and its label.
_GAP_PIXELS = 10
#: A lower chart has no room for the whole title of its upright axis.
_TALL = 185


class FrontView(NamedTuple):
    costs: np.ndarray = _NONE
    stale: bool = False
    picked: int | None = None
    edited: tuple[float, float] | None = None  # a schedule in force that is not on the front
    previous: np.ndarray = _NONE
    previous_name: str = ""
    currency: str = ""

    def equals(self, other: Iterable[Any]) -> bool:
        pairs: Iterable[tuple[Any, Any]] = zip(self, other, strict=True)
        return all(np.array_equal(ours, theirs) for ours, theirs in pairs)


class FrontChart(pg.PlotWidget):
    picked = Signal(int)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, plotItem=new_plot())
        self.plotItem.layout.setContentsMargins(0, 7, 0, 0)  # for the label of the top tick
        self.view = FrontView()
        self._palette: Colours | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Schedules found")
        self._line, self._previous = pg.PlotCurveItem(), pg.ScatterPlotItem(symbol="s", size=5)
        self._points = pg.ScatterPlotItem(size=6, hoverable=True, hoverSize=10, tip=self._tip)
        self._special = pg.ScatterPlotItem()
        self._labels = {name: pg.TextItem() for name in ("recommended", "edited", "cheapest", "previous")}
        for item in (self._previous, self._line, self._points, self._special, *self._labels.values()):
            self.addItem(item)
        self.scene().sigMouseClicked.connect(self._click)
        self.plotItem.vb.sigResized.connect(self._place_labels)
        self.sigDeviceRangeChanged.connect(self._name_axes)
        self.plotItem.vb.sigRangeChanged.connect(self._place_labels)
        self.show_front(self.view)

    def show_front(self, view: FrontView) -> None:
        before, self.view, palette = self.view, view, colours()
        if palette is self._palette and view.equals(before):
            return
        self._palette = palette
        self.setBackground(palette.ground)
        self._name_axes()
        colour = translucent(palette.muted, 0.45) if view.stale else palette.accent
        self._line.setData(*view.costs.T, pen=pg.mkPen(colour, width=1))
        self._points.setData(*view.costs.T, brush=colour, pen=None)
        self._previous.setData(*view.previous.T, pen=pg.mkPen(palette.series[1]), brush=pg.mkBrush(None))

        spots = []
        for label in self._labels.values():
            label.hide()

        def mark(name: str, text: str, point: Any, colour: str, symbol: str, size: int) -> None:
            spots.append({"pos": tuple(point), "symbol": symbol, "size": size, "brush": colour, "pen": palette.ground})
            label = self._labels[name]
            label.setText(text, colour)
            label.setFont(sized_font(11, bold=True))
            label.setPos(*point)
            label.show()

        if len(view.costs) and not view.stale:
            best = int(view.costs.sum(axis=1).argmin())
            if best:
                mark("cheapest", "Cheapest", view.costs[0], palette.ink, "d", 12)
            mark("recommended", "Recommended", view.costs[best], palette.good, "star", 18)
        if len(view.previous):
            middle = view.previous[np.argmin(view.previous.sum(axis=1))]
            mark("previous", f"Before: {view.previous_name}", middle, palette.series[1], "s", 8)
        if view.edited:
            mark("edited", "In force", view.edited, palette.warning, "t1", 13)
        if view.picked is not None:
            ring = pg.mkPen(palette.ink, width=2)
            spots.append({"pos": tuple(view.costs[view.picked]), "size": 22, "pen": ring, "brush": pg.mkBrush(None)})
        self._special.setData(spots)
        (left, right), (low, high) = self.viewRange()
        focus = view.edited or (view.picked is not None and tuple(view.costs[view.picked]))
        hidden = focus and not (left <= focus[0] <= right and low <= focus[1] <= high)
        if hidden or not (np.array_equal(before.costs, view.costs) and np.array_equal(before.previous, view.previous)):
            self.fit()
        self._place_labels()

    def _name_axes(self) -> None:
        upright = "Expected recovery" if self.height() >= _TALL else "Recovery"
        titles = (plain(in_currency(title, self.view.currency)) for title in (upright, "Operating cost"))
        restyle_plot(self.plotItem, *titles)

    def _place_labels(self) -> None:
        """Each goes to the first side of its point where it is whole, and covers no label, marked point or line."""
        box = self.plotItem.vb
        room = box.sceneBoundingRect()
        points = {label: box.mapViewToScene(label.pos()) for label in self._labels.values() if label.isVisible()}
        taken = [QRectF(point.x() - 6, point.y() - 6, 12, 12) for point in points.values()]
        line = self._line_in_pixels() if points else _NONE

        def cover(place: QRectF) -> tuple[bool, int, bool]:
            half = np.array([place.width(), place.height() - 6]) / 2
            crossed = (np.abs(line - (place.center().x(), place.center().y())) < half).all(axis=1).any()
            return not room.contains(place), sum(map(place.intersects, taken)), bool(crossed)

        for label, point in points.items():
            size = label.textItem.boundingRect().size()
            width, height = size.width(), size.height()
            middle = min(max(point.x() - width / 2, room.left()), room.right() - width) - point.x()
            right, left = _GAP_PIXELS, -_GAP_PIXELS - width
            offsets = [(right, -height), (right, -height / 2), (right, 0), (middle, -height - _GAP_PIXELS)]
            offsets += [(left, -height), (left, -height / 2), (middle, _GAP_PIXELS), (left, 0)]
            places = [QRectF(point + QPointF(*offset), size) for offset in offsets]
            place = min(places, key=cover)
            taken.append(place.adjusted(2, 4, -2, -4))
            label.setAnchor(((point.x() - place.left()) / width, (point.y() - place.top()) / height))

    def _line_in_pixels(self) -> np.ndarray:
        """Points along the front, close together."""
        if not len(costs := self.view.costs):
            return _NONE
        steps, to = np.linspace(0, len(costs) - 1, 600), self.plotItem.vb.childGroup.sceneTransform()
        x, y = (np.interp(steps, np.arange(len(costs)), values) for values in costs.T)
        return np.column_stack([x * to.m11() + to.dx(), y * to.m22() + to.dy()])

    def fit(self) -> None:
        """Leaves out the far end of the front, where a schedule costs more than any breakdown could."""
        view = self.view
        fronts = [costs for costs in (view.costs, view.previous) if len(costs)]
        shown = [costs[: max(12, np.count_nonzero(costs[:, 0] <= costs[0].sum()))] for costs in fronts]
        shown += [np.array([view.edited])] if view.edited else []
        shown += [view.costs[[view.picked]]] if view.picked is not None else []
        if shown:
            points = np.concatenate(shown)
            low, high = points.min(axis=0), points.max(axis=0)
            span = np.where(high > low, high - low, np.maximum(0.1 * np.abs(high), 1))
            left, right = low[0] - 0.06 * span[0], high[0] + 0.25 * span[0] * (1 + 2 * (len(points) < 4))
            bottom, top = low[1] - 0.17 * span[1], high[1] + 0.17 * span[1]
            if not high[1]:  # nothing can fail, and no cost is below 0
                bottom, top = -0.15, 1.1
            self.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)

    def position_of(self, index: int) -> QPointF:
        return QPointF(self.plotItem.vb.mapViewToScene(QPointF(*self.view.costs[index])))

    def _click(self, event: Any) -> None:
        if event.double():
            self.fit()
        elif len(self.view.costs):
            distances = [
                (self.position_of(k) - event.scenePos()).manhattanLength() for k in range(len(self.view.costs))
            ]
            if min(distances) < _PICK_PIXELS:
                self.picked.emit(int(np.argmin(distances)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, count = Qt.Key, len(self.view.costs)
        steps = {key.Key_Left: -1, key.Key_Up: -1, key.Key_Right: 1, key.Key_Down: 1, key.Key_PageUp: -10}
        steps |= {key.Key_PageDown: 10, key.Key_Home: -count, key.Key_End: count}
        if count and (step := steps.get(key(event.key()))):
            recommended = int(self.view.costs.sum(axis=1).argmin())
            self.picked.emit(
                recommended if self.view.picked is None else min(max(self.view.picked + step, 0), count - 1)
            )
        else:
            event.ignore()

    def _tip(self, x: float, y: float, data: object) -> str:
        amounts = {"Operating cost": x, "Expected recovery": y, "Total": x + y}
        return plain("\n".join(f"{name} {cost(amount, self.view.currency)}" for name, amount in amounts.items()))
