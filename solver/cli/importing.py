"""The command that reads a job list or a table of changeovers. It loads the readers, so that others start fast."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from solver.cli import table_options as options
from solver.cli.console import AsJson, machine_index, print_json, print_table, warn
from solver.files.plan_file import load_plan, plan_fields, save_plan
from solver.files.reading.durations import UNIT_NAMED
from solver.files.reading.numbers import AmbiguousError, DecimalMark, parse_number
from solver.model.calendar import SHIFT_PRESETS
from solver.model.data import InputError, reading
from solver.model.units import SYMBOL, TimeUnit
from solver.plan.advice import cautions
from solver.plan.document import Plan
from solver.plan.new import new_plan

if TYPE_CHECKING:
    from solver.files.job_import.fields import JobRecipe
    from solver.files.job_import.merging import Outcome
    from solver.files.tables.layout import Table

_SHIFTS = dict(zip(("one", "two", "three", "always"), SHIFT_PRESETS, strict=True))
_SECOND_PARTS = {"id": "operation", "duration": "setup"} | {f: f"{f}_time" for f in ("due", "release", "start", "end")}


def import_jobs(
    path: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV, TSV, XLSX, XLS or ODS.", readable=False)],
    output: options.Output = None,
    into: Annotated[Path | None, typer.Option(metavar="PLAN", help="Update this plan by id.", readable=False)] = None,
    sheet: options.SheetName = None,
    header_row: options.HeaderRow = None,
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
    machines: Annotated[
        bool, typer.Option("--machines", help="A machine for each value of the machine column.")
    ] = False,
    priority: Annotated[
        list[str] | None, typer.Option(metavar="VALUE=COST", help="The late cost for each hour of this priority.")
    ] = None,
    hidden_rows: Annotated[Literal["read", "skip"] | None, typer.Option(help="Rows that the sheet hides.")] = None,
    blank_ids: Annotated[
        Literal["above", "bad"] | None, typer.Option(help="A row without an id continues the order above, or is bad.")
    ] = None,
    changeovers: Annotated[
        bool, typer.Option("--changeovers", help="The table is one of changeovers, for the plan of --into.")
    ] = False,
    machine: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one machine that --changeovers is for.")
    ] = None,
    skip_bad: options.SkipBad = False,
    missing: Annotated[Literal["keep", "remove"], typer.Option(help="Jobs of --into that the table lacks.")] = "keep",
    shifts: Annotated[
        Literal["one", "two", "three", "always"] | None,
        typer.Option(help="The working hours, if the table has dates and the plan no calendar."),
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The start of that calendar.")] = None,
    as_json: AsJson = False,
) -> None:
    """Make a plan from a job list, update one from tomorrow's export, or give one its changeovers."""
    from solver.files import changeover_table
    from solver.files.job_import.fields import FIELDS, NEEDED, TIMED, VOCABULARY
    from solver.files.job_import.guessing import guess_recipe, plain_recipes
    from solver.files.job_import.merging import merged
    from solver.files.job_import.rows import read_jobs, unit_for_new_plan
    from solver.files.tables.fallback import read_with_fallback
    from solver.files.tables.recipe import Findings, counted
    from solver.files.tables.sheet import cleaned

    if changeovers and not into:
        raise InputError("needs --into, the plan that they are for", ("--changeovers",))
    if machine is not None and not changeovers:
        raise InputError("is for --changeovers; --where chooses a machine's jobs", ("--machine",))
    base = load_plan(into) if into else None

    def with_flags(table: "Table", guess: options.R) -> options.R:
        return replace(
            options.with_notation(guess, decimal, date_order, date_cells, colon, stray_quote),
            filters=options.given_filters(table, where),
            unit=options.unit_named(unit) or guess.unit,
            units={**({} if unit else guess.units), **_given_units(unit_of, TIMED)},
            skip_bad=skip_bad,
        )

    details = [choice for choice in columns or () if choice.partition("=")[0].strip().lower() == "detail"]

    def named_in(table: "Table") -> dict[str, int | None]:
        others = [choice for choice in columns or () if choice not in details]
        return options.given_columns(table, others, [*FIELDS, "detail"], _SECOND_PARTS)

    def recipe_for(table: "Table", without: Collection[int] = ()) -> "JobRecipe":
        guess = guess_recipe(table, named_in(table), base, machines=machines, without=without)
        if without:
            return with_job_flags(table, guess)
        if machines and table.rows and not guess.columns.keys() & {"machine", "machines"}:
            raise InputError("no column is known to name the machines; use --column machine=HEADER", ("--machines",))
        if priority and table.rows and "priority" not in guess.columns:
            raise InputError("no column is known to hold it; use --column priority=HEADER", ("--priority",))
        return with_job_flags(table, guess)

    def with_job_flags(table: "Table", guess: "JobRecipe") -> "JobRecipe":
        return replace(
            with_flags(table, guess),
            repeats=repeats,
            details=_given_details(table, details, guess.details),
            priorities=_given_priorities(priority, decimal),
            hidden_rows=hidden_rows == "read" if hidden_rows else None,
            continues=blank_ids == "above" if blank_ids else None,
        )

    def plan_for(table: "Table", recipe: "JobRecipe") -> Plan:
        return base or new_plan(unit_for_new_plan(table, recipe), cleaned(path.stem))

    def outcome_of(table: "Table", recipe: "JobRecipe") -> "Outcome":
        target = plan_for(table, recipe)
        return merged(
            target,
            read_jobs(table, recipe, target),
            skip_bad=skip_bad,
            missing=missing,
            shifts=shifts and _SHIFTS[shifts],
            start=options.moment(start, "--start", date_order),
        )

    def refuse_too_many(table: "Table") -> None:
        try:
            recipe = recipe_for(table)
        except InputError:  # the whole table may have the column, and otherwise says so itself
            return
        listed = read_jobs(table, recipe, plan_for(table, recipe))
        if listed.is_too_long and listed.are_open:
            options.report(table, recipe.columns, Findings(questions=listed.findings.questions[:1]))

    if base and changeovers:
        with reading(path):
            vocabulary, needed = changeover_table.VOCABULARY, changeover_table.NEEDED
            table = options.open_table(path, vocabulary, needed, sheet, header_row, encoding)
            given = options.given_columns(table, columns, changeover_table.FIELDS, {})
            pairs = with_flags(table, changeover_table.guess_recipe(table, given))
            index = None if machine is None else machine_index(base, machine)
            read = changeover_table.read_changeovers(table, pairs, base, index)
            options.report(table, pairs.columns, read.findings, () if pairs.columns else table.used)
        assert read.plan is not None
        headers = ["From", "To", f"Time ({SYMBOL[base.time_unit]})"]
        headers += ["Machine"] * any(pair.machine for pair in read.times)
        rows = [(source, to, time, on)[: len(headers)] for (on, source, to), time in read.times.items()]
        _finish(read.plan, output, as_json, headers, rows, counted(len(rows), "changeover"))
        return

    with reading(path):
        table = options.open_table(path, VOCABULARY, NEEDED, sheet, header_row, encoding, refuse_too_many)
        recipe, outcome = read_with_fallback(
            table,
            partial(recipe_for, table),
            lambda: [with_job_flags(table, r) for r in plain_recipes(table, named_in(table), base, machines=machines)],
            partial(outcome_of, table),
        )
        options.report(table, recipe.columns, outcome.findings, recipe.details)
    plan = outcome.plan
    assert plan is not None
    _say_what_else(table, recipe, outcome, missing if into else None)
    headers = ["Job", "Name", f"Duration ({SYMBOL[plan.time_unit]})", "Due", "Family"]
    headers += ["Can run on"] * plan.problem.is_cell
    jobs = (
        (j.id, j.name, j.duration, "" if j.due is None else j.due, j.family or "", ", ".join(j.machines or ["any"]))
        for j in plan.jobs
    )
    _finish(plan, output, as_json, headers, [job[: len(headers)] for job in jobs], counted(len(plan.jobs), "job"))


def _given_units(choices: Sequence[str] | None, fields: Sequence[str]) -> dict[str, TimeUnit]:
    units = {}
    for choice in choices or ():
        field, _, name = choice.partition("=")
        field = field.strip().lower().replace("-", "_")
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


def _say_what_else(table: "Table", recipe: "JobRecipe", outcome: "Outcome", missing: str | None) -> None:
    """`missing` is None for a new plan."""
    from solver.files.tables.recipe import some_of

    assert outcome.plan
    if "priority" in recipe.columns and not recipe.priorities:
        values = some_of(sorted(filter(None, table.values(recipe.columns["priority"]))))
        warn(f"--priority VALUE=COST gives a priority its late cost for each hour. The table has {values}.")
    if table.sheet.hidden_rows and recipe.hidden_rows is None and all(check.mild for check in outcome.findings.checks):
        warn("--hidden-rows skip keeps only the rows that the sheet shows.")
    if missing:
        warn(f"{len(outcome.new):,} new, {len(outcome.changed):,} changed, {len(outcome.missing):,} missing.")
        if outcome.missing:
            fate = "removed" if missing == "remove" else "kept (--missing remove takes them out)"
            warn(f"Missing from the table, and {fate}: {some_of(outcome.missing, 50)}.")
    else:
        whose = "machines'" if outcome.plan.problem.is_cell else "machine's"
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
