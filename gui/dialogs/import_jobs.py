"""Importing a job list: into a new plan, or by id into the open one."""

from collections.abc import Callable, Sequence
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
from gui.state.formats import Formats, counted
from solver.files.job_import.fields import FIELDS, TIMED, VOCABULARY, JobRecipe
from solver.files.job_import.guessing import guess_recipe, machine_column
from solver.files.job_import.merging import Missing, Outcome, merged
from solver.files.job_import.rows import JobList, read_jobs, unit_for_new_plan
from solver.files.job_import.shop_settings import SHIFT_WORDS, default_shifts
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Setting
from solver.files.tables.sheet import cleaned
from solver.model.units import TimeUnit
from solver.plan.document import Plan
from solver.plan.new import new_plan

_USUAL = ("id", "name", "duration", "due", "family")
_REPEATS = [("One job, if the rows agree", "once"), ("One job, durations added", "sum"), ("A job for each row", "each")]
_MISSING = [
    ("They are finished: start from now", "finished"),
    ("Keep them in the plan", "keep"),
    ("Remove them", "remove"),
]


class _Preview(NamedTuple):
    base: Plan
    listed: JobList
    outcome: Outcome


class ImportDialog(TableDialog[JobRecipe]):
    """A str as the `source` is the clipboard's text.

    Once accepted, `result_plan` holds the jobs. `finished_ids` is None unless the user wants to start from now;
    then it names the jobs that the table no longer lists, which are still in `result_plan`.
    """

    def __init__(self, plan: Plan, source: Path | str, parent: QWidget | None = None) -> None:
        super().__init__(VOCABULARY, ("duration", "run_time"), MappingForm(FIELDS, TIMED, _USUAL), JobRecipe(), parent)
        self.result_plan = self._plan = plan
        self.is_new_plan = False
        self.finished_ids: tuple[str, ...] | None = None
        self._outcome: Outcome | None = None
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
        self._build_destination()
        self.open_source(source)

    def _build_destination(self) -> None:
        self.target = Choice("Import into", [("The open plan, updated by job id", "update"), ("A new plan", "new")])
        # An open plan with no jobs may already describe the machine, and is then worth keeping.
        plan = self._plan
        untouched = not plan.jobs and plan.model_dump() == new_plan(plan.time_unit, plan.name).model_dump()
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
        tab_through(self.skip_bad, self.repeats)
        tab_through(self.tabs, self.preview)
        tab_through(self.notes, self.target, self.missing, self.from_now, self.shifts, self.ok)
        self.target.chosen.connect(lambda _: self.refresh())
        self.missing.chosen.connect(self._missing_chosen)
        self.shifts.chosen.connect(self._shifts_chosen)

    @property
    def _into_new(self) -> bool:
        return bool(self.target.value == "new")

    def guess(self, table: Table) -> JobRecipe:
        return guess_recipe(table, known_ids=self._plan.ids)

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        return [machine_column(table)]

    def bare_unit(self) -> TimeUnit:
        assert self.table
        return (
            unit_for_new_plan(self.table, self.recipe) if self._into_new else self.recipe.unit or self._plan.time_unit
        )

    def work(self, table: Table) -> Callable[[], _Preview]:
        base = new_plan(self.bare_unit(), self._name) if self._into_new else self._plan
        recipe, shifts = self.recipe, self._shifts
        missing: Missing = "remove" if self.missing.value == "remove" else "keep"

        def preview() -> _Preview:
            listed = read_jobs(table, recipe, base.time_unit)
            return _Preview(
                base, listed, merged(base, listed, skip_bad=recipe.skip_bad, missing=missing, shifts=shifts)
            )

        return preview

    def present(self, result: _Preview | None) -> None:
        self._outcome = outcome = result.outcome if result else None
        updating = bool(result and result.base.jobs and result.outcome.jobs)
        some_missing = bool(outcome and outcome.missing)
        self._destination.setRowVisible(self.missing, some_missing)
        self._destination.setRowVisible(self.from_now, updating and not some_missing)
        self._destination.setRowVisible(self.shifts, bool(outcome and outcome.made_calendar))
        asked = bool(outcome and any(question.setting == "repeats" for question in outcome.findings.questions))
        self.form.setRowVisible(self.repeats, asked or self.recipe.repeats is not None)
        if result is None:
            self.preview.show_nothing()
            return
        base, listed, outcome = result
        if not self._missing_is_chosen:
            # A list with none of the plan's jobs adds to it; it is not that plan's next export.
            self.missing.show_value("keep" if len(outcome.missing) == len(base.jobs) else "finished")
        self.shifts.show_value(self._shifts or default_shifts(base.time_unit))
        show_jobs(self.preview, base, listed, outcome)
        self.show_findings(outcome.findings)
        self.summary.setText(_summary(result))

    def answers(self, setting: Setting) -> Sequence[Answer]:
        if setting == "repeats":
            return [(label, partial(self.repeats.choose, value)) for label, value in _REPEATS]
        return super().answers(setting)

    def accept(self) -> None:
        if self.ok.isEnabled() and self._outcome and self._outcome.plan:
            self.result_plan, self.is_new_plan = self._outcome.plan, self._into_new
            missing = self._outcome.missing
            from_now = self.missing.value == "finished" if missing else self.from_now.isChecked()
            self.finished_ids = missing if from_now and not self._into_new else None
            super().accept()

    def _missing_chosen(self) -> None:
        self._missing_is_chosen = True
        self.refresh()

    def _shifts_chosen(self, name: str) -> None:
        self._shifts = name
        self.refresh()


def _summary(preview: _Preview) -> str:
    base, listed, outcome = preview
    if not outcome.jobs:
        return counted(len(listed.entries), "row") if listed.entries else ""
    work = Formats(base).duration(sum(job.duration for job in outcome.jobs.values()))
    text = f"{counted(len(outcome.jobs), 'job')}, {work} of work"
    if base.jobs:
        text += f": {len(outcome.new)} new, {len(outcome.changed)} changed, {len(outcome.missing)} missing"
    skipped = len(outcome.findings.bad_rows)
    return text + (f". {counted(skipped, 'bad row')} skipped." if skipped and outcome.plan else ".")
