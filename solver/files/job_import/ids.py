"""The id of each row, with its order and step as far as columns give them."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from solver.files.job_import.fields import JobRecipe
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import JoinedRow
from solver.files.tables.recipe import some_of
from solver.plan.document import Plan

#: An order, and the number of its step.
ENDING = re.compile(r"(.*\d\w*?) ?[-/._ ] ?(?:op ?)?(\d{1,4})", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D{0,12}?)(\d{1,12}(?:[.,]\d{1,6})?)")
#: What a program adds to a whole number, once a blank cell has made its column one of fractions.
_NO_FRACTION = re.compile(r"(?<=\d)[.,]00?(?=-|$)")
#: What tells the jobs of one id apart.
_ADDITION = re.compile(r" \(.*\)$")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９", "0123456789")


def step_numbers(names: Sequence[str | None]) -> list[float | None]:
    """Of `0010` and `0020`, or `Op 1` and `Op 2`. Empty if they are names, as `Mill 3` and `Saw 1` are."""
    found = {name: _NUMBERED.fullmatch(name) for name in set(names) if name}
    numbers = {name: float(match[2].replace(",", ".")) for name, match in found.items() if match}
    stems = {match[1].strip(" -_.").lower() for match in found.values() if match} - {""}
    if not numbers or len(stems) > 1 or 10 * sum(name in numbers for name in names) < 9 * sum(map(bool, names)):
        return []
    return [numbers.get(name or "") for name in names]


def read_ids(reader: ColumnReader, recipe: JobRecipe, plan: Plan) -> dict[str, list[Any]]:
    """`id` for each row and, in a table of operations, `order` and `step`. An assembly has its `parents` too."""
    mapped, rows = recipe.columns, reader.row_numbers
    firsts = _firsts(reader, plan)
    if "operation" in mapped:
        firsts = _in_one_width(firsts)
    if "line" in mapped:
        firsts = _joined(firsts, reader.texts("line"), "-")
    columns: dict[str, list[Any]] = {}
    if "assembly" in mapped:
        tops, assemblies, parents = firsts, *(_assemblies(reader, field) for field in ("assembly", "parent"))
        firsts = _joined(tops, assemblies, "/")
        above = zip(assemblies, _joined(tops, parents, "/"), tops, strict=True)
        columns["parents"] = [(parent, top) if assembly else () for assembly, parent, top in above]
    has_own_ids = mapped.keys() >= {"id", "order"} and "operation" not in mapped
    numbered = "step" if "step" in mapped else "operation"
    seconds = [None] * len(rows) if has_own_ids else reader.texts("operation" if "operation" in mapped else "step")
    ids = _joined(firsts, [step and _NO_FRACTION.sub("", step) for step in seconds], "-")
    if mapped.keys() & {"order", "operation", "step"}:
        orders = _in_one_width(reader.texts("order")) if mapped.keys() >= {"id", "order"} else firsts
        steps = reader.numbers("step") if "order_name" in mapped else step_numbers(reader.texts(numbered))
        columns["order"], columns["step"] = orders, steps or [None] * len(rows)
        ids = _as_whole_orders(ids, firsts, plan)
    elif recipe.steps == "ids":
        found = [ENDING.fullmatch(job or "") for job in ids]
        columns |= {"order": [each and each[1] for each in found], "step": [each and float(each[2]) for each in found]}
    if "order" in columns:
        columns["order"] = _as_in_plan(columns["order"], [order.id for order in plan.orders], [])
    return {"id": _as_in_plan(ids, plan.ids, reader.findings.notes), **columns}


def _firsts(reader: ColumnReader, plan: Plan) -> list[str | None]:
    """The first part of each id."""
    mapped, rows = reader.recipe.columns, reader.row_numbers
    if field := next((field for field in ("id", "order") if field in mapped), None):
        for number, cell in zip(rows, reader.cells(field), strict=True):
            if cell == "":
                reader.fault(number, field, "is empty, and a job needs an id")
        return reader.texts(field)
    if mapped.keys() & {"operation", "step"} and not reader.table.join:
        name = plan.name or "Order"
        whose = "each part's rows are one order" if "part" in mapped else f"all rows are one order, {name}"
        reader.findings.notes.append(f"No column names an order, so {whose}.")
        return [part or name for part in reader.texts("part")]
    reader.findings.notes.append("No column holds ids, so each job is named after its row.")
    return [f"Row {row.order if isinstance(row, JoinedRow) else row}" for row in rows]


def _in_one_width(orders: list[str | None]) -> list[str | None]:
    """A row whose order was typed in full-width figures belongs to the order that has it in plain ones."""
    written = set(orders)
    plain = {order: order.translate(_FULL_WIDTH) for order in written if order}
    return [plain[order] if order and plain[order] in written else order for order in orders]


def _assemblies(reader: ColumnReader, field: str) -> list[str | None]:
    """The final assembly is number 0."""
    return [text if text and text.strip("0.,") else None for text in reader.texts(field)]


def _joined(firsts: Sequence[str | None], seconds: Sequence[str | None], joint: str) -> list[str | None]:
    return [
        f"{first}{joint}{second}" if first and second else first for first, second in zip(firsts, seconds, strict=True)
    ]


def _as_whole_orders(ids: list[str | None], orders: list[str | None], plan: Plan) -> list[str | None]:
    """A job that the plan knows by its order's number alone keeps that id, while it is the order's only row."""
    counts, known = Counter(orders), plan.index_of
    return [order if order in known and counts[order] == 1 else job for job, order in zip(ids, orders, strict=True)]


def _as_in_plan(ids: list[str | None], known: Sequence[str], notes: list[str]) -> list[str | None]:
    """An id stays as it is written, but `701.0` is the plan's `701`, and the other way round."""
    own, written = dict.fromkeys(_ADDITION.sub("", job) for job in known), dict.fromkeys(filter(None, ids))
    unlisted = {_NO_FRACTION.sub("", job): job for job in own if job not in written}
    new = (job for job in written if job not in own) if unlisted else ()
    same = {job: match for job in new if (match := unlisted.pop(_NO_FRACTION.sub("", job), None))}
    if same:
        pairs = some_of((f"{job} is {match}" for job, match in same.items()), 3)
        notes.append(f"Ids that differ only by a fraction of 0 are the same job: {pairs}.")
    return [job and same.get(job, job) for job in ids]
