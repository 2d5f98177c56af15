"""Finding the table in a sheet: its header, and which rows are titles, totals or footers."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import NamedTuple, Self

from solver.files.reading.durations import UNIT_NAMED
from solver.files.tables.headers import Vocabulary, unit_in, words_of
from solver.files.tables.sheet import Cell, Row, Sheet, cell_text, column_letters
from solver.model.data import InputError
from solver.model.text import folded
from solver.model.units import TimeUnit

NO_HEADER = 0
_SEARCHED_ROWS = 100
_TOTAL_WORDS = (
    r"(?:grand |sub[ -]?|sous[ -])?tota(?:l|ls|le|li|les|ux|is)(?: generale?| geral| complessivo)?|sum|somme|suma|soma"
    r"|(?:sub|eind)?totaal|somma|razem|ogo[lł]em|[lł]acznie"
    r"|(?:gesamt|zwischen|end)?summe|(?:gesamt|teil)?ergebnis|(?:ins)?gesamt|\*+"
)
_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS}) ?:?")
_TOTAL_OF = re.compile(rf"(?:{_TOTAL_WORDS})[ :(].*|.* (?:{_TOTAL_WORDS}):?")
_HINTS = ("tota", "sum", "som", "ergebnis", "gesamt", "razem", "ogol", "ogoł", "ogól", "ogół", "acznie", "ącznie", "*")
_HINT_OF_TOTAL = re.compile("|".join(map(re.escape, _HINTS)), re.IGNORECASE)
_FIGURE = re.compile(r"[-+\d\s.,:/%'$€£]*\d[-+\d\s.,:/%$€£TZ]*(?: ?(?:[hmsd]|min|hrs?|std)\b[\d\s:.,]*+)*")


class SetAside(NamedTuple):
    row: int  # its number in the file, from 1
    reason: str


class JoinedRow(int):
    """The number of a row that joins an order to a step of its routing. A message names the rows that it came from."""

    order: int
    routing: int  # 0 if the order has none

    def __new__(cls, number: int, order: int, routing: int) -> Self:
        self = super().__new__(cls, number)
        self.order, self.routing = order, routing
        return self

    def __str__(self) -> str:
        return f"{self.order} with row {self.routing} of the routings" if self.routing else str(self.order)


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header_row: int  # from 1, or NO_HEADER
    headers: tuple[str, ...]  # none is empty, and no two are the same
    named: int  # the columns that the header row reaches over
    units: tuple[TimeUnit | None, ...]  # that the header, or a row below it, names
    numbers: tuple[int, ...]  # of the data rows in the file
    rows: tuple[Row, ...]
    set_aside: tuple[SetAside, ...]
    join: "Join | None" = None
    _columns: dict[int, list[Cell]] = field(default_factory=dict)

    def column(self, index: int) -> list[Cell]:
        if index not in self._columns:
            try:
                self._columns[index] = list(map(itemgetter(index), self.rows))
            except IndexError:
                self._columns[index] = [row[index] if index < len(row) else "" for row in self.rows]
        return self._columns[index]

    def sample(self, index: int) -> list[Cell]:
        """The first cells of a column that are not empty."""
        return list(islice((row[index] for row in self.rows if index < len(row) and row[index] != ""), 50))

    def values(self, index: int) -> Counter[str]:
        counts: Counter[str] = Counter()
        for cell, count in Counter(self.column(index)).items():
            counts[cell_text(cell)] += count
        return counts

    def header(self, index: int | None) -> str:
        return "" if index is None else self.headers[index]

    def quoted(self, columns: Iterable[int]) -> list[str]:
        """Their headers, as a message names them."""
        return [f'"{self.headers[index]}"' for index in columns]

    def head(self, count: int) -> "Table":
        return replace(self, numbers=self.numbers[:count], rows=self.rows[:count], _columns={})

    def with_rows(self, rows: Mapping[int, Row], reasons: Mapping[int, str]) -> "Table":
        """With other cells in some rows, and with others set aside. Both go by their number in the file."""
        kept = {n: rows.get(n, row) for n, row in zip(self.numbers, self.rows, strict=True) if n not in reasons}
        aside = tuple(sorted([*self.set_aside, *map(SetAside._make, reasons.items())]))
        return replace(self, numbers=tuple(kept), rows=tuple(kept.values()), set_aside=aside, _columns={})

    @cached_property
    def used(self) -> tuple[int, ...]:
        """The columns that have a name or a value."""
        header = self.sheet.rows[self.header_row - 1] if self.header_row else ()
        named = {index for index, cell in enumerate(header) if cell != ""}
        return tuple(index for index in range(len(self.headers)) if index in named or self.sample(index))

    def find(self, name: str) -> int | None:
        """The column with this header or, failing that, with this letter or number."""
        for spelling in (str, lambda text: "".join(folded(text).split())):
            for index, header in enumerate(self.headers):
                if spelling(header) == spelling(name):
                    return index
        places = range(len(self.headers))
        return next((index for index in places if name.upper() in (column_letters(index), str(index + 1))), None)


class Join(NamedTuple):
    """The two tables that one was made of. Its columns are those of the orders, and then those of the routings."""

    orders: Table
    routings: Table
    link: tuple[int, int]  # a column of each
    field: str  # that those hold: `part` or `id`


def is_figure(cell: Cell) -> bool:
    """Whether a cell is a number, a date or a time, as no column's name is."""
    return not isinstance(cell, str) or (len(cell) < 40 and bool(_FIGURE.fullmatch(cell)))


def hints_at_a_total(cells: Iterable[Cell]) -> bool:
    """A quick look at many cells, of which none `names_a_total` if it says no."""
    text = "\n".join([cell for cell in cells if isinstance(cell, str)]).lower()
    return any(map(text.__contains__, _HINTS))


def names_a_total(text: str) -> bool:
    """Whether a label is like `Total` or `Saw total`, which may still be the name of a product."""
    return bool(_HINT_OF_TOTAL.search(text) and (_TOTAL.fullmatch(text := folded(text)) or _TOTAL_OF.fullmatch(text)))


def best_sheet(sheets: Sequence[Sheet], vocabulary: Vocabulary, needed: Iterable[str]) -> Sheet:
    """The first visible sheet among those that have the `needed` fields and name the most others."""
    wanted = set(needed)

    def merit(sheet: Sheet) -> tuple[bool, bool, bool, int, int]:
        number = find_header(sheet, vocabulary)
        header = sheet.rows[number - 1] if number else ()
        fields = {name for cell in header for name in vocabulary.fields_of(cell_text(cell))}
        affinity = vocabulary.affinity(sheet, [cell_text(cell) for cell in header])
        has_fields = bool(fields & wanted) or affinity > 3
        return len(sheet.rows) > number, has_fields, not sheet.hidden, affinity, min(vocabulary.score(header), 3)

    return max(sheets, key=merit)


def sheet_named(sheets: Sequence[Sheet], name: str) -> Sheet:
    for sheet in sorted(sheets, key=lambda sheet: sheet.name != name):
        if folded(sheet.name).strip() == folded(name).strip() or not sheet.name:
            return sheet
    listed = ", ".join(f'"{sheet.name}"' for sheet in sheets)
    raise InputError(f'has no sheet "{name}" with anything in it; it has {listed}')


def find_header(sheet: Sheet, vocabulary: Vocabulary) -> int:
    top = list(islice(((number, row) for number, row in enumerate(sheet.rows, 1) if row), _SEARCHED_ROWS))
    width = _usual_width(row for _, row in top)
    best, best_merit, data_seen = NO_HEADER, (0, 0), 0
    for number, row in top:
        filled, figures = filled_count(row), sum(is_figure(cell) for cell in row if cell != "")
        wide = 2 * filled > width
        score = vocabulary.score(row)
        # A row with figures is a header only on good evidence: planning sheets have dates as column names.
        if (score >= 3 and not data_seen) or (not figures and (score >= 2 or (wide and not data_seen))):
            merit = (score, filled)
            if merit > best_merit and (not data_seen or score > best_merit[0]):
                best, best_merit = number, merit
        elif wide and figures and filled >= min(width, 3) and not cell_text(row[0]).endswith(":"):
            data_seen += 1
    return best


def table_of(sheet: Sheet, vocabulary: Vocabulary, header_row: int | None = None) -> Table:
    """`header_row` counts from 1. By default it is looked for."""
    if header_row is None:
        header_row = find_header(sheet, vocabulary)
    if not 0 <= header_row <= len(sheet.rows):
        raise InputError(f"has no row {header_row:,} to take the column names from")
    header = sheet.rows[header_row - 1] if header_row else ()
    body = [(number, row) for number, row in enumerate(sheet.rows[header_row:], header_row + 1) if row]
    width = _usual_width(row for _, row in body[:_SEARCHED_ROWS])
    aside = [SetAside(n, "a title") for n, row in enumerate(sheet.rows[: max(0, header_row - 1)], 1) if row]
    unit_row: Row = ()
    if header and len(body) > 1 and _is_unit_row(body[0][1], body[1][1]):
        number, unit_row = body.pop(0)
        aside.append(SetAside(number, "units"))
    while not header and len(body) > 1 and filled_count(body[0][1]) == 1 < width and not is_figure(body[0][1][-1]):
        aside.append(SetAside(body.pop(0)[0], "a title"))
    while len(body) > 1 and _is_footer(body[-1][1], width, after_gap=not sheet.rows[body[-1][0] - 2]):
        aside.append(SetAside(body.pop()[0], "a footer"))

    titles = {_without_digits(sheet.rows[entry.row - 1]) for entry in aside if entry.row < header_row}
    data = []
    for number, row in body:
        if row in (header, unit_row) or (titles and filled_count(row) < width and _without_digits(row) in titles):
            aside.append(SetAside(number, "a repeated heading"))
        elif _is_total(row, width, last=number == body[-1][0]):
            aside.append(SetAside(number, "a total"))
        else:
            data.append((number, row))

    count = max(len(header), max((len(row) for _, row in data), default=0))
    names = _names(header, sheet.rows[header_row - 2] if header_row > 1 else (), count)
    units = _units(names[: len(header)], unit_row) + (None,) * (count - len(header))
    numbers, rows = zip(*data, strict=True) if data else ((), ())
    return Table(sheet, header_row, names, len(header), units, numbers, rows, tuple(sorted(aside)))


def filled_count(row: Row) -> int:
    return len(row) - row.count("")


def _without_digits(row: Row) -> str:
    """A printed list repeats its title on each page, with another page number."""
    return re.sub(r"\d+", "0", "\t".join(map(cell_text, row)))


def _usual_width(rows: Iterable[Row]) -> int:
    widths = sorted(map(filled_count, rows))
    return widths[len(widths) * 2 // 3] if widths else 0


def _names(header: Row, above: Row, count: int) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for index in range(count):
        # In a header of two rows, a name may stand in the upper one only.
        cells = [row[index] for row in (header, above if filled_count(above) > 1 else ()) if index < len(row)]
        name = next((" ".join(cell_text(cell).split()) for cell in cells if cell != ""), "")
        letters = column_letters(index)
        name = name or f"Column {letters}"
        while name in names:
            name += f" [column {letters}]"
        names[name] = None
    return tuple(names)


def _units(names: Sequence[str], unit_row: Row) -> tuple[TimeUnit | None, ...]:
    # Beside "Processing time (p)", the letter in "Due date (d)" is a symbol and not days.
    symbols = any(words_of(name)[-1:] == ("p",) for name in names)
    named = [None if symbols and words_of(name)[-1:] == ("d",) else unit_in(name) for name in names]
    below = [*map(cell_text, unit_row), *[""] * len(names)]
    return tuple(unit_in(text) or unit for text, unit in zip(below, named, strict=False))


def _is_unit_row(row: Row, below: Row) -> bool:
    texts = [cell_text(cell) for cell in row if cell != ""]
    if any(re.search(r"\d", text) for text in texts):
        return False
    # A capital letter alone is more likely the id of a job.
    words = {folded(text).strip(".") for text in texts if len(text) > 1 or text.islower()}
    if set(texts) == {"-"} or any(text[0] in "([" for text in texts) or words & {*UNIT_NAMED, "kg", "pcs", "hh:mm"}:
        return True
    # Whatever the units are, they stand over figures only, and leave the columns of text blank.
    over = [below[index] if index < len(below) else "" for index, cell in enumerate(row) if cell != ""]
    return len(texts) < filled_count(below) and all(map(is_figure, over)) and max(map(len, texts)) <= 8


def _is_footer(row: Row, width: int, after_gap: bool) -> bool:
    """A sentence below the table. A lone id is a job without its duration, and must be reported as one."""
    first = next(cell for cell in row if cell != "")
    if width < 2 or not isinstance(first, str) or is_figure(first) or filled_count(row) > max(1, width // 3):
        return False
    words = len(first.split())
    return (
        words >= 3 or first.endswith(":") or (words == 2 and (after_gap or ": " in first or first[0] in "(0123456789"))
    )


def _is_total(row: Row, width: int, last: bool) -> bool:
    """Its label stands among figures alone, so an order of "Total stations" is not one."""
    sparse = filled_count(row) < width
    if not (sparse or last or width <= 2 or (isinstance(row[0], str) and _HINT_OF_TOTAL.match(row[0]))):
        return False
    if not hints_at_a_total(row):
        return False
    filled = [cell for cell in row if cell != ""]
    labels = [folded(cell_text(cell)) for cell in filled if not is_figure(cell)]
    leads = not is_figure(filled[0])
    if leads and _TOTAL.fullmatch(labels[0]):
        return sparse or len(labels) == 1
    if len(labels) != 1:
        return False
    return (sparse or last) and bool(_TOTAL_OF.fullmatch(labels[0]) if leads else _TOTAL.fullmatch(labels[0]))
