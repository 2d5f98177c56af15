"""Which column holds what: by the plan's last import, by a profile, or by headers that leave no doubt."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from solver.files.job_import.doubts import doubtful_columns
from solver.files.job_import.fields import DETAIL, FIELDS, ORDER_DETAIL, WORK, JobRecipe
from solver.files.job_import.id_columns import guess_ids, steps_in_ids
from solver.files.job_import.profiles import Profile
from solver.files.job_import.status import state_under
from solver.files.job_import.vocabulary import VOCABULARY
from solver.files.job_import.work_times import is_percentage, is_rate, names_its_unit
from solver.files.reading.machine_names import parse_names
from solver.files.reading.rates import per_piece, per_time
from solver.files.tables.cells import holds_date_numbers, holds_dates, holds_lengths, holds_times_of_day, holds_units
from solver.files.tables.guessing import ColumnGuess
from solver.files.tables.headers import PARTLY, words_of
from solver.files.tables.layout import Table, is_figure
from solver.files.tables.memory import plans_recipe
from solver.files.tables.sheet import Cell, cell_text
from solver.plan.document import Plan

Given = Mapping[str, int | None]

_NUMBERS = (
    "late_penalty",
    "late_cost",
    "shorten_by",
    "shorten_cost",
    "compression_rate",
    "max_resource",
    "resource_cost",
    "position",
    "pinned_at",
    "order_quantity",
    "order_release",
    "step",
)
_TOTAL = re.compile(r"total[ei]?|totales|totais|totaal|gesamt\w*|summe|razem|laczny|calkowity|allowed")
_RUNNING = re.compile(r"(?:run|proc|prod|bearb|machin|maschin|cycl|lauf|fertig|fabric|usina|lavoraz|bewerk|obrob)\w*")
_REMAINING = re.compile(r"\brem(aining)?\b|rest(zeit|ant|ante)|residuo")
_UNIT_HEADER = re.compile(r"u[o]?m|u|units?|\w*einheit|eh|unite|unid\w*|unita|udm|\w*eenheid|jm|jednostka")
#: Where orders are joined to routings, only the orders say these.
_OF_THE_ORDERS = ("id", "due", "customer", "quantity", "release")


class _Guess(ColumnGuess):
    def named(self, field: str) -> list[int]:
        """Only by their whole headers."""
        table, named = self.table, super().named(field)
        if field in _OF_THE_ORDERS and table.join:
            named = [column for column in named if column < len(table.join.orders.headers)]
        return [column for column in named if VOCABULARY.fields_of(table.headers[column])[field] < PARTLY]


def remembered_recipe(table: Table, plan: Plan, given: Given) -> JobRecipe | None:
    recipe = plans_recipe(plan, table, JobRecipe)
    if recipe is None or not recipe.columns.keys() <= FIELDS.keys():
        return None
    columns = {field: column for field, column in _overruled(recipe.columns, given).items() if column is not None}
    units = {field: unit for field, unit in recipe.units.items() if columns.get(field) == recipe.columns.get(field)}
    return replace(recipe, columns=columns, units=units, doubted={})


def guess_recipe(
    table: Table, given: Given | None = None, profile: Profile | None = None, plan: Plan | None = None
) -> JobRecipe:
    """`given` are the user's choices, with None for a field not to read. `plan` is the one to be updated."""
    given, known = given or {}, profile.columns_in(table) if profile else {}
    rest = dict.fromkeys(FIELDS) if profile and profile.complete else {}
    # A duration that the user names is the whole of it.
    whole = {"setup": None} if given.get("duration") is not None and "family" not in given and not known else {}
    guess = _Guess(table, VOCABULARY, rest | whole | _overruled(known, given))
    details = [column for column in guess.free() if table.headers[column].startswith((DETAIL, ORDER_DETAIL))]
    details += profile.found(table, profile.details) if profile else []
    guess.reserved = {*details, *(profile.found(table, profile.ignore) if profile else ())}
    for field in ("order", "order_name", "after", "family", "part", "customer"):
        guess.take(field)
    for field in _NUMBERS:
        guess.take(field, _holds_figures)
    doubted = guess_ids(guess, plan.ids if plan else ())
    guess.take("process")
    guess.take("name")
    _guess_machines(guess)
    _guess_times(guess)
    _guess_dates(guess)
    _guess_progress(guess)
    _guess_status(guess)
    guess.take("priority", bool)
    if not table.header_row:
        _guess_by_content(guess)
    doubted |= doubtful_columns(guess, plan)
    _guess_units(guess)
    columns = guess.columns
    recipe = JobRecipe(columns, details=tuple(details), doubted=doubted, **(profile.settings() if profile else {}))
    if profile:
        own = [field for field, column in known.items() if columns.get(field) == column]
        own = own if profile.complete else [field for field in own if not table.units[columns[field]]]
        recipe = replace(recipe, units={field: profile.units[field] for field in own if field in profile.units})
    if table.headers[:3] == ("Job id", "Name", "Duration (d)"):  # from a plan that counts in days
        recipe = replace(recipe, unit="days")
    return replace(recipe, steps=recipe.steps or ("ids" if steps_in_ids(table, columns) == "sure" else None))


def _overruled(columns: Mapping[str, int], given: Given) -> dict[str, int | None]:
    """Another column for the work takes the place of the one that there was, whatever its kind."""
    dropped = {*WORK, "start"} if any(given.get(field) is not None for field in WORK) else set()
    dropped |= {"centre"} if given.get("machine", 0) is None else set()
    return {field: column for field, column in columns.items() if field not in dropped} | dict(given)


def _holds_figures(cells: Sequence[Cell]) -> bool:
    """A column "Released" or "Due" may hold yes and no."""
    return not cells or any(re.search(r"\d|^#", cell_text(cell)) for cell in cells)


def _holds_counts(cells: Sequence[Cell]) -> bool:
    return not cells or holds_lengths([cell.partition(" ")[0] if isinstance(cell, str) else cell for cell in cells])


def _guess_machines(guess: ColumnGuess) -> None:
    table, columns = guess.table, guess.columns
    guess.take("machines", lambda cells: not holds_lengths(cells))
    guess.take("durations", lambda cells: all(re.search("[=:]", cell_text(cell)) for cell in cells))
    if "machine" not in guess.given:
        # A "Line" of numbers is more often that of a sales order.
        guess.reserved |= {c for c in guess.named("line") if holds_lengths(table.sample(c))}
        guess.take("centre" if guess.take("machine") else "machine")
        guess.assign("machine", guess.candidate("centre"))
    if "machine" in columns and not guess.given.keys() & {"machine", "machines"} and "machines" not in columns:
        lists = [parse_names(text) for text in list(table.values(columns["machine"]))[:500]]
        counts = Counter(name for names in lists for name in names)
        if any(len(names) > 1 and all(counts[name] > 1 for name in names) for names in lists):
            columns["machines"] = columns.pop("machine")
    guess.take("outside", lambda cells: len(set(cells)) <= 2)
    guess.take("supplier")
    in_days = (c for c in guess.named("lead_days") if table.units[c] == "days" or "days" in words_of(table.headers[c]))
    guess.assign("lead_days", next((c for c in in_days if _holds_counts(table.sample(c))), None))


def _guess_times(guess: ColumnGuess) -> None:
    table, columns = guess.table, guess.columns
    rates = [c for c in guess.free() if is_rate(table.headers[c]) or names_its_unit(table.sample(c)[:5])]
    codes = (c for c in guess.named("setup") if {"id", "code", "no"} & set(words_of(table.headers[c])))
    guess.reserved |= {*rates, *codes}
    for field in ("setup", "wait", "move", "quantity", "remaining"):
        guess.take(field, _holds_counts)
    counts = bool(columns.keys() & {"quantity", "remaining"})
    if not columns.keys() & set(WORK):
        times = [column for column in guess.named("duration") if holds_lengths(table.sample(column))]
        each = [c for c in guess.free() if (per := per_piece(table.headers[c])) and per.unit]
        each = [c for c in (*guess.named("run_time"), *each) if holds_lengths(table.sample(c))]
        for found in (times, each):  # it is the machine that is planned
            found.sort(key=lambda column: bool({"labor", "labour"} & set(words_of(table.headers[column]))))
        totals = [c for c in times if _is_total(table.headers[c]) and table.units[c]]
        wholes = [column for column in (*totals, *times) if column not in each and not per_piece(table.headers[column])]
        each += [column for column in times if column not in wholes]
        if wholes and counts and guess.candidate("base_quantity", holds_lengths) is not None and not totals:
            guess.assign("run_time", wholes[0])
        elif wholes:
            with_setup = "setup" in columns and _is_total(table.headers[wholes[0]])
            guess.assign("total" if with_setup else "duration", wholes[0])
        elif each:
            guess.assign("run_time", each[0])
        else:
            guess.assign("rate", rates[0] if rates else guess.candidate("rate", holds_lengths) if counts else None)
    if not columns.keys() & set(WORK):
        _guess_span(guess)
    if not columns.keys() & set(WORK):
        guess.take("duration", lambda cells: not holds_dates(cells))
    if "run_time" in columns:
        guess.take("base_quantity", holds_lengths)
        if not per_piece(table.headers[columns["run_time"]]):
            guess.take("per_cycle", holds_lengths)


def _is_total(header: str) -> bool:
    """Whether it is of setup and run together."""
    words = words_of(header)
    return any(map(_TOTAL.fullmatch, words)) and not any(map(_RUNNING.fullmatch, words))


def _guess_span(guess: ColumnGuess) -> None:
    """A start and an end with times of day stand in for a duration. Days alone more often give an order's lead time."""
    table, found = guess.table, dict[str, int]()
    for field in ("start", "end"):
        named = guess.named(field)
        days = [column for column in named if holds_dates(table.sample(column))]
        times = [column for column in named if holds_times_of_day(table.sample(column)) and column not in days]
        if not times and not any(":" in cell_text(cell) for column in days[:1] for cell in table.sample(column)):
            return
        found |= {field: (days or times)[0]} | ({f"{field}_time": times[0]} if days and times else {})
    if "start_time" in found and "end_time" not in found and not holds_dates(table.sample(found["end"])):
        found["start"] = found.pop("start_time")  # one day, from a time to a time
    for field, column in found.items():
        guess.assign(field, column)


def _guess_units(guess: ColumnGuess) -> None:
    """`S` and `M` are also sizes, and `M` is metres."""
    table, columns = guess.table, guess.columns

    def has_some(cells: Sequence[Cell]) -> bool:
        """A cell that names no unit is then a fault, and does not take another column's."""
        return any(holds_units([cell]) for cell in cells)

    def gives_units(column: int) -> bool:
        cells, words = table.sample(column), words_of(table.headers[column])
        is_named = any(map(_UNIT_HEADER.fullmatch, words)) and {cell_text(cell).lower() for cell in cells} != {"m"}
        return holds_units(cells) and (is_named or not set(cells) <= {"S", "M"})

    timed = {
        "duration" if f == "total" else f: columns[f] for f in (*WORK[:3], "setup", "wait", "move") if f in columns
    }
    for field, column in timed.items():
        if not guess.take(f"{field}_unit", has_some) and column + 1 in guess.free() and gives_units(column + 1):
            guess.assign(f"{field}_unit", column + 1)
    bare = [field for field, column in timed.items() if not table.units[column]]
    if bare and not any(f"{field}_unit" in columns for field in timed):
        guess.assign("duration_unit", next(filter(gives_units, guess.free()), None))


def _guess_dates(guess: ColumnGuess) -> None:
    """Beside `p`, the columns `d`, `r` and `w` are a textbook's symbols. Elsewhere they are a part's dimensions."""
    table, columns = guess.table, guess.columns
    if len(table.header(columns.get("duration"))) > 3 or "duration" not in columns:
        guess.reserved |= {column for column in guess.free() if len(table.headers[column]) == 1}
    for field in ("due", "release"):
        if guess.take(field, holds_dates):
            guess.take(f"{field}_time", holds_times_of_day)
    guess.take("due", _holds_figures)
    # Beside real dates, a "Release" of 1 or 2 is a call-off.
    is_dated = "due" in columns and holds_dates(table.sample(columns["due"]))
    for column in guess.named("release"):
        cells = table.sample(column)
        if not cells or holds_date_numbers(cells) or (_holds_figures(cells) and (table.units[column] or not is_dated)):
            guess.assign("release", column)
    masses = (c for c in guess.named("weight") if re.search(r"[(\[](?!w\w?[)\]])", table.headers[c].lower()))
    guess.reserved |= set(masses)
    guess.take("weight", _holds_figures)
    if "late_penalty" not in guess.given and per_time(table.header(columns.get("late_penalty"))):
        guess.assign("late_cost", columns.pop("late_penalty"))


def _guess_progress(guess: ColumnGuess) -> None:
    """A time that is called the remaining one already allows for what is done."""
    table, columns = guess.table, guess.columns
    if _REMAINING.search(" ".join(words_of(table.header(columns.get("duration", columns.get("total")))))):
        for field in ("remaining", "done") if "quantity" in columns else ():
            if field in columns:
                guess.reserved.add(columns.pop(field))
    elif "remaining" not in columns:
        for column in (c for field in ("done", "share_done") for c in guess.named(field) if not table.units[c]):
            header, cells = table.headers[column], table.sample(column)
            is_number = _holds_counts([cell_text(cell).removesuffix("%") for cell in cells]) and not holds_dates(cells)
            if is_number and ("quantity" in columns or is_percentage(header, cells)):
                guess.assign("done", column)
        if "done" in columns and "quantity" in columns:
            guess.take("scrap", _holds_counts)


def _guess_status(guess: ColumnGuess) -> None:
    """Of an order's status and an operation's, the two that close the most rows."""
    table, closing = guess.table, Counter[int]()
    for column in (column for field in ("status", "closed", "open") for column in guess.named(field)):
        header = table.headers[column]
        states = {text: state_under(header, text) for text in table.values(column)}
        if "status" in VOCABULARY.fields_of(header):  # a "State" may be Texas
            fits = bool(set(states.values()) - {"unknown"} or re.search("statu|stato|estado", header.lower()))
        else:
            fits = "unknown" not in states.values()
        if fits:
            closing[column] = sum(count for text, count in table.values(column).items() if states[text] == "closed")
    for column, _ in closing.most_common() if guess.given.get("status", 0) is not None else ():
        guess.assign("other_status" if "status" in guess.columns else "status", column)


def _guess_by_content(guess: ColumnGuess) -> None:
    """With no header, a column is taken only if no other could be meant."""
    table = guess.table
    if len(table.used) > 1 and table.used[0] in guess.free():
        guess.assign("id", table.used[0])
    tests = {"due": holds_dates, "duration": holds_lengths, "name": lambda cells: not any(map(is_figure, cells))}
    for field, fits in tests.items():
        found = [column for column in guess.free() if fits(table.sample(column))]
        if len(found) == 1 and not (field == "duration" and guess.columns.keys() & set(WORK)):
            guess.assign(field, found[0])
