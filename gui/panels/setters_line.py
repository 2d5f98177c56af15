"""The line on which a machine's setters are chosen, and their crew is made, edited or removed."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gui.actions import Actions
from gui.formats import counted
from gui.widgets import Chooser, button, column, label, row
from gui.wording.figures import listed
from gui.wording.hours import own_hours
from solver.plan.document import Plan
from solver.plan.edits.crews import with_crew_replaced
from solver.plan.edits.editing import with_values


class SettersLine(QWidget):
    edit_wanted = Signal(str, object)  # the text of an undo step, and its Edit

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self._machine = 0
        self.chooser, self.hint = Chooser(), label(role="hint")
        self.chooser.setAccessibleName("Setters")
        self.chooser.setFixedWidth(130)
        self.chooser.activated.connect(self._choose)
        self.edit, self.remove = button("Edit…", actions.edit_crew.trigger), button("Remove", self._remove)
        self.remove.setToolTip("Remove this crew from the plan, and from all its machines")
        self.new = button("New crew…", actions.new_crew.trigger)
        self.setLayout(column(row(self.chooser, self.edit, self.remove, self.new, None), self.hint))

    def show_machine(self, plan: Plan, machine: int) -> None:
        self._machine, name = machine, plan.machines[machine].setters
        self.chooser.clear()
        for title, data in (("None needed", None), *((crew.name, crew.name) for crew in plan.crews)):
            self.chooser.addItem(title, data)
        self.chooser.setCurrentIndex(self.chooser.findData(name) if name else 0)
        crew = next((crew for crew in plan.crews if crew.name == name), None)
        for each in (self.edit, self.remove):
            each.setVisible(crew is not None)
        if crew:
            served = listed([each.name or "this machine" for each in plan.machines if each.crew == name])
            self.hint.setText(f"{counted(crew.size, 'setter')} for {served}. {own_hours(crew.own_hours)}.")
        else:
            self.hint.setText("A setup starts as soon as the machine is free and the job is ready.")

    def _choose(self) -> None:
        on, name = self._machine, self.chooser.currentData()
        self.edit_wanted.emit("Change the setters", lambda plan: with_values(plan, "machine", on, setters=name))

    def _remove(self) -> None:
        name = self.chooser.currentData()
        self.edit_wanted.emit(f"Remove the crew {name}", lambda plan: with_crew_replaced(plan, name, None))
