"""Keeps the figures that take a while up with the open plan."""

import threading
from collections.abc import Callable, Iterator

from PySide6.QtCore import QObject, QTimer, Signal

from gui.state.document import Document
from gui.state.worker import Worker
from solver.plan.assessment import Assessment, assess

#: Seconds.
_MOST_WAIT = 0.15


class Analysis(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.latest: Assessment | None = None  # of this plan, or of the one just before it
        self.error: Exception | None = None
        self._waiting: list[Callable[[], None]] = []
        self.worker = Worker(self)
        self.worker.progressed.connect(self._take)
        self.worker.finished.connect(self._finish)
        self.worker.failed.connect(self._fail)
        document.replaced.connect(self._forget)
        document.changed.connect(self._begin)

    @property
    def current(self) -> Assessment | None:
        return self.latest if self.latest and self.latest.plan is self.document.plan else None

    def when_complete(self, callback: Callable[[], None]) -> None:
        if self.worker.busy:
            self._waiting.append(callback)
        else:
            callback()

    def _forget(self) -> None:
        self.latest = None
        self._waiting.clear()

    def _begin(self) -> None:
        plan, earlier, self.error = self.document.plan, self.latest, None
        drawn = threading.Event()
        QTimer.singleShot(0, drawn.set)

        def work(_: object) -> Iterator[Assessment | None]:
            drawn.wait(_MOST_WAIT)  # the edit is drawn sooner without a rival for the interpreter
            return assess(plan, earlier)

        self.worker.start(work)

    def _take(self, assessment: Assessment) -> None:
        self.latest = assessment
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = error
        self.changed.emit()
        self._finish()

    def _finish(self) -> None:
        while self._waiting:
            self._waiting.pop(0)()
