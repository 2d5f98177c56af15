"""The coming weeks as a grid of days, each of which one click closes or opens."""

from datetime import date, timedelta
from functools import partial

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QToolButton

from gui.formats import day_text, tip
from gui.state.document import Document
from gui.theme import colours
from gui.widgets import column, label, row, set_role
from solver.model.calendar import WEEKDAYS
from solver.plan.edits.holidays import is_holiday, with_holiday

_WEEKS = 5
_STYLE = """
QToolButton[role] {{ border: 1px solid transparent; border-radius: 4px; background: {c.window}; }}
QToolButton[role="off"], QToolButton[role]:disabled {{ background: transparent; color: {c.muted}; }}
QToolButton[role]:disabled {{ color: {c.grid}; }}
QToolButton[role]:hover, QToolButton[role]:focus {{ border-color: {c.accent}; }}
QToolButton[role]:checked {{ background: {c.accent}; color: {c.ground}; font-weight: bold; }}
"""


class HolidaysCard(QFrame):
    edit_wanted = Signal(str, object)  # the text of an undo step, and its Edit

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.document, self._weeks_on = document, 0
        #: The buttons by the days that they show.
        self.days: dict[date, QToolButton] = {}
        self._buttons = [QToolButton() for _ in range(7 * _WEEKS)]
        self._months = [label(role="hint", wrap=False) for _ in range(_WEEKS)]
        self._first_weekday = QLocale().firstDayOfWeek().value - 1  # Monday is 0
        grid = QGridLayout()
        grid.setSpacing(2)
        for place in range(7):
            name = label(
                QLocale().dayName((self._first_weekday + place) % 7 + 1, QLocale.FormatType.ShortFormat), "hint"
            )
            grid.addWidget(name, 0, place + 1, Qt.AlignmentFlag.AlignHCenter)
        for week, month in enumerate(self._months, 1):
            month.setMinimumWidth(34)
            grid.addWidget(month, week, 0)
        for index, each in enumerate(self._buttons):
            each.setCheckable(True)
            each.setFixedSize(38, 23)
            each.clicked.connect(partial(self._toggle, index))
            grid.addWidget(each, index // 7 + 1, index % 7 + 1)
        self.earlier, self.later = self._pager("‹", "Earlier weeks", -4), self._pager("›", "Later weeks", 4)
        title, hint = label("Holidays", bold=True, wrap=False), label("Click a day to close it.", "hint", wrap=False)
        self.setLayout(column(row(title, hint, None, self.earlier, self.later), grid, None, margin=10))
        document.replaced.connect(lambda: setattr(self, "_weeks_on", 0))

    def _pager(self, sign: str, name: str, weeks: int) -> QToolButton:
        def turn() -> None:
            self._weeks_on = max(0, self._weeks_on + weeks)
            self.refresh()

        pager = QToolButton(autoRaise=True)
        pager.setText(sign)
        pager.setToolTip(name)
        pager.setAccessibleName(name)
        pager.clicked.connect(turn)
        return pager

    def refresh(self) -> None:
        plan = self.document.plan
        self.setVisible(plan.clock is not None)
        if not (clock := plan.clock):
            return
        if (style := _STYLE.format(c=colours())) != self.styleSheet():
            self.setStyleSheet(style)
        today = clock.minute(clock.instant(plan.now)).date()
        first = today + timedelta(days=7 * self._weeks_on - (today.weekday() - self._first_weekday) % 7)
        self.days = {first + timedelta(days=index): each for index, each in enumerate(self._buttons)}
        worked = {weekday for own in plan.problem.clocks if own for weekday in own.calendar.shifts}
        for day, each in self.days.items():
            closed, named = is_holiday(clock.calendar, day), day_text(day, year=True)
            each.setText(str(day.day))
            each.setChecked(closed)
            each.setEnabled(day >= today)
            each.setAccessibleName(f"Holiday on {named}")
            each.setToolTip(tip(f"{named}: closed. Click to open it." if closed else f"Close the shop on {named}"))
            set_role(each, "day" if WEEKDAYS[day.weekday()] in worked else "off")
        months = [max(first, today).month, *((first + timedelta(days=7 * k + 6)).month for k in range(1, _WEEKS))]
        for month_label, month, before in zip(self._months, months, [0, *months], strict=False):
            month_label.setText(QLocale().monthName(month, QLocale.FormatType.ShortFormat) * (month != before))
        self.earlier.setEnabled(self._weeks_on > 0)

    def _toggle(self, index: int) -> None:
        day, closed = list(self.days)[index], self._buttons[index].isChecked()
        text = f"{'Close' if closed else 'Open'} the shop on {day_text(day)}"
        self.edit_wanted.emit(text, partial(with_holiday, day=day, closed=closed))
