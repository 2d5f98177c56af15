"""The tab in which a new order is typed, and the dates that it could be promised for are laid out."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCompleter,
    QGridLayout,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from gui.actions import Actions, action_button
from gui.formats import Formats, date_entry, plain
from gui.item_views import RIGHT
from gui.panels.form import Entry
from gui.panels.job_table import style_table
from gui.state.enquiry import Answer, Enquiry
from gui.state.worker import explain
from gui.tables.job_edits import CellErrors, next_id
from gui.theme import colours
from gui.widgets import button, column, label, row, say, set_role
from gui.wording import promises as promise_wording
from gui.wording.figures import sentence
from solver.plan.floor.move_limits import is_under_way

#: By the key of the job table's column: the title, the share of the width, and a tooltip.
_FIELDS = {
    "duration": ("Takes ({symbol})", 4, "On a fresh machine at normal speed: 90, 1:30 or 1.5 h"),
    "family": ("Family", 5, "After a job of the same family, the setup is shorter"),
    "setup": ("Setup ({symbol})", 4, "Left empty, the machine's changeover holds"),
    "due": ("Wanted by", 6, "The customer's date. Left empty, the promised date becomes the due date"),
    "machines": ("Can run on", 5, "Machines, with ; between"),
    "id": ("Job", 5, "The order number"),
}
_INVITATION = (
    "Type how long a new order takes. You get the date that holds 9 times in 10 and harms nobody, "
    "and each earlier date with the orders that it endangers."
)


class PromisePanel(QWidget):
    def __init__(self, enquiry: Enquiry, actions: Actions) -> None:
        super().__init__()
        self.enquiry, self.document = enquiry, enquiry.document
        self.fields = QGridLayout()
        self.fields.setVerticalSpacing(1)
        self.fields.setContentsMargins(0, 0, 0, 4)
        self.entries = {key: Entry() for key in _FIELDS}
        self.titles = {key: label(role="hint", wrap=False) for key in _FIELDS}
        for place, (key, entry) in enumerate(self.entries.items()):
            self.fields.addWidget(self.titles[key], 0, place)
            self.fields.addWidget(entry, 1, place)
            entry.setToolTip(_FIELDS[key][2])
            entry.textChanged.connect(self._pass_on)
        self._suggested: dict[str, list[str]] = {}
        self.headline, self.words, self.caution = label(role="headline"), label(), label(role="note")

        self.table = table = QTableWidget()
        table.setAccessibleName("Dates that can be promised")
        style_table(table)
        table.verticalHeader().hide()
        table.horizontalHeader().setStretchLastSection(True)
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.currentCellChanged.connect(lambda line, *_: enquiry.choose(line))
        self._listed: Answer | None = None

        self.status, self.clear = label(role="hint"), button("Clear", enquiry.end)
        self.take = action_button(actions.take_promise)
        buttons = row(self.status, self.clear, self.take)
        buttons.setStretch(0, 1)
        parts = (self.fields, self.caution, self.headline, self.words, table, None, buttons)
        self.setLayout(layout := column(*parts, margin=8))
        layout.setStretchFactor(table, 100)
        enquiry.changed.connect(self.refresh)
        enquiry.ended.connect(self._empty_fields)
        self.document.changed.connect(self.refresh)

    def begin(self) -> None:
        self.entries["duration"].setFocus()
        self.entries["duration"].selectAll()

    def showEvent(self, event: QShowEvent) -> None:
        self.enquiry.watch(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.enquiry.watch(False)

    def _pass_on(self) -> None:
        self.enquiry.type({key: entry.text() for key, entry in self.entries.items()})

    def _empty_fields(self) -> None:
        for entry in self.entries.values():
            with QSignalBlocker(entry):
                entry.clear()

    def refresh(self) -> None:
        if not self.enquiry.watched:
            return
        enquiry, answer = self.enquiry, self.enquiry.answer
        self._show_fields()
        self._list(answer)
        say(self.caution, self._caution())
        if answer:
            quote = promise_wording.quote_of(answer.plan, answer.found.job, answer.found.options[enquiry.choice])
            say(self.headline, quote.headline, "good headline" if quote.harmless else "warning headline")
            say(self.words, quote.words, "")
        else:
            say(self.headline, "When can we promise it?", "headline")
            say(self.words, self._fault() or _INVITATION, "error" if enquiry.error else "hint")
        for part in (self.headline, self.words, self.table):
            part.setEnabled(not (answer and enquiry.busy))  # until the new answer is in, the old one is greyed
        working = enquiry.busy and "duration" in enquiry.cells
        self.status.setText("Trying every place…" if working else "The plan stays as it is until you take the order.")
        self.clear.setEnabled(bool(enquiry.cells))

    def _fault(self) -> str:
        error = self.enquiry.error
        if isinstance(error, CellErrors) and (key := error.cells[0][1]) in self.titles:
            return sentence(f"{self.titles[key].text()}: {error.cause}")
        return sentence(explain(error)) if error else ""

    def _caution(self) -> str:
        present = self.enquiry.present
        if present.start_has_passed and self.document.plan.jobs and not is_under_way(self.document.plan, present.time):
            return "This plan lies in the past, and so may these dates. Use Start from now first."
        return ""

    def _show_fields(self) -> None:
        plan, error = self.document.plan, self.enquiry.error
        symbol, wrong = Formats(plan).symbol, {key for _, key, _ in getattr(error, "cells", ())}
        example = date_entry(plan.calendar.start[:10]) if plan.calendar else symbol
        examples = {"due": f"like {example}" if plan.calendar else example, "machines": "any", "id": next_id(plan)}
        for place, (key, entry) in enumerate(self.entries.items()):
            title, share, _ = _FIELDS[key]
            shown = key != "machines" or len(plan.machines) > 1 or bool(entry.text())
            self.titles[key].setText(title.format(symbol=symbol))
            entry.setAccessibleName(self.titles[key].text())
            entry.setPlaceholderText(examples.get(key, ""))
            set_role(entry, "error" if key in wrong else "")
            for widget in (self.titles[key], entry):
                widget.setVisible(shown)
            self.fields.setColumnStretch(place, share * shown)
        self._suggest("family", sorted({job.family for job in plan.jobs if job.family}))
        self._suggest("machines", list(dict.fromkeys([*plan.problem.names, *(each.centre for each in plan.machines)])))

    def _suggest(self, key: str, texts: list[str]) -> None:
        if texts != self._suggested.get(key):
            self._suggested[key], entry = texts, self.entries[key]
            entry.setCompleter(QCompleter(texts, entry, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive))

    def _list(self, answer: Answer | None) -> None:
        table, listed, self._listed = self.table, self._listed, answer
        table.setVisible(answer is not None)
        if not answer or answer is listed:
            return
        lines = [promise_wording.cells_of(answer.plan, option) for option in answer.found.options]
        with QSignalBlocker(table):
            table.setRowCount(len(lines))
            table.setColumnCount(len(lines[0]))
            table.setHorizontalHeaderLabels(list(lines[0]))
            for line, (cells, option) in enumerate(zip(lines, answer.found.options, strict=True)):
                for place, (title, text) in enumerate(cells.items()):
                    table.setItem(line, place, item := QTableWidgetItem(text))
                    font = item.font()
                    font.setBold(line == answer.found.recommended and not place)
                    item.setFont(font)
                    if title == "Adds":
                        item.setTextAlignment(RIGHT)
                    if title == "Endangers" and option.harmed:
                        item.setForeground(QColor(colours().bad))
                        item.setToolTip(f"<p>{plain(', '.join(option.harmed[:200]))}</p>")
            for place in range(table.columnCount() - 1):
                table.resizeColumnToContents(place)
                table.setColumnWidth(place, table.columnWidth(place) + 8)
            table.setCurrentCell(self.enquiry.choice, 0)
