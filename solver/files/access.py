"""Giving a new file the readers and writers of an old one."""

import os
import stat
import struct
import sys
from contextlib import suppress
from pathlib import Path

from solver.files import windows

#: Linux keeps an access list in this attribute: a version, and then each entry's kind, rights, and user or group.
_ACCESS_LIST = "system.posix_acl_access"
_VERSION, _ENTRY = struct.pack("<I", 2), struct.Struct("<HHI")
_OWNER, _USER, _OWN_GROUP, _GROUP, _MASK, _OTHERS = 1, 2, 4, 8, 16, 32
_NO_ID = 2**32 - 1


def copy_access(like: Path, draft: Path, descriptor: int) -> bool:
    """Give an open draft a file's access, and never more. Returns whether its owner and group could be kept too."""
    if sys.platform == "win32":
        return windows.copy_access_list(like, draft)
    old = like.stat()
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):  # only root may do the second
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    new, mode = os.fstat(descriptor), stat.S_IMODE(old.st_mode)
    if new.st_gid != old.st_gid:
        mode = mode & ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3  # another group gets no more than everybody
    with suppress(OSError):  # the disk may have no modes, or no access lists
        os.fchmod(descriptor, mode)
        if sys.platform == "linux":
            listed = os.getxattr(like, _ACCESS_LIST) if _ACCESS_LIST in os.listxattr(like) else b""
            os.setxattr(descriptor, _ACCESS_LIST, _access_list(listed, old, new))
    return (new.st_uid, new.st_gid) == (old.st_uid, old.st_gid)


def _access_list(listed: bytes, old: os.stat_result, new: os.stat_result) -> bytes:
    """The old file's list, which also names its owner and its group where the new file has others."""
    owner, group, others = (old.st_mode >> shift & 7 for shift in (6, 3, 0))
    rights = {(_OWNER, _NO_ID): owner, (_OWN_GROUP, _NO_ID): group, (_OTHERS, _NO_ID): others}
    for kind, allowed, who in _ENTRY.iter_unpack(listed[len(_VERSION) :]):
        if kind in (_USER, _OWN_GROUP, _GROUP):
            rights[kind, who] = allowed & group  # with a list, the mode's group bits are its mask
    if new.st_uid != old.st_uid:
        rights[_USER, old.st_uid] = owner
    if new.st_gid != old.st_gid:
        rights[_GROUP, old.st_gid] = rights.get((_GROUP, old.st_gid), 0) | rights[_OWN_GROUP, _NO_ID]
        rights[_OWN_GROUP, _NO_ID] = others
    if any(who != _NO_ID for _, who in rights):
        rights[_MASK, _NO_ID] = group | (owner if new.st_uid != old.st_uid else 0)
    return _VERSION + b"".join(_ENTRY.pack(kind, allowed, who) for (kind, who), allowed in sorted(rights.items()))
