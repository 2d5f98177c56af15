"""Where the application's own files are, and what the user's tables are called."""

import os
from pathlib import Path

from platformdirs import user_state_path

RESOURCES = Path(__file__).parents[1] / "resources"
MANUAL = Path(__file__).parents[1] / "docs"
#: For file dialogs only, since a table is recognised by its content.
TABLE_PATTERNS = "*.xlsx *.xlsm *.xls *.ods *.csv *.tsv *.txt *.html *.htm *.mhtml *.xml *.fods"
TABLES = f"Tables ({TABLE_PATTERNS})"


def state_folder() -> Path:
    """For the log and for unsaved work. MATCHUP_HOME overrides it."""
    return Path(os.environ.get("MATCHUP_HOME") or user_state_path("Matchup", appauthor=False))
