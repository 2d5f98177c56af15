"""The table of an import's work centres: how many machines each has, its shifts, and whether it is outside."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QScrollArea, QSpinBox, QWidget

from gui.dialogs.import_overview import load_text
from gui.dialogs.tables.choices import Choice, heading, plain_label
from gui.formats import number
from gui.theme import colours
from gui.widgets import column, row
from solver.model.calendar import SHIFT_PRESETS
from solver.model.problem import MAX_MACHINES
from solver.plan.document import Plan
from solver.plan.edits.centres import Centre, by_name_or_centre
from solver.plan.loads import Load

_HEADERS = ("Work centre", "Machines", "Shifts", "Outside", "Needs a setter", "Work", "Load")


class CentreRow(NamedTuple):
    count: QSpinBox  # type: ignore[assignment]
    shifts: Choice
    outside: QCheckBox
    setters: QCheckBox
    work: QLabel
    load: QLabel


class CentresPage(QWidget):
    changed = Signal(object)  # by name, what the user has said of each centre
    setters_changed = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, CentreRow] = {}
        self._said: dict[str, Centre] = {}
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFrameShape(QScrollArea.Shape.NoFrame)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setters = QSpinBox(minimum=1, maximum=999)
        self.setters.setKeyboardTracking(False)
        self.setters.setAccessibleName("Setters on a shift")
        self.setters.valueChanged.connect(self.setters_changed)
        self._crew = QWidget()
        self._crew.setLayout(row(QLabel("Setters on a shift"), self.setters, None))
        hint = "An outside work centre, such as a supplier, takes any number of jobs at once."
        self.setLayout(column(plain_label(hint, colours().muted), self._area, self._crew, margin=10))

    def show_centres(self, base: Plan, plan: Plan, loads: Sequence[Load], said: Mapping[str, Centre]) -> None:
        """`base` is the plan before the import, from which this takes nothing away."""
        self._said, before, after = dict(said), by_name_or_centre(base), by_name_or_centre(plan)
        if [load.centre for load in loads] != list(self.rows):
            self._build([load.centre for load in loads])
        for load in loads:
            fields, machine, old = self.rows[load.centre], after[load.centre][0], before[load.centre]
            if not fields.count.hasFocus():
                fields.count.blockSignals(True)
                fields.count.setRange(max(1, len(old)), MAX_MACHINES)
                fields.count.setValue(load.machines)
                fields.count.blockSignals(False)
            chosen = said.get(load.centre, Centre()).shifts
            usual = "As the shop" if chosen or not machine.shifts else "Weekdays" if load.outside else "Its own"
            fields.shifts.setItemText(0, usual)
            fields.shifts.show_value(chosen)
            fields.outside.setChecked(load.outside)
            fields.setters.setChecked(bool(machine.crew))
            fields.count.setEnabled(not load.outside)
            fields.setters.setEnabled(not load.outside and not (old and old[0].crew))
            fields.work.setText("" if load.outside else f"{number(round(load.hours, 1))} h")
            fields.load.setText(load_text(load))
            fields.load.setStyleSheet(f"color: {colours().bad}; font-weight: bold" * ((load.share or 0) > 1))
        self._crew.setVisible(bool(plan.crews and not base.crews))

    def _build(self, names: Sequence[str]) -> None:
        self._area.setWidget(table := QWidget())
        table.setAutoFillBackground(False)
        self._area.viewport().setAutoFillBackground(False)
        grid, self.rows = QGridLayout(table), {}
        grid.setHorizontalSpacing(24)
        for place, header in enumerate(_HEADERS):
            grid.addWidget(heading(header), 0, place)
        for index, name in enumerate(names, 1):
            shifts = Choice(f"Shifts of {name}", [("As the shop", None), *((each, each) for each in SHIFT_PRESETS)])
            shifts.setMinimumContentsLength(14)
            fields = CentreRow(QSpinBox(), shifts, QCheckBox(), QCheckBox(), QLabel(), QLabel())
            fields.count.setKeyboardTracking(False)
            title = plain_label(f"{name:.50}")
            title.setWordWrap(False)
            for place, widget in enumerate((title, *fields)):
                widget.setAccessibleName(f"{_HEADERS[place]}: {name}" * (0 < place < 5))
                grid.addWidget(widget, index, place)
            fields.count.valueChanged.connect(partial(self._say, name, "count"))
            fields.shifts.chosen.connect(partial(self._say, name, "shifts"))
            fields.outside.clicked.connect(lambda ticked, name=name: self._say(name, "outside", ticked))
            fields.setters.clicked.connect(lambda ticked, name=name: self._say(name, "setters", ticked))
            self.rows[name] = fields
        grid.setRowStretch(len(names) + 1, 1)
        grid.setColumnStretch(len(_HEADERS), 1)

    def _say(self, name: str, field: str, value: Any) -> None:
        self._said[name] = replace(self._said.get(name, Centre()), **{field: value})
        self.changed.emit(dict(self._said))
