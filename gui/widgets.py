"""Small building blocks for panels and dialogs."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFocusEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gui.formats import in_reading_order, plain

Box = TypeVar("Box", bound=QBoxLayout)
#: In a row or column, None stands for a stretch.
Part = QWidget | QLayout | None
_WIDEST_LABEL = 600


class _Label(QLabel):
    def setText(self, text: str) -> None:
        super().setText(in_reading_order(text))

    def minimumSizeHint(self) -> QSize:
        """A word that cannot wrap, such as a long id, is cut off and does not widen the window."""
        return super().minimumSizeHint().boundedTo(QSize(_WIDEST_LABEL, 10_000))


def label(text: str = "", role: str = "", *, bold: bool = False, wrap: bool = True) -> QLabel:
    """Never read as markup. The theme styles the roles hint, error, good, note and bubble."""
    widget = _Label()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    if bold:
        font = widget.font()
        font.setBold(True)
        widget.setFont(font)
    return widget


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().polish(widget)


def say(widget: QLabel, text: str, role: str | None = None) -> None:
    """Show a text, or hide the label if there is none."""
    widget.setText(text)
    widget.setVisible(bool(text))
    if role is not None:
        set_role(widget, role)


def button(text: str, pressed: Callable[[], object]) -> QPushButton:
    widget = QPushButton(text, autoDefault=False)
    widget.clicked.connect(lambda: pressed())
    return widget


def dismiss_button(tip: str) -> QToolButton:
    widget = QToolButton(autoRaise=True)
    widget.setText("✕")
    widget.setToolTip(tip)
    widget.setAccessibleName("Not now")
    return widget


def _filled(layout: Box, parts: tuple[Part, ...], margin: int) -> Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def row(*parts: Part, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margin)


def column(*parts: Part, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margin)


class Chooser(QComboBox):
    """Scrolling a form past it does not change it."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def show_data(self, data: object) -> None:
        self.setCurrentIndex(self.findData(data))


class MachineChooser(Chooser):
    """It is hidden for a single machine. With `everything`, that entry comes first, and stands for None."""

    def __init__(self, name: str, everything: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(130)
        self._first: list[tuple[str, int | None]] = [(everything, None)] if everything else []
        self._names: Sequence[str] = ()
        self.hide()

    def show_machines(self, names: Sequence[str], chosen: int | None) -> None:
        if names != self._names:
            self._names = names
            self.clear()
            for name, index in self._first + [(name, index) for index, name in enumerate(names)]:
                self.addItem(name, index)
        self.setCurrentIndex(0 if chosen is None else chosen + len(self._first))
        self.setVisible(len(names) > 1)


class PickingTable(QTableView):
    """A table whose current row is picked on the board too."""

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Qt would pick the first row whenever a dialog closes, and so fade all other orders."""
        by_key = event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
        super().focusInEvent(event if by_key else QFocusEvent(event.type(), Qt.FocusReason.MouseFocusReason))


def tell(parent: QWidget, title: str, text: str) -> None:
    QMessageBox.warning(parent, title, plain(text))


def ask(parent: QWidget, title: str, text: str, *answers: str) -> str | None:
    """The answer given, or None for Cancel. The first is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, title, plain(text), QMessageBox.StandardButton.Cancel, parent)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((answer for answer, each in zip(answers, buttons, strict=True) if each is clicked), None)
