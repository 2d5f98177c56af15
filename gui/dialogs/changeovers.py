"""The from-to table of changeover times."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTableView, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.item_views import ROOT, Index, Role
from gui.state.edits import Edit, unchanged
from gui.state.formats import Formats, number
from gui.state.wording import sentence
from gui.theme import colours
from gui.widgets import label, say
from solver.model.data import InputError
from solver.model.machine import Changeover, Machine
from solver.plan.document import Plan
from solver.plan.editing import with_values


class ChangeoverModel(QAbstractTableModel):
    judged = Signal(str)  # why an entry was refused, or "" if it was taken

    def __init__(self, plan: Plan, machine: Machine) -> None:
        super().__init__()
        self.formats, self.default = Formats(plan), machine.changeover
        self.entries = {(entry.source, entry.to): entry for entry in machine.changeovers}
        named = (
            machine.family,
            *(job.family for job in plan.jobs if job.runs_on(machine.name)),
            *(name for pair in self.entries for name in pair),
        )
        self.families = sorted(set(filter(None, named)), key=str.casefold)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.families)

    def columnCount(self, parent: Index = ROOT) -> int:
        return self.rowCount(parent)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags if index.row() == index.column() else flags | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        word = "to" if orientation == Qt.Orientation.Horizontal else "From"
        return f"{word} {self.families[section]}" if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        entry = self.entries.get((self.families[index.row()], self.families[index.column()]))
        if role == Role.DisplayRole:
            return (
                "–" if index.row() == index.column() else number(entry.time) if entry else f"({number(self.default)})"
            )
        if role == Role.EditRole:
            return number(entry.time, 12) if entry else ""
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        return QColor(colours().muted) if role == Role.ForegroundRole and not entry else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        source, to = pair = self.families[index.row()], self.families[index.column()]
        try:
            if value.strip():
                self.entries[pair] = Changeover.parse(
                    {"from": source, "to": to, "time": self.formats.parse_duration(value)}
                )
            else:
                self.entries.pop(pair, None)
        except InputError as error:
            self.judged.emit(sentence(f"From {source} to {to}: {error.cause}"))
            return False
        self.judged.emit("")
        self.dataChanged.emit(index, index)
        return True


class ChangeoversDialog(EditDialog):
    def __init__(self, plan: Plan, parent: QWidget | None = None, machine: int = 0) -> None:
        super().__init__("Changeover table" + f" of {plan.problem.names[machine]}" * plan.problem.is_cell, plan, parent)
        self.machine = machine
        self.times = ChangeoverModel(plan, plan.machines[machine])
        self.times.judged.connect(lambda message: say(self.fault, message))
        self.table = QTableView()
        self.table.setTabKeyNavigation(False)
        self.table.setAccessibleName("Changeover times")
        self.table.setModel(self.times)
        if len(self.times.families) > 1:
            hint = f"In {plan.time_unit}. For a cell left empty, a job takes its own setup, or else the machine's "
            hint += "usual changeover, shown in brackets."
        else:
            hint = "Give the jobs their families first: in the Jobs tab, choose Columns, then Family."
        self.arrange(label(hint, "hint"), self.table)
        self.resize(620, 360)

    def edit(self) -> Edit:
        entries, machine = tuple(self.times.entries.values()), self.machine
        if entries == self.plan.machines[machine].changeovers:
            return unchanged
        return lambda plan: with_values(plan, "machine", machine, changeovers=entries)
