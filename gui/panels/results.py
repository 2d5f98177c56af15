"""The front, the convergence curves, and what the schedule in force costs."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QScrollArea, QSizePolicy, QStackedWidget, QWidget

from gui.deferred import Deferred
from gui.figure_grid import FigureGrid
from gui.panels.offers import Offers
from gui.state.optimiser import picked_index
from gui.state.worker import explain
from gui.state.workspace import Workspace
from gui.widgets import button, column, label, row, say
from gui.wording import figures as wording
from gui.wording import services as service_wording
from solver.plan.front import Front

if TYPE_CHECKING:
    from gui.panels.search_charts import SearchCharts

#: Where the tab is low, the charts leave only so much to the figures and the first words, and the rest scrolls.
_LOWEST_CHART, _ROOMY_CHART, _LOWEST_HINT, _ROOM_FOR_WORDS = 138, 260, 36, 100
_MONEY = ("Operating cost", "Expected recovery", "Total")


class _Stage(QStackedWidget):
    """The charts take the room that the words leave, and ask for no more than their least."""

    def sizeHint(self) -> QSize:
        return QSize(0, self.minimumHeight())

    minimumSizeHint = sizeHint


class ResultsPanel(QScrollArea):
    """The front and the search's curves stand side by side, under the figures and over the words.

    It scrolls only when there is more to say than fits.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document, self.optimiser, self.analysis = workspace.document, workspace.optimiser, workspace.analysis
        self._shown: object = None
        self.workspace = workspace
        self.empty, self.charts = label(role="hint"), Deferred(self._new_charts)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.stage = _Stage()
        self.empty.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.stage.addWidget(self.empty)
        self.stage.addWidget(self.charts)

        self.change, self.words, self.bought, self.outlook = label(bold=True), label(), label(), label(role="hint")
        self.story = QWidget()
        self.story.setLayout(column(self.words, self.bought, self.outlook))
        self.story.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

        self.heading = label(bold=True, wrap=False)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.overlay = QCheckBox("Run before")
        self.overlay.setChecked(True)
        self.overlay.setToolTip("Draw the schedules of the search before behind these")
        self.back = button("Take the recommended", self._take_recommended)
        top = row(self.heading, self.back, self.overlay)
        top.addStrut(self.back.sizeHint().height())
        top.setStretch(0, 1)
        self.figures, self.offers = FigureGrid(), Offers(self.document)
        self.figures.setContentsMargins(0, 0, 0, 2)
        sheet = QFrame()
        sheet.setProperty("role", "sheet")
        sheet.setLayout(page := column(top, self.figures, self.change, self.stage, self.story, self.offers))
        page.setContentsMargins(10, 4, 8, 4)
        page.setSpacing(3)
        page.setStretchFactor(self.stage, 1)
        self.setWidget(sheet)
        signals = (self.document.changed, self.optimiser.changed, self.analysis.changed)
        for signal in (*signals, self.overlay.toggled):
            signal.connect(self.refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_the_stage()

    def _take_recommended(self) -> None:
        if front := self.document.plan.front:
            self.optimiser.pick(front.recommended)

    def refresh(self) -> None:
        plan, picked = self.document.plan, self._picked()
        current = plan.front_is_current and not self.optimiser.running
        self._show_charts(picked)
        self.back.setVisible(bool(current and plan.front and picked != plan.front.recommended))
        self.heading.setText(self._heading(picked) if plan.jobs else "")
        self._show_figures(picked)

    def _picked(self) -> int | None:
        return None if self.optimiser.running else picked_index(self.document.plan)

    @property
    def _has_a_choice(self) -> bool:
        """Without failures nothing is traded, and a chart of the one schedule says nothing."""
        plan = self.document.plan
        return bool(plan.front and (plan.problem.can_fail or len(plan.front.points) > 1))

    def _share_the_stage(self) -> None:
        running = self.optimiser.running
        charted = running or self._has_a_choice
        roomy = min(max(self.height() - _ROOM_FOR_WORDS, _LOWEST_CHART), _ROOMY_CHART)
        self.stage.setMinimumHeight(roomy if charted else _LOWEST_HINT)
        self.story.setVisible(bool(self.document.plan.jobs) and not running)
        for part in (self.figures, self.offers):
            part.setVisible(not running)

    def _show_figures(self, picked: int | None) -> None:
        plan, assessment = self.document.plan, self.analysis.latest
        if not (assessment and plan.jobs):
            say(self.words, "Working out the costs…" if plan.jobs else "")
            self.figures.show_rows({})
            self.offers.show_for(None)
            for line in (self.change, self.bought, self.outlook):
                line.hide()
            self._shown = None
        elif assessment is self.analysis.current and self._shown != (assessment, picked):
            # Otherwise the last figures stay for the moment that the next take.
            self._shown = assessment, picked
            every = {"This schedule": assessment.in_force, "Due-date order": assessment.by_due_date}
            scores = {name: score for name, score in every.items() if score}
            beside = list(scores.values()) if len(scores) > 1 else []
            rows = {name: wording.figure_cells(s, plan.problem, plan.currency, beside) for name, s in scores.items()}
            self._show_rows(rows)
            say(self.words, wording.comparison(assessment, picked))
            say(self.bought, service_wording.what_they_buy(assessment))
            say(self.outlook, wording.outlook(assessment), "error" if assessment.refusal else "hint")
            self.offers.show_for(assessment)
        if self.analysis.current:
            say(self.change, self.analysis.cost_of_change if picked is None and not self.optimiser.running else "")
        if error := self.analysis.error:
            say(self.outlook, wording.sentence(explain(error)), "error")

    def _show_rows(self, rows: dict[str, dict[str, str]]) -> None:
        """Money is left out while it rests on guesses, and gives way first where orders have dates."""
        own = rows["This schedule"]
        if wording.costs_are_guessed(self.document.plan):
            rows = {name: {k: text for k, text in cells.items() if k not in _MONEY} for name, cells in rows.items()}
        parts = _MONEY[:2] if "Total" in own else ()
        self.figures.show_rows(rows, (*parts, "Finish", "Setups") if "Orders late" in own else ("Finish", "Setups"))

    def _heading(self, picked: int | None) -> str:
        plan = self.document.plan
        if self.optimiser.running and self.optimiser.fitting:
            return "Fitting in the new orders…"
        if self.optimiser.running:
            return f"Searching {self.optimiser.machine:.40} only…" if self.optimiser.machine else "Searching…"
        if plan.front and picked is not None:
            count = len(plan.front.points)
            if picked == plan.front.recommended:
                return "Recommended schedule" + (f" ({picked + 1} of {count})" if count > 1 else "")
            return f"Schedule {picked + 1} of {count}" if picked else "Cheapest schedule to run"
        return "Schedule in force" if plan.schedule else "Not optimised yet"

    def _new_charts(self) -> "SearchCharts":
        from gui.panels.search_charts import SearchCharts  # pyqtgraph takes a while to load

        charts = SearchCharts(self.workspace)
        self._show_search(charts, self._picked())
        return charts

    def _show_search(self, charts: "SearchCharts", picked: int | None) -> None:
        charts.show_search(picked, self._run_before if self.overlay.isChecked() else None)

    @property
    def _run_before(self) -> Front | None:
        """Its front, if that was found for the same plan."""
        plan, optimiser = self.document.plan, self.optimiser
        previous, is_on_show = optimiser.previous, optimiser.previous is plan.front and not optimiser.running
        return previous if previous and not is_on_show and previous.solved == plan.fingerprint else None

    def _show_charts(self, picked: int | None) -> None:
        optimiser, before = self.optimiser, self._run_before
        charted = bool(optimiser.live or before) if optimiser.running else self._has_a_choice
        if self.charts.built:
            self._show_search(self.charts.built, picked)
        self.overlay.setVisible(bool(before) and charted)
        self.stage.setCurrentWidget(self.charts if charted else self.empty)
        self.empty.setText("Starting the search…" if optimiser.running else wording.next_step(self.document.plan))
        self._share_the_stage()
