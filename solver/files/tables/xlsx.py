"""Excel workbooks. They are read directly: openpyxl takes several times as long over a large export."""

import posixpath
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from solver.files.tables.number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, Meaning, meaning_of
from solver.files.tables.sheet import Sheet, Steps
from solver.files.tables.xlsx_cells import TRUE, Lookups, NotPlainError, parsed, rich_text, scanned
from solver.files.tables.xml_stream import attributes, elements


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
            elif element.get("date1904") in TRUE:
                epoch = EPOCH_1904
        parts = {kind: part for kind, part in links.values() if part in self._members}
        if "styles" in parts:
            self._read_styles(parts["styles"], epoch)
        if "sharedStrings" in parts:
            for _, element in self._elements(parts["sharedStrings"], "si"):
                self._strings.append(rich_text(element))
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
        lookups = Lookups(self._strings, self._meanings)
        try:
            with self._archive.open(self._members[part]) as stream:
                builder, hidden_rows = yield from scanned(stream, lookups)
        except NotPlainError:
            with self._archive.open(self._members[part]) as stream:
                builder, hidden_rows = yield from parsed(stream, lookups)
        notes = (f"Rows that the sheet hides or filters out are read too: {hidden_rows:,}.",) if hidden_rows else ()
        return Sheet(title, tuple(builder.rows), hidden=hidden, notes=notes)
