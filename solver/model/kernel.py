"""Functions that run as plain Python and as machine code, from one source.

A function marked `@kernel` stays an ordinary function, so the window can time a schedule without
loading numba or waiting for its compiler lock. `native(function)` is the same function compiled:
it releases the GIL, and is cached on disk.

Kernels never allocate; callers hand them their buffers. That lets numba's reference counting be
switched off, which would otherwise cost more than the arithmetic.
"""

import hashlib
import shutil
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_STALE_SECONDS = 30 * 86400

_lock = threading.Lock()
_unregistered: list[tuple[Callable[..., Any], bool]] = []
_compiled: dict[Callable[..., Any], Any] = {}

#: Called, in the compiling thread, whenever a kernel is not in the cache and must be compiled.
compile_listeners: list[Callable[[], None]] = []


def kernel(function: F) -> F:
    """Let compiled code call `function`."""
    _unregistered.append((function, False))
    return function


def inline_kernel(function: F) -> F:
    """A kernel so small that a call would cost more than its body."""
    _unregistered.append((function, True))
    return function


def native(function: F) -> F:
    """The compiled form of a kernel. Its first call may take seconds: never make it in the window's thread."""
    with _lock:
        if function not in _compiled:
            _compiled[function] = _dispatcher(function)
        return _compiled[function]


def _dispatcher(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import register_jitable

    if not _compiled:
        _set_up_numba()
    while _unregistered:
        callee, inline = _unregistered.pop()
        register_jitable(forceinline=inline, **_OPTIONS)(callee)
    try:
        return numba.njit(function, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # no folder can be written to
        return numba.njit(function, nogil=True, **_OPTIONS)


def _set_up_numba() -> None:
    import numba
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] in _compiled.values():
                for listener in compile_listeners:
                    listener()

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
    numba.config.CACHE_DIR = str(_cache_folder())


def _cache_folder() -> Path:
    """A folder for this version of the kernels and this executable.

    numba's own check misses an edit to a callee in another file, and in a frozen build the two
    executables would evict each other's entries.
    """
    digest = hashlib.sha256(Path(sys.executable).name.encode() if hasattr(sys, "frozen") else b"")
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        if b"model.kernel import" in (source := path.read_bytes()):
            digest.update(source)
    folder = user_cache_path("Matchup", appauthor=False) / "kernels" / digest.hexdigest()[:16]
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        for other in folder.parent.iterdir():
            if other != folder and other.stat().st_mtime < time.time() - _STALE_SECONDS:
                shutil.rmtree(other)
    return folder
