"""Long work, off the window's thread."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QThread, QTimer, Signal, Slot

from solver.model.data import InputError

#: Called in the worker's thread with a function that says whether to stop. It yields immutable
#: snapshots, at least every 100 ms; the last of them is the result.
Work = Callable[[Callable[[], bool]], Iterable[Any]]

#: The most seconds that work waits for the window to draw first.
MOST_WAIT = 0.15

#: Qt's threads get 512 KB on macOS, which is too little for numba's compiler. This is what Python gives its own there.
_STACK_BYTES = 16 * 2**20

_log = logging.getLogger(__name__)


def _give_way() -> None:
    """Let the window go before this thread, and on Linux also before the threads that it starts."""
    if sys.platform == "linux":  # where Qt's priorities do nothing, and each thread has a niceness of its own
        os.nice(4)  # with much more, a search on a busy computer would find nothing in its seconds
    else:
        QThread.currentThread().setPriority(QThread.Priority.LowPriority)


class _Run(QThread):
    yielded = Signal()

    def __init__(self, work: Work) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self.work = work
        self.stopping, self.dropped = threading.Event(), threading.Event()
        self.result: Any = None
        self.error: Exception | None = None

    def run(self) -> None:
        _give_way()
        try:
            for snapshot in self.work(self.stopping.is_set):
                if self.dropped.is_set():
                    return
                if snapshot is not self.result:
                    self.result = snapshot
                    self.yielded.emit()
        except Exception as error:
            self.error = error
            if not isinstance(error, InputError):
                _log.exception("Background work failed")


class Worker(QObject):
    """Runs one piece of work at a time. Each that is not dropped ends once, in `finished` or `failed`."""

    progressed = Signal(object)
    finished = Signal(object)
    failed = Signal(object)  # the exception

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._run: _Run | None = None
        self._next: Work | None = None
        self._passed_on: Any = None
        # Signals from a thread go before input and painting, so a run of them would hold the window up. Timers do not.
        self._news = QTimer(self, singleShot=True, interval=0)
        self._news.timeout.connect(self._pass_on)

    @property
    def busy(self) -> bool:
        return self._next is not None or (self._run is not None and not self._run.dropped.is_set())

    def start(self, work: Work) -> None:
        """Drop what is running. The new work begins when that has ended, so threads never pile up."""
        self.drop()
        if self._run:
            self._next = work
            return
        self._run = _Run(work)
        self._run.yielded.connect(self._news.start)
        self._run.finished.connect(self._end)
        self._run.start()

    def stop(self) -> None:
        """Ask the work to end with what it has so far."""
        if self._next:
            work = self._next
            self._next = lambda _: work(lambda: True)
        elif self._run:
            self._run.stopping.set()

    def drop(self) -> None:
        """Hear no more of the work."""
        self._next = None
        if self._run:
            self._run.dropped.set()
            self._run.stopping.set()

    def finish(self) -> None:
        """Wait until the work has ended and been heard of, and so has any that its listeners start."""
        while self._run:
            self._run.wait()
            QCoreApplication.sendPostedEvents(self, QEvent.Type.MetaCall)

    def close(self) -> None:
        """Drop the work and wait for its thread. The owner must call this before it is destroyed."""
        self.drop()
        if self._run:
            self._run.wait()

    @Slot()
    def _pass_on(self) -> None:
        """If the window has fallen behind, only the newest snapshot is worth drawing."""
        if (run := self._run) and not run.dropped.is_set() and run.result is not self._passed_on:
            self._passed_on = run.result
            self.progressed.emit(self._passed_on)

    @Slot()
    def _end(self) -> None:
        self._pass_on()
        run, self._run, self._passed_on = self._run, None, None
        assert run is not None
        run.wait()
        if self._next:
            self.start(self._next)
        elif not run.dropped.is_set():
            (self.failed if run.error else self.finished).emit(run.error or run.result)


def explain(error: Exception) -> str:
    """What to tell the user about an exception."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Your plan is unchanged and can be saved."
    return f"Something went wrong ({type(error).__name__}). Your plan is unchanged and can be saved."
