"""Excel's binary workbooks, through calamine."""

import io
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from solver.files.tables.sheet import Cell, Sheet, SheetBuilder, Steps, cleaned
from solver.model.data import InputError

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_xls(content: bytes) -> Steps[list[Sheet]]:
    if _ENCRYPTED in content:
        raise InputError("is protected by a password; save a copy without one")
    sheets = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for entry in book.sheets_metadata:
            if entry.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet, builder = book.get_sheet_by_name(entry.name), SheetBuilder()
            for index, values in enumerate(sheet.to_python(skip_empty_area=False)):
                builder.put(index, [_cell(value) for value in values])
                if index % 2000 == 0:
                    yield
            builder.fill_down((start[1], start[0], end[0]) for start, end in sheet.merged_cell_ranges or ())
            sheets.append(Sheet(entry.name, tuple(builder.rows), hidden=entry.visible != SheetVisibleEnum.Visible))
    except BaseException as error:
        # A panic in calamine's Rust is no Exception, and its class cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError("is damaged, protected by a password, or not a workbook") from None
    return sheets


def _cell(value: str | float | date | time | timedelta) -> Cell:
    if isinstance(value, str):
        return cleaned(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    return float(value) if isinstance(value, int) else value
