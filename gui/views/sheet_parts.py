"""What the sheets for operators, setters and outside work have in common."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import TypeVar

from gui.formats import day_text
from gui.printing.pages import Block, paragraph
from gui.printing.tables import Cell, Head, Table, TableRow
from gui.theme import LIGHT
from solver.model.job import Job
from solver.model.order import Order

Line = TypeVar("Line")

#: A sheet is read standing up.
TYPE_SIZE = 12
GOOD, SCRAP, INITIALS = (Head(title, blank=True) for title in ("Good", "Scrap", "Initials"))


def heading(title: str, notes: Iterable[str], width: float) -> Iterator[Block]:
    yield paragraph(title, width, 22, bold=True, after=2)
    yield paragraph(" ".join(filter(None, notes)), width, colour=LIGHT.muted)


def reach(last: date) -> str:
    return "" if last == date.max else f"Up to {day_text(last)}."


def footnote(text: str, width: float) -> Block:
    return paragraph(text, width, colour=LIGHT.muted, before=10)


def job_cell(job: Job, order: Order) -> Cell:
    """With the customer under it, and with the order if the id does not tell that."""
    about = [job.order * (not job.id.startswith(job.order)), order.customer * bool(job.order)]
    return job.id, ", ".join(filter(None, about))


def name_cell(job: Job, order: Order) -> Cell:
    """What the job does, over what is made."""
    made = " ".join(filter(None, [order.part, order.name * (order.name != job.name)])) * bool(job.order)
    return (job.name, made) if job.name else made


def in_sections(
    heads: Sequence[Head],
    lines: Sequence[Line],
    caption: Callable[[Line], str],
    row: Callable[[Line], TableRow],
    width: float,
) -> list[Block]:
    """One table, which begins anew wherever the caption changes."""
    sections = [(text, list(map(row, group))) for text, group in groupby(lines, caption)]
    if not sections:
        return []
    table = Table(heads, [each for _, rows in sections for each in rows], width, TYPE_SIZE, only_used=True)
    return [block for text, rows in sections for block in table.blocks(rows, text)]
