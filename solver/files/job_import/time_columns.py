"""Which columns give a job's time, and what the rest of the table shows about their units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import product
from typing import Any

import numpy as np

from solver.files.job_import.fields import TIMED, VOCABULARY, JobRecipe
from solver.files.reading.durations import UNIT_NAMED
from solver.files.reading.rates import PIECES, per_piece, per_time, split_rate
from solver.files.tables.cells import holds_dates, holds_lengths, holds_times_of_day, holds_units
from solver.files.tables.columns import ColumnReader
from solver.files.tables.guessing import ColumnGuess
from solver.files.tables.headers import words_of
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Recipe
from solver.files.tables.sheet import Cell, Labelled, cell_text
from solver.model.units import SECONDS, TimeUnit

_PARTS = ("duration", "setup", "run_time")
_SAMPLE_ROWS = 60
_MONEY = re.compile(
    r"[€$£¥]|eur|euros?|usd|gbp|chf|pln|brl|zl|\w*(?:kosten|preis|satz|lohn|tarief)|cost[eos]?|custo|cout|koszt|price"
    r"|prix|precio|preco|prezzo|cena|tarif[af]*|wage|labou?r|penalty|late|saved|stawka|kwh|hourly"
)
_TOTAL = re.compile(r"total[ei]?|totales|totais|totaal|gesamt\w*|summe|razem|laczny|calkowity")
_RUNNING = re.compile(r"(?:run|proc|prod|bearb|machin|maschin|cycl|lauf|fertig|fabric|usina|lavoraz|bewerk|obrob)\w*")
_UNIT_HEADER = re.compile(r"u[o]?m|u|units?|\w*einheit|eh|unite|unidade?|unita|udm|\w*eenheid|jm|jednostka")


def is_rate(header: str) -> bool:
    """`Bottles per hour` is one. `Cost per hour` is none, and neither is `Duration / h`."""
    if (rate := per_time(header)) is None or any(map(_MONEY.fullmatch, rate.what)):
        return False
    if rate.what and rate.what[-1] in PIECES:
        return True
    is_time = VOCABULARY.fields_of(" ".join(rate.what)).keys() & {*TIMED, "start", "end"} - {"rate"}
    return bool(rate.what) and not is_time


def names_its_unit(cells: Sequence[Cell]) -> bool:
    """Whether the cells are like `200 pcs/h`, in their text or by their format."""
    labels = [f"1 {cell.unit}" if isinstance(cell, Labelled) else cell_text(cell) for cell in cells]
    return bool(labels) and all(split_rate(label)[1] and is_rate(label) for label in labels)


def guess_times(guess: ColumnGuess) -> None:
    table, columns = guess.table, guess.columns
    rates = [c for c in guess.free() if is_rate(table.headers[c]) or names_its_unit(table.sample(c)[:5])]
    rates = [column for column in rates if table.sample(column) and not guess.plainly]
    guess.reserved |= set(rates)
    # A duration that the user names is the whole of it.
    if "duration" not in guess.given or "family" in columns:
        guess.take("setup", holds_lengths)
    if not columns.keys() & {"run_time", "rate", "start", "end"}:
        guess.take("duration", holds_lengths)
    guess.take("quantity", _holds_counts)
    guess.take("remaining", _holds_counts)
    counts = bool(columns.keys() & {"quantity", "remaining"})
    if counts and "duration" in columns and "duration" not in guess.given:
        header = table.headers[columns["duration"]]
        # In a routing, "Run time" beside a setup time and a quantity is for one piece.
        if per_piece(header) or (_is_run_time(header) and "setup" in columns):
            guess.assign("run_time", columns.pop("duration"))
    if not columns.keys() & {"duration", "rate", "start", "end"}:
        guess.take("run_time", holds_lengths)
        each = (c for c in guess.free() if (per := per_piece(table.headers[c])) and per.unit)
        guess.assign("run_time", next(each, None))
    if not columns.keys() & {"duration", "run_time", "start", "end"}:
        guess.assign("rate", rates[0] if rates else guess.candidate("rate", holds_lengths) if counts else None)
    if columns.keys() & {"run_time", "rate"}:
        if not counts and not guess.take("quantity") and "rate" in columns:
            guess.assign("quantity", _counted_by(guess, table.headers[columns["rate"]]))
    elif not columns.keys() & {"start", "end"}:
        guess.take("duration", lambda cells: not holds_dates(cells))
        guess.assign(
            "duration", next((c for c in guess.free() if table.units[c] and _is_total(table.headers[c])), None)
        )
    guess_unit_columns(guess)


def _is_run_time(header: str) -> bool:
    return "".join(words := words_of(header)).startswith("runtime") and not any(map(_TOTAL.fullmatch, words))


def _counted_by(guess: ColumnGuess, rate: str) -> int | None:
    """Beside `Speed (m/min)`, the one column in metres."""
    what = set(named.what[-1:]) if (named := per_time(rate)) else set()
    headers, sample = guess.table.headers, guess.table.sample
    found = [c for c in guess.free() if what.intersection(words_of(headers[c])) and _holds_counts(sample(c))]
    return found[0] if len(found) == 1 else None


def _holds_counts(cells: Sequence[Cell]) -> bool:
    return holds_lengths([cell.partition(" ")[0] if isinstance(cell, str) else cell for cell in cells])


def guess_unit_columns(guess: ColumnGuess) -> None:
    table, columns = guess.table, guess.columns
    for field in _PARTS:
        if (column := columns.get(field)) is not None:
            guess.take(f"{field}_unit", holds_units)
            if column + 1 in guess.free() and holds_units(table.sample(column + 1)) and not _is_size(table, column + 1):
                guess.assign(f"{field}_unit", column + 1)
    bare = [field for field in _PARTS if field in columns and not table.units[columns[field]]]
    if guess.plainly or not bare or any(f"{field}_unit" in columns for field in _PARTS):
        return
    for column in guess.free():
        # `S` and `M` are also sizes, and `M` is metres.
        cells, words = table.sample(column), words_of(table.headers[column])
        is_named = any(map(_UNIT_HEADER.fullmatch, words)) and {cell_text(cell).lower() for cell in cells} != {"m"}
        if holds_units(cells) and (is_named or all(len(cell_text(cell)) > 1 for cell in cells)):
            guess.assign(f"{bare[0]}_unit", column)
            return


def _is_size(table: Table, column: int) -> bool:
    header, letters = table.headers[column], {cell_text(cell) for cell in table.sample(column)}
    is_unit = header.startswith("Column ") or any(map(_UNIT_HEADER.fullmatch, words_of(header)))
    return letters <= {"S", "M"} and not is_unit


def guess_span(guess: ColumnGuess) -> None:
    """A start and an end stand in for a duration that is missing. Days alone more often give an order's lead time."""
    table, columns = guess.table, guess.columns
    if columns.keys() & {"run_time", "rate"} or ("duration" in columns and "" not in table.column(columns["duration"])):
        return
    span = span_columns(table, [*guess.free(), *(columns[field] for field in ("start", "end") if field in columns)])
    if columns.keys() & {"start", "end"}:
        span = {field: column for field, column in span.items() if column in guess.free()}
    elif span and not any(":" in cell_text(cell) for c in span.values() for cell in table.sample(c)):
        others = [c for c in guess.free() if c not in span.values() and not VOCABULARY.fields_of(table.headers[c])]
        has_durations = "duration" in columns and bool(table.sample(columns["duration"]))
        if has_durations or ("duration" not in columns and any(holds_lengths(table.sample(c)) for c in others)):
            return
    for field, column in span.items():
        guess.assign(field, column)


def span_columns(table: Table, among: Sequence[int]) -> dict[str, int]:
    """Those of the start and the end, with their times of day; none unless the table has both."""
    found = {}
    for field in ("start", "end"):
        named = [column for column in VOCABULARY.candidates(field, table.headers) if column in among]
        days = [column for column in named if holds_dates(table.sample(column))]
        rest = {column: table.sample(column) for column in named if column not in days}
        times = [column for column, cells in rest.items() if holds_lengths(cells) or holds_times_of_day(cells)]
        if not days and not times:
            return {}
        found[field] = (days or times)[0]
        if days and times and holds_times_of_day(table.sample(times[0])):
            found[f"{field}_time"] = times[0]
    if "start_time" in found and "end_time" not in found and not holds_dates(table.sample(found["end"])):
        found["start"] = found.pop("start_time")  # one day, from a time to a time
    return found


def unit_shown_by_dates(table: Table, recipe: Recipe) -> TimeUnit | None:
    """The unit in which plain durations reach from each row's start to its end."""
    column = recipe.columns.get("duration")
    if column is None or recipe.unit or not (span := span_columns(table, table.used)):
        return None
    dates = tuple(span.values())
    for order in [recipe.date_order] if recipe.date_order else (None, "mdy"):
        sample = replace(recipe, columns={**recipe.columns, **span}, filters=(), date_order=order, unsure=dates)
        reader = ColumnReader(table.head(_SAMPLE_ROWS), sample, "seconds", ["duration"])
        if not reader.unit_is_assumed("duration"):
            return None
        rows = zip(reader.durations("duration", "seconds"), reader.moments("start"), reader.moments("end"), strict=True)
        known = [(n, start, end) for n, start, end in rows if n and isinstance(start, date) and isinstance(end, date)]
        for unit in SECONDS:
            fitting = [number for number, start, end in known if _reaches(number, unit, start, end)]
            if len(fitting) >= 0.8 * len(known) and any(number != 1 for number in fitting):
                return unit
    return None


def _reaches(number: float, unit: TimeUnit, start: date, end: date) -> bool:
    if isinstance(start, datetime) and isinstance(end, datetime):
        elapsed = (end.replace(tzinfo=None) - start.replace(tzinfo=None)).total_seconds()
        if abs(number * SECONDS[unit] - elapsed) <= 0.02 * elapsed:
            return True
    first, last = (date(day.year, day.month, day.day) for day in (start, end))
    days, weekdays = (last - first).days, int(np.busday_count(first, last + timedelta(days=1)))
    return unit == "days" and number >= 1 and number in (days, days + 1, weekdays, weekdays - 1)


def _is_total(header: str) -> bool:
    words = words_of(header)
    others = [word for word in words if not _TOTAL.fullmatch(word) and word not in UNIT_NAMED]
    return any(map(_TOTAL.fullmatch, words)) and (not others or "duration" in VOCABULARY.fields_of(header))


def with_evidence_of_total(table: Table, recipe: JobRecipe, given: Mapping[str, int | None]) -> JobRecipe:
    """Where a column adds up the others, that shows their units, and whether a time is for each piece."""
    columns = dict(recipe.columns)
    totals = [c for c in table.used if _is_total(table.headers[c]) and holds_lengths(table.sample(c))]
    if not totals:
        return recipe
    is_mapped = columns.get("duration") in totals
    total = columns["duration"] if is_mapped else totals[0]
    parts = {field: column for field, column in columns.items() if column != total}
    if is_mapped:
        guess = ColumnGuess(table, VOCABULARY, parts, totals)
        guess_times(guess)
        parts = guess.columns
        if not given.keys() & {"duration", "setup"} and not any(
            map(_RUNNING.fullmatch, words_of(table.headers[total]))
        ):
            recipe = replace(recipe, with_setup=total)
    ways = [parts]
    if "quantity" in parts and not is_mapped and not given.keys() & {"duration", "run_time"}:
        other = {"duration": "run_time", "run_time": "duration"}
        ways.append({other.get(field, field): column for field, column in parts.items()})
    for way in ways:
        if (units := _units_that_add_up(table, way, total)) is not None:
            if is_mapped:
                units = {"duration": units.get("total"), "setup": units.get("setup") if "setup" in columns else None}
            found: dict[str, Any] = {field: unit for field, unit in units.items() if unit and field != "total"}
            return replace(recipe, columns=columns if is_mapped else way, units={**found, **recipe.units})
    return recipe


def _units_that_add_up(table: Table, parts: Mapping[str, int], total: int) -> dict[str, TimeUnit | None] | None:
    """By field, with `total`, the unit of each that names none. None if the parts add up in no units."""
    fields = [field for field in _PARTS if field in parts]
    if not {"duration", "run_time"} & set(fields):
        return None
    head, fields = table.head(_SAMPLE_ROWS), [*fields, "total"]
    reader = ColumnReader(head, Recipe({**parts, "total": total}), "minutes", [*fields, "quantity"])
    values = {field: np.array([value or 0.0 for value in reader.durations(field, "minutes")]) for field in fields}
    if "run_time" in values:
        values["run_time"] *= np.array([count or 0.0 for count in reader.counts("quantity")])
    free, known = [field for field in fields if reader.unit_is_assumed(field)], values["total"] > 0
    fitting: list[tuple[float, int, int, dict[str, TimeUnit]]] = []
    for units in product(SECONDS, repeat=len(free)) if known.sum() > 1 else ():
        chosen = dict(zip(free, units, strict=True))
        *addends, whole = (values[field] * SECONDS[chosen.get(field, "minutes")] for field in fields)
        errors = np.abs(sum(addends) - whole)[known] / whole[known]
        if np.mean(errors < 0.02) >= 0.9:
            changes = sum(1 if field == "total" else 2 for field, unit in chosen.items() if unit != "minutes")
            fitting.append((round(float(np.median(errors)), 3), changes, len(fitting), chosen))
    if not fitting:
        return None
    is_anchored = len(free) < len(fields)
    return {field: unit if is_anchored or unit != "minutes" else None for field, unit in min(fitting)[-1].items()}
