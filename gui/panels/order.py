"""The tab in which the selected order is edited, together with its routing."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QStackedLayout, QWidget

from gui.actions import Actions, action_button
from gui.formats import Formats, date_entry, tip
from gui.panels.clipboard import pasted_rows
from gui.panels.form import Entry
from gui.panels.routing_table import RoutingModel, RoutingTable
from gui.state.typed_order import proposed_id
from gui.state.workspace import Workspace
from gui.tables import order_edits as edits
from gui.tables.job_columns import column_of, retyped
from gui.tables.job_edits import CellErrors, Cells, with_copies
from gui.tables.order_list import detail_of
from gui.tables.standing import Standing
from gui.widgets import ask, column, label, row, say, set_role
from gui.wording.figures import listed, sentence
from solver.model.data import InputError
from solver.model.order import Order
from solver.plan.document import Plan
from solver.plan.edits.editing import without_jobs
from solver.plan.floor.new_orders import taken_ids

#: By its key in the job table: the title, and the line and the place that it has here.
_FIELDS = {
    "id": ("Order", 0, 0),
    "detail:Customer": ("Customer", 0, 1),
    "quantity": ("Pieces", 0, 2),
    "due": ("Due", 0, 3),
    "detail:Part": ("Part", 1, 0),
    "name": ("Name", 1, 1),
    "release": ("Material comes", 1, 3),
}
_TIPS = {
    "quantity": "For the sheets. The run times are for all the pieces, and do not follow this number.",
    "due": "A date alone means the end of that day.",
    "release": "No step of the order starts before this.",
}
_INVITATION = "Select an order in the list or on the board to see its routing, and to change it."


class OrderPanel(QFrame):
    """A new order is a draft until it has its first step. One that is left comes back with New order."""

    attention_wanted = Signal()  # for a refusal

    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        self.setProperty("role", "sheet")
        self.document, self.selection = workspace.document, workspace.selection
        self._standing: Standing | None = None
        self._new: Order | None = None
        self._left: Order | None = None
        self._drafts = defaultdict[str, dict[str, str]](dict)  # by order, the cells of the step that is being typed
        self._shown = ""
        self.entries = {key: Entry() for key in _FIELDS}
        self.steps = RoutingModel(self.document.plan)
        self.table, self.outlook, self.fault = RoutingTable(self.steps), label(), label(role="error")
        self._complain(None)
        self._arrange(actions)
        for key, entry in self.entries.items():
            entry.editingFinished.connect(partial(self._take_field, key))
            entry.dropped.connect(partial(self._drop, entry))
        self.steps.typed.connect(self._take_cells)
        self.table.paste_wanted.connect(self._paste)
        self.table.removal_wanted.connect(lambda ids: self._change_jobs("Delete steps", without_jobs, ids))
        self.table.selectionModel().currentRowChanged.connect(self._select_step)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions([actions.copy, actions.paste, actions.delete_step])
        actions.delete_step.triggered.connect(self._delete_steps)
        actions.duplicate_order.triggered.connect(lambda: self._change_jobs("Duplicate an order", with_copies))
        actions.delete_order.triggered.connect(lambda: self._change_jobs("Delete an order", without_jobs))
        self.selection.changed.connect(self._follow_selection)
        self.document.replaced.connect(self._forget)

    def _arrange(self, actions: Actions) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        for key, (title, line, place) in _FIELDS.items():
            self.entries[key].setAccessibleName(title)
            self.entries[key].setToolTip(tip(_TIPS.get(key, "")))
            caption = label(title, "hint", wrap=False)
            if key == "release":
                grid.addWidget(caption, line, 4, 1, 3, Qt.AlignmentFlag.AlignRight)
            else:
                grid.addWidget(caption, line, 2 * place)
            grid.addWidget(self.entries[key], line, 2 * place + 1)
            grid.setColumnStretch(2 * place + 1, (5, 7, 2, 5)[place])
        editor, empty, invitation = QWidget(), QWidget(), label(_INVITATION, "hint")
        editor.setLayout(layout := column(grid, self.outlook, self.fault, self.table, margin=6))
        layout.setSpacing(4)
        layout.setStretchFactor(self.table, 1)
        self.table.setMinimumHeight(70)
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        empty.setLayout(column(None, invitation, row(None, action_button(actions.new_order), None), None, margin=20))
        self.faces = QStackedLayout(self)
        self.faces.addWidget(empty)
        self.faces.addWidget(editor)

    @property
    def order(self) -> Order | None:
        """The one on show."""
        plan, job = self.document.plan, self.selection.job
        return self._new or (plan.problem.order_of(job) if job in plan.index_of else None)

    def show_standing(self, standing: Standing) -> None:
        self._standing = standing
        self.refresh()

    def begin_new(self) -> None:
        self.selection.select("")
        left = self._left if self._left and self._left.id not in taken_ids(self.document.plan) else None
        self._new, self._left = self._new or left or Order(id=proposed_id(self.document.plan)), None
        self.refresh()
        self.entries["id"].setFocus()
        self.entries["id"].selectAll()

    def showEvent(self, event: object) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        plan, order, standing = self.document.plan, self.order, self._standing
        self.faces.setCurrentIndex(order is not None)
        if (name := order.id if order else "") != self._shown:
            self._shown = name
            self.table.end_typing(commit=False)
            self.table.selectionModel().clear()
            self._complain(None)
        if not order:
            return
        standing = standing if standing and standing.problem.ids == plan.ids else Standing(plan.timetable)
        index, formats = None if self._new else plan.problem.routing.index_of[order.id], Formats(plan)
        for key, entry in self.entries.items():
            carried = (
                key.startswith("detail:")
                and index is not None
                and detail_of(plan.problem, index, key.partition(":")[2])
            )
            if not entry.isModified() and entry.text() != (text := carried or column_of(key).entry(order, formats)):
                entry.setText(text)
                entry.setCursorPosition(0)
        self.entries["due"].setPlaceholderText(date_entry(plan.calendar.start[:10]) if plan.calendar else "")
        self.entries["release"].setPlaceholderText("is here")
        self.steps.show_order(plan, standing.timetable, order.id, self._drafts[order.id])
        self._show_outlook(standing, order, index)

    def _show_outlook(self, standing: Standing, order: Order, index: int | None) -> None:
        if draft := self._drafts[order.id]:
            needed = (edits.TITLES[key] for key in edits.lacking(self.document.plan, draft))
            text, role = (
                f"The new step is not in the plan yet. Fill in {' and '.join(needed) or 'what is wrong'}.",
                "warning",
            )
        elif index is None:
            text, role = "Type or paste its steps below. The first one puts the order into the plan.", "hint"
        else:
            text, role = standing.outlook(index), "hint"
        say(self.outlook, text, role)

    def _take_field(self, key: str) -> None:
        entry, order = self.entries[key], self.order
        if not (entry.isModified() and order):
            return
        cells, plan = {key: entry.text()}, self.document.plan
        entry.setModified(False)
        try:
            if self._new:
                if (new := retyped(order, cells, Formats(plan))).id in taken_ids(plan):
                    raise InputError(f'another job or order is already called "{new.id:.60}"')
                self._new, self._shown, self._drafts[new.id] = new, new.id, self._drafts.pop(order.id, {})
            else:
                job = plan.index_of[self.selection.job]
                self.document.edit(f"Edit order {order.id}", lambda kept: edits.with_order_typed(kept, order.id, cells))
                self.selection.select(self.document.plan.ids[job])
        except InputError as error:
            entry.setText(cells[key])
            entry.setModified(True)
            self._complain(f"{_FIELDS[key][0]}: {error.cause}", entry)
            return
        self._complain(None)
        self.refresh()

    def _drop(self, entry: Entry) -> None:
        if entry.isModified():
            entry.setModified(False)
            self._complain(None)
            self.refresh()

    def _take_cells(self, rows: Mapping[int, Cells]) -> None:
        """By row. Rows past the last step are new, and a single one may be a draft."""
        if not (order := self.order):
            return
        jobs, draft = self.steps.jobs, self._drafts[order.id]
        changed = {jobs[line].id: cells for line, cells in rows.items() if line < len(jobs)}
        new = [{**draft, **cells} if line == len(jobs) else cells for line, cells in rows.items() if line >= len(jobs)]
        new = [filled for cells in new if (filled := {key: text for key, text in cells.items() if text.strip()})]
        if len(jobs) in rows and len(new) <= 1:
            self._drafts[order.id] = dict(new[0]) if new else {}
            new = [] if new and edits.lacking(self.document.plan, new[0]) else new
        self._complain(None)
        if changed or new:
            self._change_steps(order, changed, new)
        self.refresh()

    def _change_steps(self, order: Order, changed: Mapping[str, Cells], new: list[Cells]) -> None:
        is_new = self._new is not None

        def edit(plan: Plan, machines: list[str]) -> Plan:
            plan = edits.with_machines_named(plan, machines) if machines else plan
            plan = edits.with_steps(plan, order.id, changed, new)
            return edits.with_order_typed(plan, order.id, self._cells_of(order)) if is_new else plan

        try:
            unknown = edits.unknown_machines(self.document.plan, [*changed.values(), *new])
            question = f"The shop has no machine or work centre called {listed(unknown, 8):.300}."
            machines = unknown if unknown and ask(self, "Routing", question, "Add to the shop") else []
            self.document.edit(f"Edit the routing of {order.id}", partial(edit, machines=machines))
        except InputError as error:
            cells = error.cells[:3] if isinstance(error, CellErrors) else ()
            said = [f"{job:.40}, {edits.TITLES.get(key, key)}: {cause}" for job, key, cause in cells]
            self.table.refused = True
            self._complain(". ".join(said) or error.cause)
            return
        if new:
            self._drafts[order.id] = {}
        if is_new:
            self._new = None
            self.selection.select(edits.jobs_of(self.document.plan, order.id)[0].id)

    def _cells_of(self, order: Order) -> Cells:
        return {key: column_of(key).entry(order, Formats(self.document.plan)) for key in _FIELDS if key != "id"}

    def _paste(self) -> None:
        try:
            if not ((rows := pasted_rows()) and (order := self.order)):
                return
            headed = edits.steps_under_header(rows, self.document.plan, order.quantity)
        except InputError as error:
            self._complain(error.cause)
            return
        top = min(self.table.selected_cells, default=len(self.steps.jobs))
        if (cells := self.table.cells_from(rows) if headed is None else dict(enumerate(headed, top))) is None:
            self._complain("the clipboard has more columns than there is room for from here. Copy their headers too")
        else:
            self._take_cells(cells)

    def _delete_steps(self) -> None:
        jobs = self.steps.jobs
        self._change_jobs(
            "Delete steps", without_jobs, [jobs[k].id for k in self.table.selected_cells if k < len(jobs)]
        )

    def _change_jobs(self, text: str, change: Callable[[Plan, list[str]], Plan], ids: list[str] | None = None) -> None:
        """Of the order's jobs, these or all. The selection stays with what is left of it, or goes to its copy."""
        if not (order := self.order):
            return
        count = len(self.document.plan.jobs)
        chosen = [job.id for job in edits.jobs_of(self.document.plan, order.id)] if ids is None else ids
        try:
            self.document.edit(text, lambda plan: change(plan, chosen))
        except InputError as error:
            self.attention_wanted.emit()
            self._complain(error.cause)
            return
        plan = self.document.plan
        if left := plan.jobs[count:] or edits.jobs_of(plan, order.id):
            self.selection.select(left[0].id)

    def _complain(self, cause: str | None, entry: Entry | None = None) -> None:
        say(self.fault, f"{sentence(cause)} Nothing was changed." if cause else "")
        for each in self.entries.values():
            set_role(each, "error" if each is entry else "field")

    def _select_step(self, current: QModelIndex) -> None:
        if self.table.hasFocus() and 0 <= current.row() < len(self.steps.jobs):
            self.selection.select(self.steps.jobs[current.row()].id)

    def _follow_selection(self) -> None:
        if self.selection.job and self._new:
            self._new, self._left = None, self._new
        if (order.id if (order := self.order) else "") != self._shown:
            for entry in self.entries.values():
                entry.setModified(False)
        self.refresh()

    def _forget(self) -> None:
        self._new = self._left = self._standing = None
        self._drafts.clear()
