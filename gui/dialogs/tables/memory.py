"""The choices made for a table, remembered for the next one with the same headers.

A plan keeps all of its own. The settings keep only how the columns are read, for plans that have none yet:
which rows count is true of one machine.
"""

import hashlib
import json
from dataclasses import replace
from typing import TypeVar

from pydantic import TypeAdapter
from PySide6.QtCore import QSettings

from gui.state.settings import stored
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Recipe
from solver.plan.document import Plan

R = TypeVar("R", bound=Recipe)

#: Bad rows are to be seen before they are skipped, new machines before they are made, and a date is of one day.
_OF_ONE_FILE = {"skip_bad", "until", "machines", "checked", "swap_dates", "stray_quote"}
_OF_ONE_MACHINE = {"filters", "hidden_rows", "least_seconds", "wall_clock"}


def with_recipe(plan: Plan, table: Table, recipe: Recipe) -> Plan:
    if not table.header_row:
        return plan
    return plan.replace(recipes={**plan.recipes, _key(table, type(recipe)): _text(recipe, _OF_ONE_FILE)})


def plans_recipe(plan: Plan, table: Table, kind: type[R]) -> R | None:
    return _parsed(plan.recipes.get(_key(table, kind), ""), table, kind)


def remember_columns(table: Table, recipe: Recipe) -> None:
    if table.header_row:
        QSettings().setValue(f"tables/{_key(table, type(recipe))}", _text(recipe, _OF_ONE_FILE | _OF_ONE_MACHINE))


def remembered_columns(table: Table, kind: type[R]) -> R | None:
    """Earlier releases stored the filters too."""
    recipe = _parsed(stored(f"tables/{_key(table, kind)}", ""), table, kind)
    return recipe and _parsed(_text(recipe, _OF_ONE_FILE | _OF_ONE_MACHINE), table, kind)


def _text(recipe: Recipe, without: set[str]) -> str:
    """The same for the same choices, so that an import which changes nothing leaves the plan unmodified."""
    fields = TypeAdapter(type(recipe)).dump_python(recipe, mode="json", exclude=without)
    if "filters" in fields:
        fields["filters"] = [[column, sorted(values), exclude] for column, values, exclude in recipe.filters]
    return json.dumps(fields, sort_keys=True)


def _parsed(text: str, table: Table, kind: type[R]) -> R | None:
    try:
        recipe = TypeAdapter(kind).validate_json(text)
    except ValueError:  # nothing is stored, or another version stored it
        return None
    columns = {field: column for field, column in recipe.columns.items() if column in table.used}
    return replace(recipe, columns=columns, filters=tuple(f for f in recipe.filters if f.column in table.used))


def _key(table: Table, kind: type[Recipe]) -> str:
    digest = hashlib.sha256(json.dumps(table.headers[: table.named]).encode()).hexdigest()[:20]
    return f"{kind.__name__}/{digest}"
