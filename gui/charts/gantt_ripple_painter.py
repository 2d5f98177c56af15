"""Draws a delay on its way down the routings, and the point at which each machine matches up."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF, QRadialGradient

from gui.charts.gantt_canvas import Canvas
from gui.charts.gantt_layout import NARROWEST_BAR, GanttLayout
from gui.charts.gantt_scene import MatchUp, Pulse
from gui.theme import translucent

#: It is golden in both themes, since any redder colour would read as late.
_GLOW = "#ffb400"
#: The strengths that a glow is drawn in, so that bars can be filled in batches.
_GLOW_LEVELS = 4
#: A thread that has faded to this strength loses its light edge.
_FADED = 0.45


def paint_ripple(canvas: Canvas, layout: GanttLayout) -> None:
    scene, painter = layout.scene, canvas.painter
    for index, lane in layout.lanes_on_show:
        if lane.glow is not None:
            _glow(canvas, layout, index, lane.glow)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for pulse in scene.pulses:
        _pulse(canvas, layout, pulse)
    for match_up in scene.match_ups:
        if match_up.share > 0 and (own := scene.lane_index(match_up.machine)) is not None:
            _badge(canvas, layout, layout.bands[own], match_up)
    painter.restore()


def _glow(canvas: Canvas, layout: GanttLayout, index: int, glow: np.ndarray) -> None:
    (left, right), (top, height) = layout.edges(index), layout.tops(index)
    levels, right = np.round(glow * _GLOW_LEVELS), np.maximum(right, left + NARROWEST_BAR)
    in_view = (right >= layout.plot.left()) & (left <= layout.plot.right())
    for level in np.unique(levels[in_view & (levels > 0)]).tolist():
        rows = (levels == level) & in_view
        halo, core = (translucent(_GLOW, most * level / _GLOW_LEVELS) for most in (0.3, 0.5))
        canvas.fill(halo, left[rows], right[rows], top[rows] - 2, height + 4)
        canvas.fill(core, left[rows], np.maximum(right[rows] - 1, left[rows] + 1), top[rows], height)


def _pulse(canvas: Canvas, layout: GanttLayout, pulse: Pulse) -> None:
    """A spark that runs from the end of one job to the start of the next, and leaves a thread behind."""
    source, target = (layout.scene.lane_index(machine) for machine, _ in (pulse.source, pulse.target))
    if source is None or target is None:
        return
    was, to = layout.bar(source, pulse.source[1]), layout.bar(target, pulse.target[1])
    first, last = QPointF(was.right(), was.center().y()), QPointF(to.left(), to.center().y())
    bend = QPointF(max(14.0, 0.5 * abs(last.x() - first.x())), 0)
    corners, points = [first, first + bend, last - bend, last], list[QPointF]()
    for _ in range(3):  # by De Casteljau, the first part of a Bézier curve is one too
        corners = [one + (other - one) * pulse.share for one, other in pairwise(corners)]
        points.append(corners[0])
    thread, painter, colour = QPainterPath(first), canvas.painter, canvas.colours.ripple
    thread.cubicTo(*points)
    if pulse.strength > _FADED:
        painter.strokePath(thread, QPen(translucent(canvas.colours.ground, 0.6 * pulse.strength), 3.5))
    painter.strokePath(thread, QPen(translucent(colour, pulse.strength), 1.5))
    painter.setPen(Qt.PenStyle.NoPen)
    if pulse.share < 1:
        halo = QRadialGradient(points[-1], 9)
        halo.setColorAt(0, translucent(colour, 0.7))
        halo.setColorAt(1, translucent(colour, 0))
        painter.setBrush(halo)
        painter.drawEllipse(points[-1], 9, 9)
    painter.setBrush(translucent(colour, pulse.strength))
    painter.drawEllipse(points[-1], 2.6, 2.6)


def _badge(canvas: Canvas, layout: GanttLayout, band: QRectF, match_up: MatchUp) -> None:
    """A tick where the plan holds again, or an arrow where the machine's work ends behind it. A ring announces it."""
    painter, colours, share = canvas.painter, canvas.colours, match_up.share
    colour, size, x = (
        colours.bad if match_up.behind else colours.good,
        min(7.5, band.height() / 2),
        layout.pixels(match_up.time),
    )
    if not layout.plot.left() <= x <= layout.plot.right():
        return
    centre = QPointF(min(float(x) + size, layout.plot.right() - size), band.center().y())
    if share < 1:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(translucent(colour, 1 - share), 2))
        painter.drawEllipse(centre, size * (1 + 2 * share), size * (1 + 2 * share))
    size *= min(1.0, 2.5 * share)
    painter.setPen(QPen(QColor(colours.ground), 1))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(centre, size, size)
    corners = (
        ((-0.15, -0.42), (0.28, 0), (-0.15, 0.42)) if match_up.behind else ((-0.45, 0), (-0.12, 0.35), (0.45, -0.35))
    )
    sign = QPainterPath()
    sign.addPolygon(QPolygonF([centre + QPointF(dx * size, dy * size) for dx, dy in corners]))
    painter.strokePath(
        sign, QPen(QColor(colours.ground), size / 4, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    )
