"""The labels of a Gantt's axis, and the grid lines that go with them."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPen

from gui.charts.gantt_canvas import Canvas, width_of
from gui.charts.gantt_layout import GanttLayout, Window
from gui.charts.time_scale import Tick, TimeScale

_GAP = 6.0


class Label(NamedTuple):
    x: float  # of its grid line
    left: float
    right: float
    text: str
    major: bool


@lru_cache(maxsize=4)
def _ticks(scale: TimeScale, window: Window, most: float) -> list[Tick]:
    """They stay the same through a drag or an animation."""
    return list(scale.ticks(*window, most))


def axis_labels(canvas: Canvas, layout: GanttLayout) -> list[Label]:
    """Days first. In a dense layout all are on one line, and the times of day take the room that the days leave."""
    plot, scale = layout.plot, layout.scene.scale
    ticks = _ticks(scale, layout.window, plot.width() / 80)
    placed = list(zip(ticks, layout.to_pixels(np.array([tick.x for tick in ticks])).tolist(), strict=True))
    days = list(_days(canvas, layout, [each for each in placed if each[0].major and each[1] <= plot.right()]))
    labels, free = [], -np.inf
    for tick, x in (each for each in placed if not each[0].major and plot.left() <= each[1] <= plot.right()):
        text = tick.text + (f" {scale.symbol}" if not scale.clock and tick is ticks[-1] else "")
        width = width_of(text)
        left = min(max(x - width / 2, layout.frame.left()), plot.right() - width)
        hidden = layout.dense and any(day.left - _GAP < left + width and left < day.right + _GAP for day in days)
        if left >= free and not hidden:
            free = left + width + 8
            labels.append(Label(x, left, left + width, text, False))
    return days + labels


def _days(canvas: Canvas, layout: GanttLayout, days: list[tuple[Tick, float]]) -> Iterator[Label]:
    """Where most days have room for a label, every day gets one, however short: a Saturday's overtime too."""
    plot, free = layout.plot, -np.inf
    lefts = [max(x, plot.left()) + 3 for _, x in days]
    rooms = (np.diff([*lefts, plot.right() + _GAP]) - _GAP).tolist() if days else []
    usual = float(np.median(rooms)) if days else 0.0
    every = bool(days) and all(tick.shorter for tick, _ in days) and usual >= width_of(days[0][0].shorter[0]) + 6
    in_full = bool(days) and usual >= max(width_of(tick.text) for tick, _ in days)
    for (tick, x), left, room in zip(days, lefts, rooms, strict=True):
        text = tick.text
        if every:
            names_month = tick.opens_month or free < plot.left()
            texts = [tick.text] * (in_full or names_month) + [*tick.shorter[not names_month :]]
            text = canvas.first_that_fits(texts[: -1 if x < plot.left() else None], room + 3)
        elif left < free or left + width_of(text) > plot.right() or (x < plot.left() and width_of(text) > room):
            continue
        if text:
            free = left + width_of(text) + _GAP
            yield Label(x, left, left + width_of(text), text, True)


def paint_axis(canvas: Canvas, layout: GanttLayout) -> None:
    painter, plot, colours = canvas.painter, layout.plot, canvas.colours
    for label in axis_labels(canvas, layout):
        painter.setPen(QPen(QColor(colours.grid), 1))
        if label.x >= plot.left():
            painter.drawLine(QLineF(label.x, plot.top(), label.x, plot.bottom() + 3))
        painter.setPen(QColor(colours.ink if label.major else colours.muted))
        painter.drawText(
            QPointF(label.left, plot.bottom() + (28 if label.major and not layout.dense else 14)), label.text
        )
    painter.setPen(QPen(QColor(colours.grid), 1))
    painter.drawLine(QLineF(plot.bottomLeft(), plot.bottomRight()))
