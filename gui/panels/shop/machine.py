"""The selected machine. What most shops never touch is folded away, unless the plan uses it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QSizePolicy

from gui.actions import Actions
from gui.charts.failure_curve import FailureCurve
from gui.formats import Formats, counted
from gui.panels.form import Field, Form
from gui.panels.shop import law_fields
from gui.panels.shop import machine_fields as fields
from gui.state.document import Document
from gui.widgets import Chooser, button, label
from gui.wording import machines as wording
from gui.wording.hours import own_hours
from solver.plan.edits.editing import with_law, with_values

#: What an unlimited machine has none of.
_LIMITED_ONLY = (fields.setups, fields.wear, fields.service, law_fields.law, fields.repair, fields.repair_lengths)


class MachineForm(Form):
    edit_wanted = Signal(str, object)  # the text of an undo step, and its Edit

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(document, title_width=112)
        self._on: tuple[int, str] | None = None
        self._in_use: set[object] = set()
        self.add_fields(*fields.identity(0))
        self.own_hours, self.pairs = label(role="hint"), label(role="hint")
        for hint in (self.own_hours, self.pairs):
            hint.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._own_line = self.add_line("Its own hours", button("Edit…", actions.machine_hours.trigger), self.own_hours)
        self.crew = Chooser()
        self.crew.setFixedWidth(130)
        self.crew.activated.connect(self._choose_crew)
        self.new_crew = button("New crew…", actions.new_crew.trigger)
        self._crew_line = self.add_line("Set up by", self.crew, self.new_crew, None)
        with self.folded("Setups") as self.setups:
            self.add_fields(*fields.setups(0))
            self.add_line("From-to table", button("Edit…", actions.changeovers.trigger), self.pairs)
        with self.folded("Real times") as self.real_times:
            self.add_fields(*fields.real_times(0))
        with self.folded("Wear and services") as self.wear:
            self.add_fields(*fields.wear(0), *fields.service(0))
        with self.folded("Speed-ups") as self.speed_ups:
            self.add_wide(label("An operation may be shortened at a price, such as faster tool wear.", "hint"))
            self.add_line("Time and price", button("Fill many jobs…", actions.fill.trigger), None)
        with self.folded("Failures and repairs") as self.failures:
            self._add_failures(actions)
        document.machine_selected.connect(self.follow)
        document.replaced.connect(self._forget)

    def _add_failures(self, actions: Actions) -> None:
        self.law, self.curve = Chooser(), FailureCurve()
        self.law.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for name, title in law_fields.LAW_NAMES.items():
            self.law.addItem(title, name)
        self.law.activated.connect(self._choose_law)
        self.add_line("It fails", self.law)
        self.add_fields(*law_fields.law(0))
        self.add_line("", button("Work it out from past failures…", actions.failure_log.trigger), None)
        self.add_wide(self.curve)
        self.grid.setRowMinimumHeight(self.grid.rowCount(), 6)
        self.add_fields(*fields.repair(0), *fields.repair_lengths(0))
        self.resumes = QCheckBox("Goes on where it stopped")
        self.resumes.clicked.connect(lambda on: self._set("Change resuming", resumes=on))
        self.add_line("Interrupted job", self.resumes)

    def _forget(self) -> None:
        self._on, self._in_use = None, set()
        for fold in self.folds:
            fold.opener.setChecked(False)

    def _set(self, text: str, **values: object) -> None:
        on = self.document.machine
        self.edit_wanted.emit(text, lambda plan: with_values(plan, "machine", on, **values))

    def _choose_crew(self) -> None:
        self._set("Change the setters", setters=self.crew.currentData())

    def _choose_law(self) -> None:
        on, name = self.document.machine, self.law.currentData()
        if name != ((old := self.document.plan.machines[on].breakdown) and old.distribution):
            text = "Change the failure law"
            self.edit_wanted.emit(text, lambda plan: with_law(plan, law_fields.law_like(name, plan, on), on))

    def refresh(self) -> None:
        plan, formats, on = self.document.plan, Formats(self.document.plan), self.document.machine
        machine, law = plan.machines[on], plan.machines[on].law
        if self._on != (on, machine.name):
            self._on = on, machine.name
            self.replace_fields(_fields_of(on))
        super().refresh()
        self._show_folds(formats)
        for widget in self._own_line:
            widget.setVisible(len(plan.machines) > 1 or machine.has_own_hours)
        self.own_hours.setText(own_hours(machine.own_hours))
        for widget in self._crew_line:
            widget.setVisible(bool(plan.crews) and not machine.unlimited)
        self.crew.clear()
        for title, name in (("Its operator", None), *((crew.name, crew.name) for crew in plan.crews)):
            self.crew.addItem(title, name)
        self.crew.setCurrentIndex(self.crew.findData(machine.setters) if machine.setters else 0)
        self.pairs.setText(counted(len(machine.changeovers), "pair") + " of families")
        self.law.setCurrentIndex(list(law_fields.LAW_NAMES).index(law.distribution if law else None))
        self.resumes.setChecked(machine.resumes)
        self.curve.setVisible(law is not None)
        if law:
            self.curve.show_law(law, machine.age, float(plan.lanes[on].length.sum()), formats.hour)

    def _show_folds(self, formats: Formats) -> None:
        """Each opens by itself once, when it first has something in it. The user may then close it."""
        plan, on = self.document.plan, self.document.machine
        machine, jobs = plan.machines[on], plan.timetable.shop.jobs["max_resource"][plan.lanes[on].jobs]
        quickened = int((jobs > 0).sum())
        summaries = {
            self.setups: wording.setups(machine, formats),
            self.real_times: wording.real_times(machine),
            self.wear: wording.wear(machine, formats),
            self.speed_ups: f"{counted(quickened, 'operation')} can be sped up" * bool(quickened),
            self.failures: wording.failures(machine, formats),
        }
        for fold, summary in summaries.items():
            applies = not machine.unlimited or fold in (self.real_times, self.speed_ups)
            fold.setVisible(applies)
            fold.summary.setText(summary)
            if summary and applies and fold is not self.setups and fold not in self._in_use:
                self._in_use.add(fold)
                fold.opener.setChecked(True)


def _fields_of(on: int) -> list[Field]:
    def if_limited(field: Field) -> Field:
        return field._replace(applies=lambda plan: not plan.machines[on].unlimited and field.applies(plan))

    limited = (if_limited(field) for group in _LIMITED_ONLY for field in group(on))
    return [*fields.identity(on), *fields.real_times(on), *limited]
