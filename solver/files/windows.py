"""The calls on files that Windows has and Python does not offer."""

import ctypes
from contextlib import suppress
from ctypes import wintypes
from functools import cache
from pathlib import Path
from typing import Any

_ACCESS_LIST = 4  # DACL_SECURITY_INFORMATION
_READ_AND_WRITE, _SHARE_ALL, _OPEN_EXISTING = 0xC0000000, 7, 3
_NO_HANDLE = wintypes.HANDLE(-1).value
_SHARING_VIOLATION = 32
_ctypes: Any = ctypes  # its Windows part is declared only on Windows


@cache
def _library(name: str) -> Any:
    return _ctypes.WinDLL(name, use_last_error=True)


def copy_access_list(like: Path, draft: Path) -> bool:
    """Give a draft a file's access list. False if the disk has none, or the user may not set one."""
    security, size = _library("advapi32"), wintypes.DWORD()
    security.GetFileSecurityW(str(like), _ACCESS_LIST, None, 0, ctypes.pointer(size))
    descriptor = ctypes.create_string_buffer(size.value)
    return bool(
        security.GetFileSecurityW(str(like), _ACCESS_LIST, descriptor, size, ctypes.pointer(size))
        and security.SetFileSecurityW(str(draft), _ACCESS_LIST, descriptor)
    )


def replace(draft: Path, path: Path, aside: Path) -> None:
    """Put a draft in a file's place, with the file's access list, encryption and attributes.

    The old file passes through the name `aside`. Without one, a call that fails half way has deleted it.
    """
    if not _library("kernel32").ReplaceFileW(str(path), str(draft), str(aside), 0, None, None):
        error = _ctypes.WinError(_ctypes.get_last_error())
        if aside.exists():
            aside.rename(path)
        raise error
    with suppress(OSError):
        aside.unlink()


def is_held(path: Path) -> bool:
    """Whether another program has the file open, and keeps others out. Python reports that as any other refusal."""
    kernel = _library("kernel32")
    kernel.CreateFileW.restype = wintypes.HANDLE
    handle = kernel.CreateFileW(str(path), wintypes.DWORD(_READ_AND_WRITE), _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
    if handle == _NO_HANDLE:
        return bool(_ctypes.get_last_error() == _SHARING_VIOLATION)
    kernel.CloseHandle(wintypes.HANDLE(handle))
    return False
