"""Compiled kernels on disk. Whatever is wrong with the cache costs a compilation and nothing more.

numba's own files have no checksum: a damaged one raises at every start, or unpickles into broken machine code.
This module imports numba, so only `native` may load it.
"""

import hashlib
import os
import pickle
import secrets
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_UNUSED_SECONDS = 30 * 86400
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def keep_on_disk(dispatcher: Any, folder: Path) -> None:
    """`folder` must be named after the sources of all that the kernel calls."""
    dispatcher._cache = _CheckedCache(dispatcher.py_func, folder)


def claim_folder(folder: Path) -> None:
    """Mark a folder as in use, and remove those beside it that nothing has used for a month."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for other in folder.parent.iterdir():
            with suppress(OSError):
                if other.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                    shutil.rmtree(other)


class _CheckedCache(NullCache):
    """A file for each signature, so that there is no index for two processes to disagree about."""

    def __init__(self, function: Any, folder: Path) -> None:
        self._function, self._folder = function, folder

    @property
    def cache_path(self) -> str:
        return str(self._folder)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        with suppress(Exception):
            content = path.read_bytes()
            checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(path, payload):
                return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process alone
            return
        path, payload = self._path(signature, compiled.codegen), dumps(compiled._reduce())
        draft = path.with_suffix(f".{secrets.token_hex(4)}.tmp")
        with suppress(OSError):
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(_checksum(path, payload) + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        function, code = self._function, self._function.__code__
        source = (function.__module__, function.__qualname__, code.co_firstlineno, code.co_code)
        tools = (numba.__version__, np.__version__, sys.version, codegen.magic_tuple())
        key = hashlib.sha256(repr((source, tools, signature)).encode()).hexdigest()[:24]
        return self._folder / f"{function.__name__}-{key}.kernel"


def _checksum(path: Path, payload: bytes) -> bytes:
    """With the name, since a whole file in another's place would be called with the wrong arguments."""
    return hashlib.sha256(path.name.encode() + payload).digest()
