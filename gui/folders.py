"""Where the application's own files are."""

import os
from pathlib import Path

from platformdirs import user_state_path

RESOURCES = Path(__file__).parents[1] / "resources"
MANUAL = Path(__file__).parents[1] / "docs"


def state_folder() -> Path:
    """For the log and for unsaved work. MATCHUP_HOME overrides it."""
    return Path(os.environ.get("MATCHUP_HOME") or user_state_path("Matchup", appauthor=False))
