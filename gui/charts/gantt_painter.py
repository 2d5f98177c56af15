"""Draws a Gantt scene with QPainter, in units of 1/96 inch, so that screen, picture and paper agree."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from gui.charts.gantt_layout import FLAG_ROW, GanttLayout, Window
from gui.charts.gantt_scene import AT_RISK, LATE, MOVED, NORMAL, Lane, Scene
from gui.theme import Colours, sized_font, translucent

Align = Qt.AlignmentFlag
_STRIP = 5.0
_MARK_NAMES = {"lost": "Lost work", "kept": "Work kept", "repair": "Repair"}


class GanttPainter(GanttLayout):
    def __init__(self, scene: Scene, window: Window, frame: QRectF, colours: Colours, legend: bool = True) -> None:
        super().__init__(scene, window, frame, legend)
        self.colours = colours
        self.font, self.bold = sized_font(11), sized_font(11, bold=True)
        self.metrics = QFontMetricsF(self.font)

    def paint(self, painter: QPainter, selected: str = "") -> None:
        painter.save()
        painter.setFont(self.font)
        self._axis(painter)
        if self.legend:
            self._legend(painter)
        for band, lane in zip(self.bands, self.scene.lanes, strict=True) if len(self.bands) > 1 else ():
            self._upright(painter, QRectF(self.frame.left(), band.top() - 8, 18, band.height() + 16), lane.title)
        painter.setClipRect(self.plot.adjusted(0, -FLAG_ROW, 0, 0), Qt.ClipOperation.IntersectClip)
        if len(self.bands) > 1:
            self._links(painter)
        for index, lane in enumerate(self.scene.lanes):
            self._bars(painter, index, lane)
        self._calendar(painter)
        for index, lane in enumerate(self.scene.lanes):
            self._labels(painter, index, lane)
            self._marks(painter, index, lane)
            if selected in (ids := lane.dispatch.timetable.ids):
                painter.setPen(QPen(QColor(self.colours.ink), 2.5, j=Qt.PenJoinStyle.MiterJoin))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.bar(index, ids.index(selected)))
        self._flags(painter)
        painter.restore()

    def _fills(self) -> dict[int, str]:
        colours = self.colours
        return {NORMAL: colours.job, MOVED: colours.moved, AT_RISK: colours.at_risk, LATE: colours.late}

    def _visible(self, index: int) -> np.ndarray:
        left, right = self.edges[index]
        return (right >= self.plot.left()) & (left <= self.plot.right())

    def _after_setup(self, index: int, lane: Lane) -> np.ndarray:
        return np.clip(self.pixels(lane.start + lane.dispatch.setup * lane.stretch, ending=True), *self.edges[index])

    def _bars(self, painter: QPainter, index: int, lane: Lane) -> None:
        """Batched by colour: a brush for each bar would be several times slower."""
        band, (left, right), visible = self.bands[index], self.edges[index], self._visible(index)
        dispatch, timetable = lane.dispatch, lane.dispatch.timetable
        wide = visible & (right - left >= 3)

        def fill(
            rows: np.ndarray, colour: QColor | str, x0: np.ndarray, x1: np.ndarray, top: float, height: float
        ) -> None:
            painter.setBrush(QBrush(QColor(colour)))
            rows = rows & (x1 > x0)
            painter.drawRects(
                [QRectF(a, top, b - a, height) for a, b in zip(x0[rows].tolist(), x1[rows].tolist(), strict=True)]
            )

        painter.setPen(Qt.PenStyle.NoPen)
        for tone, colour in self._fills().items():
            fill(visible & (lane.tone == tone), colour, left, np.maximum(right, left + 0.5), band.top(), band.height())
        fill(
            wide & (dispatch.setup > 0),
            self.colours.setup,
            left,
            self._after_setup(index, lane),
            band.top(),
            band.height(),
        )
        wear = timetable.wear
        worn = np.maximum(left, self.pixels(lane.end - wear * lane.stretch))
        fill(
            wide & (wear > 0) & (right - worn > 0.3),
            translucent(self.colours.ink, 0.22),
            worn,
            right,
            band.top(),
            band.height(),
        )
        used = timetable.resource / np.maximum(timetable.jobs["max_resource"], 1e-300)
        sped = visible & (dispatch.saved > 1e-9)
        fill(sped, self.colours.sped_up, left, left + (right - left) * used.clip(0, 1), band.bottom() - _STRIP, _STRIP)
        late = visible & (dispatch.lateness > 0) & (lane.tone == LATE)
        fill(late, self.colours.bad, left, np.maximum(right, left + 1), band.top(), _STRIP)
        painter.setPen(QPen(QColor(self.colours.ground), 1))
        edges = np.unique(np.concatenate([left[wide], right[wide]]))
        painter.drawLines([QLineF(x, band.top(), x, band.bottom()) for x in edges.tolist()])

    def _links(self, painter: QPainter) -> None:
        """From each changed job to where it was."""
        moved = self.scene.lanes[-1].dispatch.changes
        if moved is None:
            return
        rows = np.flatnonzero(moved.changed & (moved.old_row >= 0) & (self.edges[1][1] - self.edges[1][0] > 4))
        above, below = np.mean(self.edges[0], axis=0)[moved.old_row[rows]], np.mean(self.edges[1], axis=0)[rows]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(translucent(self.colours.muted, 0.6), 1))
        top, bottom = self.bands[0].bottom(), self.bands[1].top()
        painter.drawLines([QLineF(a, top, b, bottom) for a, b in zip(above.tolist(), below.tolist(), strict=True)])
        painter.restore()

    def _pauses(self) -> np.ndarray:
        edges = self.to_pixels(np.array([pause[:2] for pause in self.scene.scale.pauses]).reshape(-1, 2))
        return edges[(edges[:, 1] >= self.plot.left()) & (edges[:, 0] <= self.plot.right())]

    def _calendar(self, painter: QPainter) -> None:
        plot, scale = self.plot, self.scene.scale
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(self.colours.shade, 0.85))
        painter.drawRects([QRectF(a, plot.top(), b - a, plot.height()) for a, b in self._pauses().tolist()])
        for band in scale.stops:
            left, right = self.to_pixels(np.array(band[:2])).tolist()
            self._block(painter, QRectF(left, plot.top(), right - left, plot.height()), self.colours.setup, band.name)
        for band in scale.overtime:
            left, right = self.to_pixels(np.array(band[:2])).tolist()
            painter.fillRect(QRectF(left, plot.bottom() - 4, right - left, 4), QColor(self.colours.warning))

    def _labels(self, painter: QPainter, index: int, lane: Lane) -> None:
        left, right = (np.clip(edge, self.plot.left(), self.plot.right()) for edge in self.edges[index])
        after_setup = self._after_setup(index, lane)
        left = np.where(right - after_setup >= 11, np.maximum(left, after_setup), left)
        band, pauses = self.bands[index].adjusted(0, 0, 0, -_STRIP), self._pauses()
        painter.setPen(QColor(self.colours.ink))
        for row in np.flatnonzero(right - left >= 11).tolist():
            inside = pauses[(pauses[:, 1] > left[row]) & (pauses[:, 0] < right[row])].ravel()
            pieces = np.clip([left[row], *inside, right[row]], left[row], right[row]).reshape(-1, 2)
            start, end = pieces[np.argmax(pieces[:, 1] - pieces[:, 0])].tolist()
            box, job = QRectF(start, band.top(), end - start, band.height()), lane.dispatch.job(row)
            text = job.id
            if job.position:
                painter.drawText(QPointF(start + 1, band.top() + 9), "◆")
            if self.metrics.horizontalAdvance(text) + 6 > box.width():
                self._upright(painter, box, text)
            elif job.name and box.width() > 56 and box.height() > 30:
                name = self.metrics.elidedText(job.name, Qt.TextElideMode.ElideRight, box.width() - 6)
                painter.drawText(box, Align.AlignCenter, f"{text}\n{name}")
            else:
                painter.drawText(box, Align.AlignCenter, text)

    def _upright(self, painter: QPainter, box: QRectF, text: str) -> None:
        if box.width() < 10:
            return
        painter.save()
        painter.translate(box.center())
        painter.rotate(-90)
        text = self.metrics.elidedText(text, Qt.TextElideMode.ElideLeft, box.height())
        painter.drawText(QRectF(-box.height() / 2 - 2, -10, box.height() + 4, 20), Align.AlignCenter, text)
        painter.restore()

    def _block(self, painter: QPainter, box: QRectF, colour: str, text: str, hatched: bool = True) -> None:
        """Hatching is drawn in lines: a pattern brush would turn to dust at a printer's resolution."""
        if (box := box.intersected(self.frame)).isEmpty():
            return
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(box, QColor(self.colours.ground if hatched else colour))
        if hatched:
            painter.setPen(QPen(QColor(colour), 1))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box.adjusted(0.5, 0.5, -0.5, -0.5))
            painter.setPen(QPen(translucent(colour, 0.5), 1))
            for x in np.arange(box.left() - box.height() + 1, box.right(), 6).tolist():
                low, high = max(x, box.left()), min(x + box.height(), box.right())
                painter.drawLine(QLineF(low, box.bottom() - (low - x), high, box.bottom() - (high - x)))
        painter.setPen(QColor(self.colours.ink if hatched else self.colours.ground))
        if max(map(self.metrics.horizontalAdvance, text.split()), default=0) + 4 <= box.width():
            painter.drawText(box, Align.AlignCenter.value | Qt.TextFlag.TextWordWrap.value, text)
        elif self.metrics.horizontalAdvance(text) <= box.height():
            self._upright(painter, box, text)
        painter.restore()

    def _mark_style(self, kind: str) -> tuple[str, bool]:
        return {"lost": (self.colours.bad, True), "kept": (self.colours.accent, True)}.get(
            kind, (self.colours.ink, False)
        )

    def _marks(self, painter: QPainter, index: int, lane: Lane) -> None:
        band = self.bands[index]
        for mark in lane.marks:
            left, right = float(self.pixels(mark.start)), float(self.pixels(mark.end, ending=True))
            if right > left:
                colour, hatched = self._mark_style(mark.kind)
                box = QRectF(left, band.top(), max(1.0, right - left), band.height())
                self._block(painter, box, colour, _MARK_NAMES[mark.kind], hatched)

    def _flags(self, painter: QPainter) -> None:
        painter.setFont(self.bold)
        colours = {"matched": self.colours.good, "now": self.colours.accent}
        taken = self.plot.left()
        for flag in self.scene.flags:
            x = float(self.pixels(flag.time, ending=flag.kind.endswith("matched")))
            if not self.plot.left() <= x <= self.plot.right():
                continue
            colour = QColor(colours.get(flag.kind, self.colours.bad))
            painter.setPen(QPen(colour, 1.5, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, self.plot.top() - 2, x, self.plot.bottom()))
            width = QFontMetricsF(self.bold).horizontalAdvance(flag.text) + 8
            left = max(
                taken, min(x - (width if flag.kind == "breakdown" else width / 2) + 4, self.plot.right() - width)
            )
            painter.drawText(
                QRectF(left, self.plot.top() - FLAG_ROW, width, FLAG_ROW - 2), Align.AlignCenter, flag.text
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

    def _axis(self, painter: QPainter) -> None:
        plot, scale = self.plot, self.scene.scale
        ticks = list(scale.ticks(*self.window, plot.width() / 80))
        xs = self.to_pixels(np.array([tick.x for tick in ticks])).tolist()
        free = {True: -np.inf, False: -np.inf}
        for index, (tick, x) in enumerate(zip(ticks, xs, strict=True)):
            text = tick.text + (f" {scale.formats.symbol}" if not scale.clock and index == len(ticks) - 1 else "")
            width = self.metrics.horizontalAdvance(text)
            left = (
                max(x, plot.left()) + 3
                if tick.major
                else min(max(x - width / 2, self.frame.left()), plot.right() - width)
            )
            following = xs[index + 1] if index + 1 < len(ticks) and ticks[index + 1].major else plot.right()
            cut_off = tick.major and ((x < plot.left() and left + width + 8 > following) or left + width > plot.right())
            if left < free[tick.major] or x > plot.right() or cut_off or (x < plot.left() and not tick.major):
                continue
            free[tick.major] = left + width + 8
            painter.setPen(QPen(QColor(self.colours.grid), 1))
            if x >= plot.left():
                painter.drawLine(QLineF(x, plot.top(), x, plot.bottom() + 3))
            painter.setPen(QColor(self.colours.ink if tick.major else self.colours.muted))
            painter.drawText(QPointF(left, plot.bottom() + (28 if tick.major else 14)), text)
        painter.setPen(QPen(QColor(self.colours.grid), 1))
        painter.drawLine(QLineF(plot.bottomLeft(), plot.bottomRight()))

    def _legend_entries(self) -> Iterator[tuple[str, QColor | str, bool]]:
        """Only what the scene holds."""
        lanes, colours, scale = self.scene.lanes, self.colours, self.scene.scale
        risky = any(lane.dispatch.on_time for lane in lanes)
        names = {
            NORMAL: "Job",
            MOVED: "Changed",
            AT_RISK: "Under 90% on time",
            LATE: "Late, or likely to be" if risky else "Late",
        }
        for tone, colour in self._fills().items():
            if any((lane.tone == tone).any() for lane in lanes):
                yield names[tone], colour, False
        shown = {
            ("Sped up", colours.sped_up): any(lane.dispatch.saved.any() for lane in lanes),
            ("Setup", colours.setup): any(lane.dispatch.setup.any() for lane in lanes),
            ("Wear", colours.worn): lanes[-1].dispatch.timetable.shop.wear_rate > 0,
            ("No work", colours.shade): bool(scale.pauses),
            ("Overtime", colours.warning): bool(scale.overtime),
        }
        yield from ((*entry, False) for entry, present in shown.items() if present)
        for kind in sorted({mark.kind for lane in lanes for mark in lane.marks}):
            yield _MARK_NAMES[kind], *self._mark_style(kind)

    def _legend(self, painter: QPainter) -> None:
        x, y = self.plot.left(), self.frame.bottom() - 14
        for name, colour, hatched in self._legend_entries():
            self._block(painter, QRectF(x, y, 9.9, 10), QColor(colour).name(), "", hatched)
            painter.setPen(QColor(self.colours.muted))
            painter.drawText(QPointF(x + 13, y + 9), name)
            x += 22 + self.metrics.horizontalAdvance(name)
