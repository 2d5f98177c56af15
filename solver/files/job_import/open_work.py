"""Leaving out the rows that are no longer work, and finding how much of the others is left."""

from collections import Counter
from collections.abc import Iterable

from solver.files.job_import.fields import VOCABULARY, JobRecipe
from solver.files.job_import.status import State, state_under
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import Filter, Option, counted, row_list, some_of
from solver.files.tables.sheet import Cell, cell_text

READ_ALL = "Read them all"


def keep_open_work(reader: ColumnReader, recipe: JobRecipe) -> bool:
    """Whether any row is left."""
    if recipe.hidden_rows is False:
        hidden = reader.table.sheet.hidden_rows
        reader.set_aside({row: "hidden in the sheet" for row in reader.row_numbers if row in hidden})
        if not reader.kept:
            reader.findings.ask("nothing", "No jobs were found: the sheet hides every row.")
    statuses = {field: recipe.columns[field] for field in ("status", "other_status") if field in recipe.columns}
    for field in statuses:
        if any(entry.column in statuses.values() and not entry.exclude for entry in recipe.filters):
            reader.findings.readings[field] = "the filter chooses"
        else:
            _leave_out_closed(reader, field)
    if recipe.columns.keys() & {"done", "remaining"}:
        rows = zip(reader.row_numbers, shares_left(reader), strict=True)
        if not _leave_out(reader, [row for row, share in rows if share <= 0], "already done"):
            field = "done" if "done" in recipe.columns else "remaining"
            text = f'By "{reader.header(field)}" every row is already done. All are read in full.'
            reader.findings.check(text, reader.without(field, READ_ALL))
    if recipe.hidden_rows is None:
        _check_hidden_rows(reader)
    return bool(reader.kept)


def _leave_out(reader: ColumnReader, rows: list[int], reason: str) -> bool:
    """Unless nothing would be left: a list of finished orders is there to be studied."""
    if rows and len(rows) == len(reader.kept):
        return False
    reader.set_aside(dict.fromkeys(rows, reason))
    return True


def _leave_out_closed(reader: ColumnReader, field: str) -> None:
    column, header, findings = reader.recipe.columns[field], reader.header(field), reader.findings
    cells = reader.cells(field)
    states = {cell: state_under(header, cell) for cell in dict.fromkeys(cells)}

    def those(*wanted: State) -> list[Cell]:
        return [cell for cell, state in states.items() if state in wanted and cell != ""]

    closed = [row for row, cell in zip(reader.row_numbers, cells, strict=True) if states[cell] == "closed"]
    if not _leave_out(reader, closed, "closed, cancelled or complete"):
        text = f'By "{header}" no row is open work ({_quoted(states)}). All are read.'
        findings.check(text, reader.without(field, READ_ALL))
        return
    kept = those("open", "doubtful", "vague", "unknown")
    parts = [f"{_quoted(those('closed'))} left out"] * bool(closed) + [f"{_quoted(kept)} kept"] * bool(kept)
    findings.readings[field] = "; ".join(parts)
    doubtful = those("doubtful") + ([] if closed else those("vague"))
    if len(kept) > 1 and not those("open", "closed"):
        doubtful = doubtful or kept
    if doubtful and not any(entry.column == column for entry in reader.recipe.filters):
        _check_statuses(reader, field, doubtful, Counter(cells))


def _check_statuses(reader: ColumnReader, field: str, doubtful: list[Cell], counts: Counter[Cell]) -> None:
    column, header = reader.recipe.columns[field], reader.header(field)

    def leaving_out(cell: Cell) -> Option:
        filters = (Filter(column, frozenset([cell_text(cell)]), exclude=True), *reader.recipe.filters)
        flag = f'--where "{header}!={cell_text(cell)}"'
        return Option(f"Leave out {cell_text(cell):.20}", flag, {"filters": filters})

    rows = counted(sum(counts[cell] for cell in doubtful), "row")
    text = f'In "{header}", {_quoted(doubtful)} may mean that an order is finished. It is read as open work ({rows}).'
    reader.findings.check(text, Option("They are open work"), *map(leaving_out, doubtful[:3]))


def _check_hidden_rows(reader: ColumnReader) -> None:
    """Rows of a folded group are out of sight, but nobody has chosen against them."""
    sheet = reader.table.sheet
    hidden = sheet.hidden_rows - sheet.outline.keys()
    if rows := [row for row in reader.row_numbers if row in hidden]:
        reader.findings.check(
            f"The sheet hides or filters out {row_list(rows)}. Hidden rows are read like the others.",
            Option("Read all rows", "--hidden-rows read", {"hidden_rows": True}),
            Option("Only the rows on show", "--hidden-rows skip", {"hidden_rows": False}),
        )


def _quoted(cells: Iterable[Cell]) -> str:
    return some_of((f'"{cell_text(cell):.40}"' for cell in cells), 4)


def is_percentage(header: str, cells: Iterable[Cell]) -> bool:
    named = "%" in header or "share_done" in VOCABULARY.fields_of(header)
    return named or any(isinstance(cell, str) and cell.endswith("%") for cell in cells)


def shares_left(reader: ColumnReader) -> list[float]:
    """Of each row's work, after what is already done."""
    columns = reader.recipe.columns
    if "remaining" in columns:
        pairs = zip(reader.counts("remaining"), reader.counts("quantity"), strict=True)
        return [1.0 if left is None else min(1.0, left / (whole or left or 1)) for left, whole in pairs]
    if "done" not in columns:
        return [1.0] * len(reader.kept)
    if is_percentage(reader.header("done"), reader.table.sample(columns["done"])):
        return [1 - max(0.0, share or 0) for share in reader.shares("done")]
    pairs = zip(reader.counts("done"), reader.counts("quantity"), strict=True)
    reader.findings.readings["done"] = "pieces"
    return [(whole - done) / whole if done and whole and min(done, whole) > 0 else 1.0 for done, whole in pairs]
