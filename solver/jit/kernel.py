"""Functions that run as plain Python and as machine code, from one source.

A function marked `@kernel` stays an ordinary function, so the window can time a schedule without
loading numba or waiting for its compiler lock. `native(function)` is the same function compiled:
it releases the GIL, and is cached on disk.

Kernels never allocate; callers hand them their buffers. That lets numba's reference counting be
switched off, which would otherwise cost more than the arithmetic. An index that is worked out
must not be negative, since compiled code does not count from the end.
"""

import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T", bound=type)

#: One element of an array with named fields.
Record = Any

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_lock = threading.Lock()
_unregistered: list[tuple[Callable[..., Any], bool]] = []
_unreferred: list[type] = []
_compiled: dict[Callable[..., Any], Any] = {}


def kernel(function: F) -> F:
    """Let compiled code call `function`."""
    _unregistered.append((function, False))
    return function


def inline_kernel(function: F) -> F:
    """A kernel so small that a call would cost more than its body."""
    _unregistered.append((function, True))
    return function


def by_reference(kind: T) -> T:
    """Let kernels hand a large named tuple on as one pointer. They can then read its fields, but not make one."""
    _unreferred.append(kind)
    return kind


def native(function: F) -> F:
    """The compiled form of a kernel. Its first call may compile: never make it in the window's thread."""
    with _lock:
        if function not in _compiled:
            _compiled[function] = _dispatcher(function)
        return _compiled[function]


def at_hand(function: F) -> F:
    """The compiled form of a kernel if a worker has already called it, and otherwise the plain one. It never waits."""
    compiled = _compiled.get(function)
    return compiled if compiled is not None and compiled.overloads else function


def prefetch(rows: np.ndarray, row: int, index: int) -> None:
    """Tell the processor that an element of a table will soon be needed. Only compiled code does anything."""


def aligned(array: np.ndarray) -> np.ndarray:
    """A copy that begins at the start of a pair of cache lines, so that no record of 128 bytes takes three."""
    room = np.empty(array.nbytes + 128, np.uint8)
    copy = room[-room.ctypes.data % 128 :][: array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def _dispatcher(function: Callable[..., Any]) -> Any:
    from solver.jit.cache import cached_dispatcher
    from solver.jit.callees import register
    from solver.jit.references import refer_to

    import_module("solver.jit.intrinsics")
    while _unreferred:
        refer_to(_unreferred.pop())
    while _unregistered:
        callee, inline = _unregistered.pop()
        register(callee, forceinline=inline, **_OPTIONS)
    return cached_dispatcher(function, nogil=True, **_OPTIONS)
