"""Reading a table of time tickets."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gui.dialogs.tables.frame import TableDialog
from gui.dialogs.tables.grids import Grid, Shown
from gui.dialogs.tables.mapping import MappingForm
from gui.formats import Formats, counted
from gui.state.edits import unchanged
from solver.files.tables.layout import Table
from solver.files.tickets import FIELDS, NEEDED, TIMED, VOCABULARY, TicketRecipe, Tickets, guess_recipe, read_tickets
from solver.model.units import convert
from solver.plan.document import Plan


class TicketsDialog(TableDialog[TicketRecipe]):
    """It changes nothing in the plan: once it is accepted, its `table` and `recipe` say how to read the tickets."""

    def __init__(self, plan: Plan, path: Path, parent: QWidget | None = None) -> None:
        mapping = MappingForm(FIELDS, TIMED, ("job", "machine", *NEEDED))
        super().__init__(plan, VOCABULARY, NEEDED, mapping, TicketRecipe(), parent)
        self.setWindowTitle(f"Read time tickets from {path.name}")
        self.ok.setText("Show what they &teach")
        self.form.setRowVisible(self.date_order, False)
        self.jobs = Grid("Finished operations")
        self.tabs.insertTab(0, self.jobs, "Finished &operations")
        self.tabs.setCurrentIndex(0)
        self.open_source(path)

    def guess(self, table: Table, given: Mapping[str, int | None]) -> TicketRecipe:
        return guess_recipe(table, given)

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        return [self.recipe.columns.get(field) for field in ("machine", "status")]

    def work(self, table: Table) -> Callable[[], Tickets]:
        return partial(read_tickets, table, self.recipe, self.plan)

    def present(self, result: Tickets | None) -> None:
        if result is None:
            self.jobs.show_nothing()
            return
        plan, formats = self.plan, Formats(self.plan)

        def cell(row: int, column: int) -> Shown:
            job, machines, *times = result.finished[row]
            host = plan.machines[machines[0]]
            lengths = (formats.duration(convert(time, "seconds", plan.time_unit)) for time in times)
            return Shown((job, host.centre if machines[1:] else host.name, *lengths)[column], right=column > 1)

        self.jobs.show_cells(["Job", "Machine", "Estimated", "Actual"], len(result.finished), cell)
        self.summary.setText(counted(len(result.finished), "finished operation"))
        self.show_findings(result.findings)

    def accept(self) -> None:
        self.accept_with(unchanged)
