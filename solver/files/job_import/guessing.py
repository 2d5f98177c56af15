"""Which column of a job list holds what, by its header and, where that is not enough, by its cells."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from solver.files.job_import.fields import ID_JOINT, OF_VERSION_2, VOCABULARY, JobRecipe
from solver.files.tables.columns import holds_dates, holds_lengths, holds_times_of_day, holds_units
from solver.files.tables.guessing import ColumnGuess, Test
from solver.files.tables.headers import words_of
from solver.files.tables.layout import Table, is_figure
from solver.files.tables.sheet import Cell, cell_text
from solver.plan.document import Plan
from solver.plan.machines import machine_named

_NUMBERS = (
    *("weight", "late_cost", "late_penalty", "position"),
    *("shorten_by", "shorten_cost", "compression_rate", "max_resource", "resource_cost"),
)


def guess_recipe(
    table: Table, given: Mapping[str, int | None] | None = None, into: Plan | None = None, *, machines: bool = False
) -> JobRecipe:
    """`given` are the user's choices, with None for a field not to read. With `machines`, the plan is to get them."""
    given, known_ids = dict(given or {}), into.ids if into else ()
    if into and into.is_of_version_1 and not machines:
        given = dict.fromkeys(OF_VERSION_2) | given
    guess = ColumnGuess(table, VOCABULARY, given)
    _guess_machines(guess, into, machines)
    for field in ("own_setup", "order", "step"):
        guess.take(field)
    # A "Late penalty" is most often a rate, but this spelling is the plan file's own.
    guess.assign("late_penalty", next((c for c in guess.free() if table.headers[c] == "late_penalty"), None))
    guess.take("family")
    _guess_times(guess)
    for field in ("due", "release"):
        if guess.take(field, holds_dates):
            guess.take(f"{field}_time", holds_times_of_day)
        guess.take(field, _holds_figures)
    _guess_id(guess, known_ids)
    guess.take("name")
    for field in _NUMBERS:
        guess.take(field, _holds_figures)
    _drop_stray_letters(guess)
    if not table.header_row:
        _guess_by_content(guess)
    if "id" not in guess.columns and table.header_row:
        guess.assign("id", next((c for c in guess.free()[:1] if c == table.used[0] and _is_key(table, [c])), None))
    return replace(_with_habits_of_source(table, JobRecipe(columns=guess.columns)), machines=machines)


def machine_column(table: Table) -> int | None:
    return next((column for column in VOCABULARY.candidates("machine", table.headers) if table.sample(column)), None)


def possible_machine_column(table: Table) -> int | None:
    """For a user who asks for machines, a word of the header will do, as in "Workcenter / Supplier"."""
    if (column := machine_column(table)) is not None:
        return column
    for column in table.used:
        header, cells = table.headers[column], table.sample(column)
        parts = [*re.split(r"[/|,&]", header), *words_of(header)]
        is_named = not VOCABULARY.fields_of(header) and any("machine" in VOCABULARY.fields_of(part) for part in parts)
        if is_named and not all(map(is_figure, cells)):
            return column
    return None


def _column_of_cell(table: Table, plan: Plan) -> int | None:
    """The column that names the plan's machines: some of them under a usual header, or little else under any."""

    def known(texts: Iterable[str]) -> int:
        return sum(machine_named(plan, text) is not None for text in texts)

    for column in VOCABULARY.candidates("machine", table.headers):
        if known(islice(table.values(column), 500)):
            return column
    for column in (column for column in table.used if not VOCABULARY.fields_of(table.headers[column])):
        cells = table.sample(column)
        if 2 * known(cell_text(cell) for cell in cells if not is_figure(cell)) > len(cells):
            return column
    return None


def _guess_machines(guess: ColumnGuess, into: Plan | None, wanted: bool) -> None:
    """Unasked, only a job list that Matchup wrote makes machines."""
    table, in_cell = guess.table, bool(into and into.problem.is_cell)
    column = _column_of_cell(table, into) if into and in_cell else None
    if column is None and wanted:
        column = possible_machine_column(table)
    guess.assign("machine", column if column in guess.free() else None)
    column = guess.candidate("machines")
    if column is not None and (wanted or in_cell or VOCABULARY.fields_of(table.headers[column])["machines"] == 0):
        guess.assign("machines", column)
    guess.take("durations", lambda cells: all(re.search("[=:]", cell_text(cell)) for cell in cells))


def _holds_figures(cells: Sequence[Cell]) -> bool:
    """A column "Released" or "Due" may hold yes and no."""
    return not cells or any(re.search(r"\d|^#", cell_text(cell)) for cell in cells)


def _drop_stray_letters(guess: ColumnGuess) -> None:
    """Beside `p`, the columns `d`, `r` and `w` are a textbook's symbols. Elsewhere they are a part's dimensions."""
    letters = {field: len(guess.table.headers[column]) for field, column in guess.columns.items()}
    for field in ("due", "release", "weight"):
        if letters.get(field) == 1 and letters.get("duration", 0) > 3 and field not in guess.given:
            del guess.columns[field]


def _guess_times(guess: ColumnGuess) -> None:
    def named(field: str) -> str:
        return "".join(words_of(guess.table.headers[guess.columns[field]])) if field in guess.columns else ""

    # A duration that the user names is the whole of it.
    if "duration" not in guess.given or "family" in guess.columns:
        guess.take("setup", holds_lengths)
    if "run_time" not in guess.columns:
        guess.take("duration", holds_lengths)
    has_quantity = "quantity" in guess.columns or guess.candidate("quantity", holds_lengths) is not None
    # In a routing, "Run time" beside a setup time and a quantity is for one piece.
    if (
        named("duration").startswith("runtime")
        and "duration" not in guess.given
        and has_quantity
        and "setup" in guess.columns
    ):
        guess.assign("run_time", guess.columns.pop("duration"))
    if "duration" not in guess.columns:
        guess.take("run_time", holds_lengths)
    if "run_time" in guess.columns:
        guess.take("quantity")
    else:
        guess.take("duration", lambda cells: not holds_dates(cells))
    for field in ("duration", "setup", "run_time"):
        if (column := guess.columns.get(field)) is not None:
            guess.take(f"{field}_unit", holds_units)
            if column + 1 in guess.free() and holds_units(guess.table.sample(column + 1)):
                guess.assign(f"{field}_unit", column + 1)


def _guess_id(guess: ColumnGuess, known_ids: Collection[str]) -> None:
    """An order with several operations needs both columns. An update prefers the ids that the plan already has."""
    table = guess.table
    if "id" in guess.given:
        return
    firsts = [
        column
        for column in VOCABULARY.candidates("id", table.headers)
        if column in guess.free() and (table.sample(column) or not table.rows)
    ]
    if not firsts:
        names = VOCABULARY.candidates("name", table.headers)
        guess.assign("id", next((c for c in names if c in guess.free() and _is_key(table, [c])), None))
        return
    seconds = [c for c in VOCABULARY.candidates("operation", table.headers) if c in guess.free() and table.sample(c)]
    keys = [[firsts[0]], *([firsts[0], second] for second in seconds if second != firsts[0])]
    choice = next((key for key in keys if _is_key(table, key)), None) or max(
        keys, key=lambda key: len(set(_ids(table, key)))
    )
    if known := set(known_ids):
        keys = [choice, *keys, *([first] for first in firsts[1:])]
        choice = max(keys, key=lambda key: len(known.intersection(_ids(table, key))))
    for field, column in zip(("id", "operation"), choice, strict=False):
        guess.assign(field, column)


def _ids(table: Table, columns: Sequence[int]) -> list[str]:
    rows = zip(*map(table.column, columns), strict=True)
    return [ID_JOINT.join(map(cell_text, cells)) for cells in rows if cells[0] != ""]


def _is_key(table: Table, columns: Sequence[int]) -> bool:
    ids = _ids(table, columns)
    return len(set(ids)) == len(ids) > 0


def _guess_by_content(guess: ColumnGuess) -> None:
    """With no header, a column is taken only if no other could be meant."""
    table = guess.table

    def only(fits: Test) -> int | None:
        columns = [column for column in guess.free() if fits(table.sample(column))]
        return columns[0] if len(columns) == 1 else None

    if len(table.used) > 1 and table.used[0] in guess.free():
        guess.assign("id", table.used[0])
    guess.assign("due", only(holds_dates))
    if "run_time" not in guess.columns:
        guess.assign("duration", only(holds_lengths))
    guess.assign("name", only(lambda cells: not any(map(is_figure, cells))))


def _with_habits_of_source(table: Table, recipe: JobRecipe) -> JobRecipe:
    """What two ERP systems leave unsaid."""
    if (column := recipe.columns.get("duration")) is None:
        return recipe
    headers = {header.lower() for header in table.headers}
    if table.headers[column].lower() == "expected duration" and headers & {"work order", "manufacturing order"}:
        return JobRecipe(recipe.columns, unit="minutes", minutes_seconds=True)  # Odoo
    in_days = any(re.fullmatch(r"\d+ d \d\d:\d\d:\d\d", cell_text(cell)) for cell in table.sample(column))
    if "reference" in headers and in_days and not table.sheet.separator and not table.units[column]:
        return JobRecipe(recipe.columns, units={"duration": "days"})  # frePPLe
    return recipe
