"""The shop's shifts, and its setters."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QSpinBox, QWidget

from gui.actions import Actions
from gui.formats import Formats, counted
from gui.state.document import Document
from gui.widgets import Chooser, button, column, label, row
from gui.wording.hours import own_hours, pattern, week
from solver.model.calendar import SHIFT_PRESETS
from solver.model.crew import Crew
from solver.plan.document import Plan
from solver.plan.edits.crews import with_crew_replaced
from solver.plan.edits.editing import with_calendar
from solver.plan.new import new_calendar


class HoursCard(QFrame):
    edit_wanted = Signal(str, object)  # the text of an undo step, and its Edit

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.document, self._actions = document, actions
        self.shifts, self.week, self.start = Chooser(), label(role="hint"), label(role="hint")
        self.shifts.setAccessibleName("The shop's shifts")
        self.shifts.addItems(list(SHIFT_PRESETS))
        self.shifts.setMinimumWidth(140)
        self.shifts.textActivated.connect(self._choose_shifts)
        self.crew, self.crew_hint = Chooser(), label(role="hint")
        self.crew.setAccessibleName("Crew")
        self.crew.setMaximumWidth(110)
        self.crew.activated.connect(self.refresh)
        self.setters = QSpinBox(minimum=1, maximum=10_000, suffix=" on a shift")
        self.setters.setKeyboardTracking(False)
        self.setters.setAccessibleName("Setters on a shift")
        self.setters.valueChanged.connect(self._resize_crew)
        self.edit_crew, self.remove_crew = button("Edit…", self._edit_crew), button("Remove", self._remove_crew)
        self._crew_line = QWidget()
        self._crew_line.setLayout(row(self.crew, self.setters, self.edit_crew, self.remove_crew, None))

        grid, top = QGridLayout(), Qt.AlignmentFlag.AlignTop
        hours = row(self.shifts, button("Edit…", actions.working_hours.trigger), None)
        sections = {"Shifts": column(hours, self.week, self.start), "Setters": column(self._crew_line, self.crew_hint)}
        for line, (title, body) in enumerate(sections.items()):
            grid.addWidget(name := label(title, bold=True, wrap=False), line, 0, top)
            name.setContentsMargins(0, 4, 8, 0)
            body.setSpacing(3)
            grid.addLayout(body, line, 1, top)
        grid.setColumnStretch(1, 1)
        grid.setVerticalSpacing(12)
        self.setLayout(column(grid, None, margin=10))

    def refresh(self) -> None:
        plan = self.document.plan
        if calendar := plan.calendar:
            self.shifts.setPlaceholderText(pattern(calendar.shifts))
            self.week.setText(f"{week(calendar.shifts)}.")
            self.start.setText(f"The plan starts {Formats(plan).moment(0)} ({calendar.time_zone}).")
        else:
            self.shifts.setPlaceholderText("None yet")
            self.week.setText("Times count from 0, with no dates.")
            self.start.setText("")
        self.shifts.setCurrentIndex(self.shifts.findText(self.shifts.placeholderText()))
        names = [crew.name for crew in plan.crews]
        if names != [self.crew.itemText(index) for index in range(self.crew.count())]:
            self.crew.clear()
            self.crew.addItems(names)
        self.crew.setVisible(len(names) > 1)
        self._crew_line.setVisible(bool(names))
        self.crew_hint.setContentsMargins(0, 0 if names else 4, 0, 0)
        if not (crew := self._crew):
            self.crew_hint.setText("None. Tick “Needs a setter” where setups have to wait for one.")
            return
        with QSignalBlocker(self.setters):
            self.setters.setValue(crew.size)
        served = counted(sum(machine.crew == crew.name for machine in plan.machines), "machine")
        self.crew_hint.setText(f"For {served}. {own_hours(crew.own_hours)}.")

    @property
    def _crew(self) -> Crew | None:
        return next((crew for crew in self.document.plan.crews if crew.name == self.crew.currentText()), None)

    def _choose_shifts(self, name: str) -> None:
        def edit(plan: Plan) -> Plan:
            shifts = SHIFT_PRESETS[name]
            return with_calendar(plan, plan.calendar.replace(shifts=shifts) if plan.calendar else new_calendar(shifts))

        self.edit_wanted.emit("Change the shifts", edit)

    def _resize_crew(self, size: int) -> None:
        if crew := self._crew:
            resized = partial(with_crew_replaced, name=crew.name, crew=crew.replace(size=size))
            self.edit_wanted.emit("Change the number of setters", resized)

    def _edit_crew(self) -> None:
        """The dialog is for the selected machine's crew."""
        name, machines = self.crew.currentText(), self.document.plan.machines
        if machines[self.document.machine].crew != name:
            self.document.select_machine(next((k for k, each in enumerate(machines) if each.crew == name), -1))
        if machines[self.document.machine].crew == name:
            self._actions.edit_crew.trigger()

    def _remove_crew(self) -> None:
        name = self.crew.currentText()
        self.edit_wanted.emit(f"Remove the crew {name}", partial(with_crew_replaced, name=name, crew=None))
