"""Tables on paper. Nothing is cut off or shrunk: text wraps, or goes into a line under its row."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from gui.formats import in_reading_order
from gui.printing.pages import SMALL, Align, Block, fitted, paper_font, paragraph, stacked
from gui.theme import LIGHT

_PADDING = 4.0
#: The column of a box to write in, and the least height of a row that has one.
_BOX_WIDTH, _BOX_HEIGHT = 54.0, 29.0
#: Text that is longer than this may wrap before another column gives way.
_ROOMY = 190.0
#: Ids wrap before other columns get narrower than this. It is also the most that lies empty between two columns.
_TIGHT = 56.0
_MOST_LINES_BELOW = 12
#: A group of rows stays on one page unless it is taller than this.
_TALLEST_GROUP = 240.0

#: A text, or a text and a note that stands under it in small type.
Cell = str | tuple[str, str]


class Head(NamedTuple):
    title: str
    numeric: bool = False
    #: An id, which cannot be read or searched for once it has wrapped.
    whole: bool = False
    #: Where the page is too narrow, it goes under the row.
    optional: bool = False
    #: It is then left out instead.
    dispensable: bool = False
    #: It is filled in by hand.
    blank: bool = False


class TableRow(NamedTuple):
    cells: Sequence[Cell]
    marked: bool = False
    alarms: Sequence[int] = ()  # the cells to stress in colour
    aside: bool = False  # it is not one of the things that the table lists
    strong: Sequence[int] = ()  # the cells in bold
    boxes: Sequence[int] = ()  # the cells to write in
    opens: bool = False  # it is the first of a group


class _Line(NamedTuple):
    text: str
    font: QFont
    colour: str
    height: float
    wrap: int


def _parts(cell: Cell) -> tuple[str, str]:
    return (cell, "") if isinstance(cell, str) else cell


class Table:
    """Its columns fit all of `rows`, so that its parts line up. With `only_used`, the empty ones are left out."""

    def __init__(
        self, heads: Sequence[Head], rows: Sequence[TableRow], width: float, size: int = SMALL, only_used: bool = False
    ) -> None:
        self.heads, self.width = heads, width
        self.font, self.bold, self.italic = paper_font(size), paper_font(size, bold=True), paper_font(size, italic=True)
        self.small = paper_font(SMALL)
        self.metrics, self._plain, self._noted = map(QFontMetricsF, (self.bold, self.font, self.small))
        wanted = {
            k: self._natural(k, rows)
            for k in range(len(heads))
            if not only_used or any(_parts(row.cells[k])[0] or k in row.boxes for row in rows)
        }
        self.widths = _shared_out(heads, wanted, width)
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
        blocks: list[Block] = []
        in_group = False
        for row in rows:
            first, *more = self._with_the_rest(row, head)
            if in_group and not row.opens and blocks[-1].height + first.height < _TALLEST_GROUP:
                first = stacked(blocks.pop(), first, 0)._replace(heading=head)
            blocks += [first, *more]
            in_group |= row.opens
        return blocks

    def _natural(self, k: int, rows: Sequence[TableRow]) -> float:
        def widest(metrics: QFontMetricsF, texts: Iterable[str]) -> float:
            return max(map(metrics.horizontalAdvance, sorted(set(texts), key=len)[-40:]), default=0.0)

        head, stressed = self.heads[k], any(k in row.alarms or k in row.strong for row in rows)
        cells = [_parts(row.cells[k]) for row in rows]
        texts = widest(self.metrics if stressed else self._plain, (text for text, _ in cells))
        notes = min(_ROOMY / 1.4, widest(self._noted, (note for _, note in cells)))
        needed = max(widest(self.metrics, head.title.split()), texts, notes) + 2 * _PADDING + 2
        return max(needed, _BOX_WIDTH * head.blank)

    def _with_the_rest(self, row: TableRow, head: Block) -> list[Block]:
        """What has no column stays with its row, unless it is so much that it may have to break across pages."""
        rest = [
            f"{each.title}: {', '.join(filter(None, _parts(row.cells[k])))}"
            for k, each in enumerate(self.heads)
            if k not in self.widths and _parts(row.cells[k])[0] and not each.dispensable
        ]
        below = self._below("  ·  ".join(rest)) if rest else None
        if not below or below.height <= _MOST_LINES_BELOW * self.metrics.height():
            return [self._block(row, head, below)]
        return [self._block(row, head), *(self._below(text)._replace(heading=head) for text in rest)]

    def _below(self, text: str) -> Block:
        inner = paragraph(text, self.width - 8 * _PADDING, SMALL, after=3)
        return Block(
            inner.height,
            lambda painter, box: inner.draw(painter, box.adjusted(7 * _PADDING, 0, -_PADDING, 0)),
        )

    def _block(self, row: TableRow, head: Block | None, below: Block | None = None) -> Block:
        def font_of(k: int) -> QFont:
            stressed = head is None or k in row.alarms or k in row.strong
            return self.italic if row.aside else self.bold if stressed else self.font

        def lines(k: int) -> list[_Line]:
            (text, note), room = _parts(row.cells[k]), self.widths[k] - 2 * _PADDING - self.indents[k]
            metrics = self.metrics if font_of(k) is self.bold else self._plain
            styles = [(text, font_of(k), metrics, LIGHT.bad if k in row.alarms else LIGHT.ink)]
            styles += [(note, self.small, self._noted, LIGHT.muted)] * bool(note)
            return [
                _Line(in_reading_order(words), font, colour, *fitted(sizes, words, room))
                for words, font, sizes, colour in styles
            ]

        cells = {k: lines(k) for k in self.widths}
        noted = any(len(each) > 1 for each in cells.values())
        tallest = max(sum(line.height for line in each) for each in cells.values())
        height = max(tallest + 6, _BOX_HEIGHT * bool(row.boxes))

        def draw(painter: QPainter, box: QRectF) -> None:
            if row.marked:
                painter.fillRect(box.adjusted(0, 0.5, 0, 0), QColor(LIGHT.window))
            x = box.left()
            for k, each in cells.items():
                if k in row.boxes:
                    painter.setPen(QPen(QColor(LIGHT.muted), 0.8))
                    painter.drawRect(QRectF(x + _PADDING, box.top() + 3, self.widths[k] - _PADDING - 1, height - 6))
                side = Align.AlignRight if self.heads[k].numeric else Align.AlignLeft
                left, right = x + _PADDING + self.indents[k], x + self.widths[k] - _PADDING
                y = box.top() + (height - (tallest if noted else each[0].height)) / 2
                for line in each:
                    painter.setFont(line.font)
                    painter.setPen(QColor(line.colour))
                    painter.drawText(QRectF(left, y, right - left, line.height + 1), side.value | line.wrap, line.text)
                    y += line.height
                x += self.widths[k]
            if row.opens:
                painter.setPen(QPen(QColor(LIGHT.muted), 0.8))
                painter.drawLine(QLineF(box.topLeft(), box.topRight()))
            if below:
                below.draw(painter, box.adjusted(0, height, 0, 0))
            painter.setPen(QPen(QColor(LIGHT.grid if head else LIGHT.ink), 0.5 if head else 1))
            painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))

        return Block(height + (below.height if below else 0), draw, head)


def _shared_out(heads: Sequence[Head], wanted: dict[int, float], width: float) -> dict[int, float]:
    """The width of each column that stays one. The widest give way first, and whole ones last."""
    widths = {k: each for k, each in wanted.items() if not (heads[k].optional and each > 2 * _ROOMY)}

    def needed(limit: float, whole_limit: float) -> dict[int, float]:
        return {k: min(each, whole_limit if heads[k].whole or heads[k].blank else limit) for k, each in widths.items()}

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
