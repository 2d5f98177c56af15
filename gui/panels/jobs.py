"""The tab for the jobs."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from gui.actions import Actions, tool_bar
from gui.panels.job_table import JobTable
from gui.state.document import Document
from gui.tables.job_columns import DATED, RESOURCE_KEYS, USUAL_DETAILS, detail_column, used_keys
from gui.tables.job_edits import with_cells, with_copies
from gui.widgets import column, label, say
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.plan.advice import cautions
from solver.plan.document import Plan
from solver.plan.edits.editing import without_jobs


class JobsPanel(QWidget):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.document = document
        self.table = JobTable(document)
        self.note = label(role="note")
        self._chosen: dict[str, bool] = {}  # columns that the user has asked for, or hidden
        self._used: set[str] = set()
        self._widths: dict[str, int] = {}
        self._problem: Problem | None = None

        self.columns = QMenu(self)
        self.columns.aboutToShow.connect(self._list_columns)
        chooser = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        chooser.setText("Columns  ")
        chooser.setMenu(self.columns)
        bar = tool_bar(
            actions.add_job, actions.duplicate_jobs, actions.delete_jobs, actions.fill, actions.share_work, chooser
        )
        self.setLayout(column(bar, self.note, self.table, margin=2))
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions([actions.copy, actions.paste, actions.duplicate_jobs, actions.delete_jobs, actions.fill])

        actions.add_job.triggered.connect(self.add_job)
        actions.duplicate_jobs.triggered.connect(lambda: self._edit_selected("Duplicate jobs", with_copies))
        actions.delete_jobs.triggered.connect(lambda: self._edit_selected("Delete jobs", without_jobs))
        self.table.add_wanted.connect(actions.add_job.trigger)
        self.table.delete_wanted.connect(actions.delete_jobs.trigger)
        document.replaced.connect(self._forget)
        document.changed.connect(self._refresh)
        self._refresh()

    def add_job(self) -> None:
        try:
            self.document.edit("Add a job", lambda plan: with_cells(plan, {}, [{}]))
        except InputError as error:
            self.table.explain(error)
            return
        self.table.setFocus()
        self.table.setCurrentIndex(self.table.cell(self.document.plan.ids[-1], "id"))
        self.table.edit(self.table.currentIndex())

    def show_column(self, key: str, shown: bool) -> None:
        self._chosen[key] = shown
        self._arrange(resize=True)

    def _edit_selected(self, text: str, change: Callable[[Plan, list[str]], Plan]) -> None:
        table, ids, row = self.table, self.table.selected_ids, self.table.currentIndex().row()
        try:
            if not ids:
                raise InputError("select the jobs first")
            self.document.edit(text, lambda plan: change(plan, ids))
        except InputError as error:
            table.explain(error)
            return
        if left := table.jobs.ids:
            table.show_job(left[-1] if change is with_copies else left[min(max(row, 0), len(left) - 1)])

    def _list_columns(self) -> None:
        self.columns.clear()
        for each in self.table.jobs.columns:
            if each.key in (RESOURCE_KEYS[0], detail_column(USUAL_DETAILS[0]).key):
                self.columns.addSeparator()
            action = self.columns.addAction(each.label(self.table.jobs.formats).replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(each.key in self.table.shown_keys)
            action.setEnabled(each.key not in ("id", "duration"))
            action.toggled.connect(lambda shown, key=each.key: self.show_column(key, shown))

    def _forget(self) -> None:
        self._chosen, self._used, self._widths, self._problem = {}, set(), {}, None
        self.table.sortByColumn(-1, Qt.SortOrder.AscendingOrder)

    def _refresh(self) -> None:
        plan, old = self.document.plan, self._problem
        if plan.problem is old:
            return
        empty = "Type jobs here, paste them from a spreadsheet, or import a file. An id and a duration are enough."
        say(self.note, "\n".join(cautions(plan)) if plan.jobs else empty)
        # A column stays once shown: emptying its last cell must not take it from under the user.
        used = self._used | used_keys(plan.problem, self.table.jobs.formats)
        used = used | {"machines"} if len(plan.machines) > 1 else used - {"machines"}
        resize = used != self._used or len(plan.jobs) > len(old.jobs if old else ()) + 1
        self._used, self._problem = used, plan.problem
        self._arrange(resize)

    def _arrange(self, resize: bool) -> None:
        """A column is measured when it appears, and after that only grows."""
        for index, each in enumerate(self.table.jobs.columns):
            self.table.setColumnHidden(index, not self._chosen.get(each.key, each.key in self._used))
            if resize and not self.table.isColumnHidden(index):
                self.table.resizeColumnToContents(index)
                least = self._widths.get(each.key, 125 if each.key in DATED else 72)
                self._widths[each.key] = max(self.table.columnWidth(index), least)
                self.table.setColumnWidth(index, self._widths[each.key])
