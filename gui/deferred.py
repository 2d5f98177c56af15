"""A widget that is built only when it is first wanted, so that the window opens sooner."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gui.widgets import column

Content = TypeVar("Content", bound=QWidget)


class Deferred(QWidget, Generic[Content]):
    """It stands in a layout for its content, which it builds when that is shown or asked for."""

    def __init__(self, build: Callable[[], Content]) -> None:
        super().__init__()
        self._build, self._room = build, column()
        self.built: Content | None = None
        self.setLayout(self._room)

    def content(self) -> Content:
        if self.built is None:
            self.built = self._build()
            self._room.addWidget(self.built)
            self.built.show()
        return self.built

    def showEvent(self, event: QShowEvent) -> None:
        self.content()
