"""The editable table of jobs, which copies and pastes as a spreadsheet does."""

import csv
import io

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QStyle,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from gui.item_views import Index
from gui.panels.clipboard import pasted_rows
from gui.panels.job_model import JobModel
from gui.panels.typed_table import Hint, TypedTable, TypingDelegate
from gui.state.document import Document
from gui.tables.job_columns import column_of
from gui.tables.job_edits import CellErrors, with_cells
from gui.theme import colours
from gui.widgets import label
from gui.wording.figures import sentence
from solver.model.data import InputError

_MOST_FAULTS_SHOWN = 8


def style_table(table: QTableView) -> None:
    table.setAlternatingRowColors(True)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)  # Tab leaves the table, or the keyboard would be trapped in it
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setResizeContentsPrecision(40)
    table.horizontalHeader().setMaximumSectionSize(260)


def _is_typing(event: QKeyEvent) -> bool:
    """Ctrl and Alt together are Windows' AltGr."""
    keys, held = Qt.KeyboardModifier, event.modifiers()
    is_command = bool(held & keys.ControlModifier) != bool(held & keys.AltModifier)
    return bool(event.text().strip()) and event.text().isprintable() and not is_command


class _CellDelegate(TypingDelegate):
    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        """Only a selected cell takes what is typed, so no other gets the frame of the focus."""
        super().initStyleOption(option, index)
        if not option.state & QStyle.StateFlag.State_Selected:
            option.state &= ~QStyle.StateFlag.State_HasFocus


class JobTable(TypedTable):
    import_wanted = Signal(str)  # pasted text that is a table of its own
    add_wanted = Signal()  # a job at the end, with its id open for typing
    delete_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setAccessibleName("Jobs")
        self.document, self.jobs = document, JobModel(document)
        self.setModel(self.jobs)
        self.setItemDelegate(_CellDelegate(self))
        style_table(self)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        self.bubble = label(role="bubble")
        self.bubble.setParent(self)
        self.bubble.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.bubble.hide()
        self._fade = QTimer(self, singleShot=True, interval=15_000)
        for signal in (self._fade.timeout, self.pressed, document.changed):
            signal.connect(self.bubble.hide)
        self.jobs.refused.connect(self.explain)
        document.selected.connect(self.show_job)

    @property
    def selected_ids(self) -> list[str]:
        ranges = self.selectionModel().selection()
        rows = {row for k in range(ranges.count()) for row in range(ranges.at(k).top(), ranges.at(k).bottom() + 1)}
        return [self.jobs.ids[row] for row in sorted(rows)]

    @property
    def _has_selection(self) -> bool:
        return self.selectionModel().hasSelection()

    @property
    def shown_keys(self) -> list[str]:
        return [column.key for index, column in enumerate(self.jobs.columns) if not self.isColumnHidden(index)]

    def cell(self, job: str, key: str) -> QModelIndex:
        return self.jobs.index(self.jobs.ids.index(job), [each.key for each in self.jobs.columns].index(key))

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        """Enter goes down and Tab across. Past the last job, what is typed next begins a new one."""
        enter, tab, index = hint == Hint.SubmitModelCache, hint == Hint.EditNextItem, self.currentIndex()
        if not ((enter or tab) and index.isValid()):
            super().closeEditor(editor, hint)
            return
        key, is_last = self.jobs.columns[index.column()].key, index.row() == len(self.jobs.ids) - 1
        if self.refused:
            super().closeEditor(editor, Hint.NoHint)
        elif is_last and key == "id":  # the duration is still to come
            super().closeEditor(editor, Hint.NoHint)
            self.setCurrentIndex(self.cell(self.jobs.ids[-1], "duration" if enter else self.shown_keys[1]))
            self.edit(self.currentIndex())
        elif is_last and (enter or key == self.shown_keys[-1]):
            super().closeEditor(editor, Hint.NoHint)
            self.clearSelection()
            self.document.select("")
        else:
            super().closeEditor(editor, hint)
            if enter:
                self.setCurrentIndex(index.siblingAtRow(index.row() + 1))

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.hasFocus() and not self._has_selection:
            rows = self.verticalHeader()
            line = QRect(6, rows.length() - rows.offset(), self.viewport().width(), rows.defaultSectionSize())
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(colours().muted))
                painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, "Type an id, Tab, its duration, Enter")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.rowAt(round(event.position().y())) < 0:
            self.add_wanted.emit()
        else:
            super().mouseDoubleClickEvent(event)

    def show_job(self, job: str) -> None:
        current = self.currentIndex()
        is_current = current.isValid() and self.jobs.ids[current.row()] == job
        if job in self.jobs.plan.index_of and not (is_current and (self.hasFocus() or self._has_selection)):
            index = self.cell(job, self.jobs.columns[max(0, current.column())].key)
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def currentChanged(
        self, current: QModelIndex | QPersistentModelIndex, previous: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and self.hasFocus():
            self.document.select(self.jobs.ids[current.row()])

    def explain(self, error: InputError) -> None:
        """Say beside the cell why its text was not taken."""
        self.refused = True
        cells, index = error.cells if isinstance(error, CellErrors) else [], self.currentIndex()
        lines = [f"{job}, {column_of(key).label(self.jobs.formats)}: {cause}." for job, key, cause in cells]
        if len(cells) > _MOST_FAULTS_SHOWN:
            lines[_MOST_FAULTS_SHOWN:] = [f"And {len(cells) - _MOST_FAULTS_SHOWN} more."]
        if cells and cells[0][0] in self.jobs.plan.index_of:
            index = self.cell(*cells[0][:2])
            self.scrollTo(index)
        text = "\n".join(lines) if len(cells) > 1 else sentence(error.cause)
        self.bubble.setText(f"{text}\nNothing was changed.")
        width = min(360, self.width() - 20)
        self.bubble.resize(width, self.bubble.heightForWidth(width))
        cell = self.visualRect(index).translated(self.viewport().pos())
        fits_below = cell.bottom() + self.bubble.height() < self.height()
        top = cell.bottom() + 2 if fits_below else max(0, cell.top() - self.bubble.height() - 2)
        self.bubble.move(max(0, min(cell.left(), self.width() - width - 20)), top)
        self.bubble.show()
        self.bubble.raise_()
        self._fade.start()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            cells = self._selected_cells("")
            if any("id" in keys for keys in cells.values()):
                self.delete_wanted.emit()
            else:
                self._type_over("Clear cells", cells)
        elif _is_typing(event) and not self._has_selection:
            self.add_wanted.emit()
            if isinstance(editor := self.indexWidget(self.currentIndex()), QLineEdit):
                editor.insert(event.text())
        else:
            super().keyPressEvent(event)

    def _selected_cells(self, text: str) -> dict[str, dict[str, str]]:
        cells: dict[str, dict[str, str]] = {}
        for index in self.selectedIndexes():
            cells.setdefault(self.jobs.ids[index.row()], {})[self.jobs.columns[index.column()].key] = text
        return cells

    def copy(self) -> None:
        from solver.files.export import guarded

        cells = self._selected_cells("")
        columns = [column for column in self.jobs.columns if any(column.key in keys for keys in cells.values())]
        text = io.StringIO()
        for job in self.selected_ids:
            shown = ((each, each.entry(self.jobs.holder(job, each), self.jobs.formats)) for each in columns)
            entries = (entry if each.numeric else guarded(entry) for each, entry in shown)
            csv.writer(text, "excel-tab", lineterminator="\n").writerow(entries)
        QApplication.clipboard().setText(text.getvalue())

    def paste(self) -> None:
        """From the current cell on, with new jobs for rows past the end. One value fills the selection."""
        from solver.files.job_import import looks_like_header

        try:
            rows = pasted_rows()
        except InputError as error:
            self.explain(error)
            return
        if not rows:
            return
        current = self.currentIndex()
        top = min((index.row() for index in self.selectedIndexes()), default=len(self.jobs.ids))
        left = min((index.column() for index in self.selectedIndexes()), default=0)
        keys = self.shown_keys[self.shown_keys.index(self.jobs.columns[left].key) :]
        width, adds = max(map(len, rows)), top + len(rows) > len(self.jobs.ids)
        if len(rows) == width == 1 and current.isValid():
            self._type_over("Paste", self._selected_cells(rows[0][0]))
        elif not self.jobs.ids or (width > 1 and looks_like_header(rows[0])):
            self.import_wanted.emit(QApplication.clipboard().text())
        elif width > len(keys):
            self.explain(InputError(f"the clipboard has {width} columns, and there is room for {len(keys)} from here"))
        elif adds and "duration" not in keys[:width]:
            self.explain(InputError("the clipboard has more rows than there are jobs, and no durations for new ones"))
        else:
            typed = [dict(zip(keys, cells, strict=False)) for cells in rows]
            existing = self.jobs.ids[top : top + len(rows)]
            new = [{"duration": ""} | cells for cells in typed[len(existing) :] if any(cells.values())]
            self._type_over("Paste", dict(zip(existing, typed, strict=False)), new)

    def _type_over(self, text: str, cells: dict[str, dict[str, str]], new: list[dict[str, str]] | None = None) -> None:
        try:
            self.document.edit(text, lambda plan: with_cells(plan, cells, new or ()))
        except InputError as error:
            self.explain(error)
