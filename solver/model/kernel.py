"""Functions that run as plain Python and as machine code, from one source.

A function marked `@kernel` stays an ordinary function, so the window can time a schedule without
loading numba or waiting for its compiler lock. `native(function)` is the same function compiled:
it releases the GIL, and is cached on disk.

Kernels never allocate; callers hand them their buffers. That lets numba's reference counting be
switched off, which would otherwise cost more than the arithmetic.
"""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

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

    from solver.model.kernel_cache import keep_on_disk

    if not _compiled:
        _set_up_numba()
    while _unregistered:
        callee, inline = _unregistered.pop()
        register_jitable(forceinline=inline, **_OPTIONS)(callee)
    dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    keep_on_disk(dispatcher, _cache_folder())
    return dispatcher


def _set_up_numba() -> None:
    from numba.core import event

    from solver.model.kernel_cache import claim_folder

    class Announcer(event.Listener):
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] in _compiled.values():
                for listener in compile_listeners:
                    listener()

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
    claim_folder(_cache_folder())


@cache
def _cache_folder() -> Path:
    """A folder for this version of the kernels and this executable.

    numba's own check misses an edit to a callee in another file, and in a frozen build the two
    executables would evict each other's entries.
    """
    digest = hashlib.sha256(Path(sys.executable).name.encode() if hasattr(sys, "frozen") else b"")
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        if b"model.kernel import" in (source := path.read_bytes()) or path.name == "parameters.py":
            digest.update(source)
    return user_cache_path("Matchup", appauthor=False) / "kernels" / digest.hexdigest()[:16]
