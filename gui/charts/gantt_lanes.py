"""Draws what is in one lane of a Gantt."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from os.path import commonprefix
from statistics import mode

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen

from gui.charts.gantt_canvas import Align, Canvas, Look, looks, width_of
from gui.charts.gantt_colours import bar_fills, top_strips
from gui.charts.gantt_layout import NARROWEST_BAR, GanttLayout
from gui.tables.dispatch import Part
from gui.theme import translucent
from solver.model.problem import Problem

#: In a lower lane, an id set upright would be cut to nothing.
_ROOM_FOR_UPRIGHT = 36.0
#: A lower bar has no label.
_ROOM_FOR_TEXT = 9.5
#: With more bars than these moving in a lane, nobody could follow their labels, which would only slow the motion.
_MOST_READ_IN_MOTION = 60
#: A shortened order number keeps at least so many of its last letters.
_SHORTEST_ID = 3
#: How far what is not singled out fades.
FADING = 0.62


class LanePainter:
    """The calendar is drawn over its bars and under its labels, so these are separate steps.

    `by_order`, its bars lie in the rows of their orders, and so are labelled by machine.
    """

    def __init__(self, canvas: Canvas, layout: GanttLayout, index: int, by_order: bool = False) -> None:
        self.canvas, self.layout, self.index, self.by_order = canvas, layout, index, by_order
        self.lane, self.band = lane, band = layout.scene.lanes[index], layout.bands[index]
        (self.left, self.right), (self.top, self.height) = layout.edges(index), layout.tops(index)
        self.visible = (self.right >= band.left()) & (self.left <= band.right())
        self.visible &= (self.top < layout.plot.bottom()) & (self.top + self.height > layout.plot.top())
        if layout.scene.flights:
            self.visible[list(lane.dispatch.arrivals)] &= lane.reference
        self.after_setup = np.clip(layout.pixels(lane.times.setup_end), self.left, self.right)
        self.strip, self.unlimited = min(5.0, self.height / 7), lane.dispatch.lane.unlimited

    def bars(self) -> None:
        canvas, colours, lane, strip = self.canvas, self.canvas.colours, self.lane, self.strip
        left, right, visible, dispatch = self.left, self.right, self.visible, lane.dispatch
        wide, drawn_right = visible & (right - left >= 3), np.maximum(right, left + NARROWEST_BAR)

        def fill(
            rows: np.ndarray, colour: QColor | str, x0: np.ndarray, x1: np.ndarray, thin: float | None = None
        ) -> None:
            """With `thin`, a strip that begins so far below the top."""
            if rows.any():
                height = self.height if thin is None else strip
                canvas.fill(colour, x0[rows], x1[rows], self.top[rows] + (thin or 0), height)

        for colour, rows in bar_fills(self.layout.scene, lane, colours):
            fill(visible & rows, colour, left, drawn_right)
        fill(wide, colours.setup, left, self.after_setup)
        if dispatch.lane.problem.machines[lane.machine].wear_rate:
            worn = np.maximum(left, self.layout.pixels(lane.times.wear_start))
            fill(wide & (right - worn > 0.3), translucent(colours.ink, 0.22), worn, right)
        if dispatch.lane.resource.any():
            most = dispatch.lane.timetable.shop.jobs["max_resource"][dispatch.lane.jobs]
            used = left + (right - left) * (dispatch.lane.resource / np.maximum(most, 1e-300)).clip(0, 1)
            fill(visible & (dispatch.saved > 1e-9), colours.sped_up, left, used, self.height - strip)
        for colour, rows in top_strips(self.layout.scene, lane, colours):
            fill(rows & visible, colour, left, drawn_right, 0)

        parted = wide.copy()  # by a line from the bar before it, unless both are too narrow for that
        parted[1:] |= wide[:-1] & visible[1:]
        canvas.fill(colours.ground, left[parted] - 0.5, left[parted] + 0.5, self.top[parted], self.height)
        for box, look in self._buffers_and_services:
            canvas.block(box, look, named=False)

    @cached_property
    def _buffers_and_services(self) -> list[tuple[QRectF, Look]]:
        styles, found = looks(self.canvas.colours), []
        parts: tuple[Part, ...] = ("buffer", "service")
        times = self.lane.times
        for part in parts:
            if self.by_order or np.array_equal(getattr(times, f"{part}_start"), getattr(times, f"{part}_end")):
                continue
            left, right = self.layout.edges(self.index, part)
            rows = np.flatnonzero((right - left > 1e-6) & (right >= self.band.left()) & (left <= self.band.right()))
            found += [(self.layout.bar(self.index, row, part), styles[part]) for row in rows.tolist()]
        return found

    def labels(self, pauses: np.ndarray) -> None:
        """Each goes on the widest piece of its bar that no pause covers."""
        canvas, painter, dispatch = self.canvas, self.canvas.painter, self.lane.dispatch
        band, height = self.band, self.height - self.strip * (self.height > 2 * _ROOM_FOR_TEXT)
        if height < _ROOM_FOR_TEXT or (self.lane.frame and self.visible.sum() > _MOST_READ_IN_MOTION):
            return
        edges, problem = np.maximum.accumulate(pauses.ravel()).tolist(), dispatch.lane.problem
        tall = height >= _ROOM_FOR_UPRIGHT
        narrowest = 11 if tall else 14
        left, right = (np.clip(edge, band.left(), band.right()) for edge in (self.left, self.right))
        left = np.where(
            right - self.after_setup >= (narrowest if tall else 22), np.maximum(left, self.after_setup), left
        )
        for box, look in self._buffers_and_services:
            start, end = _widest_piece(max(box.left(), band.left()), min(box.right(), band.right()), edges)
            canvas.name(QRectF(start, box.top(), end - start, box.height()), look)
        painter.setPen(QColor(canvas.colours.ink))
        for row in np.flatnonzero(self.visible & (right - left >= narrowest)).tolist():
            start, end = _widest_piece(left.item(row), right.item(row), edges)
            box, order = QRectF(start, self.top.item(row), end - start, height), dispatch.order(row).id
            names = [dispatch.lane.name] if self.by_order else order_labels(problem, order)
            if dispatch.job(row).is_pinned:
                painter.drawText(QPointF(start + 1, box.top() + 9), "◆")
            if (
                (whole := width_of(names[0]) + 6 <= end - start)
                and height > 30
                and end - start > 56
                and dispatch.name(row)
            ):
                name = canvas.elided(dispatch.name(row), end - start - 6)
                painter.drawText(box, Align.AlignCenter, f"{names[0]}\n{name}")
            elif whole:
                canvas.centred(box, names[0])
            elif tall and (text := canvas.first_that_fits(names, height + 2)):
                canvas.upright(box, text)
            elif text := canvas.first_that_fits(names, box.width() - 1):
                canvas.centred(box, text)

    def marks(self) -> None:
        lane, band, styles = self.lane, self.band, looks(self.canvas.colours)
        for mark in lane.marks:
            left = float(self.layout.pixels(mark.start))
            if (right := float(self.layout.pixels(mark.end))) > left:
                self.canvas.block(QRectF(left, band.top(), max(1.0, right - left), band.height()), styles[mark.kind])
        self.canvas.painter.setPen(QPen(QColor(self.canvas.colours.ink), 1))
        self.canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
        for row in filter(self.visible.__getitem__, lane.dispatch.arrivals):
            self.canvas.painter.drawRect(self.layout.bar(self.index, row).adjusted(0, 0, -1, -1))
        if not lane.dispatch.lane.problem.machines[lane.machine].crew or (lane.reference and self.layout.dense):
            return
        since = self.layout.pixels(lane.times.waiting_start)
        for row in np.flatnonzero(
            (self.left - since > 2) & (since <= band.right()) & (self.left >= band.left())
        ).tolist():
            box = QRectF(since[row], self.top[row], self.left[row] - since[row], self.height)
            self.canvas.block(box, styles["setter"], named=False)

    def fade_all_but(self, jobs: frozenset[str]) -> np.ndarray:
        """Returns for each row whether it is one of these, and in view."""
        rows = np.array([job in jobs for job in self.lane.ids], bool) & self.visible
        others, fading = ~rows & self.visible, translucent(self.canvas.colours.ground, FADING)
        ends = np.maximum(self.right, self.left + NARROWEST_BAR)[others]
        self.canvas.fill(fading, self.left[others], ends, self.top[others], self.height)
        return rows

    def single_out(self, jobs: frozenset[str]) -> None:
        """The others fade. These are underlined, since a bar may be narrower than a pixel."""
        rows = self.fade_all_but(jobs)
        left, right = self.left[rows], np.maximum(self.right, self.left + 2)[rows]
        self.canvas.fill(self.canvas.colours.accent, left, right, self.top[rows] + self.height, 2)


def order_labels(problem: Problem, order: str) -> list[str]:
    """Its id, and that without what all ids begin with: WO-26139 may be 139. It is never cut to less."""
    shared = problem.worked_out(_shared_start)[: max(0, len(order) - _SHORTEST_ID)]
    return [order, order.removeprefix(shared).lstrip("-_/. ")]


def _shared_start(problem: Problem) -> str:
    """Of the ids that begin as most do, since one rush order may be called anything."""
    ids = [order.id for order in problem.routing.orders]
    usual = mode(each[:2] for each in ids)
    return commonprefix([each for each in ids if each.startswith(usual)])  # noqa: RUF071 (these are no paths)


def _widest_piece(left: float, right: float, edges: list[float]) -> tuple[float, float]:
    """`edges` are those of the pauses, from left to right."""
    first, last = bisect_right(edges, left), bisect_left(edges, right)
    cuts = [*[left] * (1 - first % 2), *edges[first:last], *[right] * (1 - last % 2)]
    return max(zip(cuts[::2], cuts[1::2], strict=False), key=lambda piece: piece[1] - piece[0], default=(left, right))
