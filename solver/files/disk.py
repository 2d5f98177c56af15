"""Reading a file within a limit, and replacing one so that a crash leaves the old or the new."""

import errno
import hashlib
import os
import re
import secrets
import stat
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from solver.files import journal, windows
from solver.files.access import copy_access
from solver.files.flushing import flush, flush_folder
from solver.model.data import InputError

_DRAFT = re.compile(r"\.(?P<name>.{1,40})\.[0-9a-f]{8}\.tmp", re.DOTALL)
#: No save takes this long, so an older draft belongs to none that is still running.
_ABANDONED_SECONDS = 3600
#: Windows' errors while a virus scanner or an indexer has a file open: access denied, sharing and lock violation,
#: and the three steps at which `ReplaceFileW` can fail.
_HELD_UP = (5, 32, 33, 1175, 1176, 1177)
_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
_LONGEST_NAME = 255  # bytes
_OPENED_BY_EXCEL = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv")


def read_bytes(path: Path, limit: int) -> bytes:
    return _within(limit, _read(path, limit), path)


def read_saved(path: Path, limit: int) -> bytes:
    """The JSON text that `write_atomically` has left in a file, even if it was killed while it wrote in place."""
    stored = _read(path, journal.largest_file(limit))
    return _within(limit, stored and journal.whole_content(stored), path)


def _read(path: Path, limit: int) -> bytes | None:
    """None if the file is known to be too large. A pipe has no size, so one byte past the limit is read."""
    try:
        with path.open("rb") as file:
            return None if os.fstat(file.fileno()).st_size > limit else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {_reason(error, path)}", source=str(path)) from None


def _within(limit: int, content: bytes | None, path: Path) -> bytes:
    if content is None or len(content) > limit:
        raise InputError(f"is larger than the limit of {limit // 2**20} MB", source=str(path))
    return content


def backup_of(path: Path) -> Path:
    """Where a file's last sound version is kept: beside the file itself, not beside a link to it."""
    return _beside(_behind_links(path) if os.path.islink(path) else path, ".bak")  # noqa: PTH114 (`Path`'s can raise)


def _beside(path: Path, suffix: str) -> Path:
    """The path with a suffix added. A name that has no room for it is cut short, and kept distinct by a checksum."""
    name = os.fsencode(path.name)
    if len(name) + len(suffix) <= _LONGEST_NAME:
        return path.parent / f"{path.name}{suffix}"
    ending = f"~{hashlib.sha256(name).hexdigest()[:8]}{suffix}"
    return path.with_name(name[: _LONGEST_NAME - len(ending)].decode(errors="ignore") + ending)


def write_atomically(
    path: Path, content: bytes, *, backup: bool = False, is_sound: Callable[[bytes], bool] = lambda _: True
) -> None:
    """Write a file so that a crash leaves its old content or the new, with the access that it had.

    With `backup`, the old content is kept beside it. Content that fails `is_sound` must not replace a good backup,
    and is kept with `.damaged` added to the name.
    """
    try:
        target = _behind_links(path)  # a link stays a link
        if status := _status(target):
            if not stat.S_ISREG(status.st_mode):
                raise InputError("cannot be written: it is not an ordinary file", source=str(path))
            if not status.st_mode & stat.S_IWUSR or not os.access(target, os.W_OK):
                raise InputError("cannot be written: it is read-only", source=str(path))
            if backup and (old := journal.whole_content(target.read_bytes())).strip(b"\0"):
                _keep(old, _beside(target, ".bak" if is_sound(old) else ".damaged"), like=target)
        _replace(target, content, like=target if status else None)
    except OSError as error:
        raise InputError(f"cannot be written: {_reason(error, path)}", source=str(path)) from None
    _sweep_drafts(target)


def _keep(old: bytes, copy: Path, like: Path) -> None:
    try:
        _replace(copy, old, like)
    except PermissionError as error:
        cause = f"cannot be written: its old version cannot be kept as {copy.name}: {_reason(error, copy)}"
        raise InputError(cause, source=str(like)) from None


def _behind_links(path: Path) -> Path:
    """Unlike `Path.resolve`, it leaves a loop of links for the next call to report as an OSError."""
    return Path(os.path.realpath(path))


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _replace(path: Path, content: bytes, like: Path | None) -> None:
    """Rename a draft to `path`, with the access of the file `like`.

    Where that would take a file from its owner or group, or the folder forbids it, the file is written in place.
    """
    draft = _draft_for(path)
    try:
        # Private until it has its access, since whoever opens it now could read it later.
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if like else 0o666)) as file:
            same_access = not like or copy_access(like, draft, file.fileno())
            in_place = path == like and not same_access
            if not in_place:
                file.write(content)
                flush(file)
        in_place = in_place or not _rename(draft, path, like)
    finally:
        with suppress(OSError):
            draft.unlink()
    if in_place:
        journal.overwrite(path, content)
    flush_folder(path.parent)


def _draft_for(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")


def _may_overwrite(path: Path, like: Path) -> bool:
    """Never a link, which somebody may have put in the place of a backup, or a backup that more people can read."""
    if path.is_symlink() or not path.is_file() or not os.access(path, os.W_OK):
        return False
    return not path.stat().st_mode & ~like.stat().st_mode & (stat.S_IRGRP | stat.S_IROTH)


def _rename(draft: Path, path: Path, like: Path | None) -> bool:
    """False in a sticky folder, where only a file's owner may replace it."""
    pauses = list(_RETRY_SECONDS)
    while True:
        try:
            if sys.platform == "win32" and path == like:
                windows.replace(draft, path, aside=_draft_for(path))
            else:
                draft.replace(path)
            return True
        except OSError as error:
            if error.errno == errno.EPERM and like and _may_overwrite(path, like):
                return False
            if getattr(error, "winerror", None) not in _HELD_UP or not pauses:
                raise
        time.sleep(pauses.pop(0))


def _sweep_drafts(saved: Path) -> None:
    """Remove what killed saves have left of this file, and of any plan beside it."""
    own = [f"{saved.name}{suffix}"[:40] for suffix in ("", ".bak", ".damaged")]
    with suppress(OSError), os.scandir(saved.parent) as entries:
        now = saved.stat().st_mtime  # by the disk's clock, which on a network is not this computer's
        for entry in entries:
            found = _DRAFT.fullmatch(entry.name)
            if found and (found["name"] in own or found["name"].endswith((".matchup", ".matchup.bak"))):
                with suppress(OSError):
                    if entry.stat(follow_symlinks=False).st_mtime < now - _ABANDONED_SECONDS:
                        Path(entry).unlink()


def _reason(error: OSError, path: Path) -> str:
    if sys.platform == "win32" and windows.is_held(path):
        program = "Excel or another program" if path.suffix.lower() in _OPENED_BY_EXCEL else "another program"
        return f"it is open in {program}; close it there and try again"
    reason = error.strerror or str(error)
    return reason[:1].lower() + reason[1:]
