"""Excel workbooks. They are read directly: openpyxl takes several times as long over a large export."""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from solver.files.tables.number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, Meaning, meaning_of
from solver.files.tables.sheet import UNCALCULATED, Cell, Sheet, SheetBuilder, Steps, check_size, cleaned
from solver.files.tables.xml_stream import attributes, elements, local_name

_TRUE = ("1", "true")
_DIGITS = "0123456789"
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def read_xlsx(archive: ZipFile) -> Steps[list[Sheet]]:
    return (yield from _Workbook(archive).read())


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower().lstrip("/"): name for name in archive.namelist()}
        self._strings: list[str] = []
        self._meanings: dict[str | None, Meaning] = {}

    def read(self) -> Steps[list[Sheet]]:
        book = next((part for kind, part in self._links("").values() if kind == "officeDocument"), "xl/workbook.xml")
        links, epoch, listed = self._links(book), EPOCH_1900, []
        for name, element in self._elements(book, "workbookPr", "sheet"):
            if name == "sheet":
                listed.append(attributes(element))
            elif element.get("date1904") in _TRUE:
                epoch = EPOCH_1904
        parts = {kind: part for kind, part in links.values() if part in self._members}
        if "styles" in parts:
            self._read_styles(parts["styles"], epoch)
        if "sharedStrings" in parts:
            for _, element in self._elements(parts["sharedStrings"], "si"):
                self._strings.append(_text(element))
                if len(self._strings) % 5000 == 0:
                    yield
        sheets = []
        for entry in listed:
            kind, part = links.get(entry.get("id", ""), ("", ""))
            if kind == "worksheet":
                sheets.append((yield from self._sheet(part, entry["name"], entry.get("state", "visible") != "visible")))
        return sheets

    def _elements(self, part: str, *names: str) -> Iterator[tuple[str, Element]]:
        with self._archive.open(self._members[part]) as stream:
            yield from elements(stream, *names)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lower().lstrip("/"),
            )
            for _, link in (self._elements(listing, "Relationship") if listing in self._members else ())
        }

    def _read_styles(self, part: str, epoch: datetime) -> None:
        codes = dict(BUILT_IN)
        for name, element in self._elements(part, "numFmts", "cellXfs"):
            if name == "numFmts":
                codes |= {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in element}
                continue
            for index, style in enumerate(element):
                if meaning := meaning_of(codes.get(int(style.get("numFmtId", 0)), ""), epoch):
                    self._meanings[str(index)] = meaning

    def _sheet(self, part: str, title: str, hidden: bool) -> Steps[Sheet]:
        builder, merged, number, hidden_rows = SheetBuilder(), [], 0, 0
        for count, (name, element) in enumerate(self._elements(part, "row", "mergeCell")):
            if name == "row":
                number = max(1, int(element.get("r") or number + 1))
                builder.put(number - 1, cells := self._cells(element))
                hidden_rows += bool(cells) and element.get("hidden") in _TRUE
            elif area := re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", element.get("ref", "")):
                merged.append((_column(area[1]), int(area[2]) - 1, int(area[3]) - 1))
            if count % 1000 == 0:
                yield
        builder.fill_down(merged)
        notes = (f"Rows that the sheet hides or filters out are read too: {hidden_rows:,}.",) if hidden_rows else ()
        return Sheet(title, tuple(builder.rows), hidden=hidden, notes=notes)

    def _cells(self, row: Element) -> list[Cell]:
        cells: list[Cell] = []
        value_tag, column = row.tag.removesuffix("row") + "v", -1
        for element in row:
            place = element.get("r")
            column = _column(place.rstrip(_DIGITS)) if place else column + 1
            if not len(element):
                continue
            if column != len(cells):
                check_size(columns=column + 1)
                cells += [""] * (column - len(cells))
            cells[column : column + 1] = (self._cell(element, element.findtext(value_tag)),)
        return cells

    def _cell(self, element: Element, value: str | None) -> Cell:
        kind = element.get("t", "n")
        if not value:
            if kind == "inlineStr":
                return "".join(_text(child) for child in element)
            return UNCALCULATED if kind != "str" and local_name(element[0].tag) == "f" else ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "n":
            try:
                meaning = self._meanings.get(element.get("s"))
                return meaning(float(value)) if meaning else float(value)
            except (ValueError, OverflowError):
                return cleaned(value)
        if kind == "b":
            return "TRUE" if value in _TRUE else "FALSE"
        return cleaned(value)


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    index = 0
    for letter in letters:
        index = 26 * index + int(letter, 36) - 9
    return index - 1


def _text(item: Element) -> str:
    """Of a string with or without formatted runs. Phonetic guides are not part of it."""
    text = ""
    for child in item:
        if (name := local_name(child.tag)) == "t":
            text += child.text or ""
        elif name == "r":
            text += child.findtext("{*}t", "")
    return cleaned(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text)
