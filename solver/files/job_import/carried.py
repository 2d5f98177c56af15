"""What a job takes from its row beside its times: details, and a late cost for its priority."""

from datetime import datetime, time
from typing import Any

from solver.files.job_import.fields import DETAIL, JobRecipe
from solver.files.tables.cells import LONGEST_TEXT
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import some_of
from solver.files.tables.sheet import Cell, cell_text
from solver.model.text import folded
from solver.model.units import TimeUnit
from solver.plan.new import per_hour


def details(reader: ColumnReader, recipe: JobRecipe, outside: list[float | None] | None) -> list[dict[str, str]]:
    """An empty text stands for a cell that is empty, and takes a job's earlier detail away."""
    table = reader.table
    columns = {table.headers[c].removeprefix(DETAIL)[:LONGEST_TEXT]: table.column(c) for c in recipe.details}
    found = [{name: _text(cells[index]) for name, cells in columns.items()} for index in reader.kept]
    for own, cell, days in zip(
        found, reader.cells("supplier"), outside or () if "supplier" in recipe.columns else (), strict=False
    ):
        own["Supplier"] = "" if days is None else _text(cell)
    return found if any(found) else []


def _text(cell: Cell) -> str:
    return cell_text(cell.date() if isinstance(cell, datetime) and cell.time() == time.min else cell)[:LONGEST_TEXT]


def priority_key(text: str) -> str:
    return folded(text).strip()


def late_costs(reader: ColumnReader, recipe: JobRecipe, unit: TimeUnit, own: list[Any] | None) -> list[Any] | None:
    """By priority, for the rows that have none of their `own`. None while no priority has a cost."""
    findings, header = reader.findings, reader.header("priority")
    if not header:
        return own
    if not recipe.priorities:
        findings.readings["priority"] = "values without late costs so far"
        return own
    findings.readings["priority"] = "late costs"
    costs = {priority_key(value): per_hour(cost, unit) for value, cost in recipe.priorities.items()}
    texts = [cell_text(cell) for cell in reader.cells("priority")]
    cost_of = {text: costs.get(priority_key(text)) for text in dict.fromkeys(texts)}
    if rest := [text for text, cost in cost_of.items() if text and cost is None]:
        findings.notes.append(f'The plan\'s usual late cost holds where "{header}" is {some_of(rest)}.')
    rows = zip(texts, own or [None] * len(texts), strict=True)
    return [cost_of[text] if cost is None else cost for text, cost in rows]
