"""An import's page of work centres: how many machines each has, its shifts, and whether it is outside."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QSpinBox, QWidget

from gui.centre_table import CentreLine, CentreTable
from gui.dialogs.import_overview import load_text
from gui.formats import Formats
from gui.widgets import column, label, row
from gui.wording.hours import AS_THE_SHOP
from solver.model.calendar import SHIFT_PRESETS
from solver.plan.document import Plan
from solver.plan.edits.centres import Centre, by_name_or_centre
from solver.plan.loads import Load


class CentresPage(QWidget):
    changed = Signal(object)  # by name, what the user has said of each centre
    setters_changed = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._said: dict[str, Centre] = {}
        self.table = CentreTable(("Work", "Load"))
        self.table.setSelectionMode(CentreTable.SelectionMode.NoSelection)
        self.table.said.connect(self._say)
        self.setters = QSpinBox(minimum=1, maximum=999)
        self.setters.setKeyboardTracking(False)
        self.setters.setAccessibleName("Setters on a shift")
        self.setters.valueChanged.connect(self.setters_changed)
        self._crew = QWidget()
        self._crew.setLayout(row(QLabel("Setters on a shift"), self.setters, None))
        hint = "An outside work centre, such as a supplier, takes any number of jobs at once."
        self.setLayout(column(label(hint, "hint"), self.table, self._crew, margin=10))

    def show_centres(self, base: Plan, plan: Plan, loads: Sequence[Load], said: Mapping[str, Centre]) -> None:
        """`base` is the plan before the import, from which this takes nothing away."""
        self._said, before, after = dict(said), by_name_or_centre(base), by_name_or_centre(plan)
        formats, lines = Formats(plan), []
        for load in loads:
            machine, old = after[load.centre][0], before[load.centre]
            chosen = said.get(load.centre, Centre()).shifts
            usual = AS_THE_SHOP if chosen or not machine.shifts else "Weekdays" if load.outside else "Its own"
            line = CentreLine(
                load.centre,
                (usual, *SHIFT_PRESETS),
                chosen or usual,
                load.outside,
                bool(machine.crew),
                ("" if load.outside else formats.hours(load.hours * formats.hour), load_text(load)),
                alarm=(load.share or 0) > 1,
                machines=load.machines,
                fewest=max(1, len(old)),
                fixed=("name", "setters") if old and old[0].crew else ("name",),
            )
            lines.append(line)
        self.table.show_lines(lines)
        self._crew.setVisible(bool(plan.crews and not base.crews))

    def _say(self, line: CentreLine, setting: str, value: Any) -> None:
        value = None if setting == "shifts" and value not in SHIFT_PRESETS else value
        self._said[line.name] = replace(self._said.get(line.name, Centre()), **{setting: value})
        self.changed.emit(dict(self._said))
