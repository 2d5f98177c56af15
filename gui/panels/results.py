"""The front, the convergence curves, and what the schedule in force costs."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QStackedWidget, QWidget

from gui.charts.convergence import ConvergenceChart
from gui.charts.front import FrontChart, FrontView
from gui.figure_grid import FigureGrid
from gui.state import wording
from gui.state.analysis import Analysis
from gui.state.document import Document
from gui.state.formats import Formats, money
from gui.state.optimiser import Optimiser, picked_index
from gui.state.worker import explain
from gui.widgets import button, column, label, row, say
from solver.search.settings import ALGORITHMS


class ResultsPanel(QFrame):
    def __init__(self, document: Document, optimiser: Optimiser, analysis: Analysis) -> None:
        super().__init__()
        self.setProperty("role", "sheet")
        self.document, self.optimiser, self.analysis = document, optimiser, analysis
        self.front, self.convergence = FrontChart(), ConvergenceChart()
        self.front.picked.connect(optimiser.pick)
        self.charts = QWidget()
        self.charts.setLayout(layout := row(self.front, self.convergence))
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.empty = label(role="hint")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.stack = QStackedWidget()
        self.stack.addWidget(self.empty)
        self.stack.addWidget(self.charts)
        self.stack.setMinimumHeight(150)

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
        self.figures = FigureGrid()
        top = row(self.heading, None, self.overlay, self.back)
        self.setLayout(
            page := column(self.stale, self.setback, self.stack, top, self.words, self.figures, self.outlook, margin=8)
        )
        page.setSpacing(3)
        page.setStretch(2, 1)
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
            self.setback_words.setText(
                f"This search ended worse than the schedule that you had: {money(setback.total_after)} in all, "
                f"against {money(setback.total_before)}."
            )
        self.setback.setVisible(setback is not None)
        self.back.setVisible(bool(current and plan.front and picked != plan.front.recommended))
        self.heading.setText(self._heading(picked) if plan.jobs else "")

        assessment = self.analysis.latest
        if error := self.analysis.error:
            say(self.outlook, wording.sentence(explain(error)), "error")
        if not (assessment and plan.jobs):
            say(self.words, "Working out the costs…" if plan.jobs else "")
            self.figures.show_rows({})
            self.outlook.setVisible(error is not None)
        elif assessment is self.analysis.current:  # else the last figures stay for the moment that the next take
            scores = {"This schedule": assessment.in_force, "Due-date order": assessment.by_due_date}
            scores["As typed"] = assessment.as_typed if plan.schedule else None
            formats = Formats(plan)
            self.figures.show_rows(
                {name: wording.figure_cells(s, formats, assessment) for name, s in scores.items() if s}
            )
            say(self.words, wording.comparison(assessment, picked))
            if not error and (assessment.replays or not self.outlook.isVisible()):
                say(self.outlook, wording.outlook(assessment), "hint")

    def _heading(self, picked: int | None) -> str:
        plan = self.document.plan
        if self.optimiser.running:
            return "Searching…"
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
                "Press Optimise (F5) to find the schedules that trade\noperating cost against the cost of a breakdown."
            )
        else:
            self.empty.setText("Once there are jobs, Optimise finds their best order.")

        stale = not (optimiser.running or plan.front_is_current)
        view = FrontView(found.costs, stale, picked) if found else FrontView()
        if previous and comparable and self.overlay.isChecked():
            view = view._replace(previous=previous.costs, previous_name=ALGORITHMS[previous.algorithm].title)
        if found and picked is None and not (stale or optimiser.running) and (assessment := self.analysis.current):
            score = assessment.in_force
            view = view._replace(edited=(score.figures.operating_cost, score.expected_recovery_cost))
        self.front.show_front(view)
        self.convergence.show_history(found.history if found else (), stale)
