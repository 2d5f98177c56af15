"""A dialog that reads a table: the choices on the left, and what they give on the right."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, NamedTuple

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QPlainTextEdit,
    QProgressBar,
    QScrollArea,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gui.dialogs.tables.banner import Answer, Banner
from gui.dialogs.tables.choices import UNITS, Choice, heading, plain_label, tab_through
from gui.dialogs.tables.filters import FilterRow
from gui.dialogs.tables.grids import Grid, left_out_rows, show_left_out, show_sheet
from gui.dialogs.tables.mapping import MappingForm
from gui.dialogs.tables.memory import remember_columns, remembered_columns
from gui.state.edits import Edit, unchanged
from gui.state.worker import Worker, explain
from solver.files.tables.headers import Vocabulary
from solver.files.tables.layout import Table, best_sheet, table_of
from solver.files.tables.memory import R, plans_recipe, with_recipe
from solver.files.tables.reader import read_sheets
from solver.files.tables.recipe import Check, Filter, Findings, Option, Question, Recipe
from solver.files.tables.sheet import Sheet
from solver.plan.document import Plan

_DECIMALS = [("Point: 1,234.5", "point"), ("Comma: 1.234,5", "comma")]
_DATE_ORDERS = [("Day first", "dmy"), ("Month first", "mdy"), ("Year first", "ymd")]
_AUTOMATIC = ("As the table shows", None)
_COLONS = [_AUTOMATIC, ("Hours and minutes", False), ("Minutes and seconds", True)]
_FROM_THE_PLAN = "The choices are those of this plan's last table with these column names."
_FROM_ELSEWHERE = "The columns are read as in the last table with these names."
_ENCODINGS = {
    "As the file shows": None,
    "Western European": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Turkish": "cp1254",
    "DOS": "cp850",
    "Mac": "mac_roman",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "big5",
    "Japanese": "cp932",
    "Korean": "cp949",
}


class _Opened(NamedTuple):
    sheets: list[Sheet]
    table: Table
    recipe: Recipe
    origin: str  # a note on where the recipe comes from


class TableDialog(QDialog, Generic[R]):
    """Every choice changes `recipe`, and the result follows from the worker. What is shown is what is accepted.

    A subclass says how to guess a recipe, what to make of one, and how to show that. Once the dialog is
    accepted, `result_edit` is to be applied to the plan as it then is, and keeps the recipe there.
    """

    def __init__(
        self,
        plan: Plan,
        vocabulary: Vocabulary,
        needed: Sequence[str],
        mapping: MappingForm,
        recipe: R,
        parent: QWidget | None,
    ) -> None:
        super().__init__(parent)
        self.plan = plan
        self.result_edit: Edit = unchanged
        self.table: Table | None = None
        self.recipe, self.mapping = recipe, mapping
        self.source: Path | str = ""
        self._vocabulary, self._needed = vocabulary, needed
        self.sheets: list[Sheet] = []
        self._findings, self._origin = Findings(), ""
        self._worker = Worker(self)
        self._worker.finished.connect(self._arrived)
        self._worker.failed.connect(self._failed)
        self._settings: dict[str, Choice] = {}
        self._build_choices()
        self._build_results()
        self._lay_out()

    def table_in(self, sheets: Sequence[Sheet], sheet: Sheet | None, header_row: int | None) -> Table:
        """Of the sheet that the user chose, or else of the likeliest. Called in the worker's thread."""
        return table_of(sheet or best_sheet(sheets, self._vocabulary, self._needed), self._vocabulary, header_row)

    def guess(self, table: Table, given: Mapping[str, int | None]) -> R:
        """`given` are the columns of the last table with these names. Called in the worker's thread."""
        raise NotImplementedError

    def plans_own(self, table: Table) -> R | None:
        """The plan's choices for its last such table. Called in the worker's thread."""
        return plans_recipe(self.plan, table, type(self.recipe))

    def guess_filters(self, table: Table, recipe: R) -> tuple[Filter, ...]:
        """For a plan that has not met such a table. Called in the worker's thread."""
        return ()

    def recalls(self) -> bool:
        """Whether earlier choices hold for this source. Called in the worker's thread."""
        return True

    def filter_columns(self, table: Table) -> Sequence[int | None]:
        """The columns that the two filters start on."""
        raise NotImplementedError

    def work(self, table: Table) -> Callable[[], Any]:
        """What the worker is to compute from the choices as they are now."""
        raise NotImplementedError

    def present(self, result: Any) -> None:
        """Show what `work` gave, with `show_findings`, or clear the view if it is None."""
        raise NotImplementedError

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def setting(self, name: str, label: str, options: Sequence[tuple[str, Any]]) -> Choice:
        """A choice for one field of the recipe."""
        choice = self._settings[name] = Choice(label, options)
        choice.chosen.connect(lambda value: self.change(**{name: value}))
        return choice

    def _build_choices(self) -> None:
        self.sheet, self.encoding = Choice("Sheet"), Choice("Characters", _ENCODINGS.items())
        self.header_row = QSpinBox()
        self.header_row.setSpecialValueText("None")
        self.header_row.setKeyboardTracking(False)
        self.filters = [FilterRow(), FilterRow()]
        self.skip_bad = QCheckBox("S&kip the rows that cannot be read")
        self.unit = self.setting("unit", "Unit", [("Ask", None), *UNITS])
        self.colon = self.setting("minutes_seconds", "Times with a colon", _COLONS)
        self.decimal = self.setting("decimal", "Decimal mark", [_AUTOMATIC, *_DECIMALS])
        self.date_order = self.setting("date_order", "Order in dates", [_AUTOMATIC, *_DATE_ORDERS])

        self.choices = QWidget()
        self.form = form = QFormLayout(self.choices)
        form.setContentsMargins(0, 0, 8, 0)
        form.setVerticalSpacing(4)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("&Sheet", self.sheet)
        form.addRow("Characters", self.encoding)
        form.addRow("Column &names in row", self.header_row)
        form.addRow(heading("Columns"))
        form.addRow(self.mapping)
        form.addRow(heading("Rows to keep"))
        for row in self.filters:
            form.addRow(row)
            row.changed.connect(lambda: self.change(filters=tuple(f.filter for f in self.filters if f.filter)))
        form.addRow(self.skip_bad)
        self.own_rows = form.rowCount()  # where a subclass inserts its choices
        form.addRow(heading("How values are written"))
        form.addRow("Plain n&umbers are", self.unit)
        form.addRow("2:30 is", self.colon)
        form.addRow("&Decimal mark", self.decimal)
        form.addRow("Da&tes", self.date_order)
        for widget in (self.sheet, self.encoding, self.skip_bad):
            form.setRowVisible(widget, False)

        self.sheet.chosen.connect(self.find_table)
        self.encoding.chosen.connect(lambda encoding: self.open_source(self.source, encoding))
        self.header_row.valueChanged.connect(lambda row: self.find_table(self.sheet.value, row))
        self.skip_bad.clicked.connect(lambda ticked: self.change(skip_bad=ticked))
        self.mapping.column_chosen.connect(self._map)
        self.mapping.unit_chosen.connect(lambda field, unit: self.change(units=_with(self.recipe.units, field, unit)))

    def _build_results(self) -> None:
        self.banner, self.tabs = Banner(), QTabWidget()
        self.left_out, self.file = Grid("Rows left out"), Grid("The table as it is", numbered=True)
        self.tabs.addTab(self.left_out, "&Left out")
        self.tabs.addTab(self.file, "As in the &file")
        self.left_out.activated.connect(self._show_in_file)
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Notes on how the table was read")
        self.notes.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 12)
        self.summary = plain_label()
        self._progress = QProgressBar(minimum=0, maximum=0, textVisible=False)
        self._progress.setFixedSize(90, 10)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.ok = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def _lay_out(self) -> None:
        self.choices_area = scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(self.choices)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.choices_width = self.fontMetrics().horizontalAdvance("0" * 56)
        scroll.setFixedWidth(self.choices_width)
        self.left, self.right, body, foot = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(), QHBoxLayout()
        self.foot = foot
        self.left.addWidget(scroll, 1)
        self.right.addWidget(self.banner)
        self.right.addWidget(self.tabs, 1)
        self.right.addWidget(self.notes)
        body.addLayout(self.left)
        body.addLayout(self.right, 1)
        foot.addWidget(self._progress)
        foot.addWidget(self.summary, 1)
        foot.addWidget(self.buttons)
        layout = QVBoxLayout(self)
        layout.addLayout(body, 1)
        layout.addLayout(foot)
        tab_through(self.date_order, *self.banner.buttons, self.tabs, self.left_out, self.file, self.notes)
        room = self.screen().availableGeometry()
        self.resize(min(1240, room.width() - 40), min(680, room.height() - 60))

    def open_source(self, source: Path | str, encoding: str | None = None) -> None:
        self.clear()
        self.source, self.sheets = source, []
        self.encoding.show_value(encoding)
        self.form.setRowVisible(self.encoding, encoding is not None)

        def read(_: Callable[[], bool]) -> Iterator[_Opened | None]:
            sheets = yield from read_sheets(source, encoding)
            yield self._opened(sheets, None, None)

        self._start(read)
        self.summary.setText("Reading…")

    def clear(self) -> None:
        self._worker.drop()
        self.table = None
        for widget in (self.choices, self.ok):
            widget.setEnabled(False)
        for widget in (self.banner, self.notes, self._progress):
            widget.hide()
        for grid in (self.file, self.left_out):
            grid.show_nothing()
        self.summary.clear()
        self.present(None)

    def change(self, **choices: Any) -> None:
        self.recipe = replace(self.recipe, **choices)
        self.refresh()

    def refresh(self) -> None:
        if not self.table:
            return
        self.mapping.show_recipe(self.recipe)
        for name, choice in self._settings.items():
            choice.show_value(getattr(self.recipe, name))
        self.skip_bad.setChecked(self.recipe.skip_bad)
        compute = self.work(self.table)
        self._start(lambda _: [compute()])

    def show_findings(self, findings: Findings) -> None:
        assert self.table
        self._findings = findings
        self.mapping.show_readings(findings.readings)
        show_sheet(self.file, self.table, findings)
        show_left_out(self.left_out, findings)
        count = len(findings.bad_rows) + len(findings.set_aside)
        self.tabs.setTabText(self.tabs.indexOf(self.left_out), f"&Left out ({count:,})" if count else "&Left out")
        self.form.setRowVisible(self.skip_bad, bool(findings.faults))
        notes = [*findings.left_out(), *findings.notes]
        checks = findings.open_checks(self.recipe)
        notes += [check.text for check in findings.checks if check not in checks]
        if self._origin:
            notes.append(self._origin)
        self.notes.setPlainText("\n".join(f"• {note}" for note in notes))
        self.notes.setVisible(bool(notes))
        self.ok.setEnabled(not findings.questions and not checks)
        self.banner.hide()
        # Bad cells come last, since an answer may mend them.
        of_cells = [each for each in findings.questions if each.setting in ("skip_bad", "unreadable")]
        open_ones: list[Check | Question] = [
            *(each for each in findings.questions if each not in of_cells),
            *checks,
            *of_cells,
        ]
        for doubt in open_ones[:1]:
            offered = [(each.label, partial(self.settle, doubt, each)) for each in doubt.options if each.label]
            if isinstance(doubt, Check):
                place = f" (1 of {len(open_ones)})" * (len(open_ones) > 1)
                self.banner.say(f"Check{place}: {doubt.text}", offered)
            else:
                more = "".join(
                    f"\n{cause[0].upper()}{cause[1:]}." for cause in findings.causes()[:3] if doubt in of_cells
                )
                self.banner.say(doubt.text + more, [*offered, *self.answers(doubt)])

    def settle(self, doubt: Check | Question, option: Option) -> None:
        self.recipe = self.recipe.answered(doubt, option)
        self.refresh()
        if self.table and "filters" in option.changes:
            self.show_filters(self.table)

    def answers(self, question: Question) -> Sequence[Answer]:
        """Those that the dialog adds to the question's own."""
        setting = question.setting
        if setting == "skip_bad":
            show = partial(self.tabs.setCurrentWidget, self.left_out)
            return [("Show them", show), ("Skip them", partial(self.change, skip_bad=True))]
        if setting in ("unreadable", "columns", "filters"):
            return [("Show the file", self.show_file)]
        options = {"decimal": _DECIMALS, "date_order": _DATE_ORDERS}.get(setting, [])
        return [(label, partial(self._settings[setting].choose, value)) for label, value in options]

    def show_file(self) -> None:
        self.tabs.setCurrentWidget(self.file)

    def accept_with(self, edit: Edit) -> None:
        assert self.table
        table, recipe = self.table, self.recipe
        remember_columns(table, recipe)
        self.result_edit = lambda plan: with_recipe(edit(plan), table, recipe)
        super().accept()

    def done(self, result: int) -> None:
        self._worker.close()
        super().done(result)

    def _start(self, work: Callable[[Callable[[], bool]], Any]) -> None:
        self.ok.setEnabled(False)
        self._progress.show()
        self._worker.start(work)

    def find_table(self, sheet: Sheet | None, header_row: int | None = None) -> None:
        # Until the new table is there, no other choice may be applied to the old one.
        self.table, sheets = None, self.sheets
        self._start(lambda _: [self._opened(sheets, sheet, header_row)])

    def _opened(self, sheets: list[Sheet], sheet: Sheet | None, header_row: int | None) -> _Opened:
        table = self.table_in(sheets, sheet, header_row)
        if self.recalls() and (own := self.plans_own(table)):
            return _Opened(sheets, table, own, _FROM_THE_PLAN)
        usual = remembered_columns(table, type(self.recipe), self.mapping.columns) if self.recalls() else {}
        recipe = self.guess(table, usual)
        recipe = replace(recipe, filters=self.guess_filters(table, recipe))
        return _Opened(sheets, table, recipe, _FROM_ELSEWHERE if usual else "")

    def _arrived(self, result: Any) -> None:
        self._progress.hide()
        if isinstance(result, _Opened):
            self.sheets, self.table, self.recipe, self._origin = result  # type: ignore[assignment]
            self.show_table(result.table)
            self.refresh()
        else:
            self.present(result)

    def show_table(self, table: Table) -> None:
        self.choices.setEnabled(True)
        self.sheet.offer((sheet.name + " (hidden)" * sheet.hidden, sheet) for sheet in self.sheets)
        first = table.join.orders if table.join else table
        self.sheet.show_value(first.sheet)
        self.form.setRowVisible(self.sheet, len(self.sheets) > 1)
        if first.sheet.guessed_encoding:
            self.form.setRowVisible(self.encoding, True)
        self.header_row.blockSignals(True)
        self.header_row.setRange(0, len(first.sheet.rows))
        self.header_row.setValue(first.header_row)
        self.header_row.blockSignals(False)
        self.mapping.show_table(table)
        self.show_filters(table)

    def show_filters(self, table: Table) -> None:
        kept = {entry.column: entry for entry in self.recipe.filters}
        columns = [*dict.fromkeys([*kept, *(c for c in self.filter_columns(table) if c is not None)]), None, None]
        for row, column in zip(self.filters, columns, strict=False):
            row.show_table(table, column, None if column is None else kept.get(column))

    def _failed(self, error: Exception) -> None:
        self._progress.hide()
        self.summary.clear()
        self.banner.say(explain(error))
        self.choices.setEnabled(bool(self.sheets) or self.encoding.value is not None)

    def _map(self, field: str, column: int | None) -> None:
        self.change(columns=_with(self.recipe.columns, field, column), units=_with(self.recipe.units, field, None))

    def _show_in_file(self, index: QModelIndex) -> None:
        row, header, _ = left_out_rows(self._findings)[index.row()]
        column = self.table.headers.index(header) if self.table and header in self.table.headers else 0
        self.tabs.setCurrentWidget(self.file)
        self.file.setCurrentIndex(self.file.model().index(row - 1, column))
        self.file.setFocus()


def _with(mapping: Any, key: str, value: object) -> dict[str, Any]:
    return {name: entry for name, entry in {**mapping, key: value}.items() if entry is not None}
