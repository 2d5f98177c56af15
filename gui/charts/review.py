"""The charts of a review, drawn alike on the screen and on paper."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui.formats import in_reading_order, tip
from gui.theme import Colours, colours, sized_font, translucent

Align = Qt.AlignmentFlag
_LINE, _WIDEST_COLUMN, _TALLEST_BAR = 16.0, 96.0, 26.0


class WeekColumn(NamedTuple):
    label: str
    on_time: int
    late: int
    share: str
    #: Whether it lies in the period under review.
    chosen: bool
    tip: str


class Bar(NamedTuple):
    label: str
    length: int
    text: str


def _write(painter: QPainter, box: QRectF, text: str, colour: str, side: Qt.AlignmentFlag, bold: bool = False) -> None:
    painter.setFont(sized_font(11, bold=bold))
    painter.setPen(QColor(colour))
    fitting = QFontMetricsF(painter.font()).elidedText(in_reading_order(text), Qt.TextElideMode.ElideRight, box.width())
    painter.drawText(box, side | Align.AlignVCenter, fitting)


def _width_of(texts: Sequence[str]) -> float:
    return max(map(QFontMetricsF(sized_font(11, bold=True)).horizontalAdvance, texts), default=0.0) + 8


def column_boxes(box: QRectF, count: int) -> list[QRectF]:
    width = min(_WIDEST_COLUMN, box.width() / max(1, count))
    return [
        QRectF(box.left() + k * width, box.top() + _LINE + 4, width, box.height() - _LINE - 4) for k in range(count)
    ]


def paint_trend(weeks: Sequence[WeekColumn], painter: QPainter, box: QRectF, theme: Colours) -> None:
    """A column of orders for each week. The late ones are dark and on top, so that they show without colour too."""
    x = box.left()
    for text, colour in (("on time", theme.job), ("late", theme.bad), ("The figure is the share on time.", "")):
        if colour:
            painter.fillRect(QRectF(x, box.top() + 3, 10, 10), QColor(colour))
        x += 14 * bool(colour)
        _write(painter, QRectF(x, box.top(), box.right() - x, _LINE), text, theme.muted, Align.AlignLeft)
        x += _width_of([text]) + 4
    boxes, most = column_boxes(box, len(weeks)), max([1, *(week.on_time + week.late for week in weeks)])
    label_width, base = _width_of([week.label for week in weeks]), box.bottom() - _LINE - 2
    has_others = not all(week.chosen for week in weeks)
    for index, (week, own) in enumerate(zip(weeks, boxes, strict=True)):
        if week.chosen and has_others:
            painter.fillRect(own, translucent(theme.accent, 0.1))
        top, scale = base, (base - own.top() - _LINE - 2) / most
        for count, colour in ((week.on_time, theme.job), (week.late, theme.bad)):
            top -= count * scale
            painter.fillRect(
                QRectF(own.left() + 0.2 * own.width(), top, 0.6 * own.width(), count * scale), QColor(colour)
            )
        if own.width() >= _width_of(["100%"]) - 8:
            share = QRectF(own.left() - 4, top - _LINE, own.width() + 8, _LINE)
            _write(painter, share, week.share, theme.ink, Align.AlignHCenter, week.chosen and has_others)
        left = min(own.center().x() - label_width / 2, box.right() - label_width)
        if (len(weeks) - 1 - index) % int(label_width // own.width() + 1) == 0 and left >= box.left() - 8:
            _write(painter, QRectF(left, base + 2, label_width, _LINE), week.label, theme.muted, Align.AlignHCenter)
    painter.setPen(QColor(theme.grid))
    painter.drawLine(QLineF(box.left(), base, box.right(), base))


def paint_bars(bars: Sequence[Bar], painter: QPainter, box: QRectF, theme: Colours) -> None:
    height, longest = min(_TALLEST_BAR, box.height() / max(1, len(bars))), max([3, *(bar.length for bar in bars)])
    labels = min(0.4 * box.width(), _width_of([bar.label for bar in bars]))
    room = box.width() - labels - _width_of([bar.text for bar in bars]) - 6
    for index, bar in enumerate(bars):
        top, length = box.top() + index * height, room * bar.length / longest
        colour = theme.ink if bar.length else theme.muted
        _write(painter, QRectF(box.left(), top, labels, height), bar.label, colour, Align.AlignLeft)
        if length:
            painter.fillRect(QRectF(box.left() + labels, top + 0.2 * height, length, 0.6 * height), QColor(theme.bad))
        after = QRectF(
            QPointF(box.left() + labels + length + 6 * bool(length), top), QPointF(box.right(), top + height)
        )
        _write(painter, after, bar.text, colour, Align.AlignLeft, bool(bar.length))


class Drawing(QWidget):
    """It shows what a function paints."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumHeight(100)
        self._paint: Callable[[QPainter, QRectF, Colours], None] = lambda *_: None

    def show_drawing(self, paint: Callable[[QPainter, QRectF, Colours], None], description: str) -> None:
        self._paint = paint
        self.setAccessibleDescription(description)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter, QRectF(self.rect()), colours())


class TrendChart(Drawing):
    picked = Signal(int)  # a week, by its index

    def __init__(self) -> None:
        super().__init__("Orders by week")
        self.setMouseTracking(True)
        self.weeks: Sequence[WeekColumn] = ()

    def show_weeks(self, weeks: Sequence[WeekColumn]) -> None:
        self.weeks = weeks
        self.show_drawing(lambda *where: paint_trend(weeks, *where), " ".join(week.tip for week in weeks))

    def _week_at(self, event: QMouseEvent) -> int | None:
        boxes = column_boxes(QRectF(self.rect()), len(self.weeks))
        return next((index for index, box in enumerate(boxes) if box.contains(event.position())), None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        index = self._week_at(event)
        self.setToolTip("" if index is None else tip(self.weeks[index].tip))
        self.setCursor(Qt.CursorShape.ArrowCursor if index is None else Qt.CursorShape.PointingHandCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self._week_at(event)) is not None:
            self.picked.emit(index)
