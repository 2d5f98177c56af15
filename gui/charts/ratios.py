"""Real times over estimated ones as dots on a line, in a column of a table that has a row for each machine."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QModelIndex, QPersistentModelIndex, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem

from gui.formats import number
from gui.theme import colours, sized_font, translucent

#: The ends of the axis, which is logarithmic. What lies beyond them is drawn on them.
_LEAST, _MOST, _TICKS = 0.2, 10.0, (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_MOST_DOTS, _GOLDEN = 400, (math.sqrt(5) - 1) / 2


class Ratios(NamedTuple):
    counted: Sequence[float]
    slips: Sequence[float]
    mean: float
    #: Within which most jobs are expected.
    band: tuple[float, float]


def _x(box: QRect, ratio: float) -> float:
    share = math.log(min(max(ratio, _LEAST), _MOST) / _LEAST) / math.log(_MOST / _LEAST)
    return box.left() + 8 + share * (box.width() - 16)


class RatioHeader(QHeaderView):
    """With the axis as the head of one column."""

    def __init__(self, column: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._column = column

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        if section == self._column:
            painter.setFont(sized_font(11))
            painter.setPen(QColor(colours().ink))
            for tick in _TICKS:
                text = "as estimated" if tick == 1 and rect.width() > 380 else f"{number(tick)}×"
                painter.drawText(
                    QRectF(_x(rect, tick) - 50, rect.top(), 100, rect.height()), Qt.AlignmentFlag.AlignCenter, text
                )


class RatioDelegate(QStyledItemDelegate):
    rows: Sequence[Ratios] = ()

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        box, theme, ratios = option.rect, colours(), self.rows[index.row()]
        top, height = box.top() + 0.16 * box.height(), 0.68 * box.height()

        def spread(values: Sequence[float]) -> list[QPointF]:
            """Up and down, so that few hide each other."""
            shown = enumerate(values[-_MOST_DOTS:])
            return [QPointF(_x(box, each), top + height * (0.1 + 0.8 * ((0.5 + k * _GOLDEN) % 1))) for k, each in shown]

        painter.save()
        for tick in _TICKS:
            painter.setPen(QColor(theme.muted if tick == 1 else theme.grid))
            painter.drawLine(QLineF(_x(box, tick), box.top(), _x(box, tick), box.bottom() + 1))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        low, high, mean = (_x(box, each) for each in (*ratios.band, ratios.mean))
        painter.fillRect(QRectF(low, top, high - low, height), translucent(theme.accent, 0.14))
        opacity = 0.8 if len(ratios.counted) < 40 else 0.45
        painter.setPen(QPen(translucent(theme.accent, opacity), 5, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoints(QPolygonF(spread(ratios.counted)))
        painter.setPen(QPen(QColor(theme.bad), 1.6))
        for point in spread(ratios.slips):
            for corner in (QPointF(3.5, 3.5), QPointF(3.5, -3.5)):
                painter.drawLine(point - corner, point + corner)
        painter.setPen(QPen(QColor(theme.ink), 2.5))
        painter.drawLine(QLineF(mean, top, mean, top + height))
        painter.restore()
