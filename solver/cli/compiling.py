"""The command `compile`, and what any command says while it waits for the compiler."""

from collections.abc import Iterator
from contextlib import contextmanager

from solver.cli.console import warn
from solver.jit.folders import compile_listeners, progress

_OPENING = (
    "Compiling the solver for this computer, once. All of it takes a minute or two, "
    "but a command waits only for the parts that it needs."
)


@contextmanager
def announced() -> Iterator[None]:
    said: set[str] = set()

    def announce() -> None:
        for line in (_OPENING, f"Compiling: {progress()} parts are ready."):
            if line not in said:
                said.add(line)
                warn(line)

    compile_listeners.append(announce)
    try:
        yield
    finally:
        compile_listeners.remove(announce)


def compile_solver() -> None:
    """Compile all of the solver now, so that nothing waits for it later."""
    from solver.plan.compiling import compile_on_two_cores

    compile_on_two_cores()
    print("The solver is ready.")
