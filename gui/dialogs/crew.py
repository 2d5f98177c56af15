"""A crew of setters: its name, its size and its hours."""

from itertools import count

from PySide6.QtWidgets import QFormLayout, QLineEdit, QSpinBox, QWidget

from gui.dialogs.hours_dialog import HoursDialog
from gui.state.edits import Edit
from gui.widgets import label
from solver.model.calendar import ROUND_THE_CLOCK
from solver.model.crew import Crew
from solver.plan.document import Plan
from solver.plan.edits.crews import with_crew_added, with_crew_replaced
from solver.plan.new import new_calendar


class CrewDialog(HoursDialog):
    """It edits the crew of a machine, or gives the machine a `new` one."""

    def __init__(self, plan: Plan, machine: int, parent: QWidget | None = None, *, new: bool = False) -> None:
        crews = {crew.name: crew for crew in plan.crews}
        self.machine, self.old = machine, None if new else crews.get(plan.machines[machine].setters or "")
        names = ("Setters" + f" {number}" * (number > 1) for number in count(1))
        crew = self.old or Crew(name=next(name for name in names if name not in crews), size=1)
        calendar = plan.calendar or new_calendar(ROUND_THE_CLOCK)
        super().__init__("Setters" if self.old else "New crew of setters", plan, parent, calendar, crew.own_hours)
        self.tabs.removeTab(self.tabs.count() - 1)  # only a machine has planned stops
        self.name, self.size_box = QLineEdit(crew.name), QSpinBox(minimum=1, maximum=10_000, value=crew.size)
        self.own_shifts = self.own_shifts_box("They work &other shifts than the plan", crew.own_hours)
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("&Setters at a time", self.size_box)
        hint = label("Each does one setup at a time, in the hours that the crew and the machine share.", "hint")
        self.arrange(form, hint, self.own_shifts, self.tabs)
        if not plan.calendar:
            self.own_shifts.hide()
            self.tabs.hide()
            self.resize(420, 0)

    def edit(self) -> Edit:
        hours = {name: value for name, value in self.hours().items() if name != "stops"}
        hours |= {} if self.own_shifts.isChecked() else {"shifts": None}
        crew = Crew.parse({"name": " ".join(self.name.text().split()), "size": self.size_box.value(), **hours})
        old, machine = self.old, self.machine
        return lambda plan: with_crew_replaced(plan, old.name, crew) if old else with_crew_added(plan, crew, machine)
