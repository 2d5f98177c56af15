"""What the plan has finished, the newest first, and reopening jobs of it."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QLineEdit, QTableView, QTabWidget, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.tables.grids import Grid, Shown
from gui.formats import cost, percent, pieces
from gui.state.edits import Edit
from gui.widgets import label
from solver.model.data import InputError
from solver.model.history import JobRecord
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.history.reopening import with_reopened

#: By header, the text of a record, given whether its times are dates.
Columns = dict[str, Callable[[Any, bool], str]]
Row = tuple[Any, bool]


class HistoryDialog(EditDialog):
    def __init__(self, plan: Plan, parent: QWidget | None = None) -> None:
        super().__init__("History", plan, parent, "&Reopen the selected jobs")
        self.buttons.button(self.buttons.StandardButton.Cancel).setText("Close")
        self.search, self.tabs = QLineEdit(placeholderText="Find a job, an order or a machine"), QTabWidget()
        self.search.setAccessibleName("Find")
        self.grids = {title: Grid(title) for title in ("Jobs", "Orders", "Breakdowns", "Promises")}
        for title, grid in self.grids.items():
            grid.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
            self.tabs.addTab(grid, title)
        self._jobs: list[JobRecord] = []
        hint = "Start from now puts finished work here. What nobody has reported is assumed to have gone as planned."
        self.arrange(self.search, self.tabs, label(hint, "hint"))
        self.resize(1120, 560)
        self.search.textChanged.connect(self._show)
        self._show()

    def _when(self, stamp: float | None, dated: bool) -> str:
        if stamp is None:
            return ""
        if dated:
            return self.formats.stamp(stamp) if self.plan.clock else "at a date"
        return self._length(stamp)

    def _length(self, seconds: float) -> str:
        return self.formats.duration(convert(seconds, "seconds", self.plan.time_unit))

    def _show(self) -> None:
        history, when, wanted = self.plan.history, self._when, self.search.text().strip().casefold()

        def rows(kind: str, names: Callable[[Any], Sequence[str]]) -> list[Row]:
            holders = [history] if kind == "promises" else history.periods
            every = [
                (r, getattr(r, "dated", getattr(each, "dated", True))) for each in holders for r in getattr(each, kind)
            ]
            return [row for row in reversed(every) if wanted in " ".join(names(row[0])).casefold()]

        jobs = rows("jobs", lambda r: (r.job.id, r.job.order, r.job.name, r.machine))
        self._jobs = [record for record, _ in jobs]
        self._fill("Jobs", jobs, {
            "Job": lambda r, _: r.job.id,
            "Name": lambda r, _: r.job.name,
            "Machine": lambda r, _: r.machine,
            "Planned start": lambda r, dated: when(r.planned_start, dated),
            "Planned end": lambda r, dated: when(r.planned_end, dated),
            "Started": lambda r, dated: when(r.start, dated),
            "Ended": lambda r, dated: when(r.end, dated),
            "Planned": lambda r, _: self._length(r.planned_length),
            "Took": lambda r, _: self._length(r.length),
            "Known from": lambda r, _: _source(r),
        })  # fmt: skip
        self._fill("Orders", rows("orders", lambda r: (r.order.id, r.order.name, *r.order.details.values())), {
            "Order": lambda r, _: r.order.id,
            "Name": lambda r, _: r.order.name,
            "Customer": lambda r, _: r.order.customer,
            "Due": lambda r, dated: when(r.due, dated),
            "Promised": lambda r, dated: when(r.promised, dated),
            "Ended": lambda r, dated: when(r.end, dated),
            "Scrap": lambda r, _: pieces(r.shortfall) if r.shortfall else "",
            "Outcome": lambda r, _: "" if r.due is None else "Late" if r.late else "On time",
        })  # fmt: skip
        self._fill("Breakdowns", rows("breakdowns", lambda r: (r.machine, r.job or "", *r.delayed)), {
            "Machine": lambda r, _: r.machine,
            "Stopped": lambda r, dated: when(r.at, dated),
            "Repaired": lambda r, dated: when(r.repair_end, dated),
            "Job": lambda r, _: r.job or "",
            "Cost": lambda r, _: cost(r.cost, self.plan.currency),
            "Orders held up": lambda r, _: ", ".join(r.delayed),
        })  # fmt: skip
        self._fill("Promises", rows("promises", lambda r: (r.order,)), {
            "Order": lambda r, _: r.order,
            "Made": lambda r, dated: when(r.made, dated),
            "Date given": lambda r, dated: when(r.date, dated),
            "Stated chance": lambda r, _: percent(r.chance),
        })  # fmt: skip

    def _fill(self, title: str, rows: Sequence[Row], columns: Columns) -> None:
        grid, texts = self.grids[title], list(columns.values())
        grid.show_cells(list(columns), len(rows), lambda row, column: Shown(texts[column](*rows[row])))
        self.tabs.setTabText(self.tabs.indexOf(grid), f"{title} ({len(rows):,})")

    def edit(self) -> Edit:
        grid = self.grids["Jobs"]
        rows = sorted((index.row() for index in grid.selectionModel().selectedRows()), reverse=True)
        if not rows or self.tabs.currentWidget() is not grid:
            raise InputError("select the jobs to reopen, under Jobs")
        records = [self._jobs[row] for row in rows]
        return lambda plan: with_reopened(plan, records)


def _source(record: JobRecord) -> str:
    if record.length_reported:
        return "Reported, with its time"
    return "Reported, time assumed" if record.finish_reported else "Assumed as planned"
