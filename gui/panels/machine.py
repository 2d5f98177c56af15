"""The tab for the machines, the working hours, the failures and the costs."""

from PySide6.QtWidgets import QCheckBox, QLabel, QSizePolicy

from gui.actions import Actions
from gui.charts.failure_curve import FailureCurve
from gui.formats import Formats, counted, machine_label
from gui.panels import law_fields
from gui.panels import machine_fields as fields
from gui.panels.cost_fields import COSTS
from gui.panels.form import Field, Form
from gui.panels.machine_bar import MachineBar
from gui.panels.setters_line import SettersLine
from gui.state.document import Document
from gui.state.edits import Edit
from gui.widgets import Chooser, button, label, say
from gui.wording.figures import sentence
from gui.wording.hours import own_hours, pattern
from solver.model.data import InputError
from solver.model.units import SECONDS
from solver.plan.document import Plan
from solver.plan.edits.conversion import in_unit
from solver.plan.edits.editing import with_law, with_values
from solver.plan.new import allowing_buffers, counting_every_failure, is_guess

_NAME = Field("name", "Name", lambda plan, _: plan.name, lambda plan, _, text: plan.replace(name=text))
#: What an unlimited machine has none of.
_LIMITED_ONLY = (law_fields.law, fields.repair, fields.service, fields.fine_points)
_COUNTED = {
    "all": ("Every failure", "The whole risk, from replays of the schedule."),
    "first": ("Only the first, as in the paper", "It understates the risk when several failures are likely."),
}


class MachinePanel(Form):
    """The fields of a machine are those of the selected one."""

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(document)
        self._on: tuple[int, str] | None = None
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
        document.replaced.connect(self._forget)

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
        self.in_the_shop = self.add_folded("Work centre, setters and real times", *fields.in_the_shop(0))
        self.unlimited = QCheckBox("Runs any number of jobs at once, as a supplier does")
        self.unlimited.clicked.connect(self._set_unlimited)
        self._unlimited_line = self.add_line("Unlimited", self.unlimited)
        self.setters = SettersLine(actions)
        self.setters.edit_wanted.connect(self._edit)
        self._setters_line = self.add_line("Setters", self.setters)
        self.add_fields(*fields.running(0))
        self.pairs = label(role="hint", wrap=False)
        self._limited_only = self.add_line(
            "From-to table", button("Edit…", actions.changeovers.trigger), self.pairs, None
        )

    def _add_breakdowns(self, actions: Actions) -> None:
        self.breakdowns_heading = self.add_heading("Breakdowns")
        self.law = Chooser()
        for name, title in law_fields.LAW_NAMES.items():
            self.law.addItem(title, name)
        self.law.activated.connect(self._choose_law)
        self._limited_only += self.add_line("It fails", self.law, None)
        self.add_fields(*law_fields.law(0))
        self._limited_only += self.add_line(
            "", button("Work it out from past failures…", actions.failure_log.trigger), None
        )
        self.curve = FailureCurve()
        self.add_wide(self.curve)
        self.grid.setRowMinimumHeight(self.grid.rowCount(), 6)
        self.add_fields(*fields.repair(0))
        self.resumes = QCheckBox("Goes on where it stopped, instead of starting over")
        self.resumes.clicked.connect(
            lambda on: self._edit(
                "Change resuming", lambda p: with_values(p, "machine", self.document.machine, resumes=on)
            )
        )
        self._limited_only += self.add_line("Interrupted job", self.resumes)
        self.add_fields(*fields.service(0))
        self.more = self.add_folded("More about repairs and setups", *fields.fine_points(0))
        self._limited_only += [self.breakdowns_heading, self.more]

    def _add_risk(self) -> None:
        self.counted, self.counted_hint = Chooser(), _wide_hint()
        for name, (title, _) in _COUNTED.items():
            self.counted.addItem(title, name)
        self.counted.activated.connect(self._choose_counted)
        self.buffers = QCheckBox("Optimise may plan idle time before a job")
        self.buffers.clicked.connect(self._allow_buffers)
        self.risk_heading = self.add_heading("Risk")
        self.add_fields(fields.SCATTER)
        self._risk_lines = [
            *self.add_line("Failures counted", self.counted, None),
            *self.add_line("", self.counted_hint),
            *self.add_line("Buffers", self.buffers),
            *self.add_line("", _wide_hint("They buy a steady plan, not earlier orders.")),
        ]

    def _offer_name(self) -> None:
        self.rows["machine_name"].entry.setFocus()
        self.rows["machine_name"].entry.selectAll()

    def _forget(self) -> None:
        self._on = None
        self.in_the_shop.setChecked(False)

    def _choose_law(self) -> None:
        on, name = self.document.machine, self.law.currentData()
        if name != ((old := self.document.plan.machines[on].breakdown) and old.distribution):
            self._edit("Change the failure law", lambda plan: with_law(plan, law_fields.law_like(name, plan, on), on))

    def _choose_counted(self) -> None:
        if (name := self.counted.currentData()) == self.document.plan.risk.failures:
            return
        if name == "all":
            self._edit("Count every failure", counting_every_failure)
        else:
            self._edit("Count only the first failure", _counting_the_first)

    def _allow_buffers(self, allowed: bool) -> None:
        if allowed:
            self._edit("Allow buffers", allowing_buffers)
        else:
            self._edit("Plan no buffers", lambda plan: with_values(plan, "risk", buffers=False))

    def _set_unlimited(self, unlimited: bool) -> None:
        on = self.document.machine
        self._edit("Change how many jobs run at once", lambda p: with_values(p, "machine", on, unlimited=unlimited))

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
            self.replace_fields(_fields_of(on))
            machine = plan.machines[on]
            if (
                machine.work_centre
                or machine.unlimited
                or machine.setters
                or machine.overrun != 1
                or machine.scatter is not None
            ):
                self.in_the_shop.setChecked(True)
        super().refresh()
        say(self.fault, "")
        guessed = any(row.field.applies(plan) and is_guess(plan, key, on) for key, row in self.rows.items())
        note = "Values marked as a guess are only a starting point. Replace them with your shop's own."
        say(self.guesses, note * guessed)
        self.unit.show_data(plan.time_unit)
        if calendar := plan.calendar:
            self.hours.setText(f"{pattern(calendar.shifts)}, from {formats.moment(0)}, {calendar.time_zone}")
        else:
            self.hours.setText("None yet: times count from 0, with no dates.")
        self._show_machine(on, formats)
        shared = ", for all machines" * (len(plan.machines) > 1)
        self.risk_heading.setText(f"Risk{shared}")
        self.costs_heading.setText(f"Costs{shared}")
        for widget in self._risk_lines:
            widget.setVisible(plan.problem.can_fail)
        self.counted.show_data(plan.risk.failures)
        self.counted_hint.setText(_COUNTED[plan.risk.failures][1])
        self.buffers.setChecked(plan.risk.buffers)

    def _show_machine(self, on: int, formats: Formats) -> None:
        plan = self.document.plan
        machine, law = plan.machines[on], plan.machines[on].law
        self.bar.refresh()
        for widget in self._own_line:
            widget.setVisible(len(plan.machines) > 1 or machine.has_own_hours)
        unfolded, limited = self.in_the_shop.isChecked(), not machine.unlimited
        lines = (
            (self._limited_only, limited),
            (self._unlimited_line, unfolded),
            (self._setters_line, unfolded and limited),
        )
        for widgets, shown in lines:
            for widget in widgets:
                widget.setVisible(shown)
        self.unlimited.setChecked(machine.unlimited)
        self.setters.show_machine(plan, on)
        self.own_hours.setText(own_hours(machine.own_hours))
        self.pairs.setText(counted(len(machine.changeovers), "pair") + " of families with a time of their own")
        self.breakdowns_heading.setText(
            f"Breakdowns of {name}" if (name := machine_label(plan.problem, on)) else "Breakdowns"
        )
        self.law.setCurrentIndex(list(law_fields.LAW_NAMES).index(law.distribution if law else None))
        self.resumes.setChecked(machine.resumes)
        self.curve.setVisible(law is not None)
        if law:
            self.curve.show_law(law, machine.age, float(plan.lanes[on].length.sum()), formats.hour)


def _fields_of(on: int) -> list[Field]:
    def if_limited(field: Field) -> Field:
        return field._replace(applies=lambda plan: not plan.machines[on].unlimited and field.applies(plan))

    running = (field if field.key == "time_cost" else if_limited(field) for field in fields.running(on))
    limited = (if_limited(field) for group in _LIMITED_ONLY for field in group(on))
    return [*fields.identity(on), *fields.in_the_shop(on), *running, *limited]


def _counting_the_first(plan: Plan) -> Plan:
    if feature := plan.problem.beyond_the_paper:
        raise InputError(f"The paper counts only the first failure, but it does not allow for {feature}.")
    return with_values(plan, "risk", failures="first")


def _wide_hint(text: str = "") -> QLabel:
    hint = label(text, "hint")
    hint.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    return hint
