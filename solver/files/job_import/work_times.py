"""How long each row's work takes: from a duration, from a quantity, or from a start and an end."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from solver.files.job_import.fields import TIMED, WORK, JobRecipe
from solver.files.job_import.vocabulary import VOCABULARY, words_for
from solver.files.reading.rates import PIECES, per_piece, per_time, split_rate
from solver.files.tables.cells import holds_dates, is_bare
from solver.files.tables.columns import ColumnReader, Numbers
from solver.files.tables.other_units import WorkingWeek
from solver.files.tables.recipe import Option, row_list
from solver.files.tables.sheet import Cell, Labelled, cell_text
from solver.model.data import LARGEST
from solver.model.units import TimeUnit, convert
from solver.plan.document import Plan

#: From a start to an end that is further off, the machine has probably rested.
_LONGEST_DAY = timedelta(hours=16)
_HALF_DAY = re.compile(r"\d ?[ap]\.?m\b", re.IGNORECASE)
_MONEY = words_for("money")


def is_rate(header: str) -> bool:
    """`Bottles per hour` is one. `Cost per hour` is none, and neither is `Duration / h`."""
    if (rate := per_time(header)) is None or any(map(_MONEY.fullmatch, rate.what)):
        return False
    if rate.what and rate.what[-1] in PIECES:
        return True
    fields = VOCABULARY.fields_of(" ".join(rate.what)).keys() - {"rate"}
    return bool(rate.what) and fields.isdisjoint({*TIMED, "start", "end"})


def names_its_unit(cells: Sequence[Cell]) -> bool:
    """Whether the cells are like `200 pcs/h`, in their text or by their format."""
    labels = [f"1 {cell.unit}" if isinstance(cell, Labelled) else cell_text(cell) for cell in cells]
    return bool(labels) and all(split_rate(label)[1] and is_rate(label) for label in labels)


def is_percentage(header: str, cells: Iterable[Cell]) -> bool:
    named = "%" in header or "share_done" in VOCABULARY.fields_of(header)
    return named or any(isinstance(cell, str) and cell.endswith("%") for cell in cells)


def shares_left(reader: ColumnReader) -> list[float]:
    """Of each row's work, after the pieces that are made or scrapped."""
    columns = reader.recipe.columns
    if "remaining" in columns:
        pairs = zip(reader.counts("remaining"), reader.counts("quantity"), strict=True)
        return [1.0 if left is None else min(1.0, left / (whole or left or 1)) for left, whole in pairs]
    if "done" not in columns:
        return [1.0] * len(reader.kept)
    if is_percentage(reader.header("done"), reader.table.sample(columns["done"])):
        return [1 - max(0.0, share or 0) for share in reader.shares("done")]
    rows = zip(reader.counts("done"), reader.counts("scrap"), reader.counts("quantity"), strict=True)
    reader.findings.readings["done"] = "pieces"
    gone = [(max(0, done or 0) + max(0, scrap or 0), whole or 0) for done, scrap, whole in rows]
    return [(whole - pieces) / whole if whole > 0 else 1.0 for pieces, whole in gone]


def work_times(reader: ColumnReader, recipe: JobRecipe, plan: Plan, week: WorkingWeek) -> dict[str, list[Any]]:
    """By field, each row's times and pieces. What is done shortens the work and its speed-up, but not the setup."""
    mapped, unit, rows = recipe.columns, plan.time_unit, reader.row_numbers
    shares = [share if share > 0 else 1.0 for share in shares_left(reader)]
    setups, wholes, totals = (_lengths(reader, recipe, field, unit, week) for field in ("setup", "duration", "total"))
    for index, (total, setup) in enumerate(zip(totals, setups, strict=True)):
        if total is not None:
            if (setup or 0) > 1.02 * total > 0:
                reader.fault(rows[index], "total", f'is less than "{reader.header("setup")}", which it should include')
            wholes[index] = round(max(0.0, total - (setup or 0)), 9) if total > 0 else total
    if mapped.keys() >= {"start", "end"}:
        wholes = _with_spans(reader, recipe, plan, wholes)
    ordered = _quantities(reader)
    left = [count and round(count * share, 6) for count, share in zip(ordered, shares, strict=True)]
    by_piece = _by_piece(reader, unit, week, left)
    work = [w if w is None else w * share for w, share in zip(wholes, shares, strict=True)]
    work = [a if b is None else b + (a or 0) for a, b in zip(work, by_piece, strict=True)]
    columns: dict[str, list[Any]] = {"duration": work} | ({"setup": setups} if "setup" in mapped else {})
    if mapped.keys() & {"quantity", "remaining"}:
        columns |= {"quantity": [count or None for count in left], "ordered": [count or None for count in ordered]}
    if mapped.keys() & {"wait", "move"}:
        waits = zip(reader.durations("wait", unit), reader.durations("move", unit), strict=True)
        columns["wait"] = [(wait or 0) + (move or 0) for wait, move in waits]
    if "max_resource" in mapped:
        columns["max_resource"] = reader.numbers("max_resource")
    if "shorten_by" in mapped:  # in a scheduler's terms, a unit of resource is a unit of time saved
        full = [each and each / share for each, share in zip(work, shares, strict=True)]
        columns["max_resource"] = reader.durations("shorten_by", unit, of=full, week=week)
        columns["compression_rate"] = [1.0 if most else None for most in columns["max_resource"]]
    if "max_resource" in columns:
        columns["max_resource"] = [
            most and most * share for most, share in zip(columns["max_resource"], shares, strict=True)
        ]
    _note_work(reader, [row for row, share in zip(rows, shares, strict=True) if share < 1])
    return columns


def _lengths(reader: ColumnReader, recipe: JobRecipe, field: str, unit: TimeUnit, week: WorkingWeek) -> Numbers:
    """A time whose cell is merged over several jobs is most often that of them all."""
    lengths, table = reader.durations(field, unit, week=week), reader.table
    for row in (row for row, length in zip(reader.row_numbers, lengths, strict=True) if length and length < 0):
        reader.fault(row, field, "must not be negative")
    spans = [span for column, *span in table.sheet.merged if column == recipe.columns.get(field)]
    if not spans or recipe.shared_times is False:
        return lengths
    key = [table.column(recipe.columns[name]) for name in ("id", "operation", "machine") if name in recipe.columns]
    jobs = dict(zip(table.numbers, zip(*key, strict=True) if key else table.numbers, strict=True))
    counts: dict[int, int] = {}
    for first, last in spans:
        rows = [row for row in range(first, min(last, table.numbers[-1]) + 1) if row in jobs]
        counts |= dict.fromkeys(rows, len({jobs[row] for row in rows}))
    if recipe.shared_times is None and (shared := [row for row in reader.row_numbers if counts.get(row, 1) > 1]):
        reader.findings.check(
            f'In "{reader.header(field)}", one cell is merged over {row_list(shared)}. Do they share that time?',
            Option("They share it", "--merged shared", {"shared_times": True}),
            Option("Each takes that long", "--merged each", {"shared_times": False}),
        )
    return [each and each / counts.get(row, 1) for row, each in zip(reader.row_numbers, lengths, strict=True)]


def _quantities(reader: ColumnReader) -> Numbers:
    """Where no time depends on them, one that cannot be read is only worth a note."""
    mapped = reader.recipe.columns
    field = "quantity" if "quantity" in mapped else "remaining"
    if mapped.keys() & {"run_time", "rate", "done", "remaining"}:
        return reader.counts(field)
    with reader.unless_unreadable() as causes:
        counts = reader.counts(field)
    reader.findings.notes += [f"A quantity is left empty: {cause}." for cause in causes]
    return [count if count and 0 < count <= LARGEST else None for count in counts]


def _by_piece(reader: ColumnReader, unit: TimeUnit, week: WorkingWeek, pieces: Numbers) -> Numbers:
    """A time for a base quantity goes by the piece, but a cycle takes as long however few pieces it holds."""
    count_field = "quantity" if "quantity" in reader.recipe.columns else "remaining"
    lot = each.pieces if (each := per_piece(reader.header("run_time"))) else 1
    times, rates = reader.durations("run_time", unit, week=week), _rates(reader, unit, week)
    if lot > 1:
        reader.findings.readings["run_time"] += f", for {lot:,} pieces"
    found: Numbers = []
    lots = reader.counts("base_quantity"), reader.counts("per_cycle")
    columns = times, rates, *lots, pieces, reader.cells(count_field)
    for row, time_each, rate, base, cycle, count, cell in zip(reader.row_numbers, *columns, strict=True):
        each_piece = time_each / (base or lot) if time_each else rate and 1 / rate if rate is not None else time_each
        if each_piece and cell == "" and count_field in reader.recipe.columns:
            reader.fault(row, count_field, "has no value, and the duration depends on it")
        elif each_piece and (count or 0) < 0:
            reader.fault(row, count_field, "must not be negative")
        found.append(each_piece and round(each_piece * cycles_for(count or 0, cycle), 9))
    return found


def cycles_for(pieces: float, per_cycle: float | None) -> float:
    """Whole ones. Without a number of pieces in a cycle, each piece is one."""
    return math.ceil(round(min(pieces / per_cycle, LARGEST), 6)) if per_cycle and min(pieces, per_cycle) > 0 else pieces


def _rates(reader: ColumnReader, unit: TimeUnit, week: WorkingWeek) -> Numbers:
    header, units = reader.header("rate"), reader.recipe.units
    per = units.get("rate") or (named.unit if (named := per_time(header)) else None)
    if header and not per and not names_its_unit(reader.table.sample(reader.recipe.columns["rate"])):
        options = (
            Option(f"Each {each[:-1]}", f"--unit-of rate={each}", {"units": {**units, "rate": each}})
            for each in ("hours", "minutes", "days")
        )
        reader.findings.check(f'"{header}" counts pieces in how long a time?', *options)
    rates = reader.rates("rate", per or "hours", unit)
    if header:
        reader.findings.readings["rate"] = reader.findings.readings["rate"].replace("so much", "pieces")
    return [rate and rate / week.day for rate in rates] if per == "days" else rates


def _with_spans(reader: ColumnReader, recipe: JobRecipe, plan: Plan, wholes: Numbers) -> Numbers:
    """From the start to the end, where a row has no duration. Over a night, only a plan's working hours count."""
    unit, clock, spans, long = plan.time_unit, plan.clock, list(wholes), []
    moments = _moments(reader, "start", unit), _moments(reader, "end", unit)
    rows = zip(reader.row_numbers, reader.cells("duration"), reader.cells("end"), *moments, strict=True)
    for index, (row, written, cell, start, end) in enumerate(rows):
        if written != "" or start is None or end is None:
            continue
        if isinstance(start, date) and isinstance(end, date):
            first, last = _moment(start), _moment(end) + timedelta(days=not isinstance(end, datetime))
            span = convert((last - first - _clock_change(start, end)).total_seconds(), "seconds", unit)
            if last - first > _LONGEST_DAY or (span > 0 and first.date() != last.date() and clock):
                worked = clock and clock.time_of(last.isoformat()) - clock.time_of(first.isoformat())
                long += [row] * (not worked)
                span = worked or span
        elif isinstance(start, float) and isinstance(end, float):
            span = end - start + convert(end < start and not is_bare(cell), "days", unit)
        else:
            continue
        if span > 0:
            spans[index] = span
        else:
            reader.fault(row, "end", "is not after the start")
    if not any(isinstance(moment, date) for moment in moments[0]):
        reader.findings.readings |= {"start": "times", "end": "times"}
    if long and "end" in recipe.doubted:
        start_header, end_header = reader.header("start"), reader.header("end")
        doubted = {field: column for field, column in recipe.doubted.items() if field != "end"}
        reader.findings.check(
            f'No column holds a duration. Is all the time from "{start_header}" to "{end_header}" work, nights too? '
            f"That matters in {row_list(long)}.",
            Option(
                "Count every hour", f'--column "start={start_header}" --column "end={end_header}"', {"doubted": doubted}
            ),
            Option("", "--column duration=HEADER"),
        )
    return spans


def _moments(reader: ColumnReader, field: str, unit: TimeUnit) -> Sequence[date | float | None]:
    """A time of day like `1:30 PM` counts from midnight, as `13:30` does."""
    cells = reader.table.sample(reader.recipe.columns[field])
    if holds_dates(cells) or not any(_HALF_DAY.search(cell_text(cell)) for cell in cells):
        return reader.moments(field, unit)
    times = reader.times_of_day(field)
    return [None if since is None else convert(since.total_seconds(), "seconds", unit) for since in times]


def _clock_change(start: date, end: date) -> timedelta:
    before, after = (day.utcoffset() if isinstance(day, datetime) else None for day in (start, end))
    return timedelta() if before is None or after is None else after - before


def _moment(day: date) -> datetime:
    return day.replace(tzinfo=None, microsecond=0) if isinstance(day, datetime) else datetime.combine(day, time.min)


def _note_work(reader: ColumnReader, begun: list[int]) -> None:
    name = {field: f'"{reader.header(field)}"' for field in reader.recipe.columns}
    count, lots = name.get("quantity") or name.get("remaining"), name.get("per_cycle") or name.get("base_quantity")
    terms = {
        "duration": name.get("duration"),
        "total": f"{name.get('total')} less {name.get('setup', 'no setup')}",
        "run_time": f"{count} × {name.get('run_time')}" + f" ÷ {lots}" * bool(lots),
        "rate": f"{count} ÷ {name.get('rate')}",
        "end": f"the time from {name.get('start')} to {name.get('end')}",
    }
    if (used := [field for field in WORK if field in name]) and used != ["duration"]:
        reader.findings.notes.append(f"The duration is {' + '.join(str(terms[field]) for field in used)}.")
    if begun:
        header = name.get("remaining") or name["done"]
        reader.findings.notes.append(f"What is already done, by {header}, shortens the work in {row_list(begun)}.")
