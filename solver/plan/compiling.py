"""Compiling every kernel before anyone waits for it. As a program, it does so at a low priority."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from solver.jit.folders import IS_STAND_ALONE, Progress, compile_listeners, own_folder, progress
from solver.jit.threads import cores

_COMPLETE = "complete"


def compile_all() -> None:
    from solver.plan.precompile import precompile

    precompile()
    if not IS_STAND_ALONE:
        with suppress(OSError):
            (own_folder() / _COMPLETE).touch()


def compile_on_two_cores() -> None:
    """Another process compiles the paper's kernels meanwhile. Whatever it leaves undone is made up for here."""
    from solver.plan.precompile import precompile_the_search

    if not IS_STAND_ALONE and cores() > 1 and _is_worth_it(own_folder()):
        with _started("-c", "from solver.plan.precompile import *; precompile_the_paper()") as other:
            try:
                precompile_the_search()
                other.wait()
            finally:
                other.kill()
    compile_all()


def compiling_in_background(should_stop: Callable[[], bool]) -> Iterator[Progress]:
    """Nothing, if all is compiled or nothing could be kept.

    A thread would not do: the compiler holds the GIL, takes a lock that all kernels share, and cannot be stopped.
    """
    if IS_STAND_ALONE or not _is_worth_it(own_folder()):
        return
    with _started("-m", __name__) as compiler:
        try:
            shown = None
            while compiler.poll() is None and not should_stop():
                shown = shown if (now := progress()) == shown else now
                yield shown
                time.sleep(0.1)
        finally:
            compiler.kill()


def _started(*arguments: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, *arguments],
        cwd=Path(__file__).parents[2],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
    )


def _is_worth_it(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK) and not (folder / _COMPLETE).exists()
    except OSError:
        return False


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    # If whoever started this has gone, the pipe is broken and that ends it.
    compile_listeners.append(lambda: print(flush=True))
    compile_all()
