"""Leaving out the rows that are no longer work."""

from collections import Counter
from collections.abc import Callable, Iterable

from solver.files.job_import.fields import JobRecipe
from solver.files.job_import.status import State, state_under
from solver.files.job_import.work_times import shares_left
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import Option, counted, row_list, some_of
from solver.files.tables.sheet import Cell, cell_text
from solver.model.text import folded

READ_ALL = "Read them all"
CLOSED, DONE = "closed, cancelled or complete", "already done"


def keep_open_work(reader: ColumnReader, recipe: JobRecipe, is_update: Callable[[], bool]) -> bool:
    """Whether any row is left. Unless the table updates a plan, one with only finished rows is there to be studied."""

    def leave_out(rows: list[int], reason: str) -> bool:
        if rows and len(rows) == len(reader.kept) and not is_update():
            return False
        reader.set_aside(dict.fromkeys(rows, reason))
        return True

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
            _leave_out_closed(reader, recipe, field, leave_out)
    if recipe.columns.keys() & {"done", "remaining"}:
        rows = zip(reader.row_numbers, shares_left(reader), strict=True)
        if not leave_out([row for row, share in rows if share <= 0], DONE):
            field = "done" if "done" in recipe.columns else "remaining"
            text = f'By "{reader.header(field)}" every row is already done. Read them all the same?'
            reader.findings.check(text, recipe.without(READ_ALL, field))
    if recipe.hidden_rows is None:
        _check_hidden_rows(reader)
    return bool(reader.kept)


def _leave_out_closed(
    reader: ColumnReader, recipe: JobRecipe, field: str, leave_out: Callable[[list[int], str], bool]
) -> None:
    column, header, findings = reader.recipe.columns[field], reader.header(field), reader.findings
    cells = reader.cells(field)
    said = {folded(value): state for value, state in recipe.states.items()}
    states = {cell: said.get(folded(cell_text(cell))) or state_under(header, cell) for cell in dict.fromkeys(cells)}

    def those(*wanted: State) -> list[Cell]:
        return [cell for cell, state in states.items() if state in wanted and cell != ""]

    closed = [row for row, cell in zip(reader.row_numbers, cells, strict=True) if states[cell] == "closed"]
    if not leave_out(closed, CLOSED):
        text = f'By "{header}" no row is open work ({_quoted(states)}). Read them all the same?'
        findings.check(text, recipe.without(READ_ALL, field))
        return
    kept = those("open", "doubtful", "vague", "unknown")
    parts = [f"{_quoted(those('closed'))} left out"] * bool(closed) + [f"{_quoted(kept)} kept"] * bool(kept)
    findings.readings[field] = "; ".join(parts)
    doubtful = those("doubtful", "vague")
    if len(kept) > 1 and not [cell for cell in those("open", "closed") if folded(cell_text(cell)) not in said]:
        doubtful = those("doubtful", "vague", "unknown")
    if doubtful and not any(entry.column == column for entry in recipe.filters):
        counts = Counter(cells)
        rows = counted(sum(counts[cell] for cell in doubtful), "row")
        text = f'In "{header}", does {_quoted(doubtful)} mean that the work is finished ({rows})?'
        texts = list(map(cell_text, doubtful))
        findings.check(text, *(_closing(recipe, texts, closed) for closed in [None, *texts[:3]]))


def _closing(recipe: JobRecipe, values: list[str], closed: str | None) -> Option:
    """The option that one of the values means finished, or none. The others are asked about again."""
    said = {closed: "closed"} if closed else dict.fromkeys(values, "open")
    flags = " ".join(f'--status "{value}={state}"' for value, state in said.items())
    label = f"{closed:.20} is finished" if closed else "No, it is open work"
    return Option(label, flags, {"states": {**recipe.states, **said}})


def _check_hidden_rows(reader: ColumnReader) -> None:
    """Rows of a folded group are out of sight, but nobody has chosen against them."""
    sheet = reader.table.sheet
    hidden = sheet.hidden_rows - sheet.outline.keys()
    if rows := [row for row in reader.row_numbers if row in hidden]:
        reader.findings.check(
            f"The sheet hides or filters out {row_list(rows)}. Are they work too?",
            Option("Read all rows", "--hidden-rows read", {"hidden_rows": True}),
            Option("Only the rows on show", "--hidden-rows skip", {"hidden_rows": False}),
        )


def _quoted(cells: Iterable[Cell]) -> str:
    return some_of((f'"{cell_text(cell):.40}"' for cell in cells), 4)
