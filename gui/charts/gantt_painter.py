"""Draws a Gantt scene with QPainter, in units of 1/96 inch, so that screen, picture and paper agree."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from gui.charts.gantt_axis import paint_axis
from gui.charts.gantt_canvas import Align, Canvas, Look
from gui.charts.gantt_heads import opens_group, paint_crew_head, paint_head
from gui.charts.gantt_lanes import FADING, LanePainter, order_labels
from gui.charts.gantt_layout import FLAG_ROW, GanttLayout, Window
from gui.charts.gantt_legend import Legend
from gui.charts.gantt_ripple_painter import paint_ripple
from gui.charts.gantt_scene import Flag, Scene
from gui.charts.gantt_trail import Trail, paint_trail
from gui.charts.time_scale import Shading
from gui.formats import in_reading_order
from gui.tables.dispatch import Part
from gui.theme import Colours, translucent

#: With more jobs than this changing machines, the lines between their lanes would hide the chart.
_MOST_CROSSING_LINKS = 12


class Picked(NamedTuple):
    job: str = ""
    part: Part = "job"
    machine: int | None = None
    found: frozenset[str] | None = None  # the jobs that are looked for
    trail: Trail | None = None  # of the job's order


class GanttPainter(GanttLayout):
    def __init__(
        self,
        scene: Scene,
        window: Window,
        frame: QRectF,
        colours: Colours,
        legend: bool = True,
        scroll: float = 0,
        squeeze: bool = False,
    ) -> None:
        self.colours, self.legend = colours, Legend(scene, colours, frame.width() - 8) if legend else None
        super().__init__(scene, window, frame, self.legend.height if self.legend else 0, scroll, squeeze)

    def paint(self, painter: QPainter, picked: Picked | None = None, margins: bool = True) -> None:
        """Without `margins`, the legend and the lanes' heads are left out."""
        canvas, scene, picked = Canvas(painter, self.colours, self.frame), self.scene, picked or Picked()
        painter.save()
        painter.setFont(canvas.font)
        paint_axis(canvas, self)
        if self.legend and margins:
            self.legend.paint(canvas)
        self._heads(canvas, picked.machine, margins)
        painter.save()
        painter.setClipRect(self.plot, Qt.ClipOperation.IntersectClip)
        lanes = [LanePainter(canvas, self, index) for index, _ in self.lanes_on_show]
        self._links(painter)
        # Closed hours would cut an unlimited machine's thin bars to pieces, so there the bars lie on top.
        for lane in lanes:
            if not lane.unlimited:
                lane.bars()
        shared = self._calendar(canvas, scene.scale.shared, self.plot)
        for lane in lanes:
            pauses = np.concatenate([shared, self._calendar(canvas, scene.scale.own[lane.lane.machine], lane.band)])
            if lane.unlimited:
                lane.bars()
                pauses = pauses[:0]
            lane.labels(pauses[np.argsort(pauses[:, 0])])
            lane.marks()
            if picked.found is not None:
                lane.single_out(picked.found)
            elif picked.trail:
                lane.fade_all_but(picked.trail.jobs)
        self._crews(canvas, picked.found if picked.found is not None else picked.trail and picked.trail.jobs)
        if picked.trail:
            paint_trail(canvas, self, picked.trail)
        self._crossing_links(painter)
        self._flights(canvas)
        paint_ripple(canvas, self)
        self._outline(painter, picked)
        painter.restore()
        self._flags(canvas, [*scene.flags, *filter(None, [picked.trail and picked.trail.due])])
        painter.restore()

    def _heads(self, canvas: Canvas, selected: int | None, named: bool) -> None:
        scene, painter, left = self.scene, canvas.painter, self.frame.left()
        painter.save()
        painter.setClipRect(self.plot.adjusted(left - self.plot.left(), 0, 0, 0), Qt.ClipOperation.IntersectClip)
        for machine in dict.fromkeys(lane.machine for _, lane in self.lanes_on_show):
            if (index := scene.lane_index(machine)) is not None:
                if named:
                    paint_head(canvas, self, index, machine == selected and len(scene.scale.own) > 1)
                box, first = self.machine_box(machine), opens_group(scene, index)
                painter.setPen(QPen(translucent(self.colours.muted, 0.45 if first else 0.1), 1))
                painter.drawLine(QLineF(box.topLeft(), box.topRight()))
        for crew, band in self.crew_bands:
            paint_crew_head(canvas, self, crew, band)
            painter.setPen(QPen(translucent(self.colours.muted, 0.45), 1))
            painter.drawLine(QLineF(left, band.top() - 1.5, band.right(), band.top() - 1.5))
        painter.restore()

    def _crews(self, canvas: Canvas, lit: frozenset[str] | None) -> None:
        for crew, band in self.crew_bands:
            left, right, tops, height = self.setups(crew, band)
            shown, right = (right >= band.left()) & (left <= band.right()), np.maximum(right - 1, left + 1)
            ids = (self.scene.lanes[k].ids[row] for k, row in zip(crew.lanes.tolist(), crew.rows.tolist(), strict=True))
            own = np.array([lit is None or job in lit for job in ids], bool)
            for rows, opacity in ((shown & own, 1.0), (shown & ~own, 1 - FADING)):
                canvas.fill(translucent(self.colours.setup, opacity), left[rows], right[rows], tops[rows], height)

    def _links(self, painter: QPainter) -> None:
        """From each changed job to where it was on the same machine."""
        links = []
        for index, lane in self.lanes_on_show:
            paired = index and self.scene.lanes[index - 1].reference and not self.dense
            if paired and (old := lane.dispatch.standing.old) is not None:
                (left, right), jobs = self.edges(index), lane.dispatch.lane.jobs
                rows = np.flatnonzero(lane.changed & (old.machine[jobs] == lane.machine) & (right - left > 4))
                above, below = (
                    np.mean(self.edges(index - 1), axis=0)[lane.dispatch.standing.old_place[jobs[rows]]],
                    (left + right)[rows] / 2,
                )
                top, bottom = self.bands[index - 1].bottom(), self.bands[index].top()
                links += [QLineF(a, top, b, bottom) for a, b in zip(above.tolist(), below.tolist(), strict=True)]
        self._lines(painter, links, QPen(translucent(self.colours.muted, 0.6), 1))

    def _crossing_links(self, painter: QPainter) -> None:
        lanes = self.scene.lanes
        crossing = [(k, row, was) for k, lane in enumerate(lanes) for row, was in lane.dispatch.arrivals.items()]
        links = []
        for index, row, was_on in crossing if len(crossing) <= _MOST_CROSSING_LINKS else ():
            if not self.scene.flights and (source := self.scene.lane_index(was_on, reference=True)) is not None:
                dispatch = lanes[index].dispatch
                was, now = self.bar(source, dispatch.standing.old_place[dispatch.lane.jobs[row]]), self.bar(index, row)
                ys = (was.bottom(), now.top()) if source < index else (was.top(), now.bottom())
                links.append(QLineF(was.center().x(), ys[0], now.center().x(), ys[1]))
        self._lines(painter, links, QPen(translucent(self.colours.ink, 0.7), 1.2, Qt.PenStyle.DotLine))

    def _lines(self, painter: QPainter, lines: list[QLineF], pen: QPen) -> None:
        if lines:
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen)
            painter.drawLines(lines)
            painter.restore()

    def _calendar(self, canvas: Canvas, hours: Shading, box: QRectF) -> np.ndarray:
        """Returns the edges of the pauses."""
        if not (len(hours.pauses) or hours.overtime or hours.stops):
            return np.empty((0, 2))
        pauses, overtime = self.band_edges(hours.pauses), self.band_edges([band[:2] for band in hours.overtime])
        canvas.fill(
            translucent(self.colours.shade, 0.85 if box is self.plot else 0.94),
            pauses[:, 0],
            pauses[:, 1],
            box.top(),
            box.height(),
        )
        for band in hours.stops:
            left, right = self.to_pixels(np.array(band[:2])).tolist()
            canvas.block(
                QRectF(left, box.top(), right - left, box.height()), Look(band.name, self.colours.muted, "hatched")
            )
        canvas.fill(self.colours.warning, overtime[:, 0], overtime[:, 1], box.bottom() - 4, 4)
        return pauses

    def _flights(self, canvas: Canvas) -> None:
        painter = canvas.painter
        for flight in self.scene.flights:
            source, target = (self.bands[self.scene.lane_index(m) or 0] for m in (flight.source, flight.target))
            left, right = self.to_pixels(np.array([flight.left, flight.right])).tolist()
            top = source.top() + flight.share * (target.top() - source.top())
            box = QRectF(left, top, max(1.0, right - left), min(source.height(), target.height()))
            painter.setPen(QPen(QColor(self.colours.ink if flight.share else self.colours.ground), 1))
            painter.setBrush(QColor(self.colours.moved))
            painter.drawRect(box)
            if box.width() >= 24:
                painter.setPen(QColor(self.colours.ink))
                names = order_labels(self.scene.problem, self.scene.problem.order_of(flight.job).id)
                painter.drawText(box, Align.AlignCenter, canvas.first_that_fits(names, box.width() - 2))

    def _outline(self, painter: QPainter, picked: Picked) -> None:
        painter.setPen(QPen(QColor(self.colours.ink), 2.0 if self.dense else 2.5, j=Qt.PenJoinStyle.MiterJoin))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for index, lane in self.lanes_on_show:
            if picked.job in lane.ids and (
                (bar := self.bar(index, lane.ids.index(picked.job), picked.part)).width() or picked.part == "job"
            ):
                painter.drawRect(bar)

    def paint_refusals(self, painter: QPainter, reasons: Mapping[int, str]) -> None:
        """By machine, why its lane cannot take what is being dragged."""
        canvas = Canvas(painter, self.colours, self.frame)
        painter.save()
        painter.setFont(canvas.bold)
        painter.setPen(QColor(self.colours.bad))
        painter.setClipRect(self.plot.adjusted(self.frame.left() - self.plot.left(), 0, 0, 0))
        for machine, reason in reasons.items():
            painter.fillRect(box := self.machine_box(machine), translucent(self.colours.ground, 0.85))
            painter.drawText(box, Align.AlignCenter, canvas.elided(reason, box.width()))
        painter.restore()

    def _flags(self, canvas: Canvas, flags: Sequence[Flag]) -> None:
        painter, plot, taken = canvas.painter, self.plot, self.plot.left()
        painter.setFont(canvas.bold)
        colours = dict.fromkeys(("matched", "promise"), self.colours.good)
        colours |= {"now": self.colours.accent, "start": self.colours.muted, "firm": self.colours.muted}
        colours |= {"due": self.colours.ink}
        for x, flag in sorted(((float(self.pixels(flag.time)), flag) for flag in flags), key=lambda each: each[0]):
            if flag.kind == "firm" and x > plot.left():
                band = QRectF(plot.left(), plot.top() - 2, min(x, plot.right()) - plot.left(), 4)
                painter.fillRect(band, QColor(self.colours.muted))
            if x < plot.left() or (x > plot.right() and flag.kind != "firm"):
                continue
            style = Qt.PenStyle.SolidLine if flag.kind == "now" else Qt.PenStyle.DashLine
            painter.setPen(QPen(QColor(colours.get(flag.kind, self.colours.bad)), 1.5, style))
            if x <= plot.right():
                painter.drawLine(QLineF(x, plot.top() - 2, x, plot.bottom()))
            width = QFontMetricsF(canvas.bold).horizontalAdvance(flag.text) + 8
            ahead = width if flag.kind in ("breakdown", "firm") else width / 2
            left = max(taken, min(x - ahead + 4, plot.right() - width))
            painter.drawText(
                QRectF(left, plot.top() - FLAG_ROW, width, FLAG_ROW - 2), Align.AlignCenter, in_reading_order(flag.text)
            )
            taken = left + width

    def paint_playhead(self, painter: QPainter, time: float) -> None:
        x = float(self.pixels(time))
        if self.plot.left() <= x <= self.plot.right():
            painter.fillRect(
                QRectF(self.plot.topLeft(), QPointF(x, self.plot.bottom())), translucent(self.colours.ground, 0.35)
            )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(self.colours.accent), 2))
            painter.setBrush(QColor(self.colours.accent))
            painter.drawLine(QLineF(x, self.plot.top(), x, self.plot.bottom()))
            painter.drawPolygon(
                QPolygonF([QPointF(x + dx, self.plot.bottom() + dy) for dx, dy in ((0, 0), (-4, 6), (4, 6))])
            )
