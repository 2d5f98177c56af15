"""A table that is written twice: rounded as Markdown, and in full as CSV."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from solver.paper.study.significance import Anova, Spread


class Column(NamedTuple):
    header: str
    style: str = ""  # a format specification; none for text


@dataclass(frozen=True)
class Table:
    """A cell is text, a number, a `Spread` or an `Anova`; the last two fill two columns of the CSV."""

    name: str  # of its file
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

    def markdown(self) -> str:
        lines = [
            [column.header for column in self.columns],
            ["--:" if column.style else "---" for column in self.columns],
            *([_text(cell, c.style) for cell, c in zip(row, self.columns, strict=True)] for row in self.rows),
        ]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)

    def csv(self) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(
            re.sub(r"\W+", "_", f"{column.header} {part}".lower()).strip("_")
            for column, cell in zip(self.columns, self.rows[0], strict=True)
            for part in getattr(cell, "_fields", [""])
        )
        for row in self.rows:
            values = (value for cell in row for value in (cell if isinstance(cell, tuple) else [cell]))
            writer.writerow("" if _missing(value) else value for value in values)
        return text.getvalue().encode()


def _missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _text(cell: Any, style: str) -> str:
    match cell:
        case Spread(mean, deviation):
            return _text(mean, style) + ("" if _missing(deviation) else f" ± {_text(deviation, style)}")
        case Anova(f, p) if not _missing(f):
            return f"{f:{style}} ({'<0.001' if p < 0.001 else f'{p:.3f}'})"
        case Anova():
            return "–"
    if _missing(cell):
        return "–"
    return re.sub(r"e\+0?", "e", format(cell, style)) if style else str(cell)
