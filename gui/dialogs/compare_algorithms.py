"""Running several algorithms on the open plan, and laying what they find over each other."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, QMargins, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QProgressBar,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gui.charts.overlay import Mark, OverlayChart, Series
from gui.formats import cost, in_currency, machine_label, plain
from gui.state.worker import Worker, explain
from gui.theme import colours
from solver.plan.document import Plan
from solver.search.settings import ALGORITHMS, Algorithm

if TYPE_CHECKING:
    from solver.paper.study.comparison import Comparison

#: In running order. Automatic is last, since it alone has no fixed budget.
_SYMBOLS: dict[Algorithm, str] = {"adk-sa-nsga2": "o", "sa-nsga2": "s", "nsga2": "t1", "moead": "d", "auto": "+"}
_COST, _RISK = "Operating cost", "Expected recovery cost"
_COLUMNS = {
    "Algorithm": "",
    "IGD": "The mean distance from the best schedules of all these fronts to this front. Less is better.",
    "Hypervolume": "How much of the box around all these fronts this one beats. More is better.",
    "Least total": "The least operating cost plus expected recovery cost of any one schedule.",
    "Schedules tried": "Automatic counts every small move, so its number is of another kind.",
    "Run time": "Processor time, summed over the cores that the search used.",
}
_LEMMA = (
    "The schedule with the least operating cost in the paper's model, which takes no account of breakdowns. "
    "With due dates, weights, changeovers or pins it is only a point of reference."
)
_STEPS = 1000


class CompareAlgorithmsDialog(QDialog):
    """It never changes the plan."""

    def __init__(self, plan: Plan, parent: QWidget | None = None, machine: int = 0) -> None:
        super().__init__(parent)
        name = machine_label(plan.problem, machine)
        self.setWindowTitle("Compare algorithms" + f" on {name}" * bool(name))
        self.plan, self.machine = plan, machine
        self.comparison: Comparison | None = None
        self.worker = Worker(self)
        self.worker.progressed.connect(self._progress)
        self.worker.finished.connect(self._finish)
        self.worker.failed.connect(self._fail)

        self.choices = {algorithm: self._choice(algorithm) for algorithm in _SYMBOLS}
        self.start_button, self.stop_button = QPushButton("&Compare"), QPushButton("&Stop")
        self.start_button.clicked.connect(self.start)
        self.stop_button.clicked.connect(self.worker.stop)
        across, up, total = (plain(in_currency(title, plan.currency)) for title in (_COST, _RISK, "Cost"))
        self.first_chart, self.front_chart = OverlayChart(across, up), OverlayChart(across, up)
        self.curve_chart = OverlayChart("Schedules tried", total)
        self.curve_choice = QComboBox()
        self.curve_choice.setAccessibleName("The cost that the convergence chart shows")
        for column, text in ((3, "Least total"), (1, "Least operating cost"), (2, "Least expected recovery cost")):
            self.curve_choice.addItem(text, column)
        self.curve_choice.currentIndexChanged.connect(self._change_curve)
        self.table = _figures_table()
        self.status = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.progress = QProgressBar(maximum=_STEPS, textVisible=False)
        self._lay_out()
        self.start_button.setDefault(True)

        scope = f" Each solves only {name}; the costs include the other machines as they are." * bool(name)
        start = (
            "Choose algorithms and press Compare. The published ones get equal budgets, and your plan stays as it is."
        )
        if not plan.machines[machine].law:
            start = f"{name or 'This plan'} expects no breakdown, so each front will be a single schedule."
        self.status.setText(start + scope)
        self._enable()
        self.resize(self.screen().availableSize().shrunkBy(QMargins(20, 30, 20, 30)).boundedTo(QSize(1240, 680)))

    def start(self) -> None:
        plan, machine = self.plan, self.machine
        algorithms = [algorithm for algorithm, box in self.choices.items() if box.isChecked()]

        def work(should_stop: Callable[[], bool]) -> "Iterator[Comparison]":
            from solver.paper.study.comparison import comparing  # slow, so not in the window's thread

            return comparing(plan, algorithms, should_stop, machine)

        self._show(None)
        self.status.setText("Starting… The first time on a computer, this takes some seconds.")
        self.progress.setValue(0)
        self.worker.start(work)
        self._enable()
        self.stop_button.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Esc stops a search, as in the main window. Only when there is none does it close."""
        if event.key() == Qt.Key.Key_Escape and self.worker.busy:
            self.worker.stop()
        else:
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        super().done(result)
        self.worker.close()

    def _choice(self, algorithm: Algorithm) -> QCheckBox:
        box = QCheckBox(ALGORITHMS[algorithm].title)
        box.setChecked(True)
        box.setIcon(_mark(algorithm).icon())
        box.setToolTip(plain(ALGORITHMS[algorithm].summary))
        box.toggled.connect(self._enable)
        return box

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        for box in self.choices.values():
            top.addWidget(box)
            top.addSpacing(10)
        top.addStretch()
        top.addWidget(self.start_button)
        top.addWidget(self.stop_button)

        left, right, middle = QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        left.addLayout(_heading("First populations", QLabel("SA-NSGA-II, NSGA-II and MOEA/D share theirs")))
        left.addWidget(self.first_chart, 1)
        left.addLayout(_heading("Convergence", self.curve_choice))
        left.addWidget(self.curve_chart, 1)
        priced = "come from the same replays" if self.plan.problem.counts_every_failure else "are exact"
        right.addLayout(_heading("Fronts", QLabel(f"Lower and further left is better. All costs {priced}.")))
        right.addWidget(self.front_chart, 1)
        right.addWidget(self.table)
        middle.addLayout(left, 4)
        middle.addSpacing(6)
        middle.addLayout(right, 5)

        close = QPushButton("Close")
        close.clicked.connect(self.reject)
        self.progress.setFixedWidth(220)
        bottom = QHBoxLayout()
        bottom.addWidget(self.status, 1)
        bottom.addWidget(self.progress)
        bottom.addWidget(close)

        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addLayout(middle, 1)
        layout.addLayout(bottom)

    def _enable(self) -> None:
        busy = self.worker.busy
        for box in self.choices.values():
            box.setEnabled(not busy)
        self.start_button.setEnabled(not busy and any(box.isChecked() for box in self.choices.values()))
        self.stop_button.setEnabled(busy)
        self.progress.setVisible(busy)

    def _progress(self, comparison: "Comparison") -> None:
        self._show(comparison)
        self.progress.setValue(round(comparison.done * _STEPS))
        activity = comparison.runs[comparison.latest].result.activity
        self.status.setText(f"{ALGORITHMS[comparison.latest].title}: {activity[:1].lower()}{activity[1:]}…")

    def _finish(self, comparison: "Comparison") -> None:
        self._show(comparison)
        self._enable()
        self.status.setText(
            f"Stopped. {ALGORITHMS[comparison.latest].title} did not get its whole budget."
            if comparison.stopped
            else f"Finished. One run of each, with seed {self.plan.search.seed}; another seed may rank them otherwise."
        )

    def _fail(self, error: Exception) -> None:
        self._enable()
        self.status.setText(f"The algorithms could not be compared: {explain(error)}")

    def _show(self, comparison: "Comparison | None") -> None:
        self.comparison = comparison
        runs = comparison.runs.items() if comparison else []
        lemma = [Series(_lemma_mark(), comparison.lemma[None])] if comparison else []
        self.first_chart.show_points([Series(_mark(name), run.result.first_costs) for name, run in runs])
        self.front_chart.show_fronts([Series(_mark(name), run.result.costs) for name, run in runs] + lemma)
        self._show_curves()
        self.table.setRowCount(0)
        if comparison:
            _fill(self.table, comparison, self.plan.currency)

    def _change_curve(self) -> None:
        self.curve_chart.enableAutoRange()
        self._show_curves()

    def _show_curves(self) -> None:
        runs, column = self.comparison.runs.items() if self.comparison else [], self.curve_choice.currentData()
        self.curve_chart.show_curves([Series(_mark(name), run.curve[:, [0, column]]) for name, run in runs])


def _mark(algorithm: Algorithm) -> Mark:
    return Mark(colours().series[list(_SYMBOLS).index(algorithm)], _SYMBOLS[algorithm])


def _lemma_mark() -> Mark:
    return Mark(colours().ink, "star", size=15, filled=True)


def _heading(title: str, beside: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(QLabel(f"<b>{title}</b>"))
    row.addStretch()
    row.addWidget(beside)
    return row


def _figures_table() -> QTableWidget:
    table = QTableWidget(0, len(_COLUMNS))
    table.setAccessibleName("The figures of each algorithm")
    for column, (header, meaning) in enumerate(_COLUMNS.items()):
        table.setHorizontalHeaderItem(column, _cell(header, column, meaning))
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setTabKeyNavigation(False)
    table.setShowGrid(False)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    table.verticalHeader().hide()
    row_height = table.fontMetrics().height() + 8
    table.verticalHeader().setDefaultSectionSize(row_height)
    table.setFixedHeight(table.horizontalHeader().sizeHint().height() + row_height * (len(_SYMBOLS) + 1) + 4)
    return table


def _fill(table: QTableWidget, comparison: "Comparison", currency: str) -> None:
    def add(mark: Mark, tip: str, *texts: str) -> None:
        table.insertRow(row := table.rowCount())
        cells = [_cell(text, column, tip) for column, text in enumerate(texts)]
        cells[0].setIcon(mark.icon())
        for column, cell in enumerate(cells):
            table.setItem(row, column, cell)

    locale = QLocale()
    for algorithm, (result, _, cpu_seconds) in comparison.runs.items():
        quality = comparison.qualities[algorithm]
        cut_short = comparison.stopped and algorithm == comparison.latest
        add(
            _mark(algorithm),
            ALGORITHMS[algorithm].summary,
            ALGORITHMS[algorithm].title + (" (stopped)" if cut_short else ""),
            locale.toString(quality.igd, "f", 3),
            locale.toString(100 * quality.coverage, "f", 1) + "%",
            cost(result.costs[result.recommended].sum(), currency),
            locale.toString(result.evaluations),
            locale.toString(cpu_seconds, "f", 2) + " s",
        )
    add(_lemma_mark(), _LEMMA, "Lemma 1 schedule", "", "", cost(comparison.lemma.sum(), currency))


def _cell(text: str, column: int, tip: str) -> QTableWidgetItem:
    cell = QTableWidgetItem(text)
    side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
    cell.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    cell.setToolTip(plain(tip) if tip else "")
    return cell
