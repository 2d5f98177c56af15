"""The log of errors. It can quote a plan, so only its user may read it."""

import logging
import os
from contextlib import suppress
from io import TextIOWrapper
from logging.handlers import RotatingFileHandler
from pathlib import Path


class ErrorLog(RotatingFileHandler):
    def __init__(self, path: Path) -> None:
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        for existing in (path, Path(f"{path}.1")):
            with suppress(FileNotFoundError):
                existing.chmod(0o600)
        super().__init__(path, maxBytes=2**20, backupCount=1, delay=True)
        self.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))

    def _open(self) -> TextIOWrapper:
        return open(self.baseFilename, "a", encoding="utf-8", errors="backslashreplace", opener=_open_privately)


def _open_privately(name: str, flags: int) -> int:
    return os.open(name, flags, 0o600)
