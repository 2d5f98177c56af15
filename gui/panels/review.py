"""The page that looks back: which orders were late and why, whether the promises held, and where the hours went."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QToolButton, QWidget

from gui.charts.review import Drawing, TrendChart, paint_bars
from gui.moment_edit import MomentEdit
from gui.panels.cards import TextTable, WorkedOutPage, card
from gui.state.workspace import Workspace
from gui.theme import sized_font
from gui.views.review import cause_bars, week_columns
from gui.widgets import Chooser, button, column, label, row, say, set_role
from gui.wording import reviews as wording
from solver.model.clock import WEEK_SECONDS
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.history.review import Review, extent_of, periods_of, review_of, week_around

_ALL, _DATES = 0, -1
#: In weeks.
_PERIODS = {"One week": 1, "Four weeks": 4, "Thirteen weeks": 13, "The whole history": _ALL, "Other dates": _DATES}
_EMPTY = (
    "Start from now, or the next import, puts finished work into the plan's history. This page then shows which orders "
    "were late and why, whether the promised dates held, and how many hours went to setups and breakdowns."
)


class _Tile(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title, self.value, self.note = label(role="hint"), label(wrap=False), label(role="hint")
        self.value.setFont(sized_font(24, bold=True))
        self.setLayout(parts := column(self.title, self.value, self.note, None, margin=10))
        parts.setSpacing(0)

    def show_figure(self, figure: wording.Figure) -> None:
        self.title.setText(figure.title)
        self.note.setText(figure.note)
        say(self.value, figure.value, "error" if figure.is_bad else "")


class ReviewPanel(WorkedOutPage):
    print_wanted, export_wanted = Signal(), Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.review: Review | None = None
        #: A stamp in the period's last week, or None for the last week in which an order was finished.
        self._last_week: float | None = None
        self.headline, self.caveats = label(role="headline", wrap=False), label(role="hint")
        self._build_choices()
        self._build_figures()
        self.setLayout(layout := column(row(self.headline, None, self.choices), self.caveats, self.error, margin=10))
        layout.addWidget(self.body, 1000)
        layout.addStretch(1)
        self.document.replaced.connect(lambda: self._show_week(None))

    def _build_choices(self) -> None:
        self.period = Chooser()
        self.period.setAccessibleName("Period")
        for title, weeks in _PERIODS.items():
            self.period.addItem(title, weeks)
        self.period.activated.connect(self._period_chosen)
        self.earlier = self._arrow(Qt.ArrowType.LeftArrow, "Earlier", -1)
        self.later = self._arrow(Qt.ArrowType.RightArrow, "Later", 1)
        self.dates = [MomentEdit("2000-01-01", name) for name in ("First day", "Last day")]
        for edit in self.dates:
            edit.settled.connect(self.refresh)
        self.span = label(wrap=False)
        self.print_button = button("Print…", self.print_wanted.emit)
        self.export_button = button("Export…", self.export_wanted.emit)
        self.choices = QWidget()
        moving = row(self.span, *self.dates, self.earlier, self.later)
        self.choices.setLayout(row(moving, self.period, self.print_button, self.export_button))
        self.choices.hide()

    def _arrow(self, arrow: Qt.ArrowType, name: str, direction: int) -> QToolButton:
        widget = QToolButton(arrowType=arrow)
        widget.setAccessibleName(name)
        widget.setToolTip(name)
        widget.clicked.connect(lambda: self._step(direction))
        return widget

    def _build_figures(self) -> None:
        self.tiles = [_Tile() for _ in range(4)]
        self.trend, self.causes = TrendChart(), Drawing("Why orders were late")
        self.trend.picked.connect(self._week_picked)
        self.late = TextTable("Late orders", wording.LATE_HEADS, (), stretches=4)
        self.machines = TextTable("Machines", wording.MACHINE_HEADS, range(1, 5), stretches=0)
        self.none_late = label("No order was late.", "hint")
        self.none_late.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.body = QWidget()
        self.body.hide()
        grid = QGridLayout(self.body)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, tile in enumerate(self.tiles):
            grid.addWidget(tile, 0, 2 * place, 1, 2)
        for line, place, width, part, *more in (
            (1, 0, 5, self.trend),
            (1, 5, 3, self.causes),
            (2, 0, 5, self.late, self.none_late),
            (2, 5, 3, self.machines),
        ):
            parts = column(label(part.accessibleName(), bold=True))
            for each in (part, *more):
                parts.addWidget(each, 1)
            grid.addWidget(card(parts), line, place, 1, width)
        for place in range(8):
            grid.setColumnStretch(place, 1)
        grid.setRowStretch(1, 4)
        grid.setRowStretch(2, 5)

    def _period_chosen(self) -> None:
        if self.period.currentData() == _DATES and self.review and (clock := self.review.plan.clock):
            for edit, stamp in zip(self.dates, (self.review.start, self.review.end - 1), strict=True):
                edit.set_moment(clock.local(stamp).date().isoformat())
        self.refresh()

    def _step(self, direction: int) -> None:
        if self.review:
            self._show_week(self.review.end + (direction * self.period.currentData() - 0.5) * WEEK_SECONDS)

    def _week_picked(self, index: int) -> None:
        if self.review:
            self.period.show_data(1)
            self._show_week(self.review.weeks[index].start)

    def _show_week(self, stamp: float | None) -> None:
        self._last_week = stamp
        self.refresh()

    def work(self, plan: Plan) -> Callable[[], Review]:
        self.period.view().setRowHidden(self.period.findData(_DATES), not plan.calendar)  # type: ignore[attr-defined]
        if self.period.currentData() == _DATES and not plan.calendar:
            self.period.show_data(_ALL)
        weeks = self.period.currentData()
        if weeks == _DATES and plan.calendar:
            with suppress(InputError):  # the field shows what is wrong with it
                first, last = sorted(edit.moment() for edit in self.dates)
                start, end = plan.calendar.local(first), plan.calendar.local(last, day_ends=True)
                return partial(review_of, plan, start.timestamp(), end.timestamp())
        return partial(review_of, plan) if weeks < 1 else partial(_review_of_weeks, plan, self._last_week, weeks)

    def present(self, review: Review) -> None:
        has_history, weeks = bool(periods_of(review.plan)), self.period.currentData()
        self.review = review if has_history else None
        self.choices.setVisible(has_history)
        self.body.setVisible(has_history)
        self.headline.setText(wording.headline(review.tally) if has_history else "Nothing has been finished yet")
        set_role(self.headline, "headline good" if review.tally.due and not review.tally.late else "headline")
        say(self.caveats, wording.caveats(review) if has_history else _EMPTY)
        say(self.span, "" if weeks == _DATES else wording.span(review, review.start, review.end))
        for edit in self.dates:
            edit.setVisible(weeks == _DATES)
        first, last = extent_of(review.plan)
        self.earlier.setEnabled(weeks > 0 and review.start > first)
        self.later.setEnabled(weeks > 0 and review.end < last)
        for tile, figure in zip(self.tiles, wording.figures(review), strict=True):
            tile.show_figure(figure)
        self.trend.show_weeks(week_columns(review))
        bars = cause_bars(review)
        self.causes.show_drawing(partial(paint_bars, bars), ", ".join(f"{bar.label}: {bar.text}" for bar in bars))
        self.late.show_rows(wording.late_rows(review))
        self.late.setVisible(bool(review.tally.late))
        self.none_late.setVisible(not review.tally.late)
        self.machines.show_rows(wording.machine_rows(review))


def _review_of_weeks(plan: Plan, stamp: float | None, weeks: int) -> Review:
    if stamp is None:
        ends = (each.end for period in periods_of(plan) for each in period.orders)
        stamp = max(ends, default=extent_of(plan)[1]) - 1
    start, end = week_around(plan, stamp)
    return review_of(plan, week_around(plan, start + (1.5 - weeks) * WEEK_SECONDS)[0], end)
