"""Tables on paper. Nothing is cut off or shrunk: text wraps, or goes into a line under its row."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from gui.printing.pages import SMALL, Align, Block, fitted, paper_font, paragraph, stacked
from gui.theme import LIGHT

_PADDING, _BOX = 4.0, 13.0
#: Text that is longer than this may wrap before another column gives way.
_ROOMY = 190.0
#: Ids wrap before other columns get narrower than this. It is also the most that lies empty between two columns.
_TIGHT = 56.0
_MOST_LINES_BELOW = 12


class Head(NamedTuple):
    title: str
    numeric: bool = False
    #: An id, which cannot be read or searched for once it has wrapped.
    whole: bool = False
    #: Where the page is too narrow, it goes under the row.
    optional: bool = False
    #: It is then left out instead.
    dispensable: bool = False


class TableRow(NamedTuple):
    cells: Sequence[str]
    marked: bool = False
    alarms: Sequence[int] = ()  # the cells to stress in colour
    aside: bool = False  # it is not one of the things that the table lists
    strong: Sequence[int] = ()  # the cells in bold
    box: bool = False  # it has one to tick


class Table:
    """Its columns fit all of `rows`, so that its parts line up."""

    def __init__(self, heads: Sequence[Head], rows: Sequence[TableRow], width: float, size: int = SMALL) -> None:
        self.heads, self.width = heads, width
        self.font, self.bold, self.italic = paper_font(size), paper_font(size, bold=True), paper_font(size, italic=True)
        self.metrics = QFontMetricsF(self.bold)
        self.margin = _BOX + 3 * _PADDING if any(row.box for row in rows) else 0.0
        wanted = {k: self._natural(head, {row.cells[k] for row in rows}) for k, head in enumerate(heads)}
        self.widths = _shared_out(heads, wanted, width - self.margin)
        #: Text that follows a number would run into it.
        self.indents = {
            k: min(14.0, max(0.0, self.widths[k] - wanted[k])) * (heads[before].numeric > heads[k].numeric)
            for before, k in zip([0, *self.widths], self.widths, strict=False)
        }

    def blocks(self, rows: Sequence[TableRow], caption: str = "") -> list[Block]:
        """The caption comes again with the titles on every page."""
        head = self._block(TableRow([each.title for each in self.heads]), None)
        if caption:
            head = stacked(paragraph(f"{caption:.300}", self.width, 14, bold=True, after=0), head, 12)
        return [block for row in rows for block in self._with_the_rest(row, head)]

    def _natural(self, head: Head, texts: set[str]) -> float:
        longest = sorted(texts, key=len)[-40:]
        return max(map(self.metrics.horizontalAdvance, ["", *head.title.split(), *longest])) + 2 * _PADDING + 2

    def _with_the_rest(self, row: TableRow, head: Block) -> list[Block]:
        """What has no column stays with its row, unless it is so much that it may have to break across pages."""
        rest = [
            f"{each.title}: {row.cells[k]}"
            for k, each in enumerate(self.heads)
            if k not in self.widths and row.cells[k] and not each.dispensable
        ]
        below = self._below("  ·  ".join(rest)) if rest else None
        if not below or below.height <= _MOST_LINES_BELOW * self.metrics.height():
            return [self._block(row, head, below)]
        return [self._block(row, head), *(self._below(text)._replace(heading=head) for text in rest)]

    def _below(self, text: str) -> Block:
        inner = paragraph(text, self.width - self.margin - 8 * _PADDING, SMALL, after=3)
        return Block(
            inner.height,
            lambda painter, box: inner.draw(painter, box.adjusted(self.margin + 7 * _PADDING, 0, -_PADDING, 0)),
        )

    def _block(self, row: TableRow, head: Block | None, below: Block | None = None) -> Block:
        fits = {
            k: fitted(self.metrics, row.cells[k], w - 2 * _PADDING - self.indents[k]) for k, w in self.widths.items()
        }
        height = max(each for each, _ in fits.values()) + (9 if self.margin and head and not below else 6)

        def draw(painter: QPainter, box: QRectF) -> None:
            if row.marked:
                painter.fillRect(box.adjusted(0, 0.5, 0, 0), QColor(LIGHT.window))
            if row.box:
                painter.setPen(QPen(QColor(LIGHT.ink), 1))
                painter.drawRect(QRectF(box.left() + _PADDING, box.top() + (height - _BOX) / 2, _BOX, _BOX))
            x = box.left() + self.margin
            for k, (_, wrap) in fits.items():
                stressed = head is None or k in row.alarms or k in row.strong
                painter.setFont(self.italic if row.aside else self.bold if stressed else self.font)
                painter.setPen(QColor(LIGHT.bad if k in row.alarms else LIGHT.ink))
                side = Align.AlignRight if self.heads[k].numeric else Align.AlignLeft
                cell = QRectF(x, box.top(), self.widths[k], height).adjusted(
                    _PADDING + self.indents[k], 0, -_PADDING, 0
                )
                painter.drawText(cell, (side | Align.AlignVCenter).value | wrap, row.cells[k])
                x += self.widths[k]
            if below:
                below.draw(painter, box.adjusted(0, height, 0, 0))
            painter.setPen(QPen(QColor(LIGHT.grid if head else LIGHT.ink), 0.5 if head else 1))
            painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))

        return Block(height + (below.height if below else 0), draw, head)


def _shared_out(heads: Sequence[Head], wanted: dict[int, float], width: float) -> dict[int, float]:
    """The width of each column that stays one. The widest give way first, and whole ones last."""
    widths = {k: each for k, each in wanted.items() if not (heads[k].optional and each > 2 * _ROOMY)}

    def needed(limit: float, whole_limit: float) -> dict[int, float]:
        return {k: min(each, whole_limit if heads[k].whole else limit) for k, each in widths.items()}

    whole_limit = 0.4 * width
    while sum(needed(_ROOMY, whole_limit).values()) > width and (optional := [k for k in widths if heads[k].optional]):
        del widths[max(reversed(optional), key=lambda k: widths[k] > _ROOMY)]
    limit = max(widths.values())
    while sum(needed(limit, whole_limit).values()) > width:
        limit, whole_limit = (
            (0.98 * limit, whole_limit) if limit > min(whole_limit, _TIGHT) else (limit, 0.98 * whole_limit)
        )
    widths = needed(limit, whole_limit)
    spare = min(_TIGHT, (width - sum(widths.values())) / len(widths))
    return {k: each + spare for k, each in widths.items()}
