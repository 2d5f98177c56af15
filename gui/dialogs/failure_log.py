"""Learning the failure law, the repair time and the machine's age from its log."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QFileDialog,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QWidget,
)

from gui.dialogs.fit_result import FitResult
from gui.dialogs.tables.choices import heading, tab_through
from gui.dialogs.tables.frame import TableDialog
from gui.dialogs.tables.mapping import MappingForm
from gui.folders import TABLES
from gui.formats import counted
from gui.moment_edit import MomentEdit
from gui.state.edits import worked_out
from solver.files.failure_log.cell import Histories, read_histories
from solver.files.failure_log.fields import VOCABULARY, guess_recipe
from solver.files.failure_log.machines import filters_for, logged_machines, plans_name
from solver.files.failure_log.recipe import FIELDS, KIND_FIELDS, TIMED, LogRecipe
from solver.files.failure_log.typed import as_table
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Filter, some_of
from solver.model.data import InputError
from solver.model.units import convert
from solver.plan.document import Plan

_TYPING_PAUSE_MS = 300
_STOPS = [
    ("As the log shows", None),
    ("Breakdowns only", "breakdowns"),
    ("All unplanned stops", "unplanned"),
    ("Every row", "all"),
]


class FailureLogDialog(TableDialog[LogRecipe]):
    """With no `source`, the user opens a file or types the times. Rows that name no machine are `machine`'s."""

    def __init__(self, plan: Plan, source: Path | str | None, parent: QWidget | None = None, machine: int = 0) -> None:
        super().__init__(
            plan, VOCABULARY, ("time", "start"), MappingForm(FIELDS, TIMED, ("time", "start")), LogRecipe(), parent
        )
        self._machine = machine
        self._is_typed = False  # whether the source is a few times, and no table
        self._checking = False  # whether the banner holds a check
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
        self.stops = self.setting("stops", "The rows that are failures", _STOPS)
        self.complete = QCheckBox("No failure since, up to")
        clock = self.plan.clock
        start = clock.minute_text(0) if clock else f"{datetime.now():%Y-%m-%dT%H:%M}"
        self.until = MomentEdit(start, "The log is complete up to")
        self.complete.clicked.connect(self._vouch)
        self.until.settled.connect(self._vouch)
        self._stop_heading = heading("Stops")
        row = self.own_rows
        self.form.insertRow(row, self.complete, self.until)
        self.form.insertRow(row, "&Running time is", self.hours)
        self.form.insertRow(row, "A &breakdown lasts at least", self.least)
        self.form.insertRow(row, "Failures ar&e", self.stops)
        self.form.insertRow(row, self._stop_heading)
        tab_through(self.skip_bad, self.stops, self.least, self.hours, self.complete, self.until)

    def _build_result(self) -> None:
        self.result_view = view = FitResult(self.plan, self._machine)
        view.warned.connect(self._warn)
        self.tabs.insertTab(0, view.chart, "&Curves")
        if len(self.plan.machines) > 1:
            self.tabs.insertTab(0, view.overview, "&Machines")
        self.tabs.setCurrentIndex(0)
        # The chart gives way to a tall banner, and the form below it does not.
        self.tabs.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.right.insertWidget(self.right.indexOf(self.notes), view)
        tab_through(self.file, view.machine, view.law, view.use_repairs, view.use_age, self.notes)

    def open_file(self, path: Path) -> None:
        self.typed.hide()
        self._pause.stop()
        self._browse.setText("&Open another log…")
        self.setWindowTitle(f"Learn from the failure log {path.name}")
        self.open_source(path)

    def guess(self, table: Table, given: Mapping[str, int | None]) -> LogRecipe:
        """Typed times are in the plan's unit, as everywhere in the window, until the user chooses another."""
        recipe = guess_recipe(table, given)
        if not isinstance(self.source, Path) and not recipe.unit:  # each keystroke makes a new table
            recipe = replace(recipe, unit=self.recipe.unit or (self.plan.time_unit if self._is_typed else None))
        return recipe

    def guess_filters(self, table: Table, recipe: LogRecipe) -> tuple[Filter, ...]:
        """One machine's rows: those of the machine that the plan is named after, or else of the commonest.

        A plan with several machines takes the rows of all of them.
        """
        counts = Counter(logged_machines(table, recipe, list(range(len(table.rows)))))
        if "machine" not in recipe.columns or len(counts) < 2:
            return ()
        known = [logged for logged in counts if logged.name and plans_name(self.plan, logged)]
        if known and len(self.plan.machines) > 1:
            return ()
        own = self.plan.name.casefold()
        machine = max(known or counts, key=lambda each: (bool(each.name), each.name.casefold() == own, counts[each]))
        return filters_for(recipe, [machine])

    def recalls(self) -> bool:
        """Not while the user types, or each keystroke would undo a choice."""
        return isinstance(self.source, Path)

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        return [self.recipe.columns.get("machine"), self.recipe.columns.get("reason")]

    def show_table(self, table: Table) -> None:
        super().show_table(table)
        self.complete.setChecked(False)
        self.until.setEnabled(False)
        self.least.blockSignals(True)
        self.least.setValue(convert(self.recipe.least_seconds, "seconds", "minutes"))
        self.least.blockSignals(False)

    def work(self, table: Table) -> Callable[[], Histories]:
        recipe, plan, machine = self.recipe, self.plan, self._machine

        def histories() -> Histories:
            found = read_histories(table, recipe, plan, machine)
            for history in found.by_machine.values():
                history.suggested  # noqa: B018  # worked out here, and not in the window's thread
            return found

        return histories

    def present(self, result: Histories | None) -> None:
        stops = result is not None and "start" in self.recipe.columns
        kinds = result is not None and bool(self.recipe.stops or self.recipe.columns.keys() & set(KIND_FIELDS))
        logged = result is not None and any(history.runs.logged_hours for history in result.by_machine.values())
        for widget in (self.least, self.until):
            self.form.setRowVisible(widget, stops)
        self.form.setRowVisible(self._stop_heading, stops or kinds)
        self.form.setRowVisible(self.stops, kinds)
        self.form.setRowVisible(self.hours, stops and bool(self.plan.clock or logged or self.recipe.wall_clock))
        if not self.recipe.wall_clock:
            self.hours.setItemText(0, "The log's running hours" if logged else "The plan's working hours")
        self._checking = result is not None and bool(result.findings.open_checks(self.recipe))
        if result:
            self.show_findings(result.findings)
            self.summary.setText(self._counted(result))
        self.result_view.show_histories(result.by_machine if result else {})

    def _counted(self, result: Histories) -> str:
        if not (runs := [history.runs for history in result.by_machine.values()]):
            return ""
        failures, running = sum(len(each.failures) for each in runs), sum(len(each.running) for each in runs)
        text = f"{counted(failures, 'time')} to failure" + f", and {running} still running" * bool(running)
        names = [self.plan.problem.names[machine] for machine in result.by_machine]
        return text + f", for {some_of(names, 4)}" * (len(self.plan.machines) > 1) + "."

    def _warn(self, text: str) -> None:
        if self._checking:
            return
        if text:
            self.banner.warn(text)
        else:
            self.banner.hide()

    def accept(self) -> None:
        if self._pause.isActive() or not (self.ok.isEnabled() and self.result_view.histories):
            return
        try:
            edit = self.result_view.edit()
            edited = edit(self.plan)
        except InputError as error:
            self.banner.say(f"This law cannot be used: {error}.")
        else:
            self.accept_with(worked_out(edit, self.plan, edited))

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)

    def _vouch(self) -> None:
        self.until.setEnabled(self.complete.isChecked())
        self.change(until=self.until.last_read if self.complete.isChecked() else None)

    def _typing(self) -> None:
        self.ok.setEnabled(False)
        self._pause.start()

    def _read_typed(self) -> None:
        self._pause.stop()
        if (text := self.typed.toPlainText()).strip():
            self._is_typed = (table := as_table(text)) != text
            self.open_source(table)
        else:
            self.clear()
            self.summary.setText("Open a log with a row for each stop, or type the times between failures.")

    def _ask_for_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Open a failure log", "", f"{TABLES};;All files (*)")
        if name:
            self.open_file(Path(name))
