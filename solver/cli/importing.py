"""The command that reads a job list or a table of changeovers. It loads the readers, so that others start fast."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from solver.cli import table_options as options
from solver.cli.advancing import say_what_happened
from solver.cli.console import AsJson, machine_index, print_json, print_table, warn
from solver.cli.present import Now, now_of
from solver.files.overwriting import require_replaceable
from solver.files.plan_file import load_plan, plan_fields, save_plan
from solver.files.reading.durations import UNIT_NAMED
from solver.files.reading.numbers import AmbiguousError, DecimalMark, parse_number
from solver.model.calendar import SHIFT_PRESETS
from solver.model.data import InputError, reading
from solver.model.problem import MAX_MACHINES
from solver.model.text import machine_key
from solver.model.units import SYMBOL, TimeUnit
from solver.plan.advice import cautions
from solver.plan.document import Plan, Source
from solver.plan.edits.centres import Centre
from solver.plan.floor.advancing import updated_from_now
from solver.plan.floor.news import reports_from
from solver.plan.floor.shortfalls import shortfalls
from solver.plan.loads import totals
from solver.plan.new import new_plan

if TYPE_CHECKING:
    from solver.files.job_import.fields import JobRecipe
    from solver.files.job_import.merging import Outcome
    from solver.files.job_import.profiles import Profile
    from solver.files.tables.layout import Table
    from solver.files.tables.sheet import Sheet

_SHIFTS = dict(zip(("one", "two", "three", "always"), SHIFT_PRESETS, strict=True))
_SECOND_PARTS = {"id": "operation", "duration": "setup"} | {f: f"{f}_time" for f in ("due", "release", "start", "end")}


def import_jobs(
    path: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV, TSV, XLSX, XLS or ODS.", readable=False)],
    output: options.Output = None,
    into: Annotated[Path | None, typer.Option(metavar="PLAN", help="Update this plan by id.", readable=False)] = None,
    sheet: options.SheetName = None,
    header_row: options.HeaderRow = None,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE", help="Read the table as this system's, or by a saved profile, or by `none`."),
    ] = None,
    save_profile: Annotated[Path | None, typer.Option(metavar="FILE", help="Save how the table was read.")] = None,
    routings: Annotated[
        str | None, typer.Option(metavar="TABLE", help="A file, or a sheet of this one, with each part's operations.")
    ] = None,
    join: Annotated[
        str | None, typer.Option(metavar="HEADER=HEADER", help="The columns that link orders and --routings.")
    ] = None,
    columns: options.Columns = None,
    where: options.Where = None,
    unit: options.Unit = None,
    unit_of: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=U", help="The unit of one column, whatever its header says.")
    ] = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    date_cells: options.DateCells = None,
    colon: options.Colon = None,
    encoding: options.Encoding = None,
    stray_quote: options.StrayQuote = None,
    repeats: Annotated[
        Literal["once", "sum", "each", "any"] | None,
        typer.Option(
            help="For rows with one id: a job if they agree, a job of their sum, a job each, "
            "or a job for any of their machines."
        ),
    ] = None,
    steps: Annotated[
        Literal["rows", "ids", "none"] | None,
        typer.Option(help="Where no column numbers them, operations follow their rows, their ids' endings or nothing."),
    ] = None,
    machines: Annotated[
        bool, typer.Option("--machines", help="Add the table's machines, though it names none of the plan's.")
    ] = False,
    centre: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=COUNT", help="The machines of a work centre, or NAME=outside for a supplier."),
    ] = None,
    status: Annotated[
        list[str] | None, typer.Option(metavar="VALUE=open|closed", help="What a value of the status means.")
    ] = None,
    priority: Annotated[
        list[str] | None, typer.Option(metavar="VALUE=COST", help="The late cost for each hour of this priority.")
    ] = None,
    hidden_rows: Annotated[Literal["read", "skip"] | None, typer.Option(help="Rows that the sheet hides.")] = None,
    blank_ids: Annotated[
        Literal["above", "bad"] | None, typer.Option(help="A row without an id continues the order above, or is bad.")
    ] = None,
    blank_times: Annotated[
        Literal["zero", "bad"] | None, typer.Option(help="An operation without a time takes none, or is bad.")
    ] = None,
    merged: Annotated[
        Literal["shared", "each"] | None, typer.Option(help="A time whose cell is merged over several rows.")
    ] = None,
    changeovers: Annotated[
        bool, typer.Option("--changeovers", help="The table is one of changeovers, for the plan of --into.")
    ] = False,
    machine: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one machine that --changeovers is for.")
    ] = None,
    skip_bad: options.SkipBad = False,
    missing: Annotated[
        Literal["finished", "keep", "remove"] | None,
        typer.Option(help="Jobs of --into that the table lacks. By default they are finished."),
    ] = None,
    typed: Annotated[
        Literal["keep", "replace"] | None, typer.Option(help="Typed values that the export has changed since.")
    ] = None,
    now: Now = None,
    shifts: Annotated[
        Literal["one", "two", "three", "always"] | None,
        typer.Option(help="The working hours, if the plan has no calendar."),
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The start of that calendar.")] = None,
    accept_guesses: options.AcceptGuesses = False,
    force: options.Force = False,
    as_json: AsJson = False,
) -> None:
    """Make a plan from a job list, update one from tomorrow's export, or give one its changeovers."""
    from solver.files import changeover_table
    from solver.files.job_import import merging, profiles
    from solver.files.job_import.fields import FIELDS, TIMED
    from solver.files.job_import.guessing import guess_recipe, remembered_recipe
    from solver.files.job_import.rows import read_jobs, unit_for_new_plan
    from solver.files.job_import.vocabulary import VOCABULARY
    from solver.files.tables.layout import table_of
    from solver.files.tables.memory import with_recipe
    from solver.files.tables.recipe import Findings, counted
    from solver.files.tables.sheet import cleaned

    if changeovers and not into:
        raise InputError("needs --into, the plan that they are for", ("--changeovers",))
    if now is not None and (changeovers or not into):
        raise InputError("is for a job list with --into; --start gives a new plan its start", ("--now",))
    if machine is not None and not changeovers:
        raise InputError("is for --changeovers; --where chooses a machine's jobs", ("--machine",))
    if output and not force and not (into and output.exists() and into.exists() and output.samefile(into)):
        require_replaceable(output)
    base, chosen = load_plan(into) if into else None, _profile_named(profile)
    details = [choice for choice in columns or () if choice.partition("=")[0].strip().lower() == "detail"]
    origin: list[str] = []  # of the choices that no flag made
    said: dict[str, Any] = {
        "repeats": repeats,
        "steps": steps,
        "missing": missing,
        "typed": typed,
        "machines": machines or None,
        "hidden_rows": hidden_rows and hidden_rows == "read",
        "continues": blank_ids and blank_ids == "above",
        "blank_times": blank_times and blank_times == "zero",
        "shifts": shifts and _SHIFTS[shifts],
        "start": options.moment(start, "--start", date_order),
    }

    def with_flags(table: "Table", guess: options.R) -> options.R:
        return replace(
            options.with_notation(guess, decimal, date_order, date_cells, colon, stray_quote),
            filters=options.given_filters(table, where) if where else guess.filters,
            unit=options.unit_named(unit) or guess.unit,
            units={**guess.units, **_given_units(unit_of, TIMED)},
            shared_times=merged == "shared" if merged else guess.shared_times,
            skip_bad=skip_bad,
        )

    def recipe_for(table: "Table") -> "JobRecipe":
        others = [choice for choice in columns or () if choice not in details]
        given = options.given_columns(table, others, [*FIELDS, "detail"], _SECOND_PARTS)
        if base and not profile and (guess := remembered_recipe(table, base, given)):
            origin[:] = ["this plan's last import"]
        else:
            guess = guess_recipe(table, given, chosen if profile else profiles.recognised(table), base)
            origin[:] = [f"the profile {guess.profile}"] * bool(guess.profile)
        if machines and table.rows and not guess.columns.keys() & {"machine", "machines"}:
            raise InputError("no column is known to name the machines; use --column machine=HEADER", ("--machines",))
        if priority and table.rows and "priority" not in guess.columns:
            raise InputError("no column is known to hold it; use --column priority=HEADER", ("--priority",))
        return replace(
            with_flags(table, guess),
            **{name: value for name, value in said.items() if value is not None},
            details=_given_details(table, details, guess.details),
            priorities={**guess.priorities, **_given_priorities(priority, decimal)},
            states={**guess.states, **_given_states(status)},
            centres={**guess.centres, **_given_centres(centre)},
            doubted={field: column for field, column in guess.doubted.items() if not machines or field != "machine"},
        )

    def plan_for(table: "Table", recipe: "JobRecipe") -> Plan:
        return base or new_plan(unit_for_new_plan(table, recipe), cleaned(path.stem))

    def outcome_of(recipe: "JobRecipe") -> "Outcome":
        target = plan_for(table, recipe)
        return merging.merged(target, read_jobs(table, recipe, target))

    def refuse_too_many(part: "Sheet") -> None:
        try:
            first = table_of(part, VOCABULARY, header_row)
            recipe = recipe_for(first)
        except InputError:  # the whole table may have the column, and otherwise says so itself
            return
        listed = read_jobs(first, recipe, plan_for(first, recipe))
        if listed.is_too_long and listed.are_open:
            options.report(first, recipe, Findings(questions=listed.findings.questions[:1]))

    if base and changeovers:
        with reading(path):
            sheets, needed = options.open_sheets(path, encoding), changeover_table.NEEDED
            table = options.table_in(sheets, changeover_table.VOCABULARY, needed, sheet, header_row)
            given = options.given_columns(table, columns, changeover_table.FIELDS, {})
            index = None if machine is None else machine_index(base, machine)
            pairs, read = options.settled(
                with_flags(table, changeover_table.guess_recipe(table, given)),
                lambda recipe: changeover_table.read_changeovers(table, recipe, base, index),
                accept_guesses,
            )
            options.report(table, pairs, read.findings, () if pairs.columns else table.used)
        assert read.plan is not None
        headers = ["From", "To", f"Time ({SYMBOL[base.time_unit]})"]
        headers += ["Machine"] * any(pair.machine for pair in read.times)
        rows = [(source, to, time, on)[: len(headers)] for (on, source, to), time in read.times.items()]
        _finish(read.plan, output, as_json, headers, rows, counted(len(rows), "changeover"))
        return

    with reading(path):
        sheets = options.open_sheets(path, encoding, None if routings else refuse_too_many)
        table = _job_table(sheets, sheet, header_row, routings, join, encoding)
        recipe = recipe_for(table)
        for name in origin:
            warn(f"The table is read by {name}. --profile none reads it afresh.")
        recipe, outcome = options.settled(recipe, outcome_of, accept_guesses)
        options.report(table, recipe, outcome.findings, recipe.details)
    assert outcome.plan is not None
    _check_centres(outcome.plan, centre)
    _say_what_else(table, recipe, outcome, bool(into))
    if save_profile:
        profiles.save_profile(table, recipe, save_profile)
    plan = with_recipe(outcome.plan, table, recipe)
    if base and base.jobs:
        with reading(into):
            reports = reports_from(plan, now_of(plan, now), outcome.news)
            updated, plan = plan, updated_from_now(base, plan, reports)
        say_what_happened(updated, reports, plan)
    else:
        for short in shortfalls(plan):
            warn(str(short))
    if output and path.is_file():
        plan = plan.replace(source=Source.of(path, table.join.orders.sheet.name if table.join else table.sheet.name))
    _finish(plan, output, as_json, *_job_rows(plan), counted(len(plan.jobs), "job"))


def _job_table(
    sheets: "Sequence[Sheet]",
    sheet: str | None,
    header_row: int | None,
    routings: str | None,
    join: str | None,
    encoding: str | None,
) -> "Table":
    """The job list, or the orders joined to their routings."""
    from solver.files.job_import.fields import NEEDED
    from solver.files.job_import.joining import joined, sheets_to_join
    from solver.files.job_import.vocabulary import VOCABULARY
    from solver.files.tables.layout import sheet_named, table_of

    if routings is None:
        pair = sheets_to_join(sheets)
        if not pair or (sheet is not None and sheet_named(sheets, sheet) is not pair[0]):
            if join:
                raise InputError("needs --routings, the table to join", ("--join",))
            return options.table_in(sheets, VOCABULARY, NEEDED, sheet, header_row)
        orders, steps = table_of(pair[0], VOCABULARY, header_row), table_of(pair[1], VOCABULARY)
    else:
        is_sheet = len(sheets) > 1 and not Path(routings).exists()
        others = [sheet_named(sheets, routings)] if is_sheet else options.open_sheets(Path(routings), encoding)
        steps = options.table_in(others, VOCABULARY, NEEDED, None, None)
        rest = [each for each in sheets if each is not steps.sheet]
        orders = options.table_in(rest, VOCABULARY, ("due", "quantity"), sheet, header_row)
    first, _, second = (join or "").partition("=")
    by = join and (
        options.column_named(orders, first, "--join"),
        options.column_named(steps, second or first, "--join"),
    )
    try:
        return joined(orders, steps, by or None)
    except InputError as error:
        raise InputError(f"{error.cause}. --join HEADER=HEADER names the columns that link them.") from None


def _profile_named(name: str | None) -> "Profile | None":
    from solver.files.job_import.profiles import known_profiles, load_profile

    if name is None or name == "none":
        return None
    if Path(name).is_file():
        return load_profile(Path(name))
    if (profile := known_profiles().get(name.lower().replace(" ", "-"))) is None:
        raise InputError(
            f"{name!r:.60} is no file, and not one of {', '.join(known_profiles())} or none", ("--profile",)
        )
    return profile


def _job_rows(plan: Plan) -> tuple[list[str], list[list[object]]]:
    """The headers and rows of the table that the command prints."""
    dues = [plan.problem.order_of(job.id).due for job in plan.jobs]
    columns: dict[str, list[Any]] = {
        "Job": list(plan.ids),
        "Name": [job.name for job in plan.jobs],
        f"Duration ({SYMBOL[plan.time_unit]})": [job.duration for job in plan.jobs],
        "Due": ["" if due is None else due for due in dues],
        "Family": [job.family or "" for job in plan.jobs],
    }
    if any(job.setup for job in plan.jobs):
        columns[f"Setup ({SYMBOL[plan.time_unit]})"] = [job.setup or "" for job in plan.jobs]
    if plan.orders:
        columns["Order"] = [job.order for job in plan.jobs]
        columns["Step"] = [f"{job.step:g}" if job.order else "" for job in plan.jobs]
    if len(plan.machines) > 1:
        columns["Can run on"] = [", ".join(job.machines or ["any"]) for job in plan.jobs]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def _given_states(choices: Sequence[str] | None) -> dict[str, Any]:
    pairs = [choice.rpartition("=") for choice in choices or ()]
    if wrong := ["".join(pair) for pair in pairs if not pair[1] or pair[2] not in ("open", "closed")]:
        raise InputError(f"{wrong[0]!r:.60} must be VALUE=open or VALUE=closed", ("--status",))
    return {value: state for value, _, state in pairs}


def _given_centres(choices: Sequence[str] | None) -> dict[str, Centre]:
    centres = {}
    for choice in choices or ():
        name, _, count = choice.rpartition("=")
        is_count = count.isdecimal() and len(count) < 9 and 1 <= int(count) <= MAX_MACHINES
        if not name.strip() or not (is_count or count == "outside"):
            raise InputError(
                f"{choice!r:.60} must be like Lathes=3, up to {MAX_MACHINES}, or Plating=outside", ("--centre",)
            )
        centres[name] = Centre(int(count)) if is_count else Centre(outside=True)
    return centres


def _check_centres(plan: Plan, choices: Sequence[str] | None) -> None:
    """A profile may know work centres that today's table lacks, but a flag that names one is a slip."""
    centres = {machine_key(each.centre): each.centre for each in plan.machines}
    for name in _given_centres(choices):
        if machine_key(name) not in centres:
            known = ", ".join(centres.values()) or "none"
            raise InputError(f'"{name:.60}" is not among the work centres: {known}', ("--centre",))


def _given_units(choices: Sequence[str] | None, fields: Sequence[str]) -> dict[str, TimeUnit]:
    units = {}
    for choice in choices or ():
        field, _, name = choice.partition("=")
        field = field.strip().lower().replace("-", "_").removeprefix("own_")
        if field not in fields or (unit := UNIT_NAMED.get(name.strip().lower())) is None:
            raise InputError(
                f"{choice!r:.60} must be like setup=hours, with one of {', '.join(fields)}", ("--unit-of",)
            )
        units[field] = unit
    return units


def _given_details(table: "Table", choices: Sequence[str], guessed: tuple[int, ...]) -> tuple[int, ...]:
    headers = [choice.partition("=")[2] for choice in choices]
    named = (options.column_named(table, header, "--column") for header in headers if header.strip())
    return tuple(dict.fromkeys([*(guessed if all(map(str.strip, headers)) else ()), *named]))


def _given_priorities(choices: Sequence[str] | None, decimal: DecimalMark | None) -> dict[str, float]:
    costs = {}
    for choice in choices or ():
        value, equals, text = choice.rpartition("=")
        try:
            costs[value] = parse_number(text, decimal)
        except (InputError, AmbiguousError):
            costs[value] = -1
        if not equals or costs[value] < 0:
            raise InputError(f"{choice!r:.60} must be VALUE=COST, such as High=50", ("--priority",))
    return costs


def _say_what_else(table: "Table", recipe: "JobRecipe", outcome: "Outcome", is_update: bool) -> None:
    from solver.files.tables.recipe import some_of

    assert outcome.plan
    if "priority" in recipe.columns and not recipe.priorities:
        values = some_of(sorted(filter(None, table.values(recipe.columns["priority"]))))
        warn(f"--priority VALUE=COST gives a priority its late cost for each hour. The table has {values}.")
    if table.sheet.hidden_rows and recipe.hidden_rows is None:
        warn("--hidden-rows skip keeps only the rows that the sheet shows.")
    warn(f"In all: {totals(outcome.plan, {job.id for job in outcome.jobs.values()})}.")
    if is_update:
        warn(f"{len(outcome.new):,} new, {len(outcome.changed):,} changed, {len(outcome.missing):,} missing.")
        if outcome.missing:
            finished = set(outcome.news.finished)
            fates = {
                "Closed or missing, and so finished": [job for job in outcome.missing if job in finished],
                "Missing from the table, and removed": [j for j in outcome.missing if j not in outcome.plan.index_of],
                "Missing from the table, and kept (--missing remove takes them out)": [
                    job for job in outcome.missing if job in outcome.plan.index_of and job not in finished
                ],
            }
            for fate, jobs in fates.items():
                if jobs:
                    warn(f"{fate}: {some_of(jobs, 50)}.")
    else:
        whose = "machines'" if len(outcome.plan.machines) > 1 else "machine's"
        warn(f"The {whose} figures and the costs are guesses; check them before you rely on the plan.")


def _finish(
    plan: Plan, output: Path | None, as_json: bool, headers: Sequence[str], rows: Sequence[Sequence[object]], what: str
) -> None:
    for caution in cautions(plan):
        warn(caution)
    if output:
        save_plan(plan, output)
    if as_json:
        print_json(plan_fields(plan))
        return
    print_table(headers, rows)
    print(f"\nWrote {what} to {output}." if output else f"\n{what}. Nothing was saved: -o names the plan to write.")
