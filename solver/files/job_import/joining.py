"""Orders and routings that come as two tables: one row for each order and step."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from solver.files.job_import.vocabulary import VOCABULARY
from solver.files.tables.headers import PARTLY
from solver.files.tables.layout import Join, JoinedRow, Table, table_of
from solver.files.tables.recipe import some_of
from solver.files.tables.sheet import Cell, Sheet, cell_text, check_size
from solver.model.data import InputError
from solver.model.text import folded

_MOST_SHEETS = 20
_OF_WORK = {"duration", "run_time", "rate"}


def _fields(table: Table) -> set[str]:
    ranks = (VOCABULARY.fields_of(table.headers[column]) for column in table.used)
    return {field for each in ranks for field, rank in each.items() if rank < PARTLY or field in _OF_WORK}


def _key(cell: Cell) -> str:
    text = folded(cell_text(cell))
    return text.lstrip("0") if text.isdigit() else text


def link(orders: Table, routings: Table) -> tuple[int, int, str] | None:
    """The columns to join by, which serve the most orders, and whether they hold the `part` or the order's `id`."""
    pairs = [
        (first, second, field)
        for field in ("part", "id")
        for first in VOCABULARY.candidates(field, orders.headers)
        for second in VOCABULARY.candidates(field, routings.headers)
        if field == "part" or (len(orders.headers[first]) > 3 and orders.headers[first] == routings.headers[second])
    ]
    shared = [(first, routings.find(orders.headers[first])) for first in orders.used if len(orders.headers[first]) > 3]
    pairs += [(a, b, "part") for a, b in shared if b is not None and not VOCABULARY.fields_of(orders.headers[a])]

    def served(pair: tuple[int, int, str]) -> tuple[int, bool]:
        known = set(map(_key, set(routings.column(pair[1])))) - {""}
        return sum(count for text, count in orders.values(pair[0]).items() if _key(text) in known), pair[2] == "id"

    best = max(pairs, key=served, default=None)
    return best if best and served(best)[0] else None


def sheets_to_join(sheets: Sequence[Sheet]) -> tuple[Sheet, Sheet] | None:
    """Those of orders without times and of times without due dates, if a workbook has them and no whole job list."""
    tables = [table_of(replace(s, rows=s.rows[:2_000]), VOCABULARY) for s in sheets[:_MOST_SHEETS] if len(sheets) > 1]
    found = [(sheet, table, _fields(table)) for sheet, table in zip(sheets, tables, strict=False) if not sheet.hidden]
    if any(fields & _OF_WORK and "due" in fields for *_, fields in found):
        return None
    orders = [
        each for each in found if each[2] & {"due", "quantity"} and each[2] & {"id", "due"} and not each[2] & _OF_WORK
    ]
    routings = [each for each in found if each[2] & _OF_WORK]
    orders.sort(key=lambda each: "due" not in each[2])
    routings.sort(key=lambda each: not each[2] & {"operation", "process"})
    return next(((a[0], b[0]) for a in orders for b in routings if link(a[1], b[1])), None)


def joined(orders: Table, routings: Table, by: tuple[int, int] | None = None) -> Table:
    """An order that has no routing keeps one row, without the routing's cells."""
    if not (found := (*by, "part") if by else link(orders, routings)):
        left, right = (some_of(each.quoted(each.used), 20) for each in (orders, routings))
        raise InputError(f"no column links the orders, which have {left}, to the routings, which have {right}")
    first, second, field = found
    others, width = [column for column in routings.used if column != second], len(orders.headers)
    steps = defaultdict(list)
    for number, cell, *cells in zip(routings.numbers, *map(routings.column, (second, *others)), strict=True):
        steps[_key(cell)].append((number, tuple(cells)))
    steps.pop("", None)
    of_orders = [steps.get(_key(cell), [(0, ())]) for cell in orders.column(first)]
    check_size(rows=(count := sum(map(len, of_orders))), cells=count * (width + len(others)))
    numbers, rows = list[int](), []
    for number, row, own in zip(orders.numbers, orders.rows, of_orders, strict=True):
        for routing_row, step in own:
            numbers.append(JoinedRow(len(numbers) + 2, number, routing_row))
            rows.append((*row, *[""] * (width - len(row)), *step))
    names = (routings.headers[column] for column in others)
    headers = (*orders.headers, *(name + " [routing]" * (name in orders.headers) for name in names))
    whose = f' of "{routings.sheet.name}"' * bool(routings.sheet.name)
    notes = [*orders.sheet.notes, f'Each order gets the routing{whose} that has its "{orders.headers[first]}".']
    notes += [f"Left out of the orders as {reason}: row {row}." for row, reason in orders.set_aside[:5]]
    hidden = frozenset(n for n in numbers if isinstance(n, JoinedRow) and n.order in orders.sheet.hidden_rows)
    separator = orders.sheet.separator if orders.sheet.separator == routings.sheet.separator else ""
    sheet = Sheet(
        orders.sheet.name, (headers, *rows), separator, notes=tuple(notes), hidden_rows=hidden, epoch=orders.sheet.epoch
    )
    units = (*orders.units, *(routings.units[column] for column in others))
    join = Join(orders, routings, (first, second), field)
    return Table(sheet, 1, headers, len(headers), units, tuple(numbers), tuple(rows), (), join)
