"""Asking for a file, running a dialog, and telling why a command was refused."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QDir, QSettings
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from gui.state.settings import stored_paths
from gui.widgets import ask, tell
from gui.wording.figures import sentence
from solver.model.data import InputError

D = TypeVar("D", bound=QDialog)

#: A name may have 255 bytes. This leaves room for a suffix and for that of a backup.
_STEM_BYTES, _STEM_LETTERS, _ENDING_LETTERS = 200, 100, 20
_NOT_IN_A_NAME = re.compile(r'[\\/:*?"<>|\x00-\x1f]')
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(?= *(\.|$))")


def _folder() -> Path:
    return Path(next(iter(stored_paths("folder")), QDir.homePath()))


def _remembered(name: str) -> Path | None:
    if name:
        QSettings().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def file_to_open(parent: QWidget, title: str, filters: str) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_folder()), f"{filters};;All files (*)")[0])


def file_stem(title: str) -> str:
    """A title as a name that every system takes. A long one keeps its end, which says what kind of paper it is."""
    stem = _NOT_IN_A_NAME.sub("-", title)
    if device := _WINDOWS_DEVICE.match(stem):
        stem = f"{device[0]}-{stem[device.end() :]}"
    start, ending = stem[:-_ENDING_LETTERS][:_STEM_LETTERS], stem[-_ENDING_LETTERS:]
    while len(stem) > _STEM_LETTERS or len(stem.encode(errors="replace")) > _STEM_BYTES:
        start = start[:-1]
        stem = f"{start}…{ending}"
    return stem


def file_to_write(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` gives the name of each suffix. One is added if the user types none of them."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    name, chosen = QFileDialog.getSaveFileName(
        parent, title, str(_folder() / f"{file_stem(stem)}{next(iter(kinds))}"), ";;".join(filters)
    )
    path = _remembered(name)
    if path and path.suffix.lower() not in kinds:
        path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
        exists = os.path.exists(path)  # noqa: PTH110 (`Path`'s own raises for a name that is too long)
        if exists and not ask(parent, title, f"{path.name} already exists.", "Replace it"):
            return None
    return path


def accepted(dialog: D) -> D | None:
    """Run a dialog, and free it afterwards."""
    answer = dialog.exec()
    dialog.deleteLater()
    return dialog if answer else None


@contextmanager
def refusals_told(parent: QWidget, title: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        tell(parent, title, str(error) if error.source else sentence(str(error)))


def connect_commands(parent: QWidget, commands: Mapping[QAction, Callable[[], object]]) -> None:
    def run(action: QAction) -> None:
        if action.isEnabled():  # what was half typed has just been taken, and may have changed that
            with refusals_told(parent, "Nothing was changed"):
                commands[action]()

    for action in commands:
        action.triggered.connect(lambda _=False, action=action: run(action))
