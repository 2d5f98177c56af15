"""How long each row's work takes: from a duration, from a quantity, or from a start and an end."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from solver.files.job_import.fields import JobRecipe
from solver.files.job_import.open_work import is_percentage
from solver.files.job_import.time_columns import is_rate, names_its_unit
from solver.files.reading.rates import per_piece, per_time
from solver.files.tables.cells import holds_dates, is_bare
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Check, Option, row_list, some_of
from solver.files.tables.sheet import cell_text
from solver.model.units import TimeUnit, convert
from solver.plan.document import Plan

#: From a start to an end that is further off, the machine has probably rested.
_LONGEST_DAY = timedelta(hours=16)
#: By whether the cell holds 0. An export has such rows for work that is done elsewhere.
NO_TIME = {False: "has no value, and a job needs a duration", True: "is 0, and a job must take some time"}
_HALF_DAY = re.compile(r"\d ?[ap]\.?m\b", re.IGNORECASE)
_BY_PIECE = {"run_time": "×", "rate": "÷"}


def with_rate_as_rate(table: Table, recipe: JobRecipe) -> tuple[JobRecipe, list[Check]]:
    """Pieces per hour are no time, whichever field they are chosen for."""
    for field in ("run_time", "duration"):
        if (column := recipe.columns.get(field)) is not None and is_rate(header := table.headers[column]):
            columns = {name: each for name, each in recipe.columns.items() if name != field} | {"rate": column}
            text, flag = f'"{header}" is a rate, not a time', f'--column "rate={header}"'
            if "rate" in recipe.columns or not recipe.columns.keys() & {"quantity", "remaining"}:
                options = (Option("Read it as a time"), Option("It is a rate", flag, {"columns": columns}))
                return recipe, [Check(f"{text}, but it is read as one. A rate needs a quantity.", options)]
            option = Option("Read it as a rate", flag, {"columns": columns})
            return replace(recipe, columns=columns), [Check(f"{text}, so the quantity is divided by it.", (option,))]
    return recipe, []


def has_duration(reader: ColumnReader) -> bool:
    table, columns, findings = reader.table, reader.recipe.columns, reader.findings
    each = next((field for field in ("run_time", "rate") if field in columns), None)
    if not table.rows:
        findings.ask("nothing", "No jobs were found: there is no row below the header.")
    elif each and not columns.keys() & {"quantity", "remaining"}:
        kind = "a rate" if each == "rate" else "a time for each piece"
        findings.ask("columns", f'"{reader.header(each)}" is {kind}, so a quantity is needed too.')
    elif (
        "done" in columns
        and "quantity" not in columns
        and not is_percentage(reader.header("done"), table.sample(columns["done"]))
    ):
        findings.ask("columns", f'"{reader.header("done")}" counts pieces, so a quantity is needed too.')
    elif not (each or "duration" in columns or columns.keys() >= {"start", "end"}):
        headers = some_of(table.quoted(table.used), 30)
        findings.ask("columns", f"Which column holds the duration? The table has {headers}.")
    return not findings.questions


def count_field(reader: ColumnReader) -> str:
    return "quantity" if "quantity" in reader.recipe.columns else "remaining"


def includes_setup(recipe: JobRecipe) -> bool:
    return "setup" in recipe.columns and recipe.columns.get("duration", -1) == recipe.with_setup


def work_times(
    reader: ColumnReader, recipe: JobRecipe, plan: Plan, setups: list[float | None], apart: list[bool]
) -> list[float]:
    """Each row's time without its setup, for the whole quantity. A setup that is not kept `apart` is added later."""
    columns, findings, unit, count = recipe.columns, reader.findings, plan.time_unit, count_field(reader)
    wholes, pieces, rates = reader.durations("duration", unit), _piece_times(reader, plan), _rates(reader, plan)
    if includes_setup(recipe):
        wholes = [w - s if w and s and w > s else w for w, s in zip(wholes, setups, strict=True)]
    if columns.keys() >= {"start", "end"}:
        wholes = _with_spans(reader, plan, wholes)
    quantities = reader.counts(count) if columns.keys() & {"run_time", "rate"} else pieces
    main = next(field for field in ("duration", "run_time", "rate", "end") if field in columns)
    headers = {reader.header(field) for field in ("setup", "duration", "run_time", "rate", count, "start", "end")}
    unread = reader.unclear | {fault.row for fault in findings.faults if fault.column in headers}
    times = []
    rows = zip(reader.row_numbers, setups, apart, wholes, pieces, rates, quantities, strict=True)
    for row, setup, is_apart, whole, piece, rate, quantity in rows:
        setup, each = None if is_apart else setup, 1 / rate if rate and not piece else piece
        times.append(work := (whole or 0) + (each or 0) * (quantity or 0))
        if row in unread:
            continue
        parts = {"setup": setup, "duration": whole, "run_time": piece, "rate": rate, count: quantity}
        if negative := next((field for field, part in parts.items() if part and part < 0), None):
            reader.fault(row, negative, "must not be negative")
        elif each and quantity is None:
            reader.fault(row, count, "has no value, and the duration depends on it")
        elif whole is None and each is None:
            reader.fault(row, main, NO_TIME[rate == 0])
        elif work + (setup or 0) <= 0:
            reader.fault(row, count if each else main, NO_TIME[True])
    return times


def _piece_times(reader: ColumnReader, plan: Plan) -> list[float | None]:
    times, each = reader.durations("run_time", plan.time_unit), per_piece(reader.header("run_time"))
    times = [time and time / max(1, count or 1) for time, count in zip(times, reader.counts("per_cycle"), strict=True)]
    if not each or each.pieces == 1:
        return times
    reader.findings.readings["run_time"] += f", for {each.pieces:,} pieces"
    return [time and time / each.pieces for time in times]


def _rates(reader: ColumnReader, plan: Plan) -> list[float | None]:
    header, units = reader.header("rate"), reader.recipe.units
    named = per_time(header)
    per = units.get("rate") or (named.unit if named else None)
    if header and not per and not names_its_unit(reader.table.sample(reader.recipe.columns["rate"])):
        options = (
            Option(f"For each {unit[:-1]}", f"--unit-of rate={unit}", {"units": {**units, "rate": unit}})
            for unit in ("hours", "minutes")
        )
        reader.findings.check(f'"{header}" names no unit, and is read as pieces for each hour.', *options)
    if per == "days" and "rate" not in units:
        option = Option("That is right", "--unit-of rate=days", {"units": {**units, "rate": "days"}})
        reader.findings.check(f'"{header}" is read as pieces for each 24 hours of work.', option)
    rates = reader.rates("rate", per or "hours", plan.time_unit)
    if header:
        reader.findings.readings["rate"] = reader.findings.readings["rate"].replace("so much", "pieces")
    return rates


def _with_spans(reader: ColumnReader, plan: Plan, wholes: list[float | None]) -> list[float | None]:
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
            passes_midnight = end < start and not is_bare(cell)
            span = end - start + convert(passes_midnight, "days", unit)
        else:
            continue
        if span > 0:
            spans[index] = span
        elif "end" not in reader.lenient:
            reader.fault(row, "end", "is not after the start")
    for field in ("start", "end"):
        if not any(isinstance(moment, date) for moment in moments[0]):
            reader.findings.readings[field] = "times"
    if long:
        text = f'From "{reader.header("start")}" to "{reader.header("end")}" every hour counts as work, nights too'
        options = Option("Count every hour"), Option("", "--column duration=HEADER"), Option("", "--into PLAN")
        reader.findings.check(f"{text}, in {row_list(long)}. In a plan with working hours, only those count.", *options)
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


def note_duration(reader: ColumnReader, recipe: JobRecipe, setup_is_apart: list[bool]) -> None:
    columns, notes = recipe.columns, reader.findings.notes
    name = {field: f'"{reader.header(field)}"' for field in columns}
    terms = [name["setup"]] if "setup" in columns and not any(setup_is_apart) and not includes_setup(recipe) else []
    if columns.keys() >= {"start", "end"}:
        is_given = "duration" in columns and bool(reader.table.sample(columns["duration"]))
        span = f"the time from {name['start']} to {name['end']}"
        terms.append(f"{name['duration']} or, where that is empty, {span}" if is_given else span)
    elif "duration" in columns:
        terms.append(name["duration"])
    terms += [f"{name[count_field(reader)]} {sign} {name[f]}" for f, sign in _BY_PIECE.items() if f in columns]
    if columns.keys() >= {"run_time", "per_cycle"} and "rate" not in columns:
        terms[-1] += f" ÷ {name['per_cycle']}"
    if terms != [name.get("duration")]:
        notes.append(f"The duration is {' + '.join(terms)}.")
    if includes_setup(recipe):
        notes.append(f"{name['duration']} is taken to include {name['setup']}.")
    if "setup" in columns and any(setup_is_apart):
        rest = "" if all(setup_is_apart) else " For a job without a family it is added to the duration."
        notes.append(f"With families, {name['setup']} is a changeover and no part of the duration.{rest}")
