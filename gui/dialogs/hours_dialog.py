"""What the dialogs for a plan's, a machine's and a crew's hours share: weekly shifts, and their exceptions."""

import re
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import Any

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QTabWidget, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.row_table import RowTable
from gui.moment_edit import MomentEdit
from gui.widgets import column, label
from gui.wording.figures import sentence
from solver.model.calendar import (
    SHIFT_PRESETS,
    WEEKDAYS,
    Calendar,
    OwnHours,
    Period,
    PlannedStop,
    Shift,
    Shifts,
    moment_text,
    parse_moment,
)
from solver.model.data import InputError, within
from solver.plan.document import Plan

_SHIFT = re.compile(r"(\d{1,2})(?:[:.](\d\d))?\s*(?:[-–—]|to)\s*(\d{1,2})(?:[:.](\d\d))?")
_PLACES = {"start": "Plan starts", "time_zone": "Time zone", "shifts": "Shifts", "name": "Name", "size": "Setters"}
_PLACES |= {"closed": "Closed", "extra": "Overtime", "stops": "Planned stops"}


def parse_shifts(text: str) -> list[Shift]:
    """`6-14, 14:00–22:00`."""
    shifts = []
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        if not (found := _SHIFT.fullmatch(part)):
            raise InputError(f"{part!r} is not a shift like 06:00–14:00")
        shifts.append((f"{found[1]:0>2}:{found[2] or '00'}", f"{found[3]:0>2}:{found[4] or '00'}"))
    return shifts


def _wall(moment: str, day_ends: bool = False) -> datetime:
    return parse_moment(moment, day_ends=day_ends).replace(tzinfo=None)


def _moved_along(old_start: str, start: str, end: str) -> str:
    """The end of a period whose start has moved. It keeps its length, and an end that is a bare date stays one."""
    old, new, last = map(_wall, (old_start, start, end))
    if len(end) <= len("2026-03-27"):
        return (last.date() + (new.date() - old.date())).isoformat()
    return moment_text(last + (new - old))


class HoursDialog(EditDialog):
    """Its `tabs` show `hours`, whose times are in the zone of `calendar`."""

    def __init__(
        self, title: str, plan: Plan, parent: QWidget | None, calendar: Calendar, hours: Calendar | OwnHours
    ) -> None:
        super().__init__(title, plan, parent)
        self.calendar = calendar
        self.closed = RowTable(("From", "Until"), lambda: self._period_row(self._next_day()), "Add a closed period")
        self.extra = RowTable(("From", "Until"), lambda: self._period_row(self._next_day(16, 18)), "Add overtime")
        self.stops = RowTable(
            ("From", "Until", "What", "Afterwards"), lambda: self._stop_row(None), "Add a planned stop"
        )
        for table, periods in ((self.closed, hours.closed), (self.extra, hours.extra)):
            for period in periods:
                table.add(self._period_row(period))
        for stop in hours.stops:
            self.stops.add(self._stop_row(stop))
        self.tabs = QTabWidget()
        self.tabs.addTab(self._week(hours.shifts or calendar.shifts), "Shifts")
        for table, name, hint in (
            (
                self.closed,
                "Closed",
                "Holidays, and any other time without work. A date alone is its whole day.",
            ),
            (self.extra, "Overtime", "Working time outside the shifts. It counts on a closed day too."),
            (self.stops, "Planned stops", "Work pauses for a service or the like, and goes on after it."),
        ):
            page = QWidget()
            page.setLayout(column(label(hint, "hint"), table, margin=8))
            self.tabs.addTab(page, name)
        self.resize(760, 460)

    def first_day(self) -> datetime:
        """A new period begins on the day after."""
        return parse_moment(self.calendar.start)

    def add_stop(self) -> None:
        self.stops.add(self._stop_row(None))
        self.tabs.setCurrentIndex(self.tabs.count() - 1)

    def own_shifts_box(self, text: str, own: OwnHours) -> QCheckBox:
        """The box without whose tick the plan's shifts hold."""
        box = QCheckBox(text)
        box.setChecked(own.shifts is not None)
        if week := self.tabs.widget(0):
            week.setEnabled(box.isChecked())
            box.toggled.connect(week.setEnabled)
        return box

    def _week(self, shifts: Shifts) -> QWidget:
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
        self._show_shifts(shifts)
        return page

    def _show_shifts(self, shifts: Shifts) -> None:
        self.preset.setCurrentIndex(
            next((k for k, preset in enumerate(SHIFT_PRESETS.values()) if preset == shifts), -1)
        )
        for day, entry in self.days.items():
            entry.setText(", ".join("–".join(shift) for shift in shifts.get(day, ())))

    def _next_day(self, *hours: int) -> Period:
        """All of it, or from one hour to another."""
        day = self.first_day().date() + timedelta(days=1)
        start, end = [moment_text(datetime.combine(day, time(hour))) for hour in hours] or [day.isoformat()] * 2
        return start, end

    def _period_row(self, period: Period) -> list[QWidget]:
        start, end = MomentEdit(period[0], "From"), MomentEdit(period[1], "Until")
        was = period

        def follow() -> None:
            """An end that the user has just set stays, unless the start has passed it."""
            nonlocal was
            first, last = start.last_read, end.last_read
            with suppress(OverflowError):
                if last == was[1] or _wall(first) >= _wall(last, day_ends=True):
                    end.set_moment(_moved_along(was[0], first, last))
            was = first, end.last_read if last == was[1] else was[1]

        start.settled.connect(follow)
        return [start, end]

    def _stop_row(self, stop: PlannedStop | None) -> list[QWidget]:
        resets = QCheckBox("As good as new")
        resets.setChecked(stop.resets_age if stop else True)
        resets.setToolTip("It removes the machine's wear, as a repair does")
        return [
            *self._period_row((stop.start, stop.end) if stop else self._next_day(10, 12)),
            QLineEdit(stop.name if stop else "Service"),
            resets,
        ]

    def hours(self) -> dict[str, Any]:
        """As the tabs have them now."""
        shifts = {}
        for day, entry in self.days.items():
            try:
                shifts[day] = parse_shifts(entry.text())
            except InputError as error:
                raise InputError(error.cause, ("shifts", day)) from None

        def periods(table: RowTable, name: str) -> list[list[str]]:
            found = []
            for index, editors in enumerate(table.rows):
                with within(name, index):
                    found.append([editor.moment() for editor in editors[:2]])
            return found

        stops = [
            {"start": start, "end": end, "name": editors[2].text(), "resets_age": editors[3].isChecked()}
            for (start, end), editors in zip(periods(self.stops, "stops"), self.stops.rows, strict=True)
        ]
        closed, extra = periods(self.closed, "closed"), periods(self.extra, "extra")
        return {"shifts": shifts, "closed": closed, "extra": extra, "stops": stops}

    def explain(self, error: InputError) -> str:
        place, whose = error.place, ""
        if place[:1] == ("machine",):
            place, whose = place[1:], "The machine's own hours: "
        elif place[:1] == ("crews",):
            place = place[2:]
        elif place[:1] == ("machines",):
            place, whose = place[2:], f"{self.plan.problem.names[int(place[1])]}: "
        if not place or place[0] not in _PLACES:
            return sentence(whose + error.cause) if whose else super().explain(error)
        where = _PLACES[str(place[0])]
        for part in place[1:2]:
            where += (
                f", row {part + 1}" if isinstance(part, int) else f", {QLocale().dayName(WEEKDAYS.index(part) + 1)}"
            )
        return sentence(f"{whose}{where}: {error.cause}")
