"""The cells of one worksheet of an XLSX workbook."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import lru_cache
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from solver.files.tables.builder import SheetBuilder, column_index, place, sums_own_column
from solver.files.tables.number_formats import iso_cell, meaning_of
from solver.files.tables.sheet import MAX_COLUMNS, UNCALCULATED, Cell, Steps, cleaned
from solver.files.tables.xml_stream import TRUE, elements, local_name

_AREA = re.compile(r"([A-Z]{1,3})(\d+):[A-Z]+(\d+)")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


class Lookups(NamedTuple):
    """What a workbook's cells refer to."""

    strings: Sequence[str]
    formats: dict[str, str]  # by style
    epoch: datetime


class Worksheet:
    def __init__(self, lookups: Lookups) -> None:
        self._lookups = lookups
        self._builder = SheetBuilder(lookups.epoch)
        self._readers: dict[tuple[str | None, str | None], Callable[[str], Cell]] = {}
        self._shared_sums: set[str | None] = set()

    def read(self, stream: IO[bytes], alone: bool) -> Steps[SheetBuilder]:
        number = 0
        for count, (name, element, _) in enumerate(elements(stream, "row", "col", "mergeCell")):
            if name == "row":
                number = max(1, int(element.get("r") or number + 1))
                hidden, level = element.get("hidden") in TRUE, int(element.get("outlineLevel") or 0)
                self._builder.put(number - 1, self._cells(element, number - 1), hidden, level)
            elif name == "col" and element.get("hidden") in TRUE:
                last = min(int(element.attrib["max"]), MAX_COLUMNS)
                self._builder.hidden_columns.update(range(max(0, int(element.attrib["min"]) - 1), last))
            elif area := _AREA.fullmatch(element.get("ref", "")):
                self._builder.merge(column_index(area[1]), int(area[2]) - 1, int(area[3]) - 1)
            if count % 500 == 0:
                yield self._builder.part() if alone else None
        return self._builder

    def _cells(self, row: Element, index: int) -> list[Cell]:
        cells: list[Cell] = []
        space, column, readers = row.tag.removesuffix("row"), -1, self._readers
        value_tag, inline_tag, text_tag, formula_tag = space + "v", space + "is", space + "t", space + "f"
        # Most rows have no gap, and need no addresses. A slice is much quicker to go through than an element.
        has_gaps = len(row) > 0 and _column(row[-1], -2) != len(row) - 1
        for element in row[:]:
            column = _column(element, column) if has_gaps else column + 1
            cell: Cell = ""
            formula = None
            for part in element[:]:
                if (tag := part.tag) == value_tag:
                    if value := part.text:
                        key = element.get("t"), element.get("s")
                        cell = (readers.get(key) or self._new_reader(*key))(value)
                elif tag == inline_tag:
                    text = part[0].text if len(part) == 1 and part[0].tag == text_tag else None
                    cell = rich_text(part) if text is None else _unescaped(text)
                elif tag == formula_tag:
                    formula = part
            if formula is not None:
                cell = UNCALCULATED if cell == "" and element.get("t") != "str" else cell
                self._builder.formula(index, column, cell, self._is_sum(formula, index, column))
            if column == len(cells):
                cells.append(cell)
            elif cell != "":
                place(cells, column, cell)
        return cells

    def _is_sum(self, formula: Element, index: int, column: int) -> bool:
        """A formula that was copied is written out in its first cell only."""
        if not formula.text:
            return formula.get("si") in self._shared_sums
        if (is_sum := sums_own_column(formula.text, index, column)) and formula.get("t") == "shared":
            self._shared_sums.add(formula.get("si"))
        return is_sum

    def _new_reader(self, kind: str | None, style: str | None) -> Callable[[str], Cell]:
        strings, formats, epoch = self._lookups
        code = formats.get(style or "0", "")
        meaning = meaning_of(code, epoch)

        def number(value: str) -> Cell:
            try:
                if kind == "d":  # a day without a time is a whole day, whatever its format
                    return iso_cell(value, code if "T" in value else "", epoch)
                return meaning(float(value))
            except ValueError:
                return cleaned(value)

        by_kind: dict[str | None, Callable[[str], Cell]] = {
            "s": lambda value: strings[int(value)],
            "b": lambda value: "TRUE" if value in TRUE else "FALSE",
            **dict.fromkeys((None, "n", "d"), number),
        }
        # Exports repeat their values, and a cell that is looked up costs neither time nor memory.
        reader = self._readers[kind, style] = lru_cache(maxsize=2**14)(by_kind.get(kind, _unescaped))
        return reader


def _column(cell: Element, before: int) -> int:
    address = cell.get("r")
    return column_index(address.rstrip("0123456789")) if address else before + 1


def rich_text(item: Element) -> str:
    """Of a string with or without formatted runs. Phonetic guides are not part of it."""
    text = ""
    for child in item[:]:
        if (name := local_name(child.tag)) == "t":
            text += child.text or ""
        elif name == "r":
            text += child.findtext("{*}t", "")
    return _unescaped(text)


@lru_cache(maxsize=2**14)
def _unescaped(text: str) -> str:
    return cleaned(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text)
