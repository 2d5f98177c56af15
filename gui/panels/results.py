"""The front, the convergence curves, and what the schedule in force costs."""

import math

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QScrollArea, QStackedWidget, QWidget

from gui.charts.convergence import ConvergenceChart
from gui.charts.front import FrontChart, FrontView
from gui.figure_grid import FigureGrid
from gui.panels.offers import Offers
from gui.state import service_wording, wording
from gui.state.analysis import Analysis
from gui.state.document import Document
from gui.state.formats import cost
from gui.state.optimiser import Optimiser, picked_index
from gui.state.worker import explain
from gui.widgets import button, column, label, row, say
from solver.search.settings import ALGORITHMS

_LOWEST_CHART = 130


class _Stage(QStackedWidget):
    """The charts take the room that the words leave, and ask for no more."""

    def sizeHint(self) -> QSize:
        return QSize(0, _LOWEST_CHART)


class ResultsPanel(QScrollArea):
    """It scrolls only when there is more to say than fits under the charts."""

    def __init__(self, document: Document, optimiser: Optimiser, analysis: Analysis) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document, self.optimiser, self.analysis = document, optimiser, analysis
        self._shown: object = None
        self.front, self.convergence = FrontChart(), ConvergenceChart()
        self.front.picked.connect(optimiser.pick)
        self.charts = QWidget()
        self.charts.setLayout(layout := row(self.front, self.convergence))
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.empty = label(role="hint", wrap=False)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.stack = _Stage()
        self.stack.addWidget(self.empty)
        self.stack.addWidget(self.charts)
        self.stack.setMinimumHeight(_LOWEST_CHART)

        self.stale = label("Out of date: the plan has changed since this search. Press Optimise (F5).", "note")
        self.setback, self.setback_words = QWidget(), label(role="note")
        self.restore = button("Take the old one back", optimiser.take_old_schedule)
        self.setback.setLayout(warning := row(self.setback_words, self.restore))
        warning.setStretch(0, 1)
        self.setback.hide()
        self.heading, self.words, self.outlook = label(bold=True, wrap=False), label(), label(role="hint")
        self.overlay = QCheckBox("Show the run before")
        self.overlay.setChecked(True)
        self.overlay.toggled.connect(self.refresh)
        self.back = button("Take the recommended", self._take_recommended)
        keeps_its_place = self.back.sizePolicy()
        keeps_its_place.setRetainSizeWhenHidden(True)
        self.back.setSizePolicy(keeps_its_place)
        self.figures, self.bought, self.offers = FigureGrid(), label(), Offers(document)
        self.bought.hide()
        top = row(self.heading, None, self.overlay, self.back)
        below = (top, self.figures, self.words, self.bought, self.outlook, self.offers)
        sheet = QFrame()
        sheet.setProperty("role", "sheet")
        sheet.setLayout(page := column(self.stale, self.setback, self.stack, *below, margin=8))
        page.setSpacing(3)
        page.setStretch(2, 1)
        self.setWidget(sheet)
        for signal in (document.changed, optimiser.changed, analysis.changed):
            signal.connect(self.refresh)

    def _take_recommended(self) -> None:
        if front := self.document.plan.front:
            self.optimiser.pick(front.recommended)

    def refresh(self) -> None:
        plan, running = self.document.plan, self.optimiser.running
        picked = None if running else picked_index(plan)
        current = plan.front_is_current and not running
        self._show_charts(picked)
        self.stale.setVisible(plan.front is not None and not current and not running)
        if setback := self.optimiser.setback:
            after, before = (cost(total, plan.currency) for total in (setback.total_after, setback.total_before))
            self.setback_words.setText(
                f"This search ended worse than the schedule that you had: {after} in all, against {before}."
            )
        self.setback.setVisible(setback is not None)
        self.back.setVisible(bool(current and plan.front and picked != plan.front.recommended))
        self.heading.setText(self._heading(picked) if plan.jobs else "")
        self._show_figures(picked)

    def _show_figures(self, picked: int | None) -> None:
        plan, assessment = self.document.plan, self.analysis.latest
        if not (assessment and plan.jobs):
            say(self.words, "Working out the costs…" if plan.jobs else "")
            self.figures.show_rows({})
            self.offers.show_for(None)
            for line in (self.bought, self.outlook):
                line.hide()
            self._shown = None
        elif assessment is self.analysis.current and self._shown != (assessment, picked):
            # Otherwise the last figures stay for the moment that the next take.
            self._shown = assessment, picked
            every = {"This schedule": assessment.in_force, "Due-date order": assessment.by_due_date}
            every["As typed"] = assessment.as_typed if plan.schedule else None
            scores = {name: score for name, score in every.items() if score}
            beside = list(scores.values()) if len(scores) > 1 else []
            self.figures.show_rows(
                {name: wording.figure_cells(s, plan.timetables, plan.currency, beside) for name, s in scores.items()}
            )
            say(self.words, wording.comparison(assessment, picked))
            say(self.bought, service_wording.what_they_buy(assessment))
            say(self.outlook, wording.outlook(assessment), "error" if assessment.refusal else "hint")
            self.offers.show_for(assessment)
        if error := self.analysis.error:
            say(self.outlook, wording.sentence(explain(error)), "error")

    def _heading(self, picked: int | None) -> str:
        plan = self.document.plan
        if self.optimiser.running:
            return f"Searching {self.optimiser.machine:.40} only…" if self.optimiser.machine else "Searching…"
        if plan.front and picked is not None:
            count = len(plan.front.points)
            if picked == plan.front.recommended:
                return "Recommended schedule" + (f" ({picked + 1} of {count})" if count > 1 else "")
            return f"Schedule {picked + 1} of {count}" if picked else "Cheapest schedule to run"
        return "Schedule in force" if plan.schedule else "Jobs in the order as typed"

    def _show_charts(self, picked: int | None) -> None:
        plan, optimiser = self.document.plan, self.optimiser
        found = optimiser.live if optimiser.running else plan.front
        previous = optimiser.previous
        comparable = bool(previous and previous is not found and previous.solved == plan.fingerprint)
        self.overlay.setVisible(comparable)
        self.stack.setCurrentWidget(self.charts if found or (optimiser.running and comparable) else self.empty)
        if optimiser.running:
            self.empty.setText("Starting the search…")
        elif plan.jobs:
            self.empty.setText(
                "Press Optimise (F5) to find the schedules that trade\noperating cost against the cost of breakdowns."
            )
        else:
            self.empty.setText("Once there are jobs, Optimise finds their best order.")

        stale = not (optimiser.running or plan.front_is_current)
        view = FrontView(found.costs, stale, picked) if found else FrontView()
        if previous and comparable and self.overlay.isChecked():
            view = view._replace(previous=previous.costs, previous_name=ALGORITHMS[previous.algorithm].title)
        if found and picked is None and not (stale or optimiser.running) and (assessment := self.analysis.current):
            score = assessment.in_force
            view = (
                view
                if math.isnan(score.total)
                else view._replace(edited=(score.figures.operating_cost, score.expected_recovery_cost))
            )
        self.front.show_front(view._replace(currency=plan.currency))
        self.convergence.show_history(found.history if found else (), stale, plan.currency)
