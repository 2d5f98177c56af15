"""Run time as processor time, which other programs on the same cores do not lengthen."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Stopwatch:
    def __init__(self, whole_process: bool) -> None:
        """Unless the work has threads of its own, count this thread alone: the process may have other work."""
        self._clock = time.process_time if whole_process else time.thread_time
        self._began = self._clock()

    @property
    def seconds(self) -> float:
        return self._clock() - self._began

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave out what this thread does meanwhile. Other threads work on, and still count."""
        began, paused_at = self._began, time.thread_time()
        yield
        self._began = began + time.thread_time() - paused_at
