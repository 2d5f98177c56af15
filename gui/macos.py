"""The events that only macOS sends: a file to open, and its own key for the next tab."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QWidget

_RETRY_MS = 200
#: The program's arguments come back while it starts. The same file after this long is a double click.
_LAUNCH_MS = 5000


class FileOpener(QObject):
    """Opens a double-clicked file once no dialog is at work on the plan that it would replace.

    macOS also sends each of the program's `arguments` as a file to open, even the name of a script.
    """

    def __init__(self, parent: QObject, open_file: Callable[[Path], None], arguments: Iterable[str]) -> None:
        super().__init__(parent)
        self._open_file = open_file
        self._echoes = {os.path.realpath(argument) for argument in arguments}
        self._waiting: Path | None = None
        self._started = False
        self._retry = QTimer(self, singleShot=True, interval=_RETRY_MS)
        self._retry.timeout.connect(self._open_when_free)

    def start(self) -> None:
        """Call this when the window has dealt with unsaved work and with its arguments."""
        self._started = True
        QTimer.singleShot(_LAUNCH_MS, self, lambda: self._echoes.clear())
        self._open_when_free()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QFileOpenEvent) or not event.file():
            return False
        if (name := os.path.realpath(event.file())) in self._echoes:
            self._echoes.remove(name)
        else:
            self._waiting = Path(event.file())
            self._retry.start()
        return True

    def _open_when_free(self) -> None:
        if not (self._started and self._waiting):
            return
        if QApplication.activeModalWidget() or QApplication.activePopupWidget():
            self._retry.start()
        else:
            path, self._waiting = self._waiting, None
            self._open_file(path)


class TabKeys(QObject):
    """Lets Control+Tab change tabs. Qt's tabs wait for Cmd+Tab, which the system keeps for itself."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and isinstance(watched, QWidget)):
            return False
        # On a Mac, Qt calls the Control key Meta, and the Cmd key Control.
        control, command = Qt.KeyboardModifier.MetaModifier, Qt.KeyboardModifier.ControlModifier
        if event.key() not in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab) or not event.modifiers() & control:
            return False
        QApplication.sendEvent(watched, QKeyEvent(event.type(), event.key(), event.modifiers() & ~control | command))
        return True
