"""An order's steps as a table, which is typed, copied and pasted as a spreadsheet is."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QCompleter, QLineEdit, QStyleOptionViewItem, QWidget

from gui.formats import Formats, tip
from gui.item_views import RIGHT, ROOT, Index, Role
from gui.panels.clipboard import copy_rows
from gui.panels.job_table import style_table
from gui.panels.typed_table import Hint, TypedTable, TypingDelegate
from gui.tables.job_columns import column_of
from gui.tables.job_edits import Cells
from gui.tables.order_edits import LENGTHS, STEP_KEYS, TITLES, exact_text, jobs_of
from gui.theme import colours
from solver.engine.timetable import Timetable
from solver.model.job import Job
from solver.plan.document import Plan

KEYS = (*STEP_KEYS, "start")
#: These columns are as wide as their text here. The others share the rest.
_SAMPLES = {"step": "Step", "setup": "0 h 00 min", "duration": "00 h 00 min", "wait": "Then waits"}
_SAMPLES |= {"start": "Wed 28 May 20:00"}
_NARROWEST = 76


class RoutingModel(QAbstractTableModel):
    """Its last row is blank. What is typed there stays a draft until it is enough for a step."""

    typed = Signal(object)  # by row, the cells

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan, self.timetable, self.formats = plan, plan.timetable, Formats(plan)
        self.jobs: list[Job] = []
        self.draft: dict[str, str] = {}

    def show_order(self, plan: Plan, timetable: Timetable, order: str, draft: dict[str, str]) -> None:
        jobs, before = jobs_of(plan, order), len(self.jobs)
        if len(jobs) > before:
            self.beginInsertRows(ROOT, before + 1, len(jobs))
        elif len(jobs) < before:
            self.beginRemoveRows(ROOT, len(jobs) + 1, before)
        self.plan, self.timetable, self.formats, self.jobs, self.draft = plan, timetable, Formats(plan), jobs, draft
        if len(jobs) != before:
            (self.endInsertRows if len(jobs) > before else self.endRemoveRows)()
        self.dataChanged.emit(self.index(0, 0), self.index(len(jobs), len(KEYS) - 1))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.jobs) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(KEYS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if KEYS[index.column()] in STEP_KEYS else flags

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Role.ToolTipRole and KEYS[section] in STEP_KEYS:
            return tip("What is done." if KEYS[section] == "name" else column_of(KEYS[section]).help)
        return TITLES.get(KEYS[section], "Starts") if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        key, is_blank = KEYS[index.column()], index.row() == len(self.jobs)
        if role == Role.DisplayRole and is_blank and not self.draft:
            return "Add a step" * (key == "name")
        if role in (Role.DisplayRole, Role.EditRole):
            return self.draft.get(key, "") if is_blank else self._text(self.jobs[index.row()], key)
        if role == Role.TextAlignmentRole and key not in ("name", "machines"):
            return RIGHT
        if role == Role.ForegroundRole and (is_blank or key == "start"):
            return QColor(colours().muted)
        if role == Role.ToolTipRole and not is_blank:
            job = self.jobs[index.row()]
            return tip(f"{job.id:.80}  {job.name:.80}\nRuns on {self.timetable.lane_of(job.id).name or 'the machine'}")
        return None

    def _text(self, job: Job, key: str) -> str:
        if key == "start":
            return self.formats.moment(float(self.timetable.start[self.plan.index_of[job.id]]))
        if key in LENGTHS:
            length = column_of(key).value(job, self.formats)
            return self.formats.duration(length) if isinstance(length, float) else ""
        return column_of(key).entry(job, self.formats) or "any" * (key == "machines")

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        """A length is shown rounded, and keeps its exact value unless it is typed over."""
        if str(value) != self.data(index, Role.EditRole):
            self.typed.emit({index.row(): {KEYS[index.column()]: str(value)}})
        return True


class _StepDelegate(TypingDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor, model = super().createEditor(parent, option, index), index.model()
        if KEYS[index.column()] == "machines" and isinstance(editor, QLineEdit) and isinstance(model, RoutingModel):
            names = dict.fromkeys(name for each in model.plan.machines for name in (each.centre, each.name))
            editor.setCompleter(QCompleter(list(names), editor, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive))
        return editor


class RoutingTable(TypedTable):
    paste_wanted = Signal()
    removal_wanted = Signal(object)  # the ids of jobs

    def __init__(self, steps: RoutingModel) -> None:
        super().__init__()
        self.setAccessibleName("Routing")
        self.steps = steps
        self.setModel(steps)
        self.setItemDelegate(_StepDelegate(self))
        style_table(self)
        self.verticalHeader().hide()

    def cell(self, row: int, key: str) -> QModelIndex:
        return self.steps.index(row, KEYS.index(key))

    @property
    def selected_cells(self) -> Mapping[int, Sequence[str]]:
        """By row, the keys of those that can be typed into."""
        cells: dict[int, list[str]] = {}
        for line, place in sorted((index.row(), index.column()) for index in self.selectedIndexes()):
            cells.setdefault(line, []).extend(STEP_KEYS[place : place + 1])
        return cells

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        enter, tab = hint == Hint.SubmitModelCache, hint == Hint.EditNextItem
        super().closeEditor(editor, Hint.NoHint if enter or tab else hint)
        if (enter or tab) and not self.refused:
            self._go_on(across=tab)

    def _go_on(self, across: bool) -> None:
        """Tab goes across, and Enter down. In a draft Enter goes across too, and from the last step to a new one."""
        line, place, blank = self.currentIndex().row(), self.currentIndex().column(), len(self.steps.jobs)
        if (across or line == blank) and place + 1 < len(STEP_KEYS):
            self.setCurrentIndex(self.cell(line, KEYS[place + 1]))
        else:
            self.setCurrentIndex(
                self.cell(min(line + 1, blank), "name" if across or line + 1 >= blank else KEYS[place])
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, at_rest = event.key(), self.currentIndex().isValid() and not self.indexWidget(self.currentIndex())
        if key in (Qt.Key.Key_Tab, Qt.Key.Key_Return, Qt.Key.Key_Enter) and at_rest:
            self._go_on(across=key == Qt.Key.Key_Tab)
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            cells, jobs = self.selected_cells, self.steps.jobs
            if whole := [jobs[line].id for line, keys in cells.items() if "step" in keys and line < len(jobs)]:
                self.removal_wanted.emit(whole)
            else:
                self.steps.typed.emit({line: dict.fromkeys(keys, "") for line, keys in cells.items()})
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab runs along the rows, and leaves the table at the end of the blank one."""
        line, place = self.currentIndex().row(), self.currentIndex().column()
        along = (
            forward and self.hasFocus() and place >= 0 and (line < len(self.steps.jobs) or place + 1 < len(STEP_KEYS))
        )
        return not along and super().focusNextPrevChild(forward)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        fixed = {key: self.fontMetrics().horizontalAdvance(text) + 8 for key, text in _SAMPLES.items()}
        room = self.width() - 2 * self.frameWidth() - self.verticalScrollBar().sizeHint().width()
        if cramped := room - sum(fixed.values()) < 2 * _NARROWEST:
            del fixed["start"]
        self.setColumnHidden(KEYS.index("start"), cramped)
        for place, key in enumerate(KEYS[: len(KEYS) - cramped]):
            self.setColumnWidth(place, fixed.get(key, max(_NARROWEST, (room - sum(fixed.values())) // 2)))

    def copy(self) -> None:
        jobs, formats = self.steps.jobs, self.steps.formats
        chosen = [(jobs[line], keys) for line, keys in self.selected_cells.items() if line < len(jobs)]
        copy_rows([exact_text(job, key, formats) for key in keys] for job, keys in chosen)

    def paste(self) -> None:
        self.paste_wanted.emit()

    def cells_from(self, rows: Sequence[Sequence[str]]) -> dict[int, Cells] | None:
        """Where pasted rows go: from the selected cell on, or one value into each. None if they are too wide."""
        selected = self.selected_cells
        if len(rows) == len(rows[0]) == 1 and selected:
            return {line: dict.fromkeys(keys, rows[0][0]) for line, keys in selected.items()}
        top, width = min(selected, default=len(self.steps.jobs)), max(map(len, rows))
        first = STEP_KEYS.index(selected[top][0]) if selected.get(top) else 0
        if top == len(self.steps.jobs) and first <= 1:  # new steps may come with their numbers, or without
            first = 0 if all(row[0].strip().isdecimal() for row in rows if any(row)) else 1
        if width > len(STEP_KEYS) - first:
            return None
        return {top + line: dict(zip(STEP_KEYS[first:], row, strict=False)) for line, row in enumerate(rows)}
