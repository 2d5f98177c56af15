"""The from-to table of changeover times."""

import csv
import io
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QFileDialog, QTableView, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.folders import TABLES
from gui.formats import Formats, machine_label, number
from gui.item_views import ROOT, Index, Role
from gui.state.edits import Edit, unchanged
from gui.theme import colours
from gui.widgets import button, label, row, say
from gui.wording.figures import sentence
from solver.model.data import InputError
from solver.model.machine import Changeover, Machine
from solver.plan.document import Plan
from solver.plan.edits.editing import with_values


class ChangeoverModel(QAbstractTableModel):
    judged = Signal(str)  # why an entry was refused, or "" if it was taken

    def __init__(self, plan: Plan, machine: Machine) -> None:
        super().__init__()
        self.formats = Formats(plan)
        self.load(plan, machine)

    def load(self, plan: Plan, machine: Machine) -> None:
        self.beginResetModel()
        self.default = machine.changeover
        self.entries = {(entry.source, entry.to): entry for entry in machine.changeovers}
        named = (
            machine.family,
            *(job.family for job in plan.jobs if machine.runs(job)),
            *(name for pair in self.entries for name in pair),
        )
        self.families = sorted(set(filter(None, named)), key=str.casefold)
        self.endResetModel()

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
        name = machine_label(plan.problem, machine)
        super().__init__("Changeover table" + f" of {name}" * bool(name), plan, parent)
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
        self.import_button = button("&Import…", self._choose_file)
        self.paste_button = button("&Paste", self.paste)
        for each in (self.import_button, self.paste_button):
            each.setToolTip("A matrix with the families across and down, or rows of from, to and time")
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste)
        self.arrange(label(hint, "hint"), self.table, row(self.import_button, self.paste_button, None))
        self.resize(620, 400)

    def paste(self) -> None:
        """Times alone go in from the current cell on. A table that names its families is imported."""
        text, families = QApplication.clipboard().text(), self.times.families
        try:
            rows = list(csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), "excel-tab"))
        except csv.Error:
            rows = [[text]]
        if not text.strip():
            say(self.fault, "The clipboard holds no table.")
        elif not self._are_times(rows):
            self.take(text)
        else:
            current = self.table.currentIndex()
            whole = len(rows) == len(families) or not current.isValid()
            top, left = (0, 0) if whole else (current.row(), current.column())
            if top + len(rows) > len(families) or left + max(map(len, rows)) > len(families):
                say(self.fault, "The clipboard has more times than there is room for from here.")
                return
            for down, cells in enumerate(rows, top):
                for across, cell in enumerate(cells, left):
                    if down != across and not self.times.setData(self.times.index(down, across), _typed(cell)):
                        return

    def _are_times(self, rows: list[list[str]]) -> bool:
        """Families that are numbers show by naming the same ones across and down."""
        across, down = rows[0][1:], [cells[0] for cells in rows[1:] if cells]
        if len(down) > 1 and across == down and set(down) & set(self.times.families):
            return False
        try:
            for cell in filter(None, (_typed(cell) for cells in rows for cell in cells)):
                self.formats.parse_duration(cell)
        except InputError:
            return False
        return True

    def _choose_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Import changeovers", "", f"{TABLES};;All files (*)")
        if name:
            self.take(Path(name))

    def take(self, source: Path | str) -> None:
        """The imported times join those typed so far, and reach the plan with them."""
        from gui.dialogs.import_changeovers import ChangeoverImportDialog

        try:
            plan = self.edit()(self.plan)
        except InputError as error:
            say(self.fault, self.explain(error))
            return
        dialog = ChangeoverImportDialog(plan, source, self, self.machine)
        is_accepted = dialog.exec()
        dialog.deleteLater()
        if is_accepted:
            plan = dialog.result_edit(plan)
            self.times.load(plan, plan.machines[self.machine])
            say(self.fault, "")

    def edit(self) -> Edit:
        values = {"changeovers": tuple(self.times.entries.values()), "changeover": self.times.default}
        machine = self.machine
        values = {name: value for name, value in values.items() if value != getattr(self.plan.machines[machine], name)}
        return (lambda plan: with_values(plan, "machine", machine, **values)) if values else unchanged


def _typed(cell: str) -> str:
    """A spreadsheet marks the changes that never happen with a dash or a cross."""
    return "" if cell.strip().lower() in ("-", "–", "x") else cell.strip()
