"""The queue of files that are being written in the background."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui.state.worker import Worker, explain
from gui.widgets import tell


class _Export(NamedTuple):
    path: Path
    write: Callable[[], Iterable[object] | None]
    then: Callable[[], str]  # once it is written; it returns what to tell the user


class Exports(QObject):
    """Writes them in turn, so that no export drops the one before."""

    told = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window
        self._queue: deque[_Export] = deque()
        self._failures = 0
        self.worker = Worker(self)
        self.worker.finished.connect(lambda: self._written(None))
        self.worker.failed.connect(self._written)

    def write(self, path: Path, write: Callable[[], Iterable[object] | None], then: Callable[[], str] = str) -> None:
        self._queue.append(_Export(path, write, then))
        if len(self._queue) == 1:
            self._write_next()

    def finish(self) -> bool:
        """Wait for all that are queued. Returns whether each of them was written."""
        failures = self._failures
        self.worker.finish()
        return self._failures == failures

    def _write_next(self) -> None:
        path, write, _ = self._queue[0]

        def work(_: object) -> Iterator[None]:
            deque(write() or (), maxlen=0)
            yield

        self.told.emit(f"Writing {path}…")
        self.worker.start(work)

    def _written(self, error: Exception | None) -> None:
        path, _, then = self._queue.popleft()
        self.told.emit("" if error else ". ".join(filter(None, [f"Wrote {path}", then()])))
        if self._queue:
            self._write_next()
        if error:
            self._failures += 1
            tell(self.window, "Not exported", explain(error))
