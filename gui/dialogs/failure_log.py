"""Learning the failure law, the repair time and the machine's age from its log."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, QTimeZone
from PySide6.QtWidgets import (
    QCheckBox,
    QDateTimeEdit,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from gui.dialogs.fit_chart import FitChart
from gui.dialogs.tables.choices import Choice, heading, tab_through
from gui.dialogs.tables.frame import TableDialog
from gui.dialogs.tables.mapping import MappingForm
from gui.state.edits import worked_out
from gui.state.formats import Formats, counted, date_pattern, from_qt, number, to_qt
from solver.files.failure_log.fields import FIELDS, TIMED, VOCABULARY, LogRecipe, guess_recipe
from solver.files.failure_log.history import History, read_history, with_history
from solver.files.failure_log.typed import as_table
from solver.files.tables.layout import Table
from solver.files.tables.reader import SUFFIXES
from solver.files.tables.recipe import Filter
from solver.model.data import InputError
from solver.model.failure import Empirical, Exponential, FailureLaw, Weibull
from solver.model.units import TimeUnit, convert
from solver.plan.document import Plan

_TYPING_PAUSE_MS = 300
_AS_LOGGED = "empirical"


class FailureLogDialog(TableDialog[LogRecipe]):
    """With no `source`, the user opens a file or types the times."""

    def __init__(self, plan: Plan, source: Path | str | None, parent: QWidget | None = None) -> None:
        super().__init__(
            plan, VOCABULARY, ("time", "start"), MappingForm(FIELDS, TIMED, ("time", "start")), LogRecipe(), parent
        )
        self._formats = Formats(plan)
        self._history: History | None = None
        self._law_is_chosen = False
        self.setWindowTitle("Learn from a failure log")
        self.ok.setText("Use in the &plan")
        self._build_source()
        self._build_stop_choices()
        self._build_result()
        self.clear()
        if isinstance(source, Path):
            self.open_file(source)
        else:
            self.typed.setPlainText(source or "")
            self.typed.setFocus()
            self._read_typed()

    def _build_source(self) -> None:
        self._browse = QPushButton("&Open a log…", autoDefault=False)
        self._browse.clicked.connect(self._ask_for_file)
        self.typed = QPlainTextEdit(tabChangesFocus=True)
        self.typed.setAccessibleName("Times between failures")
        self.typed.setPlaceholderText(
            "Or paste a log, or type the running times between failures: 120 h, 340 h, 95 h+ (a plus: still running)"
        )
        self.typed.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 12)
        self.typed.setMaximumWidth(self.choices_width)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._read_typed)
        self.typed.textChanged.connect(self._typing)
        self.left.insertWidget(0, self._browse)
        self.left.insertWidget(1, self.typed)
        tab_through(self._browse, self.typed)

    def _build_stop_choices(self) -> None:
        self.least = QDoubleSpinBox(suffix=" min", decimals=1, maximum=100_000)
        self.least.setKeyboardTracking(False)
        self.least.valueChanged.connect(lambda minutes: self.change(least_seconds=60 * minutes))
        self.hours = self.setting(
            "wall_clock", "Running time", [("The plan's working hours", False), ("Every hour", True)]
        )
        self.complete = QCheckBox("No failure since, up to")
        clock = self.plan.clock
        self.until = QDateTimeEdit(calendarPopup=True)
        self.until.setKeyboardTracking(False)
        self.until.setAccessibleName("The log is complete up to")
        self.until.setTimeZone(QTimeZone.utc())
        self.until.setDisplayFormat(f"{date_pattern()} HH:mm")
        self.until.setDateTimeRange(to_qt(datetime(1971, 1, 2)), to_qt(datetime(2900, 1, 1)))
        self.until.setDateTime(to_qt(clock.local(clock.origin) if clock else datetime.now()))
        self.complete.clicked.connect(self._vouch)
        self.until.dateTimeChanged.connect(self._vouch)
        self._stop_heading = heading("Stops")
        row = self.own_rows
        self.form.insertRow(row, self.complete, self.until)
        self.form.insertRow(row, "&Running time is", self.hours)
        self.form.insertRow(row, "A &breakdown lasts at least", self.least)
        self.form.insertRow(row, self._stop_heading)
        tab_through(self.skip_bad, self.least, self.hours, self.complete, self.until)

    def _build_result(self) -> None:
        self.chart = FitChart()
        self.tabs.insertTab(0, self.chart, "&Curves")
        self.tabs.setCurrentIndex(0)
        self.law = Choice("Failure law")
        self.law.chosen.connect(self._law_chosen)
        self.use_repairs, self.use_age = QCheckBox(), QCheckBox()
        self.use_repairs.setChecked(True)
        self.use_age.setChecked(True)
        self._result = form = QFormLayout()
        form.addRow("Failure la&w", self.law)
        form.addRow("Repairs", self.use_repairs)
        form.addRow("Age", self.use_age)
        self.right.insertLayout(self.right.indexOf(self.notes), form)
        tab_through(self.file, self.law, self.use_repairs, self.use_age, self.notes)

    def open_file(self, path: Path) -> None:
        self.typed.hide()
        self._pause.stop()
        self._browse.setText("&Open another log…")
        self.setWindowTitle(f"Learn from the failure log {path.name}")
        self.open_source(path)

    def guess(self, table: Table) -> LogRecipe:
        recipe = guess_recipe(table)
        if not isinstance(self.source, Path) and not recipe.unit:
            recipe = replace(recipe, unit=self.recipe.unit)  # each keystroke makes a new table
        return recipe

    def guess_filters(self, table: Table, recipe: LogRecipe) -> tuple[Filter, ...]:
        """One machine's rows: those of the machine that the plan is named after, or else of the commonest."""
        if (column := recipe.columns.get("machine")) is None or len(counts := table.values(column)) < 2:
            return ()
        machine = max(counts, key=lambda name: (bool(name), name.casefold() == self.plan.name.casefold(), counts[name]))
        return (Filter(column, frozenset([machine])),)

    def recalls(self) -> bool:
        """Not while the user types, or each keystroke would undo a choice."""
        return isinstance(self.source, Path)

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        return [self.recipe.columns.get("machine"), self.recipe.columns.get("reason")]

    def bare_unit(self) -> TimeUnit:
        return self.recipe.unit or self.plan.time_unit

    def show_table(self, table: Table) -> None:
        super().show_table(table)
        self.complete.setChecked(False)
        self.until.setEnabled(False)
        self.least.blockSignals(True)
        self.least.setValue(convert(self.recipe.least_seconds, "seconds", "minutes"))
        self.least.blockSignals(False)

    def work(self, table: Table) -> Callable[[], History]:
        recipe, plan = self.recipe, self.plan
        return lambda: read_history(table, recipe, plan.time_unit, plan.clock)

    def present(self, result: History | None) -> None:
        self._history = result
        stops = result is not None and "start" in self.recipe.columns
        for widget in (self._stop_heading, self.least, self.until):
            self.form.setRowVisible(widget, stops)
        self.form.setRowVisible(self.hours, stops and self.plan.clock is not None)
        fits = result.fits if result else None
        repair, age = (result.mean_repair, result.runs.age) if result and fits else (None, None)
        self._result.setRowVisible(self.law, fits is not None)
        self._result.setRowVisible(self.use_repairs, repair is not None)
        self._result.setRowVisible(self.use_age, age is not None)
        self.chart.plotItem.clear()
        if result is None:
            return
        self.show_findings(result.findings)
        self.summary.clear()
        if fits is None:
            return
        runs, duration = result.runs, self._formats.duration
        self.use_repairs.setText(
            f"Use the log's {counted(len(runs.repairs), 'repair')}: {duration(repair or 0)} on average"
        )
        self.use_age.setText(f"The machine has run for {duration(age or 0)} since its last repair")
        before = self.law.value
        options = [(self._described(fit.law, fit.aic, name == fits.best), name) for name, fit in fits.by_name.items()]
        options += [("Exactly the times in the log, each as likely", _AS_LOGGED)] * (not runs.running)
        self.law.offer(options)
        self.law.show_value(before if self._law_is_chosen and before in (name for _, name in options) else fits.best)
        self._draw()
        if fits.warnings:
            self.banner.warn(" ".join(fits.warnings))
        running = f", and {len(runs.running)} still running" if runs.running else ""
        self.summary.setText(f"{counted(len(runs.failures), 'time')} to failure{running}.")

    def _described(self, law: FailureLaw, aic: float, best: bool) -> str:
        if isinstance(law, Weibull):
            habit = "wears out" if law.shape > 1 else "fails early or late"
        else:
            habit = "fails at random" if isinstance(law, Exponential) else "fails around a typical age"
        mean = self._formats.duration(law.mean_life())
        merit = number(round(aic, 1), 9) + ", the best" * best
        return f"{law.distribution.capitalize()}: {habit}, after {mean} on average (AIC {merit})"

    def _draw(self) -> None:
        if self._history and self._history.fits:
            laws = {name.capitalize(): fit.law for name, fit in self._history.fits.by_name.items()}
            self.chart.show_fits(self._history.runs, laws, self.law.value.capitalize(), self._formats.hour)

    def accept(self) -> None:
        history = self._history
        if self._pause.isActive() or not (self.ok.isEnabled() and history and history.fits):
            return
        try:
            fit = history.fits.by_name.get(self.law.value)
            law = fit.law if fit else Empirical.parse({"times": history.runs.failures})
            repairs, age = self.use_repairs.isChecked(), self.use_age.isChecked()
            edit = partial(with_history, history=history, law=law, repairs=repairs, age=age)
            edited = edit(self.plan)
        except InputError as error:
            self.banner.say(f"This law cannot be used: {error}.")
        else:
            self.accept_with(worked_out(edit, self.plan, edited))

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)

    def _law_chosen(self) -> None:
        self._law_is_chosen = True
        self._draw()

    def _vouch(self) -> None:
        self.until.setEnabled(self.complete.isChecked())
        self.change(until=from_qt(self.until.dateTime()) if self.complete.isChecked() else None)

    def _typing(self) -> None:
        self.ok.setEnabled(False)
        self._pause.start()

    def _read_typed(self) -> None:
        self._pause.stop()
        if (text := self.typed.toPlainText()).strip():
            self.open_source(as_table(text))
        else:
            self.clear()
            self.summary.setText("Open a log with a row for each stop, or type the times between failures.")

    def _ask_for_file(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        name, _ = QFileDialog.getOpenFileName(self, "Open a failure log", "", f"Tables ({patterns});;All files (*)")
        if name:
            self.open_file(Path(name))
