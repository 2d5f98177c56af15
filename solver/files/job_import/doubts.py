"""Columns that only may hold a field: proposing them, asking about them, and pointing out those that are left."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from solver.files.job_import.fields import FIELDS, WORK, JobRecipe
from solver.files.job_import.status import state_of
from solver.files.job_import.vocabulary import VOCABULARY, counts_pieces, is_of_a_part, may_be_work
from solver.files.job_import.work_times import is_percentage, is_rate
from solver.files.reading.durations import UNIT_NAMED
from solver.files.reading.rates import per_piece
from solver.files.tables.cells import holds_dates, holds_lengths, holds_units
from solver.files.tables.columns import ColumnReader
from solver.files.tables.guessing import ColumnGuess
from solver.files.tables.headers import PARTLY, words_of
from solver.files.tables.layout import Table, is_figure
from solver.files.tables.recipe import Option, some_of
from solver.files.tables.sheet import Cell, cell_text
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named

#: In a routing, a time under such a header is as often for one piece as for the whole quantity.
_FOR_EITHER = re.compile(r"(est |planned )?(run( ?time)?|(std|standard) time|vorgabezeit|laufzeit)( in)?")
_NO_MACHINE = {"type", "cost", "rate", "time", "hours", "status", "description", "previous", "next", "sales", "order"}
_NO_MACHINE |= {"line", "press", "cell", "asset", "product"}
_WORTH_A_NOTE = ("lead_days", "wait", "move", "setup", "operation", "base_quantity", "done")
_MEANINGS = {
    **dict.fromkeys(("id", "order"), "the number of the order"),
    "step": "the sequence of an order's operations",
    "operation": "the sequence of an order's operations",
    "machine": "the machine or work centre",
    "setup": "the setup time",
    "due": "the due date",
    "done": "the pieces that are already made",
    "quantity": "the quantity",
    "status": "the status, by which finished rows are left out",
}


def doubtful_columns(guess: ColumnGuess, plan: Plan | None) -> dict[str, int]:
    """Give each field that matters a column on weak evidence. Returns those, by field."""
    table, columns, headers, doubted = guess.table, guess.columns, guess.table.headers, {}

    def propose(field: str, fits: Callable[[int], object], *, among: Sequence[int] = ()) -> None:
        unknown = [c for c in guess.free() if min(VOCABULARY.fields_of(headers[c]).values(), default=PARTLY) == PARTLY]
        found = [column for column in (*unknown, *among) if table.header_row and fits(column)]
        if found and field not in (*columns, *guess.given) and (field != "duration" or len(found) == 1):
            columns[field] = doubted[field] = found[0]

    def hints(column: int, field: str) -> bool:
        return field in VOCABULARY.fields_of(headers[column]) and not is_of_a_part(headers[column])

    propose("setup", lambda c: hints(c, "setup") and holds_lengths(table.sample(c)))
    if not columns.keys() & set(WORK):
        propose("duration", lambda c: may_be_work(headers[c]) and _holds_work(table.sample(c)))
    elif (column := columns.get("duration")) is not None and "duration" not in guess.given:
        doubted |= {"duration": column} if _may_be_for_each_piece(guess, column) else {}
    elif "end" in columns and "end" not in guess.given:
        doubted["end"] = columns["end"]
    if columns.keys() & {"run_time", "rate"} and "remaining" not in columns:
        propose("quantity", lambda c: counts_pieces(headers[c]) and holds_lengths(table.sample(c)))
    ends = [] if guess.named("start") else guess.named("end")
    propose("due", lambda c: (c in ends or hints(c, "due")) and holds_dates(table.sample(c)), among=ends)
    if "machines" not in columns:
        propose("machine", lambda c: _may_name_machines(table, c, plan))
        if columns.keys() >= {"id", "operation"}:
            propose("machine", lambda c: _changes_with_the_step(table.head(200), c, columns["id"]))
    if "quantity" in columns and "remaining" not in columns:
        propose("done", lambda c: counts_pieces(headers[c]) and _is_progress(table, c, columns["quantity"]))
    propose("status", lambda c: not is_of_a_part(headers[c]) and _holds_states(table.sample(c)))
    return doubted


def _holds_work(cells: Sequence[Cell]) -> bool:
    return holds_lengths(cells) and 2 * sum(not cell_text(cell).strip("0.,:") for cell in cells) < len(cells)


def _holds_states(cells: Sequence[Cell]) -> bool:
    states = [state_of(cell_text(cell)) for cell in cells]
    return "closed" in states and len(set(states)) > 1 and 2 * states.count("unknown") <= len(states)


def _may_name_machines(table: Table, column: int, plan: Plan | None) -> bool:
    """By a word of its header, as in "Workcenter / Supplier", or by holding the names of the plan's."""
    header, cells = table.headers[column], [cell for cell in table.sample(column) if not is_figure(cell)]
    if plan and 2 * sum(machine_named(plan, cell_text(cell)) is not None for cell in cells) > len(cells):
        return True
    words = words_of(header)
    parts = [header, *re.split(r"[/|,&]", header), *(words if _NO_MACHINE.isdisjoint(words) else ())]
    return bool(cells) and any(VOCABULARY.fields_of(part).keys() & {"machine", "centre"} for part in parts)


def _changes_with_the_step(table: Table, column: int, order: int) -> bool:
    """Whether it holds a few names, of which an order has several."""
    cells = table.column(column)
    pairs = {pair for pair in zip(table.column(order), cells, strict=True) if not is_figure(pair[1]) and pair[1]}
    names = {name for _, name in pairs}
    return len(names) < len(pairs) > len({job for job, _ in pairs}) and not holds_units(table.sample(column))


def _is_progress(table: Table, column: int, quantity: int) -> bool:
    """Whether some rows have nothing in it, and some their whole quantity."""
    pairs = [tuple(map(cell_text, pair)) for pair in zip(table.column(column), table.column(quantity), strict=True)]
    return any(not done.strip("0.,") for done, _ in pairs) and any(done == whole != "" for done, whole in pairs)


def _may_be_for_each_piece(guess: ColumnGuess, column: int) -> bool:
    """By its header, by coming from a table of routings, or by staying the same for any quantity of a part."""
    table, columns = guess.table, guess.columns
    if "quantity" not in columns:
        return False
    if _FOR_EITHER.fullmatch(" ".join(word for word in words_of(table.headers[column]) if word not in UNIT_NAMED)):
        return True
    if table.join and table.join.field == "part" and column >= len(table.join.orders.headers):
        return True
    key = [columns[field] for field in ("part", "operation", "process", "machine") if field in columns]
    lots = defaultdict(set)
    for time, count, *work in zip(*map(table.column, (column, columns["quantity"], *key)), strict=True):
        lots[tuple(work)].add((time, count))
    varied = [{time for time, _ in each} for each in lots.values() if len({count for _, count in each}) > 1]
    return "part" in columns and len(varied) > 1 and all(len(times) == 1 for times in varied)


def read_as(table: Table, recipe: JobRecipe, label: str, settles: str, **changes: int | None) -> Option:
    """The option to read fields from other columns, or with None not at all."""
    named = {field: column for field, column in changes.items() if column is not None or len(changes) == 1}
    if changes.get("duration") is not None and "setup" in recipe.columns:
        named["setup"] = recipe.columns["setup"]  # none is guessed beside a duration that is named
    flags = " ".join(f'--column "{field}={table.header(column)}"' for field, column in named.items())
    columns = {field: column for field, column in {**recipe.columns, **changes}.items() if column is not None}
    doubted = {field: column for field, column in recipe.doubted.items() if field != settles}
    return Option(label, flags, {"columns": columns, "doubted": doubted})


def check_doubtful_columns(reader: ColumnReader, recipe: JobRecipe) -> None:
    table, check = reader.table, reader.findings.check
    for field, column in recipe.doubted.items():
        header = table.headers[column]
        if recipe.columns.get(field) != column or field == "end":
            continue
        if field == "duration":
            whole = read_as(table, recipe, "For the whole job", field, duration=column)
            each = read_as(table, recipe, "For each piece", field, duration=None, run_time=column)
            if "quantity" not in recipe.columns:
                check(f'Which column holds the duration? It may be "{header}".', whole._replace(label="That is right"))
                continue
            is_known = VOCABULARY.fields_of(header).get("duration", PARTLY) < PARTLY
            is_lot = not per_piece(header) and not (is_known and ("setup" in recipe.columns or table.join))
            opening = "" if is_known else f'Which column holds the duration? It may be "{header}". '
            count = reader.header("quantity")
            text = f'{opening}Is "{header}" the time for the whole job, or for each piece of "{count}"?'
            check(text, *((whole, each) if is_lot else (each, whole)))
            continue
        others = [c for c in VOCABULARY.candidates(field, table.headers) if c not in recipe.columns.values()]
        values = some_of(map(repr, filter(None, table.head(200).values(column))), 3)
        check(
            f'Does "{header}" hold {_MEANINGS[field]}? It has {values}.',
            read_as(table, recipe, "Yes, read it", field, **{field: column}),
            *(read_as(table, recipe, f"No, {table.headers[c]:.24} does", field, **{field: c}) for c in others[:2]),
            read_as(table, recipe, "No, leave it out", field, **{field: None}),
        )


def ask_for_work(reader: ColumnReader, recipe: JobRecipe) -> None:
    """Where no column gives the work, or that for each piece lacks its quantity."""
    table, columns = reader.table, recipe.columns
    figures = [column for column in unused(table, recipe) if _holds_work(table.sample(column))]
    figures.sort(key=lambda column: not may_be_work(table.headers[column]))
    each = next((field for field in ("run_time", "rate") if field in columns), None)
    counts = "done" in columns and not is_percentage(reader.header("done"), table.sample(columns["done"]))
    if not columns.keys() & set(WORK) or ("end" in columns) != ("start" in columns):
        text = f"Which column holds the duration? The table has {some_of(table.quoted(table.used), 30)}."
        field = "run_time" if any("base_quantity" in VOCABULARY.fields_of(h) for h in table.headers) else "duration"
    elif (each or counts) and not columns.keys() & {"quantity", "remaining"}:
        text, field = f'"{reader.header(each or "done")}" needs a quantity. Which column holds that?', "quantity"
    else:
        return
    fields = {c: "rate" if field != "quantity" and _may_be_a_rate(table.headers[c]) else field for c in figures}
    options = (read_as(table, recipe, f"{table.headers[c]:.24}", "", **{fields[c]: c}) for c in figures[:3])
    reader.findings.ask("columns", text, *options)


def _may_be_a_rate(header: str) -> bool:
    return is_rate(header) or any("rate" in VOCABULARY.fields_of(word) for word in words_of(header))


def unused(table: Table, recipe: JobRecipe) -> list[int]:
    taken = {*recipe.columns.values(), *recipe.details}
    return [column for column in table.used if column not in taken]


def note_unused(reader: ColumnReader, recipe: JobRecipe) -> None:
    """Point out what is left unread, though it looks useful."""
    table, useful = reader.table, []
    for column in unused(table, recipe):
        header, cells = table.headers[column], table.sample(column)
        fields = [field for field in VOCABULARY.fields_of(header) if field in _WORTH_A_NOTE]
        fields += ["run_time"] * bool(per_piece(header) and table.units[column])
        if holds_dates(cells):
            useful.append(f'"{header}" (dates)')
        elif (fields and any(cell_text(c).strip("0.,") for c in cells)) or (_holds_work(cells) and may_be_work(header)):
            useful.append(f'"{header}" ({FIELDS[fields[0]].lower() if fields else "times"})')
    if useful:
        lacking = " No column is read as the due date." * ("due" not in recipe.columns)
        reader.findings.notes.append(f"Not used, though it may matter: {some_of(useful)}.{lacking}")
