"""Leaving out the rows that are no longer work, and finding how much of the others is left."""

from collections import Counter
from collections.abc import Iterable

from solver.files.job_import.fields import VOCABULARY, JobRecipe
from solver.files.job_import.status import State, state_of, state_under
from solver.files.tables.columns import ColumnReader
from solver.files.tables.headers import words_of
from solver.files.tables.recipe import Filter, Option, counted, row_list, some_of
from solver.files.tables.sheet import Cell, cell_text


def keep_open_work(reader: ColumnReader, recipe: JobRecipe) -> bool:
    """Whether any row is left."""
    if recipe.hidden_rows is False:
        hidden = reader.table.sheet.hidden_rows
        reader.set_aside({row: "hidden in the sheet" for row in reader.row_numbers if row in hidden})
        if not reader.kept:
            reader.findings.ask("nothing", "No jobs were found: the sheet hides every row.")
    if "status" in recipe.columns:
        _leave_out_closed(reader)
    else:
        _check_unread_status(reader)
    if recipe.columns.keys() & {"done", "remaining"}:
        rows = zip(reader.row_numbers, shares_left(reader), strict=True)
        if not _leave_out(reader, [row for row, share in rows if share <= 0], "already done"):
            field = "done" if "done" in recipe.columns else "remaining"
            text = f'By "{reader.header(field)}" every row is already done. All are read in full.'
            reader.findings.check(text, reader.without(field, "Read them in full"))
    if recipe.hidden_rows is None:
        _check_hidden_rows(reader)
    return bool(reader.kept)


def _leave_out(reader: ColumnReader, rows: list[int], reason: str) -> bool:
    """Unless nothing would be left: a list of finished orders is there to be studied."""
    if rows and len(rows) == len(reader.kept):
        return False
    reader.set_aside(dict.fromkeys(rows, reason))
    return True


def _leave_out_closed(reader: ColumnReader) -> None:
    column, header, findings = reader.recipe.columns["status"], reader.header("status"), reader.findings
    if any(entry.column == column and not entry.exclude for entry in reader.recipe.filters):
        findings.readings["status"] = "the filter chooses"
        return
    cells = reader.cells("status")
    states = {cell: state_under(header, cell) for cell in dict.fromkeys(cells)}

    def those(*wanted: State) -> list[Cell]:
        return [cell for cell, state in states.items() if state in wanted and cell != ""]

    closed = [row for row, cell in zip(reader.row_numbers, cells, strict=True) if states[cell] == "closed"]
    if not _leave_out(reader, closed, "closed, cancelled or complete"):
        text = f'By "{header}" no row is open work ({_quoted(states)}). All are read.'
        findings.check(text, reader.without("status", "Read them all"))
        return
    kept = those("open", "doubtful", "vague", "unknown")
    parts = [f"{_quoted(those('closed'))} left out"] * bool(closed) + [f"{_quoted(kept)} kept"] * bool(kept)
    findings.readings["status"] = "; ".join(parts)
    doubtful = those("doubtful") + ([] if closed else those("vague"))
    if len(kept) > 1 and not those("open", "closed"):
        doubtful = doubtful or kept
    if doubtful and not any(entry.column == column for entry in reader.recipe.filters):
        _check_statuses(reader, doubtful, Counter(cells))


def _check_statuses(reader: ColumnReader, doubtful: list[Cell], counts: Counter[Cell]) -> None:
    column, header = reader.recipe.columns["status"], reader.header("status")

    def leaving_out(cell: Cell) -> Option:
        filters = (Filter(column, frozenset([cell_text(cell)]), exclude=True), *reader.recipe.filters)
        flag = f'--where "{header}!={cell_text(cell)}"'
        return Option(f"Leave out {cell_text(cell):.20}", flag, {"filters": filters})

    rows = counted(sum(counts[cell] for cell in doubtful), "row")
    text = f'In "{header}", {_quoted(doubtful)} may mean that an order is finished. It is read as open work ({rows}).'
    reader.findings.check(text, Option("They are open work"), *map(leaving_out, doubtful[:3]))


def _check_unread_status(reader: ColumnReader) -> None:
    """A column of `open` and `done` under another header may be about the drawing or the material."""
    table, recipe = reader.table, reader.recipe
    taken = {*recipe.columns.values(), *(entry.column for entry in recipe.filters)}
    for column in (column for column in table.used if column not in taken):
        header, texts = table.headers[column], set(map(cell_text, table.sample(column)))
        states = {state_of(text) for text in texts}
        if states == {"open", "closed"} and not VOCABULARY.fields_of(header) and not _is_of_a_part(header):
            closed = _quoted(sorted(text for text in texts if state_of(text) == "closed"))
            changes = {"columns": {**recipe.columns, "status": column}}
            reader.findings.check(
                f'"{header}" holds {closed}, and may be the status of the orders. All rows are read as open work.',
                Option("They are open work"),
                Option("Leave those rows out", f'--column "status={header}"', changes),
            )
            return


def _is_of_a_part(header: str) -> bool:
    stems = ("mater", "matie", "draw", "zeich", "tool", "werkz", "program", "pay", "invoic", "qual", "compon", "kit")
    return any(word.startswith(stems) for word in words_of(header))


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
