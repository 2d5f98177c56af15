"""What holds for the whole plan: its costs, how its risk is counted, its name and its unit."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from gui.formats import Formats, number
from gui.panels.form import Field, Form
from gui.panels.shop.machine_fields import SCATTER, parse_cost
from gui.state.document import Document
from gui.widgets import Chooser, label, say
from solver.model.data import InputError
from solver.model.units import SECONDS
from solver.plan.document import Plan
from solver.plan.edits.conversion import in_unit
from solver.plan.edits.editing import with_values
from solver.plan.new import allowing_buffers, counting_every_failure, is_guess


def _hourly(key: str, title: str, meaning: str) -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        return with_values(plan, "costs", **{key: parse_cost(text, plan) / formats.hour})

    return Field(
        key,
        title,
        lambda plan, f: number(getattr(plan.costs, key) * f.hour),
        read,
        "{currency} an hour",
        lambda *_: meaning,
    )


_COSTS = (
    _hourly("late", "Late order", "For each order past its due time, unless it has its own."),
    Field(
        "late_penalty",
        "Missed date",
        lambda plan, _: number(plan.costs.late_penalty),
        lambda plan, _, text: with_values(plan, "costs", late_penalty=parse_cost(text, plan)),
        "{currency} once",
        lambda *_: "For each order that is late at all, unless it has its own penalty.",
    ),
    _hourly("completion", "Unfinished order", "For each order, until it is finished."),
    _hourly("match_up", "Off plan", "From a breakdown until the plan holds again."),
    _hourly("overtime", "Overtime", "For each machine that works outside its shifts.")._replace(
        applies=lambda plan: bool(plan.calendar)
    ),
    Field(
        "currency",
        "Currency sign",
        lambda plan, _: plan.currency,
        lambda plan, _, text: plan.replace(currency=text),
        hint=lambda *_: "Costs are shown with it. Changing it converts nothing.",
    ),
)
_NAME = Field("name", "Name", lambda plan, _: plan.name, lambda plan, _, text: plan.replace(name=text))
_COUNTED = {
    "all": ("Every failure", "The whole risk, from replays of the schedule."),
    "first": ("Only the first, as in the paper", "It understates the risk when several failures are likely."),
}


class CostsForm(Form):
    edit_wanted = Signal(str, object)  # the text of an undo step, and its Edit

    def __init__(self, document: Document) -> None:
        super().__init__(document, title_width=112)
        self.guesses = label(role="note")
        self.add_wide(self.guesses)
        self.add_heading("Costs")
        self.add_fields(*_COSTS)
        self.add_heading("Risk")
        self.add_fields(SCATTER)
        self.counted, self.counted_hint = Chooser(), label(role="hint")
        for name, (title, _) in _COUNTED.items():
            self.counted.addItem(title, name)
        self.counted.activated.connect(self._choose_counted)
        self.buffers = QCheckBox("Optimise may plan idle time")
        self.buffers.clicked.connect(self._allow_buffers)
        self._risk_lines = [
            *self.add_line("Failures counted", self.counted, None),
            *self.add_line("", self.counted_hint),
            *self.add_line("Buffers", self.buffers),
            *self.add_line("", label("They buy a steady plan, not earlier orders.", "hint")),
        ]
        self.add_heading("This plan")
        self.add_fields(_NAME)
        self.unit = Chooser()
        for unit in SECONDS:
            self.unit.addItem(unit.capitalize(), unit)
        self.unit.activated.connect(self._choose_unit)
        self.add_line("Times are in", self.unit, label("This converts the plan.", "hint", wrap=False), None)

    def _choose_unit(self) -> None:
        unit = self.unit.currentData()
        self.edit_wanted.emit("Change the time unit", lambda plan: in_unit(plan, unit))

    def _choose_counted(self) -> None:
        if (name := self.counted.currentData()) == self.document.plan.risk.failures:
            return
        if name == "all":
            self.edit_wanted.emit("Count every failure", counting_every_failure)
        else:
            self.edit_wanted.emit("Count only the first failure", _counting_the_first)

    def _allow_buffers(self, allowed: bool) -> None:
        if allowed:
            self.edit_wanted.emit("Allow buffers", allowing_buffers)
        else:
            self.edit_wanted.emit("Plan no buffers", lambda plan: with_values(plan, "risk", buffers=False))

    def refresh(self) -> None:
        super().refresh()
        plan = self.document.plan
        guessed = any(row.field.applies(plan) and is_guess(plan, key) for key, row in self.rows.items())
        say(self.guesses, "A guess is only a starting point. Replace it with your shop's own figure." * guessed)
        for widget in self._risk_lines:
            widget.setVisible(plan.problem.can_fail)
        self.counted.show_data(plan.risk.failures)
        self.counted_hint.setText(_COUNTED[plan.risk.failures][1])
        self.buffers.setChecked(plan.risk.buffers)
        self.unit.show_data(plan.time_unit)


def _counting_the_first(plan: Plan) -> Plan:
    if feature := plan.problem.beyond_the_paper:
        raise InputError(f"The paper counts only the first failure, but it does not allow for {feature}.")
    return with_values(plan, "risk", failures="first")
