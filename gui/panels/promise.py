"""The tab in which a new order is typed, and the dates that it could be promised for are laid out."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QColor, QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from gui.actions import Actions, action_button
from gui.formats import in_reading_order, tip
from gui.item_views import RIGHT
from gui.panels.job_table import style_table
from gui.panels.order_fields import OrderFields
from gui.state.enquiry import Answer, Enquiry
from gui.state.typed_order import is_enough
from gui.state.worker import explain
from gui.theme import colours
from gui.widgets import button, column, label, row, say
from gui.wording import promises as promise_wording
from gui.wording.figures import sentence
from solver.model.data import InputError
from solver.plan.floor.move_limits import is_under_way

_INVITATION = (
    "Name an earlier order or part, or type how long the new order takes. "
    "You get the date that holds 9 times in 10 and harms nobody, "
    "and each earlier date with the orders that it endangers."
)


class PromisePanel(QWidget):
    def __init__(self, enquiry: Enquiry, actions: Actions) -> None:
        super().__init__()
        self.enquiry, self.document = enquiry, enquiry.document
        self.fields = OrderFields()
        self.entries = self.fields.entries
        self.fields.edited.connect(lambda: enquiry.type(self.fields.cells))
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
        enquiry.ended.connect(self.fields.clear)
        self.document.changed.connect(self.refresh)

    def begin(self) -> None:
        by_example = self.entries["like"].text() or self.document.plan.problem.routing.has_links
        entry = self.entries["like" if by_example else "duration"]
        entry.setFocus()
        entry.selectAll()

    def showEvent(self, event: QShowEvent) -> None:
        self.enquiry.watch(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.enquiry.watch(False)

    def refresh(self) -> None:
        if not self.enquiry.watched:
            return
        enquiry, answer = self.enquiry, self.enquiry.answer
        self.fields.show_plan(self.document.plan, [self._wrong_key])
        self._list(answer)
        say(self.caution, self._caution())
        if answer:
            quote = promise_wording.quote_of(answer.plan, answer.found.new, answer.found.options[enquiry.choice])
            say(self.headline, quote.headline, "good headline" if quote.harmless else "warning headline")
            say(self.words, quote.words, "")
        else:
            say(self.headline, "When can we promise it?", "headline")
            say(self.words, self._fault() or _INVITATION, "error" if enquiry.error else "hint")
        for part in (self.headline, self.words, self.table):
            part.setEnabled(not (answer and enquiry.busy))  # until the new answer is in, the old one is greyed
        working = enquiry.busy and is_enough(enquiry.cells)
        self.status.setText(
            "Looking for the earliest date…" if working else "The plan stays as it is until you take the order."
        )
        self.clear.setEnabled(bool(enquiry.cells))

    @property
    def _wrong_key(self) -> str:
        """Of the field that the error is about, or empty."""
        error = self.enquiry.error
        return str(error.place[0]) if isinstance(error, InputError) and set(error.place[:1]) & set(self.entries) else ""

    def _fault(self) -> str:
        error = self.enquiry.error
        if isinstance(error, InputError) and (key := self._wrong_key):
            return sentence(f"{self.fields.title_of(key)}: {error.cause}")
        return sentence(explain(error)) if error else ""

    def _caution(self) -> str:
        present = self.enquiry.present
        if present.start_has_passed and self.document.plan.jobs and not is_under_way(self.document.plan, present.time):
            return (
                "This plan lies in the past, so its jobs are taken as done. If any are not, use Start from now first."
            )
        return ""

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
                    table.setItem(line, place, item := QTableWidgetItem(in_reading_order(text)))
                    font = item.font()
                    font.setBold(line == answer.found.recommended and not place)
                    item.setFont(font)
                    if title == "Adds":
                        item.setTextAlignment(RIGHT)
                    if title == "Endangers" and option.harmed:
                        item.setForeground(QColor(colours().bad))
                        item.setToolTip(tip(promise_wording.harmed(answer.plan, option, 60)))
            for place in range(table.columnCount() - 1):
                table.resizeColumnToContents(place)
                table.setColumnWidth(place, table.columnWidth(place) + 8)
            table.setCurrentCell(self.enquiry.choice, 0)
