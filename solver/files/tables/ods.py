"""OpenDocument spreadsheets. They are read directly, to see formats and errors, and to count repeats first."""

from collections import defaultdict
from collections.abc import Iterable
from typing import IO
from xml.etree.ElementTree import Element

from solver.files.tables.builder import SheetBuilder, sums_own_column
from solver.files.tables.number_formats import iso_cell, meaning_of
from solver.files.tables.ods_styles import KINDS, Styles
from solver.files.tables.sheet import MAX_COLUMNS, Cell, Sheet, Steps, check_size, cleaned
from solver.files.tables.xml_stream import attributes, elements, local_name


def read_ods(parts: Iterable[IO[bytes]]) -> Steps[list[Sheet]]:
    """`parts` are the styles and then the content, or the one XML file that holds both."""
    styles = Styles()
    tables: dict[Element, _Table] = defaultdict(lambda: _Table(styles))
    for stream in parts:
        for count, (name, element, within) in enumerate(elements(stream, "table-row", "table-column", *KINDS)):
            if name in KINDS:
                styles.add(name, element)
            elif "table" in (path := [local_name(outer.tag) for outer in within]):
                table = tables[within[path.index("table")]]
                if name == "table-column":
                    table.add_column(element)
                else:
                    table.add_row(element, path.count("table-row-group"))
            if count % 500 == 0:
                yield
    return [
        table.builder.sheet(facts.get("name", ""), hidden=facts.get("style-name") in styles.hidden_tables)
        for facts, table in zip(map(attributes, tables), tables.values(), strict=True)
    ]


class _Table:
    def __init__(self, styles: Styles) -> None:
        self.builder = SheetBuilder()
        self._styles = styles
        self._column_styles: list[str] = []
        self._index = 0

    def add_column(self, column: Element) -> None:
        facts = attributes(column)
        repeats = min(int(facts.get("number-columns-repeated", 1)), MAX_COLUMNS - len(self._column_styles))
        if facts.get("visibility", "visible") != "visible":
            self.builder.hidden_columns.update(range(len(self._column_styles), len(self._column_styles) + repeats))
        self._column_styles += [facts.get("default-cell-style-name", "")] * repeats

    def add_row(self, row: Element, level: int) -> None:
        facts = attributes(row)
        repeats = max(1, int(facts.get("number-rows-repeated", 1)))
        if cells := self._cells(row, facts.get("default-cell-style-name", "")):
            check_size(rows=self._index + repeats)
            for index in range(self._index, self._index + repeats):
                self.builder.put(index, cells, facts.get("visibility", "visible") != "visible", level)
        self._index += repeats

    def _cells(self, row: Element, row_style: str) -> list[Cell]:
        cells: list[Cell] = []
        column, index = 0, self._index
        for element in row:
            facts = attributes(element)
            repeats = max(1, int(facts.get("number-columns-repeated", 1)))
            cell = self._cell(element, facts, row_style, column)
            if formula := facts.get("formula"):
                result = cell if len(element) or "value-type" in facts else None
                self.builder.formula(index, column, result, sums_own_column(formula, index, column))
            if cell != "":
                if column > len(cells) or repeats > 1:
                    check_size(columns=column + repeats)
                    cells += [""] * (column - len(cells))
                cells.append(cell)
                if repeats > 1:  # equal numbers, but each column may have a format of its own
                    cells += [self._cell(element, facts, row_style, column + n) for n in range(1, repeats)]
                if height := facts.get("number-rows-spanned"):
                    self.builder.merge(column, index, index + int(height) - 1)
            column += repeats
        return cells

    def _cell(self, element: Element, facts: dict[str, str], row_style: str, column: int) -> Cell:
        kind = facts.get("value-type")
        number, spelled = facts.get("value"), facts.get("date-value") or facts.get("time-value")
        if kind == "error" or not (number or spelled):
            shown = "\n".join([_text(child) for child in element if local_name(child.tag) == "p"])
            return facts.get("boolean-value", "").upper() or cleaned(shown or facts.get("string-value", ""))
        style = facts.get("style-name") or row_style or "".join(self._column_styles[column : column + 1])
        code = self._styles.format_of(style)
        if number:
            return meaning_of("0%" if kind == "percentage" else code)(float(number))
        return iso_cell(spelled or "", code)


def _text(element: Element) -> str:
    text = element.text or ""
    for child in element:
        blank = {"s": " " * min(int(attributes(child).get("c", 1)), 100), "tab": "\t", "line-break": "\n"}
        text += blank.get(local_name(child.tag), "") + _text(child) + (child.tail or "")
    return text
