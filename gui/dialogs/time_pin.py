"""Pinning a job to a time."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.formats import number
from gui.moment_edit import MomentEdit
from gui.state.edits import Edit
from gui.widgets import label, row
from solver.plan.document import Plan
from solver.plan.edits.timed_pins import with_time_pin


class TimePinDialog(EditDialog):
    """It proposes the job's present start."""

    def __init__(self, plan: Plan, job: str, parent: QWidget | None = None) -> None:
        super().__init__("Pin a job to a time", plan, parent)
        self.job, self._start = job, float(plan.timetable.start[plan.index_of[job]])
        self.pinned = QCheckBox("It &starts at")
        self.pinned.setChecked(True)
        self.time = QLineEdit(number(self._start))
        self.moment = MomentEdit(plan.clock.minute_text(self._start)) if plan.clock else None
        self._shown = self._text()
        entry = self.moment or self.time
        entry.setAccessibleName("Start")
        self.pinned.toggled.connect(entry.setEnabled)
        hint = "It never starts sooner, and every search keeps it there if it can. Clear the tick to set it free."
        unit = label("" if plan.clock else self.formats.symbol, wrap=False)
        self.arrange(label(f"Job {job}"), row(self.pinned, entry, unit, None), label(hint, "hint"))
        self.setMinimumWidth(400)

    def _text(self) -> str:
        return self.moment.moment() if self.moment else self.time.text()

    def edit(self) -> Edit:
        job, clock, text = self.job, self.plan.clock, self._text()
        time: float | None = None
        if self.pinned.isChecked() and text == self._shown:  # which is rounded
            time = self._start
        elif self.pinned.isChecked():
            time = clock.time_named(text) if clock else self.formats.parse_duration(text)
        return lambda plan: with_time_pin(plan, job, time)
