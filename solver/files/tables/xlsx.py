"""Excel workbooks. They are read directly: openpyxl is too slow for a large export, and calamine drops formats."""

import posixpath
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from solver.files.tables.number_formats import BUILT_IN
from solver.files.tables.sheet import EPOCH_1900, EPOCH_1904, Sheet, Steps
from solver.files.tables.xlsx_cells import Lookups, Worksheet, rich_text
from solver.files.tables.xml_stream import TRUE, attributes, elements


def read_xlsx(archive: ZipFile) -> Steps[list[Sheet]]:
    return (yield from _Workbook(archive).read())


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower().lstrip("/"): name for name in archive.namelist()}

    def read(self) -> Steps[list[Sheet]]:
        book = next((part for kind, part in self._links("").values() if kind == "officeDocument"), "xl/workbook.xml")
        links, epoch, listed, awaits_calculation = self._links(book), EPOCH_1900, [], True
        for name, element in self._elements(book, "workbookPr", "sheet", "calcPr"):
            if name == "sheet":
                listed.append(attributes(element))
            elif name == "calcPr":
                awaits_calculation = element.get("fullCalcOnLoad") in TRUE
            elif element.get("date1904") in TRUE:
                epoch = EPOCH_1904
        parts = {kind: part for kind, part in links.values() if part in self._members}
        strings = []
        for _, element in self._elements(parts["sharedStrings"], "si") if "sharedStrings" in parts else ():
            strings.append(rich_text(element))
            if len(strings) % 5000 == 0:
                yield
        lookups = Lookups(strings, self._formats(parts["styles"]) if "styles" in parts else {}, epoch)
        sheets = []
        for entry in listed:
            kind, part = links.get(entry.get("id", ""), ("", ""))
            if kind == "worksheet":
                with self._archive.open(self._members[part]) as stream:
                    builder = yield from Worksheet(lookups).read(stream, alone=len(listed) == 1)
                hidden = entry.get("state", "visible") != "visible"
                sheets.append(builder.sheet(entry["name"], hidden=hidden, awaits_calculation=awaits_calculation))
        return sheets

    def _elements(self, part: str, *names: str) -> Iterator[tuple[str, Element]]:
        with self._archive.open(self._members[part]) as stream:
            yield from (found[:2] for found in elements(stream, *names))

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

    def _formats(self, part: str) -> dict[str, str]:
        codes, formats = dict(BUILT_IN), {}
        for name, element in self._elements(part, "numFmts", "cellXfs"):
            if name == "numFmts":
                codes |= {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in element}
            else:
                formats = {str(n): codes.get(int(style.get("numFmtId", 0)), "") for n, style in enumerate(element)}
        return formats
