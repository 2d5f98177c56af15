"""Matchup's entry points: the window, the command line, and the choice between them.

`run` imports this before any set-up, perhaps on an older Python, so every other import waits in its function.
"""

from __future__ import annotations

import gc
import multiprocessing
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solver import Plan


def _write_pdf(plan: Plan, path: Path, *choices: Any, **named: Any) -> None:
    from gui.views.headless import write_pdf

    write_pdf(plan, path, *choices, **named)


def command_line() -> int:
    from solver import cli

    code = cli.run(sys.argv[1:], _write_pdf)
    try:
        sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`; Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return code


def window() -> int:
    gc.disable()  # loading leaves no garbage to look for, and the window then collects at times of its own
    from gui import app

    return app.run(sys.argv)


def wants_window(arguments: list[str]) -> bool:
    """For no argument, a file's name, or one of Qt's own options such as `-platform`."""
    if not arguments:
        return True
    first = arguments[0]
    if first.startswith("-"):
        return not first.startswith("--") and first != "-h"
    # `Path.is_file` raises for a name that is too long.
    return bool(Path(first).suffix) or (len(arguments) == 1 and os.path.isfile(first))  # noqa: PTH113


def main() -> int:
    multiprocessing.freeze_support()
    if getattr(sys, "frozen", False):
        return window() if Path(sys.executable).stem.endswith("-gui") else command_line()
    return window() if wants_window(sys.argv[1:]) else command_line()


if __name__ == "__main__":
    sys.exit(main())
