"""Small controls: a choice among values, and a label for users' text."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel, QWidget

from gui import widgets
from solver.model.units import SECONDS

UNITS = [(unit, unit) for unit in SECONDS]


class Choice(QComboBox):
    """Holds Python values, which Qt's item data would convert. Only the user's choice is signalled."""

    chosen = Signal(object)

    def __init__(self, name: str, options: Iterable[tuple[str, Any]] = ()) -> None:
        super().__init__()
        self._values: list[Any] = []
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(20)
        self.offer(options)
        self.activated.connect(lambda index: self.chosen.emit(self._values[index]))

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def offer(self, options: Iterable[tuple[str, Any]]) -> None:
        options = list(options)
        self._values = [value for _, value in options]
        self.clear()
        self.addItems([" ".join(label.split())[:120] for label, _ in options])
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 500))

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def choose(self, value: Any) -> None:
        """As if the user had."""
        self.setCurrentIndex(self._values.index(value))
        self.chosen.emit(value)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling the form must not change what passes under the pointer.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def tab_through(*widgets: QWidget) -> None:
    """For widgets that are made in another order than they are seen."""
    for first, second in pairwise(widgets):
        QWidget.setTabOrder(first, second)


def plain_label(text: str = "", colour: str = "") -> QLabel:
    label = widgets.label(text)
    if colour:
        label.setStyleSheet(f"color: {colour}")
    return label


def heading(text: str) -> QLabel:
    label = QLabel(text)
    label.setStyleSheet("font-weight: bold; margin-top: 6px")
    return label
