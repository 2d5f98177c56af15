"""The tables of a web page, which ERP systems save under the name .xls."""

import email
import re
from collections.abc import Mapping
from functools import lru_cache

from lxml import etree

from solver.files.tables.builder import SheetBuilder, place
from solver.files.tables.number_formats import meaning_of
from solver.files.tables.sheet import MAX_COLUMNS, MAX_ROWS, Cell, Sheet, Steps, cell_text, cleaned

_CHUNK = 2**16
_BLOCKS = ("br", "p", "div", "li")
_NOT_SHOWN = re.compile(r"display\s*:\s*none|visibility\s*:\s*collapse", re.IGNORECASE)
_OUTLINE_LEVEL = re.compile(r"mso-outline-level\s*:\s*(\d)")
#: A longer table within a cell is not that cell's text: the outer one only lays out the page.
_MOST_ROWS_IN_A_CELL = 20

Attributes = Mapping[str, str]


def unwrapped(content: bytes) -> tuple[bytes, str | None]:
    """The pages of a web archive (MHTML), and the encoding that it names."""
    pages = [part for part in email.message_from_bytes(content).walk() if part.get_content_type() == "text/html"]
    bodies = [body for page in pages if isinstance(body := page.get_payload(decode=True), bytes)]
    named = pages[0].get_content_charset() if pages else None
    return b"".join(bodies), None if named == "us-ascii" else named


def read_html(text: str) -> Steps[list[Sheet]]:
    parser = etree.HTMLParser(target=_Page(), encoding="utf-8", huge_tree=True)
    for start in range(0, len(text), _CHUNK):
        parser.feed(text[start : start + _CHUNK].encode(errors="replace"))
        yield
    return [table.builder.sheet(f"Table {n}") for n, table in enumerate(parser.close(), 1) if table.is_sheet]


class _Table:
    def __init__(self) -> None:
        self.builder = SheetBuilder()
        self.is_sheet = True
        self.text: list[str] | None = None  # of the cell that is open
        self.cell: Attributes = {}
        self.row: Attributes | None = None
        self._cells: list[Cell] = []
        self._index = self._column = 0
        self._covered: dict[int, int] = {}  # by column, the last row that a cell from above reaches

    def end_row(self) -> None:
        self.end_cell()
        if self.row is not None:
            style = self.row.get("style", "")
            hidden, level = "hidden" in self.row or bool(_NOT_SHOWN.search(style)), _OUTLINE_LEVEL.search(style)
            self.builder.put(self._index, self._cells, hidden, int(level[1]) if level else 0)
            self.row, self._cells, self._index, self._column = None, [], self._index + 1, 0

    def end_cell(self) -> None:
        if self.text is None:
            return
        while self._covered and self._covered.get(self._column, -1) >= self._index:
            self._column += 1
        column, shown, facts = self._column, _shown("".join(self.text)), self.cell
        value = _value(shown, facts) if facts and shown and "sdval" in facts else shown
        if column == len(self._cells) < MAX_COLUMNS:
            self._cells.append(value)
        elif value != "":
            place(self._cells, column, value)
        self.text, self.row = None, self.row or {}
        self._column += _span(facts.get("colspan"), MAX_COLUMNS) if facts else 1
        if facts and (last := self._index + _span(facts.get("rowspan"), MAX_ROWS) - 1) > self._index:
            self._covered |= dict.fromkeys(range(column, min(self._column, MAX_COLUMNS)), last)
            self.builder.merge(column, self._index, last)


class _Page:
    """What lxml tells of each tag and text. It builds no tree, so a large export takes little memory."""

    def __init__(self) -> None:
        self._tables: list[_Table] = []
        self._open: list[_Table] = []  # the outermost first
        self._in_script = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("td", "th") and self._open:
            table = self._open[-1]
            table.end_cell()
            table.text, table.cell = [], attributes
        elif tag == "tr" and self._open:
            self._open[-1].end_row()
            self._open[-1].row = attributes
        elif tag == "table":
            self._tables.append(_Table())
            self._open.append(self._tables[-1])
        elif tag in _BLOCKS:
            self.data("\0")
        self._in_script = tag in ("script", "style")

    def end(self, tag: str) -> None:
        self._in_script = False
        if tag in ("td", "th") and self._open:
            self._open[-1].end_cell()
        elif tag == "table" and self._open:
            table = self._open.pop()
            table.end_row()
            is_in_a_cell = self._open and self._open[-1].text is not None
            if is_in_a_cell and len(rows := table.builder.rows) <= _MOST_ROWS_IN_A_CELL:
                self.data("".join(f"\0{' '.join(map(cell_text, row))[:1000]}\0" for row in rows))
                table.is_sheet = len(rows) > 1 and max(map(len, rows)) > 1

    def data(self, text: str) -> None:
        if self._open and not self._in_script and (parts := self._open[-1].text) is not None:
            parts.append(text)

    def close(self) -> list[_Table]:
        while self._open:
            self.end("table")
        return self._tables


@lru_cache(maxsize=2**14)  # exports repeat their values
def _shown(text: str) -> str:
    return cleaned("\n".join(filter(None, [" ".join(line.split()) for line in text.split("\0")])))


def _span(text: str | None, most: int) -> int:
    return min(max(1, int(text)), most) if text and (text := text.strip()).isdecimal() and len(text) < 9 else 1


def _value(shown: str, facts: Attributes) -> Cell:
    """LibreOffice gives the whole number and its format, both in the notation of its language."""
    code = "".join(facts.get("sdnum", "").split(";", 2)[2:])
    if re.match(r"#[^#]|Err:", shown):
        return shown
    if code == "BOOLEAN":
        return "FALSE" if facts["sdval"] == "0" else "TRUE"
    english = re.sub(r'("[^"]*"|\[\$[^\]]*\])|(JJ|AA|RR|TT|GG)|UU', lambda m: m[1] or ("YY" if m[2] else "HH"), code)
    try:
        return meaning_of(english)(float(facts["sdval"].replace(",", ".")))
    except ValueError:
        return shown
