"""A copy of unsaved work, kept aside so that it can be offered back after a crash."""

import json
import logging
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer

from gui.folders import state_folder
from gui.state.document import Document, FileState
from gui.state.worker import Worker
from solver.files.disk import write_atomically
from solver.files.plan_file import load_plan, save_plan
from solver.model.data import InputError
from solver.plan.document import Plan

DELAY_MS = 2000

_log = logging.getLogger(__name__)


class Leftover(NamedTuple):
    """The unsaved work of a window that is no longer there."""

    plan: Plan
    origin: Path | None  # the file that it was opened from
    seen: FileState | None  # that file, as it was then
    copy: Path

    def forget(self) -> None:
        _remove(self.copy)


class Rescue(QObject):
    """Each window locks its own copy, so that a second window does not take it for a leftover."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.copy = state_folder() / "unsaved" / f"{uuid.uuid4().hex}.matchup"
        with suppress(OSError):
            self.copy.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _lock_of(self.copy)
        self._lock.tryLock(0)
        self.worker = Worker(self)
        self.worker.failed.connect(lambda error: _log.warning("Unsaved work could not be set aside: %s", error))
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.set_aside)
        document.changed.connect(self._schedule)
        document.saved.connect(self.set_aside)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def set_aside(self) -> None:
        document, copy = self.document, self.copy
        plan, modified = document.kept, document.modified
        origin = json.dumps([str(document.path or ""), document.seen_on_disk])

        def work(_: object) -> Iterator[None]:
            if modified:
                write_atomically(copy.with_suffix(".origin"), origin.encode())
                save_plan(plan, copy, backup=False)
            else:
                _remove(copy)
            yield

        self.worker.start(work)

    def leftovers(self) -> Iterator[Leftover]:
        """The newest first."""
        with suppress(OSError):
            for copy in sorted(self.copy.parent.glob("*.matchup"), key=lambda path: -path.stat().st_mtime):
                if copy != self.copy and (lock := _lock_of(copy)).tryLock(0):
                    try:
                        yield Leftover(load_plan(copy), *_origin_of(copy), copy)
                    except (InputError, OSError) as error:
                        _log.warning("Unsaved work could not be read back: %s", error)
                    finally:
                        lock.unlock()

    def close(self) -> None:
        """The user has saved the work, or has chosen to drop it."""
        self._timer.stop()
        self.worker.close()
        _remove(self.copy)
        self._lock.unlock()


def _origin_of(copy: Path) -> tuple[Path | None, FileState | None]:
    text = copy.with_suffix(".origin").read_bytes().decode(errors="surrogateescape")
    try:
        name, seen = json.loads(text)
        return Path(name) if name else None, (seen[0], seen[1]) if seen else None
    except (ValueError, TypeError, LookupError):  # earlier releases wrote the path alone
        return Path(text) if text else None, None


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


def _remove(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".origin")):
        with suppress(OSError):
            path.unlink()
