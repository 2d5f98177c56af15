"""A study's folder: its settings, and a file for each finished run."""

import io
import json
import zlib
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from typing import Self
from zipfile import BadZipFile

import numpy as np

from solver.files.disk import read_bytes, write_atomically
from solver.model.data import InputError, reading
from solver.paper.study.design import Design, Run
from solver.paper.study.trial import Trial

_SETTINGS = "study.json"
_LARGEST_FILE = 64 * 2**20


class Folder:
    def __init__(self, path: Path, design: Design) -> None:
        self.path, self.design = path, design

    @classmethod
    def open(cls, path: Path, wanted: Mapping[str, object]) -> Self:
        """Nothing is written yet. Settings that are not in `wanted` are the folder's own, or else the defaults."""
        if not (path / _SETTINGS).is_file():
            if (path / "runs").exists():
                raise InputError(f"has runs but no {_SETTINGS}, so their settings are not known", source=str(path))
            return cls(path, Design.parse(wanted))
        stored = _stored_design(path / _SETTINGS)
        asked = stored.replace(**wanted)
        if differences := [
            f"--{name.replace('_', '-')} {_as_option(getattr(stored, name))}, not {_as_option(getattr(asked, name))}"
            for name in wanted
            if getattr(asked, name) != getattr(stored, name)
        ]:
            cause = f"holds a study with other settings ({'; '.join(differences)})."
            raise InputError(f"{cause} Leave those options out to go on with it, or name a new folder.", (), str(path))
        return cls(path, stored)

    def begin(self) -> None:
        self.write(_SETTINGS, self.design.model_dump_json(indent=2).encode() + b"\n")

    def write(self, name: str | Path, content: bytes) -> None:
        path = self.path / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be used as a folder: {error.strerror}", source=str(path.parent)) from None
        write_atomically(path, content)

    def has(self, run: Run) -> bool:
        return (self.path / _name(run)).is_file()

    def complete(self, runs_of: Callable[[int], list[Run]]) -> int:
        """How many instances, from the first on, have all their runs."""
        return next(instance for instance in count(1) if not all(map(self.has, runs_of(instance)))) - 1

    def store(self, run: Run, trial: Trial) -> None:
        content = io.BytesIO()
        np.savez_compressed(content, **trial._asdict())
        self.write(_name(run), content.getvalue())

    def load(self, run: Run) -> Trial:
        path = self.path / _name(run)
        content = read_bytes(path, _LARGEST_FILE)
        try:
            with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
                fields = (arrays[name] for name in Trial._fields)
                return Trial._make(value if value.ndim else value.item() for value in fields)
        except (BadZipFile, zlib.error, EOFError, KeyError, ValueError):
            raise InputError("is damaged. Delete it, and the study will run it again.", source=str(path)) from None


def _name(run: Run) -> Path:
    return Path("runs", f"case-{run.case:02}", f"instance-{run.instance:03}", f"{run.name}.npz")


def _stored_design(path: Path) -> Design:
    with reading(path):
        try:
            fields = json.loads(read_bytes(path, 2**20))
        except (json.JSONDecodeError, UnicodeDecodeError):
            raise InputError("is not the settings file of a study") from None
        if isinstance(fields, dict) and fields.get("version") != Design().version:
            raise InputError("is from another version of the study. Name a new folder.")
        return Design.parse(fields)


def _as_option(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
