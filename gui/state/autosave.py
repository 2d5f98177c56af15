"""A copy of unsaved work, kept aside so that it can be offered back after a crash."""

import json
import logging
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from gui.folders import state_folder
from gui.state.document import Document, FileState
from gui.state.worker import Worker
from solver.files.disk import write_atomically
from solver.files.plan_file import load_plan, save_plan
from solver.model.data import InputError
from solver.model.history import History
from solver.plan.document import Plan

DELAY_MS = 2000
RETRY_MS = 20_000

_log = logging.getLogger(__name__)


class Leftover(NamedTuple):
    """The unsaved work of a window that is no longer there."""

    plan: Plan
    origin: Path | None  # the file that it was opened from
    seen: FileState | None  # that file, as it was then
    copy: Path

    def forget(self) -> None:
        _remove(self.copy)


class Autosave(QObject):
    """Each window locks its own copy, so that a second window does not take it for a leftover.

    A history is written once, with the copy. Until it changes, later edits go into a small file beside that.
    """

    fault_changed = Signal(str)  # why unsaved work cannot be set aside, or "" once it can again

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.copy = state_folder() / "unsaved" / f"{uuid.uuid4().hex}.matchup"
        self._lock = _lock_of(self.copy)
        self._fault = ""
        self._history: History | None = None  # the one that the copy has; only the worker uses it
        with suppress(OSError):  # the first autosave tries again, and reports it
            self._claim()
        self.worker = Worker(self)
        self.worker.finished.connect(lambda: self._report(""))
        self.worker.failed.connect(self._fail)
        self._retry = QTimer(self, singleShot=True, interval=RETRY_MS)
        self._retry.timeout.connect(self.set_aside)
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.set_aside)
        document.changed.connect(self._schedule)
        document.saved.connect(self.set_aside)

    def _claim(self) -> None:
        """Make the folder, closed to other users, and take the lock."""
        folder = self.copy.parent
        folder.parent.mkdir(0o700, parents=True, exist_ok=True)
        folder.mkdir(0o700, exist_ok=True)
        folder.chmod(0o700)
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def _fail(self, error: Exception) -> None:
        cause = error.cause if isinstance(error, InputError) else getattr(error, "strerror", None) or repr(error)
        self._report(f"A crash would lose your unsaved changes. Their copy in {self.copy.parent} failed ({cause}).")
        self._retry.start()

    def _report(self, fault: str) -> None:
        if fault != self._fault:
            self._fault = fault
            self.fault_changed.emit(fault)
            if fault:
                _log.warning(fault)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def set_aside(self) -> None:
        document, copy = self.document, self.copy
        plan, modified = document.kept, document.modified
        origin = json.dumps([str(document.path or ""), document.seen_on_disk])

        def work(_: object) -> Iterator[None]:
            if modified:
                self._claim()
                write_atomically(copy.with_suffix(".origin"), origin.encode())
                self._write(plan)
                copy.with_suffix(".origin").chmod(0o600)
            else:
                _remove(copy)
            yield

        self.worker.start(work)

    def _write(self, plan: Plan) -> None:
        edits = self.copy.with_suffix(".edits")
        if plan.history and plan.history is self._history and self.copy.exists():
            save_plan(plan.replace(history=History()), edits, backup=False)
            edits.chmod(0o600)
            return
        self._history = None
        save_plan(plan, self.copy, backup=False)
        self.copy.chmod(0o600)
        edits.unlink(missing_ok=True)
        self._history = plan.history

    def leftovers(self) -> Iterator[Leftover]:
        """The newest first."""
        with suppress(OSError):
            for copy in sorted(self.copy.parent.glob("*.matchup"), key=lambda path: -path.stat().st_mtime):
                if copy != self.copy and _take_over(lock := _lock_of(copy)):
                    try:
                        yield Leftover(_latest(copy), *_origin_of(copy), copy)
                    except InputError as error:
                        _log.warning("Unsaved work could not be read back: %s", error)
                    finally:
                        lock.unlock()

    def close(self) -> None:
        """The user has saved the work, or has chosen to drop it."""
        self._timer.stop()
        self._retry.stop()
        self.worker.close()
        _remove(self.copy)
        self._lock.unlock()


def _latest(copy: Path) -> Plan:
    plan, edits = load_plan(copy), copy.with_suffix(".edits")
    if edits.exists() and edits.stat().st_mtime_ns >= copy.stat().st_mtime_ns:
        return load_plan(edits).replace(history=plan.history)
    return plan


def _origin_of(copy: Path) -> tuple[Path | None, FileState | None]:
    try:
        name, seen = json.loads(copy.with_suffix(".origin").read_bytes())
        return Path(name) if name else None, (seen[0], seen[1]) if seen else None
    except (OSError, ValueError, TypeError, LookupError):  # the work is worth having back without its file's name
        return None, None


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


def _take_over(lock: QLockFile) -> bool:
    """Take a copy's lock, unless its window is still there.

    Qt judges that by the lock file's text, which a crash can leave empty. The system itself knows whether a process
    holds the file, and lets it be removed only if none does. On a full disk, it is enough that there is no lock.
    """
    if lock.tryLock(0):
        return True
    if lock.error() == QLockFile.LockError.LockFailedError and not lock.removeStaleLockFile():
        return False
    return lock.tryLock(0) or lock.error() != QLockFile.LockError.LockFailedError


def _remove(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".origin"), copy.with_suffix(".edits")):
        with suppress(OSError):
            path.unlink()
