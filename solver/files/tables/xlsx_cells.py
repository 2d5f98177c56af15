"""The cells of one worksheet, by a quick scan where the XML is as plain as most programs write it, or else in full."""

import html
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from solver.files.tables.number_formats import Meaning
from solver.files.tables.sheet import UNCALCULATED, Cell, SheetBuilder, Steps, check_size, cleaned
from solver.files.tables.xml_stream import elements, local_name

TRUE = ("1", "true")

_CHUNK = 2**17
_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]{1,3})([1-9]\d*)"([^>/]*+)'
    r"(?:/>|>(<f[^>/]*+(?:/>|>[^<]*+</f>))?(?:<v>([^<]*+)</v>|<is><t[^>/]*+>([^<]*+)</t></is>|<v ?/>)?</c>)"
)
_PLAIN_ATTRIBUTES = re.compile(r'(?: \w+="\w*")* ?')
_HIDDEN_ROW = re.compile(r'<row [^>]*hidden="(?:1|true)"[^>]*(?<!/)>')
_MERGED = re.compile(r'<mergeCell ref="([^"]*)"')
_AREA = re.compile(r"([A-Z]{1,3})(\d+):[A-Z]+(\d+)")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


class NotPlainError(Exception):
    """The sheet has something that the quick scan does not know, so it must be parsed in full."""


class Lookups(NamedTuple):
    """What a workbook's cells refer to."""

    strings: Sequence[str]
    meanings: Mapping[str | None, Meaning]  # by style


class Content(NamedTuple):
    builder: SheetBuilder
    hidden_rows: int


def scanned(stream: IO[bytes], lookups: Lookups) -> Steps[Content]:
    """Much faster than `parsed`, and gives the same or raises NotPlainError."""
    builder, areas, hidden_rows = SheetBuilder(), [], 0
    readers: dict[str, Callable[[str], Cell]] = {}
    cells: list[Cell] = []
    current = "1"
    for text in _whole_rows(stream):
        found = _PLAIN_CELL.findall(text)
        if len(found) != text.count("<c ") or "<c>" in text or "<!" in text:
            raise NotPlainError
        for letters, row, attributes, formula, value, inline in found:
            if row != current:
                builder.put(int(current) - 1, cells)
                cells, current = [], row
            if value or inline:
                reader = readers.get(attributes) or readers.setdefault(attributes, _scan_reader(attributes, lookups))
                cell = reader(value or inline)
            elif formula and 't="str"' not in attributes:
                cell = UNCALCULATED
            else:
                continue
            if (column := _column(letters)) == len(cells):
                cells.append(cell)
            else:
                _place(cells, column, cell)
        hidden_rows += len(_HIDDEN_ROW.findall(text)) if "hidden=" in text else 0
        areas += _MERGED.findall(text)
        yield
    builder.put(int(current) - 1, cells)
    builder.fill_down(_merged(areas))
    return Content(builder, hidden_rows)


def _whole_rows(stream: IO[bytes]) -> Iterator[str]:
    rest = stream.read(_CHUNK)
    if b"<sheetData>" not in rest or re.search(rb'encoding=["\'](?!utf-8)', rest[:100].lower()):
        raise NotPlainError
    while chunk := stream.read(_CHUNK):
        rows, end, rest = (rest + chunk).rpartition(b"</row>")
        if len(rest) > 64 * _CHUNK:
            raise NotPlainError
        yield (rows + end).decode()
    if not rest.rstrip().endswith(b"</worksheet>"):
        raise NotPlainError
    yield rest.decode()


def _scan_reader(attributes: str, lookups: Lookups) -> Callable[[str], Cell]:
    if not _PLAIN_ATTRIBUTES.fullmatch(attributes):
        raise NotPlainError
    facts = dict(re.findall(r'(\w+)="(\w*)"', attributes))
    reader = _reader(facts.get("t", "n"), facts.get("s"), lookups)
    # Exports repeat their values, and a cell that is looked up costs neither time nor memory.
    return lru_cache(maxsize=2**14)(_from_xml if reader is _unescaped else reader)


def _from_xml(text: str) -> str:
    return _unescaped(html.unescape(text) if "&" in text else text)


def parsed(stream: IO[bytes], lookups: Lookups) -> Steps[Content]:
    builder, areas, number, hidden_rows = SheetBuilder(), [], 0, 0
    for count, (name, element) in enumerate(elements(stream, "row", "mergeCell")):
        if name == "row":
            number = max(1, int(element.get("r") or number + 1))
            builder.put(number - 1, _cells(element, lookups))
            hidden_rows += len(element) > 0 and element.get("hidden") in TRUE
        else:
            areas.append(element.get("ref", ""))
        if count % 500 == 0:
            yield
    builder.fill_down(_merged(areas))
    return Content(builder, hidden_rows)


def _cells(row: Element, lookups: Lookups) -> list[Cell]:
    cells: list[Cell] = []
    space, column = row.tag.removesuffix("row"), -1
    for element in row:
        place, kind = element.get("r"), element.get("t", "n")
        column = _column(place.rstrip("0123456789")) if place else column + 1
        if value := element.findtext(space + "v"):
            _place(cells, column, _reader(kind, element.get("s"), lookups)(value))
        elif (inline := element.find(space + "is")) is not None:
            _place(cells, column, rich_text(inline))
        elif kind != "str" and element.find(space + "f") is not None:
            _place(cells, column, UNCALCULATED)
    return cells


def _reader(kind: str, style: str | None, lookups: Lookups) -> Callable[[str], Cell]:
    if kind == "s":
        return lambda value: lookups.strings[int(value)]
    if kind == "b":
        return lambda value: "TRUE" if value in TRUE else "FALSE"
    if kind != "n":
        return _unescaped
    meaning = lookups.meanings.get(style)

    def number(value: str) -> Cell:
        try:
            return meaning(float(value)) if meaning else float(value)
        except (ValueError, OverflowError):
            return cleaned(value)

    return number


def _place(cells: list[Cell], column: int, cell: Cell) -> None:
    check_size(columns=column + 1)
    cells += [""] * (column + 1 - len(cells))
    cells[column] = cell


def _merged(areas: list[str]) -> Iterator[tuple[int, int, int]]:
    for area in filter(None, map(_AREA.fullmatch, areas)):
        yield _column(area[1]), int(area[2]) - 1, int(area[3]) - 1


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    index = 0
    for letter in letters:
        index = 26 * index + int(letter, 36) - 9
    return index - 1


def rich_text(item: Element) -> str:
    """Of a string with or without formatted runs. Phonetic guides are not part of it."""
    text = ""
    for child in item:
        if (name := local_name(child.tag)) == "t":
            text += child.text or ""
        elif name == "r":
            text += child.findtext("{*}t", "")
    return _unescaped(text)


def _unescaped(text: str) -> str:
    return cleaned(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text)
