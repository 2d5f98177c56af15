"""Writing over a file in place, so that a crash at any point leaves the old content or the new one readable.

The new content is first added after the old, as a journal: zero bytes, the content, its length and its checksum.
Only then is it written over the start, and the file cut to its length. The journal lies in the file itself, so
whoever may read the file can read the journal too. No file beside it could promise that.
"""

import hashlib
import os
import struct
from codecs import BOM_UTF8
from pathlib import Path

from solver.files.flushing import flush

_FOOTER = struct.Struct("<Q32s")


def largest_file(limit: int) -> int:
    """The size that a file reaches while one content of up to `limit` bytes replaces another."""
    return 2 * limit + 1 + _FOOTER.size


def whole_content(stored: bytes) -> bytes:
    """What a file holds: its journal if that is complete, and otherwise the JSON text before an incomplete one."""
    if (end := len(stored) - _FOOTER.size) > 0:
        length, checksum = _FOOTER.unpack_from(stored, end)
        if length < end and hashlib.sha256(journal := stored[end - length : end]).digest() == checksum:
            return journal
    before = stored.partition(b"\0")[0]
    text = before.removeprefix(BOM_UTF8).strip()
    return before if text.startswith(b"{") and text.endswith(b"}") else stored


def overwrite(path: Path, content: bytes) -> None:
    """Replace a file's content, and leave it the same file, with its owner, group and access."""
    stored = path.read_bytes()
    if (old := whole_content(stored)) != stored:  # the journal of a killed save must not be buried under this one
        _write_at_start(path, old)
    gap = bytes(max(0, len(content) - len(old)) + 1)
    try:
        with path.open("r+b") as file:
            file.seek(len(old))
            file.write(gap + content + _FOOTER.pack(len(content), hashlib.sha256(content).digest()))
            flush(file)
    except OSError:
        os.truncate(path, len(old))  # on a full disk, other programs must find the file as it was
        raise
    _write_at_start(path, content)


def _write_at_start(path: Path, content: bytes) -> None:
    with path.open("r+b") as file:
        file.write(content)
        flush(file)
        file.truncate()
        flush(file)
