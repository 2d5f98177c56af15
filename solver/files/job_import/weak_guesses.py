"""Columns that are read on weak evidence, or left unread in spite of some, and the checks that say so."""

from collections.abc import Sequence
from statistics import median

from solver.files.job_import.compound_headers import is_of_a_part, may_be_work
from solver.files.job_import.fields import VOCABULARY, JobRecipe
from solver.files.job_import.status import state_of
from solver.files.job_import.time_checks import length_text
from solver.files.job_import.time_columns import guess_unit_columns, is_rate
from solver.files.reading.rates import per_piece
from solver.files.tables.cells import holds_dates, holds_lengths
from solver.files.tables.columns import ColumnReader
from solver.files.tables.guessing import ColumnGuess
from solver.files.tables.recipe import Option, some_of
from solver.files.tables.sheet import Cell, cell_text
from solver.model.calendar import DAY


def guess_weakly(guess: ColumnGuess) -> dict[str, int]:
    """By field, the doubted column. Those for `status` and `due` are only offered, and not read."""
    table, columns, headers = guess.table, guess.columns, guess.table.headers
    unknown = [column for column in guess.free() if not VOCABULARY.fields_of(headers[column])]
    doubted: dict[str, int | None] = {}
    if not columns.keys() & {"duration", "run_time", "rate", "end"} and table.header_row:
        times = [c for c in unknown if may_be_work(headers[c]) and holds_lengths(table.sample(c))]
        guess.assign("duration", times[0] if len(times) == 1 else None)
        doubted["duration"] = columns.get("duration")
        guess_unit_columns(guess)
    if "run_time" in columns:
        header = headers[columns["run_time"]]
        if not columns.keys() & {"quantity", "remaining"}:
            rates = (column for column in VOCABULARY.candidates("quantity", headers) if is_rate(headers[column]))
            guess.assign("quantity", doubted.setdefault("quantity", next(rates, None)))
        if not per_piece(header):
            guess.take("per_cycle", lambda cells: holds_lengths(cells) and set(map(cell_text, cells)) != {"1"})
            doubted["per_cycle"] = columns.get("per_cycle")
            doubted["run_time"] = None if "run_time" in VOCABULARY.fields_of(header) else columns["run_time"]
    if "status" not in columns:
        states = (c for c in unknown if not is_of_a_part(headers[c]) and _holds_states(table.sample(c)))
        doubted["status"] = next(states, None)
    if "due" not in columns and not VOCABULARY.candidates("start", headers):
        doubted["due"] = guess.candidate("end", holds_dates)
    return {field: column for field, column in doubted.items() if column is not None and field not in guess.given}


def _holds_states(cells: Sequence[Cell]) -> bool:
    states = [state_of(cell_text(cell)) for cell in cells]
    return "closed" in states and len(set(states)) > 1 and 2 * states.count("unknown") <= len(states)


def check_weak_guesses(reader: ColumnReader, recipe: JobRecipe, minutes: Sequence[float]) -> bool:
    """`minutes` are the jobs' durations. Whether those are in doubt."""
    columns, check = recipe.columns, reader.findings.check
    filtered = {entry.column for entry in recipe.filters}

    def settled(label: str, flag: str, **changes: int | None) -> Option:
        chosen = {name: each for name, each in {**columns, **changes}.items() if each is not None}
        doubted = {name: each for name, each in recipe.doubted.items() if name != field}
        return Option(label, f'--column "{flag}"', {"columns": chosen, "doubted": doubted})

    in_doubt = False
    for field, column in recipe.doubted.items():
        if column not in reader.table.used:  # the recipe is that of an earlier table
            continue
        header, is_read = reader.table.headers[column], columns.get(field) == column
        is_unread = field not in columns and column not in {*columns.values(), *filtered}
        setup = f"+{reader.header('setup')}" * ("setup" in columns)
        if field == "duration" and is_read:
            text = f'No header is known to name the duration. "{header}" is read as it.'
            check(text, settled("That is right", f"duration={header}{setup}"))
        elif field == "run_time" and is_read and minutes and median(minutes) > DAY:
            in_doubt, usual = True, length_text(median(minutes))
            check(
                f'"{header}" is read as the time for each piece. A usual job then takes {usual}.',
                settled("For each piece", f"run_time={header}"),
                settled("For the whole job", f"duration={header}{setup}", duration=column, run_time=None),
            )
        elif field == "quantity" and is_read:
            text = f'"{header}" looks like a rate, but is read as the quantity for want of another.'
            check(text, settled("That is right", f"quantity={header}"))
        elif field == "per_cycle" and is_read and "run_time" in columns:
            check(
                f'"{reader.header("run_time")}" is read as the time for as many pieces as "{header}" says.',
                settled("That is right", f"per_cycle={header}"),
                settled("It is for one piece", "per_cycle=", per_cycle=None),
            )
        elif field == "status" and is_unread:
            texts = sorted(set(map(cell_text, reader.table.sample(column))))
            closed = some_of((f'"{text:.40}"' for text in texts if state_of(text) == "closed"), 4)
            check(
                f'"{header}" holds {closed}, and may be the status of the orders. All rows are read as open work.',
                settled("They are open work", "status="),
                settled("Leave those rows out", f"status={header}", status=column),
            )
        elif field == "due" and is_unread:
            check(
                f'No column is read as the due date, but "{header}" may be it.',
                settled("No due dates", "due="),
                settled("It is the due date", f"due={header}", due=column),
            )
    return in_doubt
