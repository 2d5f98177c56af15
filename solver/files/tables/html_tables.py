"""The tables of a web page, which ERP systems save under the name .xls."""

import codecs
import email
import re
from contextlib import suppress
from dataclasses import replace
from html.parser import HTMLParser

from solver.files.tables.builder import SheetBuilder, place
from solver.files.tables.number_formats import meaning_of
from solver.files.tables.sheet import MAX_COLUMNS, MAX_ROWS, Cell, Sheet, Steps, cell_text, cleaned

_BLOCKS = ("br", "p", "div", "li")
_NOT_SHOWN = re.compile(r"display\s*:\s*none|visibility\s*:\s*collapse", re.IGNORECASE)
_OUTLINE_LEVEL = re.compile(r"mso-outline-level\s*:\s*(\d)")
#: A longer table within a cell is not that cell's text: the outer one only lays out the page.
_MOST_ROWS_IN_A_CELL = 20


def declared_encoding(content: bytes) -> str | None:
    """The one that a page names, unless its bytes show that to be untrue."""
    found = re.search(rb"<(?:meta[^<>]*charset|\?xml[^<>]*encoding)\s*=\s*[\"']?([\w-]+)", content[:8192], re.I)
    if not found:
        return None
    with suppress(UnicodeError):
        content.decode()
        return None
    with suppress(LookupError, UnicodeError):
        name = codecs.lookup(found[1].decode()).name
        name = "cp1252" if name in ("iso8859-1", "ascii") else name  # as browsers take them
        content.decode(name)
        return None if name.startswith("utf") else name
    return None


def unwrapped(content: bytes) -> tuple[bytes, str | None]:
    """The pages of a web archive (MHTML), and the encoding that it names."""
    pages = [part for part in email.message_from_bytes(content).walk() if part.get_content_type() == "text/html"]
    bodies = [body for page in pages if isinstance(body := page.get_payload(decode=True), bytes)]
    named = pages[0].get_content_charset() if pages else None
    return b"".join(bodies), None if named == "us-ascii" else named


def read_html(text: str, guessed_encoding: str = "") -> Steps[list[Sheet]]:
    parser = _Page()
    for start in range(0, len(text), 2**16):
        parser.feed(text[start : start + 2**16])
        yield
    parser.close()
    sheets = [table.builder.sheet(f"Table {n}") for n, table in enumerate(parser.tables, 1) if table.is_sheet]
    return [replace(sheet, guessed_encoding=guessed_encoding) for sheet in sheets]


class _Table:
    def __init__(self) -> None:
        self.builder = SheetBuilder()
        self.is_sheet = True
        self.text: list[str] | None = None  # of the cell that is open
        self._facts: dict[str, str | None] = {}  # of that cell
        self._row: dict[str, str | None] | None = None  # of the row that is open
        self._cells: list[Cell] = []
        self._index = self._column = 0
        self._covered: dict[int, int] = {}  # by column, the last row that a cell from above reaches

    def begin_row(self, facts: dict[str, str | None]) -> None:
        self.end_row()
        self._row = facts

    def end_row(self) -> None:
        self.end_cell()
        if self._row is not None:
            style = self._row.get("style") or ""
            hidden, level = "hidden" in self._row or bool(_NOT_SHOWN.search(style)), _OUTLINE_LEVEL.search(style)
            self.builder.put(self._index, self._cells, hidden, int(level[1]) if level else 0)
            self._row, self._cells, self._index, self._column = None, [], self._index + 1, 0

    def begin_cell(self, facts: dict[str, str | None]) -> None:
        self.end_cell()
        self._row = self._row or {}
        self.text, self._facts = [], facts

    def end_cell(self) -> None:
        if self.text is None:
            return
        while self._covered.get(self._column, -1) >= self._index:
            self._column += 1
        column, facts = self._column, self._facts
        lines = "".join(self.text).split("\0")
        if shown := cleaned("\n".join(filter(None, [" ".join(line.split()) for line in lines]))):
            place(self._cells, column, _value(shown, facts) if "sdval" in facts else shown)
        self.text, self._column = None, column + _span(facts.get("colspan"), MAX_COLUMNS)
        if (height := _span(facts.get("rowspan"), MAX_ROWS)) > 1:
            last = self._index + height - 1
            self._covered |= dict.fromkeys(range(column, min(self._column, MAX_COLUMNS)), last)
            self.builder.merge(column, self._index, last)


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []  # the outermost first
        self._in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            if self._open and self._open[-1].text is None:  # outside a cell, it ends the one before
                self._end_table()
            self.tables.append(_Table())
            self._open.append(self.tables[-1])
        elif tag in ("script", "style"):
            self._in_code = True
        elif self._open and tag in ("td", "th"):
            self._open[-1].begin_cell(dict(attrs))
        elif self._open and tag == "tr":
            self._open[-1].begin_row(dict(attrs))
        elif tag in _BLOCKS:
            self.handle_data("\0")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("script", "style"):
            self._in_code = False
        elif self._open and tag in ("td", "th"):
            self._open[-1].end_cell()
        elif self._open and tag == "tr":
            self._open[-1].end_row()
        elif self._open and tag == "table":
            self._end_table()

    def handle_data(self, data: str) -> None:
        if self._open and not self._in_code and (text := self._open[-1].text) is not None:
            text.append(data)

    def close(self) -> None:
        super().close()
        while self._open:
            self._end_table()

    def _end_table(self) -> None:
        table = self._open.pop()
        table.end_row()
        if self._open and len(rows := table.builder.rows) <= _MOST_ROWS_IN_A_CELL:
            self.handle_data("".join(f"\0{' '.join(map(cell_text, row))[:1000]}\0" for row in rows))
            table.is_sheet = len(rows) > 1 and max(map(len, rows)) > 1


def _span(text: str | None, most: int) -> int:
    return min(max(1, int(text)), most) if text and (text := text.strip()).isdecimal() and len(text) < 9 else 1


def _value(shown: str, facts: dict[str, str | None]) -> Cell:
    """LibreOffice gives the whole number and its format, both in the notation of its language."""
    code = "".join((facts.get("sdnum") or "").split(";", 2)[2:])
    if re.match(r"#[^#]|Err:", shown):
        return shown
    if code == "BOOLEAN":
        return "FALSE" if facts["sdval"] == "0" else "TRUE"
    english = re.sub(r'("[^"]*"|\[\$[^\]]*\])|(JJ|AA|RR|TT|GG)|UU', lambda m: m[1] or ("YY" if m[2] else "HH"), code)
    try:
        return meaning_of(english)(float((facts["sdval"] or "").replace(",", ".")))
    except ValueError:
        return shown
