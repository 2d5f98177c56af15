"""Compiled kernels on disk. Whatever is wrong with the cache costs a compilation and nothing more.

numba's own files have no checksum: a damaged one raises at every start, or unpickles into broken machine code.
This module imports numba, so only `native` may load it.
"""

import hashlib
import os
import pickle
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from solver.jit.folders import (
    IS_STAND_ALONE,
    PROCESSORS,
    SHIPPED,
    best_processor,
    compile_listeners,
    own_folder,
    settings_for,
)

_UNUSED_SECONDS = 30 * 86400
_CHECKSUM_BYTES = hashlib.sha256().digest_size

#: The files of the kernels that this process has loaded or compiled.
files_in_use: set[Path] = set()


def _choose_shipped_processor() -> None:
    """The environment may name one, so that a build can try each."""
    if (processor := os.environ.get("NUMBA_CPU_NAME", "")) not in PROCESSORS:
        try:
            processor = best_processor(llvmlite.binding.get_host_cpu_features())
        except RuntimeError:  # LLVM cannot tell on every system
            processor = best_processor({})
    os.environ.update(settings_for(processor))
    numba.config.reload_config()


if IS_STAND_ALONE:
    _choose_shipped_processor()


def cached_dispatcher(function: Callable[..., Any], **options: object) -> Any:
    dispatcher = numba.njit(function, **options)
    dispatcher._cache = _CheckedCache(function)
    return dispatcher


@cache
def _claimed_folder() -> Path:
    """Mark the user's folder as in use, and remove those beside it that nothing has used for a month."""
    folder = own_folder()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        now = folder.stat().st_mtime  # by the disk's clock, like the others' times
        for other in folder.parent.iterdir():
            with suppress(OSError):
                if other.stat().st_mtime < now - _UNUSED_SECONDS:
                    shutil.rmtree(other)
    return folder


def _places(name: str) -> Iterator[Path]:
    if IS_STAND_ALONE:
        yield SHIPPED / name
    yield _claimed_folder() / name


class _CheckedCache(NullCache):
    """A file for each signature, so that there is no index for two processes to disagree about."""

    def __init__(self, function: Any) -> None:
        self._function = function

    @property
    def cache_path(self) -> str:
        return str(own_folder())

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for path in _places(self._name(signature, context.codegen())):
            with suppress(Exception):
                content = path.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == _checksum(path, payload):
                    loaded = CompileResult._rebuild(context, *pickle.loads(payload))
                    files_in_use.add(path)
                    return loaded
        for listener in tuple(compile_listeners):
            listener()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = _claimed_folder() / self._name(signature, compiled.codegen)
        files_in_use.add(path)
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process alone
            return
        payload, draft = dumps(compiled._reduce()), path.with_suffix(f".{secrets.token_hex(4)}.tmp")
        with suppress(OSError):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(_checksum(path, payload) + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _name(self, signature: Any, codegen: Any) -> str:
        """The folder stands for the sources and the tools' versions.

        The target's name ends in the version of macOS, which the machine code does not depend on.
        """
        function, code, (target, *processor) = self._function, self._function.__code__, codegen.magic_tuple()
        source = function.__module__, function.__qualname__, code.co_firstlineno, code.co_code
        key = repr((source, target.rstrip("0123456789."), processor, signature))
        return f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.kernel"


def _checksum(path: Path, payload: bytes) -> bytes:
    """With the name, since a whole file in another's place would be called with the wrong arguments."""
    return hashlib.sha256(path.name.encode() + payload).digest()
