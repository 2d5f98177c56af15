"""Making sure that what was written has reached the disk."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

#: What macOS answers for a disk that cannot be told to empty its cache, such as a network share.
_NOT_OFFERED = (errno.ENOTSUP, errno.ENOTTY, errno.EINVAL)


def flush(file: BinaryIO) -> None:
    file.flush()
    _sync(file.fileno())


def flush_folder(path: Path) -> None:
    """Make a rename last. Windows cannot open a folder, and has no need to."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            _sync(folder)
        finally:
            os.close(folder)


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # there, `fsync` leaves the data in the drive's own cache
        import fcntl

        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        except OSError as error:
            if error.errno not in _NOT_OFFERED:
                raise
