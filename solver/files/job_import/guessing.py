"""Which column of a job list holds what, by its header and, where that is not enough, by its cells."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

from solver.files.job_import import words
from solver.files.job_import.fields import DETAIL, ID_JOINT, OF_VERSION_2, VOCABULARY, JobRecipe
from solver.files.job_import.open_work import is_percentage
from solver.files.job_import.status import state_under
from solver.files.job_import.time_columns import guess_span, guess_times, with_evidence_of_total
from solver.files.job_import.weak_guesses import guess_weakly
from solver.files.tables.cells import holds_dates, holds_lengths, holds_times_of_day
from solver.files.tables.guessing import ColumnGuess, Test
from solver.files.tables.headers import Vocabulary, words_of
from solver.files.tables.layout import Table, is_figure
from solver.files.tables.sheet import Cell, cell_text
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named

_NUMBERS = (
    *("weight", "late_cost", "late_penalty", "position"),
    *("shorten_by", "shorten_cost", "compression_rate", "max_resource", "resource_cost"),
)
_USUAL = Vocabulary(words.USUAL, words.PRODUCTS)
#: These are also found by the words for another field, or by their cells.
_WITHOUT_WORDS = ("duration", "run_time", "status", "other_status", "done", "rate", "start_time", "end_time")
_REMAINING = re.compile(r"remain|rest(?:ant|zeit|dauer|er)|residu|pendiente|pendente|pozosta|left|open")
#: A database's own key, which nobody in the shop knows an order by.
_INTERNAL_KEY = re.compile(r"\{?[0-9a-f]{8}(?:-?[0-9a-f]{4}){4}(?:[0-9a-f]{8})?\}?|__export__\..*", re.IGNORECASE)
#: With "line", these make it no machine.
_NO_MACHINE = {"product", "order", "sales", "business", "item", "produit", "producto", "produto", "commande", "pedido"}


def guess_recipe(
    table: Table,
    given: Mapping[str, int | None] | None = None,
    into: Plan | None = None,
    *,
    machines: bool = False,
    without: Collection[int] = (),
) -> JobRecipe:
    """`given` are the user's choices, with None for a field not to read. With `machines`, the plan is to get them."""
    given = dict(given or {})
    is_of_version_1 = bool(into and into.is_of_version_1 and not machines)
    if is_of_version_1:
        given = dict.fromkeys(OF_VERSION_2) | given
    guess = ColumnGuess(table, VOCABULARY, given, without)
    details = tuple(column for column in guess.free() if table.headers[column].startswith(DETAIL))
    guess.reserved |= set(details)
    _guess_machines(guess, into, machines)
    for field in ("own_setup", "order", "step"):
        guess.take(field)
    # A "Late penalty" is most often a rate, but this spelling is the plan file's own.
    guess.assign("late_penalty", next((c for c in guess.free() if table.headers[c] == "late_penalty"), None))
    _guess_jobs(guess, into)
    families = _column_of_families(guess, into) if into and "family" not in guess.columns else None
    guess.assign("family", families)
    guess_span(guess)
    _guess_status(guess)
    _guess_progress(guess)
    guess.take("priority", bool)
    doubted, details = guess_weakly(guess), () if is_of_version_1 else details
    recipe = JobRecipe(
        guess.columns, machines=machines, details=details, unsure=_unsure(guess, families), doubted=doubted
    )
    return with_evidence_of_total(table, _with_habits_of_source(table, recipe), given)


def plain_recipes(
    table: Table, given: Mapping[str, int | None], into: Plan | None, *, machines: bool = False
) -> list[JobRecipe]:
    """By the usual headers alone: with the status and the priority, and without."""
    unasked = dict.fromkeys(("rate", "late_penalty"))
    guess = ColumnGuess(table, _USUAL, {**unasked, **given}, plainly=True)
    if machines or (into and into.problem.is_cell):
        _guess_machines(guess, into, machines)
    _guess_jobs(guess, into)
    if not guess.columns.keys() & {"run_time", "rate", "done", "remaining"} and "quantity" not in given:
        guess.columns.pop("quantity", None)
    bare = _with_habits_of_source(table, JobRecipe(dict(guess.columns), machines=machines))
    _guess_status(guess)
    guess.assign(
        "priority", next((c for c in VOCABULARY.candidates("priority", table.headers) if c in guess.free()), None)
    )
    return [replace(bare, columns=guess.columns), bare]


def _guess_jobs(guess: ColumnGuess, into: Plan | None) -> None:
    table = guess.table
    guess.take("family")
    guess_times(guess)
    for field in ("due", "release"):
        if guess.take(field, holds_dates):
            guess.take(f"{field}_time", holds_times_of_day)
        guess.take(field, _holds_figures)
    _guess_id(guess, into.ids if into else ())
    guess.take("name")
    for field in _NUMBERS:
        guess.take(field, _holds_figures)
    _drop_stray_letters(guess)
    if not table.header_row:
        _guess_by_content(guess)
    if "id" not in guess.columns and table.header_row:
        guess.assign("id", next((c for c in guess.free()[:1] if c == table.used[0] and _is_key(table, [c])), None))


def with_new_signs_of_progress(table: Table, recipe: JobRecipe) -> JobRecipe:
    """For the recipe of an earlier table, in which a column such as `Closed` may still have been empty."""
    guess, known = guess_recipe(table), {*recipe.columns.values(), *recipe.unsure}
    fields = ["status", "other_status", "priority", *(() if "quantity" not in guess.columns else ("quantity", "done"))]
    more = {f: c for f, c in guess.columns.items() if f in fields and f not in recipe.columns and c not in known}
    more = {field: column for field, column in more.items() if column in guess.unsure}
    if "quantity" not in {*more, *recipe.columns}:
        more.pop("done", None)
    return replace(recipe, columns={**recipe.columns, **more}, unsure=(*recipe.unsure, *more.values()))


def possible_machine_column(table: Table) -> int | None:
    """For a user who asks for machines, a word of the header will do, as in "Workcenter / Supplier"."""
    for column in VOCABULARY.candidates("machine", table.headers):
        if table.sample(column):
            return column
    for column in table.used:
        header, cells = table.headers[column], table.sample(column)
        parts = [*re.split(r"[/|,&]", header), *words_of(header)]
        is_named = not VOCABULARY.fields_of(header) and any("machine" in VOCABULARY.fields_of(part) for part in parts)
        if is_named and _NO_MACHINE.isdisjoint(words_of(header.rpartition("/")[2])) and not all(map(is_figure, cells)):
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
    guess.assign_if_free("machine", column)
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


def _guess_status(guess: ColumnGuess) -> None:
    """Of an order's status and an operation's, the one that closes more rows, and the other if it adds any."""
    table, free = guess.table, guess.free()

    @cache
    def closed_rows(column: int) -> set[int]:
        header, cells = table.headers[column], table.column(column)
        closing = {cell for cell in set(cells) if state_under(header, cell) == "closed"}
        return {index for index, cell in enumerate(cells) if cell in closing} if closing else set()

    def is_status(column: int) -> bool:
        header, cells = table.headers[column], table.sample(column)
        states = [state_under(header, cell) for cell in cells]
        if VOCABULARY.fields_of(header).keys() & {"closed", "open"}:
            is_count = "quantity" in guess.columns and not {cell_text(cell) for cell in cells} <= {"0", "1"}
            return "unknown" not in states and not (is_count and holds_lengths(cells)) and bool(closed_rows(column))
        # A "State" may be Texas.
        return bool(cells) and (set(states) != {"unknown"} or bool(re.search("statu|stato|estado", header.lower())))

    named = (column for field in ("status", "closed", "open") for column in VOCABULARY.candidates(field, table.headers))
    found = [column for column in named if column in free and is_status(column)]
    if found and "status" not in guess.given:
        first = max(found, key=lambda column: len(closed_rows(column)))
        guess.assign("status", first)
        guess.assign("other_status", next((c for c in found if closed_rows(c) - closed_rows(first)), None))


def _guess_progress(guess: ColumnGuess) -> None:
    """A time that is called the remaining one already allows for it."""
    table, columns = guess.table, guess.columns
    if "duration" in columns and _REMAINING.search(table.headers[columns["duration"]].lower()):
        if "remaining" not in guess.given and "quantity" in columns:
            columns.pop("remaining", None)
        return
    if "remaining" in columns:
        return
    for column in (c for field in ("done", "share_done") for c in guess.named(field) if not table.units[c]):
        header, cells = table.headers[column], table.sample(column)
        numbers = [cell_text(cell).removesuffix("%") for cell in cells]
        is_number = holds_lengths(numbers) and not holds_dates(cells)
        if is_number and ("quantity" in columns or is_percentage(header, cells)):
            guess.assign("done", column)


def _column_of_families(guess: ColumnGuess, plan: Plan) -> int | None:
    """Under any header, the column that gives the plan's jobs the families that they have."""
    table, key = guess.table, [guess.columns[field] for field in ("id", "operation") if field in guess.columns]
    families = {job.id: job.family for job in plan.jobs if job.family}
    ids = (ID_JOINT.join(map(cell_text, cells)) for cells in zip(*map(table.column, key), strict=True))
    known = {index: families[job] for index, job in enumerate(ids) if job in families} if families else {}
    for column in guess.free() if len(set(known.values())) > 1 else ():
        if all(cell_text(table.column(column)[index]) == family for index, family in known.items()):
            return column
    return None


def _unsure(guess: ColumnGuess, families: int | None) -> tuple[int, ...]:
    """The guessed columns that only add to what the usual headers give, and a quantity that no time depends on."""
    table, columns = guess.table, guess.columns
    guessed = {field: column for field, column in columns.items() if field not in guess.given}
    further = {f for f, c in guessed.items() if table.header_row and f not in _USUAL.fields_of(table.headers[c])}
    further = {f for f in further if f in VOCABULARY.fields_of(table.headers[columns[f]]) or f in _WITHOUT_WORDS}
    times = columns.keys() & {"duration", "run_time", "rate"}
    if "run_time" in times and "duration" in _USUAL.fields_of(table.headers[columns["run_time"]]):
        further.discard("run_time")
    if not times or times & further or ("duration" in columns and not table.sample(columns["duration"])):
        further &= {"status", "other_status", "priority", "done", "remaining", "per_cycle"}
    further = further - {"quantity"} if times & {"run_time", "rate"} else further | (columns.keys() & {"quantity"})
    return tuple(sorted({columns[field] for field in further}.union([] if families is None else [families])))


def _guess_id(guess: ColumnGuess, known_ids: Collection[str]) -> None:
    """An order with several operations needs both columns. An update prefers the ids that the plan already has."""
    table = guess.table
    if "id" in guess.given:
        return
    firsts = [column for column in guess.named("id") if table.sample(column) or not table.rows]
    names = guess.named("name")
    if not firsts:
        known = set(known_ids)
        by_plan = [c for c in (*names, *guess.free()[:1]) if known and not known.isdisjoint(_ids(table, [c]))]
        guess.assign("id", next((c for c in (*by_plan, *names) if _is_key(table, [c])), None))
        return
    seconds = [column for column in guess.named("operation") if table.sample(column)]

    def keys_of(first: int) -> list[list[int]]:
        pairs = [[first, second] for second in seconds if second != first]
        # Where the order is printed on its first operation only, it looks unique but is not.
        return [*(pair for pair in pairs if _continues(table, *pair)), [first], *pairs]

    keys = keys_of(firsts[0])
    if all(_INTERNAL_KEY.fullmatch(cell_text(cell)) for cell in table.sample(firsts[0])):
        keys = [*(key for first in firsts[1:] if "" not in table.column(first) for key in keys_of(first)), *keys]
    choice = next((key for key in keys if _is_key(table, key)), None) or max(
        keys, key=lambda key: len(set(_ids(table, key)))
    )
    if known := set(known_ids):
        keys = [choice, *keys, *([first] for first in firsts[1:])]
        keys += [[column] for column in (*names, *guess.free()[:1]) if _is_key(table, [column])]
        choice = max(keys, key=lambda key: len(known.intersection(_ids(table, key))))
    for field, column in zip(("id", "operation"), choice, strict=False):
        guess.assign(field, column)


def _ids(table: Table, columns: Sequence[int]) -> list[str]:
    rows = zip(*(map(cell_text, table.column(column)) for column in columns), strict=True)
    return [ID_JOINT.join(texts) for texts in rows if texts[0]]


def _continues(table: Table, first: int, second: int) -> bool:
    ids = table.column(first)
    return "" in ids and any(job == "" and step != "" for job, step in zip(ids, table.column(second), strict=True))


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
        return replace(recipe, unit="minutes", minutes_seconds=True)  # Odoo
    in_days = any(re.fullmatch(r"\d+ d \d\d:\d\d:\d\d", cell_text(cell)) for cell in table.sample(column))
    if "reference" in headers and in_days and not table.sheet.separator and not table.units[column]:
        return replace(recipe, units={"duration": "days"})  # frePPLe
    return recipe
