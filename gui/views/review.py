"""A review's charts, and its one page of paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QLocale, QRectF, QSizeF
from PySide6.QtGui import QPainter

from gui.charts.review import Bar, WeekColumn, paint_bars, paint_trend
from gui.formats import counted, day_text, percent, weekday_text
from gui.printing.pages import SMALL, Block, paragraph
from gui.printing.printout import Printout
from gui.printing.tables import Head, Table, TableRow
from gui.theme import LIGHT
from gui.wording import reviews as wording
from solver.model.clock import WEEK_SECONDS
from solver.plan.history.review import Review, Week

_GAP, _CHARTS, _LONGEST_NAME = 28.0, 132.0, 40


def week_columns(review: Review) -> list[WeekColumn]:
    def column(week: Week) -> WeekColumn:
        tally, label = week.tally, f"Week {QLocale().toString(round(week.start / WEEK_SECONDS) + 1)}"
        if clock := review.plan.clock:
            label = day_text(monday := clock.local(week.start)).removeprefix(weekday_text(monday)).strip()
        promises = f" Promises kept: {tally.kept:,} of {tally.promised:,}." * bool(tally.promised)
        tip = f"{wording.span(review, week.start, week.end)}: {wording.headline(tally)}.{promises}"
        share = "" if tally.on_time_share is None else percent(tally.on_time_share)
        chosen = week.start < review.end and week.end > review.start
        return WeekColumn(label, tally.finished - tally.late, tally.late, share, chosen, tip)

    return [column(week) for week in review.weeks]


def cause_bars(review: Review) -> list[Bar]:
    return [
        Bar(title, count, counted(count, "order") if count else "–") for title, count in wording.cause_counts(review)
    ]


@dataclass(frozen=True)
class ReviewSheet(Printout):
    """Always one page: its tables end where the page does, and say how many rows they leave out."""

    title: str
    review: Review

    @property
    def name(self) -> str:
        return f"{self.title} review"

    def laid_out(self, size: QSizeF) -> list[list[Block]]:
        review, width = self.review, size.width()
        period = f"{wording.span(review, review.start, review.end)}: {wording.headline(review.tally)}."
        left, right = 0.6 * (width - _GAP), 0.4 * (width - _GAP)
        figures, each = wording.figures(review), width / 4 - 8
        trend = partial(paint_trend, week_columns(review), theme=LIGHT)
        causes = partial(paint_bars, cause_bars(review), theme=LIGHT)
        blocks = [
            paragraph(f"{self.title:.70}: review", width, 22, bold=True, after=2),
            paragraph(f"{period} {wording.caveats(review)}", width, after=12),
            _side_by_side([(width / 4, _figure(figure, each)) for figure in figures], 0),
            _side_by_side([
                (left, [_caption("Orders by week", left), Block(_CHARTS, trend)]),
                (right, [_caption("Why orders were late", right), Block(_CHARTS, causes)]),
            ], _GAP),
        ]  # fmt: skip
        room = size.height() - sum(block.height for block in blocks)
        late, machines = partial(_late_table, review), partial(_machine_table, review)
        if width > size.height():
            return [[*blocks, _side_by_side([(left, late(left, room)), (right, machines(right, room))], _GAP)]]
        last = machines(width, room / 2)
        return [[*blocks, *late(width, room - sum(block.height for block in last)), *last]]


def _figure(figure: wording.Figure, width: float) -> list[Block]:
    return [
        paragraph(figure.title, width, SMALL, colour=LIGHT.muted, after=0),
        paragraph(figure.value, width, 20, bold=True, colour=LIGHT.bad if figure.is_bad else LIGHT.ink, after=0),
        paragraph(figure.note, width, SMALL, colour=LIGHT.muted, after=14),
    ]


def _caption(text: str, width: float) -> Block:
    return paragraph(text, width, 14, bold=True)


def _late_table(review: Review, width: float, room: float) -> list[Block]:
    heads = [Head(title, whole=title != "Main cause") for title in wording.LATE_HEADS]
    rows = [
        (*(f"{cell:.{_LONGEST_NAME}}" for cell in cells), f"{cause:.200}")
        for *cells, cause in wording.late_rows(review)
    ]
    return _table("Late orders", heads, rows, "No order was late.", width, room)


def _machine_table(review: Review, width: float, room: float) -> list[Block]:
    heads = [Head(title, numeric=bool(place)) for place, title in enumerate(wording.MACHINE_HEADS)]
    rows = [(f"{name:.{_LONGEST_NAME}}", *cells) for name, *cells in wording.machine_rows(review)]
    return _table("Machines", heads, rows, "No job was finished.", width, room)


def _table(
    caption: str, heads: Sequence[Head], cells: Sequence[Sequence[str]], empty: str, width: float, room: float
) -> list[Block]:
    note = partial(paragraph, width=width, size=SMALL, colour=LIGHT.muted, after=0)
    blocks = [Block(12, lambda *_: None), _caption(caption, width)]
    if not cells:
        return [*blocks, note(empty)]
    rows = [TableRow(each) for each in cells[: max(1, int(room / SMALL))]]
    lines = Table(heads, rows, width, only_used=True).blocks(rows)
    blocks += [*filter(None, [lines[0].heading]), *lines]
    left_out = len(cells) - len(lines)
    while lines and sum(block.height for block in blocks) + 2 * SMALL * bool(left_out) > room:
        del lines[-1], blocks[-1]
        left_out += 1
    return blocks + [note(f"And {left_out:,} more, which the workbook of this review lists.")] * bool(left_out)


def _side_by_side(columns: Sequence[tuple[float, Sequence[Block]]], gap: float) -> Block:
    """Each column is its width and its blocks."""

    def draw(painter: QPainter, box: QRectF) -> None:
        x = box.left()
        for width, blocks in columns:
            y = box.top()
            for block in blocks:
                block.draw(painter, QRectF(x, y, width, block.height))
                y += block.height
            x += width + gap

    return Block(max(sum(block.height for block in blocks) for _, blocks in columns), draw)
