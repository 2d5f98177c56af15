"""Reading a file within a limit, and replacing one so that a crash leaves the old or the new."""

import errno
import os
import re
import secrets
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path

from solver.model.data import InputError

_DRAFT = re.compile(r"\.(?P<name>.{1,40})\.[0-9a-f]{8}\.tmp", re.DOTALL)
#: No save takes this long, so an older draft belongs to none that is still running.
_ABANDONED_SECONDS = 3600
#: Windows' errors while a virus scanner or an indexer has a file open: access denied, sharing and lock violation.
_HELD_UP = (5, 32, 33)
_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
_ACCESS_LIST = "system.posix_acl_access"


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
    """It lies beside the file itself, not beside a link to it."""
    target = _behind_links(path) if os.path.islink(path) else path  # noqa: PTH114 (`Path`'s own can raise)
    return target.parent / f"{target.name}.bak"


def write_atomically(path: Path, content: bytes, *, backup: bool = False) -> None:
    """The content is on the disk before it takes the file's name. With `backup`, the old file is kept beside it."""
    try:
        target = _behind_links(path)  # a link stays a link
        if status := _status(target):
            if not stat.S_ISREG(status.st_mode):
                raise InputError("cannot be written: it is not an ordinary file", source=str(path))
            if not status.st_mode & stat.S_IWUSR or not os.access(target, os.W_OK):
                raise InputError("cannot be written: it is read-only", source=str(path))
            # What a crash of the computer has left of a file must not replace a good backup.
            if backup and (old := target.read_bytes()).strip(b"\0"):
                _replace(backup_of(target), old, like=target)
        _replace(target, content, like=target)
    except OSError as error:
        raise InputError(f"cannot be written: {_reason(error)}", source=str(path)) from None
    _sweep_drafts(target)


def _behind_links(path: Path) -> Path:
    """Unlike `Path.resolve`, it leaves a loop of links for the next call to report as an OSError."""
    return Path(os.path.realpath(path))


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _replace(path: Path, content: bytes, like: Path) -> None:
    """Where a new file would lock others out, or the folder forbids the rename, the old file is written over."""
    draft = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            same_access = _copy_access(like, file.fileno())
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        renamed = (same_access or not _may_overwrite(path)) and _rename(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()
    if not renamed:
        _overwrite(path, content)
    with suppress(OSError):  # Windows cannot open a folder, and has no need to
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _copy_access(like: Path, draft: int) -> bool:
    """Give an open draft a file's owner, group and mode, as far as is allowed. False if the group would lose by it."""
    if sys.platform == "win32" or not (status := _status(like)):
        return True  # on Windows, a new file has its folder's rights
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):  # only root may do the second
        with suppress(OSError):
            os.fchown(draft, owner, group)
    wanted = mode = stat.S_IMODE(status.st_mode)
    if os.fstat(draft).st_gid != status.st_gid:
        mode = mode & ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3  # another group gets no more than everybody
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(draft, _ACCESS_LIST, os.getxattr(like, _ACCESS_LIST))
    with suppress(OSError):
        os.fchmod(draft, mode)
    return mode == wanted


def _may_overwrite(path: Path) -> bool:
    """Never through a link, which somebody may have put in the place of a backup."""
    return not path.is_symlink() and path.is_file() and os.access(path, os.W_OK)


def _rename(draft: Path, path: Path) -> bool:
    """False in a sticky folder, where only a file's owner may replace it."""
    pauses = list(_RETRY_SECONDS)
    while True:
        try:
            draft.replace(path)
            return True
        except OSError as error:
            if error.errno == errno.EPERM and _may_overwrite(path):
                return False
            if getattr(error, "winerror", None) not in _HELD_UP or not pauses:
                raise
        time.sleep(pauses.pop(0))


def _overwrite(path: Path, content: bytes) -> None:
    """Not atomic. The draft has shown that there is room, and a plan's backup is already on the disk."""
    with path.open("r+b") as file:
        file.write(content)
        file.truncate()
        file.flush()
        os.fsync(file.fileno())


def _sweep_drafts(saved: Path) -> None:
    """Remove what killed saves have left of this file, and of any plan beside it."""
    own = (saved.name[:40], f"{saved.name}.bak"[:40])
    with suppress(OSError), os.scandir(saved.parent) as entries:
        now = saved.stat().st_mtime  # by the disk's clock, which on a network is not this computer's
        for entry in entries:
            found = _DRAFT.fullmatch(entry.name)
            if found and (found["name"] in own or found["name"].endswith((".matchup", ".matchup.bak"))):
                with suppress(OSError):
                    if entry.stat(follow_symlinks=False).st_mtime < now - _ABANDONED_SECONDS:
                        Path(entry).unlink()


def _reason(error: OSError) -> str:
    reason = error.strerror or str(error)
    return reason[:1].lower() + reason[1:]
