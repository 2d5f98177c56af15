"""Where compiled kernels lie, and how many of them are there. Nothing here imports numba."""

import ast
import hashlib
import os
import sys
import sysconfig
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

_SOLVER = Path(__file__).parents[1]

#: The stand-alone program comes with its kernels, compiled for each of `PROCESSORS`.
IS_STAND_ALONE = hasattr(sys, "frozen")
SHIPPED = _SOLVER.with_name("kernels")
#: LLVM's name for each, the fastest first, and what it needs beyond the last. NumPy's wheels need x86-64-v2 anyway.
PROCESSORS: dict[str, set[str]] = (
    {"x86-64-v3": {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}, "x86-64-v2": set()}
    if sysconfig.get_platform().endswith(("x86_64", "amd64"))
    else {"generic": set()}
)

#: Called, in the compiling thread, whenever a kernel is not on disk and must be compiled.
compile_listeners: list[Callable[[], None]] = []


class NativeCall(NamedTuple):
    module: str
    function: str  # the innermost
    kernel: str


class Progress(NamedTuple):
    done: int
    total: int

    def __str__(self) -> str:
        return f"{self.done} of {self.total}"


def best_processor(features: Mapping[str, bool]) -> str:
    return next(name for name, needs in PROCESSORS.items() if all(features.get(each) for each in needs))


def settings_for(processor: str) -> dict[str, str]:
    """numba's environment variables."""
    return {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": ""}


@cache
def kernel_sources() -> dict[Path, bytes]:
    """The modules that define or call kernels, and those that hold their options and constants."""
    sources = {path: path.read_bytes() for path in sorted(_SOLVER.rglob("*.py"))}
    return {
        path: source
        for path, source in sources.items()
        if path.parent.name == "jit" or path.name == "parameters.py" or b"from solver.jit.kernel import" in source
    }


@cache
def own_folder() -> Path:
    """The user's folder for this version of the kernels. numba's own check misses an edit to a callee elsewhere."""
    from importlib.metadata import version

    processor = "stand-alone" if IS_STAND_ALONE else os.environ.get("NUMBA_CPU_NAME")
    tools = sys.version, version("numba"), version("numpy"), processor
    digest = hashlib.sha256(repr(tools).encode() + b"".join(kernel_sources().values()))
    return user_cache_path("Matchup", appauthor=False) / "kernels" / digest.hexdigest()[:16]


@cache
def native_calls() -> frozenset[NativeCall]:
    """Every call of `native` in the solver's source."""
    calls = set()

    def visit(node: ast.AST, module: str, function: str) -> None:
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "native":
            calls.add(NativeCall(module, function, ast.unparse(node.args[0]).rpartition(".")[2]))
        for child in ast.iter_child_nodes(node):
            visit(child, module, node.name if isinstance(node, ast.FunctionDef) else function)

    for path, source in kernel_sources().items():
        if b"native" in source:
            visit(ast.parse(source), ".".join(path.relative_to(_SOLVER.parent).with_suffix("").parts), "")
    return frozenset(calls)


def progress() -> Progress:
    """While something is being compiled, so never all: a file may be there and be damaged."""
    kernels = {call.kernel for call in native_calls()}
    on_disk = {path.name.partition("-")[0] for path in own_folder().glob("*.kernel")}
    return Progress(min(len(kernels & on_disk), len(kernels) - 1), len(kernels))
