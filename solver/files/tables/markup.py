"""The two kinds of text that ERP systems save under the name .xls: HTML tables and Excel 2003 XML."""

import io
from datetime import datetime, timedelta
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

from solver.files.tables.number_formats import EPOCH_1900
from solver.files.tables.sheet import MAX_COLUMNS, Cell, Sheet, SheetBuilder, Steps, check_size, cleaned
from solver.files.tables.xml_stream import attributes, elements


def read_html(text: str) -> Steps[list[Sheet]]:
    parser = _HtmlTables()
    for start in range(0, len(text), 2**16):
        parser.feed(text[start : start + 2**16])
        yield
    parser.close()
    parser.end_row()
    return [Sheet(f"Table {n}", tuple(table.rows)) for n, table in enumerate(parser.tables, 1)]


class _HtmlTables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[SheetBuilder] = []
        self._cells: list[str] = []
        self._open: int | None = None  # the cell that text belongs to
        self._heights: dict[int, int] = {}  # by column, the rows that its cell still spans

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr"):
            self.end_row()
        if tag == "table":
            self.tables.append(SheetBuilder())
            self._heights = {}
        elif tag in ("td", "th") and self.tables:
            while self._heights.get(column := len(self._cells)):
                above = self.tables[-1].rows[-1] if self.tables[-1].rows else ()
                self._cells.append(str(above[column]) if column < len(above) else "")
            spans = {name: int(value) for name, value in attrs if value and value.isdecimal() and len(value) < 9}
            self._open, self._heights[column] = column, spans.get("rowspan", 1)
            self._cells += [""] * min(max(1, spans.get("colspan", 1)), MAX_COLUMNS)
            check_size(columns=column)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._open = None

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            self._cells[self._open] += data

    def end_row(self) -> None:
        if self._cells:
            table = self.tables[-1]
            table.put(len(table.rows), [cleaned(" ".join(cell.split())) for cell in self._cells])
            self._heights = {column: rows - 1 for column, rows in self._heights.items() if rows > 1}
        self._cells, self._open = [], None


def read_excel_xml(content: bytes) -> Steps[list[Sheet]]:
    sheets, builder, number = [], SheetBuilder(), 0
    for name, element in elements(io.BytesIO(content.lstrip()), "Row", "Worksheet"):
        if name == "Worksheet":
            sheets.append(Sheet(attributes(element).get("Name", ""), tuple(builder.rows)))
            builder, number = SheetBuilder(), 0
            continue
        number = max(1, int(attributes(element).get("Index", number + 1)))
        cells: list[Cell] = []
        for cell in element.iterfind("{*}Cell"):
            facts = attributes(cell)
            column, extra = int(facts.get("Index", len(cells) + 1)), int(facts.get("MergeAcross", 0))
            check_size(columns=max(column, column + extra))
            cells += [""] * (column - 1 - len(cells)) + [_value(cell.find("{*}Data"))] + [""] * extra
        builder.put(number - 1, cells)
        if number % 500 == 0:
            yield
    return sheets


def _value(data: Element | None) -> Cell:
    if data is None or not (text := cleaned("".join(data.itertext()))):
        return ""
    kind = attributes(data).get("Type")
    if kind == "DateTime":
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
        return moment - EPOCH_1900 - timedelta(days=1) if moment.year <= 1900 else moment
    return float(text) if kind == "Number" else text
