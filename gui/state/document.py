"""The open plan, its file and its undo stack."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gui.state.edits import Edit, unchanged
from gui.state.local_plan import local_plan
from solver.files.plan_file import load_plan, save_plan
from solver.model.data import InputError
from solver.plan.document import Plan

UNDO_LIMIT = 500

#: When a file was last written, and its size.
FileState = tuple[int, int]


class Change(NamedTuple):
    """An edit that may have changed the schedule or its costs."""

    text: str
    before: Plan


class _State(NamedTuple):
    plan: Plan
    change: Change | None  # the last one that led to it


class _Swap(QUndoCommand):
    """It signals nothing. A listener may answer with an edit, which would delete the command that is running."""

    def __init__(
        self, keep: Callable[[_State], None], before: _State, after: _State, text: str, gesture: Hashable | None
    ) -> None:
        super().__init__(text)
        self.keep, self.before, self.after, self.gesture = keep, before, after, gesture

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Swap) or other.gesture != self.gesture:
            return False
        self.after = self.after._replace(plan=other.after.plan)
        self.setObsolete(self.after.plan is self.before.plan)  # a drag that has come back to where it began
        self.keep(self.before if self.isObsolete() else self.after)
        return True

    def redo(self) -> None:
        self.keep(self.after)

    def undo(self) -> None:
        self.keep(self.before)


class Document(QObject):
    """`plan` is what is on show: the `kept` plan, with a dialog's preview if there is one."""

    changed = Signal()
    replaced = Signal()  # by another plan altogether; `changed` follows
    retimed = Signal(object, object)  # from one plan to another with another unit or calendar; `changed` follows
    noticed = Signal(object)  # the sentences on what opening a plan of an older version has changed
    saved = Signal()
    selected = Signal(str)  # a job's id, or "" for none
    machine_selected = Signal(int)  # its index; after `changed`, where an edit has moved the selection

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.plan = self.kept = local_plan()
        self.path: Path | None = None
        self.seen_on_disk: FileState | None = None
        self.selection = ""
        #: The selected machine, as an index into `plan.machines`.
        self.machine = 0
        self.history = QUndoStack(self, undoLimit=UNDO_LIMIT)
        self._preview: Edit = unchanged
        self._change: Change | None = None

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def title(self) -> str:
        return self.plan.name or (self.path.stem if self.path else "New plan")

    @property
    def last_change(self) -> Change | None:
        """A whole drag is one change, and so is a preview. It follows undo and redo."""
        return self._change if self.plan is self.kept else Change("This change", self.kept)

    def edit(self, text: str, edit: Edit, gesture: Hashable | None = None) -> None:
        """One undo step, or InputError and no change. Steps in a row with the same `gesture` merge into one."""
        plan = edit(self.kept)
        if plan is not self.kept and plan != self.kept:
            text, before = " ".join(text.split()), _State(self.kept, self._change)
            change = self._change if _runs_alike(plan, self.kept) else Change(text, self.kept)
            self.history.push(_Swap(self._keep, before, _State(plan, change), text, gesture))
            self._show()

    def apply(self, plan: Plan, text: str) -> None:
        """For a plan that was made from the one on show just now."""
        self.edit(text, lambda _: plan)

    def undo(self) -> None:
        self.history.undo()
        self._show()

    def redo(self) -> None:
        self.history.redo()
        self._show()

    def preview(self, edit: Edit) -> None:
        """Show what an edit would do, until the next preview. `unchanged` ends it."""
        self._preview = edit
        self._show()

    def _keep(self, state: _State) -> None:
        self.kept, self._change = state

    def _show(self) -> None:
        old, self.plan = self.plan, self.kept
        with suppress(InputError):
            self.plan = self._preview(self.kept)
        was = self.machine, old.problem.names[self.machine]
        names = self.plan.problem.names
        self.machine = names.index(was[1]) if was[1] in names else min(self.machine, len(names) - 1)
        if (old.time_unit, old.calendar) != (self.plan.time_unit, self.plan.calendar):
            self.retimed.emit(old, self.plan)
        if self.plan is not old:
            self.changed.emit()
        if was != (self.machine, self.plan.problem.names[self.machine]):
            self.machine_selected.emit(self.machine)

    def select_machine(self, index: int) -> None:
        if index != self.machine and 0 <= index < len(self.plan.machines):
            self.machine = index
            self.machine_selected.emit(index)

    def select(self, job: str) -> None:
        if job != self.selection:
            self.selection = job
            self.selected.emit(job)

    def start(
        self, plan: Plan, path: Path | None = None, *, modified: bool = False, seen: FileState | None = None
    ) -> None:
        """`seen` is the state of the file that the plan was made from. Any other counts as someone else's save."""
        self.plan = self.kept = plan.replace(notices=()) if plan.notices else plan
        self._change = None
        self.path, self.seen_on_disk, self.selection, self._preview = path, seen, "", unchanged
        was, self.machine = self.machine, 0
        self.history.clear()
        if modified:
            self.history.resetClean()
        self.replaced.emit()
        self.changed.emit()
        if was:
            self.machine_selected.emit(self.machine)
        if plan.notices:
            self.noticed.emit(plan.notices)

    def open(self, path: Path) -> None:
        seen = _state_of(path)  # first, so that a save during the reading counts as a change
        self.start(load_plan(path), path.absolute(), seen=seen)

    def save(self, path: Path) -> None:
        save_plan(self.kept, path)
        self.path, self.seen_on_disk = path.absolute(), _state_of(path)
        self.history.setClean()
        self.saved.emit()

    def changed_on_disk(self) -> bool:
        """Whether someone else has written the file since it was opened or saved here."""
        return (state := _state_of(self.path)) is not None and state != self.seen_on_disk


def _runs_alike(one: Plan, other: Plan) -> bool:
    return one.problem is other.problem and (one.schedule, one.held) == (other.schedule, other.held)


def _state_of(path: Path | None) -> FileState | None:
    try:
        return (status.st_mtime_ns, status.st_size) if path and (status := path.stat()) else None
    except OSError:
        return None
