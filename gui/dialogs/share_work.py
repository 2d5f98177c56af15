"""Saying which machines can do each other's work."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QRadioButton, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.formats import counted
from gui.state.edits import Edit
from gui.widgets import button, label, row, say
from gui.wording.figures import sentence
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits.machines import with_work_shared

Check = Qt.CheckState


class ShareWorkDialog(EditDialog):
    def __init__(self, plan: Plan, selected: Sequence[str], parent: QWidget | None = None) -> None:
        super().__init__("Share work", plan, parent)
        self.selected = selected
        self.machines = QListWidget()
        self.machines.setAccessibleName("Machines that can do each other's work")
        for lane in plan.lanes:
            item = QListWidgetItem(f"{lane.name}    ({counted(len(lane), 'job')})", self.machines)
            item.setCheckState(Check.Unchecked)
        self.everyone = QRadioButton("For &all their jobs, and those of later imports")
        self.everyone.setChecked(True)
        self.chosen = QRadioButton(f"Only for the &selected jobs ({len(selected)})")
        self.chosen.setEnabled(bool(selected))
        self.summary, self.standing = label(role="hint"), label(role="hint")
        self.forget = QCheckBox("&End that: a new job stays on its listed machine")
        question = row(label("These machines can do each other's work:", wrap=False), None, button("All", self._tick))
        self.arrange(question, self.machines, self.everyone, self.chosen, self.summary, self.standing, self.forget)
        groups = "; ".join(" and ".join(group) for group in plan.alike)
        say(self.standing, groups and f"Already sharing the jobs of later imports: {groups:.300}.")
        self.forget.setVisible(bool(groups))
        self.machines.itemChanged.connect(self._summarise)
        self.chosen.toggled.connect(self._summarise)
        self._summarise()
        self.resize(460, 420)

    def _tick(self) -> None:
        for index in range(self.machines.count()):
            self.machines.item(index).setCheckState(Check.Checked)

    def _names(self) -> list[str]:
        names = enumerate(self.plan.problem.names)
        return [name for index, name in names if self.machines.item(index).checkState() == Check.Checked]

    def _summarise(self) -> None:
        names, ids = set(self._names()), set(self.selected if self.chosen.isChecked() else self.plan.ids)
        ticked = [machine for machine in self.plan.machines if machine.name in names]
        gaining = sum(
            0 < sum(each.runs(job) for each in ticked) < len(ticked) for job in self.plan.jobs if job.id in ids
        )
        said = f"{counted(gaining, 'job')} will get more machines. None moves until you drag it or optimise."
        self.summary.setText(said if len(names) > 1 else "Tick two or more.")
        self.fault.hide()

    def edit(self) -> Edit:
        names, jobs, forget = self._names(), self.selected if self.chosen.isChecked() else None, self.forget.isChecked()

        def edited(plan: Plan) -> Plan:
            plan = plan.replace(alike=()) if forget else plan
            return plan if forget and not names else with_work_shared(plan, names, jobs)

        return edited

    def explain(self, error: InputError) -> str:
        return sentence(error.cause)
