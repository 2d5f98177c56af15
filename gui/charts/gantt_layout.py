"""Where everything in a Gantt goes, in units of 1/96 inch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from gui.charts.gantt_scene import Lane, Scene
from gui.charts.time_scale import Band
from gui.tables.dispatch import Part

FLAG_ROW = 20.0
#: In a cell, lanes that would be lower than this scroll.
LOWEST_LANE = 24.0
_MARGIN, _HEADS = 5.0, 188.0
#: How near a buffer's end the pointer must be to take hold of it.
_GRIP = 4.0


class Window(NamedTuple):
    """The range of the scale's x that is on show."""

    left: float
    right: float


class Hit(NamedTuple):
    lane: int
    row: int
    part: Part
    at_end: bool = False  # of a buffer


def whole_window(scene: Scene) -> Window:
    margin = 0.006 * (scene.right - scene.left) or 1.0
    return Window(scene.left - margin, scene.right + margin)


def axis_height(scene: Scene) -> float:
    return 32.0 if scene.scale.clock else 18.0


def stack_height(scene: Scene, lane_height: float) -> float:
    """What all its lanes need together."""
    shares, gaps = _spacing(scene)
    return lane_height * sum(shares) + sum(gaps[:-1]) + 2 * _MARGIN


def _spacing(scene: Scene) -> tuple[list[float], list[float]]:
    """Each lane's height against that of a whole one, and the gap below it."""
    if not scene.is_cell:
        return [1.0] * len(scene.lanes), [20.0] * len(scene.lanes)
    return [0.55 if lane.reference else 1.0 for lane in scene.lanes], [
        7.0 if lane.reference else 6.0 for lane in scene.lanes
    ]


class GanttLayout:
    """It also answers what lies under the mouse. `below` is the room to leave under the axis."""

    def __init__(self, scene: Scene, window: Window, frame: QRectF, below: float = 0, scroll: float = 0) -> None:
        self.scene, self.window, self.frame = scene, window, frame
        heads = _HEADS if scene.is_cell else 22 if len(scene.lanes) > 1 else 4
        self.plot = plot = frame.adjusted(heads, FLAG_ROW, -4, -axis_height(scene) - below)
        shares, gaps = _spacing(scene)
        height = (plot.height() - stack_height(scene, 0)) / sum(shares)
        height = min(max(height, LOWEST_LANE), 64.0) if scene.is_cell else min(height, 120.0)
        spare = plot.height() - stack_height(scene, height)
        #: How far the lanes can scroll.
        self.overflow = -spare if spare < -0.5 else 0.0
        self.scroll = min(max(scroll, 0.0), self.overflow)
        top, self.bands = plot.top() + _MARGIN + max(0.0, spare / 2) - self.scroll, []
        for share, gap in zip(shares, gaps, strict=True):
            self.bands.append(QRectF(plot.left(), top, plot.width(), share * height))
            top += share * height + gap
        self._edges: dict[tuple[int, Part], tuple[np.ndarray, np.ndarray]] = {}

    @property
    def lanes_on_show(self) -> list[tuple[int, Lane]]:
        top, bottom = self.plot.top(), self.plot.bottom()
        lanes = enumerate(self.scene.lanes)
        return [(k, lane) for k, lane in lanes if self.bands[k].bottom() > top and self.bands[k].top() < bottom]

    def machine_box(self, machine: int) -> QRectF:
        """Around a machine's lane, its reference and its head."""
        box = QRectF()
        for band, lane in zip(self.bands, self.scene.lanes, strict=True):
            box = box.united(band) if lane.machine == machine else box
        return box.adjusted(self.frame.left() - self.plot.left(), -3, 0, 3)

    def edges(self, index: int, part: Part = "job") -> tuple[np.ndarray, np.ndarray]:
        """Left and right, for each row of a lane. A buffer or a service that a row lacks has no width."""
        if (index, part) not in self._edges:
            lane = self.scene.lanes[index]
            last = {"job": lane.end, "service": lane.start, "buffer": lane.start - lane.service}[part]
            first = lane.start if part == "job" else last - getattr(lane, part)
            left = self.pixels(first, lane.machine)
            self._edges[index, part] = left, np.maximum(left, self.pixels(last, lane.machine, ending=True))
        return self._edges[index, part]

    def to_pixels(self, x: np.ndarray | float) -> np.ndarray:
        share = (np.asarray(x) - self.window.left) / (self.window.right - self.window.left)
        return self.plot.left() + self.plot.width() * np.clip(share, -10, 11)

    def pixels(self, times: np.ndarray | float, machine: int | None = None, *, ending: bool = False) -> np.ndarray:
        return self.to_pixels(self.scene.scale.x(times, machine, ending=ending))

    def band_edges(self, bands: Sequence[Band]) -> np.ndarray:
        """Rows of left and right, for those in view."""
        edges = self.to_pixels(np.array([band[:2] for band in bands]).reshape(-1, 2))
        return edges[(edges[:, 1] >= self.plot.left()) & (edges[:, 0] <= self.plot.right())]

    def x_at(self, pixel: float) -> float:
        share = (pixel - self.plot.left()) / self.plot.width()
        return self.window.left + share * (self.window.right - self.window.left)

    def time_at(self, pixel: float, machine: int | None = None) -> float:
        return self.scene.scale.time(self.x_at(pixel), machine)

    def lane_near(self, y: float) -> int:
        return int(np.argmin([max(band.top() - y, y - band.bottom()) for band in self.bands]))

    def hit_at(self, point: QPointF) -> Hit | None:
        index, x = self.lane_near(point.y()), point.x()
        if not (self.plot.contains(point) and self.bands[index].contains(point)):
            return None
        left, right = self.edges(index, "buffer")
        gripped = (self.scene.lanes[index].buffer > 0) & (np.maximum(right - _GRIP, (left + right) / 2) <= x)
        if len(rows := np.flatnonzero(gripped & (x <= right + _GRIP / 2))):
            return Hit(index, int(rows[0]), "buffer", at_end=True)
        parts: tuple[Part, ...] = ("job", "service", "buffer")
        for part in parts:
            left, right = self.edges(index, part)
            if len(rows := np.flatnonzero((left <= x) & (x <= right) & (left < right))):
                return Hit(index, int(rows[0]), part)
        return None

    def bar(self, lane: int, row: int, part: Part = "job") -> QRectF:
        """A buffer is lower than the work, since nothing happens in it."""
        left, right = (edge[row] for edge in self.edges(lane, part))
        band = self.bands[lane]
        inset = band.height() / 6 if part == "buffer" else 0.0
        return QRectF(left, band.top() + inset, right - left, band.height() - 2 * inset)
