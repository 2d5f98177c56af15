"""The real time, as far as it concerns the open plan."""

from PySide6.QtCore import QObject, QTimer, Signal

from gui.state.document import Document
from gui.state.playback import Playback
from solver.plan.floor.now import real_time, start_has_passed

_TICK_MS = 60_000


class Present(QObject):
    ticked = Signal()

    def __init__(self, document: Document, playback: Playback) -> None:
        super().__init__(document)
        self.document, self.playback = document, playback
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self.ticked)
        self._timer.start()

    @property
    def time(self) -> float | None:
        """On the plan's clock. None without working hours, and before the plan begins."""
        return real_time(self.document.plan, self.playback.clocks)

    @property
    def start_has_passed(self) -> bool:
        return start_has_passed(self.document.plan, self.playback.clocks)

    def close(self) -> None:
        self._timer.stop()
