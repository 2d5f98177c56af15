"""Which rows are the operations of one order, and which comes first."""

import re
from collections import defaultdict

from solver.files.job_import.fields import Entry
from solver.files.tables.columns import ColumnReader
from solver.files.tables.headers import words_of
from solver.plan.document import Plan

#: The lines of an order are different products, of which none waits for another.
_LINES = {"position", "pos", "line", "item", "posicion", "linea", "linha", "ligne"}
_NUMBERED = re.compile(r"(\D*)(\d{1,12})(?:[.,]0+)?")


def with_steps(reader: ColumnReader, entries: list[Entry], plan: Plan) -> list[Entry]:
    """With `order` and `step` for the jobs of each order that has several operations."""
    mapped, by_rows = reader.recipe.columns, False
    if not {"order", "step"} <= mapped.keys():
        steps: dict[int, dict[str, object]] = {}
        known = {job.order for job in plan.jobs}
        for order, operations in _by_order(reader, entries).items():
            if len(operations) > 1 or order in known:
                numbers = _numbers([text for _, text in operations])
                by_rows |= not numbers and len(operations) > 1
                numbers = numbers or _in_row_order([entry for entry, _ in operations], plan)
                steps |= {e.row: {"order": order, "step": n} for (e, _), n in zip(operations, numbers, strict=True)}
        entries = [Entry(row, values | steps.get(row, {})) for row, values in entries]
    if any(entry.values.get("order") for entry in entries):
        reader.findings.notes.append(
            "Matchup does not keep the operations of an order in sequence. It marks each job that is planned to start "
            "before an earlier one ends" + (", taking them in the order of their rows." if by_rows else ".")
        )
    elif "machine" in mapped:
        reader.findings.notes.append(
            "Each row is a job of its own: no job waits for an earlier operation of its order."
        )
    return entries


def _by_order(reader: ColumnReader, entries: list[Entry]) -> dict[str, list[tuple[Entry, str]]]:
    """Each entry with what its row calls the operation."""
    mapped = reader.recipe.columns
    if not mapped.keys() & {"order", "operation", "step", "machine"}:
        return {}
    if "order" not in mapped and _LINES & set(words_of(reader.header("operation"))):
        return {}
    orders = dict(zip(reader.row_numbers, reader.texts("order" if "order" in mapped else "id"), strict=True))
    names = dict(zip(reader.row_numbers, reader.texts("step" if "step" in mapped else "operation"), strict=True))
    found = defaultdict(list)
    for entry in entries:
        order, name = orders[entry.row], names[entry.row]
        on_its_machine = entry.values.get("machine") and entry.values["id"] != order
        if order and (name or "order" in mapped or on_its_machine):
            found[order].append((entry, name or ""))
    if mapped.keys() & {"order", "operation", "step"}:
        return found
    # Rows of one id on one machine are as likely to be deliveries.
    return {
        order: rows for order, rows in found.items() if len({e.values["machine"] for e, _ in rows}) > (len(rows) > 1)
    }


def _numbers(names: list[str]) -> list[float]:
    """Of `0010` and `0020`, or `Op 1` and `Op 2`. `Mill 3` and `Saw 1` are no such numbers."""
    found = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    alike = len(found) == len(names) and len({match[1] for match in found}) == 1
    return [float(match[2]) for match in found] if alike else []


def _in_row_order(entries: list[Entry], plan: Plan) -> list[float]:
    """Counted on from where the first of them stands in the plan, since finished operations leave the table."""
    job = entries[0].values["id"]
    first = plan.jobs[plan.index_of[job]].step if job in plan.index_of else None
    return [(1.0 if first is None else first) + place for place in range(len(entries))]
