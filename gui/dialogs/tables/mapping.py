"""Which column each field comes from, and how that column was read."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QWidget

from gui.dialogs.tables.choices import UNITS, Choice, plain_label
from gui.theme import colours
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Recipe

#: These readings go without saying.
_OBVIOUS = ("text", "numbers")


class MappingForm(QWidget):
    """Shows the `usual` fields and those that have a column, and the rest on request."""

    column_chosen = Signal(str, object)
    unit_chosen = Signal(str, object)

    def __init__(self, fields: Mapping[str, str], timed: Collection[str], usual: Collection[str]) -> None:
        super().__init__()
        self.columns = {field: Choice(label) for field, label in fields.items()}
        self.units = {field: Choice(f"Unit of {fields[field]}", [("Other unit…", None), *UNITS]) for field in timed}
        self.readings = {field: plain_label(colour=colours().muted) for field in fields}
        self._labels = {field: QLabel(label) for field, label in fields.items()}
        self._shown, self._usual = set(usual), usual
        self.all_fields = QCheckBox("Show &all fields")
        self.all_fields.toggled.connect(self._arrange)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(1, 1)
        for index, (field, choice) in enumerate(self.columns.items()):
            self._labels[field].setWordWrap(True)
            self._labels[field].setFixedWidth(self.fontMetrics().horizontalAdvance("Time between failures "))
            grid.addWidget(self._labels[field], 2 * index, 0)
            grid.addWidget(choice, 2 * index, 1, 1, 1 if field in self.units else 2)
            if field in self.units:
                grid.addWidget(self.units[field], 2 * index, 2)
                self.units[field].chosen.connect(lambda unit, field=field: self.unit_chosen.emit(field, unit))
                self.units[field].setToolTip("The unit of this column's numbers, if the one shown below it is wrong")
            grid.addWidget(self.readings[field], 2 * index + 1, 1, 1, 2)
            choice.chosen.connect(lambda column, field=field: self.column_chosen.emit(field, column))
        grid.addWidget(self.all_fields, 2 * len(fields), 1, 1, 2)
        self._arrange()

    def show_table(self, table: Table) -> None:
        self._shown = set(self._usual)
        options = [("—", None), *((table.headers[index], index) for index in table.used)]
        for choice in self.columns.values():
            choice.offer(options)

    def show_recipe(self, recipe: Recipe) -> None:
        self._shown |= recipe.columns.keys()
        for field, choice in self.columns.items():
            choice.show_value(recipe.columns.get(field))
        for field, choice in self.units.items():
            choice.show_value(recipe.units.get(field))
            choice.setEnabled(field in recipe.columns)
        self._arrange()

    def show_readings(self, readings: Mapping[str, str]) -> None:
        for field, label in self.readings.items():
            reading = readings.get(field, "")
            label.setText(f"Read as {reading}" if reading and reading not in _OBVIOUS else "")
        self._arrange()

    def _arrange(self) -> None:
        for field, choice in self.columns.items():
            shown = self.all_fields.isChecked() or field in self._shown
            for widget in filter(None, (self._labels[field], choice, self.units.get(field))):
                widget.setVisible(shown)
            self.readings[field].setVisible(shown and bool(self.readings[field].text()))
