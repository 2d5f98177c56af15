"""The choices made for a table, which a plan keeps for the next table with the same column names."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import TypeAdapter

from solver.files.tables.layout import Table
from solver.files.tables.recipe import Recipe
from solver.plan.document import Plan

R = TypeVar("R", bound=Recipe)

#: Bad rows are to be seen before they are skipped, a date is of one day, and the plan has its machines by now.
_OF_ONE_FILE = {"skip_bad", "until", "machines", "centres", "setters", "checked", "swap_dates", "stray_quote"}
_OF_ONE_FILE |= {"shifts", "start", "missing", "typed"}


def table_key(table: Table, kind: type[Recipe]) -> str:
    digest = hashlib.sha256(json.dumps(table.headers[: table.named]).encode()).hexdigest()[:20]
    return f"{kind.__name__}/{digest}"


def with_recipe(plan: Plan, table: Table, recipe: Recipe) -> Plan:
    """The same choices give the same text, so that an import which changes nothing leaves the plan unmodified."""
    if not table.header_row:
        return plan
    fields = TypeAdapter(type(recipe)).dump_python(recipe, mode="json", exclude=_OF_ONE_FILE, exclude_defaults=True)
    fields["filters"] = [[column, sorted(values), exclude] for column, values, exclude in recipe.filters]
    text = json.dumps(fields | {"headers": table.headers[: table.named]}, sort_keys=True, ensure_ascii=False)
    return plan.replace(recipes={**plan.recipes, table_key(table, type(recipe)): text})


def plans_recipe(plan: Plan, table: Table, kind: type[R]) -> R | None:
    """That of the table with the same column names, or else of the last one whose names are all among these."""
    own = table_key(table, kind)
    others = [key for key in reversed(list(plan.recipes)) if key.startswith(f"{kind.__name__}/")]
    for key in sorted(others, key=lambda key: key != own):
        try:
            fields = json.loads(plan.recipes[key])
            headers = table.headers if key == own else fields["headers"]
            places = {old: table.headers.index(header) for old, header in enumerate(headers)}
            if key == own or 4 * len(headers) >= 3 * table.named:
                return TypeAdapter(kind).validate_python(_moved(fields, places))
        except (ValueError, LookupError, TypeError, AttributeError):  # it is for other columns, or was edited by hand
            continue
    return None


def _moved(fields: dict[str, Any], places: Mapping[int, int]) -> dict[str, Any]:
    moved: dict[str, Any] = {
        name: {field: places[column] for field, column in fields.get(name, {}).items()}
        for name in ("columns", "doubted")
    }
    moved["filters"] = [[places[column], *rest] for column, *rest in fields.get("filters", ())]
    return fields | moved | {"details": [places[column] for column in fields.get("details", ())]}
