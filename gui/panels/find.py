"""The field in which jobs are looked for."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QWidget

from gui.state.finding import Finder
from gui.widgets import label, row, set_role


class FindEntry(QLineEdit):
    def __init__(self, finder: Finder) -> None:
        super().__init__(placeholderText="Find", clearButtonEnabled=True)
        self.finder = finder
        self.setAccessibleName("Find an order or a job")
        self.setToolTip("By order, customer, part, job or family. Enter goes to the next, and Esc ends it.")
        self.setFixedWidth(150)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.textChanged.connect(finder.look_for)

    def event(self, event: QEvent) -> bool:
        # Undo and redo belong to the plan. Esc belongs here while there is a text, or it would stop a search.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            if event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo):
                return False
            if event.key() == Qt.Key.Key_Escape and self.text():
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, back = event.key(), event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down, Qt.Key.Key_Up):
            self.finder.step(-1 if back or key == Qt.Key.Key_Up else 1)
        elif key == Qt.Key.Key_Escape:
            self.clear()
        else:
            super().keyPressEvent(event)


class FindBar(QWidget):
    def __init__(self, finder: Finder) -> None:
        super().__init__()
        self.finder, self.entry, self.count = finder, FindEntry(finder), label(role="hint", wrap=False)
        self.count.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.count.setFixedWidth(self.fontMetrics().horizontalAdvance("000 of 000"))
        self.setLayout(layout := row(self.count, self.entry))
        layout.setContentsMargins(0, 0, 2, 2)
        for signal in (finder.changed, finder.document.selected, finder.document.changed):
            signal.connect(self._show_count)
        finder.document.replaced.connect(self.entry.clear)

    def begin(self) -> None:
        self.entry.setFocus()
        self.entry.selectAll()

    def _show_count(self) -> None:
        if self.finder.found is None:
            self.count.clear()
            return
        jobs, selected = self.finder.in_order, self.finder.document.selection
        place = f"{jobs.index(selected) + 1} of {len(jobs)}" if selected in jobs else f"{len(jobs)} found"
        self.count.setText(place if jobs else "Not found")
        set_role(self.count, "hint" if jobs else "error")
