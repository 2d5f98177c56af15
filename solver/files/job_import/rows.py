"""Reading the rows of a job list into the values of jobs."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from solver.files.changeover_table import lists_changeovers
from solver.files.job_import.carried import details, late_costs, quantities
from solver.files.job_import.fields import MACHINE_FIELDS, TIMED, VOCABULARY, Entry, JobRecipe
from solver.files.job_import.groups import ungrouped
from solver.files.job_import.guessing import possible_machine_column
from solver.files.job_import.ids import read_ids
from solver.files.job_import.machines import Names, machine_columns, new_machines
from solver.files.job_import.open_work import READ_ALL, keep_open_work, shares_left
from solver.files.job_import.operations import with_steps
from solver.files.job_import.repeats import id_on, without_repeats
from solver.files.job_import.time_checks import check_times
from solver.files.job_import.time_columns import unit_shown_by_dates
from solver.files.job_import.weak_guesses import check_weak_guesses
from solver.files.job_import.work_times import has_duration, note_duration, with_rate_as_rate, work_times
from solver.files.tables.cells import holds_dates
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, Option, Question, row_list, some_of
from solver.model.calendar import moment_text
from solver.model.problem import MAX_JOBS
from solver.model.units import TimeUnit, convert
from solver.plan.document import Plan

_PLAIN_NUMBERS = ("weight", "late_penalty", "max_resource", "resource_cost", "position")
_NUMERIC = (*TIMED, *_PLAIN_NUMBERS, "quantity", "done", "remaining", "per_cycle")
_SURELY_TOO_MANY = MAX_JOBS + 500
AS_CHANGEOVERS = Option("Import them as changeovers", "--changeovers --into PLAN")


@dataclass(frozen=True)
class JobList:
    entries: list[Entry]  # without the bad rows
    ids: frozenset[str]  # with those of the bad rows
    headers: dict[str, str]  # by field
    changeovers: dict[str, float]  # for a plan of version 1: by family, the usual setup time of its rows
    findings: Findings
    new_machines: tuple[str, ...] = ()
    rows_kept: int = 0  # by the filters, as open work; of far too many, only the first are among the entries

    @property
    def are_open(self) -> bool:
        """Rows that are all finished are read only for want of others."""
        return not any(option.label == READ_ALL for check in self.findings.checks for option in check.options)

    @property
    def is_too_long(self) -> bool:
        return any(question.setting == "too_many" for question in self.findings.questions)


def unit_for_new_plan(table: Table, recipe: JobRecipe) -> TimeUnit:
    column = recipe.columns.get("duration")
    return bare_unit(table, recipe, (None if column is None else table.units[column]) or "minutes")


def bare_unit(table: Table, recipe: JobRecipe, usual: TimeUnit) -> TimeUnit:
    """Of numbers whose column names none."""
    return recipe.unit or unit_shown_by_dates(table, recipe) or usual


def read_jobs(table: Table, recipe: JobRecipe, plan: Plan) -> JobList:
    """For `plan`. Times are converted to its unit, which is also that of bare numbers unless something names one."""
    recipe, checks = with_rate_as_rate(table, recipe)
    shown = unit_shown_by_dates(table, recipe)
    rows = ungrouped(table, recipe)

    def new_reader() -> ColumnReader:
        unit = recipe.unit or shown or plan.time_unit
        reader = ColumnReader(rows.table, recipe, unit, _NUMERIC)
        reader.findings.checks += [*checks, *rows.checks]
        return reader

    reader = new_reader()
    if not (_is_job_list(reader) and has_duration(reader) and keep_open_work(reader, recipe)):
        return JobList([], frozenset(), {}, {}, reader.findings)
    count = len(reader.kept)
    if (enough := _rows_past_the_limit(reader)) < count:
        reader.kept = reader.kept[:enough]
        listed = _listed(reader, recipe, plan, rows.continued, shown, count)
        if listed.is_too_long:
            return listed
        keep_open_work(reader := new_reader(), recipe)
    return _listed(reader, recipe, plan, rows.continued, shown, count)


def _is_job_list(reader: ColumnReader) -> bool:
    if lists_changeovers(reader.table):
        text, columns = "This looks like a table of changeovers, not of jobs.", reader.recipe.columns
        if not columns.keys() & {"duration", "run_time"}:
            reader.findings.ask("changeovers", text)
            return False
        # Jobs may go from one place to another. A table of changeovers has no ids but running numbers.
        if "id" not in VOCABULARY.fields_of(header := reader.header("id")) or len(header) <= 2:
            reader.findings.check(f"{text} Its rows are read as jobs.", Option("They are jobs"), AS_CHANGEOVERS)
    return True


def _rows_past_the_limit(reader: ColumnReader) -> int:
    """So many of the kept rows make too many jobs, even if some are bad."""
    if len(reader.kept) <= _SURELY_TOO_MANY or "id" not in reader.recipe.columns:
        return _SURELY_TOO_MANY
    seen = set()
    for count, job in enumerate(zip(reader.cells("id"), reader.cells("operation"), strict=True), 1):
        seen.add(job)
        if len(seen) == _SURELY_TOO_MANY:
            return count
    return len(reader.kept)


def _listed(
    reader: ColumnReader, recipe: JobRecipe, plan: Plan, continued: list[int], shown: TimeUnit | None, rows_kept: int
) -> JobList:
    findings, unit = reader.findings, plan.time_unit
    columns = _columns(reader, plan) | machine_columns(reader, plan)
    keeps_version_1 = plan.is_of_version_1 and not recipe.columns.keys() & {*MACHINE_FIELDS, "own_setup"}
    setups = reader.durations("setup", unit)
    changeovers = _changeovers(reader, columns.get("family"), setups) if keeps_version_1 else {}
    apart = [True] * len(setups) if keeps_version_1 and "family" in columns else _have_own_setups(reader, columns, plan)
    shares = [share if share > 0 else 1.0 for share in shares_left(reader)]
    columns |= _times(reader, recipe, plan, setups, apart, shares, columns.get("max_resource"))
    if "own_setup" in recipe.columns:
        columns["setup"] = reader.durations("own_setup", unit)
    elif "setup" in recipe.columns and not keeps_version_1 and (any(apart) or "family" in columns):
        columns["setup"] = [setup if own else None for setup, own in zip(setups, apart, strict=True)]
    if (costs := late_costs(reader, recipe, unit, columns.get("late_cost"))) is not None:
        columns["late_cost"] = costs
    if recipe.columns.keys() & {"quantity", "remaining"} and (recipe.details or not keeps_version_1):
        columns["quantity"] = quantities(reader, shares)
    if recipe.details:
        columns["details"] = details(reader, recipe)

    rows = zip(reader.row_numbers, zip(*columns.values(), strict=True), strict=True)
    skipped = findings.bad_rows | reader.unclear
    entries = [Entry(row, dict(zip(columns, values, strict=True))) for row, values in rows if row not in skipped]
    entries = without_repeats(reader, entries, recipe, plan.index_of, continued)
    if not keeps_version_1 or "order" in columns:
        entries = with_steps(reader, entries, plan)
    minutes = {row: convert(values["duration"], unit, "minutes") for row, values in entries}
    if not check_weak_guesses(reader, recipe, list(minutes.values())) and entries:
        check_times(reader, plan, entries, minutes, setups, shown)
    _note_unread_dates(reader)
    machines = new_machines(reader, recipe, plan, entries)
    if len({entry.values["id"] for entry in entries}) > MAX_JOBS:
        text = f"A plan may have at most {MAX_JOBS:,} jobs, and these rows make more."
        choices = some_of(reader.table.quoted(filter_choices(reader.table, recipe)), 4)
        findings.questions.insert(0, Question("too_many", text + f" They differ in {choices}." * bool(choices)))
    ids = {*filter(None, columns["id"]), *(entry.values["id"] for entry in entries)}
    ids |= {id_on(job, on[0]) for job, on in zip(columns["id"], columns.get("machine", ()), strict=False) if job and on}
    ids |= _ids_on_other_machines(reader, plan)
    headers = {field: reader.header(field) for field in recipe.columns}
    return JobList(entries, frozenset(ids), headers, changeovers, findings, machines, rows_kept)


def filter_choices(table: Table, recipe: JobRecipe) -> list[int]:
    """The columns that would cut a long list into parts: the machine first, and then those with few values."""
    head, filtered = table.head(2_000), {entry.column for entry in recipe.filters}
    counts = {column: len(set(head.column(column))) for column in table.used if column not in filtered}
    of_work = {column for field, column in recipe.columns.items() if field in _NUMERIC}
    few = [column for column, count in counts.items() if 1 < count <= 400 and column not in of_work]
    machine = recipe.columns.get("machine", possible_machine_column(table))
    return sorted(few, key=lambda column: (column != machine, counts[column]))


def _times(
    reader: ColumnReader,
    recipe: JobRecipe,
    plan: Plan,
    setups: list[float | None],
    apart: list[bool],
    shares: list[float],
    resources: list[float | None] | None,
) -> dict[str, list[Any]]:
    """What is already done shortens the work and its speed-up, but not the setup."""
    work = work_times(reader, recipe, plan, setups, apart)
    added = [0.0 if own else setup or 0.0 for setup, own in zip(setups, apart, strict=True)]
    columns = _speed_ups(reader, plan.time_unit, [setup + time for setup, time in zip(added, work, strict=True)])
    columns["duration"] = [setup + time * share for setup, time, share in zip(added, work, shares, strict=True)]
    note_duration(reader, recipe, apart)
    if begun := [row for row, share in zip(reader.row_numbers, shares, strict=True) if share < 1]:
        header = reader.header("remaining") or reader.header("done")
        reader.findings.notes.append(f'What is already done, by "{header}", shortens the work in {row_list(begun)}.')
        if resources := columns.get("max_resource", resources):
            columns["max_resource"] = [most and most * share for most, share in zip(resources, shares, strict=True)]
    return columns


def _note_unread_dates(reader: ColumnReader) -> None:
    table, columns = reader.table, reader.recipe.columns
    unread = [] if "due" in columns else [column for column in table.used if column not in columns.values()]
    if dated := table.quoted(column for column in unread if holds_dates(table.sample(column))):
        reader.findings.notes.append(f"No column is read as the due date. There are dates in {some_of(dated, 4)}.")


def _columns(reader: ColumnReader, plan: Plan) -> dict[str, list[Any]]:
    mapped, unit = reader.recipe.columns, plan.time_unit
    columns: dict[str, list[Any]] = {"id": read_ids(reader, plan)}
    if "name" in mapped:
        columns["name"] = reader.texts("name", strict=False)
    if "family" in mapped:
        columns["family"] = reader.texts("family")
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


def _rates(reader: ColumnReader, field: str, unit: TimeUnit) -> list[float | None]:
    rates = reader.rates(field, reader.unit_of(field), unit)
    reader.findings.readings[field] = reader.findings.readings[field].replace("so much", "cost")
    return rates


def _have_own_setups(reader: ColumnReader, columns: dict[str, list[Any]], plan: Plan) -> list[bool]:
    """For each row, whether its setup is kept apart from its duration: its job will have a family, or a typed setup."""

    def has(job: str, family: str | None) -> bool:
        typed = plan.typed.get(job, ())
        if job in plan.index_of and ("family" in typed or "family" not in columns):
            family = plan.jobs[plan.index_of[job]].family
        return bool(family) or "setup" in typed

    families = columns.get("family") or [None] * len(columns["id"])
    return ["own_setup" not in reader.recipe.columns and has(*row) for row in zip(columns["id"], families, strict=True)]


def _speed_ups(reader: ColumnReader, unit: TimeUnit, durations: list[float]) -> dict[str, list[Any]]:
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
    rows = zip(read_ids(whole, plan), (text and names.known(text) for text in whole.texts("machine")), strict=True)
    return {each for job, machine in rows if job and machine for each in (job, id_on(job, machine))}
