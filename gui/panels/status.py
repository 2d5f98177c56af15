"""The status bar: what is going on, and how far the search has got."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QProgressBar, QStatusBar

from gui.state.formats import counted, number
from gui.state.optimiser import Optimiser
from solver.model.kernel import compile_listeners
from solver.search.result import Result

_COMPILING = "Preparing the solver for this computer. This takes some seconds, and happens only once…"


class StatusBar(QStatusBar):
    _compiling = Signal()

    def __init__(self, optimiser: Optimiser) -> None:
        super().__init__()
        self.optimiser = optimiser
        self.progress = QProgressBar(textVisible=False)
        self.progress.setVisible(False)
        self.progress.setAccessibleName("Search progress")
        self.progress.setFixedSize(220, 12)
        self.addPermanentWidget(self.progress)
        self._stopping = False
        optimiser.changed.connect(self._show_progress)
        optimiser.finished.connect(self._show_ending)
        self._compiling.connect(lambda: self.showMessage(_COMPILING, 0 if optimiser.running else 6000))
        self._listener = self._compiling.emit
        compile_listeners.append(self._listener)

    def say(self, message: str) -> None:
        self.showMessage(message, 12_000)

    def stop_search(self) -> None:
        if self.optimiser.running:
            self._stopping = True
            self.showMessage("Stopping…")
        self.optimiser.stop()

    def _show_progress(self) -> None:
        running, live = self.optimiser.running, self.optimiser.live
        if self.progress.isVisible() and not running:
            self.clearMessage()
        self.progress.setVisible(running)
        self.progress.setMaximum(1000 if live else 0)
        if live:
            self.progress.setValue(round(1000 * live.done))
        if running and not live:
            self._stopping = False
        if running and not self._stopping:
            self.showMessage(
                f"{live.activity}: {_tried(live)}.{self._scope} Esc stops." if live else "Starting the search…"
            )

    @property
    def _scope(self) -> str:
        return f" {self.optimiser.machine} only; the other machines stay as they are." if self.optimiser.machine else ""

    def _show_ending(self, result: Result) -> None:
        outcome = (
            f"{'Stopped' if self._stopping else 'Done'}: {_tried(result)}, and {len(result.costs)} kept.{self._scope}"
        )
        self.showMessage(" ".join([outcome, *result.warnings]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._listener in compile_listeners:
            compile_listeners.remove(self._listener)


def _tried(result: Result) -> str:
    return f"{counted(result.evaluations, 'schedule')} tried in {number(round(result.seconds, 1))} s"
