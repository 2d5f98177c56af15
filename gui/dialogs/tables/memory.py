"""The choices made for a table, remembered for the next one with the same headers."""

import hashlib
import json
from dataclasses import replace
from typing import TypeVar

from pydantic import TypeAdapter
from PySide6.QtCore import QSettings

from solver.files.tables.layout import Table
from solver.files.tables.recipe import Recipe

R = TypeVar("R", bound=Recipe)

#: Bad rows are to be seen before they are skipped, and a date is true of one day's file only.
_NOT_REMEMBERED = {"skip_bad", "until"}


def remember(table: Table, recipe: Recipe) -> None:
    if table.header_row:
        text = TypeAdapter(type(recipe)).dump_json(recipe, exclude=_NOT_REMEMBERED).decode()
        QSettings().setValue(_key(table, type(recipe)), text)


def recalled(table: Table, kind: type[R]) -> R | None:
    try:
        recipe = TypeAdapter(kind).validate_json(str(QSettings().value(_key(table, kind), "")))
    except ValueError:  # nothing is stored, or another version stored it
        return None
    columns = {field: column for field, column in recipe.columns.items() if column in table.used}
    return replace(recipe, columns=columns, filters=tuple(f for f in recipe.filters if f.column in table.used))


def _key(table: Table, kind: type[Recipe]) -> str:
    digest = hashlib.sha256(json.dumps(table.headers[: table.named]).encode()).hexdigest()[:20]
    return f"tables/{kind.__name__}/{digest}"
