"""Reading the rows of a job list into the values of jobs."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from solver.files.job_import.fields import ID_JOINT, TIMED, JobRecipe
from solver.files.job_import.guessing import machine_column
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, counted, row_list, some_of
from solver.files.tables.sheet import cell_text
from solver.model.calendar import moment_text
from solver.model.problem import MAX_JOBS
from solver.model.units import TimeUnit, convert

_PLAIN_NUMBERS = ("weight", "max_resource", "resource_cost", "position")
_NUMERIC = (*TIMED, *_PLAIN_NUMBERS, "quantity")


class Entry(NamedTuple):
    row: int  # its number in the file
    values: dict[str, Any]  # by field of a job, for each field that the table has; None where the cell is empty


@dataclass(frozen=True)
class JobList:
    entries: list[Entry]  # without the bad rows
    ids: frozenset[str]  # with those of the bad rows
    headers: dict[str, str]  # by field
    changeovers: dict[str, float]  # by family, the usual setup time of its rows
    findings: Findings


def unit_for_new_plan(table: Table, recipe: JobRecipe) -> TimeUnit:
    column = recipe.columns.get("duration")
    return recipe.unit or (None if column is None else table.units[column]) or "minutes"


def read_jobs(table: Table, recipe: JobRecipe, unit: TimeUnit) -> JobList:
    """All times are converted to `unit`, which is also that of bare numbers unless the recipe names another."""
    reader = ColumnReader(table, recipe, recipe.unit or unit, _NUMERIC)
    findings = reader.findings
    if not _has_duration(reader):
        return JobList([], frozenset(), {}, {}, findings)
    _set_aside_headings_and_sums(reader, unit)
    columns = _columns(reader, unit)
    setups = reader.durations("setup", unit)
    columns["duration"] = _durations(reader, unit, [None] * len(setups) if "family" in columns else setups)
    columns |= _speed_ups(reader, unit, columns["duration"])

    rows = zip(reader.row_numbers, zip(*columns.values(), strict=True), strict=True)
    skipped = findings.bad_rows | reader.unclear
    entries = [Entry(row, dict(zip(columns, values, strict=True))) for row, values in rows if row not in skipped]
    entries = _without_repeats(reader, entries, recipe)
    _note_machines(reader)
    if len(entries) > MAX_JOBS:
        findings.ask("filters", f"A plan may have at most {MAX_JOBS:,} jobs, and these rows make {len(entries):,}.")
    ids = frozenset(filter(None, columns["id"])).union(entry.values["id"] for entry in entries)
    headers = {field: reader.header(field) for field in recipe.columns}
    return JobList(entries, ids, headers, _changeovers(reader, columns.get("family"), setups), findings)


def _has_duration(reader: ColumnReader) -> bool:
    table, columns, findings = reader.table, reader.recipe.columns, reader.findings
    if not table.rows:
        findings.ask("nothing", "No jobs were found: there is no row below the header.")
    elif "run_time" in columns and "quantity" not in columns:
        findings.ask("columns", f'"{reader.header("run_time")}" is a time for each piece, so a quantity is needed too.')
    elif not columns.keys() & {"duration", "run_time"}:
        headers = some_of((f'"{table.headers[column]}"' for column in table.used), 30)
        findings.ask("columns", f"Which column holds the duration? The table has {headers}.")
    return not findings.questions


def _set_aside_headings_and_sums(reader: ColumnReader, unit: TimeUnit) -> None:
    """Rows without an id that are no jobs: the heading of a group, and a sum that has no label."""
    ids = reader.cells("id")
    if "id" not in reader.recipe.columns or "" not in ids:
        return
    lengths = reader.durations("duration" if "duration" in reader.recipe.columns else "run_time", unit)
    reasons, overall, group = {}, 0.0, 0.0
    for index, number, job, length in zip(reader.kept, reader.row_numbers, ids, lengths, strict=True):
        filled = [cell for cell in reader.table.rows[index] if cell != ""] if job == "" else None
        if filled is None:
            overall, group = overall + (length or 0), group + (length or 0)
        elif length and any(math.isclose(length, total, rel_tol=2e-3) for total in (overall, group)):
            reasons[number], group = "a total", 0.0
        elif len(filled) == 1 and isinstance(filled[0], str) and length is None:
            reasons[number], group = "a heading or a remark", 0.0
    reader.set_aside(reasons)


def _columns(reader: ColumnReader, unit: TimeUnit) -> dict[str, list[Any]]:
    mapped = reader.recipe.columns
    columns: dict[str, list[Any]] = {"id": _ids(reader)}
    if "name" in mapped:
        columns["name"] = reader.texts("name", strict=False)
    if "family" in mapped:
        columns["family"] = _families(reader)
    for field in ("due", "release"):
        if field in mapped:
            moments = reader.moments(field, unit)
            written = {moment: _as_in_plan(moment) for moment in set(moments)}
            columns[field] = [written[moment] for moment in moments]
    for field in _PLAIN_NUMBERS:
        if field in mapped:
            columns[field] = reader.numbers(field)
    if "position" in columns:
        columns["position"] = [int(place) if place and place.is_integer() else place for place in columns["position"]]
    if "late_cost" in mapped:
        columns["late_cost"] = _rates(reader, "late_cost", unit)
    if "compression_rate" in mapped:
        columns["compression_rate"] = reader.durations("compression_rate", unit)
    return columns


def _as_in_plan(moment: date | float | None) -> str | float | None:
    if isinstance(moment, datetime):
        return moment_text(moment.replace(microsecond=0))
    return moment.isoformat() if isinstance(moment, date) else moment


def _ids(reader: ColumnReader) -> list[str | None]:
    if "id" not in reader.recipe.columns:
        reader.findings.notes.append("No column holds ids, so each job is named after its row.")
        return [f"Row {number}" for number in reader.row_numbers]
    ids = reader.texts("id")
    for number, cell in zip(reader.row_numbers, reader.cells("id"), strict=True):
        if cell == "":
            reader.fault(number, "id", "is empty, and a job needs an id")
    pairs = zip(ids, reader.texts("operation"), strict=True)
    return [f"{first}{ID_JOINT}{second}" if first and second else first for first, second in pairs]


def _families(reader: ColumnReader) -> list[str | None]:
    """Two spellings are two families with a changeover between them, which is worth a word."""
    families = reader.texts("family")
    spellings = defaultdict(list)
    for family in filter(None, dict.fromkeys(families)):
        spellings[family.casefold().rstrip(".")].append(f'"{family}"')
    if twins := [" and ".join(names) for names in spellings.values() if len(names) > 1]:
        reader.findings.notes.append(f"These count as different families: {some_of(twins, 3)}.")
    return families


def _rates(reader: ColumnReader, field: str, unit: TimeUnit) -> list[float | None]:
    rates, per = reader.numbers(field), reader.unit_of(field)
    if field in reader.recipe.columns:
        reader.findings.readings[field] = f"cost for each {per.removesuffix('s')}"
    return [rate and rate * convert(1, unit, per) for rate in rates]


def _durations(reader: ColumnReader, unit: TimeUnit, setups: list[float | None]) -> list[float | None]:
    """Setup, plus duration, plus quantity times the time for each piece."""
    columns, findings = reader.recipe.columns, reader.findings
    wholes, pieces = reader.durations("duration", unit), reader.durations("run_time", unit)
    quantities = reader.numbers("quantity") if "run_time" in columns else pieces
    main = "duration" if "duration" in columns else "run_time"
    headers = {reader.header(field) for field in ("setup", "duration", "run_time", "quantity")}
    unread = reader.unclear | {fault.row for fault in findings.faults if fault.column in headers}
    durations: list[float | None] = []
    for row, setup, whole, piece, quantity in zip(reader.row_numbers, setups, wholes, pieces, quantities, strict=True):
        total = (setup or 0) + (whole or 0) + (piece or 0) * (quantity or 0)
        durations.append(total)
        parts = {"setup": setup, "duration": whole, "run_time": piece, "quantity": quantity}
        if row in unread:
            continue
        if negative := next((field for field, part in parts.items() if part and part < 0), None):
            reader.fault(row, negative, "must not be negative")
        elif piece and quantity is None:
            reader.fault(row, "quantity", "has no value, and the duration depends on it")
        elif whole is None and piece is None:
            reader.fault(row, main, "has no value, and a job needs a duration")
        elif total <= 0:
            reader.fault(row, "quantity" if piece else main, "is 0, and a job must take some time")
    terms = [
        f'"{reader.header(field)}"'
        for field in ("setup", "duration")
        if field in columns and (field != "setup" or "family" not in columns)
    ]
    if "run_time" in columns:
        terms.append(f'"{reader.header("quantity")}" × "{reader.header("run_time")}"')
    if len(terms) > 1 or "run_time" in columns:
        findings.notes.append(f"The duration is {' + '.join(terms)}.")
    return durations


def _speed_ups(reader: ColumnReader, unit: TimeUnit, durations: list[float | None]) -> dict[str, list[Any]]:
    """In a scheduler's terms, a unit of resource is a unit of time saved."""
    columns: dict[str, list[Any]] = {}
    if "shorten_by" in reader.recipe.columns:
        columns["max_resource"] = reader.durations("shorten_by", unit, of=durations)
        columns["compression_rate"] = [1.0 if most else None for most in columns["max_resource"]]
    if "shorten_cost" in reader.recipe.columns:
        columns["resource_cost"] = _rates(reader, "shorten_cost", unit)
    return columns


def _changeovers(
    reader: ColumnReader, families: list[str | None] | None, setups: list[float | None]
) -> dict[str, float]:
    if families is None or "setup" not in reader.recipe.columns:
        return {}
    times = defaultdict(list)
    for family, setup in zip(families, setups, strict=True):
        if family and setup and setup > 0:
            times[family].append(setup)
    reader.findings.notes.append(
        f'With families, "{reader.header("setup")}" is a changeover and no part of the duration.'
    )
    return {family: sorted(values)[len(values) // 2] for family, values in times.items()}


def _without_repeats(reader: ColumnReader, entries: list[Entry], recipe: JobRecipe) -> list[Entry]:
    groups: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        groups[entry.values["id"]].append(entry)
    repeated = {job: group for job, group in groups.items() if len(group) > 1}
    if not repeated:
        return entries
    findings, how_many = reader.findings, counted(len(repeated), "id")
    if recipe.repeats is None:
        examples = some_of(
            (f"{job:.30} in {row_list([e.row for e in group[:4]])}" for job, group in repeated.items()), 1
        )
        agree = all(_difference(group) is None for group in repeated.values())
        findings.ask("repeats", f"Several rows share an id, and they {'agree' if agree else 'differ'}: {examples}.")
        return entries
    if recipe.repeats == "each":
        findings.notes.append(f"The rows of {how_many} are numbered, so that each is a job.")
        return _numbered(entries, repeated)
    merged = [job for group in groups.values() if (job := _merged(reader, group, recipe.repeats == "sum"))]
    how = "with their durations added up" if recipe.repeats == "sum" else "where they agree"
    findings.notes.append(f"The rows of {how_many} make one job each, {how}.")
    return merged


def _difference(group: list[Entry]) -> tuple[Entry, str] | None:
    """Names may differ, since a row for each component names the component."""
    first = group[0].values
    others = ((entry, field) for entry in group[1:] for field in first if field != "name")
    return next(((entry, field) for entry, field in others if entry.values[field] != first[field]), None)


def _merged(reader: ColumnReader, group: list[Entry], summed: bool) -> Entry | None:
    first = group[0]
    if not summed and (difference := _difference(group)):
        other, field = difference
        cause = f'job "{first.values["id"]:.60}" differs here between rows {first.row} and {other.row}'
        for entry in group:
            reader.fault(entry.row, field, cause)
        return None
    if not summed or len(group) == 1:
        return first
    given = {field: [e.values[field] for e in group if e.values[field] is not None] for field in first.values}
    values = {field: found[0] if found else None for field, found in given.items()}
    values["duration"] = sum(given["duration"])
    if "shorten_by" in reader.recipe.columns:
        values["max_resource"] = sum(given["max_resource"])
    for field, strictest in (("due", min), ("release", max)):
        if len({type(value) for value in given.get(field, ())}) == 1:
            values[field] = strictest(given[field])
    return Entry(first.row, values)


def _numbered(entries: list[Entry], repeated: dict[str, list[Entry]]) -> list[Entry]:
    taken = {entry.values["id"] for entry in entries}
    counts: dict[str, int] = defaultdict(int)
    numbered = []
    for entry in entries:
        job = name = entry.values["id"]
        while job in repeated and name in taken:
            counts[job] += 1
            name = f"{job} ({counts[job]})"
        taken.add(name)
        numbered.append(Entry(entry.row, entry.values | {"id": name}))
    return numbered


def _note_machines(reader: ColumnReader) -> None:
    if (column := machine_column(reader.table)) is None or column in reader.recipe.columns.values():
        return
    cells = reader.table.column(column)
    machines = [cell_text(cell) for cell in dict.fromkeys(cells[index] for index in reader.kept) if cell != ""]
    if len(machines) > 1:
        reader.findings.notes.append(
            f'"{reader.table.headers[column]}" names {len(machines):,} machines ({some_of(machines, 4)}), '
            "and all their rows go to this one. A filter keeps one machine's rows."
        )
