"""Excel's binary workbooks, through xlrd."""

import io
import struct
from collections.abc import Iterator

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from solver.files.tables.builder import SheetBuilder
from solver.files.tables.number_formats import BUILT_IN, Meaning, meaning_of
from solver.files.tables.sheet import EPOCH_1900, EPOCH_1904, Cell, Sheet, Steps, cleaned
from solver.model.data import InputError

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_NUMBERS = (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)
#: The records, and the tokens of a formula, that tell a sum.
_BEGIN, _END, _SHEET, _FORMULA = 0x809, 0x0A, 0x85, 0x06
_AREAS, _INTEGER = b"\x25\x45\x65", b"\x1e"
_SUM_CALLS = (b"\x19\x10", b"\x01\x04\x00", b"\x02\x58\x01")


def read_xls(content: bytes) -> Steps[list[Sheet]]:
    if _ENCRYPTED in content:
        raise InputError("is protected by a password; save a copy without one")
    try:
        return (yield from _sheets(content))
    except InputError:
        raise
    except Exception:  # xlrd meets damage with errors of every kind
        raise InputError("is damaged, protected by a password, or not a workbook") from None


def _sheets(content: bytes) -> Steps[list[Sheet]]:
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900
    codes = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    codes |= {key: code for key, code in BUILT_IN.items() if not codes.get(key)}
    meanings = {n: meaning_of(codes.get(style.format_key, ""), epoch) for n, style in enumerate(book.xf_list)}
    formulas = list(_formulas(content)) if book.biff_version >= 80 else []
    by_a_script = book.user_name in ("", "None")  # a spreadsheet signs what it saves
    sheets = []
    for number in range(book.nsheets):
        sheet, builder = book.sheet_by_index(number), SheetBuilder(epoch)
        builder.hidden_columns |= {column for column, layout in sheet.colinfo_map.items() if layout.hidden}
        for index in range(sheet.nrows):
            layout = sheet.rowinfo_map.get(index)
            hidden, level = (layout.hidden, layout.outline_level) if layout else (False, 0)
            builder.put(index, _cells(sheet, index, meanings), hidden, level)
            if index % 2000 == 0:
                yield
        for first, after, column, _ in sheet.merged_cells:
            builder.merge(column, first, after - 1)
        for index, column, is_sum in formulas[number] if number < len(formulas) else ():
            row = builder.rows[index] if index < len(builder.rows) else ()
            builder.formula(index, column, row[column] if column < len(row) else "", is_sum)
        sheets.append(builder.sheet(sheet.name, hidden=bool(sheet.visibility), awaits_calculation=by_a_script))
        if book.on_demand:
            book.unload_sheet(number)
    return sheets


def _cells(sheet: xlrd.sheet.Sheet, index: int, meanings: dict[int, Meaning]) -> list[Cell]:
    cells = sheet.row_values(index)
    for column, kind in enumerate(sheet.row_types(index)):
        if kind == xlrd.XL_CELL_TEXT:
            cells[column] = cleaned(cells[column])
        elif kind in _NUMBERS:
            cells[column] = meanings.get(sheet.cell_xf_index(index, column), float)(float(cells[column]))
        elif kind == xlrd.XL_CELL_BOOLEAN:
            cells[column] = "TRUE" if cells[column] else "FALSE"
        elif kind == xlrd.XL_CELL_ERROR:
            cells[column] = xlrd.error_text_from_code.get(cells[column], "#VALUE!")
    return cells


def _formulas(content: bytes) -> Iterator[list[tuple[int, int, bool]]]:
    """For each worksheet, the row and column of each formula and whether it is a sum. xlrd gives only results."""
    stream = content
    if content.startswith(SIGNATURE):
        stream = CompDoc(content, io.StringIO(), ignore_workbook_corruption=True).get_named_stream("Workbook") or b""
    for entry in _records(stream, 0, _SHEET):
        start, _, kind = struct.unpack_from("<IBB", entry)
        if kind == 0:
            yield [_formula(record) for record in _records(stream, start, _FORMULA)]


def _formula(record: bytes) -> tuple[int, int, bool]:
    index, column = struct.unpack_from("<HH", record)
    return index, column, _sums_own_column(record[22:], index, column)


def _records(stream: bytes, start: int, wanted: int) -> Iterator[bytes]:
    depth = 0  # a chart is a part within its sheet's
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        start += 4 + size
        if kind == wanted:
            yield stream[start - size : start]
        elif kind == _BEGIN:
            depth += 1
        elif kind == _END and (depth := depth - 1) <= 0:
            return


def _sums_own_column(tokens: bytes, index: int, column: int) -> bool:
    """For SUM(area) and SUBTOTAL(number, area), whose arguments come first."""
    tokens = tokens[3:] if tokens.startswith(_INTEGER) else tokens
    if len(tokens) < 13 or tokens[0] not in _AREAS or not any(call in tokens[9:13] for call in _SUM_CALLS):
        return False
    first, last, left, right = struct.unpack_from("<HHBxBx", tokens, 1)
    return left == right == column and not first <= index <= last
