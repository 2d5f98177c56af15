"""The Gantt widget: zoom, pan, tooltips, selection and dragging."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from gui.charts.gantt_layout import Window, whole_window
from gui.charts.gantt_painter import GanttPainter
from gui.charts.gantt_scene import Scene
from gui.state.formats import plain
from gui.theme import Colours, colours

_DRAG_PIXELS = 6


class Gantt(QWidget):
    selected = Signal(str)
    activated = Signal(str)
    dragged = Signal(str, int, object)  # a job, its new place, and a token that is the same for the whole drag
    time_clicked = Signal(float)
    scrubbed = Signal(float)
    menu_wanted = Signal(QPoint, str, float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.scene: Scene | None = None
        self.selection = self.placeholder = ""
        self.playhead: float | None = None
        self.editable = False  # the last lane's jobs can be dragged
        self.picking_time = False  # a click reports its time, not its job
        self._zoomed: Window | None = None
        self._press: tuple[QPointF, GanttPainter, tuple[int, int] | None] | None = None
        self._moving = False
        self.setMinimumHeight(150)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Gantt chart")

    def show_scene(self, scene: Scene | None) -> None:
        self.scene = scene
        self.update()

    def select(self, job: str) -> None:
        self.selection = job
        if self.scene and self._zoomed and not self._press:
            lane = self.scene.lanes[-1]
            if job in (ids := lane.dispatch.timetable.ids):
                self.reveal(float(lane.start[ids.index(job)]))
        self.update()

    @property
    def view(self) -> Window:
        assert self.scene
        whole = whole_window(self.scene)
        if not self._zoomed:
            return whole
        width = min(self._zoomed.right - self._zoomed.left, whole.right - whole.left)
        left = min(max(self._zoomed.left, whole.left), whole.right - width)
        return Window(left, left + width)

    def show_all(self) -> None:
        self._zoomed = None
        self.update()

    def show_times(self, first: float, last: float) -> None:
        if self.scene and last > first:
            self._set_view(float(self.scene.scale.x(first)), float(self.scene.scale.x(last, ending=True)))

    def reveal(self, time: float) -> None:
        if self.scene:
            (left, right), x = self.view, float(self.scene.scale.x(time))
            if not left <= x <= right - 0.03 * (right - left):
                self._set_view(x - 0.1 * (right - left), x + 0.9 * (right - left))

    def zoom(self, factor: float, around: float | None = None) -> None:
        if self.scene:
            left, right = self.view
            x = (left + right) / 2 if around is None else around
            self._set_view(x - (x - left) / factor, x + (right - x) / factor)

    def _set_view(self, left: float, right: float) -> None:
        assert self.scene
        whole = whole_window(self.scene)
        if right - left > 1e-9 * max(1.0, abs(right)):
            self._zoomed = Window(left, right) if right - left < whole.right - whole.left else None
            self.update()

    def layout_now(self, palette: Colours | None = None) -> GanttPainter:
        assert self.scene
        return GanttPainter(self.scene, self.view, QRectF(self.rect()).adjusted(4, 2, -4, -2), palette or colours())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().ground))
            if not self.scene:
                painter.setPen(QColor(colours().muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.placeholder)
                return
            drawing = self.layout_now()
            drawing.paint(painter, self.selection)
            if self.playhead is not None:
                drawing.paint_playhead(painter, self.playhead)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self.scene:
            hit = self.layout_now().bar_at(QPointF(event.pos()))
            lines = self.scene.lanes[hit[0]].dispatch.describe(hit[1]) if hit else []
            text = f"<nobr><b>{plain(lines[0])}</b><br>{plain(chr(10).join(lines[1:]))}</nobr>" if lines else ""
            QToolTip.showText(event.globalPos(), text, self)
            return True
        return super().event(event)

    def _job(self, drawing: GanttPainter, hit: tuple[int, int] | None) -> str:
        return drawing.scene.lanes[hit[0]].dispatch.timetable.ids[hit[1]] if hit else ""

    def _time(self, drawing: GanttPainter, point: QPointF) -> float:
        return drawing.scene.scale.time(drawing.x_at(point.x()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.scene or event.button() == Qt.MouseButton.RightButton:
            return
        drawing, point = self.layout_now(), event.position()
        if self.picking_time:
            self.time_clicked.emit(self._time(drawing, point))
            return
        hit = drawing.bar_at(point) if event.button() == Qt.MouseButton.LeftButton else None
        self._press, self._moving = (point, drawing, hit), False
        if point.y() > drawing.plot.bottom():
            self.scrubbed.emit(self._time(drawing, point))
        elif hit:
            self.selected.emit(self._job(drawing, hit))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._press:
            return
        # All is measured on the chart as it was at the press, so that bars do not flee the pointer.
        (origin, drawing, hit), point = self._press, event.position()
        self._moving |= abs(point.x() - origin.x()) > _DRAG_PIXELS
        if origin.y() > drawing.plot.bottom():
            self.scrubbed.emit(self._time(drawing, point))
        elif self._moving and hit and self.editable and hit[0] == len(drawing.bands) - 1:
            self.setCursor(Qt.CursorShape.SizeHorCursor)
            middles = np.delete(np.mean(drawing.edges[-1], axis=0), hit[1])
            self.dragged.emit(self._job(drawing, hit), int(np.searchsorted(middles, point.x())), drawing)
        elif self._moving:
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            shift = drawing.x_at(origin.x()) - drawing.x_at(point.x())
            self._set_view(drawing.window.left + shift, drawing.window.right + shift)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._press = None
        if not self.picking_time:
            self.unsetCursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.scene:
            drawing = self.layout_now()
            if job := self._job(drawing, drawing.bar_at(event.position())):
                self.activated.emit(job)
            else:
                self.show_all()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.scene:
            drawing, point = self.layout_now(), QPointF(event.pos())
            by_key = event.reason() == QContextMenuEvent.Reason.Keyboard
            job = self.selection if by_key else self._job(drawing, drawing.bar_at(point))
            self.menu_wanted.emit(event.globalPos(), job, self._time(drawing, point))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self.scene:
            return
        delta = event.angleDelta()
        if delta.x() or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            left, right = self.view
            shift = -(delta.x() or delta.y()) / 1200 * (right - left)
            self._set_view(left + shift, right + shift)
        else:
            self.zoom(1.25 ** (delta.y() / 120), self.layout_now().x_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        ids = self.scene.lanes[-1].dispatch.timetable.ids if self.scene else ()
        if key in (Qt.Key.Key_Left, Qt.Key.Key_Right) and ids:
            row = ids.index(self.selection) + (1 if key == Qt.Key.Key_Right else -1) if self.selection in ids else 0
            self.selected.emit(ids[min(max(row, 0), len(ids) - 1)])
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.zoom(1 / 1.5 if key == Qt.Key.Key_Minus else 1.5)
            self.select(self.selection)
        elif key == Qt.Key.Key_Home:
            self.show_all()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.selection:
            self.activated.emit(self.selection)
        else:
            super().keyPressEvent(event)
