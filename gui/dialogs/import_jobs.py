"""Importing a job list: into a new plan, or by id into the open one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from gui.dialogs.import_changeovers import ChangeoverImportDialog
from gui.dialogs.import_extras import CarriedColumns, PriorityCosts
from gui.dialogs.import_preview import show_jobs
from gui.dialogs.tables.banner import Answer
from gui.dialogs.tables.choices import Choice, heading, tab_through
from gui.dialogs.tables.frame import TableDialog
from gui.dialogs.tables.grids import Grid
from gui.dialogs.tables.mapping import MappingForm
from gui.dialogs.tables.memory import plans_recipe
from gui.formats import Formats, counted
from gui.state.edits import worked_out
from gui.state.local_plan import local_plan
from solver.files.job_import.fields import FIELDS, MACHINE_FIELDS, NEEDED, OF_VERSION_2, TIMED, VOCABULARY, JobRecipe
from solver.files.job_import.guessing import guess_recipe, possible_machine_column, with_new_signs_of_progress
from solver.files.job_import.merging import Missing, Outcome, merged
from solver.files.job_import.rows import (
    AS_CHANGEOVERS,
    JobList,
    bare_unit,
    filter_choices,
    read_jobs,
    unit_for_new_plan,
)
from solver.files.job_import.shop_settings import SHIFT_WORDS, default_shifts
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Check, Filter, Option, Setting
from solver.files.tables.sheet import cleaned
from solver.model.data import InputError
from solver.model.units import TimeUnit
from solver.plan.advice import cautions
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named
from solver.plan.new import new_plan

_USUAL = ("id", "name", "duration", "due", "family")
_REPEATS = [("One job, if the rows agree", "once"), ("One job, durations added", "sum"), ("A job for each row", "each")]
_ANY = ("One job, for any of them", "any")
_HIDDEN = [("Ask", None), ("Read them too", True), ("Leave them out", False)]
_BLANK_IDS = [("Continue the order above", True), ("Cannot be read", False)]
_MISSING = [
    ("They are finished: start from now", "finished"),
    ("Keep them in the plan", "keep"),
    ("Remove them", "remove"),
]


class _Preview(NamedTuple):
    base: Plan
    listed: JobList
    outcome: Outcome
    merge: Callable[[Plan], Outcome]


class ImportDialog(TableDialog[JobRecipe]):
    """A str as the `source` is the clipboard's text.

    `finished_ids` is None unless the user wants to start from now; then it names the jobs that the table no
    longer lists, which the edit leaves in the plan. With `is_new_plan`, the edit gives that, whatever it is given.
    """

    def __init__(self, plan: Plan, source: Path | str, parent: QWidget | None = None) -> None:
        super().__init__(plan, VOCABULARY, NEEDED, MappingForm(FIELDS, TIMED, _USUAL), JobRecipe(), parent)
        self.is_new_plan = False
        self.finished_ids: tuple[str, ...] | None = None
        self._shown: _Preview | None = None
        self._name = cleaned(source.stem) if isinstance(source, Path) else ""
        self._shifts: str | None = None
        self._missing_is_chosen = False
        self.setWindowTitle(f"Import jobs from {source.name if isinstance(source, Path) else 'the clipboard'}")
        self.ok.setText("&Import")
        self.preview = Grid("The jobs as they will be imported")
        self.tabs.insertTab(0, self.preview, "&Jobs")
        self.tabs.setCurrentIndex(0)
        self.repeats = self.setting("repeats", "Rows with the same id", [("Ask", None), *_REPEATS])
        self.form.insertRow(self.own_rows, "Rows with one id", self.repeats)
        self.by_machine = QCheckBox("Make a machine for each &value in the machine column")
        self.by_machine.clicked.connect(self._by_machine_chosen)
        self.form.insertRow(self.own_rows - 1, self.by_machine)
        self._build_extras()
        self._build_destination()
        self.open_source(source)

    def _build_extras(self) -> None:
        self.hidden_rows = self.setting("hidden_rows", "Rows that the sheet hides", _HIDDEN)
        self.blank_ids = self.setting("continues", "Rows without an id", _BLANK_IDS)
        self.form.insertRow(self.own_rows + 1, "Hidden rows", self.hidden_rows)
        self.form.insertRow(self.own_rows + 1, "Rows without an id", self.blank_ids)
        self.carried, self.priorities = CarriedColumns(), PriorityCosts()
        self._priority_heading = heading("Late cost for each hour, by priority")
        below = self.form.getItemPosition(self.form.indexOf(self.repeats))[0] + 1  # type: ignore[index]
        self.form.insertRow(below, self.priorities)
        self.form.insertRow(below, self._priority_heading)
        below = self.form.getItemPosition(self.form.indexOf(self.mapping))[0] + 1  # type: ignore[index]
        self.form.insertRow(below, "For the &operator", self.carried)
        self.carried.setToolTip("Columns such as part and customer, which the operator's sheet shows as they are")
        self.carried.changed.connect(lambda columns: self.change(details=columns))
        self.priorities.changed.connect(lambda costs: self.change(priorities=costs))

    def _build_destination(self) -> None:
        self.target = Choice("Import into", [("The open plan, updated by job id", "update"), ("A new plan", "new")])
        # An open plan with no jobs may already describe the machine, and is then worth keeping.
        plan = self.plan
        untouched = not plan.jobs and plan == new_plan(plan.time_unit, plan.name).replace(currency=plan.currency)
        self.target.show_value("new" if untouched else "update")
        self.missing = Choice("Jobs that the table no longer lists", _MISSING)
        self.from_now = QCheckBox("Then start from no&w")
        self.shifts = Choice("Working hours", [(f"{name}: {words}", name) for name, words in SHIFT_WORDS.items()])
        self._destination = form = QFormLayout()
        form.addRow("Im&port into", self.target)
        form.addRow("&Missing jobs", self.missing)
        form.addRow("", self.from_now)
        form.addRow("Working &hours", self.shifts)
        form.setRowVisible(self.target, bool(plan.jobs))
        self.right.addLayout(form)
        tab_through(self.mapping.all_fields, self.carried)
        tab_through(
            self.filters[-1].values, self.by_machine, self.skip_bad, self.blank_ids, self.hidden_rows, self.repeats
        )
        tab_through(self.tabs, self.preview)
        tab_through(self.notes, self.target, self.missing, self.from_now, self.shifts, self.ok)
        self.target.chosen.connect(self._target_chosen)
        self.missing.chosen.connect(self._missing_chosen)
        self.shifts.chosen.connect(self._shifts_chosen)

    @property
    def _into_new(self) -> bool:
        return bool(self.target.value == "new")

    def guess(self, table: Table) -> JobRecipe:
        return guess_recipe(table, into=self.plan)

    def adapted(self, table: Table, recipe: JobRecipe) -> JobRecipe:
        """Whether the plan has machines, and whether it has room for more than version 1, is its own affair."""
        own = OF_VERSION_2 if self.plan.is_of_version_1 else MACHINE_FIELDS
        columns = {field: column for field, column in recipe.columns.items() if field not in own}
        guessed = {f: c for f, c in self.guess(table).columns.items() if f in own and c not in columns.values()}
        repeats = None if recipe.repeats == "any" and "machine" not in guessed else recipe.repeats
        details = () if self.plan.is_of_version_1 else recipe.details
        return replace(recipe, columns=columns | guessed, repeats=repeats, details=details)

    def brought_up_to_date(self, table: Table, recipe: JobRecipe) -> JobRecipe:
        details = tuple(column for column in recipe.details if column in table.used)
        return with_new_signs_of_progress(table, replace(recipe, details=details))

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        return [self.recipe.columns.get("machine", possible_machine_column(table))]

    def bare_unit(self) -> TimeUnit:
        assert self.table
        if self._into_new:
            return unit_for_new_plan(self.table, self.recipe)
        return bare_unit(self.table, self.recipe, self.plan.time_unit)

    def work(self, table: Table) -> Callable[[], _Preview]:
        base = local_plan(self.bare_unit(), self._name) if self._into_new else self.plan
        recipe, shifts, pasted = self.recipe, self._shifts, isinstance(self.source, str)
        missing: Missing = "remove" if self.missing.value == "remove" else "keep"

        def preview() -> _Preview:
            listed = read_jobs(table, recipe, base)
            # A paste that only adds to a plan is the scheduler's own, and no export will list it.
            by_hand = pasted and bool(base.jobs) and not _lists_any(listed, base)
            merge = partial(
                merged, listed=listed, skip_bad=recipe.skip_bad, missing=missing, shifts=shifts, by_hand=by_hand
            )
            outcome = merge(base)
            outcome.findings.notes += cautions(outcome.plan) if outcome.plan else []
            return _Preview(base, listed, outcome, merge)

        return preview

    def present(self, result: _Preview | None) -> None:
        self._shown, outcome = result, result.outcome if result else None
        updating = bool(result and result.base.jobs and result.outcome.jobs)
        some_missing = bool(outcome and outcome.missing)
        self._destination.setRowVisible(self.missing, some_missing)
        self._destination.setRowVisible(self.from_now, updating and not some_missing)
        self._destination.setRowVisible(self.shifts, bool(outcome and outcome.made_calendar))
        asked = bool(outcome and any(question.setting == "repeats" for question in outcome.findings.questions))
        self.form.setRowVisible(self.repeats, asked or self.recipe.repeats is not None)
        self._offer_machines()
        self._offer_extras()
        if result is None:
            self.preview.show_nothing()
            return
        base, listed, outcome, _ = result
        if not self._missing_is_chosen:
            # A list with none of the plan's jobs adds to it; it is not that plan's next export.
            self.missing.show_value("finished" if _lists_any(listed, base) else "keep")
        self.shifts.show_value(self._shifts or default_shifts(base.time_unit))
        show_jobs(self.preview, base, listed, outcome)
        self.show_findings(outcome.findings)
        self.summary.setText(_summary(result))

    def _offer_extras(self) -> None:
        table, recipe = self.table, self.recipe
        self.form.setRowVisible(self.hidden_rows, bool(table and table.sheet.hidden_rows))
        self.form.setRowVisible(self.blank_ids, recipe.continues is not None)
        self.carried.show_columns(table, recipe.details)
        unused = table and set(table.used) - set(recipe.columns.values())
        self.form.setRowVisible(self.carried, bool(unused or recipe.details))
        for widget in (self._priority_heading, self.priorities):
            self.form.setRowVisible(widget, bool(table) and "priority" in recipe.columns)
        if table and "priority" in recipe.columns:
            self.priorities.show_column(table, recipe.columns["priority"], recipe.priorities)
            tab_through(self.repeats, *self.priorities.fields.values())

    def _offer_machines(self) -> None:
        mapped = "machine" in self.recipe.columns
        column = possible_machine_column(self.table) if self.table else None
        several = self.table and column is not None and len(set(self.table.column(column)) - {""}) > 1
        self.form.setRowVisible(self.by_machine, mapped or bool(several))
        self.by_machine.setChecked(mapped)
        self.repeats.offer([("Ask", None), *_REPEATS, *[_ANY] * (mapped or self.recipe.repeats == "any")])
        self.repeats.show_value(self.recipe.repeats)

    def _by_machine_chosen(self, wanted: bool) -> None:
        columns = {field: column for field, column in self.recipe.columns.items() if field != "machine"}
        if wanted and self.table and (column := possible_machine_column(self.table)) is not None:
            columns["machine"] = column
        self.change(columns=columns, machines=wanted)

    def _keep_known_machines(self) -> None:
        assert self.table
        column = self.recipe.columns["machine"]
        known = {text for text in self.table.values(column) if not text or machine_named(self.plan, text)}
        others = [entry for entry in self.recipe.filters if entry.column != column]
        self.change(filters=(Filter(column, frozenset([*known, *self.plan.problem.names])), *others))
        self.show_filters(self.table)

    def answers(self, setting: Setting) -> Sequence[Answer]:
        mapped = "machine" in self.recipe.columns
        if setting == "repeats":
            return [(label, partial(self.repeats.choose, value)) for label, value in _REPEATS + [_ANY] * mapped]
        if setting == "machines":
            leave_out = [("Leave their rows out", self._keep_known_machines)] * mapped
            return [("Add to the plan", partial(self.change, machines=True)), *leave_out]
        if setting == "too_many" and self.table:
            columns = filter_choices(self.table, self.recipe)[:4]
            choices = [(f"Choose by {self.table.headers[c]:.24}", partial(self._offer_filter, c)) for c in columns]
            return choices or super().answers("filters")
        if setting == "changeovers":
            return [(AS_CHANGEOVERS.label, self._import_changeovers), *super().answers("columns")]
        return super().answers(setting)

    def settle(self, check: Check, option: Option) -> None:
        if option == AS_CHANGEOVERS:
            self._import_changeovers()
        else:
            super().settle(check, option)

    def _offer_filter(self, column: int) -> None:
        assert self.table
        free = [row for row in self.filters if not row.filter] or self.filters[-1:]
        row = next((row for row in free if row.column.value == column), free[0])
        row.show_table(self.table, column)
        self.choices_area.ensureWidgetVisible(row)
        row.values.setFocus()
        row.values.showPopup()

    def _import_changeovers(self) -> None:
        dialog = ChangeoverImportDialog(self.plan, self.source, self)
        is_accepted = dialog.exec()
        dialog.deleteLater()
        if is_accepted:
            self.result_edit = dialog.result_edit
            self.done(self.DialogCode.Accepted)

    def accept(self) -> None:
        if "priority" in self.recipe.columns and self.priorities.take_typed():
            return
        if not (self.ok.isEnabled() and (shown := self._shown) and (result := shown.outcome.plan)):
            return
        missing, self.is_new_plan = shown.outcome.missing, self._into_new
        from_now = self.missing.value == "finished" if missing else self.from_now.isChecked()
        self.finished_ids = missing if from_now and not self.is_new_plan else None
        update = worked_out(partial(_updated, shown.merge), shown.base, result)
        self.accept_with((lambda _: result) if self.is_new_plan else update)

    def _target_chosen(self) -> None:
        """The open plan's filter is not handed on to a new plan."""
        own = self.table and plans_recipe(self.plan, self.table, JobRecipe)
        if self.table and own and own.filters and (self.recipe.filters == own.filters) == self._into_new:
            self.recipe = replace(self.recipe, filters=() if self._into_new else own.filters)
            self.show_filters(self.table)
        if self.table and self.plan.is_of_version_1:  # a new plan has room for more
            guessed = guess_recipe(self.table).columns
            columns = {f: c for f, c in self.recipe.columns.items() if f not in OF_VERSION_2 or guessed.get(f) != c}
            more = {f: c for f, c in guessed.items() if f in OF_VERSION_2 and c not in columns.values()}
            self.recipe = replace(self.recipe, columns=more | columns if self._into_new else columns)
        self.refresh()

    def _missing_chosen(self) -> None:
        self._missing_is_chosen = True
        self.refresh()

    def _shifts_chosen(self, name: str) -> None:
        self._shifts = name
        self.refresh()


def _lists_any(listed: JobList, plan: Plan) -> bool:
    return any(job in listed.ids for job in plan.ids)


def _updated(merge: Callable[[Plan], Outcome], plan: Plan) -> Plan:
    outcome = merge(plan)
    if outcome.plan is None:
        raise InputError(outcome.findings.questions[0].text)
    return outcome.plan


def _summary(preview: _Preview) -> str:
    base, listed, outcome, _ = preview
    if not outcome.jobs:
        return counted(max(listed.rows_kept, len(listed.entries)), "row") if listed.entries else ""
    work = Formats(base).duration(sum(job.duration for job in outcome.jobs.values()))
    text = f"{counted(len(outcome.jobs), 'job')}, {work} of work"
    if outcome.plan and outcome.plan.problem.is_cell:
        text += f" on {counted(len(outcome.plan.machines), 'machine')}"
    if base.jobs:
        text += f": {len(outcome.new)} new, {len(outcome.changed)} changed, {len(outcome.missing)} missing"
    skipped = len(outcome.findings.bad_rows)
    return text + (f". {counted(skipped, 'bad row')} skipped." if skipped and outcome.plan else ".")
