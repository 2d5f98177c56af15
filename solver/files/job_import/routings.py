"""From the rows of operations to orders with routings."""

import re
from itertools import groupby
from typing import Any

from solver.files.job_import.fields import ORDER_DETAIL, Entry, JobRecipe
from solver.files.job_import.id_columns import steps_in_ids
from solver.files.job_import.repeats import WAYS, by_time, grouped
from solver.files.tables.cells import LONGEST_TEXT
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import Option, some_of
from solver.model.job import FIELDS_OF_THE_ORDER
from solver.plan.document import Plan

#: By id, the fields of an order that the table has.
Orders = dict[str, dict[str, Any]]

_BY_ROWS = Option("Yes, in the order of the rows", "--steps rows", {"steps": "rows"})
_BY_IDS = Option("Yes, they are steps", "--steps ids", {"steps": "ids"})
_UNLINKED = Option("No, none waits for another", "--steps none", {"steps": "none"})
#: Under such a header, a family is one of products, whose different operations share no setup.
_OF_PRODUCTS = re.compile("produ|prodo|part|teil|item|arti[ck]|material|job", re.IGNORECASE)
#: What reading needs, and no job keeps.
_PASSING = ("process", "part", "customer", "ordered", "parents", "order_name", "order_quantity", "order_release")


def with_steps(reader: ColumnReader, entries: list[Entry], recipe: JobRecipe, plan: Plan) -> list[Entry]:
    """Number the operations that no column does. The order of their rows counts only if the user says so."""
    orders = {order: group for order, group in grouped(entries, "order").items() if order}
    unnumbered = {order: group for order, group in orders.items() if any(e.values.get("step") is None for e in group)}
    if recipe.steps is None:
        _ask_for_steps(reader, entries, {order: group for order, group in unnumbered.items() if len(group) > 1})
    steps: dict[int, float] = {}
    for group in unnumbered.values():
        # Counted on from where the first of them stands in the plan, since finished operations leave the table.
        known = [plan.jobs[plan.index_of[e.values["id"]]].step for e in group if e.values["id"] in plan.index_of]
        for place, entry in enumerate(group):
            is_kept = recipe.steps is None and known
            steps[entry.row] = (known[0] if known else 1.0) + place if recipe.steps == "rows" or is_kept else 0.0
    return [entry.changed(step=steps[entry.row]) if entry.row in steps else entry for entry in entries]


def _ask_for_steps(reader: ColumnReader, entries: list[Entry], unnumbered: dict[str, list[Entry]]) -> None:
    if unnumbered:
        order, group = next(iter(unnumbered.items()))
        names = [e.values.get("process") or " or ".join(e.values.get("machine") or ()) or e.values["id"] for e in group]
        runs = [order for order, _ in groupby(entries, key=lambda entry: entry.values.get("order")) if order]
        options = [_BY_ROWS, _UNLINKED] if len(runs) == len(set(runs)) else [_UNLINKED, _BY_ROWS]
        is_choice = "machine" in reader.recipe.columns and not reader.recipe.columns.keys() & {"order", "operation"}
        reader.findings.check(
            f"No column numbers the operations of an order. Are they listed in the order in which they are done? "
            f"Order {order:.30} would then go {some_of(names)}.",
            *options,
            *[WAYS["any"]] * is_choice,
        )
    elif steps_in_ids(reader.table, reader.recipe.columns) and entries:
        ids = some_of((entry.values["id"] for entry in entries), 3)
        reader.findings.check(
            f"Do the endings of the ids number the operations of an order? They are {ids}.", _BY_IDS, _UNLINKED
        )


def with_orders(reader: ColumnReader, entries: list[Entry], plan: Plan) -> tuple[list[Entry], Orders]:
    """Move what belongs to an order from its rows to the order itself."""
    mapped, groups = reader.recipe.columns, grouped(entries, "order")
    routed = {order: sorted(group, key=lambda e: e.values["step"]) for order, group in groups.items() if order}
    # A name or a date that is the same on all the rows of each order is the order's.
    shared = {f for f in ("name", "release") if all(len({e.values.get(f) for e in g}) == 1 for g in routed.values())}
    if "process" not in mapped and all(len(group) == 1 for group in routed.values()):
        shared.discard("name")
    shared = set() if "order_name" in mapped else shared & mapped.keys()
    orders = {order: _order([entry.values for entry in group], shared) for order, group in routed.items()}
    after = _assemblies(routed, orders)
    families = _has_families_of_parts(reader, plan, bool(routed))
    if routed and not mapped.keys() & {"machine", "machines"} and len(plan.machines) == 1:
        reader.findings.notes.append("No column names a work centre, so all operations run on one machine.")
    return [Entry(row, _job(values, shared, families) | after.get(row, {})) for row, values in entries], orders


def _order(rows: list[dict[str, Any]], shared: set[str]) -> dict[str, Any]:
    """`rows` are in the order of their steps. The last step that has a value speaks for the order."""
    first = rows[0]

    def last(field: str) -> Any:
        return next((row[field] for row in reversed(rows) if row.get(field) is not None), None)

    order = {field: last(field) for field in (*FIELDS_OF_THE_ORDER, *shared) if field in first}
    dues = [row["due"] for row in rows if row["step"] == rows[-1]["step"] and row.get("due") is not None]
    if len(set(map(type, dues))) == 1:
        order["due"] = max(dues, key=by_time)
    if "ordered" in first:
        order["quantity"] = last("ordered")
    order |= {field: last(f"order_{field}") for field in ("name", "quantity", "release") if f"order_{field}" in first}
    details = {field.title(): last(field) or "" for field in ("customer", "part") if field in first}
    carried = first.get("details", {})
    details |= {key.removeprefix(ORDER_DETAIL): text for key, text in carried.items() if key.startswith(ORDER_DETAIL)}
    return order | ({"details": details} if details else {})


def _assemblies(routed: dict[str, list[Entry]], orders: Orders) -> dict[int, dict[str, Any]]:
    """By row, `after`: an assembly's first step waits for those that go into it, and only it has a due date."""
    parts: dict[str, list[str]] = {order: [] for order, group in routed.items() if "parents" in group[0].values}
    for order in parts:
        if parent := next(
            (each for each in routed[order][0].values["parents"] if each in routed and each != order), None
        ):
            parts[parent].append(order)
            orders[order]["due"] = None
    first = {order: routed[order][0].values["step"] for order in parts}
    return {e.row: {"after": tuple(parts[o]) * (e.values["step"] == first[o])} for o in parts for e in routed[o]}


def _has_families_of_parts(reader: ColumnReader, plan: Plan, is_routed: bool) -> bool:
    """Whether a setup is saved only after the same operation on the same part, for want of setup families."""
    mapped = reader.recipe.columns
    if "setup" not in mapped or "order_name" in mapped or any(machine.changeovers for machine in plan.machines):
        return False
    return is_routed and bool(_OF_PRODUCTS.search(reader.header("family"))) if "family" in mapped else "part" in mapped


def _job(row: dict[str, Any], shared: set[str], families: bool) -> dict[str, Any]:
    is_step, part = bool(row.get("order")), row.get("part")
    dropped = {*_PASSING, *((*FIELDS_OF_THE_ORDER, *shared) if is_step else ())}
    job = {field: value for field, value in row.items() if field not in dropped}
    names = [
        row[f]
        for f in (("process", "name") if is_step else ("name", "process", "part"))
        if f in row.keys() - shared.intersection(dropped)
    ]
    if names:
        job["name"] = next(filter(None, names), None)
    details = {key: text for key, text in row.get("details", {}).items() if not key.startswith(ORDER_DETAIL)}
    details |= {} if is_step else {field.title(): row[field] or "" for field in ("customer", "part") if field in row}
    if details or "details" in job:
        job["details"] = details
    if families:
        step = f"{row['step']:g}" if row.get("step") else None
        operation = row.get("process") or (is_step and not step and row["id"].removeprefix(row["order"]).strip(" ()-"))
        product = part or row.get("family")
        job["family"] = product and " / ".join(filter(None, (product, step, operation or None)))[:LONGEST_TEXT]
    return job
