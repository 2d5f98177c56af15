"""Where everything in a Gantt goes, in units of 1/96 inch."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from gui.charts.gantt_scene import Scene

FLAG_ROW = 20.0
_LINK_GAP, _TALLEST_LANE = 20.0, 120.0


class Window(NamedTuple):
    """The range of the scale's x that is on show."""

    left: float
    right: float


def whole_window(scene: Scene) -> Window:
    left, right = float(scene.scale.x(scene.first)), float(scene.scale.x(scene.last, ending=True))
    margin = 0.006 * (right - left) or 1.0
    return Window(left - margin, right + margin)


class GanttLayout:
    """It also answers what lies under the mouse."""

    def __init__(self, scene: Scene, window: Window, frame: QRectF, legend: bool = True) -> None:
        self.scene, self.window, self.frame, self.legend = scene, window, frame, legend
        count = len(scene.lanes)
        axis = (32 if scene.scale.clock else 18) + 20 * legend
        self.plot = frame.adjusted(22 if count > 1 else 4, FLAG_ROW, -4, -axis)
        height = min(_TALLEST_LANE, (self.plot.height() - 10 - _LINK_GAP * (count - 1)) / count)
        top = self.plot.center().y() - (count * height + (count - 1) * _LINK_GAP) / 2
        self.bands = [
            QRectF(self.plot.left(), top + k * (height + _LINK_GAP), self.plot.width(), height) for k in range(count)
        ]
        self.edges = [(self.pixels(lane.start), self.pixels(lane.end, ending=True)) for lane in scene.lanes]

    def to_pixels(self, x: np.ndarray | float) -> np.ndarray:
        share = (np.asarray(x) - self.window.left) / (self.window.right - self.window.left)
        return self.plot.left() + self.plot.width() * np.clip(share, -10, 11)

    def pixels(self, times: np.ndarray | float, *, ending: bool = False) -> np.ndarray:
        return self.to_pixels(self.scene.scale.x(times, ending=ending))

    def x_at(self, pixel: float) -> float:
        return self.window.left + (pixel - self.plot.left()) / self.plot.width() * (
            self.window.right - self.window.left
        )

    def bar_at(self, point: QPointF) -> tuple[int, int] | None:
        """The lane and row of the bar under a point."""
        for lane, (band, (left, right)) in enumerate(zip(self.bands, self.edges, strict=True)):
            rows = np.flatnonzero((left <= point.x()) & (point.x() <= right))
            if band.contains(point) and len(rows):
                return lane, int(rows[0])
        return None

    def bar(self, lane: int, row: int) -> QRectF:
        left, right = (edge[row] for edge in self.edges[lane])
        return QRectF(left, self.bands[lane].top(), right - left, self.bands[lane].height())
