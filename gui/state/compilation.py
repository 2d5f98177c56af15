"""The solver's one compilation on this computer."""

from PySide6.QtCore import QObject, Signal

from gui.state.worker import Worker
from solver.jit.folders import Progress, compile_listeners, progress
from solver.plan.compiling import compiling_in_background


class Compilation(QObject):
    """Another process compiles everything. What the open plan needs before that, its workers compile themselves."""

    changed = Signal()
    awaited = Signal(object)  # the Progress, each time that a worker has to compile

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.progress: Progress | None = None  # of the other process
        self.worker = Worker(self)
        self.worker.progressed.connect(self._show)
        self.worker.finished.connect(lambda: self._show(None))
        self.worker.failed.connect(lambda: self._show(None))
        compile_listeners.append(self._announce)

    def start(self) -> None:
        self.worker.start(compiling_in_background)

    def close(self) -> None:
        if self._announce in compile_listeners:
            compile_listeners.remove(self._announce)

    def _announce(self) -> None:
        self.awaited.emit(progress())

    def _show(self, reached: Progress | None) -> None:
        self.progress = reached
        self.changed.emit()
