"""Keeping the rows that have certain values in a column."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from gui.dialogs.tables.choices import Choice
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Filter

_MOST_VALUES = 1_000
_SEVERAL, _ALL_BUT = "several", "all but"


class FilterRow(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.column, self.values = Choice("Column to filter by"), Choice("Rows to keep")
        self._table: Table | None = None
        self._labels: dict[str, str] = {}
        self._kept: frozenset[str] = frozenset()
        self._excludes = False  # whether those are the values to leave out
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.column, 1)
        layout.addWidget(self.values, 1)
        self.column.chosen.connect(self._column_chosen)
        self.values.chosen.connect(self._values_chosen)

    @property
    def filter(self) -> Filter | None:
        return Filter(self.column.value, self._kept, self._excludes) if self._kept else None

    def show_table(self, table: Table, column: int | None, chosen: Filter | None = None) -> None:
        self._table, kept = table, chosen.values if chosen else frozenset()
        self.column.offer([("No filter", None), *((table.headers[index], index) for index in table.used)])
        self.column.show_value(column)
        counts = dict(table.values(column).most_common(_MOST_VALUES)) if column is not None else {}
        counts = dict.fromkeys(kept, 0) | counts
        self._labels = {
            value: f"{value or '(empty)'}  ({counts[value]:,})" for value in sorted(counts, key=str.casefold)
        }
        self._show_values(kept, bool(chosen and chosen.exclude))

    def _show_values(self, kept: frozenset[str], excludes: bool = False) -> None:
        self._kept, self._excludes = kept, excludes
        several: list[tuple[str, object]] = [(f"{len(kept)} values", kept)] if len(kept) > 1 else []
        several = [(f"All but {', '.join(sorted(kept))}", _ALL_BUT)] if excludes else several
        singles = ((label, frozenset([value])) for value, label in self._labels.items())
        self.values.offer([("All rows", frozenset()), *several, ("Several…", _SEVERAL), *singles])
        self.values.show_value(_ALL_BUT if excludes else kept)
        self.values.setEnabled(bool(self._labels))

    def _column_chosen(self, column: int | None) -> None:
        assert self._table
        self.show_table(self._table, column)
        self.changed.emit()

    def _values_chosen(self, choice: frozenset[str] | str) -> None:
        kept = choice if isinstance(choice, frozenset) else self._ticked() if choice == _SEVERAL else None
        self._show_values(self._kept if kept is None else kept, kept is None and self._excludes)
        self.changed.emit()

    def _ticked(self) -> frozenset[str] | None:
        dialog, listing = QDialog(self), QListWidget()
        dialog.setWindowTitle("Rows to keep")
        for value, label in self._labels.items():
            ticked = (value in self._kept) != self._excludes or not self._kept
            QListWidgetItem(label, listing).setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

        def untick_all() -> None:
            for row in range(listing.count()):
                listing.item(row).setCheckState(Qt.CheckState.Unchecked)

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("&Untick all", QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(untick_all)
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        layout = QVBoxLayout(dialog)
        layout.addWidget(listing)
        layout.addWidget(buttons)
        accepted = dialog.exec()
        states = (listing.item(row).checkState() for row in range(listing.count()))
        kept = frozenset(
            value for value, state in zip(self._labels, states, strict=True) if state == Qt.CheckState.Checked
        )
        dialog.deleteLater()
        return kept if accepted else None
