"""The commands that exchange tables with other programs. Each loads its own readers, so that others start fast."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from solver.cli import table_options as options
from solver.cli.console import AsJson, PlanPath, print_json, print_table, warn
from solver.files.plan_file import load_plan, plan_fields, save_plan
from solver.model.calendar import SHIFT_PRESETS
from solver.model.data import InputError, reading
from solver.model.units import SYMBOL
from solver.plan.advice import cautions
from solver.plan.assessment import assess
from solver.plan.document import Plan
from solver.plan.new import new_plan

_SHIFTS = dict(zip(("one", "two", "three", "always"), SHIFT_PRESETS, strict=True))


def import_jobs(
    path: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV, TSV, XLSX, XLS or ODS.", readable=False)],
    output: options.Output = None,
    into: Annotated[Path | None, typer.Option(metavar="PLAN", help="Update this plan by id.", readable=False)] = None,
    sheet: options.SheetName = None,
    header_row: options.HeaderRow = None,
    columns: options.Columns = None,
    where: options.Where = None,
    unit: options.Unit = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    date_cells: options.DateCells = None,
    colon: options.Colon = None,
    encoding: options.Encoding = None,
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
    skip_bad: options.SkipBad = False,
    missing: Annotated[Literal["keep", "remove"], typer.Option(help="Jobs of --into that the table lacks.")] = "keep",
    shifts: Annotated[
        Literal["one", "two", "three", "always"] | None,
        typer.Option(help="The working hours, if the table has dates and the plan no calendar."),
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The start of that calendar.")] = None,
    as_json: AsJson = False,
) -> None:
    """Make a plan from a job list, or update one from tomorrow's export."""
    from solver.files.job_import.fields import FIELDS, VOCABULARY
    from solver.files.job_import.guessing import guess_recipe
    from solver.files.job_import.merging import merged
    from solver.files.job_import.rows import read_jobs, unit_for_new_plan
    from solver.files.tables.recipe import counted, some_of
    from solver.files.tables.sheet import cleaned

    base = load_plan(into) if into else None
    with reading(path):
        table = options.open_table(path, VOCABULARY, ("duration", "run_time"), sheet, header_row, encoding)
        second_parts = {"id": "operation", "due": "due_time", "release": "release_time", "duration": "setup"}
        guess = guess_recipe(
            table, options.given_columns(table, columns, FIELDS, second_parts), base, machines=machines
        )
        if machines and table.rows and not guess.columns.keys() & {"machine", "machines"}:
            raise InputError("no column is known to name the machines; use --column machine=HEADER", ("--machines",))
        recipe = replace(
            guess,
            filters=options.given_filters(table, where),
            unit=options.unit_named(unit) or guess.unit,
            units={} if unit else guess.units,
            decimal=decimal,
            date_order=date_order,
            swap_dates=date_cells == "swap" if date_cells else None,
            minutes_seconds=colon == "mm:ss" if colon else guess.minutes_seconds,
            repeats=repeats,
        )
        base = base or new_plan(unit_for_new_plan(table, recipe), cleaned(path.stem))
        outcome = merged(
            base,
            read_jobs(table, recipe, base),
            skip_bad=skip_bad,
            missing=missing,
            shifts=shifts and _SHIFTS[shifts],
            start=options.moment(start, "--start", date_order),
        )
        options.report(table, recipe.columns, outcome.findings)
    plan = outcome.plan
    assert plan is not None
    if into:
        warn(f"{len(outcome.new):,} new, {len(outcome.changed):,} changed, {len(outcome.missing):,} missing.")
        if outcome.missing:
            fate = "removed" if missing == "remove" else "kept (--missing remove takes them out)"
            warn(f"Missing from the table, and {fate}: {some_of(outcome.missing, 50)}.")
    else:
        whose = "machines'" if plan.problem.is_cell else "machine's"
        warn(f"The {whose} figures and the costs are guesses; check them before you rely on the plan.")
    for caution in cautions(plan):
        warn(caution)
    if output:
        save_plan(plan, output)
    if as_json:
        print_json(plan_fields(plan))
        return
    headers = ["Job", "Name", f"Duration ({SYMBOL[plan.time_unit]})", "Due", "Family"]
    headers += ["Can run on"] * plan.problem.is_cell
    rows = (
        (j.id, j.name, j.duration, "" if j.due is None else j.due, j.family or "", ", ".join(j.machines or ["any"]))
        for j in plan.jobs
    )
    print_table(headers, (row[: len(headers)] for row in rows))
    jobs = counted(len(plan.jobs), "job")
    print(f"\nWrote {jobs} to {output}." if output else f"\n{jobs}. Nothing was saved: -o names the plan to write.")


def export(
    context: typer.Context,
    path: PlanPath,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .pdf, .xlsx or .csv file.")],
    jobs: Annotated[bool, typer.Option("--jobs", help="Write the job list, in a form that imports again.")] = False,
    template: Annotated[bool, typer.Option("--template", help="Write a blank job list in the plan's unit.")] = False,
    decimal: Annotated[Literal["point", "comma"], typer.Option(help="With a comma, CSV has semicolons.")] = "point",
    machine: Annotated[str | None, typer.Option(metavar="NAME", help="Only this machine's jobs.")] = None,
    sheet: Annotated[
        Literal["planner", "operator"], typer.Option(help="For a PDF: the planner's report, or the sheet to work from.")
    ] = "planner",
    as_json: AsJson = False,
) -> None:
    """Write the schedule in force."""
    from solver.files.export import SUFFIXES, export_jobs, export_schedule, export_template

    plan, suffix, comma = load_plan(path), output.suffix.lower(), decimal == "comma"
    if sheet == "operator" and (jobs or template or suffix != ".pdf"):
        raise InputError("the operator's sheet is a PDF: name a .pdf file, without --jobs or --template", ("--sheet",))
    with reading(path):
        index = None if machine is None else options.machine_index(plan, machine)
        if template:
            export_template(output, plan.time_unit, decimal_comma=comma)
        elif jobs:
            export_jobs(plan, output, machine=index, decimal_comma=comma)
        elif suffix in SUFFIXES:
            export_schedule(plan, output, *_risks(plan), machine=index, decimal_comma=comma)
        elif suffix == ".pdf":
            context.obj(plan, output, None if index is None else plan.problem.names[index], sheet)
        else:
            raise InputError("must end in .pdf, .xlsx or .csv", source=str(output))
    if as_json:
        print_json({"file": str(output)})
    else:
        print(f"Wrote {output}.")


def _risks(plan: Plan) -> tuple[dict[str, float], dict[str, float]]:
    """By job, the chance of being on time and the safe end."""
    try:
        assessment = next(filter(None, assess(plan))) if plan.problem.can_fail else None
    except InputError as error:
        warn(f"The chances of being on time and the safe ends are left out: {error}.")
        return {}, {}
    return (assessment.on_time, assessment.safe_end) if assessment else ({}, {})
