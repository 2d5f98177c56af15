"""Two small controls of the import dialog: late costs by priority, and the columns to carry along."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QMenu, QPushButton, QWidget

from gui.dialogs.tables.choices import plain_label
from gui.formats import counted, number, parse_number
from gui.theme import colours
from solver.files.tables.layout import Table
from solver.model.data import InputError

_MOST_PRIORITIES = 20


class PriorityCosts(QWidget):
    """A field for each value of the priority column. Which end is the urgent one differs from shop to shop."""

    changed = Signal(object)  # by value, the late cost for each hour

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, QLineEdit] = {}
        self._shown: tuple[Table, int] | None = None
        self._costs: dict[str, float] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(1, 1)
        self.fault = plain_label(colour=colours().bad)
        self._grid.addWidget(self.fault, _MOST_PRIORITIES, 0, 1, 2)
        self.fault.hide()

    def show_column(self, table: Table, column: int, costs: Mapping[str, float]) -> None:
        self._costs = dict(costs)
        if self._shown == (table, column):
            return
        self._shown, self.fields = (table, column), {}
        for widget in self.findChildren(QWidget):
            if widget is not self.fault and widget.parent() is self:
                widget.hide()
                widget.deleteLater()
        counts = dict([entry for entry in table.values(column).most_common() if entry[0]][:_MOST_PRIORITIES])
        for row, value in enumerate(sorted(counts, key=lambda text: text.zfill(12 * text.isdigit()).casefold())):
            field = self.fields[value] = QLineEdit(number(costs[value], 12) if value in costs else "")
            field.setPlaceholderText("the plan's usual")
            field.setAccessibleName(f"Late cost for each hour of priority {value}")
            field.editingFinished.connect(lambda value=value: self._typed(value))
            self._grid.addWidget(plain_label(f"{value:.40}  ({counted(counts[value], 'row')})"), row, 0)
            self._grid.addWidget(field, row, 1)

    def take_typed(self) -> bool:
        """Whether a field held a cost that had not been entered yet, or none that can be used."""
        return sum(map(self._typed, self.fields)) > 0

    def _typed(self, value: str) -> bool:
        if value not in self.fields:
            return False
        costs = {other: cost for other, cost in self._costs.items() if other != value}
        try:
            if text := self.fields[value].text().strip():
                costs[value] = parse_number(text)
            if costs.get(value, 0) < 0:
                raise InputError("must not be negative")
        except InputError as error:
            self.fault.setText(f"The cost for {value:.40}: {error.cause}.")
            self.fault.show()
            return True
        if self.fault.text().startswith(f"The cost for {value:.40}:"):
            self.fault.hide()
        if is_new := costs != self._costs:
            self._costs = costs
            self.changed.emit(costs)
        return is_new


class CarriedColumns(QPushButton):
    changed = Signal(object)  # the columns

    def __init__(self) -> None:
        super().__init__(autoDefault=False)
        self.setAccessibleName("Columns to carry to the operator's sheet")
        self.setStyleSheet("text-align: left; padding: 3px 6px")
        self.setMinimumWidth(1)
        self.list = QMenu(self)
        self.setMenu(self.list)
        self._chosen: Sequence[int] = ()

    def show_columns(self, table: Table | None, chosen: Sequence[int]) -> None:
        self._chosen = chosen
        for action in self.list.actions():
            self.list.removeAction(action)
            action.deleteLater()
        names = {column: f"{table.headers[column]:.60}".replace("&", "&&") for column in table.used} if table else {}
        for column, name in names.items():
            action = self.list.addAction(name)
            action.setCheckable(True)
            action.setChecked(column in chosen)
            action.triggered.connect(lambda ticked, column=column: self._ticked(column, ticked))
        text = ", ".join(names[column] for column in chosen if column in names)
        self.setText(counted(len(chosen), "column") if len(text) > 28 else text or "No other column")

    def _ticked(self, column: int, ticked: bool) -> None:
        self._chosen = tuple(sorted({*self._chosen, column} if ticked else set(self._chosen) - {column}))
        self.changed.emit(self._chosen)
