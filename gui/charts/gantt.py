"""The Gantt widget: zoom, pan, scrolling, tooltips, selection and dragging."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QScrollBar, QToolTip, QWidget

from gui.charts.gantt_drag import Drag
from gui.charts.gantt_heads import describe_crew, describe_machine
from gui.charts.gantt_keys import across, along_orders, neighbour
from gui.charts.gantt_layout import LOWEST_LANE, Hit, Window, dense_height, whole_window
from gui.charts.gantt_order_rows import OrderRows
from gui.charts.gantt_painter import GanttPainter, Picked
from gui.charts.gantt_scene import Scene
from gui.charts.gantt_trail import Trail, trail_of
from gui.formats import tip
from gui.tables.dispatch import Part
from gui.theme import Colours, colours

Key, Cursor = Qt.Key, Qt.CursorShape
_DRAG_PIXELS = 6
#: In an animation, the words around the lanes are drawn in two of so many frames.
_FRAMES_FOR_THE_MARGINS = 12
#: The least height for one machine, and the most that more machines claim.
_LOWEST, _ROOMY = 150, 220
#: The height of a lane at which a shop is comfortable to read, and that of flags, axis and legend.
_COMFORTABLE, _TRIMMINGS = 22, 78
#: Up to so many machines get the room for a second lane each, as a breakdown gives them.
_FEW, _WITH_A_REFERENCE = 4, 52
#: With one of these flags the chart tells of a breakdown or a promise, and no selected order may dim it.
_STORIES = ("breakdown", "promise")


class Spot(NamedTuple):
    """A point of the chart, and what is there."""

    machine: int
    time: float
    job: str = ""
    part: Part = "job"


class Gantt(QWidget):
    selected = Signal(str, str)  # a job, and the part of it
    machine_selected = Signal(int)
    activated = Signal()  # what is selected
    removal_wanted = Signal()  # of the selected buffer or service
    dragged = Signal(object, object)  # a Drop or a Resize, and a token that is the same for the whole drag
    time_clicked = Signal(float, int)  # a time, and the machine
    scrubbed = Signal(float)
    resized = Signal()
    menu_wanted = Signal(QPoint, object)  # and a Spot

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.scene: Scene | None = None
        self.placeholder, self.picked = "", Picked()
        self.playhead: float | None = None
        self.editable = False  # what has not started can be dragged
        self.picking_time = False  # a click reports its time, not its job
        self.by_order = False  # a row for each order, in place of the machines' lanes
        self._trail: tuple[Scene | None, str, Trail | None] = None, "", None
        self.scroller = QScrollBar(self)
        self.scroller.setSingleStep(round(LOWEST_LANE / 2))
        self.scroller.setMaximum(0)
        self.scroller.setAccessibleName("Machines")
        self.scroller.hide()
        self.scroller.valueChanged.connect(lambda: self.update())
        self._layout: tuple[object, GanttPainter] | None = None
        self._room: tuple[Scene | None, QRectF, float] = None, QRectF(), 0.0
        self._latest: Scene | None = None
        self._frames = 0  # of an animation, so far
        self._zoomed: Window | None = None
        self._press: tuple[QPointF, GanttPainter] | None = None
        self._drag: Drag | None = None
        self._moving, self._pointer = False, QPointF()
        self._edge_scroll = QTimer(self, interval=40)
        self._edge_scroll.timeout.connect(self._scroll_at_the_edge)
        self.setMinimumHeight(_LOWEST)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Board")

    def show_scene(self, scene: Scene | None) -> None:
        self.scene = self._latest = scene
        plot = self._layout and self._layout[1].plot
        if self._press and scene and len(scene.scale.own) == len((pressed := self._press[1].scene).scale.own):
            # A reference that came or went during a drag would shift the lanes under the pointer.
            new = {(lane.machine, lane.reference): lane for lane in scene.lanes}
            if all(each in new or each[1] for each in ((lane.machine, lane.reference) for lane in pressed.lanes)):
                lanes = (
                    replace(new.get((each.machine, each.reference), each), depth=each.depth) for each in pressed.lanes
                )
                self.scene = replace(scene, lanes=tuple(lanes))
        self.setMinimumHeight(min(_LOWEST + 43 * (len(scene.scale.own) - 1), _ROOMY) if scene else _LOWEST)
        self._fit_scroller()
        self._frames = self._frames + 1 if scene and any(lane.frame for lane in scene.lanes) else 0
        if self._frames % _FRAMES_FOR_THE_MARGINS > 1 and plot and plot == self.layout_now().plot:
            self.update(plot.toAlignedRect())
        else:
            self.update()

    @property
    def selection(self) -> str:
        return self.picked.job

    def select(self, job: str, part: Part = "job") -> None:
        self.picked = self.picked._replace(job=job, part=part)
        if self.scene and not self._press and (found := self.scene.find(job)):
            lane = self.scene.lanes[found[0]]
            if self.trail and self.trail.steps:  # as many of its order's lanes as fit, and its own for certain
                for pick in (max, min):
                    self.reveal_machine(self.scene.lanes[pick(step.bar[0] for step in self.trail.steps)].machine)
            self.reveal_machine(lane.machine)
            if self._zoomed:
                self._reveal_span(*(self.trail.span if self.trail else [float(lane.times.start[found[1]])] * 2))
            if isinstance(layout := self.layout_now(), OrderRows):
                self._scroll_to(layout, layout.order_box(int(lane.dispatch.orders[found[1]])))
        self.update()

    @property
    def trail(self) -> Trail | None:
        """Of the selected job's order."""
        scene, job = self.scene, self.picked.job
        if not scene or any(flag.kind in _STORIES for flag in scene.flags):
            return None
        if self._trail[:2] != (scene, job):
            self._trail = scene, job, trail_of(scene, job)
        return self._trail[2]

    @property
    def wanted_height(self) -> int:
        """At which all its lanes are in sight."""
        if not self.scene:
            return _LOWEST
        few = min(len(self.scene.scale.own), _FEW) * _WITH_A_REFERENCE
        return round(max(few, dense_height(self.scene, _COMFORTABLE))) + _TRIMMINGS

    def show_orders(self, by_order: bool) -> None:
        self.by_order = by_order
        self.scroller.setValue(0)
        self._fit_scroller()
        self.select(self.picked.job, self.picked.part)

    def show_days(self, first: float, days: int) -> None:
        """From a time on the clock, so many days on which the shop works."""
        if self.scene:
            self.show_window(*self.scene.scale.working_days(first, days))

    def _reveal_span(self, first: float, last: float) -> None:
        """With as little of a change to the view as that needs."""
        assert self.scene
        (left, right), (begins, ends) = self.view, self.scene.scale.x([first, last]).tolist()
        if begins == ends:
            self.reveal(first)
        elif begins < left or ends > right:
            width = max(right - left, 1.1 * (ends - begins))
            left = min(max(left, ends - 0.96 * width), begins - 0.04 * width)
            self.show_window(left, left + width)

    def select_machine(self, machine: int) -> None:
        self.picked = self.picked._replace(machine=machine)
        if not self._press:
            self.reveal_machine(machine)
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

    def show_window(self, left: float, right: float) -> None:
        if self.scene and right - left > 1e-9 * max(1.0, abs(right)):
            whole = whole_window(self.scene)
            self._zoomed = Window(left, right) if right - left < whole.right - whole.left else None
            self.update()

    def reveal(self, time: float) -> None:
        if self.scene:
            (left, right), x = self.view, float(self.scene.scale.x(time))
            if not left <= x <= right - 0.03 * (right - left):
                self.show_window(x - 0.1 * (right - left), x + 0.9 * (right - left))

    def reveal_machine(self, machine: int) -> None:
        if self.scene and self.scroller.maximum() and self.scene.lane_index(machine) is not None and not self.by_order:
            self._scroll_to(layout := self.layout_now(), layout.machine_box(machine))

    def _scroll_to(self, layout: GanttPainter, box: QRectF) -> None:
        shift = min(box.top() - layout.plot.top(), max(0.0, box.bottom() - layout.plot.bottom()))
        self.scroller.setValue(round(layout.scroll + shift))

    def zoom(self, factor: float, around: float | None = None) -> None:
        if self.scene:
            left, right = self.view
            x = (left + right) / 2 if around is None else around
            self.show_window(x - (x - left) / factor, x + (right - x) / factor)

    def layout_now(self) -> GanttPainter:
        beside = 0 if self.scroller.isHidden() else self.scroller.width()
        given = QRectF(self.rect()).adjusted(4, 2, -4 - beside, -2), colours(), self.scroller.value()
        key = self.scene, self.view, self.by_order, given
        if not self._layout or self._layout[0] != key:
            self._layout = key, self.drawing(*given)
        return self._layout[1]

    def drawing(self, frame: QRectF, palette: Colours, scroll: float = 0) -> GanttPainter:
        """As it is zoomed on screen."""
        assert self.scene
        if self.by_order:
            return OrderRows(self.scene, self.view, frame, palette, scroll)
        return GanttPainter(self.scene, self.view, frame, palette, scroll=scroll, squeeze=True)

    def room_for(self, scene: Scene) -> float:
        """The height that a scene's lanes would have."""
        frame = QRectF(self.rect()).adjusted(4, 2, -4, -2)
        if self._room[:2] != (scene, frame):
            self._room = scene, frame, GanttPainter(scene, whole_window(scene), frame, colours()).plot.height()
        return self._room[2]

    def _fit_scroller(self) -> None:
        layout = self.layout_now() if self.scene else None
        self.scroller.setMaximum(int(np.ceil(layout.overflow)) if layout else 0)
        self.scroller.setVisible(self.scroller.maximum() > 0)
        if layout:
            plot, width = layout.plot.toRect(), self.scroller.sizeHint().width()
            self.scroller.setGeometry(self.width() - width - 2, plot.top(), width, plot.height())
            self.scroller.setPageStep(plot.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroller()
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().ground))
            if not self.scene:
                painter.setPen(QColor(colours().muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.placeholder)
                return
            drawing = self.layout_now()
            margins = not drawing.plot.toAlignedRect().contains(event.rect())
            drawing.paint(painter, self.picked._replace(trail=self.trail), margins)
            if self._drag and self._moving:
                drawing.paint_refusals(painter, self._drag.refusals)
            if self.playhead is not None:
                drawing.paint_playhead(painter, self.playhead)

    def tip_at(self, point: QPointF) -> str:
        assert self.scene
        layout, lines = self.layout_now(), []
        if hit := layout.hit_at(point):
            lines = self.scene.lanes[hit.lane].dispatch.describe(hit.row, hit.part)
            if hit.part != "job" and self._can_drag(hit):
                lines.append("Drag it to move it" + (", or its end to resize it." if hit.part == "buffer" else "."))
        elif point.x() < layout.plot.left() and point.y() < layout.plot.bottom() and not self.by_order:
            lines = describe_machine(self.scene, self.scene.lanes[layout.lane_near(point.y())])
            for crew, band in layout.crew_bands:
                lines = describe_crew(self.scene, crew) if band.top() <= point.y() <= band.bottom() else lines
        return tip("\n".join(lines[1:]), lines[0]) if lines else ""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self.scene:
            QToolTip.showText(event.globalPos(), self.tip_at(QPointF(event.pos())), self)
            return True
        return super().event(event)

    def _spot(self, point: QPointF) -> Spot:
        layout = self.layout_now()
        hit = layout.hit_at(point)
        lane = layout.scene.lanes[hit.lane if hit else layout.lane_near(point.y())]
        spot = Spot(lane.machine, layout.time_at(max(point.x(), layout.plot.left())))
        return spot._replace(job=lane.ids[hit.row], part="job" if lane.reference else hit.part) if hit else spot

    def _can_drag(self, hit: Hit) -> bool:
        assert self.scene
        lane = self.scene.lanes[hit.lane]
        movable = self.editable and not (lane.reference or hit.fixed)
        return movable and (hit.part == "job" or hit.row >= lane.dispatch.lane.started)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.scene or event.button() == Qt.MouseButton.RightButton:
            return
        layout, point = self.layout_now(), event.position()
        spot = self._spot(point)
        if self.picking_time:
            self.time_clicked.emit(spot.time, spot.machine)
            return
        self._press, self._drag, self._moving = (point, layout), None, False
        if point.y() > layout.plot.bottom():
            self.scrubbed.emit(layout.time_at(point.x()))
        elif event.button() == Qt.MouseButton.LeftButton and (hit := layout.hit_at(point)):
            self._drag = Drag(layout, hit, point) if self._can_drag(hit) else None
            self.selected.emit(spot.job, spot.part)
        elif event.button() == Qt.MouseButton.LeftButton and point.y() >= layout.plot.top() and not self.by_order:
            self.machine_selected.emit(spot.machine)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = point = event.position()
        if not self._press:
            self._show_grip()
            return
        origin, layout = self._press
        resizing = self._drag is not None and self._drag.hit.at_end
        self._moving |= (point - origin).manhattanLength() > (1 if resizing else _DRAG_PIXELS)
        if origin.y() > layout.plot.bottom():
            self.scrubbed.emit(layout.time_at(point.x()))
        elif self._moving and self._drag:
            self._follow_drag()
            if self.scroller.maximum() and not (resizing or self._edge_scroll.isActive()):
                self._edge_scroll.start()
        elif self._moving:
            self.setCursor(Cursor.ClosedHandCursor)
            shift = layout.x_at(origin.x()) - layout.x_at(point.x())
            self.show_window(layout.window.left + shift, layout.window.right + shift)
            self.scroller.setValue(round(layout.scroll + origin.y() - point.y()))

    def _show_grip(self) -> None:
        if self.scene and not self.picking_time:
            hit = (
                self.layout_now().hit_at(self._pointer)
                if any(x.dispatch.lane.buffer.any() for x in self.scene.lanes)
                else None
            )
            self.setCursor(Cursor.SplitHCursor if hit and hit.at_end and self._can_drag(hit) else Cursor.ArrowCursor)

    def _follow_drag(self) -> None:
        assert self._drag
        if wish := self._drag.wish(self._pointer, self.scroller.value()):
            self.setCursor(Cursor.SplitHCursor if self._drag.hit.at_end else Cursor.ClosedHandCursor)
            self.dragged.emit(wish, self._drag)
        else:
            self.setCursor(Cursor.ForbiddenCursor)
            self.dragged.emit(self._drag.back, self._drag)
        self.update()

    def _scroll_at_the_edge(self) -> None:
        if self._drag:
            plot, y, before = self._drag.layout.plot, self._pointer.y(), self.scroller.value()
            self.scroller.setValue(before + round((min(0, y - plot.top()) + max(0, y - plot.bottom())) / 2))
            if self.scroller.value() != before:
                self._follow_drag()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press and not self._moving and self.trail:  # a click beside the bars lets go of the order
            origin, layout = self._press
            if layout.plot.contains(origin) and not layout.hit_at(origin):
                self.selected.emit("", "job")
        self._press = self._drag = None
        self._edge_scroll.stop()
        self.show_scene(self._latest)
        if not self.picking_time:
            self.unsetCursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.scene and self._spot(event.position()).job:
            self.activated.emit()
        else:
            self.show_all()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.scene:
            return
        spot = self._spot(QPointF(event.pos()))
        if event.reason() == QContextMenuEvent.Reason.Keyboard and (found := self.scene.find(self.picked.job)):
            lane = self.scene.lanes[found[0]]
            spot = Spot(lane.machine, float(lane.times.start[found[1]]), self.picked.job, self.picked.part)
        self.menu_wanted.emit(event.globalPos(), spot)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self.scene:
            return
        delta, modifiers = event.angleDelta(), event.modifiers()
        if abs(delta.x()) > abs(delta.y()) or modifiers & Qt.KeyboardModifier.ShiftModifier:
            left, right = self.view
            shift = -(delta.x() or delta.y()) / 1200 * (right - left)
            self.show_window(left + shift, right + shift)
        elif self.scroller.maximum() and not modifiers & Qt.KeyboardModifier.ControlModifier:
            self.scroller.setValue(self.scroller.value() - (event.pixelDelta().y() or round(delta.y() / 3.5)))
        else:
            self.zoom(1.25 ** (delta.y() / 120), self.layout_now().x_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        down, along = (key == Key.Key_Down) - (key == Key.Key_Up), (key == Key.Key_Right) - (key == Key.Key_Left)
        if (down or along) and self.scene and isinstance(rows := self.layout_now(), OrderRows):
            self.selected.emit(along_orders(rows, self.picked.job, down, along), "job")
        elif along and self.scene:
            if beside := neighbour(self.scene, self.picked, along):
                self.selected.emit(*beside)
        elif down and self.scene:
            machine, job = across(self.scene, self.picked, down)
            self.selected.emit(job, "job")
            self.machine_selected.emit(machine)
        elif key in (Key.Key_Plus, Key.Key_Equal, Key.Key_Minus):
            self.zoom(1 / 1.5 if key == Key.Key_Minus else 1.5)
            self.select(self.picked.job, self.picked.part)
        elif key == Key.Key_Home:
            self.show_all()
        elif key in (Key.Key_Return, Key.Key_Enter) and self.picked.job:
            self.activated.emit()
        elif key in (Key.Key_Delete, Key.Key_Backspace) and self.picked.part != "job":
            self.removal_wanted.emit()
        else:
            super().keyPressEvent(event)
