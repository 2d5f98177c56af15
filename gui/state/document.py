"""The open plan, its file and its undo stack."""

from collections.abc import Callable, Hashable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from solver.files.plan_file import load_plan, save_plan
from solver.plan.document import Plan
from solver.plan.new import new_plan

UNDO_LIMIT = 500


class _Swap(QUndoCommand):
    def __init__(self, document: "Document", after: Plan, text: str, gesture: Hashable | None) -> None:
        super().__init__(text)
        self.show, self.before, self.after, self.gesture = document.preview, document.plan, after, gesture

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Swap) or other.gesture != self.gesture:
            return False
        self.after = other.after
        return True

    def redo(self) -> None:
        self.show(self.after)

    def undo(self) -> None:
        self.show(self.before)


class Document(QObject):
    changed = Signal()
    replaced = Signal()  # by another plan altogether; `changed` follows
    saved = Signal()
    selected = Signal(str)  # a job's id, or "" for none

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.plan = new_plan()
        self.path: Path | None = None
        self.selection = ""
        self.history = QUndoStack(self, undoLimit=UNDO_LIMIT)
        self._seen_on_disk: tuple[int, int] | None = None

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def title(self) -> str:
        return self.plan.name or (self.path.stem if self.path else "New plan")

    def apply(self, plan: Plan, text: str, gesture: Hashable | None = None) -> None:
        """One undo step. Steps in a row with the same `gesture` merge into one."""
        if plan is not self.plan and plan != self.plan:
            self.history.push(_Swap(self, plan, text.replace("&", "&&"), gesture))

    def edit(self, text: str, change: Callable[[Plan], Plan], gesture: Hashable | None = None) -> None:
        """If `change` raises InputError, the plan stays as it was."""
        self.apply(change(self.plan), text, gesture)

    def preview(self, plan: Plan) -> None:
        """Show a plan with no undo step. The caller must show the old one again before any other edit."""
        self.plan = plan
        self.changed.emit()

    def select(self, job: str) -> None:
        if job != self.selection:
            self.selection = job
            self.selected.emit(job)

    def start(
        self, plan: Plan, path: Path | None = None, *, modified: bool = False, last_seen: Path | None = None
    ) -> None:
        """If the plan comes from a copy, `last_seen` is that copy: a file newer than it counts as changed."""
        self.plan, self.path, self.selection = plan, path, ""
        state, copy = _state_of(path), _state_of(last_seen)
        self._seen_on_disk = None if state and copy and state[0] > copy[0] else state
        self.history.clear()
        if modified:
            self.history.resetClean()
        self.replaced.emit()
        self.changed.emit()

    def open(self, path: Path) -> None:
        self.start(load_plan(path), path.absolute())

    def save(self, path: Path) -> None:
        save_plan(self.plan, path)
        self.path, self._seen_on_disk = path.absolute(), _state_of(path)
        self.history.setClean()
        self.saved.emit()

    def changed_on_disk(self) -> bool:
        """Whether someone else has written the file since it was opened or saved here."""
        return (state := _state_of(self.path)) is not None and state != self._seen_on_disk


def _state_of(path: Path | None) -> tuple[int, int] | None:
    try:
        return (status.st_mtime_ns, status.st_size) if path and (status := path.stat()) else None
    except OSError:
        return None
