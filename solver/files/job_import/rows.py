"""Reading the rows of a job list into the values of jobs."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from solver.files.job_import.fields import ID_JOINT, MACHINE_FIELDS, TIMED, Entry, JobRecipe
from solver.files.job_import.machines import Names, machine_columns, new_machines
from solver.files.job_import.operations import with_steps
from solver.files.job_import.repeats import id_on, without_repeats
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, some_of
from solver.model.calendar import moment_text
from solver.model.problem import MAX_JOBS
from solver.model.units import TimeUnit, convert
from solver.plan.document import Plan

_PLAIN_NUMBERS = ("weight", "late_penalty", "max_resource", "resource_cost", "position")
_NUMERIC = (*TIMED, *_PLAIN_NUMBERS, "quantity")


@dataclass(frozen=True)
class JobList:
    entries: list[Entry]  # without the bad rows
    ids: frozenset[str]  # with those of the bad rows
    headers: dict[str, str]  # by field
    changeovers: dict[str, float]  # for a plan of version 1: by family, the usual setup time of its rows
    findings: Findings
    new_machines: tuple[str, ...] = ()


def unit_for_new_plan(table: Table, recipe: JobRecipe) -> TimeUnit:
    column = recipe.columns.get("duration")
    return recipe.unit or (None if column is None else table.units[column]) or "minutes"


def read_jobs(table: Table, recipe: JobRecipe, plan: Plan) -> JobList:
    """For `plan`. Times are converted to its unit, which is also that of bare numbers unless the recipe names one."""
    unit = plan.time_unit
    reader = ColumnReader(table, recipe, recipe.unit or unit, _NUMERIC)
    findings = reader.findings
    if not _has_duration(reader):
        return JobList([], frozenset(), {}, {}, findings)
    _set_aside_headings_and_sums(reader, unit)
    columns = _columns(reader, unit) | machine_columns(reader, plan)
    keeps_version_1 = plan.is_of_version_1 and not recipe.columns.keys() & {*MACHINE_FIELDS, "own_setup"}
    setups = reader.durations("setup", unit)
    changeovers = _changeovers(reader, columns.get("family"), setups) if keeps_version_1 else {}
    apart = ["family" in columns] * len(setups) if keeps_version_1 else _have_own_setups(reader, columns, plan)
    columns["duration"] = _durations(reader, unit, [None if own else s for s, own in zip(setups, apart, strict=True)])
    columns |= _speed_ups(reader, unit, columns["duration"])
    if "own_setup" in recipe.columns:
        columns["setup"] = reader.durations("own_setup", unit)
    elif "setup" in recipe.columns and not keeps_version_1 and (any(apart) or "family" in columns):
        columns["setup"] = [setup if own else None for setup, own in zip(setups, apart, strict=True)]
    _note_duration(reader, apart)

    rows = zip(reader.row_numbers, zip(*columns.values(), strict=True), strict=True)
    skipped = findings.bad_rows | reader.unclear
    entries = [Entry(row, dict(zip(columns, values, strict=True))) for row, values in rows if row not in skipped]
    entries = without_repeats(reader, entries, recipe, plan.index_of)
    if not keeps_version_1 or "order" in columns:
        entries = with_steps(reader, entries, plan)
    machines = new_machines(reader, recipe, plan, entries)
    if len(entries) > MAX_JOBS:
        findings.ask("filters", f"A plan may have at most {MAX_JOBS:,} jobs, and these rows make {len(entries):,}.")
    ids = {*filter(None, columns["id"]), *(entry.values["id"] for entry in entries)}
    ids |= {id_on(job, on[0]) for job, on in zip(columns["id"], columns.get("machine", ()), strict=False) if job and on}
    headers = {field: reader.header(field) for field in recipe.columns}
    return JobList(
        entries, frozenset(ids | _ids_on_other_machines(reader, plan)), headers, changeovers, findings, machines
    )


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
    if "order" in mapped:
        columns["order"] = reader.texts("order")
        columns |= {"step": reader.numbers("step")} if "step" in mapped else {}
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
    return durations


def _have_own_setups(reader: ColumnReader, columns: dict[str, list[Any]], plan: Plan) -> list[bool]:
    """For each row, whether its setup is kept apart from its duration: its job will have a family, or a typed setup."""

    def has(job: str, family: str | None) -> bool:
        typed = plan.typed.get(job, ())
        if job in plan.index_of and ("family" in typed or "family" not in columns):
            family = plan.jobs[plan.index_of[job]].family
        return bool(family) or "setup" in typed

    families = columns.get("family") or [None] * len(columns["id"])
    return ["own_setup" not in reader.recipe.columns and has(*row) for row in zip(columns["id"], families, strict=True)]


def _note_duration(reader: ColumnReader, setup_is_apart: list[bool]) -> None:
    columns, notes = reader.recipe.columns, reader.findings.notes
    terms = [f'"{reader.header("setup")}"'] * ("setup" in columns and not any(setup_is_apart))
    terms += [f'"{reader.header("duration")}"'] * ("duration" in columns)
    if "run_time" in columns:
        terms.append(f'"{reader.header("quantity")}" × "{reader.header("run_time")}"')
    if len(terms) > 1 or "run_time" in columns:
        notes.append(f"The duration is {' + '.join(terms)}.")
    if "setup" in columns and any(setup_is_apart):
        rest = "" if all(setup_is_apart) else " For a job without a family it is added to the duration."
        notes.append(f'With families, "{reader.header("setup")}" is a changeover and no part of the duration.{rest}')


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
    return {family: sorted(values)[len(values) // 2] for family, values in times.items()}


def _ids_on_other_machines(reader: ColumnReader, plan: Plan) -> set[str]:
    """Of the rows on the plan's machines that a filter leaves out. Their jobs are not finished."""
    recipe, names = reader.recipe, Names(plan)
    others = tuple(entry for entry in recipe.filters if entry.column != recipe.columns.get("machine"))
    if others == recipe.filters or not plan.problem.is_cell:
        return set()
    whole = ColumnReader(reader.table, replace(recipe, filters=others), reader.bare_unit, ())
    rows = ((job, text and names.known(text)) for job, text in zip(_ids(whole), whole.texts("machine"), strict=True))
    return {each for job, machine in rows if job and machine for each in (job, id_on(job, machine))}
