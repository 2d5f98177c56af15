"""The page that compares real times with estimated ones, and takes what they teach into the plan."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QLocale, Signal
from PySide6.QtGui import QResizeEvent

from gui.charts.ratios import RatioDelegate, RatioHeader, Ratios
from gui.formats import Formats, counted, percent, tip
from gui.panels.cards import TextTable, WorkedOutPage, card
from gui.state.workspace import Workspace
from gui.widgets import button, column, label, row, say
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.history.learning import Lesson, MachineLesson, Ticket, lesson_from, present_pace, with_lesson
from solver.reliability.overruns import Pace

_HEADS = (
    "Machine",
    "Operations",
    "",
    "Jobs really take",
    "Scatter",
    "Breakdowns",
    "Fails every",
    "A repair takes",
)
_PLOT, _ROW_HEIGHTS, _MOST_SLIPS_NAMED = 2, (30, 64), 12
#: Eight jobs in ten lie within so many deviations of the middle.
_EIGHT_IN_TEN = 1.2816
_KEY = (
    "A dot is an operation's real time over its estimate. The thick line is the average, and the band should hold "
    "8 in 10. A cross is left out as a likely slip, such as a forgotten clock-out."
)
_EMPTY = (
    "Matchup learns how much longer than estimated your jobs take, and how much that varies, so that its dates hold. "
    "Read a table of time tickets with estimated and actual hours, or say under Start from now how long a job took. "
    "Times that were only assumed teach nothing."
)


class TicketSource(NamedTuple):
    name: str
    #: It reads them for the plan as it then is, whose machines may have changed.
    read: Callable[[Plan], list[Ticket]]


class _Outcome(NamedTuple):
    plan: Plan
    lesson: Lesson
    learnt: Plan | None  # None if the plan has it all already


class LearningPanel(WorkedOutPage):
    tickets_wanted, told = Signal(), Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._source: TicketSource | None = None
        self._outcome: _Outcome | None = None
        self.headline, self.summary = label(role="headline", wrap=False), label(role="hint")
        self.read_button = button("Read time tickets…", self.tickets_wanted.emit)
        self.history_button = button("Back to the history", lambda: self.use(None))
        self.apply_button = button("Use in the plan", self._apply)
        self.apply_button.setDefault(True)
        self.table, self._plot = TextTable("What each machine teaches", _HEADS, range(1, 8), _PLOT), RatioDelegate(self)
        self.table.setHorizontalHeader(RatioHeader(_PLOT))
        self.table.setItemDelegateForColumn(_PLOT, self._plot)
        self.table.setSelectionMode(TextTable.SelectionMode.NoSelection)
        self.body = card(self.table, label(_KEY, "hint"))
        for widget in (self.body, self.history_button):
            widget.hide()
        top = row(self.headline, None, self.history_button, self.read_button, self.apply_button)
        self.setLayout(layout := column(top, self.summary, self.error, margin=10))
        layout.addWidget(self.body, 1000)
        layout.addStretch(1)
        self.document.replaced.connect(lambda: self.use(None))

    def use(self, source: TicketSource | None) -> None:
        """None stands for the plan's history."""
        self._source = source
        self.history_button.setVisible(source is not None)
        self.refresh()

    def work(self, plan: Plan) -> Callable[[], _Outcome]:
        self.apply_button.setEnabled(False)
        return partial(_worked_out, plan, self._source)

    def present(self, outcome: _Outcome) -> None:
        self._outcome, (plan, lesson, learnt) = outcome, outcome
        self.headline.setText(_headline(lesson))
        say(self.summary, _EMPTY if lesson.is_empty else " ".join(_summary(outcome, self._source)))
        self.apply_button.setEnabled(learnt is not None)
        self.body.setVisible(not lesson.is_empty)
        self._plot.rows = [_ratios(each) for each in lesson.machines]
        self.table.show_rows([_cells(plan, index, each) for index, each in enumerate(lesson.machines)])
        for line, each in enumerate(lesson.machines):
            if item := self.table.item(line, _PLOT):
                item.setToolTip(tip(_slips(plan, each), "Left out" * bool(each.slips)))
        self._fit_rows()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_rows()

    def _fit_rows(self) -> None:
        share = (self.height() - 13 * self.fontMetrics().height()) // max(1, self.table.rowCount())
        self.table.verticalHeader().setDefaultSectionSize(min(max(share, _ROW_HEIGHTS[0]), _ROW_HEIGHTS[1]))

    def _apply(self) -> None:
        if self._outcome and self._outcome.learnt and self._outcome.plan is self.document.kept:
            self.document.apply(self._outcome.learnt, "Learn from finished work")
            self.told.emit("The plan's times and chances now rest on these figures. Optimise, to plan with them.")


def _worked_out(plan: Plan, source: TicketSource | None) -> _Outcome:
    lesson = lesson_from(plan, source.read(plan) if source else None)
    learnt = with_lesson(plan, lesson)
    return _Outcome(plan, lesson, None if learnt == plan else learnt)


def _headline(lesson: Lesson) -> str:
    if not lesson.shop:
        return "Nothing to learn from yet" if lesson.is_empty else "What finished work teaches"
    if abs(more := lesson.shop.overrun - 1) < 0.015:
        return "Jobs take as long as estimated, on average"
    return f"Jobs take {abs(more):.0%} {'longer' if more > 0 else 'less time'} than estimated"


def _band(pace: Pace) -> tuple[float, float]:
    return math.exp(pace.centre - _EIGHT_IN_TEN * pace.scatter), math.exp(pace.centre + _EIGHT_IN_TEN * pace.scatter)


def _summary(outcome: _Outcome, source: TicketSource | None) -> Iterator[str]:
    lesson, where = outcome.lesson, source.name if source else "the plan's history"
    yield f"From {counted(lesson.jobs, 'finished operation')} in {where}."
    if lesson.shop:
        low, high = _band(lesson.shop)
        yield f"8 in 10 take from {percent(low)} to {percent(high)} of their estimate."
        yield "A machine with few leans on the whole shop."
    yield "Arrows show what would change." if outcome.learnt else "The plan uses these figures."


def _ratios(lesson: MachineLesson) -> Ratios:
    counted, slips = ([each.actual / each.estimated for each in own] for own in (lesson.counted, lesson.slips))
    return Ratios(counted, slips, lesson.pace.overrun, _band(lesson.pace))


def _cells(plan: Plan, index: int, lesson: MachineLesson) -> list[str]:
    machine, formats, paces = plan.machines[index], Formats(plan), (present_pace(plan, index), lesson.pace)

    def change(old: str, new: str) -> str:
        return new if old == new else f"{old}  →  {new}"

    cells = [machine.name or "The machine", f"{len(lesson.counted):,}", ""]
    cells += [change(*(f"{each.overrun:.0%}" for each in paces))]
    cells += [change(*(QLocale().toString(each.scatter, "f", 2) for each in paces))]
    if not (failures := lesson.failures):
        return [*cells, "", "", ""]
    lives = (formats.hours(law.mean_life()) if law else "not known" for law in (machine.law, failures.law))
    return [
        *cells,
        f"{failures.stops:,}",
        change(*lives),
        change(*map(formats.hours, (machine.repair_base, failures.repair))),
    ]


def _slips(plan: Plan, lesson: MachineLesson) -> str:
    def length(seconds: float) -> str:
        return Formats(plan).duration(convert(seconds, "seconds", plan.time_unit))

    named = lesson.slips[-_MOST_SLIPS_NAMED:]
    return "\n".join(f"{each.job}: {length(each.actual)} for an estimate of {length(each.estimated)}" for each in named)
