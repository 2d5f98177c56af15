"""The status bar: what is going on, and how far the search has got."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLabel, QProgressBar, QStatusBar

from gui.formats import counted, in_reading_order, number, tip
from gui.state.compilation import Compilation
from gui.state.optimiser import Optimiser
from gui.widgets import label
from solver.jit.folders import Progress
from solver.search.result import Result

_COMPILING = "Preparing the solver for this computer, once. It takes a few minutes, and you can work meanwhile."
_SEARCH_WAITS = "The search starts when the parts of the solver that it needs are ready, in a minute or two."


class StatusBar(QStatusBar):
    def __init__(self, optimiser: Optimiser, compilation: Compilation) -> None:
        super().__init__()
        self.optimiser, self.compilation = optimiser, compilation
        self.unprotected = label("Autosave is failing. Save your work.", "error", wrap=False)
        self.addPermanentWidget(self.unprotected)
        self.unprotected.hide()
        self.preparing = QLabel()
        self.preparing.setToolTip(tip(_COMPILING))
        self.addPermanentWidget(self.preparing)
        self.preparing.hide()
        self.progress = QProgressBar(textVisible=False)
        self.progress.setVisible(False)
        self.progress.setAccessibleName("Search progress")
        self.progress.setFixedSize(220, 12)
        self.addPermanentWidget(self.progress)
        self.issued = label(role="hint", wrap=False)
        self.issued.setToolTip("Changes are shown against the issued schedule: the one that the floor works from")
        self.addPermanentWidget(self.issued)
        self._stopping = False
        optimiser.changed.connect(self._show_progress)
        optimiser.finished.connect(self._show_ending)
        compilation.changed.connect(self._show_compilation)
        compilation.awaited.connect(self._show_wait)

    def say(self, message: str) -> None:
        self.showMessage(in_reading_order(message), 12_000)

    def show_autosave_fault(self, fault: str) -> None:
        """The warning stays until autosave works again. A message box would interrupt what is being typed."""
        self.unprotected.setToolTip(tip(fault))
        self.unprotected.setVisible(bool(fault))
        if fault:
            self.say(fault)

    def stop_search(self) -> None:
        if self.optimiser.running:
            self._stopping = True
            self.showMessage("Stopping…")
        self.optimiser.stop()

    def _show_progress(self) -> None:
        running, live = self.optimiser.running, self.optimiser.live
        if self.progress.isVisible() and not running:
            # That repaints all that has changed at once, so it waits until the result is in every panel.
            QTimer.singleShot(0, self, partial(self._clear, self.currentMessage()))
        self.progress.setVisible(running)
        self.progress.setMaximum(1000 if live else 0)
        if live:
            self.progress.setValue(round(1000 * live.done))
        if running and not live:
            self._stopping = False
        if running and not self._stopping:
            starting = _SEARCH_WAITS if self.compilation.progress else "Starting the search…"
            self.showMessage(f"{live.activity}: {_tried(live)}.{self._scope} Esc stops." if live else starting)

    def _clear(self, message: str) -> None:
        if self.currentMessage() == message:
            self.clearMessage()

    def _show_compilation(self) -> None:
        reached = self.compilation.progress
        if reached and self.preparing.isHidden() and not self.currentMessage():
            self.say(_COMPILING)
        self.preparing.setText(f"Preparing the solver: {reached}" if reached else "")
        self.preparing.setVisible(bool(reached))

    def _show_wait(self, reached: Progress) -> None:
        if self.compilation.progress or (self.optimiser.running and self._stopping):
            return
        if self.optimiser.running:
            self.showMessage(f"{_SEARCH_WAITS} {reached} so far.")
        else:
            self.say(f"{_COMPILING} {reached} parts are ready.")

    @property
    def _scope(self) -> str:
        return f" {self.optimiser.machine} only; the other machines stay as they are." if self.optimiser.machine else ""

    def _show_ending(self, result: Result) -> None:
        outcome = (
            f"{'Stopped' if self._stopping else 'Done'}: {_tried(result)}, and {len(result.costs)} kept.{self._scope}"
        )
        self.showMessage(" ".join([outcome, *result.warnings]))


def _tried(result: Result) -> str:
    return f"{counted(result.evaluations, 'schedule')} tried in {number(round(result.seconds, 1))} s"
