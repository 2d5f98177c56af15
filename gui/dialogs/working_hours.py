"""The calendar: when the plan starts, the shifts and the exceptions; and the hours of one machine."""

from datetime import datetime
from zoneinfo import available_timezones

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from gui.dialogs.hours_dialog import HoursDialog
from gui.moment_edit import MomentEdit
from gui.state.edits import Edit, unchanged
from gui.widgets import column, label, row
from solver.model.calendar import SHIFT_PRESETS, Calendar, parse_moment
from solver.model.data import InputError, within
from solver.plan.document import Plan
from solver.plan.edits.editing import with_calendar, with_own_hours
from solver.plan.new import new_calendar


class WorkingHoursDialog(HoursDialog):
    def __init__(self, plan: Plan, parent: QWidget | None = None, *, add_stop: bool = False) -> None:
        calendar = plan.calendar or new_calendar(SHIFT_PRESETS["Round the clock" if add_stop else "One shift"])
        super().__init__("Working hours", plan, parent, calendar, calendar)
        self.used = QCheckBox("Schedule by dates and shifts")
        self.used.setChecked(True)
        self.start = MomentEdit(calendar.start, "Plan starts")
        self.zone = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.zone.addItems(sorted(available_timezones()))
        self.zone.setCurrentText(calendar.time_zone)
        if completer := self.zone.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
        form = QFormLayout()
        form.addRow("Plan starts", row(self.start, None))
        form.addRow("Time &zone", self.zone)
        body = QWidget()
        body.setLayout(column(form, self.tabs))
        self.used.toggled.connect(body.setEnabled)
        shared = "These hold for every machine, unless it has its own in the table of work centres."
        self.arrange(self.used, *[label(shared, "hint") for _ in plan.machines[1:2]], body)
        if add_stop:
            self.add_stop()

    def first_day(self) -> datetime:
        return parse_moment(self.start.last_read)

    def edit(self) -> Edit:
        if not self.used.isChecked():
            return lambda plan: with_calendar(plan, None)
        with within("start"):
            start = self.start.moment()
        calendar = Calendar.parse({"start": start, "time_zone": self.zone.currentText().strip(), **self.hours()})
        return unchanged if calendar == self.plan.calendar else lambda plan: with_calendar(plan, calendar)


class MachineHoursDialog(HoursDialog):
    def __init__(self, plan: Plan, machine: int, parent: QWidget | None = None, *, add_stop: bool = False) -> None:
        if not plan.calendar:
            raise InputError("A machine's own hours need dates. Set the plan's working hours first.")
        own = plan.machines[machine]
        super().__init__(f"Hours of {own.name or 'the machine'}", plan, parent, plan.calendar, own.own_hours)
        self.machine = machine
        self.own_shifts = self.own_shifts_box("It works &other shifts than the plan", own.own_hours)
        hint = (
            "The plan's closed days and stops hold for it too. So does the plan's overtime, unless it has other shifts."
        )
        self.arrange(self.own_shifts, label(hint, "hint"), self.tabs)
        if add_stop:
            self.add_stop()

    def edit(self) -> Edit:
        hours, machine = self.hours(), self.machine
        hours |= {} if self.own_shifts.isChecked() else {"shifts": None}
        return lambda plan: with_own_hours(plan, machine, **hours)


def planned_stop_dialog(plan: Plan, machine: int, parent: QWidget | None = None) -> HoursDialog:
    """Among several machines, a stop is the selected one's."""
    if len(plan.machines) > 1:
        return MachineHoursDialog(plan, machine, parent, add_stop=True)
    return WorkingHoursDialog(plan, parent, add_stop=True)
