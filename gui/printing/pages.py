"""Laying blocks out on pages, in units of 1/96 inch."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from PySide6.QtCore import QLocale, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPainterPath,
)

from gui.formats import in_reading_order
from gui.theme import LIGHT, sized_font

Align = Qt.AlignmentFlag
#: 8.25 points, the smallest type on any page.
SMALL = 11
_FOOTER = 26.0
#: Chrome's PDF engine overlooks what is thinner than a point.
_RULE = 1.7
_WRAP = Qt.TextFlag.TextWordWrap.value
_WRAP_ANYWHERE = Qt.TextFlag.TextWrapAnywhere.value


class Block(NamedTuple):
    height: float
    draw: Callable[[QPainter, QRectF], None]
    heading: "Block | None" = None  # drawn above it, if it starts a page or a table


def paper_font(pixels: int, *, bold: bool = False, italic: bool = False) -> QFont:
    """Without ligatures, which a search of the PDF would not find in an id."""
    font = sized_font(pixels, bold=bold)
    font.setItalic(italic)
    font.setFeature(QFont.Tag("liga"), 0)
    return font


def usual_layout() -> QPageLayout:
    letter = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    size = QPageSize(QPageSize.PageSizeId.Letter if letter and QLocale().name() != "C" else QPageSize.PageSizeId.A4)
    return QPageLayout(size, QPageLayout.Orientation.Landscape, QMarginsF(12, 12, 12, 10), QPageLayout.Unit.Millimeter)


def body_size(layout: QPageLayout) -> QSizeF:
    return layout.paintRect(QPageLayout.Unit.Inch).size() * 96 - QSizeF(0, _FOOTER)


def fitted(metrics: QFontMetricsF, text: str, width: float) -> tuple[float, int]:
    """The height of a text, and how it must wrap to lose nothing."""
    if "\n" not in text and metrics.horizontalAdvance(text) <= width:
        return metrics.height(), 0
    box = QRectF(0, 0, width, 1e6)
    wrap = _WRAP if metrics.boundingRect(box, _WRAP, text).width() <= width else _WRAP_ANYWHERE
    return metrics.boundingRect(box, wrap, text).height(), wrap


def paragraph(
    text: str,
    width: float,
    size: int = 12,
    *,
    bold: bool = False,
    colour: str = LIGHT.ink,
    before: float = 0,
    after: float = 4,
) -> Block:
    font, text = paper_font(size, bold=bold), in_reading_order(text)
    height, wrap = fitted(QFontMetricsF(font), text, width)

    def draw(painter: QPainter, box: QRectF) -> None:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(box.adjusted(0, before, 0, 0), wrap, text)

    return Block(before + height + after, draw)


def tiles(figures: dict[str, str], width: float) -> Iterator[Block]:
    """Key figures in a line, or in as many lines as they need."""
    small, large = paper_font(SMALL), paper_font(15, bold=True)

    def draw(line: list[tuple[float, str, str]], painter: QPainter, box: QRectF) -> None:
        for x, title, value in line:
            for font, colour, text, y in ((small, LIGHT.muted, title, 16), (large, LIGHT.ink, value, 35)):
                painter.setFont(font)
                painter.setPen(QColor(colour))
                painter.drawText(round(box.left() + x), round(box.top() + y), text)

    line: list[tuple[float, str, str]] = []
    x = 0.0
    for title, value in figures.items():
        needed = max(QFontMetricsF(small).horizontalAdvance(title), QFontMetricsF(large).horizontalAdvance(value))
        if line and x + needed > width:
            yield Block(42, partial(draw, line))
            line, x = [], 0.0
        line.append((x, title, value))
        x += needed + 28
    yield Block(46, partial(draw, line))


def stacked(upper: Block, lower: Block, before: float) -> Block:
    def draw(painter: QPainter, box: QRectF) -> None:
        upper.draw(painter, box.adjusted(0, before, 0, -lower.height))
        lower.draw(painter, box.adjusted(0, before + upper.height, 0, 0))

    return Block(before + upper.height + lower.height, draw)


def paginated(blocks: Sequence[Block], height: float, *, whole_tables: bool = False) -> list[list[Block]]:
    """With `whole_tables`, a table that follows another is not split if a page of its own would hold it."""
    pages: list[list[Block]] = [[]]
    used, heading = 0.0, None
    for index, block in enumerate(blocks):
        needed = [block.heading, block] if block.heading and block.heading is not heading else [block]
        room = sum(each.height for each in needed)
        if whole_tables and heading and block.heading and block.heading is not heading:
            whole = block.heading.height + _height_of_rows(blocks, index)
            room = whole if whole <= height else room
        if pages[-1] and used + room > height:
            pages.append([])
            used, needed = 0.0, [block.heading, block] if block.heading else [block]
        pages[-1] += needed
        used, heading = used + sum(each.height for each in needed), block.heading
    return pages


def _height_of_rows(blocks: Sequence[Block], first: int) -> float:
    rows = takewhile(lambda block: block.heading is blocks[first].heading, blocks[first:])
    return sum(block.height for block in rows)


def _draw_rule(painter: QPainter, footer: QRectF) -> None:
    """A dash as wide as the page, in the painter's font.

    Qt writes each letter by itself, so Chrome's PDF engine guesses the direction of writing from how far letters cover
    the page's width. It would read a table of few columns downwards, one letter to a line.
    """
    outline = QPainterPath()
    outline.addText(0, 0, painter.font(), "—")
    dash = outline.boundingRect()
    painter.save()
    painter.setPen(QColor(LIGHT.grid))
    painter.translate(footer.left(), footer.top() + 7)
    painter.scale(footer.width() / max(1.0, dash.width()), _RULE / max(0.1, dash.height()))
    painter.drawText(-dash.topLeft(), "—")
    painter.restore()


def paint_pages(
    device: QPagedPaintDevice, pages: Sequence[Sequence[Block]], footer: str, wanted: Sequence[int]
) -> Iterator[int]:
    """Draws the `wanted` pages, counted from 0, and yields each one's number when it is done."""
    size, font = body_size(device.pageLayout()), paper_font(SMALL)
    painter, footer = QPainter(), in_reading_order(footer)
    if not painter.begin(device):
        raise OSError("the printer could not be started")
    try:
        painter.scale(device.logicalDpiX() / 96, device.logicalDpiY() / 96)
        for index in wanted:
            if index != wanted[0]:
                device.newPage()
            top = 0.0
            for block in pages[index]:
                block.draw(painter, QRectF(0, top, size.width(), block.height))
                top += block.height
            painter.setFont(font)
            painter.setPen(QColor(LIGHT.muted))
            line = QRectF(0, size.height(), size.width(), _FOOTER)
            text = QFontMetricsF(font).elidedText(footer, Qt.TextElideMode.ElideMiddle, size.width() - 140)
            painter.drawText(line, Align.AlignBottom | Align.AlignLeft, text)
            painter.drawText(line, Align.AlignBottom | Align.AlignRight, f"Page {index + 1} of {len(pages)}")
            _draw_rule(painter, line)
            yield index + 1
    finally:
        painter.end()
