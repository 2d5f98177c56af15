"""Importing a job list: into a new plan, or by id into the open one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from gui.dialogs.import_preview import show_jobs
from gui.dialogs.tables.banner import Answer
from gui.dialogs.tables.choices import Choice, tab_through
from gui.dialogs.tables.frame import TableDialog
from gui.dialogs.tables.grids import Grid
from gui.dialogs.tables.mapping import MappingForm
from gui.dialogs.tables.memory import plans_recipe
from gui.state.edits import worked_out
from gui.state.formats import Formats, counted
from gui.state.local_plan import local_plan
from solver.files.job_import.fields import FIELDS, MACHINE_FIELDS, OF_VERSION_2, TIMED, VOCABULARY, JobRecipe
from solver.files.job_import.guessing import guess_recipe, possible_machine_column
from solver.files.job_import.merging import Missing, Outcome, merged
from solver.files.job_import.rows import JobList, read_jobs, unit_for_new_plan
from solver.files.job_import.shop_settings import SHIFT_WORDS, default_shifts
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Filter, Setting
from solver.files.tables.sheet import cleaned
from solver.model.data import InputError
from solver.model.units import TimeUnit
from solver.plan.document import Plan
from solver.plan.machines import machine_named
from solver.plan.new import new_plan

_USUAL = ("id", "name", "duration", "due", "family")
_REPEATS = [("One job, if the rows agree", "once"), ("One job, durations added", "sum"), ("A job for each row", "each")]
_ANY = ("One job, for any of them", "any")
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
        super().__init__(
            plan, VOCABULARY, ("duration", "run_time"), MappingForm(FIELDS, TIMED, _USUAL), JobRecipe(), parent
        )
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
        self._build_destination()
        self.open_source(source)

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
        tab_through(self.filters[-1].values, self.by_machine, self.skip_bad, self.repeats)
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
        return replace(recipe, columns=columns | guessed, repeats=repeats)

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        return [self.recipe.columns.get("machine", possible_machine_column(table))]

    def bare_unit(self) -> TimeUnit:
        assert self.table
        return unit_for_new_plan(self.table, self.recipe) if self._into_new else self.recipe.unit or self.plan.time_unit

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
            return _Preview(base, listed, merge(base), merge)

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
        return super().answers(setting)

    def accept(self) -> None:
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
        return counted(len(listed.entries), "row") if listed.entries else ""
    work = Formats(base).duration(sum(job.duration for job in outcome.jobs.values()))
    text = f"{counted(len(outcome.jobs), 'job')}, {work} of work"
    if outcome.plan and outcome.plan.problem.is_cell:
        text += f" on {counted(len(outcome.plan.machines), 'machine')}"
    if base.jobs:
        text += f": {len(outcome.new)} new, {len(outcome.changed)} changed, {len(outcome.missing)} missing"
    skipped = len(outcome.findings.bad_rows)
    return text + (f". {counted(skipped, 'bad row')} skipped." if skipped and outcome.plan else ".")
