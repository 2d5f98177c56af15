"""Rows of cells on the clipboard, as a spreadsheet puts them there."""

import csv
import io
from collections.abc import Iterable, Sequence

from PySide6.QtWidgets import QApplication

from solver.model.data import InputError


def copy_rows(rows: Iterable[Sequence[str]]) -> None:
    """No cell is read as a formula where it is pasted."""
    from solver.files.export import guarded

    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows([guarded(cell) for cell in row] for row in rows)
    QApplication.clipboard().setText(text.getvalue())


def pasted_rows() -> list[list[str]]:
    """Without the empty rows at the end."""
    from solver.files.export import unguarded

    text = io.StringIO(QApplication.clipboard().text(), newline="")
    try:
        rows = [[unguarded(cell) for cell in cells] or [""] for cells in csv.reader(text, "excel-tab")]
    except csv.Error as error:
        raise InputError(f"the clipboard does not hold a table ({error})") from None
    while len(rows) > 1 and not any(rows[-1]):
        rows.pop()
    return rows
