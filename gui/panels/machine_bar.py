"""The heading over a machine's fields, where machines are chosen, added, copied and removed."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from gui.actions import Actions
from gui.formats import counted
from gui.state.document import Document
from gui.state.edits import Edit, worked_out
from gui.widgets import Chooser, ask, button, column, label, row, say
from gui.wording.figures import sentence
from solver.model.data import InputError
from solver.plan.edits.machines import jobs_only_for, with_machine_added, with_machine_copied, without_machine


class MachineBar(QWidget):
    added = Signal()

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.document, self._actions = document, actions
        self.chooser, self.fault = Chooser(), label(role="bubble")
        self.chooser.setAccessibleName("Machine")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chooser.setMinimumContentsLength(6)
        self.chooser.setMaxVisibleItems(20)
        self.chooser.activated.connect(self._choose)
        self.add = button("Add", lambda: self._grow("Add a machine", with_machine_added))
        self.copy = button("Copy", self._copy)
        self.remove = button("Remove", self._remove)
        self.share = button("Share work…", actions.share_work.trigger)
        self.share.setToolTip("Say which machines can do each other's work")
        title = label("Machine", bold=True, wrap=False)
        line = row(title, self.chooser, None, self.add, self.copy, self.remove, self.share)
        line.setStretchFactor(self.chooser, 20)
        self.setLayout(column(line, self.fault))
        self.setContentsMargins(0, 10, 0, 3)

    def refresh(self) -> None:
        problem = self.document.plan.problem
        if problem.names != tuple(self.chooser.itemText(k) for k in range(self.chooser.count())):
            self.chooser.clear()
            self.chooser.addItems(problem.names)
        self.chooser.setCurrentIndex(self.document.machine)
        several = len(problem.machines) > 1
        self.add.setText("Add" if several else "Add another machine")
        for widget in (self.chooser, self.copy, self.remove, self.share):
            widget.setVisible(several)
        say(self.fault, "")

    def _choose(self, index: int) -> None:
        self._actions.about_to_use_plan.emit()
        self.document.select_machine(index)

    def _copy(self) -> None:
        self._grow("Copy a machine", lambda plan: with_machine_copied(plan, self.document.machine))

    def _grow(self, text: str, edit: Edit) -> None:
        self._actions.about_to_use_plan.emit()
        if self._edit(text, edit):
            self.document.select_machine(len(self.document.plan.machines) - 1)
            self.added.emit()

    def _remove(self) -> None:
        self._actions.about_to_use_plan.emit()
        plan, index = self.document.plan, self.document.machine
        name, stranded = plan.problem.names[index], jobs_only_for(plan, index)
        removal = partial(without_machine, index=index, with_its_jobs=True)
        try:
            smaller = removal(plan)  # a refusal comes before any question
        except InputError as error:
            say(self.fault, sentence(error.cause))
            return
        question = (
            f"Only {name} can run {counted(len(stranded), 'job')}, such as {next(iter(stranded), '')}. "
            "To keep that work, cancel and give it another machine with Share work."
        )
        if not stranded or ask(self, f"Remove {name}", question, "Remove the jobs too"):
            self._edit(f"Remove {name}", worked_out(removal, plan, smaller))

    def _edit(self, text: str, edit: Edit) -> bool:
        try:
            self.document.edit(text, edit)
        except InputError as error:
            say(self.fault, sentence(error.cause))
            return False
        return True
