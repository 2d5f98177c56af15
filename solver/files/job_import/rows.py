"""Reading the rows of a job list into the values of jobs and orders."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

from solver.files.changeover_table import lists_changeovers
from solver.files.job_import.carried import details, late_costs
from solver.files.job_import.centres import Names, machine_columns, new_stations
from solver.files.job_import.doubts import ask_for_work, check_doubtful_columns, note_unused
from solver.files.job_import.fields import MOMENTS, TIMED, WORK, Entry, JobRecipe
from solver.files.job_import.groups import ungrouped
from solver.files.job_import.ids import read_ids
from solver.files.job_import.open_work import CLOSED, DONE, READ_ALL, keep_open_work
from solver.files.job_import.progress import Progress, closed_progress, with_progress
from solver.files.job_import.recognising import with_known_ids
from solver.files.job_import.repeats import id_on, without_repeats
from solver.files.job_import.routings import Orders, with_orders, with_steps
from solver.files.job_import.vocabulary import VOCABULARY
from solver.files.job_import.work_times import is_rate, work_times
from solver.files.job_import.working_hours import working_week
from solver.files.reading.machine_names import parse_names
from solver.files.reading.rates import per_time
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import JoinedRow, Table
from solver.files.tables.recipe import Fault, Findings, Option, Question, row_list, some_of
from solver.files.tables.sheet import cell_text
from solver.model.calendar import moment_text, parse_moment
from solver.model.problem import MAX_JOBS
from solver.model.units import TimeUnit, convert
from solver.plan.document import Plan
from solver.plan.edits.centres import Station

_TEXTS = ("name", "process", "part", "customer", "family", "order_name")
_PLAIN_NUMBERS = ("weight", "late_penalty", "resource_cost", "position", "order_quantity")
_COUNTS = ("quantity", "done", "scrap", "remaining", "base_quantity", "per_cycle", "lead_days", "max_resource")
_NUMERIC = (*TIMED, *_PLAIN_NUMBERS, *_COUNTS)
_SURELY_TOO_MANY = MAX_JOBS + 500
_HOURS_IN_A_YEAR = 365 * 24
#: By whether the cell holds 0.
NO_TIME = {False: "has no value, and a job needs a duration", True: "is 0, and a job must take some time"}
AS_CHANGEOVERS = Option("Import them as changeovers", "--changeovers --into PLAN")


@dataclass(frozen=True)
class JobList:
    recipe: JobRecipe
    findings: Findings
    entries: list[Entry] = field(default_factory=list)  # without the bad rows
    orders: Orders = field(default_factory=dict)
    ids: frozenset[str] = frozenset()  # with those of the bad rows
    headers: dict[str, str] = field(default_factory=dict)  # by field
    new_stations: dict[str, Station] = field(default_factory=dict)
    rows_kept: int = 0  # by the filters, as open work; of far too many, only the first are among the entries
    progress: Progress = field(default_factory=Progress)

    @property
    def are_open(self) -> bool:
        """Rows that are all finished are read only for want of others."""
        return not any(option.label == READ_ALL for check in self.findings.checks for option in check.options)

    @property
    def is_too_long(self) -> bool:
        return any(question.setting == "too_many" for question in self.findings.questions)


def unit_for_new_plan(table: Table, recipe: JobRecipe) -> TimeUnit:
    """Working days are counted in hours, since a plan's day has 24 of them."""
    named = next((name for name in ("duration", "total") if name in recipe.columns), None)
    unit = named and (recipe.units.get(named) or table.units[recipe.columns[named]])
    has_calendar = recipe.shifts or recipe.start or recipe.columns.keys() & {*MOMENTS, "lead_days"}
    return recipe.unit or ("hours" if unit == "days" and has_calendar else unit) or "minutes"


def read_jobs(table: Table, recipe: JobRecipe, plan: Plan) -> JobList:
    """For `plan`, into whose unit the times are converted. All that is unclear is found in one reading."""
    rows = ungrouped(table, recipe)

    def new_reader() -> ColumnReader:
        reader = ColumnReader(rows.table, recipe, recipe.unit or "minutes", _NUMERIC)
        reader.findings.checks += rows.checks
        start = plan.calendar.start if plan.calendar else recipe.start
        reader.today = parse_moment(start).date() if start else reader.today
        reader.bare_unit = recipe.unit or _proposed_unit(reader, plan)
        return reader

    def is_update() -> bool:
        return bool(plan.jobs) and any(job in plan.index_of for job in read_ids(new_reader(), recipe, plan)["id"])

    reader = new_reader()
    if not table.rows:
        reader.findings.ask("nothing", "No jobs were found: there is no row below the header.")
    if not (table.rows and _is_job_list(reader)):
        return JobList(recipe, reader.findings)
    has_work, closed = keep_open_work(reader, recipe, is_update), Progress(scrap=plan.scrap)
    if finished := {entry.row for entry in reader.findings.set_aside if entry.reason in (CLOSED, DONE)}:
        of_closed = new_reader()
        of_closed.kept = [index for index in of_closed.kept if rows.table.numbers[index] in finished]
        closed = closed_progress(of_closed, recipe, plan)
    if not has_work:
        return JobList(recipe, reader.findings, progress=closed)
    count = len(reader.kept)
    if (enough := _rows_past_the_limit(reader)) < count:
        reader.kept = reader.kept[:enough]
        listed = _listed(reader, recipe, plan, rows.continued, count, closed)
        if listed.is_too_long:
            return listed
        keep_open_work(reader := new_reader(), recipe, is_update)
    return _listed(reader, recipe, plan, rows.continued, count, closed)


def _proposed_unit(reader: ColumnReader, plan: Plan) -> TimeUnit:
    """That of the table's other times, or of the plan's jobs, or the one that the numbers look like."""
    timed = [name for name in (*WORK[:3], "setup") if name in reader.recipe.columns]
    named = (reader.table.units[reader.recipe.columns[name]] for name in timed if name != "run_time")
    if unit := next(filter(None, named), plan.time_unit if plan.jobs else None):
        return unit
    return next((reader.usual_plain_unit(name) for name in timed if name != "run_time"), "minutes")


def _is_job_list(reader: ColumnReader) -> bool:
    if lists_changeovers(reader.table):
        text, columns = "This looks like a table of changeovers, not of jobs.", reader.recipe.columns
        if not columns.keys() & set(WORK):
            reader.findings.ask("changeovers", text, AS_CHANGEOVERS)
            return False
        # Jobs may go from one place to another. A table of changeovers has no ids but running numbers.
        if "id" not in VOCABULARY.fields_of(header := reader.header("id")) or len(header) <= 2:
            reader.findings.check(f"{text} Are its rows jobs?", Option("They are jobs"), AS_CHANGEOVERS)
    return True


def _rows_past_the_limit(reader: ColumnReader) -> int:
    """So many of the kept rows make too many jobs, even if some are bad."""
    if len(reader.kept) <= _SURELY_TOO_MANY or "id" not in reader.recipe.columns:
        return _SURELY_TOO_MANY
    seen, parts = set(), ["id", "line", "assembly", "operation", "process"]
    parts += ["machine"] * ("operation" not in reader.recipe.columns)
    for count, job in enumerate(zip(*map(reader.cells, parts), strict=True), 1):
        seen.add(job)
        if len(seen) == _SURELY_TOO_MANY:
            return count
    return len(reader.kept)


def _listed(
    reader: ColumnReader, recipe: JobRecipe, plan: Plan, continued: list[int], rows_kept: int, closed: Progress
) -> JobList:
    findings = reader.findings
    check_doubtful_columns(reader, recipe)
    columns = read_ids(reader, recipe, plan) | work_times(reader, recipe, plan, working_week(plan, recipe))
    ask_for_work(reader, recipe)
    has_times = not any(question.setting == "columns" for question in findings.questions)
    setups = columns.get("setup", columns["duration"])
    has_work = [bool(work or setup) for work, setup in zip(columns["duration"], setups, strict=True)]
    placed, stations = machine_columns(reader, plan, has_work)
    columns |= placed | _other_columns(reader, recipe, plan.time_unit, placed.get("lead_days"))
    for row in reader.row_numbers:
        if (join := reader.table.join) and isinstance(row, JoinedRow) and not row.routing:
            findings.faults.append(Fault(row, join.orders.headers[join.link[0]], "has no routing"))

    rows = zip(reader.row_numbers, zip(*columns.values(), strict=True), strict=True)
    bad = findings.bad_rows
    entries = [Entry(row, dict(zip(columns, values, strict=True))) for row, values in rows if row not in bad]
    entries = without_repeats(reader, entries, recipe, plan.index_of, continued)
    entries, unlisted = with_known_ids(reader, entries, plan) if plan.jobs else (entries, set())
    entries = with_steps(reader, entries, recipe, plan)
    ids = {*filter(None, columns["id"]), *(entry.values["id"] for entry in entries)}
    ids |= {id_on(job, on[0]) for job, on in zip(columns["id"], columns.get("machine", ()), strict=False) if job and on}
    ids = ids | unlisted if bad else ids - unlisted  # any of them may be a row that cannot be read
    if len(entries) > MAX_JOBS:
        text = f"A plan may have at most {MAX_JOBS:,} jobs, and these rows make more."
        choices = some_of(reader.table.quoted(filter_choices(reader.table, recipe)), 4)
        findings.questions.insert(0, Question("too_many", text + f" They differ in {choices}." * bool(choices)))
    entries = _with_times(reader, recipe, entries) if has_times else []
    _check_times(reader, plan.time_unit, entries, columns)
    entries, progress = with_progress(reader, entries, closed, plan)
    ids -= progress.closed - closed.closed
    entries, orders = with_orders(reader, entries, plan)
    note_unused(reader, recipe)
    headers = {name: reader.header(name) for name in recipe.columns}
    new = new_stations(reader, recipe, plan, entries, stations)
    ids |= _ids_on_other_machines(reader, recipe, plan)
    return JobList(recipe, findings, entries, orders, frozenset(ids), headers, new, rows_kept, progress)


def filter_choices(table: Table, recipe: JobRecipe) -> list[int]:
    """The columns that would cut a long list into parts: the machine first, and then those with few values."""
    head, filtered = table.head(2_000), {entry.column for entry in recipe.filters}
    counts = {column: len(set(head.column(column))) for column in table.used if column not in filtered}
    of_work = {column for name, column in recipe.columns.items() if name in _NUMERIC}
    few = [column for column, count in counts.items() if 1 < count <= 400 and column not in of_work]
    return sorted(few, key=lambda column: (column != recipe.columns.get("machine"), counts[column]))


def _other_columns(
    reader: ColumnReader, recipe: JobRecipe, unit: TimeUnit, outside: list[float | None] | None
) -> dict[str, list[Any]]:
    mapped = recipe.columns
    columns: dict[str, list[Any]] = {name: reader.texts(name) for name in _TEXTS if name in mapped}
    columns |= {name: reader.numbers(name) for name in _PLAIN_NUMBERS if name in mapped}
    for name in (name for name in MOMENTS if name in mapped):
        moments = reader.moments(name, unit)
        written = {moment: _as_in_plan(moment) for moment in set(moments)}
        columns[name] = [written[moment] for moment in moments]
    if "position" in columns:
        columns["position"] = [int(place) if place and place.is_integer() else place for place in columns["position"]]
    for name, target in (("late_cost", "late_cost"), ("shorten_cost", "resource_cost")):
        if name in mapped:
            per = named.unit if (named := per_time(reader.header(name))) and name not in recipe.units else None
            columns[target] = reader.rates(name, per or reader.unit_of(name), unit)
            reader.findings.readings[name] = reader.findings.readings[name].replace("so much", "cost")
    if "compression_rate" in mapped:
        columns["compression_rate"] = reader.durations("compression_rate", unit)
    if "after" in mapped:
        columns["after"] = reader.read(
            "after", lambda cell: parse_names(cell_text(cell)), lambda c: c == "", unquote=False
        )
    if (costs := late_costs(reader, recipe, unit, columns.get("late_cost"))) is not None:
        columns["late_cost"] = costs
    if carried := details(reader, recipe, outside):
        columns["details"] = carried
    return columns


def _as_in_plan(moment: date | float | None) -> str | float | None:
    if isinstance(moment, datetime):
        return moment_text(moment.replace(microsecond=0))
    return moment.isoformat() if isinstance(moment, date) else moment


def _with_times(reader: ColumnReader, recipe: JobRecipe, entries: list[Entry]) -> list[Entry]:
    """An operation may have no length, but a job that is a whole order may not."""
    main, timed, blank = next(name for name in WORK if name in recipe.columns), [], []
    has_work = any(values["duration"] or values.get("setup") or values.get("lead_days") for _, values in entries)
    for entry in entries:
        row, values = entry
        work, is_step = values["duration"], bool(values.get("order")) and has_work
        if row in reader.unclear:
            continue
        if work:
            timed.append(entry)
        elif values.get("lead_days") is not None or (values.get("setup") and (is_step or work == 0)):
            timed.append(
                entry.changed(duration=0.0, order=values.get("order") or values["id"], step=values.get("step") or 0.0)
            )
        elif is_step and (work == 0 or recipe.blank_times is not False):
            timed.append(entry.changed(duration=0.0))
            blank += [row] * (work is None)
        else:
            reader.fault(row, main, NO_TIME[work == 0])
    if blank and recipe.blank_times is None:
        reader.findings.check(
            f'"{reader.header(main)}" is empty in {row_list(blank)}. Do those operations take no time?',
            Option("They take no time", "--blank-times zero", {"blank_times": True}),
            Option("Their times are missing", "--blank-times bad", {"blank_times": False}),
        )
    return timed


def _check_times(reader: ColumnReader, unit: TimeUnit, entries: list[Entry], columns: dict[str, list[Any]]) -> None:
    recipe = reader.recipe
    hours = {row: convert(values["duration"] + (values.get("setup") or 0), unit, "hours") for row, values in entries}
    moments = [name for name in MOMENTS if any(isinstance(value, float) for value in columns.get(name, ()))]
    plain = [name for name in TIMED if name != "rate" and (name in moments or name not in MOMENTS)]
    plain = [name for name in plain if not per_time(reader.header(name)) or name in WORK]
    counted = "".join(f' "{reader.header(name)}" counts from the start of the plan.' for name in moments[:1])
    total = f"In {reader.bare_unit}, the list is {sum(hours.values()):,.1f} hours of work." * bool(hours)
    reader.ask_unit(plain, total + counted, by_field=True)
    for name in (name for name in WORK[:3] if is_rate(reader.header(name))):
        rest = {other: column for other, column in recipe.columns.items() if other != name}
        as_rate = {"columns": rest | {"rate": recipe.columns[name]}}
        option = Option("Read it as a rate", f'--column "rate={reader.header(name)}"', as_rate)
        reader.findings.check(f'"{reader.header(name)}" is a rate, not a time.', option)
    main = next((name for name in WORK[:3] if name in recipe.columns), "")
    long = [row for row in hours if hours[row] > _HOURS_IN_A_YEAR]
    if long and main and not (recipe.unit or main in recipe.units or reader.unit_is_assumed(main)):
        units = dict.fromkeys([reader.unit_of(main), "minutes", "seconds"])
        options = (
            Option(f"It is in {u}", f"--unit-of {main}={u}", {"units": {**recipe.units, main: u}}) for u in units
        )
        reader.findings.check(f'By "{reader.header(main)}", a job takes over a year: {row_list(long)}.', *options)


def _ids_on_other_machines(reader: ColumnReader, recipe: JobRecipe, plan: Plan) -> set[str]:
    """Of the rows on the plan's machines that a filter leaves out. Their jobs are not finished."""
    names = Names(plan)
    others = tuple(entry for entry in recipe.filters if entry.column != recipe.columns.get("machine"))
    if others == recipe.filters or len(plan.machines) == 1:
        return set()
    whole = ColumnReader(reader.table, replace(recipe, filters=others), reader.bare_unit, ())
    machines = (text and names.known(text) for text in whole.texts("machine"))
    rows = zip(read_ids(whole, recipe, plan)["id"], machines, strict=True)
    return {each for job, machine in rows if job and machine for each in (job, id_on(job, machine))}
