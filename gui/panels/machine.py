"""The tab for the machine, its working hours, its failures and the costs."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QSizePolicy

from gui.actions import Actions
from gui.charts.failure_curve import FailureCurve
from gui.panels import machine_fields as fields
from gui.panels.form import Field, Form
from gui.state.document import Document
from gui.state.formats import Formats, counted
from gui.state.wording import sentence
from gui.widgets import Chooser, button, label, say
from solver.model.calendar import SHIFT_PRESETS
from solver.model.data import InputError
from solver.model.units import SECONDS
from solver.plan.conversion import in_unit
from solver.plan.document import Plan
from solver.plan.editing import with_law, with_values

_NAME = Field("name", "Name", lambda plan, _: plan.name, lambda plan, _, text: plan.replace(name=text))


class MachinePanel(Form):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(document)
        self.fault, self.guesses = label(role="bubble"), label(role="note")
        self.add_wide(self.fault)
        self.add_wide(self.guesses)

        self.add_fields(_NAME)
        self.unit = Chooser()
        for unit in SECONDS:
            self.unit.addItem(unit.capitalize(), unit)
        self.unit.activated.connect(
            lambda: self._edit("Change the time unit", lambda p: in_unit(p, self.unit.currentData()))
        )
        self.add_line("Times are in", self.unit, label("Changing this converts the plan.", "hint", wrap=False), None)
        self.hours = label(role="hint")
        self.hours.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.add_line("Working hours", button("Edit…", actions.working_hours.trigger), self.hours)

        self.add_heading("Machine")
        self.add_fields(*fields.MACHINE, *fields.CHANGEOVER)
        self.pairs = label(role="hint", wrap=False)
        self.add_line("From-to table", button("Edit…", actions.changeovers.trigger), self.pairs, None)

        self.add_heading("Breakdowns")
        self.law = Chooser()
        for name, title in fields.LAW_NAMES.items():
            self.law.addItem(title, name)
        self.law.activated.connect(self._choose_law)
        self.add_line("It fails", self.law, None)
        self.add_fields(*fields.LAW)
        self.add_line("", button("Work it out from past failures…", actions.failure_log.trigger), None)
        self.curve = FailureCurve()
        self.add_wide(self.curve)
        self.grid.setRowMinimumHeight(self.grid.rowCount(), 6)
        self.add_fields(*fields.REPAIR)
        self.resumes = QCheckBox("Goes on where it stopped, instead of starting over")
        self.resumes.clicked.connect(
            lambda on: self._edit("Change resuming", lambda p: with_values(p, "machine", resumes=on))
        )
        self.add_line("Interrupted job", self.resumes)

        self.add_heading("Costs")
        self.add_fields(*fields.COSTS)

    def _choose_law(self) -> None:
        plan, name = self.document.plan, self.law.currentData()
        if name != (plan.breakdown and plan.breakdown.distribution):
            self._edit("Change the failure law", lambda plan: with_law(plan, fields.law_like(name, plan)))

    def _edit(self, text: str, change: Callable[[Plan], Plan]) -> None:
        try:
            self.document.edit(text, change)
        except InputError as error:
            self.refresh()
            say(self.fault, sentence(str(error)))
            self.ensureWidgetVisible(self.fault)

    def refresh(self) -> None:
        super().refresh()
        plan, formats = self.document.plan, Formats(self.document.plan)
        say(self.fault, "")
        guessed = {field.key for field in (*fields.MACHINE, *fields.REPAIR, *fields.COSTS) if field.applies(plan)}
        note = "Values marked as a guess are only a starting point. Replace them with your shop's own."
        say(self.guesses, note if guessed & set(plan.guessed) else "")
        self.unit.show_data(plan.time_unit)
        self.law.setCurrentIndex(list(fields.LAW_NAMES).index(plan.breakdown.distribution if plan.breakdown else None))
        self.resumes.setChecked(plan.machine.resumes)
        self.pairs.setText(counted(len(plan.machine.changeovers), "pair") + " of families with a time of their own")
        if calendar := plan.calendar:
            preset = next((name for name, shifts in SHIFT_PRESETS.items() if shifts == calendar.shifts), "Own shifts")
            self.hours.setText(f"{preset}, from {formats.moment(0)}, {calendar.time_zone}")
        else:
            self.hours.setText("None yet: times count from 0, with no dates.")
        self.curve.setVisible(plan.breakdown is not None)
        if plan.breakdown:
            work = float((plan.timetable.end - plan.timetable.start).sum())
            self.curve.show_law(plan.breakdown, plan.machine.age, work, formats.hour)
