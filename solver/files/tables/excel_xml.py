"""Excel 2003 XML, which ERP systems save under the name .xls."""

import io
import re
from collections import defaultdict
from datetime import date
from xml.etree.ElementTree import Element

from solver.files.tables.builder import SheetBuilder, place, sums_own_column
from solver.files.tables.number_formats import NO_DATE, iso_cell, meaning_of
from solver.files.tables.sheet import EPOCH_1900, EPOCH_1904, MAX_COLUMNS, Cell, Sheet, Steps, cleaned, column_letters
from solver.files.tables.xml_stream import TRUE, attributes, elements, local_name

#: Of the formats that have a name, only the kind matters here.
_NAMED = {
    **dict.fromkeys(("General Number", "Fixed", "Standard", "Scientific", "Currency", "Euro Currency"), ""),
    **dict.fromkeys(("Yes/No", "True/False", "On/Off"), ""),
    **dict.fromkeys(("Short Date", "Medium Date", "Long Date"), "yyyy-mm-dd"),
    **dict.fromkeys(("Short Time", "Medium Time", "Long Time"), "h:mm"),
    "General Date": "yyyy-mm-dd h:mm",
    "Percent": "0%",
}
_RELATIVE_PLACE = re.compile(r"\bR(?:\[(-?\d{1,7})\]|(\d{1,7}))?C(?:\[(-?\d{1,5})\]|(\d{1,5}))?(?![\w(])")


def read_excel_xml(content: bytes) -> Steps[list[Sheet]]:
    book = _Workbook()
    wanted = elements(io.BytesIO(content.lstrip()), "Row", "Column", "Style", "Visible", "Date1904")
    for count, (name, element, within) in enumerate(wanted):
        book.add(name, element, next((outer for outer in within if local_name(outer.tag) == "Worksheet"), None))
        if count % 500 == 0:
            yield
    return [
        sheet.builder.sheet(attributes(element).get("Name", ""), hidden=sheet.hidden)
        for element, sheet in book.sheets.items()
    ]


class _Worksheet:
    def __init__(self) -> None:
        self.builder = SheetBuilder()
        self.hidden = False
        self.column_styles: dict[int, str] = {}
        self.covered: dict[int, int] = {}  # by column, the last row that a cell from above reaches
        self.next = {"Row": 0, "Column": 0}


class _Workbook:
    def __init__(self) -> None:
        self.sheets: dict[Element, _Worksheet] = defaultdict(_Worksheet)
        self._formats: dict[str, str] = {}  # by style
        self._epoch = EPOCH_1900

    def add(self, name: str, element: Element, worksheet: Element | None) -> None:
        facts = attributes(element)
        if name == "Date1904":
            self._epoch = EPOCH_1904
        elif name == "Style":
            own, inherited = element.find("{*}NumberFormat"), self._formats.get(facts.get("Parent", ""), "")
            code = inherited if own is None else attributes(own).get("Format", "")
            self._formats[facts.get("ID", "")] = _NAMED.get(code, code)
        elif worksheet is not None and name == "Visible":
            self.sheets[worksheet].hidden = "Hidden" in (element.text or "")
        elif worksheet is not None:
            sheet = self.sheets[worksheet]
            sheet.builder.epoch = self._epoch
            index = max(0, int(facts.get("Index", sheet.next[name] + 1)) - 1)
            sheet.next[name] = index + 1 + max(0, int(facts.get("Span", 0)))
            if name == "Row":
                cells = self._cells(element, facts.get("StyleID"), sheet, index)
                sheet.builder.put(index, cells, facts.get("Hidden") in TRUE)
                return
            columns = range(index, min(sheet.next[name], MAX_COLUMNS))
            sheet.builder.hidden_columns.update(columns if facts.get("Hidden") in TRUE else ())
            sheet.column_styles |= dict.fromkeys(columns, facts.get("StyleID", "Default"))

    def _cells(self, row: Element, row_style: str | None, sheet: _Worksheet, index: int) -> list[Cell]:
        cells: list[Cell] = []
        column = skipped = 0
        for element in row:
            if local_name(element.tag) != "Cell":
                continue
            facts = attributes(element)
            column = max(0, int(facts["Index"]) - 1) + skipped if "Index" in facts else column
            # LibreOffice numbers a row's cells without those that a merged cell covers from above.
            while sheet.covered.get(column, -1) >= index:
                column, skipped = column + 1, skipped + 1
            data = next((child for child in element if local_name(child.tag) == "Data"), None)
            style = facts.get("StyleID") or row_style or sheet.column_styles.get(column, "Default")
            cell = None if data is None else self._value(data, self._formats.get(style, ""))
            if formula := facts.get("Formula"):
                is_sum = sums_own_column(_with_letters(formula, index, column), index, column)
                sheet.builder.formula(index, column, cell, is_sum)
            if cell is not None and cell != "":
                place(cells, column, cell)
            after = column + 1 + max(0, int(facts.get("MergeAcross", 0)))
            if (last := index + int(facts.get("MergeDown", 0))) > index:
                sheet.builder.merge(column, index, last)
                sheet.covered |= dict.fromkeys(range(column, min(after, MAX_COLUMNS)), last)
            column = after
        return cells

    def _value(self, data: Element, code: str) -> Cell:
        kind, text = attributes(data).get("Type"), cleaned("".join(data.itertext()))
        try:
            if kind == "DateTime":
                return self._moment(text, code)
            if kind == "Number":
                return meaning_of(code, self._epoch)(float(text))
        except ValueError:
            return text
        return ("TRUE" if text.lower() in TRUE else "FALSE") if kind == "Boolean" and text else text

    def _moment(self, text: str, code: str) -> Cell:
        day, _, clock = text.partition("T")
        if day >= "1901":
            return iso_cell(text, code, self._epoch)
        # A length counts from 31 December 1899, and its hours may pass 24.
        days = max(0, (date.fromisoformat(day) - date(1899, 12, 31)).days)
        if days and not code and clock.startswith("00:00:00"):
            return NO_DATE
        return iso_cell(f"{days} d {clock}", code)


def _with_letters(formula: str, index: int, column: int) -> str:
    """`R[-1]C` as `B4`."""

    def spelled(found: re.Match[str]) -> str:
        row = int(found[2] or index + 1 + int(found[1] or 0))
        return f"{column_letters(int(found[4] or column + 1 + int(found[3] or 0)) - 1)}{row}"

    return _RELATIVE_PLACE.sub(spelled, formula)
