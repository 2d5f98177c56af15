"""The tab for the machines, the working hours, the failures and the costs."""

from PySide6.QtWidgets import QCheckBox, QLabel, QSizePolicy

from gui.actions import Actions
from gui.charts.failure_curve import FailureCurve
from gui.formats import Formats, counted
from gui.panels import law_fields
from gui.panels import machine_fields as fields
from gui.panels.cost_fields import COSTS
from gui.panels.form import Field, Form
from gui.panels.machine_bar import MachineBar
from gui.state.document import Document
from gui.state.edits import Edit
from gui.widgets import Chooser, button, label, say
from gui.wording.figures import sentence
from solver.model.calendar import SHIFT_PRESETS, Shifts
from solver.model.data import InputError
from solver.model.machine import Machine
from solver.model.units import SECONDS
from solver.plan.edits.conversion import in_unit
from solver.plan.edits.editing import with_law, with_values
from solver.plan.new import allowing_buffers, counting_every_failure, is_guess

_NAME = Field("name", "Name", lambda plan, _: plan.name, lambda plan, _, text: plan.replace(name=text))
_OF_A_MACHINE = (fields.identity, fields.running, law_fields.law, fields.repair, fields.service, fields.fine_points)
_COUNTED = {
    "all": ("Every failure", "The whole risk, from replays of the schedule."),
    "first": ("Only the first, as in the paper", "It understates the risk when several failures are likely."),
}


class MachinePanel(Form):
    """The fields of a machine are those of the selected one."""

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(document)
        self._on = (0, "")
        self.fault, self.guesses = label(role="bubble"), label(role="note")
        self.add_wide(self.fault)
        self.add_wide(self.guesses)
        self._add_plan(actions)
        self._add_machine(actions)
        self._add_breakdowns(actions)
        self._add_risk()
        self.costs_heading = self.add_heading("Costs")
        self.add_fields(*COSTS)
        document.machine_selected.connect(self.follow)

    def _add_plan(self, actions: Actions) -> None:
        self.add_fields(_NAME)
        self.unit = Chooser()
        for unit in SECONDS:
            self.unit.addItem(unit.capitalize(), unit)
        self.unit.activated.connect(
            lambda: self._edit("Change the time unit", lambda p: in_unit(p, self.unit.currentData()))
        )
        self.add_line("Times are in", self.unit, label("Changing this converts the plan.", "hint", wrap=False), None)
        self.hours = _wide_hint()
        self.add_line("Working hours", button("Edit…", actions.working_hours.trigger), self.hours)

    def _add_machine(self, actions: Actions) -> None:
        self.bar = MachineBar(self.document, actions)
        self.bar.added.connect(self._offer_name)
        self.add_wide(self.bar)
        self.add_fields(*fields.identity(0))
        self.own_hours = _wide_hint()
        self._own_line = self.add_line("Its own hours", button("Edit…", actions.machine_hours.trigger), self.own_hours)
        self.add_fields(*fields.running(0))
        self.pairs = label(role="hint", wrap=False)
        self.add_line("From-to table", button("Edit…", actions.changeovers.trigger), self.pairs, None)

    def _add_breakdowns(self, actions: Actions) -> None:
        self.breakdowns_heading = self.add_heading("Breakdowns")
        self.law = Chooser()
        for name, title in law_fields.LAW_NAMES.items():
            self.law.addItem(title, name)
        self.law.activated.connect(self._choose_law)
        self.add_line("It fails", self.law, None)
        self.add_fields(*law_fields.law(0))
        self.add_line("", button("Work it out from past failures…", actions.failure_log.trigger), None)
        self.curve = FailureCurve()
        self.add_wide(self.curve)
        self.grid.setRowMinimumHeight(self.grid.rowCount(), 6)
        self.add_fields(*fields.repair(0))
        self.resumes = QCheckBox("Goes on where it stopped, instead of starting over")
        self.resumes.clicked.connect(
            lambda on: self._edit("Change resuming", lambda p: with_values(p, "machine", self._on[0], resumes=on))
        )
        self.add_line("Interrupted job", self.resumes)
        self.add_fields(*fields.service(0))
        self.more = self.add_folded("More about repairs and setups", *fields.fine_points(0))

    def _add_risk(self) -> None:
        self.counted, self.counted_hint = Chooser(), _wide_hint()
        for name, (title, _) in _COUNTED.items():
            self.counted.addItem(title, name)
        self.counted.activated.connect(self._choose_counted)
        self.buffers = QCheckBox("Optimise may plan idle time before a job")
        self.buffers.clicked.connect(self._allow_buffers)
        self.risk_heading = self.add_heading("Planning for breakdowns")
        self._risk_lines = [
            self.risk_heading,
            *self.add_line("Failures counted", self.counted, None),
            *self.add_line("", self.counted_hint),
            *self.add_line("Buffers", self.buffers),
            *self.add_line("", _wide_hint("They buy a steady plan, not earlier orders.")),
        ]

    def _offer_name(self) -> None:
        self.rows["machine_name"].entry.setFocus()
        self.rows["machine_name"].entry.selectAll()

    def _choose_law(self) -> None:
        on, name = self._on[0], self.law.currentData()
        if name != ((old := self.document.plan.machines[on].breakdown) and old.distribution):
            self._edit("Change the failure law", lambda plan: with_law(plan, law_fields.law_like(name, plan, on), on))

    def _choose_counted(self) -> None:
        if (name := self.counted.currentData()) == self.document.plan.risk.failures:
            return
        if name == "all":
            self._edit("Count every failure", counting_every_failure)
        else:
            self._edit("Count only the first failure", lambda plan: with_values(plan, "risk", failures=name))

    def _allow_buffers(self, allowed: bool) -> None:
        if allowed:
            self._edit("Allow buffers", allowing_buffers)
        else:
            self._edit("Plan no buffers", lambda plan: with_values(plan, "risk", buffers=False))

    def _edit(self, text: str, change: Edit) -> None:
        try:
            self.document.edit(text, change)
        except InputError as error:
            self.refresh()
            say(self.fault, sentence(str(error)))
            self.ensureWidgetVisible(self.fault)

    def refresh(self) -> None:
        plan, formats, on = self.document.plan, Formats(self.document.plan), self.document.machine
        if self._on != (on, plan.problem.names[on]):
            self._on = on, plan.problem.names[on]
            self.replace_fields(field for group in _OF_A_MACHINE for field in group(on))
        super().refresh()
        say(self.fault, "")
        guessed = any(row.field.applies(plan) and is_guess(plan, key, on) for key, row in self.rows.items())
        note = "Values marked as a guess are only a starting point. Replace them with your shop's own."
        say(self.guesses, note * guessed)
        self.unit.show_data(plan.time_unit)
        if calendar := plan.calendar:
            self.hours.setText(f"{_pattern(calendar.shifts)}, from {formats.moment(0)}, {calendar.time_zone}")
        else:
            self.hours.setText("None yet: times count from 0, with no dates.")
        self._show_machine(on, formats)
        shared = ", for all machines" * plan.problem.is_cell
        self.risk_heading.setText(f"Planning for breakdowns{shared}")
        self.costs_heading.setText(f"Costs{shared}")
        for widget in self._risk_lines:
            widget.setVisible(plan.problem.can_fail)
        self.counted.show_data(plan.risk.failures)
        self.counted_hint.setText(_COUNTED[plan.risk.failures][1])
        self.buffers.setChecked(plan.risk.buffers)

    def _show_machine(self, on: int, formats: Formats) -> None:
        plan = self.document.plan
        machine, law = plan.machines[on], plan.machines[on].breakdown
        self.bar.refresh()
        for widget in self._own_line:
            widget.setVisible(plan.problem.is_cell or machine.has_own_hours)
        self.own_hours.setText(_own_hours(machine))
        self.pairs.setText(counted(len(machine.changeovers), "pair") + " of families with a time of their own")
        self.breakdowns_heading.setText("Breakdowns" + f" of {machine.name}" * plan.problem.is_cell)
        self.law.setCurrentIndex(list(law_fields.LAW_NAMES).index(law.distribution if law else None))
        self.resumes.setChecked(machine.resumes)
        self.curve.setVisible(law is not None)
        if law:
            timetable = plan.timetables[on]
            self.curve.show_law(law, machine.age, float((timetable.end - timetable.start).sum()), formats.hour)


def _wide_hint(text: str = "") -> QLabel:
    hint = label(text, "hint")
    hint.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    return hint


def _pattern(shifts: Shifts) -> str:
    return next((name for name, preset in SHIFT_PRESETS.items() if preset == shifts), "Own shifts")


def _own_hours(machine: Machine) -> str:
    exceptions = {"closed period": machine.closed, "overtime period": machine.extra, "planned stop": machine.stops}
    listed = (counted(len(periods), noun) for noun, periods in exceptions.items() if periods)
    return ", ".join([_pattern(machine.shifts) if machine.shifts else "The plan's shifts", *listed])
