"""Importing changeover times from a matrix or from a list of pairs."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gui.dialogs.tables.frame import TableDialog
from gui.dialogs.tables.grids import Grid, Shown
from gui.dialogs.tables.mapping import MappingForm
from gui.formats import counted, number
from gui.state.edits import worked_out
from solver.files.changeover_table import FIELDS, NEEDED, VOCABULARY, Changeovers, guess_recipe, read_changeovers
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Recipe
from solver.model.data import InputError
from solver.model.units import SYMBOL
from solver.plan.document import Plan


class ChangeoverImportDialog(TableDialog[Recipe]):
    """A str as the `source` is the clipboard's text. Without a `machine`, the table says which it is for."""

    def __init__(
        self, plan: Plan, source: Path | str, parent: QWidget | None = None, machine: int | None = None
    ) -> None:
        mapping = MappingForm(FIELDS, ("duration",), ("from", "to", "duration"))
        super().__init__(plan, VOCABULARY, NEEDED, mapping, Recipe(), parent)
        self.machine = machine
        self._shown: Changeovers | None = None
        self.setWindowTitle(f"Import changeovers from {source.name if isinstance(source, Path) else 'the clipboard'}")
        self.ok.setText("&Import")
        self.preview = Grid("The changeovers as they will be imported")
        self.tabs.insertTab(0, self.preview, "Chan&geovers")
        self.tabs.setCurrentIndex(0)
        self.form.setRowVisible(self.date_order, False)
        self.open_source(source)

    def guess(self, table: Table, given: Mapping[str, int | None]) -> Recipe:
        return guess_recipe(table)

    def recalls(self) -> bool:
        return False

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        return [self.recipe.columns.get("machine")]

    def work(self, table: Table) -> Callable[[], Changeovers]:
        return partial(read_changeovers, table, self.recipe, self.plan, self.machine)

    def present(self, result: Changeovers | None) -> None:
        self._shown = result
        if result is None:
            self.preview.show_nothing()
            return
        rows = [(source, to, number(time), on) for (on, source, to), time in result.times.items()]
        headers = ["From", "To", f"Time ({SYMBOL[self.plan.time_unit]})", *["Machine"] * any(row[3] for row in rows)]
        self.preview.show_cells(headers, len(rows), lambda row, column: Shown(rows[row][column], right=column == 2))
        self.show_findings(result.findings)
        self.summary.setText(f"{counted(len(rows), 'changeover')}." if rows else "")

    def accept(self) -> None:
        if self.ok.isEnabled() and self.table and self._shown and self._shown.plan:
            edit = partial(_with_changeovers, self.table, self.recipe, self.machine)
            self.result_edit = worked_out(edit, self.plan, self._shown.plan)
            self.done(self.DialogCode.Accepted)


def _with_changeovers(table: Table, recipe: Recipe, machine: int | None, plan: Plan) -> Plan:
    read = read_changeovers(table, recipe, plan, machine)
    if read.plan is None:
        raise InputError(read.findings.questions[0].text)
    return read.plan
