"""OpenDocument spreadsheets. They are read directly, to see error cells and to count repeats before making them."""

import re
from datetime import date, datetime, timedelta
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from solver.files.tables.sheet import Cell, Sheet, SheetBuilder, Steps, check_size, cleaned
from solver.files.tables.xml_stream import attributes, elements, local_name
from solver.reading.durations import parse_duration


def read_ods(archive: ZipFile) -> Steps[list[Sheet]]:
    sheets, builder, index = [], SheetBuilder(), 0
    merged: list[tuple[int, int, int]] = []
    with archive.open("content.xml") as stream:
        for name, element in elements(stream, "table-row", "table"):
            if name == "table":
                builder.fill_down(merged)
                sheets.append(Sheet(attributes(element).get("name", ""), tuple(builder.rows)))
                builder, index, merged = SheetBuilder(), 0, []
                continue
            repeats = max(1, int(attributes(element).get("number-rows-repeated", 1)))
            if cells := _cells(element, index, merged):
                check_size(rows=index + repeats)
                for offset in range(repeats):
                    builder.put(index + offset, cells)
            index += repeats
            if index % 500 == 0:
                yield
    return sheets


def _cells(row: Element, index: int, merged: list[tuple[int, int, int]]) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for element in row:
        facts = attributes(element)
        repeats = max(1, int(facts.get("number-columns-repeated", 1)))
        if (cell := _cell(element, facts)) != "":
            check_size(columns=column + repeats)
            cells += [""] * (column - len(cells)) + [cell] * repeats
            if (height := int(facts.get("number-rows-spanned", 1))) > 1:
                merged.append((column, index, index + height - 1))
        column += repeats
    return cells


def _cell(element: Element, facts: dict[str, str]) -> Cell:
    shown = cleaned("\n".join(_text(child) for child in element if local_name(child.tag) == "p"))
    if facts.get("value-type") == "error" or re.fullmatch(r"0\d+", shown):
        return shown
    if moment := facts.get("date-value"):
        return datetime.fromisoformat(moment) if "T" in moment else date.fromisoformat(moment)
    if length := facts.get("time-value"):
        return timedelta(seconds=parse_duration(length, "seconds"))
    if value := facts.get("value"):
        return f"{float(value) * 100:.12g}%" if facts.get("value-type") == "percentage" else float(value)
    return facts.get("boolean-value", "").upper() or shown


def _text(element: Element) -> str:
    blank = {"s": " " * min(int(attributes(element).get("c", 1)), 100), "tab": "\t", "line-break": "\n"}
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return blank.get(local_name(element.tag), "") + (element.text or "") + inner
