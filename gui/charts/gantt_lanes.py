"""Draws what is in one lane of a Gantt."""

from functools import cached_property

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen

from gui.charts.gantt_canvas import Align, Canvas, Look, looks
from gui.charts.gantt_colours import bar_fills, top_strips
from gui.charts.gantt_layout import GanttLayout
from gui.tables.dispatch import Part
from gui.theme import translucent

#: In a lower lane, an id set upright would be cut to nothing.
_ROOM_FOR_UPRIGHT = 36.0


class LanePainter:
    """The calendar is drawn over its bars and under its labels, so these are separate steps."""

    def __init__(self, canvas: Canvas, layout: GanttLayout, index: int) -> None:
        self.canvas, self.layout, self.index = canvas, layout, index
        self.lane, self.band = lane, band = layout.scene.lanes[index], layout.bands[index]
        self.left, self.right = layout.edges(index)
        self.visible = (self.right >= band.left()) & (self.left <= band.right()) & (lane.end > lane.start)
        after_setup = layout.pixels(lane.start + lane.dispatch.setup * lane.stretch, lane.machine, ending=True)
        self.after_setup = np.clip(after_setup, self.left, self.right)
        self.strip = min(5.0, band.height() / 7)

    def bars(self) -> None:
        canvas, colours, lane, band, strip = self.canvas, self.canvas.colours, self.lane, self.band, self.strip
        left, right, visible, dispatch = self.left, self.right, self.visible, lane.dispatch
        timetable, wide = dispatch.timetable, visible & (right - left >= 3)

        def fill(rows: np.ndarray, colour: QColor | str, x0: np.ndarray, x1: np.ndarray) -> None:
            canvas.fill(colour, x0[rows], x1[rows], band.top(), band.height())

        for colour, rows in bar_fills(self.layout.scene, lane, colours):
            fill(visible & rows, colour, left, np.maximum(right, left + 0.5))
        fill(wide & (dispatch.setup > 0), colours.setup, left, self.after_setup)
        wear = timetable.wear
        worn = np.maximum(left, self.layout.pixels(lane.end - wear * lane.stretch, lane.machine))
        fill(wide & (wear > 0) & (right - worn > 0.3), translucent(colours.ink, 0.22), worn, right)
        used = (timetable.resource / np.maximum(timetable.jobs["max_resource"], 1e-300)).clip(0, 1)
        sped = visible & (dispatch.saved > 1e-9)
        canvas.fill(colours.sped_up, left[sped], (left + (right - left) * used)[sped], band.bottom() - strip, strip)
        for colour, rows in top_strips(self.layout.scene, lane, colours):
            canvas.fill(colour, left[rows & visible], np.maximum(right, left + 1)[rows & visible], band.top(), strip)
        canvas.painter.setPen(QPen(QColor(colours.ground), 1))
        edges = np.unique(np.concatenate([left[wide], right[wide]]))
        canvas.painter.drawLines([QLineF(x, band.top(), x, band.bottom()) for x in edges.tolist()])
        for box, look in self._buffers_and_services:
            canvas.block(box, look, named=False)

    @cached_property
    def _buffers_and_services(self) -> list[tuple[QRectF, Look]]:
        styles, found = looks(self.canvas.colours), []
        parts: dict[Part, np.ndarray] = {"buffer": self.lane.buffer, "service": self.lane.service}
        for part, lengths in parts.items():
            if lengths.any():
                left, right = self.layout.edges(self.index, part)
                rows = np.flatnonzero((lengths > 0) & (right >= self.band.left()) & (left <= self.band.right()))
                found += [(self.layout.bar(self.index, row, part), styles[part]) for row in rows.tolist()]
        return found

    def labels(self, pauses: np.ndarray) -> None:
        """Each goes on the widest piece of its bar that no pause covers."""
        canvas, painter, dispatch = self.canvas, self.canvas.painter, self.lane.dispatch
        band = self.band.adjusted(0, 0, 0, -self.strip)
        tall = band.height() >= _ROOM_FOR_UPRIGHT
        narrowest = 11 if tall else 24
        left, right = (np.clip(edge, band.left(), band.right()) for edge in (self.left, self.right))
        left = np.where(right - self.after_setup >= narrowest, np.maximum(left, self.after_setup), left)
        for box, look in self._buffers_and_services:
            start, end = _widest_piece(max(box.left(), band.left()), min(box.right(), band.right()), pauses)
            canvas.name(QRectF(start, box.top(), end - start, box.height()), look)
        painter.setPen(QColor(canvas.colours.ink))
        for row in np.flatnonzero(right - left >= narrowest).tolist():
            start, end = _widest_piece(left[row], right[row], pauses)
            box, job = QRectF(start, band.top(), end - start, band.height()), dispatch.job(row)
            if job.position:
                painter.drawText(QPointF(start + 1, band.top() + 9), "◆")
            if canvas.metrics.horizontalAdvance(job.id) + 6 <= box.width():
                named = job.name and box.width() > 56 and box.height() > 30
                name = "\n" + canvas.elided(job.name, box.width() - 6) if named else ""
                painter.drawText(box, Align.AlignCenter, job.id + name)
            elif tall:
                canvas.upright(box, job.id)
            elif len(text := canvas.end_of(job.id, box.width() - 2)) > 2 or text == job.id:
                painter.drawText(box, Align.AlignCenter, text)

    def marks(self) -> None:
        lane, band, styles = self.lane, self.band, looks(self.canvas.colours)
        for mark in lane.marks:
            left = float(self.layout.pixels(mark.start, lane.machine))
            if (right := float(self.layout.pixels(mark.end, lane.machine, ending=True))) > left:
                self.canvas.block(QRectF(left, band.top(), max(1.0, right - left), band.height()), styles[mark.kind])
        self.canvas.painter.setPen(QPen(QColor(self.canvas.colours.ink), 1))
        self.canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
        for row in filter(self.visible.__getitem__, lane.dispatch.arrivals):
            self.canvas.painter.drawRect(self.layout.bar(self.index, row).adjusted(0, 0, -1, -1))
        for row in np.flatnonzero(self.visible).tolist() if lane.dispatch.too_early else ():
            if lane.ids[row] in lane.dispatch.too_early:
                self.canvas.block(QRectF(self.left[row], band.top() + 1, 10, 9), styles["too early"], named=False)

    def single_out(self, jobs: frozenset[str]) -> None:
        """The others fade. These are underlined, since a bar may be narrower than a pixel."""
        canvas, band = self.canvas, self.band
        rows = np.array([job in jobs for job in self.lane.ids], bool) & self.visible
        left, right = self.left[rows], np.maximum(self.right, self.left + 2)[rows]
        gaps = np.append(band.left(), right), np.append(left, band.right())
        canvas.fill(translucent(canvas.colours.ground, 0.7), *gaps, band.top(), band.height())
        canvas.fill(canvas.colours.accent, left, right, band.bottom() + 1, 2)


def _widest_piece(left: float, right: float, pauses: np.ndarray) -> tuple[float, float]:
    if not len(pauses) or not len(inside := pauses[(pauses[:, 1] > left) & (pauses[:, 0] < right)].ravel()):
        return float(left), float(right)
    pieces = np.clip([left, *inside, right], left, right).reshape(-1, 2)
    start, end = pieces[np.argmax(pieces[:, 1] - pieces[:, 0])].tolist()
    return start, end
