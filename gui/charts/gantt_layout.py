"""Where everything in a Gantt goes, in units of 1/96 inch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF

from gui.charts.gantt_crews import CrewLane, crew_lanes
from gui.charts.gantt_scene import DrawnLane, Scene
from gui.tables.dispatch import Part
from solver.model.flow import group_of

FLAG_ROW = 17.0
#: A job that takes no time is still drawn this wide.
NARROWEST_BAR = 1.5
#: Below the first of these heights a layout gets dense. Lanes that would be lower than the others scroll.
LOWEST_LANE, LOWEST_DENSE_LANE, LOWEST_COMPACT_LANE = 24.0, 15.0, 12.0
_HIGHEST_LANE = 96.0
#: A reference's height, and the gap below it, against the height of a lane.
_REFERENCE, _LINKS = 0.55, 0.16
#: Jobs that overlap get a line of this height each. Beyond so many, the lines get thinner.
_TIER, _MOST_TIERS = 14.0, 24
#: In a dense layout, a reference is a thin strip, for which its lane gives up most of the room.
_STRIP = 3.0
_MARGIN, _HEADS, _DENSE_HEADS = 4.0, 188.0, 150.0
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
    fixed: bool = False  # it is drawn outside its machine's lane, and cannot be dragged there


def whole_window(scene: Scene) -> Window:
    margin = 0.006 * (scene.right - scene.left) or 1.0
    return Window(scene.left - margin, scene.right + margin)


def dense_height(scene: Scene, lane_height: float) -> float:
    """What all its lanes need together in a dense layout, with one for each crew and without references."""
    depths = [lane.depth for lane in scene.lanes if not lane.reference] + [2] * len(scene.problem.crews)
    return sum(sum(_dense_height_and_gap(depth, False, lane_height)) for depth in depths) + 2 * _MARGIN


def axis_height(scene: Scene) -> float:
    return 32.0 if scene.scale.clock else 18.0


def stack_height(scene: Scene, lane_height: float) -> float:
    """What all its lanes need together."""
    sizes = [size for lane in scene.lanes for size in _height_and_gap(lane, lane_height, scene.compact)]
    return sum(sizes[:-1]) + 2 * _MARGIN


def _height_and_gap(lane: DrawnLane, lane_height: float, compact: bool) -> tuple[float, float]:
    if compact:
        return lane_height * (1.5 if lane.depth > 2 else 1.0), 3.0
    height = lane_height + max(0.0, _TIER * min(lane.depth, _MOST_TIERS) - LOWEST_LANE)
    return (_REFERENCE * height, 3 + _LINKS * lane_height) if lane.reference else (height, 6.0)


def _dense_height_and_gap(depth: int, reference: bool, lane_height: float) -> tuple[float, float]:
    """Bars that overlap get less than twice the lowest height, and a larger share of whatever room is to spare."""
    if reference:
        return _STRIP, 0.5
    spare = (lane_height - LOWEST_DENSE_LANE) * max(1.0, 0.6 * min(depth, 10))
    return LOWEST_DENSE_LANE * min(0.6 + 0.4 * depth, 1.8) + spare, 3.0


class GanttLayout:
    """It also answers what lies under the mouse. `below` is the room to leave under the axis.

    With `squeeze`, as on screen, crews get lanes too, and lanes that do not fit get dense before they scroll.
    """

    def __init__(
        self, scene: Scene, window: Window, frame: QRectF, below: float = 0, scroll: float = 0, squeeze: bool = False
    ) -> None:
        self.scene, self.window, self.frame = scene, window, frame
        crews = crew_lanes(scene) if squeeze and not scene.compact else []
        roomy = frame.height() - FLAG_ROW - axis_height(scene) - below - (LOWEST_LANE + 6) * len(crews)
        self.dense = squeeze and not scene.compact and stack_height(scene, LOWEST_LANE) > roomy
        #: Whether the heads name the work centres, which the machines' own names may already do.
        self.names_centres = any(not each.name.startswith(group_of(each)) for each in scene.problem.machines)
        heads = _DENSE_HEADS if self.dense and not self.names_centres else _HEADS
        self.plot = plot = frame.adjusted(heads, FLAG_ROW, -4, -(18.0 if self.dense else axis_height(scene)) - below)
        rows: list[DrawnLane | CrewLane] = []
        for index, lane in enumerate(scene.lanes):
            rows += [lane, *(crew for crew in crews if crew.under == index)]

        def stack(height: float) -> float:
            return sum([size for row in rows for size in self._height_and_gap(row, height)][:-1]) + 2 * _MARGIN

        lowest = LOWEST_COMPACT_LANE if scene.compact else LOWEST_DENSE_LANE if self.dense else LOWEST_LANE
        fixed = stack(0)
        height = min(max((plot.height() - fixed) / (stack(1) - fixed), lowest), _HIGHEST_LANE)
        spare = plot.height() - stack(height)
        #: How far the lanes can scroll.
        self.overflow = -spare if spare < -0.5 else 0.0
        self.scroll = min(max(scroll, 0.0), self.overflow)
        top = plot.top() + _MARGIN + max(0.0, spare / 2) - self.scroll
        self.bands: list[QRectF] = []
        self.crew_bands: list[tuple[CrewLane, QRectF]] = []
        for row in rows:
            own, gap = self._height_and_gap(row, height)
            band, top = QRectF(plot.left(), top, plot.width(), own), top + own + gap
            if isinstance(row, CrewLane):
                self.crew_bands.append((row, band))
            else:
                self.bands.append(band)
        self._edges: dict[tuple[int, Part], tuple[np.ndarray, np.ndarray]] = {}
        self._tops: dict[int, tuple[np.ndarray, float]] = {}

    def _height_and_gap(self, row: DrawnLane | CrewLane, height: float) -> tuple[float, float]:
        if isinstance(row, CrewLane):
            return _dense_height_and_gap(min(row.size, 2), False, height) if self.dense else (LOWEST_LANE, 6.0)
        if self.dense:
            shares = not row.reference and self.scene.lane_index(row.machine, reference=True) is not None
            return _dense_height_and_gap(row.depth, row.reference, height - _STRIP * 2 / 3 * shares)
        return _height_and_gap(row, height, self.scene.compact)

    @property
    def lanes_on_show(self) -> list[tuple[int, DrawnLane]]:
        top, bottom = self.plot.top(), self.plot.bottom()
        lanes = enumerate(self.scene.lanes)
        return [(k, lane) for k, lane in lanes if self.bands[k].bottom() > top and self.bands[k].top() < bottom]

    def machine_box(self, machine: int) -> QRectF:
        """Around a machine's lane, its reference and its head."""
        box = QRectF()
        for reference in (False, True):
            if (index := self.scene.lane_index(machine, reference)) is not None:
                box = box.united(self.bands[index])
        margin = 1.5 if self.scene.compact or self.dense else 3.0
        return box.adjusted(self.frame.left() - self.plot.left(), -margin, 0, margin)

    def edges(self, index: int, part: Part = "job") -> tuple[np.ndarray, np.ndarray]:
        """Left and right, for each row of a lane. A buffer or a service that a row lacks has no width."""
        if (index, part) not in self._edges:
            times, prefix = self.scene.lanes[index].times, "" if part == "job" else f"{part}_"
            left, right = (self.pixels(getattr(times, prefix + side)) for side in ("start", "end"))
            self._edges[index, part] = left, np.maximum(left, right)
        return self._edges[index, part]

    def tops(self, index: int) -> tuple[np.ndarray, float]:
        """The top of each row's bar in a lane, and the height of them all."""
        if index not in self._tops:
            band, tiers = self.bands[index], self.scene.lanes[index].tier
            pitch = band.height() / (1 + (lowest := int(tiers.max(initial=0))))
            self._tops[index] = band.top() + pitch * tiers, pitch - min(1.0, pitch / 5) * bool(lowest)
        return self._tops[index]

    def setups(self, crew: CrewLane, band: QRectF) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """The left, the right and the top of each of a crew's bars, and the height of them all."""
        left, pitch = self.pixels(crew.start), band.height() / (crew.tier.max(initial=0) + 1)
        right = np.maximum(self.pixels(crew.end), left + NARROWEST_BAR)
        return left, right, band.top() + pitch * crew.tier, pitch - min(1.0, pitch / 5) * crew.tier.any()

    def to_pixels(self, x: np.ndarray | float) -> np.ndarray:
        share = (np.asarray(x) - self.window.left) / (self.window.right - self.window.left)
        return self.plot.left() + self.plot.width() * np.minimum(np.maximum(share, -10), 11)

    def pixels(self, times: np.ndarray | float) -> np.ndarray:
        return self.to_pixels(self.scene.scale.x(times))

    def band_edges(self, bands: ArrayLike) -> np.ndarray:
        """Of these rows of left and right x, the pixels of those in view."""
        edges = self.to_pixels(np.reshape(bands, (-1, 2)))
        return edges[(edges[:, 1] >= self.plot.left()) & (edges[:, 0] <= self.plot.right())]

    def x_at(self, pixel: float) -> float:
        share = (pixel - self.plot.left()) / self.plot.width()
        return self.window.left + share * (self.window.right - self.window.left)

    def time_at(self, pixel: float) -> float:
        return float(self.scene.scale.time(self.x_at(pixel)))

    def lane_near(self, y: float) -> int:
        return int(np.argmin([max(band.top() - y, y - band.bottom()) for band in self.bands]))

    def hit_at(self, point: QPointF) -> Hit | None:
        index, x = self.lane_near(point.y()), point.x()
        for crew, band in self.crew_bands:
            if self.plot.contains(point) and band.contains(point):
                left, right, tops, height = self.setups(crew, band)
                under = (left <= x) & (x <= right) & (tops <= point.y()) & (point.y() <= tops + height)
                found = np.flatnonzero(under)
                return (
                    Hit(int(crew.lanes[found[0]]), int(crew.rows[found[0]]), "job", fixed=True) if len(found) else None
                )
        if not (self.plot.contains(point) and self.bands[index].contains(point)):
            return None
        left, right = self.edges(index, "buffer")
        gripped = (left < right) & (np.maximum(right - _GRIP, (left + right) / 2) <= x)
        if len(rows := np.flatnonzero(gripped & (x <= right + _GRIP / 2))):
            return Hit(index, int(rows[0]), "buffer", at_end=True)
        tops, height = self.tops(index)
        level = (tops <= point.y()) & (point.y() <= tops + height)
        parts: tuple[Part, ...] = ("job", "service", "buffer")
        for part in parts:
            left, right = self.edges(index, part)
            right = np.maximum(right, left + NARROWEST_BAR * (part == "job"))
            if len(rows := np.flatnonzero(level & (left <= x) & (x <= right) & (left < right))):
                return Hit(index, int(rows[0]), part)
        return None

    def bar(self, lane: int, row: int, part: Part = "job") -> QRectF:
        """A buffer is lower than the work, since nothing happens in it."""
        left, right = (edge[row] for edge in self.edges(lane, part))
        tops, height = self.tops(lane)
        inset = height / 6 if part == "buffer" else 0.0
        return QRectF(left, tops[row] + inset, right - left, height - 2 * inset)
