"""Start an installed window on a plan, and fail unless it opens the plan, stays up and logs no error.

    python resources/packaging/open_window.py PROGRAM [ARGUMENT ...]

It needs no control of the screen, so it runs on all three systems. The window shows that it has opened the plan by
adding it to the user's recent files.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QSettings

EXAMPLE = Path(__file__).parents[1] / "examples" / "small-shop.matchup"
PATIENCE, STAY = 180, 10  # seconds


def is_recent(plan: Path) -> bool:
    settings = QSettings("Matchup", "Matchup")
    settings.sync()
    return plan.parent.name in str(settings.value("recent"))


def fault_of(command: list[str], home: Path, stay: float = STAY) -> str:
    """What went wrong, or "" if nothing did. `home` is a new folder for the plan and the log."""
    plan = Path(shutil.copy(EXAMPLE, home))
    with subprocess.Popen([*command, str(plan)], env=os.environ | {"MATCHUP_HOME": str(home)}) as window:
        try:
            deadline = time.monotonic() + PATIENCE
            while window.poll() is None and not is_recent(plan):
                if time.monotonic() > deadline:
                    return f"The window did not open the plan within {PATIENCE} seconds."
                time.sleep(0.2)
            return f"The window ended with code {window.wait(stay)}."
        except subprocess.TimeoutExpired:
            return "".join(log.read_text("utf-8") for log in home.glob("matchup.log"))
        finally:
            window.kill()


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        sys.exit(fault_of(sys.argv[1:], Path(folder)) or None)
