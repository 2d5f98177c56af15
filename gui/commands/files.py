"""New, Open, Save and Import, none of which loses work without asking."""

import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from gui.actions import Actions
from gui.commands.prompts import accepted, file_to_open, file_to_write, refusals_told
from gui.folders import RESOURCES, TABLE_PATTERNS, TABLES
from gui.panels.welcome import EXAMPLES
from gui.state.local_plan import local_plan
from gui.state.settings import stored_paths
from gui.state.workspace import Workspace
from gui.widgets import ask, tell
from solver.files.disk import backup_of
from solver.files.plan_file import SUFFIX, is_plan_file, load_plan
from solver.model.data import InputError
from solver.plan.document import Plan

_MOST_RECENT = 8


def recent_files() -> list[Path]:
    return [_path_of(entry) for entry in stored_paths("recent") if entry.startswith("file://")]


def _path_of(entry: str) -> Path:
    """Settings hold only Unicode, and a file's name need not be, so it is stored as a URI."""
    name = unquote(entry.removeprefix("file://"), sys.getfilesystemencoding(), "surrogateescape").replace("\0", "")
    if sys.platform == "win32":  # a drive follows a slash, and a server stands where the host does
        name = name[1:] if name.startswith("/") else f"//{name}"
    return Path(name)


class FileCommands(QObject):
    told = Signal(str)
    update_imported = Signal(str, object)  # the name of an Edit that starts from now, and the Edit, not yet applied

    def __init__(self, window: QWidget, workspace: Workspace, actions: Actions) -> None:
        super().__init__(window)
        self.window, self.document, self.autosave, self.actions = (
            window,
            workspace.document,
            workspace.autosave,
            actions,
        )
        self.playback = workspace.playback
        self.document.noticed.connect(self._tell_notices)
        actions.new.triggered.connect(self.new)
        actions.open.triggered.connect(
            lambda: self.open(file_to_open(window, "Open", f"Plans and job lists (*{SUFFIX} *.json {TABLE_PATTERNS})"))
        )
        actions.save.triggered.connect(lambda: self.save())
        actions.save_as.triggered.connect(lambda: self.save(ask_name=True))
        actions.import_jobs.triggered.connect(lambda: self.import_jobs(file_to_open(window, "Import jobs", TABLES)))
        actions.refresh.triggered.connect(self.refresh)
        actions.failure_log.triggered.connect(self.import_failures)
        actions.recent.aboutToShow.connect(self._list_recent)
        for name, title, _ in EXAMPLES:
            actions.examples.addAction(title, partial(self.open_example, RESOURCES / "examples" / name))

    def may_drop_work(self) -> bool:
        self.actions.about_to_use_plan.emit()
        if not self.document.modified:
            return True
        answer = ask(
            self.window, "Unsaved changes", f"Save the changes to {self.document.title}?", "Save", "Don't save"
        )
        return self.save() if answer == "Save" else answer is not None

    def new(self) -> None:
        if self.may_drop_work():
            self.document.start(local_plan())

    def open_example(self, path: Path) -> None:
        if self.may_drop_work():
            self.document.start(load_plan(path))

    def open_copy(self, plan: Plan) -> bool:
        """One that was made from the open plan, and has no file yet. Returns whether it has taken that one's place."""
        if opened := self.may_drop_work():
            self.document.start(plan, modified=True)
        return opened

    def _tell_notices(self, notices: Sequence[str]) -> None:
        opening = "An older Matchup saved this plan. The file stays as it is until you save."
        tell(self.window, "The plan was brought up to date", "\n\n".join([opening, *notices]))

    def open(self, path: Path | None) -> None:
        """A plan, or a job list."""
        if path is None:
            return
        if not is_plan_file(path):
            self.import_jobs(path)
            return
        try:
            load_plan(path)  # before any question, so that a bad file costs nothing
            if self.may_drop_work():
                self.document.open(path)
                self._remember(path)
        except InputError as error:
            self._offer_backup(path, error)

    def _offer_backup(self, path: Path, error: InputError) -> None:
        try:
            plan = load_plan(backup_of(path))
        except InputError:
            tell(self.window, "Cannot open the plan", str(error))
            return
        question = f"{error}\n\nThere is a backup from the save before."
        if ask(self.window, "Cannot open the plan", question, "Open the backup") and self.may_drop_work():
            self.document.start(plan, modified=True)

    def save(self, ask_name: bool = False) -> bool:
        document = self.document
        path = None if ask_name else document.path
        if path and document.changed_on_disk():
            question = f"{path.name} has been changed by someone else since you opened it."
            answer = ask(self.window, "Save", question, "Save under another name", "Overwrite it")
            if answer is None:
                return False
            path = path if answer == "Overwrite it" else None
        if not (path := path or file_to_write(self.window, "Save as", document.title, {SUFFIX: "Matchup plan"})):
            return False
        try:
            document.save(path)
        except InputError as error:
            tell(self.window, "Not saved", f"{error}\n\nYour work is still here. Use Save as to put it somewhere else.")
            return False
        self._remember(path)
        self.told.emit(f"Saved {path}")
        return True

    def import_jobs(self, source: Path | str | None, again: str | None = None) -> None:
        from gui.dialogs.import_jobs import ImportDialog

        self.actions.about_to_use_plan.emit()
        plan, clocks = self.document.plan, self.playback.clocks
        if source is None or not (dialog := accepted(ImportDialog(plan, source, self.window, clocks, again))):
            return
        edit = dialog.result_edit
        if dialog.is_new_plan and (self.document.plan.jobs or self.document.path):
            if self.may_drop_work():
                self.document.start(edit(self.document.plan), modified=True)
        elif dialog.moves_on:
            self.update_imported.emit("Import and start from now", edit)
        else:
            with refusals_told(self.window, "Nothing was imported"):
                self.document.edit("Import jobs", edit)

    def refresh(self) -> None:
        """Read the last export again. One that is no longer there is asked for."""
        if (source := self.document.plan.source) and os.path.isfile(source.path):  # noqa: PTH113 (`Path`'s can raise)
            self.import_jobs(Path(source.path), source.sheet)
        else:
            self.import_jobs(file_to_open(self.window, "Where is the export now?", TABLES))

    def import_failures(self) -> None:
        from gui.dialogs.failure_log import FailureLogDialog

        with refusals_told(self.window, "Failure log"):
            if dialog := accepted(FailureLogDialog(self.document.plan, None, self.window, self.document.machine)):
                self.document.edit("Take the failure law from a log", dialog.result_edit)

    def offer_leftovers(self) -> bool:
        """Returns whether one was taken back."""
        for leftover in self.autosave.leftovers():
            name = leftover.plan.name or (leftover.origin.stem if leftover.origin else "a new plan")
            answer = ask(
                self.window,
                "Unsaved work",
                f"Matchup ended before the changes to {name} were saved.",
                "Bring them back",
                "Delete them",
            )
            if answer == "Bring them back":
                self.document.start(leftover.plan, leftover.origin, modified=True, seen=leftover.seen)
                self.autosave.set_aside()
                self.autosave.worker.close()  # the new copy is on disk before the old one goes
                if self.autosave.copy.exists():
                    leftover.forget()
                return True
            if answer:
                leftover.forget()
        return False

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *recent_files()])
        QSettings().setValue("recent", [each.absolute().as_uri() for each in paths][:_MOST_RECENT])

    def _list_recent(self) -> None:
        menu = self.actions.recent
        menu.clear()
        for path in recent_files():
            menu.addAction(str(path).replace("&", "&&"), partial(self.open, path))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)
