"""Reading a file within a limit, and replacing one so that a crash leaves the old or the new."""

import os
import secrets
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from solver.model.data import InputError


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the limit is checked on what was read too.
            content = b"" if (size := os.fstat(file.fileno()).st_size) > limit else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {_reason(error)}", source=str(path)) from None
    if max(size, len(content)) > limit:
        raise InputError(f"is larger than the limit of {limit // 2**20} MB", source=str(path))
    return content


def backup_of(path: Path) -> Path:
    return path.with_name(path.name + ".bak")


def write_atomically(path: Path, content: bytes, *, backup: bool = False) -> None:
    """The content is on the disk before it takes the file's name. With `backup`, the old file is kept beside it."""
    try:
        target = path.resolve()  # a link stays a link
        if target.exists():
            if not target.is_file():
                raise InputError("cannot be written: it is not an ordinary file", source=str(path))
            if not target.stat().st_mode & stat.S_IWUSR or not os.access(target, os.W_OK):
                raise InputError("cannot be written: it is read-only", source=str(path))
            # What a crash of the computer has left of a file must not replace a good backup.
            if backup and (old := target.read_bytes()).strip(b"\0"):
                _replace(backup_of(target), old, like=target)
        _replace(target, content, like=target)
    except OSError as error:
        raise InputError(f"cannot be written: {_reason(error)}", source=str(path)) from None


def _replace(path: Path, content: bytes, like: Path) -> None:
    draft = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(like, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
    with suppress(OSError):  # Windows cannot open a folder, and has no need to
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _reason(error: OSError) -> str:
    reason = error.strerror or str(error)
    return reason[:1].lower() + reason[1:]
