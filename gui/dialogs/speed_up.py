"""Changing by hand how much one job is sped up. The costs behind the dialog follow as it changes."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QSlider, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.formats import cost, number, parse_number
from gui.state.edits import Edit, unchanged, worked_out
from gui.widgets import label, row, say
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits.arranging import with_resource


class SpeedUpDialog(EditDialog):
    previewed = Signal(object)  # an Edit

    def __init__(self, plan: Plan, job: str, parent: QWidget | None = None) -> None:
        super().__init__("Speed a job up", plan, parent)
        self.job = plan.jobs[plan.index_of[job]]
        index = plan.index_of[job]
        resource, placed = float(plan.timetable.resource[index]), plan.timetable.placements[index]
        # As its machine runs it, which may be faster or slower than the job says.
        self.job = self.job.replace(duration=float(placed["duration"]), compression_rate=float(placed["rate"]))
        self._shown = number(resource * self.job.compression_rate, 4)
        self.entry = QLineEdit(self._shown)
        self.entry.setAccessibleName("Shorten by")
        self.entry.setFixedWidth(90)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(100)
        self.slider.setValue(round(100 * resource / self.job.max_resource))
        self.price = label(role="hint")
        self.slider.valueChanged.connect(self._slide)
        self.entry.textEdited.connect(self._preview)
        duration, most = map(self.formats.duration, (self.job.duration, self.job.most_saved))
        line = row(label("Shorten it by", wrap=False), self.entry, label(self.formats.symbol, wrap=False), self.slider)
        self.arrange(label(f"Job {job} takes {duration}, and can be shortened by up to {most}."), line, self.price)
        self._show_price(resource)
        self.entry.selectAll()
        self.setMinimumWidth(500)

    def _resource(self) -> float:
        text, job = self.entry.text().strip() or "0", self.job
        saved = (
            parse_number(text[:-1]) / 100 * job.duration if text.endswith("%") else self.formats.parse_duration(text)
        )
        if not 0 <= saved <= job.most_saved * 1.001:  # the limit itself is shown rounded
            raise InputError(f"it can be shortened by 0 to {self.formats.duration(job.most_saved)}")
        return job.max_resource if saved > 0.999 * job.most_saved else saved / job.compression_rate

    def edit(self) -> Edit:
        if self.entry.text() == self._shown:
            return unchanged
        job, resource = self.job.id, self._resource()
        return lambda plan: with_resource(plan, job, resource)

    def _slide(self, percent: int) -> None:
        self.entry.setText(number(percent / 100 * self.job.most_saved, 4))
        self._preview()

    def _preview(self) -> None:
        try:
            resource, edit = self._resource(), self.edit()
            self.previewed.emit(worked_out(edit, self.plan, edit(self.plan)))
        except InputError as error:
            say(self.fault, self.explain(error))
            return
        self.fault.hide()
        self._show_price(resource)

    def _show_price(self, resource: float) -> None:
        self.price.setText(f"That costs {cost(resource * self.job.resource_cost, self.plan.currency)}.")
