"""Setting by hand the idle time before one job. The schedule and its costs behind the dialog follow as it is typed."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.formats import number
from gui.state.edits import Edit, unchanged, worked_out
from gui.widgets import label, row, say
from solver.model.data import LARGEST, InputError
from solver.plan.document import Plan
from solver.plan.edits.arranging import with_buffer


class BufferDialog(EditDialog):
    previewed = Signal(object)  # an Edit

    def __init__(self, plan: Plan, job: str, parent: QWidget | None = None) -> None:
        super().__init__("Buffer before a job", plan, parent)
        self.job, length = job, float(plan.timetable.buffer[plan.index_of[job]])
        self._shown = number(length, 4) if length else ""
        self.entry = QLineEdit(self._shown, placeholderText="none")
        self.entry.setAccessibleName("Idle time")
        self.entry.setToolTip("In working time: 90, 1:30 or 1.5 h")
        self.entry.setFixedWidth(90)
        self.entry.textEdited.connect(self._preview)
        line = row(label("Idle time", wrap=False), self.entry, label(self.formats.symbol, wrap=False), None)
        hint = "A breakdown uses it up before it delays this job. It buys a steady plan, not earlier orders."
        self.arrange(label(f"Leave the machine idle before job {job}."), line, label(hint, "hint"))
        self.entry.selectAll()
        self.setMinimumWidth(380)

    def edit(self) -> Edit:
        if self.entry.text() == self._shown:
            return unchanged
        job, length = self.job, self.formats.parse_duration(self.entry.text().strip() or "0")
        if not 0 <= length <= LARGEST:
            raise InputError("a buffer cannot be negative" if length < 0 else "that is too long for a buffer")
        return lambda plan: with_buffer(plan, job, length)

    def _preview(self) -> None:
        try:
            edit = self.edit()
            self.previewed.emit(worked_out(edit, self.plan, edit(self.plan)))
        except InputError as error:
            say(self.fault, self.explain(error))
        else:
            self.fault.hide()
