"""What this computer remembers of a table, for plans that have not met one with the same column names.

That is only which column holds what. Which rows count is true of one plan, and a unit of one file.
"""

import json
from collections.abc import Collection

from PySide6.QtCore import QSettings

from gui.state.settings import stored
from solver.files.tables.layout import Table
from solver.files.tables.memory import table_key
from solver.files.tables.recipe import Recipe


def remember_columns(table: Table, recipe: Recipe) -> None:
    if table.header_row:
        QSettings().setValue(f"columns/{table_key(table, type(recipe))}", json.dumps(dict(recipe.columns)))


def remembered_columns(table: Table, kind: type[Recipe], fields: Collection[str]) -> dict[str, int | None]:
    """For each field its column or None, or nothing at all."""
    try:
        columns = dict(json.loads(stored(f"columns/{table_key(table, kind)}", "")))
    except (ValueError, TypeError):  # nothing is stored, or the settings were edited
        return {}
    used = {str(column): column for column in table.used}
    return {field: used.get(str(columns.get(field))) for field in fields}
