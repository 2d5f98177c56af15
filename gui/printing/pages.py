"""Laying blocks out on pages, in units of 1/96 inch."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QLineF, QLocale, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPen

from gui.theme import LIGHT, sized_font

Align = Qt.AlignmentFlag
#: 8.25 points, the smallest type on any page.
SMALL = 11
_FOOTER, _PADDING = 26.0, 4.0
_WRAP = Qt.TextFlag.TextWordWrap.value
_WRAP_ANYWHERE = Qt.TextFlag.TextWrapAnywhere.value


class Block(NamedTuple):
    height: float
    draw: Callable[[QPainter, QRectF], None]
    heading: "Block | None" = None  # drawn above it, if it starts a page or a table


class TableRow(NamedTuple):
    cells: Sequence[str]
    marked: bool = False
    alarms: Sequence[int] = ()  # the cells to stress
    aside: bool = False  # it is not one of the things that the table lists


def usual_layout() -> QPageLayout:
    letter = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    size = QPageSize(QPageSize.PageSizeId.Letter if letter and QLocale().name() != "C" else QPageSize.PageSizeId.A4)
    return QPageLayout(size, QPageLayout.Orientation.Landscape, QMarginsF(12, 12, 12, 10), QPageLayout.Unit.Millimeter)


def body_size(layout: QPageLayout) -> QSizeF:
    return layout.paintRect(QPageLayout.Unit.Inch).size() * 96 - QSizeF(0, _FOOTER)


def _fitted(metrics: QFontMetricsF, text: str, width: float) -> tuple[float, int]:
    """The height of a text, and how it must wrap to lose nothing."""
    if "\n" not in text and metrics.horizontalAdvance(text) <= width:
        return metrics.height(), 0
    box = QRectF(0, 0, width, 1e6)
    wrap = _WRAP if metrics.boundingRect(box, _WRAP, text).width() <= width else _WRAP_ANYWHERE
    return metrics.boundingRect(box, wrap, text).height(), wrap


def paragraph(
    text: str, width: float, size: int = 12, *, bold: bool = False, colour: str = LIGHT.ink, after: float = 4
) -> Block:
    font = sized_font(size, bold=bold)
    height, wrap = _fitted(QFontMetricsF(font), text, width)

    def draw(painter: QPainter, box: QRectF) -> None:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(box, wrap, text)

    return Block(height + after, draw)


def tiles(figures: dict[str, str], width: float) -> Iterator[Block]:
    """Key figures in a line, or in as many lines as they need."""
    small, large = sized_font(SMALL), sized_font(15, bold=True)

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


def table(
    titles: Sequence[str], numeric: Sequence[bool], rows: Sequence[TableRow], width: float, caption: str = ""
) -> list[Block]:
    """Nothing is cut off or shrunk: the widest columns give way, and their text wraps.

    The caption comes again with the titles on every page.
    """
    font, bold, italic = sized_font(SMALL), sized_font(SMALL, bold=True), sized_font(SMALL)
    italic.setItalic(True)
    metrics = QFontMetricsF(bold)
    widths = []
    for index, title in enumerate(titles):
        longest = sorted({row.cells[index] for row in rows}, key=len)[-40:]
        widths.append(max(map(metrics.horizontalAdvance, [*title.split(), *longest])) + 2 * _PADDING + 2)
    limit = max(widths)
    while sum(min(each, limit) for each in widths) > width:
        limit *= 0.98
    widths = [min(each, limit) for each in widths]
    spare = (width - sum(widths)) / len(widths)
    widths = [each + spare for each in widths]
    # Text that follows a number would run into it.
    indents = [min(14.0, spare) * (k > 0 and numeric[k - 1] > numeric[k]) for k in range(len(widths))]

    def block(row: TableRow, head: Block | None) -> Block:
        fits = [
            _fitted(metrics, text, each - 2 * _PADDING - indent)
            for text, each, indent in zip(row.cells, widths, indents, strict=True)
        ]

        def draw(painter: QPainter, box: QRectF) -> None:
            if row.marked:
                painter.fillRect(box, QColor(LIGHT.window))
            x = box.left()
            for index, (text, (_, wrap)) in enumerate(zip(row.cells, fits, strict=True)):
                stressed = head is None or index in row.alarms or (row.marked and index < 2)
                painter.setFont(italic if row.aside else bold if stressed else font)
                painter.setPen(QColor(LIGHT.bad if index in row.alarms else LIGHT.ink))
                side = Align.AlignRight if numeric[index] else Align.AlignLeft
                cell = QRectF(x, box.top(), widths[index], box.height()).adjusted(
                    _PADDING + indents[index], 0, -_PADDING, 0
                )
                painter.drawText(cell, (side | Align.AlignVCenter).value | wrap, text)
                x += widths[index]
            painter.setPen(QPen(QColor(LIGHT.grid if head else LIGHT.ink), 0.5 if head else 1))
            painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))

        return Block(max(height for height, _ in fits) + 6, draw, head)

    head = block(TableRow(titles), None)
    head = _stacked(paragraph(f"{caption:.300}", width, 14, bold=True, after=0), head, 12) if caption else head
    return [block(row, head) for row in rows]


def _stacked(upper: Block, lower: Block, before: float) -> Block:
    def draw(painter: QPainter, box: QRectF) -> None:
        upper.draw(painter, box.adjusted(0, before, 0, -lower.height))
        lower.draw(painter, box.adjusted(0, before + upper.height, 0, 0))

    return Block(before + upper.height + lower.height, draw)


def paginated(blocks: Sequence[Block], height: float) -> list[list[Block]]:
    pages: list[list[Block]] = [[]]
    used, heading = 0.0, None
    for block in blocks:
        needed = [block.heading, block] if block.heading and block.heading is not heading else [block]
        if pages[-1] and used + sum(each.height for each in needed) > height:
            pages.append([])
            used, needed = 0.0, [block.heading, block] if block.heading else [block]
        pages[-1] += needed
        used, heading = used + sum(each.height for each in needed), block.heading
    return pages


def paint_pages(
    device: QPagedPaintDevice, pages: Sequence[Sequence[Block]], footer: str, wanted: Sequence[int]
) -> Iterator[int]:
    """Draws the `wanted` pages, counted from 0, and yields each one's number when it is done."""
    size, font = body_size(device.pageLayout()), sized_font(SMALL)
    painter = QPainter()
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
            yield index + 1
    finally:
        painter.end()
