"""Writing columns of values as a workbook or as CSV."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple

from solver.files.disk import write_atomically
from solver.files.tables.guard import guarded
from solver.files.tables.sheet import column_letters
from solver.model.data import InputError

SUFFIXES = (".xlsx", ".csv")
_NOT_IN_XML = r"\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"

Value = str | int | float | date | datetime | None


class Column(NamedTuple):
    header: str
    values: Sequence[Value]
    number_format: str = "General"


def write_table(path: Path, title: str, columns: Sequence[Column], *, heading: str = "", decimal_comma: bool) -> None:
    """`title` names a workbook's sheet, and `heading` stands on each of its printed pages."""
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise InputError("must end in .xlsx or .csv", source=str(path))
    if suffix == ".csv":
        write_atomically(path, _csv(_with_distinct_headers(columns), decimal_comma))
    else:
        write_workbook(path, {title: columns}, heading)


def write_workbook(path: Path, sheets: Mapping[str, Sequence[Column]], heading: str) -> None:
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    book.properties.creator = "Matchup"
    book.remove(book.active)
    for title, columns in sheets.items():
        _fill_sheet(book.create_sheet(title), heading, _with_distinct_headers(columns))
    book.save(content)
    write_atomically(path, content.getvalue())


def _with_distinct_headers(columns: Sequence[Column]) -> list[Column]:
    """A job's details are named by the user, who may call one Start."""
    taken, distinct = set[str](), []
    for column in columns:
        headers = chain([column.header], (f"{column.header} {number}" for number in count(2)))
        distinct.append(column._replace(header=next(each for each in headers if each.casefold() not in taken)))
        taken.add(distinct[-1].header.casefold())
    return distinct


def _csv(columns: Sequence[Column], decimal_comma: bool) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",")
    writer.writerow(guarded(column.header) for column in columns)
    for values in zip(*(column.values for column in columns), strict=True):
        writer.writerow(_csv_cell(value, decimal_comma) for value in values)
    # Without the byte order mark, Excel garbles accents.
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _csv_cell(value: Value, decimal_comma: bool) -> str:
    if value is None or isinstance(value, str):
        return guarded(value or "")
    if isinstance(value, date):
        return value.isoformat(" ", "seconds") if isinstance(value, datetime) else value.isoformat()
    return plain_number(value).replace(".", ",") if decimal_comma else plain_number(value)


def plain_number(value: float) -> str:
    """With every digit. 1.234 is a thousand and more in half the world, and 1.2340 is not."""
    digits = repr(value).removesuffix(".0")
    return digits + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", digits) else digits


def _fill_sheet(sheet: Any, heading: str, columns: Sequence[Column]) -> None:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    for number, column in enumerate(columns, 1):
        _fill(head := sheet.cell(1, number), column.header, "@")
        head.font, head.fill = Font(bold=True), PatternFill("solid", fgColor="ECEFF3")
        head.border, head.alignment = Border(bottom=Side("thin")), Alignment(vertical="center", wrap_text=True)
        for row, value in enumerate(column.values, 2):
            if value is not None and value != "":
                _fill(sheet.cell(row, number), value, column.number_format)
        layout = sheet.column_dimensions[column_letters(number - 1)]
        layout.width = min(50, max([len(column.header) + 2, *map(_width, column.values)]) + 2)
        layout.number_format = column.number_format  # for the rows that the user adds

    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = sheet.dimensions
    sheet.print_title_rows = "1:1"
    sheet.print_options.gridLines = True
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.oddHeader.left.text = re.sub(rf"[\t\n{_NOT_IN_XML}]", " ", heading[:100]).replace("&", "&&")
    sheet.oddFooter.right.text = "&P / &N"


def _fill(cell: Any, value: Value, number_format: str) -> None:
    if isinstance(value, str):
        # XML has no room for control characters, so workbooks spell them `_x0007_`, and escape that spelling too.
        cell.value = re.sub(rf"[{_NOT_IN_XML}]|_(?=x[0-9A-Fa-f]{{4}}_)", _escaped, value)
        cell.data_type, cell.number_format = "s", "@"  # or `=A1` would be a formula
    elif isinstance(value, date):
        cell.value = value
        cell.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
    else:
        # openpyxl would round to 16 digits, and a float needs 17 to come back unchanged.
        cell.value = repr(value).removesuffix(".0")
        cell.data_type, cell.number_format = "n", number_format


def _escaped(found: re.Match[str]) -> str:
    return f"_x{ord(found[0]):04X}_"


def _width(value: Value) -> int:
    return len(value) if isinstance(value, str) else 16 if isinstance(value, date) else 8
