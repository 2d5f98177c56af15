"""Giving many jobs the same values."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QRadioButton, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.formats import counted, date_entry
from gui.state.edits import Edit
from gui.tables.job_columns import COLUMN
from gui.tables.job_edits import CellErrors, with_cells
from gui.widgets import label, row
from gui.wording.figures import sentence
from solver.files.reading.machine_names import names_text
from solver.model.data import InputError
from solver.plan.document import Plan


class FillDialog(EditDialog):
    def __init__(self, plan: Plan, selected: Sequence[str], parent: QWidget | None = None) -> None:
        super().__init__("Fill many jobs", plan, parent, "Fill")
        self.selected = selected
        self.everyone = QRadioButton(f"&All {counted(len(plan.jobs), 'job')}")
        self.everyone.setChecked(len(selected) < 2)
        self.chosen = QRadioButton(f"Only the &selected ({len(selected)})")
        self.chosen.setChecked(len(selected) > 1)
        self.chosen.setEnabled(bool(selected))
        moment = date_entry(plan.clock.text(plan.clock.origin)) if plan.clock else "8 h"
        examples = {"saved": "20%", "price": "2", "due": moment, "late_cost": "20", "late_penalty": "100"}
        examples |= {"release": moment, "family": "steel", "setup": "20 min", "weight": "1", "duration": "1:30"}
        examples |= {"wait": "2 h"} if plan.orders else {}
        examples |= {"machines": names_text(plan.problem.names[:2])} if len(plan.machines) > 1 else {}
        grid = QGridLayout()
        self.entries: dict[str, QLineEdit] = {}
        self.ticks: dict[str, QCheckBox] = {}
        for line, (key, example) in enumerate(examples.items()):
            title = COLUMN[key].label(self.formats)
            tick = self.ticks[key] = QCheckBox(title)
            entry = self.entries[key] = QLineEdit(placeholderText=f"such as {example}")
            entry.setAccessibleName(title)
            entry.textEdited.connect(lambda text, tick=tick: tick.setChecked(bool(text)))
            grid.addWidget(tick, line, 0)
            grid.addWidget(entry, line, 1)
        hint = label("Only ticked values change. Tick one and leave it empty to clear it.", "hint")
        self.arrange(row(self.everyone, self.chosen, None), grid, hint)
        self.entries["saved"].setFocus()
        self.setMinimumWidth(460)

    def edit(self) -> Edit:
        cells = {key: self.entries[key].text() for key, tick in self.ticks.items() if tick.isChecked()}
        if not cells:
            raise InputError("type a value to fill in")
        chosen = self.selected if self.chosen.isChecked() else None
        return lambda plan: with_cells(plan, dict.fromkeys(chosen or plan.ids, cells))

    def explain(self, error: InputError) -> str:
        if not isinstance(error, CellErrors):
            return super().explain(error)
        job, key, cause = error.cells[0]
        others = f" and {len(error.cells) - 1} more" if len(error.cells) > 1 else ""
        return sentence(f"{COLUMN[key].label(self.formats)}, for job {job}{others}: {cause}")
