"""Importing a job list: into a new plan, or by id into the open one."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QDialogButtonBox, QFileDialog, QFormLayout, QLineEdit, QPushButton, QWidget

from gui.dialogs.floor_form import FloorForm
from gui.dialogs.import_centres import CentresPage
from gui.dialogs.import_changeovers import ChangeoverImportDialog
from gui.dialogs.import_extras import CarriedColumns, PriorityCosts
from gui.dialogs.import_overview import Overview, OverviewPage, overview_of
from gui.dialogs.import_preview import show_jobs
from gui.dialogs.import_sources import PROFILE_FILES, SourceChoices
from gui.dialogs.tables.banner import Answer
from gui.dialogs.tables.choices import Choice, heading, plain_label, tab_through
from gui.dialogs.tables.frame import TableDialog
from gui.dialogs.tables.grids import Grid
from gui.dialogs.tables.mapping import MappingForm
from gui.formats import counted, date_entry, parse_date
from gui.state.edits import Edit, worked_out
from gui.state.local_plan import local_plan
from gui.theme import colours
from gui.widgets import row, tell
from gui.wording.figures import sentence
from solver.files.job_import.fields import FIELDS, NEEDED, TIMED, JobRecipe
from solver.files.job_import.guessing import guess_recipe, remembered_recipe
from solver.files.job_import.merging import Outcome, merged
from solver.files.job_import.profiles import save_profile
from solver.files.job_import.repeats import WAYS
from solver.files.job_import.rows import AS_CHANGEOVERS, JobList, filter_choices, read_jobs, unit_for_new_plan
from solver.files.job_import.vocabulary import VOCABULARY
from solver.files.job_import.working_hours import SHIFT_WORDS, default_shifts
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Check, Option, Question
from solver.files.tables.sheet import Sheet, cleaned
from solver.model.data import InputError
from solver.plan.advice import cautions
from solver.plan.document import Plan, Source
from solver.plan.floor.advancing import has_moved_on, updated_from_now
from solver.plan.floor.now import Clocks, estimated_now

_USUAL = ("id", "operation", "name", "machine", "duration", "setup", "due")
_ASK = ("Ask", None)
_STEPS = [_ASK, ("Their rows", "rows"), ("The endings of their ids", "ids"), ("Nothing", "none")]
_HIDDEN = [_ASK, ("Read them too", True), ("Leave them out", False)]
_BLANK_IDS = [("Continue the order above", True), ("Cannot be read", False)]
_BLANK_TIMES = [("Take no time", True), ("Cannot be read", False)]
_MERGED = [("Is shared by its rows", True), ("Holds for each row", False)]
_MISSING = [
    ("They are finished", "finished"),
    ("Keep them in the plan", "keep"),
    ("Remove them", "remove"),
]


class _Preview(NamedTuple):
    base: Plan
    listed: JobList
    outcome: Outcome
    merge: Callable[[Plan], Outcome]
    overview: Overview | None
    is_update: bool


class ImportDialog(TableDialog[JobRecipe]):
    """Shows what a table comes to, then its work centres. How it is read is behind Change.

    A str as the `source` is the clipboard's text. An update has a `floor`, and its edit starts from now, which the
    `clocks` give. With `is_new_plan`, the edit gives that, whatever it is given. `again` names the sheet of a file
    that is being read again: the dialog then accepts itself, unless it has something to ask.
    """

    def __init__(
        self,
        plan: Plan,
        source: Path | str,
        parent: QWidget | None = None,
        clocks: Clocks | None = None,
        again: str | None = None,
    ) -> None:
        super().__init__(plan, VOCABULARY, NEEDED, MappingForm(FIELDS, TIMED, _USUAL), JobRecipe(), parent)
        self.is_new_plan = self.moves_on = False
        self.floor: FloorForm | None = None
        self._clocks, self._again = clocks or Clocks(None, 0.0), again
        self._proposed_now = 0.0
        self._shown: _Preview | None = None
        self._name = cleaned(source.stem) if isinstance(source, Path) else ""
        self._shifts: str | None = None
        self._start_at: str | None = None
        self.setWindowTitle(f"Import jobs from {source.name if isinstance(source, Path) else 'the clipboard'}")
        self._build_pages()
        self._build_extras()
        self._build_destination()
        self.open_source(source)

    def _build_pages(self) -> None:
        self.overview, self.centres = OverviewPage(), CentresPage()
        self.preview = Grid("The jobs as they will be imported")
        for page, title in ((self.preview, "&Jobs"), (self.centres, "Work &centres"), (self.overview, "O&verview")):
            self.tabs.insertTab(0, page, title)
        self.tabs.setCurrentIndex(0)
        self.tabs.currentChanged.connect(self._offer_next)
        self.centres.changed.connect(lambda centres: self.change(centres=centres))
        self.centres.setters_changed.connect(lambda setters: self.change(setters=setters))
        self.ok.setText("&Import")
        self.next = self.buttons.addButton("Ne&xt: work centres", QDialogButtonBox.ButtonRole.ActionRole)
        self.next.clicked.connect(lambda: self.tabs.setCurrentWidget(self.centres))
        self.change_button = QPushButton("Chan&ge…", autoDefault=False)
        self.change_button.setCheckable(True)
        self.change_button.setToolTip("Choose the sheet, the columns, the rows and how values are written")
        self.change_button.toggled.connect(self.choices_area.setVisible)
        self.foot.insertWidget(0, self.change_button)
        self.choices_area.hide()

    def _build_extras(self) -> None:
        self.source_choices = SourceChoices()
        self.source_choices.changed.connect(lambda: self.find_table(self.sheet.value))
        self.source_choices.save_asked.connect(self._save_profile)
        self.repeats = self.setting("repeats", "Rows with one id", [_ASK, *((o.label, way) for way, o in WAYS.items())])
        self.steps = self.setting("steps", "Operations follow", _STEPS)
        self.hidden_rows = self.setting("hidden_rows", "Hidden rows", _HIDDEN)
        self._answered = {
            "continues": self.setting("continues", "Rows without an id", _BLANK_IDS),
            "blank_times": self.setting("blank_times", "Steps without a time", _BLANK_TIMES),
            "shared_times": self.setting("shared_times", "A merged time", _MERGED),
        }
        self.carried, self.priorities = CarriedColumns(), PriorityCosts()
        self._priority_heading = heading("Late cost for each hour, by priority")
        self.form.insertRow(self.own_rows, self.priorities)
        self.form.insertRow(self.own_rows, self._priority_heading)
        own = [self.repeats, self.steps, self.hidden_rows, *self._answered.values()]
        for choice in reversed(own):
            self.form.insertRow(self.own_rows, choice.accessibleName(), choice)
        below = self.form.getItemPosition(self.form.indexOf(self.mapping))[0] + 1  # type: ignore[index]
        self.form.insertRow(below, "For the &operator", self.carried)
        self.form.insertRow(0, self.source_choices)
        self.carried.setToolTip("Further columns, which the operator's sheet shows as they are")
        self.carried.changed.connect(lambda columns: self.change(details=columns))
        self.priorities.changed.connect(lambda costs: self.change(priorities=costs))
        tab_through(self.mapping.all_fields, self.carried)
        tab_through(self.skip_bad, *own)

    def _build_destination(self) -> None:
        self.target = Choice("Import into", [("The open plan, updated by job id", "update"), ("A new plan", "new")])
        self.target.show_value("new" if _is_untouched(self.plan) else "update")
        self.missing = Choice("Jobs that the table no longer lists", _MISSING)
        self.shifts = Choice("Working hours", [(f"{name}: {words}", name) for name, words in SHIFT_WORDS.items()])
        self.start, self.start_fault = QLineEdit(), plain_label(colour=colours().bad)
        self.start.setAccessibleName("The plan starts")
        self.start_fault.hide()
        starting = plain_label("starting")
        self._hours = row(self.shifts, starting, self.start, self.start_fault)
        self._hours.setStretch(0, 2)
        self._hours.setStretch(2, 1)
        self._destination = form = QFormLayout()
        form.addRow("Im&port into", self.target)
        form.addRow("&Missing jobs", self.missing)
        form.addRow("The shop works", self._hours)
        form.setRowVisible(self.target, bool(self.plan.jobs))
        self.right.addLayout(form)
        tab_through(self.tabs, self.overview.loads, self.overview.samples, self.centres.setters, self.preview)
        tab_through(self.notes, self.target, self.missing, self.shifts, self.start, self.change_button)
        self.target.chosen.connect(self._target_chosen)
        self.missing.chosen.connect(lambda fate: self.change(missing=fate))
        self.shifts.chosen.connect(self._shifts_chosen)
        self.start.editingFinished.connect(self._take_start)

    @property
    def _into_new(self) -> bool:
        return bool(self.target.value == "new")

    def table_in(self, sheets: Sequence[Sheet], sheet: Sheet | None, header_row: int | None) -> Table:
        sheet = sheet or next((each for each in sheets if each.name == self._again and len(sheets) > 1), None)
        return self.source_choices.sources.table_in(sheets, sheet, header_row)

    def recalls(self) -> bool:
        return not self.source_choices.sources.profile_is_chosen

    def plans_own(self, table: Table) -> JobRecipe | None:
        return remembered_recipe(table, self.plan, {})

    def guess(self, table: Table, given: Mapping[str, int | None]) -> JobRecipe:
        return guess_recipe(table, given, self.source_choices.sources.profile_for(table), self.plan)

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        return [self.recipe.columns.get("machine")]

    def show_table(self, table: Table) -> None:
        super().show_table(table)
        self.source_choices.show_table(table, self.sheets, self.recipe.profile)

    def show_file(self) -> None:
        super().show_file()
        self.change_button.setChecked(True)

    def work(self, table: Table) -> Callable[[], _Preview]:
        recipe, pasted = replace(self.recipe, shifts=self._shifts, start=self._start_at), isinstance(self.source, str)
        base = self.plan
        if self._into_new:  # which has working hours from the start
            unit = unit_for_new_plan(table, replace(recipe, shifts="One shift"))
            recipe = replace(recipe, shifts=recipe.shifts or default_shifts(unit))
            base = local_plan(unit, self._name).replace(calendar=None)

        def preview() -> _Preview:
            listed = read_jobs(table, recipe, base)
            # A paste that only adds to a plan is the scheduler's own, and no export will list it.
            by_hand = pasted and bool(base.jobs) and not _lists_any(listed, base)
            merge = partial(merged, listed=listed, by_hand=by_hand)
            outcome = merge(base)
            outcome.findings.notes += cautions(outcome.plan) if outcome.plan else []
            return _Preview(base, listed, outcome, merge, overview_of(outcome), bool(base.jobs) and not by_hand)

        return preview

    def present(self, result: _Preview | None) -> None:
        self._shown, outcome = result, result.outcome if result else None
        some_missing = bool(result and set(result.outcome.missing) - result.listed.progress.closed)
        self._destination.setRowVisible(self.missing, some_missing)
        self._show_floor(result)
        calendar = outcome.plan.calendar if result and outcome and outcome.plan and not result.base.calendar else None
        self._destination.setRowVisible(self._hours, bool(calendar))
        self.start_fault.setVisible(bool(calendar and self.start_fault.text()))
        if calendar and not self.start.isModified():
            self.start.setText(date_entry(calendar.start))
        self._offer_extras()
        origin = f"Read by the profile {self.recipe.profile}." * bool(result and self.recipe.profile)
        self.overview.show_overview(result and result.overview, origin)
        if result is None:
            self.preview.show_nothing()
            self.tabs.setTabVisible(self.tabs.indexOf(self.centres), False)
        else:
            self._show_result(result)
        self._offer_next()
        if result and self._again is not None:
            self._again = None
            if self.floor and self.table and self.plans_own(self.table):
                self.accept()

    def _show_result(self, result: _Preview) -> None:
        base, listed, outcome, _, overview, _ = result
        self.missing.show_value(outcome.fate)
        self.shifts.show_value(self._shifts or default_shifts(base.time_unit))
        if outcome.plan and overview:
            self.centres.show_centres(base, outcome.plan, overview.loads, self.recipe.centres)
            self.tabs.setTabVisible(self.tabs.indexOf(self.centres), bool(outcome.plan.machines[0].name))
        show_jobs(self.preview, base, listed, outcome)
        self.show_findings(outcome.findings)
        self.summary.setText(_summary(result))

    def _offer_next(self) -> None:
        """New work centres are the next step, though Import can skip it."""
        has_new = bool(self._shown and self._shown.overview and len(self._shown.listed.new_stations) > 1)
        self.next.setVisible(is_next := has_new and self.tabs.currentWidget() is not self.centres)
        (self.next if is_next else self.ok).setDefault(True)

    def _offer_extras(self) -> None:
        table, recipe = self.table, self.recipe
        self.form.setRowVisible(self.hidden_rows, bool(table and table.sheet.hidden_rows))
        for name, choice in self._answered.items():
            self.form.setRowVisible(choice, getattr(recipe, name) is not None)
        self.carried.show_columns(table, recipe.details)
        unused = table and set(table.used) - set(recipe.columns.values())
        self.form.setRowVisible(self.carried, bool(unused or recipe.details))
        for widget in (self._priority_heading, self.priorities):
            self.form.setRowVisible(widget, bool(table) and "priority" in recipe.columns)
        if table and "priority" in recipe.columns:
            self.priorities.show_column(table, recipe.columns["priority"], recipe.priorities)
            tab_through(self._answered["shared_times"], *self.priorities.fields.values())

    def answers(self, question: Question) -> Sequence[Answer]:
        if question.setting == "too_many" and self.table:
            columns = filter_choices(self.table, self.recipe)[:4]
            choices = [(f"Choose by {self.table.headers[c]:.24}", partial(self._offer_filter, c)) for c in columns]
            return choices or [("Show the file", self.show_file)]
        if question.setting == "columns" and self.table and not self.table.join:
            return [("The times are in another file…", self.source_choices.choose_routings), *super().answers(question)]
        return super().answers(question)

    def settle(self, doubt: Check | Question, option: Option) -> None:
        if option == AS_CHANGEOVERS:
            self._import_changeovers()
        else:
            super().settle(doubt, option)

    def _offer_filter(self, column: int) -> None:
        assert self.table
        self.change_button.setChecked(True)
        free = [each for each in self.filters if not each.filter] or self.filters[-1:]
        chosen = next((each for each in free if each.column.value == column), free[0])
        chosen.show_table(self.table, column)
        self.choices_area.ensureWidgetVisible(chosen)
        chosen.values.setFocus()
        chosen.values.showPopup()

    def _import_changeovers(self) -> None:
        dialog = ChangeoverImportDialog(self.plan, self.source, self)
        is_accepted = dialog.exec()
        dialog.deleteLater()
        if is_accepted:
            self.result_edit = dialog.result_edit
            self.done(self.DialogCode.Accepted)

    def _save_profile(self) -> None:
        name, _ = QFileDialog.getSaveFileName(
            self, "Save as a profile", f"{self._name or 'export'}.json", PROFILE_FILES
        )
        try:
            if name and self.table:
                save_profile(self.table, self.recipe, Path(name))
        except InputError as error:
            tell(self, "Not saved", str(error))

    def accept(self) -> None:
        if "priority" in self.recipe.columns and self.priorities.take_typed():
            self.change_button.setChecked(True)
            return
        if self._take_start():
            return
        if not (self.ok.isEnabled() and self.table and (shown := self._shown) and (result := shown.outcome.plan)):
            return
        self.is_new_plan, table = self._into_new, self.table
        edit: Edit = (
            (lambda _: result) if self._into_new else worked_out(partial(_updated, shown.merge), shown.base, result)
        )
        try:
            edit = self._from_now(edit, result) if self.floor else edit
        except InputError as error:
            self.banner.say(sentence(str(error)))
            return
        self.source_choices.sources.remember(table)
        sheet = (table.join.orders if table.join else table).sheet.name
        # A short list whose missing jobs stay is not the export that Refresh is for.
        is_export = shown.outcome.fate != "keep" or not shown.outcome.missing
        source = Source.of(self.source, sheet) if isinstance(self.source, Path) and is_export else None
        self.accept_with((lambda plan: edit(plan).replace(source=source)) if source else edit)

    def _from_now(self, update: Edit, updated: Plan) -> Edit:
        assert self.floor
        reports = self.floor.reports()
        self.moves_on = has_moved_on(updated, reports)

        def edit(plan: Plan) -> Plan:
            return updated_from_now(plan, update(plan), reports)

        return worked_out(edit, self.plan, edit(self.plan))

    def _show_floor(self, result: _Preview | None) -> None:
        """A time that the user has typed outlasts a change of the choices."""
        typed, was_shown = None, self.floor is None or self.tabs.currentWidget() is self.floor
        if old := self.floor:
            with suppress(InputError):
                typed = old.now() if abs(old.now() - self._proposed_now) > 1e-9 else None
            self.tabs.removeTab(self.tabs.indexOf(old))
            old.deleteLater()
        self.floor = None
        if result and result.is_update and (plan := result.outcome.plan):
            self._proposed_now = estimated_now(plan, self._clocks, result.outcome.news.finished)
            self.floor = FloorForm(
                plan, self._proposed_now if typed is None else typed, result.outcome.news, beside=True
            )
            self.floor.setContentsMargins(8, 8, 8, 8)
            self.tabs.insertTab(0, self.floor, "The floor no&w")
            if was_shown:
                self.tabs.setCurrentWidget(self.floor)
        self.ok.setText("&Import and start from now" if self.floor else "&Import")

    def _take_start(self) -> bool:
        """Whether the field held a start that had not been entered yet, or none that can be used."""
        if not self.start.isModified():
            return False
        try:
            start = parse_date(self.start.text(), datetime.now())
        except InputError:
            start = None
        is_date = bool(start) and 1971 <= int(str(start)[:4]) <= 2900
        self.start_fault.setText("" if is_date else "This is no date.")
        self.start_fault.setVisible(not is_date)
        if is_date:
            self.start.setModified(False)
            self._start_at = start
            self.refresh()
        return True

    def _target_chosen(self) -> None:
        """The open plan's filter is not handed on to a new plan."""
        own = self.table and self.plans_own(self.table)
        if self.table and own and own.filters and (self.recipe.filters == own.filters) == self._into_new:
            self.recipe = replace(self.recipe, filters=() if self._into_new else own.filters)
            self.show_filters(self.table)
        self.refresh()

    def _shifts_chosen(self, name: str) -> None:
        self._shifts = name
        self.refresh()


def _is_untouched(plan: Plan) -> bool:
    """An open plan with no jobs may already describe the shop, and is then worth keeping."""
    blank = local_plan(plan.time_unit, plan.name).replace(currency=plan.currency)
    assert blank.calendar
    calendar = plan.calendar
    if calendar and calendar.start <= blank.calendar.start:  # it was made a while ago
        calendar = calendar.replace(start=blank.calendar.start)
    return not plan.jobs and plan.replace(calendar=calendar or blank.calendar) == blank


def _lists_any(listed: JobList, plan: Plan) -> bool:
    return bool(listed.progress.closed) or any(job in listed.ids for job in plan.ids)


def _updated(merge: Callable[[Plan], Outcome], plan: Plan) -> Plan:
    outcome = merge(plan)
    if outcome.plan is None:
        raise InputError(outcome.findings.questions[0].text)
    return outcome.plan


def _summary(preview: _Preview) -> str:
    base, listed, outcome, *_ = preview
    if not outcome.jobs:
        return counted(max(listed.rows_kept, len(listed.entries)), "row") if listed.entries else ""
    text = counted(len(outcome.jobs), "operation" if outcome.orders else "job")
    if base.jobs:
        text += f": {len(outcome.new)} new, {len(outcome.changed)} changed, {len(outcome.missing)} finished or missing"
    skipped = len(outcome.findings.bad_rows)
    return text + (f". {counted(skipped, 'bad row')} skipped." if skipped and outcome.plan else ".")
