"""The calendar: when the plan starts, the weekly shifts, and the exceptions to them."""

import re
from datetime import datetime, timedelta
from zoneinfo import available_timezones

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QTabWidget, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.row_table import RowTable
from gui.state.edits import Edit, unchanged
from gui.state.formats import from_qt, to_qt
from gui.state.wording import sentence
from gui.widgets import column, date_time_edit, label, row
from solver.model.calendar import SHIFT_PRESETS, WEEKDAYS, Calendar, Period, PlannedStop, Shift, Shifts
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.editing import with_calendar
from solver.plan.new import new_calendar

_SHIFT = re.compile(r"(\d{1,2})(?:[:.](\d\d))?\s*(?:[-–—]|to)\s*(\d{1,2})(?:[:.](\d\d))?")
_PLACES = {"start": "Plan starts", "time_zone": "Time zone", "shifts": "Shifts"}
_PLACES |= {"closed": "Closed", "extra": "Overtime", "stops": "Planned stops"}


def parse_shifts(text: str) -> list[Shift]:
    """`6-14, 14:00–22:00`."""
    shifts = []
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        if not (found := _SHIFT.fullmatch(part)):
            raise InputError(f"{part!r} is not a shift like 06:00–14:00")
        shifts.append((f"{found[1]:0>2}:{found[2] or '00'}", f"{found[3]:0>2}:{found[4] or '00'}"))
    return shifts


class WorkingHoursDialog(EditDialog):
    def __init__(self, plan: Plan, parent: QWidget | None = None, *, add_stop: bool = False) -> None:
        super().__init__("Working hours", plan, parent)
        self.calendar = calendar = plan.calendar or new_calendar(
            SHIFT_PRESETS["Round the clock" if add_stop else "One shift"]
        )
        self.used = QCheckBox("Schedule by dates and shifts")
        self.used.setChecked(True)
        self.start = date_time_edit(to_qt(self._local(calendar.start)))
        self._start_shown = self.start.dateTime()
        self.zone = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.zone.addItems(sorted(available_timezones()))
        self.zone.setCurrentText(calendar.time_zone)
        if completer := self.zone.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
        form = QFormLayout()
        form.addRow("Plan starts", row(self.start, None))
        form.addRow("Time &zone", self.zone)

        self.closed = RowTable(("From", "Until"), lambda: self._period_row(None, 0, 24), "Add a closed period")
        self.extra = RowTable(("From", "Until"), lambda: self._period_row(None, 16, 2), "Add overtime")
        self.stops = RowTable(
            ("From", "Until", "What", "Afterwards"), lambda: self._stop_row(None), "Add a planned stop"
        )
        for table, periods in ((self.closed, calendar.closed), (self.extra, calendar.extra)):
            for period in periods:
                table.add(self._period_row(period))
        for stop in (*calendar.stops, *[None] * add_stop):
            self.stops.add(self._stop_row(stop))
        self.tabs = QTabWidget()
        self.tabs.addTab(self._week(), "Shifts")
        for table, title, hint in (
            (self.closed, "Closed", "Holidays, and any other time when the shifts do not run."),
            (self.extra, "Overtime", "Working time outside the shifts. It counts on a closed day too."),
            (self.stops, "Planned stops", "Work pauses for a service or the like, and goes on after it."),
        ):
            page = QWidget()
            page.setLayout(column(label(hint, "hint"), table, margin=8))
            self.tabs.addTab(page, title)
        self.tabs.setCurrentIndex(3 * add_stop)
        body = QWidget()
        body.setLayout(column(form, self.tabs))
        self.used.toggled.connect(body.setEnabled)
        self.arrange(self.used, body)
        self.resize(760, 460)

    def _week(self) -> QWidget:
        self.preset = QComboBox(placeholderText="Own shifts")
        self.preset.addItems(list(SHIFT_PRESETS))
        self.preset.textActivated.connect(lambda name: self._show_shifts(SHIFT_PRESETS[name]))
        self.days = {day: QLineEdit(placeholderText="No work") for day in WEEKDAYS}
        page = QWidget()
        form = QFormLayout(page)
        form.addRow("&Pattern", self.preset)
        for number, entry in enumerate(self.days.values(), 1):
            form.addRow(QLocale().dayName(number), entry)
            entry.textEdited.connect(lambda: self.preset.setCurrentIndex(-1))
        form.addRow("", label("A shift that ends at or before its start, like 22:00–06:00, ends the next day.", "hint"))
        self._show_shifts(self.calendar.shifts)
        return page

    def _show_shifts(self, shifts: Shifts) -> None:
        self.preset.setCurrentIndex(
            next((k for k, preset in enumerate(SHIFT_PRESETS.values()) if preset == shifts), -1)
        )
        for day, entry in self.days.items():
            entry.setText(", ".join("–".join(shift) for shift in shifts.get(day, ())))

    def _local(self, text: str, day_ends: bool = False) -> datetime:
        return self.calendar.local(text, day_ends=day_ends).astimezone(self.calendar.zone)

    def _period_row(self, period: Period | None, hour: int = 0, hours: int = 0) -> list[QWidget]:
        if period:
            ends = self._local(period[0]), self._local(period[1], day_ends=True)
        else:
            start = datetime.fromisoformat(from_qt(self.start.dateTime())).replace(hour=hour, minute=0) + timedelta(
                days=1
            )
            ends = start, start + timedelta(hours=hours)
        editors: list[QWidget] = [date_time_edit(to_qt(end)) for end in ends]
        for editor, text in zip(editors, period or (), strict=False):
            # Until it is edited, a time stays as it was written.
            editor.setProperty("written", text)
            editor.dateTimeChanged.connect(lambda _, editor=editor: editor.setProperty("written", None))  # type: ignore[attr-defined]
        return editors

    def _stop_row(self, stop: PlannedStop | None) -> list[QWidget]:
        resets = QCheckBox("As good as new")
        resets.setChecked(stop.resets_age if stop else True)
        resets.setToolTip("It resets the machine's age, as a repair does")
        return [
            *self._period_row((stop.start, stop.end) if stop else None, 10, 2),
            QLineEdit(stop.name if stop else "Service"),
            resets,
        ]

    def edit(self) -> Edit:
        if not self.used.isChecked():
            return lambda plan: with_calendar(plan, None)
        shifts = {}
        for day, entry in self.days.items():
            try:
                shifts[day] = parse_shifts(entry.text())
            except InputError as error:
                raise InputError(error.cause, ("shifts", day)) from None

        def periods(table: RowTable) -> list[list[str]]:
            return [[e.property("written") or from_qt(e.dateTime()) for e in editors[:2]] for editors in table.rows]

        stops = [
            {"start": start, "end": end, "name": editors[2].text(), "resets_age": editors[3].isChecked()}
            for (start, end), editors in zip(periods(self.stops), self.stops.rows, strict=True)
        ]
        moved = self.start.dateTime() != self._start_shown
        fields = {
            "start": from_qt(self.start.dateTime()) if moved else self.calendar.start,
            "time_zone": self.zone.currentText().strip(),
            "shifts": shifts,
            "closed": periods(self.closed),
            "extra": periods(self.extra),
            "stops": stops,
        }
        calendar = Calendar.parse(fields)
        return unchanged if calendar == self.plan.calendar else lambda plan: with_calendar(plan, calendar)

    def explain(self, error: InputError) -> str:
        if not error.place or error.place[0] not in _PLACES:
            return super().explain(error)
        where = _PLACES[str(error.place[0])]
        for part in error.place[1:2]:
            where += (
                f", row {part + 1}" if isinstance(part, int) else f", {QLocale().dayName(WEEKDAYS.index(part) + 1)}"
            )
        return sentence(f"{where}: {error.cause}")
