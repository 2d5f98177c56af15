"""The board with a row for each order in place of a lane for each machine."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from gui.charts.gantt_axis import paint_axis
from gui.charts.gantt_canvas import Align, Canvas
from gui.charts.gantt_lanes import LanePainter
from gui.charts.gantt_layout import Hit, Window
from gui.charts.gantt_painter import GanttPainter, Picked
from gui.charts.gantt_scene import DrawnLane, Scene
from gui.charts.gantt_trail import paint_trail
from gui.theme import Colours, translucent

_LOWEST_ROW, _HIGHEST_ROW, _GAP = 18.0, 34.0, 3.0


class OrderRows(GanttPainter):
    """The bars are still those of the scene's lanes. Each is drawn in the row of its order, the first due on top."""

    def __init__(self, scene: Scene, window: Window, frame: QRectF, colours: Colours, scroll: float = 0) -> None:
        super().__init__(scene, window, frame, colours, squeeze=True)
        self.standing = standing = scene.lanes[-1].dispatch.standing
        self.plot.setLeft(frame.left() + 188)
        #: From the top, the orders; and by order, its row.
        self.orders = np.lexsort((standing.timetable.order_end, standing.due))
        self.row_of = np.argsort(self.orders)
        self.pitch = min(max((self.plot.height() - _GAP) // len(self.orders), _LOWEST_ROW), _HIGHEST_ROW)
        self.overflow = max(0.0, self.pitch * len(self.orders) + _GAP - self.plot.height())
        self.scroll = min(max(scroll, 0.0), self.overflow)
        self.bands, self.crew_bands = [self.plot] * len(scene.lanes), []

    @property
    def lanes_on_show(self) -> list[tuple[int, DrawnLane]]:
        return [(index, lane) for index, lane in enumerate(self.scene.lanes) if not lane.reference]

    def tops(self, index: int) -> tuple[np.ndarray, float]:
        return self._top(self.row_of[self.scene.lanes[index].dispatch.orders]), self.pitch - _GAP

    def _top(self, rows: np.ndarray) -> np.ndarray:
        return self.plot.top() + _GAP - self.scroll + self.pitch * rows

    def order_box(self, order: int) -> QRectF:
        top = float(self._top(self.row_of[order])) - _GAP / 2
        return QRectF(self.frame.left(), top, self.plot.right() - self.frame.left(), self.pitch)

    def order_at(self, y: float) -> int | None:
        row = int((y - self.plot.top() - _GAP / 2 + self.scroll) // self.pitch)
        inside = 0 <= row < len(self.orders) and self.plot.top() <= y <= self.plot.bottom()
        return int(self.orders[row]) if inside else None

    def hit_at(self, point: QPointF) -> Hit | None:
        """Anywhere in an order's row, its head included, is the step that lies nearest."""
        if (order := self.order_at(point.y())) is None:
            return None
        problem = self.scene.problem
        bars = filter(None, (self.scene.find(problem.ids[job]) for job in problem.routing.jobs_of[order]))
        boxes = {bar: self.bar(*bar) for bar in bars}
        nearest = min(boxes, key=lambda bar: max(boxes[bar].left() - point.x(), point.x() - boxes[bar].right()))
        return Hit(*nearest, "job", fixed=True)

    def paint(self, painter: QPainter, picked: Picked | None = None, margins: bool = True) -> None:
        canvas, picked, problem = Canvas(painter, self.colours, self.frame), picked or Picked(), self.scene.problem
        first = int(self.scroll // self.pitch)
        on_show = self.orders[first : first + int(self.plot.height() // self.pitch) + 2].tolist()
        selected = problem.routing.order_of[problem.index_of[picked.job]] if picked.job in problem.index_of else None
        painter.save()
        painter.setFont(canvas.font)
        paint_axis(canvas, self)
        if self.legend:
            self.legend.paint(canvas)
        painter.save()
        painter.setClipRect(self.plot.adjusted(self.frame.left() - self.plot.left(), 0, 0, 0))
        self._calendar(canvas, self.scene.scale.shared, self.plot)
        for order in on_show:
            self._head(canvas, order, order == selected)
        painter.setClipRect(self.plot)
        for order in on_show:
            self._span(painter, order)
        for index, _ in self.lanes_on_show:
            bars = LanePainter(canvas, self, index, by_order=True)
            bars.bars()
            bars.labels(np.empty((0, 2)))
            if picked.found is not None:
                bars.single_out(picked.found)
        for order in on_show:
            self._due_mark(painter, order)
        if picked.trail:
            paint_trail(canvas, self, picked.trail)
        self._outline(painter, picked)
        painter.restore()
        self._flags(canvas, self.scene.flags)
        painter.restore()

    def _head(self, canvas: Canvas, order: int, selected: bool) -> None:
        painter, colours, standing, box = canvas.painter, self.colours, self.standing, self.order_box(order)
        if selected:
            painter.fillRect(box, translucent(colours.accent, 0.12))
        painter.setPen(QPen(translucent(colours.grid, 0.6), 1))
        painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))
        line, facts = (
            QRectF(box.left() + 7, box.top(), self.plot.left() - box.left() - 14, box.height()),
            standing.orders[order],
        )
        painter.setFont(canvas.bold)
        painter.setPen(QColor(colours.bad if standing.late[order] else colours.ink))
        painter.drawText(line, Align.AlignVCenter, name := canvas.elided(facts.id, line.width()))
        line.setLeft(line.left() + painter.fontMetrics().horizontalAdvance(name) + 8)
        painter.setFont(canvas.font)
        painter.setPen(QColor(colours.muted))
        painter.drawText(line, Align.AlignVCenter, canvas.elided(facts.customer or facts.name, line.width()))

    def _span(self, painter: QPainter, order: int) -> None:
        timetable, y = self.standing.timetable, self.order_box(order).center().y()
        start = timetable.start[list(self.scene.problem.routing.jobs_of[order])].min()
        left, right = self.pixels(np.array([start, timetable.order_end[order]])).tolist()
        painter.setPen(QPen(translucent(self.colours.muted, 0.6), 1))
        painter.drawLine(QLineF(left, y, right, y))

    def _due_mark(self, painter: QPainter, order: int) -> None:
        if np.isfinite(due := self.standing.due[order]):
            x, y = float(self.pixels(due)), self.order_box(order).center().y()
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(self.colours.ground), 1, Qt.PenStyle.SolidLine))
            painter.setBrush(QColor(self.colours.bad if self.standing.late[order] else self.colours.ink))
            painter.drawPolygon(QPolygonF([QPointF(x + a, y + b) for a, b in ((0, -6), (5, 0), (0, 6), (-5, 0))]))
            painter.restore()
