"""Compile every kernel, fail if precompiling misses one, and copy their files to a new folder.

python resources/packaging/kernels.py FOLDER
"""

import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[2]))

from solver.jit import kernel
from solver.jit.folders import NativeCall, compile_listeners, native_calls, progress


def calls_in_precompiling() -> set[NativeCall]:
    calls, native = set(), kernel.native

    def noted(function: Callable[..., Any]) -> Any:
        frame = sys._getframe(1)
        while frame.f_code.co_name.startswith("<"):  # a comprehension or a lambda
            frame = frame.f_back
        calls.add(NativeCall(frame.f_globals["__name__"], frame.f_code.co_name, function.__name__))
        return native(function)

    for name, module in list(sys.modules.items()):
        if name.startswith("solver.") and getattr(module, "native", None) is native:
            module.native = noted
    from solver.plan.precompile import precompile

    precompile()
    return calls


def main(folder: Path) -> None:
    compile_listeners.append(lambda: print(f"Kernels: {progress()}", file=sys.stderr, flush=True))
    if missed := sorted(native_calls() - calls_in_precompiling()):
        lines = [f"  native({call.kernel}) in {call.module}.{call.function}" for call in missed]
        sys.exit("\n".join(["solver/plan/precompile.py must also reach:", *lines]))
    from solver.jit.cache import files_in_use

    folder.mkdir(parents=True)
    for path in files_in_use:
        shutil.copyfile(path, folder / path.name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
