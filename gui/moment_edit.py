"""The field for a date, with or without a time of day."""

from contextlib import suppress

from PySide6.QtCore import QDate, QPoint, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QCalendarWidget, QLineEdit, QMenu, QWidgetAction

from gui.formats import date_entry, parse_moment_near, weekday_text
from gui.theme import colours, icon
from gui.widgets import set_role
from solver.model.calendar import parse_moment
from solver.model.data import InputError

_DAYS_BY_KEY: dict[int, int] = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}
_BUTTON = 28


class MomentEdit(QLineEdit):
    """It reads whatever a date cell does, and offers a calendar. Its values are ISO text, as a plan writes them."""

    #: It has another value. What is half typed and cannot be read is none.
    changed = Signal()
    #: The user has finished typing another value, or has picked one.
    settled = Signal()

    def __init__(self, moment: str, name: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0000-00-00 00:00  Wed") + _BUTTON + 12)
        picker = self.addAction(icon("calendar-blank-outline"), QLineEdit.ActionPosition.TrailingPosition)
        picker.setToolTip("Pick the day")
        picker.triggered.connect(self._offer_calendar)
        self._settled = self.last_read = moment
        self.setText(date_entry(moment))
        self.textEdited.connect(self._tell)
        self.editingFinished.connect(self._tidy)

    def moment(self) -> str:
        """Until it is edited, it stays as it was written. Raises InputError."""
        if self.text() == date_entry(self._settled):
            return self._settled
        return parse_moment_near(self.text(), parse_moment(self._settled))

    def set_moment(self, moment: str) -> None:
        before, self._settled = self._settled, moment
        self.setText(date_entry(moment))
        set_role(self, "")
        self._tell()
        if moment != before:
            self.settled.emit()

    def _tell(self) -> None:
        with suppress(InputError):
            if (moment := self.moment()) != self.last_read:
                self.last_read = moment
                self.changed.emit()

    def _tidy(self) -> None:
        try:
            self.set_moment(self.moment())
        except InputError:
            set_role(self, "error")

    def _set_day(self, day: QDate) -> None:
        """The time of day stays. An offset belonged to the old day."""
        time = parse_moment(self.last_read).strftime("T%H:%M") if len(self.last_read) > len("2026-03-27") else ""
        self.set_moment(day.toString(Qt.DateFormat.ISODate) + time)

    def _day(self) -> QDate:
        moment = parse_moment(self.last_read)
        return QDate(moment.year, moment.month, moment.day)

    def _offer_calendar(self) -> None:
        menu, calendar = QMenu(self), QCalendarWidget(selectedDate=self._day())
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(holder := QWidgetAction(menu))
        holder.setDefaultWidget(calendar)
        for picked in (calendar.clicked, calendar.activated):
            picked.connect(self._set_day)
            picked.connect(menu.close)
        menu.popup(self.mapToGlobal(QPoint(0, self.height())))
        calendar.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (days := _DAYS_BY_KEY.get(event.key())) and 1 < self._day().addDays(days).year() < 9999:
            self._set_day(self._day().addDays(days))
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        """With the weekday, where there is room for it."""
        super().paintEvent(event)
        with suppress(InputError):
            weekday, room = weekday_text(parse_moment(self.moment())), self.rect().adjusted(0, 0, -_BUTTON, 0)
            if self.fontMetrics().horizontalAdvance(f"{self.text()}  {weekday}") < room.width():
                with QPainter(self) as painter:
                    painter.setPen(QColor(colours().muted))
                    painter.drawText(room, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, weekday)
