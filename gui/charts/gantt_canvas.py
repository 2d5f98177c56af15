"""The few shapes that a Gantt is made of."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import repeat
from typing import Literal, NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from gui.theme import Colours, sized_font, translucent

Align = Qt.AlignmentFlag
_NO_PEN = Qt.PenStyle.NoPen
#: Up to so many boxes are drawn sooner than joined.
_FEW_BOXES = 30


class Look(NamedTuple):
    """Of something that is no job. Each has a shape of its own, for paper without colours."""

    name: str
    colour: str
    shape: Literal["solid", "hatched", "outlined", "framed", "dotted"] = "solid"


def looks(colours: Colours) -> dict[str, Look]:
    return {
        "buffer": Look("Buffer", colours.good, "outlined"),
        "service": Look("Service", colours.service),
        "lost": Look("Lost work", colours.bad, "hatched"),
        "kept": Look("Work kept", colours.accent, "hatched"),
        "repair": Look("Repair", colours.repair),
        "stop": Look("Planned stop", colours.muted, "hatched"),
        "arrived": Look("From another machine", colours.ink, "framed"),
        "setter": Look("Waits for a setter", colours.warning, "dotted"),
    }


@lru_cache(maxsize=20_000)
def width_of(text: str) -> float:
    """In the font of the labels. Measuring a text takes longer than drawing it."""
    return QFontMetricsF(sized_font(11)).horizontalAdvance(text)


def _joined(left: np.ndarray, right: np.ndarray, top: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One box for each run of boxes that touch, as most bars of a crowded lane do."""
    apart = (left[1:] > right[:-1]) | (left[1:] < left[:-1]) | (top[1:] != top[:-1])
    firsts = np.flatnonzero(np.concatenate([[True], apart]))
    return left[firsts], np.maximum.reduceat(right, firsts), top[firsts]


class Canvas:
    def __init__(self, painter: QPainter, colours: Colours, frame: QRectF) -> None:
        self.painter, self.colours, self.frame = painter, colours, frame
        self.font, self.bold = sized_font(11), sized_font(11, bold=True)
        self.metrics = QFontMetricsF(self.font)
        self._drop = (self.metrics.ascent() - self.metrics.descent()) / 2

    def fill(
        self, colour: QColor | str, left: np.ndarray, right: np.ndarray, top: np.ndarray | float, height: float
    ) -> None:
        """Many boxes at once: a brush for each would be several times slower."""
        if not len(left):
            return
        if len(left) > _FEW_BOXES:
            left, right, top = _joined(left, right, top + np.zeros(len(left)))
        tops = top.tolist() if isinstance(top, np.ndarray) else repeat(top)
        corners = zip(left.tolist(), right.tolist(), tops, strict=False)
        if boxes := [QRectF(a, y, b - a, height) for a, b, y in corners if b > a]:
            self.painter.setPen(_NO_PEN)
            self.painter.setBrush(QColor(colour))
            self.painter.drawRects(boxes)

    def centred(self, box: QRectF, text: str) -> None:
        """One line in the font of the labels. Placing it here is several times quicker than leaving that to Qt."""
        middle = box.center()
        self.painter.drawText(QPointF(middle.x() - width_of(text) / 2, middle.y() + self._drop), text)

    def elided(self, text: str, width: float) -> str:
        return QFontMetricsF(self.painter.font()).elidedText(text, Qt.TextElideMode.ElideRight, width)

    def first_that_fits(self, texts: Iterable[str], width: float) -> str:
        """Or an empty one."""
        return next((text for text in texts if width_of(text) <= width), "")

    def upright(self, box: QRectF, text: str) -> None:
        if box.width() < 10:
            return
        painter = self.painter
        painter.save()
        painter.translate(box.center())
        painter.rotate(-90)
        painter.drawText(QRectF(-box.height() / 2 - 2, -10, box.height() + 4, 20), Align.AlignCenter, text)
        painter.restore()

    def block(self, box: QRectF, look: Look, named: bool = True) -> None:
        if (box := box.intersected(self.frame)).isEmpty():
            return
        painter, colours = self.painter, self.colours
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if look.shape == "dotted":
            painter.setPen(QPen(QColor(look.colour), 2, Qt.PenStyle.DotLine, Qt.PenCapStyle.FlatCap))
            painter.drawLine(QLineF(box.left(), box.center().y(), box.right(), box.center().y()))
        else:
            grounds = {"solid": look.colour, "hatched": colours.ground, "outlined": colours.buffer}
            painter.fillRect(box, QColor(grounds.get(look.shape, colours.moved)))
        if look.shape in ("hatched", "outlined", "framed"):
            painter.setPen(QPen(QColor(look.colour), 1))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box.adjusted(0.5, 0.5, -0.5, -0.5))
        if look.shape == "hatched":
            self._hatch(box, look.colour)
        if named:
            self.name(box, look)
        painter.restore()

    def name(self, box: QRectF, look: Look) -> None:
        """Of a block, if it fits."""
        self.painter.setPen(QColor(self.colours.ground if look.shape == "solid" else self.colours.ink))
        if max(map(self.metrics.horizontalAdvance, look.name.split()), default=0) + 4 <= box.width():
            self.painter.drawText(box, Align.AlignCenter.value | Qt.TextFlag.TextWordWrap.value, look.name)
        elif self.metrics.horizontalAdvance(look.name) <= box.height():
            self.upright(box, look.name)

    def _hatch(self, box: QRectF, colour: str) -> None:
        """In lines: a pattern brush would turn to dust at a printer's resolution."""
        self.painter.setPen(QPen(translucent(colour, 0.5), 1))
        for x in np.arange(box.left() - box.height() + 1, box.right(), 6).tolist():
            low, high = max(x, box.left()), min(x + box.height(), box.right())
            self.painter.drawLine(QLineF(low, box.bottom() - (low - x), high, box.bottom() - (high - x)))
