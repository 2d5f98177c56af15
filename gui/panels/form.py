"""Forms whose fields edit the plan, each with a line that says what its value means or why it is refused."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from PySide6.QtCore import QEvent, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QLineEdit, QScrollArea, QSizePolicy, QToolButton, QWidget

from gui.formats import Formats
from gui.state.document import Document
from gui.widgets import Part, column, label, row, say, set_role
from gui.wording.figures import sentence
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.new import is_guess

Hint = Callable[[Plan, Formats], str]


class Field(NamedTuple):
    key: str
    title: str
    show: Callable[[Plan, Formats], str]
    read: Callable[[Plan, Formats, str], Plan]
    unit: str = ""  # may name the {symbol} of the plan's unit of time, and its {currency}
    hint: Hint = lambda *_: ""
    applies: Callable[[Plan], bool] = lambda _: True


class Entry(QLineEdit):
    dropped = Signal()  # its owner is to forget what has been typed and not taken

    def event(self, event: QEvent) -> bool:
        # With nothing typed since the last commit, undo and redo belong to the plan.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False
        return super().event(event)


class FieldRow:
    def __init__(self, document: Document, field: Field, grid: QGridLayout) -> None:
        self.document, self.field = document, field
        self.title, self.unit, self.hint = label(field.title, wrap=False), label(wrap=False), label(role="hint")
        self.entry = Entry()
        self.entry.setObjectName(field.key)
        self.entry.setAccessibleName(field.title)
        self.entry.setMinimumWidth(70)
        self.entry.setMaximumWidth(130)
        self.entry.editingFinished.connect(self._commit)
        self.entry.dropped.connect(self._drop)
        self._refused = False
        self._shown = ""
        line = grid.rowCount()
        grid.addWidget(self.title, line, 0)
        grid.addLayout(row(self.entry, self.unit, None), line, 1)
        grid.addWidget(self.hint, line + 1, 1)
        self.hint.setContentsMargins(0, 0, 0, 5)

    def refresh(self, formats: Formats) -> None:
        plan, field = self.document.plan, self.field
        applies = field.applies(plan)
        if not applies:
            self._drop()  # hiding it takes the focus, which would commit it
        for widget in (self.title, self.entry, self.unit, self.hint):
            widget.setVisible(applies)
        if not applies:
            return
        text = field.show(plan, formats)
        # What the user is typing or has to correct stays, unless the value behind it has changed.
        if text != self._shown or not (self._refused or self.entry.isModified()):
            self._shown, self._refused = text, False
            self.entry.setText(text)
            self.entry.setCursorPosition(0)
            set_role(self.entry, "")
            say(self.hint, field.hint(plan, formats), "hint")
        unit = field.unit.format(symbol=formats.symbol, currency=plan.currency)
        self.unit.setText((unit + "  (a guess)" * is_guess(plan, field.key, self.document.machine)).strip())

    def replace_field(self, field: Field) -> None:
        """What was half typed was meant for the old one."""
        self.field, self._refused = field, False
        self.entry.setText(self._shown)

    def _drop(self) -> None:
        if self._refused or self.entry.isModified():
            self._refused = False
            self.entry.setText(self._shown)
            self.refresh(Formats(self.document.plan))

    def _commit(self) -> None:
        plan, text = self.document.plan, self.entry.text().strip()
        typed = self.entry.isModified() and self.field.key in plan.guessed
        self.entry.setModified(False)
        self._refused = False
        try:
            if text != self._shown or typed:
                self.document.apply(self.field.read(plan, Formats(plan), text), f"Change {self.field.title.lower()}")
        except InputError as error:
            self._refused = True
            set_role(self.entry, "error")
            say(self.hint, f"{sentence(error.cause)} Still using {self._shown or 'none'}.", "error")
        else:
            self.refresh(Formats(self.document.plan))


def _grid(title_width: int) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(2)
    grid.setColumnMinimumWidth(0, title_width)
    grid.setColumnStretch(1, 1)
    return grid


class Fold(QWidget):
    """A heading that opens and closes the lines under it. Its summary says what they hold."""

    def __init__(self, title: str, grid: QGridLayout) -> None:
        super().__init__()
        self.opener = QToolButton(autoRaise=True, arrowType=Qt.ArrowType.RightArrow)
        self.opener.setCheckable(True)
        self.opener.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.opener.setStyleSheet("QToolButton { border: none; font-weight: bold } :focus { color: palette(link) }")
        self.opener.setIconSize(QSize(10, 10))
        self.opener.setText(f" {title}")
        self.opener.toggled.connect(self._open)
        self.summary, self.body, rule = label(role="hint", wrap=False), QWidget(visible=False), QFrame()
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        rule.setFixedHeight(1)
        rule.setStyleSheet("background: rgba(128, 140, 155, 70)")
        self.body.setLayout(column(grid))
        self.setLayout(layout := column(rule, heading := row(self.opener, self.summary), self.body))
        heading.setStretch(1, 1)
        layout.setContentsMargins(0, 5, 0, 0)

    def _open(self, is_open: bool) -> None:
        self.opener.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.body.setVisible(is_open)


class Form(QScrollArea):
    """It follows the plan only while it is on show."""

    def __init__(self, document: Document, title_width: int = 0) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.document = document
        self.rows: dict[str, FieldRow] = {}
        self.folds: list[Fold] = []
        self.grid = _grid(title_width)
        body = QWidget()
        body.setLayout(column(self.grid, None, margin=10))
        self.setWidget(body)
        document.changed.connect(self.follow)

    def add_heading(self, text: str) -> QLabel:
        heading = label(text, bold=True)
        heading.setContentsMargins(0, 10 if self.grid.count() else 0, 0, 3)
        self.add_wide(heading)
        return heading

    def add_wide(self, widget: QWidget) -> None:
        self.grid.addWidget(widget, self.grid.rowCount(), 0, 1, 2)

    def add_fields(self, *fields: Field) -> None:
        for field in fields:
            self.rows[field.key] = FieldRow(self.document, field, self.grid)

    def replace_fields(self, fields: Iterable[Field]) -> None:
        """Each takes the row that has its key."""
        for field in fields:
            self.rows[field.key].replace_field(field)

    @contextmanager
    def folded(self, title: str) -> Iterator[Fold]:
        """What is added meanwhile goes into a fold."""
        outer, self.grid = self.grid, _grid(self.grid.columnMinimumWidth(0))
        self.folds.append(fold := Fold(title, self.grid))
        yield fold
        self.grid = outer
        self.add_wide(fold)

    def show_field(self, key: str) -> None:
        entry = self.rows[key].entry
        for fold in self.folds:
            if fold.isAncestorOf(entry):
                fold.opener.setChecked(True)
        entry.setFocus()
        QTimer.singleShot(0, self, lambda: self.ensureWidgetVisible(entry))  # once it has been laid out

    def add_line(self, title: str, *parts: Part) -> list[QWidget]:
        """Returns its widgets, for a line that is not always shown."""
        line, layout = self.grid.rowCount(), row(*parts)
        layout.setContentsMargins(0, 1, 0, 3)
        self.grid.addWidget(name := label(title, wrap=False), line, 0)
        self.grid.addLayout(layout, line, 1)
        if title and isinstance(parts[0], QWidget):
            parts[0].setAccessibleName(title)
        return [name, *(part for part in parts if isinstance(part, QWidget))]

    def refresh(self) -> None:
        formats = Formats(self.document.plan)
        for field_row in self.rows.values():
            field_row.refresh(formats)

    def follow(self) -> None:
        if self.isVisible():
            self.refresh()

    def showEvent(self, event: QEvent) -> None:
        self.refresh()
