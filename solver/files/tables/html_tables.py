"""The tables of a web page, which ERP systems save under the name .xls."""

import codecs
import email
import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from html import unescape
from typing import NamedTuple

from solver.files.tables.builder import SheetBuilder, place
from solver.files.tables.number_formats import meaning_of
from solver.files.tables.sheet import MAX_COLUMNS, MAX_ROWS, Cell, Sheet, Steps, cell_text, cleaned

#: A tag, comment or script, the text after it, and the end of a cell if that comes next. html.parser takes several
#: times as long over a large export.
_MARKUP = re.compile(
    r"""<(?: (?:script\b.*?(?:</script|\Z) | style\b.*?(?:</style|\Z) | !--.*?(?:--(?=>)|\Z) | [!?]) [^>]*+
           | (/?[a-z][^\s/>]*+) ((?: [^>=]++ | =\s*+"[^"]*+" | =\s*+'[^']*+' | = )*+)
         ) >? ((?: [^<]++ | <(?!/?[a-z]|[!?]) )*+) (</t[dh]>)?""",
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""([^\s/=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?""")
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
    page = _Page()
    for count, found in enumerate(_MARKUP.finditer(text)):
        page.take(*found.groups(""))
        if count % 5000 == 0:
            yield
    page.close()
    sheets = [table.builder.sheet(f"Table {n}") for n, table in enumerate(page.tables, 1) if table.is_sheet]
    return [replace(sheet, guessed_encoding=guessed_encoding) for sheet in sheets]


class _Spanning(NamedTuple):
    value: Cell
    width: int
    height: int


class _Table:
    """The attributes of rows and cells are given as their tags spell them."""

    def __init__(self) -> None:
        self.builder = SheetBuilder()
        self.is_sheet = True
        self.text: list[str] | None = None  # of the cell that is open
        self._attributes = ""  # of that cell
        self._row: str | None = None  # the attributes of the row that is open
        self._cells: list[Cell] = []
        self._index = self._column = 0
        self._covered: dict[int, int] = {}  # by column, the last row that a cell from above reaches
        # Exports repeat their values, and a cell that is looked up costs neither time nor memory.
        self._cell = lru_cache(maxsize=2**14)(_cell)

    def begin_row(self, attributes: str) -> None:
        self.end_row()
        self._row = attributes

    def end_row(self) -> None:
        self.end_cell()
        if self._row is not None:
            facts = _facts(self._row)
            style = facts.get("style", "")
            hidden, level = "hidden" in facts or bool(_NOT_SHOWN.search(style)), _OUTLINE_LEVEL.search(style)
            self.builder.put(self._index, self._cells, hidden, int(level[1]) if level else 0)
            self._row, self._cells, self._index, self._column = None, [], self._index + 1, 0

    def begin_cell(self, attributes: str) -> None:
        self.end_cell()
        self.text, self._attributes = [], attributes

    def end_cell(self) -> None:
        if self.text is not None:
            self.add_cell(self._attributes, "".join(self.text))

    def add_cell(self, attributes: str, text: str) -> None:
        while self._covered and self._covered.get(self._column, -1) >= self._index:
            self._column += 1
        column, (value, width, height) = self._column, self._cell(attributes, text)
        if column == len(self._cells) < MAX_COLUMNS:
            self._cells.append(value)
        elif value != "":
            place(self._cells, column, value)
        self.text, self._row, self._column = None, self._row or "", column + width
        if height > 1:
            last = self._index + height - 1
            self._covered |= dict.fromkeys(range(column, min(self._column, MAX_COLUMNS)), last)
            self.builder.merge(column, self._index, last)


class _Page:
    def __init__(self) -> None:
        self.tables: list[_Table] = []
        self._open: list[_Table] = []  # the outermost first

    def take(self, tag: str, attributes: str, text: str, cell_end: str) -> None:
        """One match of `_MARKUP`."""
        tag, text = tag.lower(), unescape(text) if "&" in text else text
        if cell_end and tag in ("td", "th") and self._open and self._open[-1].text is None:
            self._open[-1].add_cell(attributes, text)
            return
        self._take_tag(tag, attributes)
        self._take_text(text)
        if cell_end:
            self._take_tag("/td", "")

    def _take_tag(self, tag: str, attributes: str) -> None:
        if tag == "table":
            if self._open and self._open[-1].text is None:  # outside a cell, it ends the one before
                self._end_table()
            self.tables.append(_Table())
            self._open.append(self.tables[-1])
        elif not self._open:
            return
        elif tag in ("td", "th"):
            self._open[-1].begin_cell(attributes)
        elif tag in ("/td", "/th"):
            self._open[-1].end_cell()
        elif tag == "tr":
            self._open[-1].begin_row(attributes)
        elif tag == "/tr":
            self._open[-1].end_row()
        elif tag == "/table":
            self._end_table()
        elif tag in _BLOCKS:
            self._take_text("\0")

    def _take_text(self, text: str) -> None:
        if self._open and (parts := self._open[-1].text) is not None:
            parts.append(text)

    def close(self) -> None:
        while self._open:
            self._end_table()

    def _end_table(self) -> None:
        table = self._open.pop()
        table.end_row()
        if self._open and len(rows := table.builder.rows) <= _MOST_ROWS_IN_A_CELL:
            self._take_text("".join(f"\0{' '.join(map(cell_text, row))[:1000]}\0" for row in rows))
            table.is_sheet = len(rows) > 1 and max(map(len, rows)) > 1


def _cell(attributes: str, text: str) -> _Spanning:
    facts = _facts(attributes)
    shown = cleaned("\n".join(filter(None, [" ".join(line.split()) for line in text.split("\0")])))
    value = _value(shown, facts) if shown and "sdval" in facts else shown
    return _Spanning(value, _span(facts.get("colspan"), MAX_COLUMNS), _span(facts.get("rowspan"), MAX_ROWS))


@lru_cache(maxsize=256)
def _facts(attributes: str) -> dict[str, str]:
    return {name.lower(): unescape("".join(values)) for name, *values in _ATTRIBUTE.findall(attributes)}


def _span(text: str | None, most: int) -> int:
    return min(max(1, int(text)), most) if text and (text := text.strip()).isdecimal() and len(text) < 9 else 1


def _value(shown: str, facts: dict[str, str]) -> Cell:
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
