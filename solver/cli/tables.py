"""The commands that exchange tables with other programs. Each loads its own readers, so that others start fast."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from solver.cli import table_options as options
from solver.cli.console import AsJson, PlanPath, print_json, print_table, warn
from solver.files.plan_file import load_plan, plan_fields, save_plan
from solver.model.calendar import SHIFT_PRESETS, moment_text, parse_moment
from solver.model.data import InputError, reading
from solver.model.replay import replay
from solver.model.units import SYMBOL, convert
from solver.plan.advice import cautions
from solver.plan.document import Plan
from solver.plan.new import new_plan
from solver.reading.command_times import command_date, command_duration
from solver.reading.dates import DateOrder

Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="PLAN", help="Save the plan here.")]

_SHIFTS = dict(zip(("one", "two", "three", "always"), SHIFT_PRESETS, strict=True))


def import_jobs(
    path: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV, TSV, XLSX, XLS or ODS.", readable=False)],
    output: Output = None,
    into: Annotated[Path | None, typer.Option(metavar="PLAN", help="Update this plan by id.", readable=False)] = None,
    sheet: options.SheetName = None,
    header_row: options.HeaderRow = None,
    columns: options.Columns = None,
    where: options.Where = None,
    unit: options.Unit = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    colon: options.Colon = None,
    encoding: options.Encoding = None,
    repeats: Annotated[
        Literal["once", "sum", "each"] | None,
        typer.Option(help="For rows with one id: a job if they agree, a job of their sum, or a job each."),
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
            table, options.given_columns(table, columns, FIELDS, second_parts), base.ids if base else ()
        )
        recipe = replace(
            guess,
            filters=options.given_filters(table, where),
            unit=options.unit_named(unit) or guess.unit,
            units={} if unit else guess.units,
            decimal=decimal,
            date_order=date_order,
            minutes_seconds=colon == "mm:ss" if colon else guess.minutes_seconds,
            repeats=repeats,
        )
        base = base or new_plan(unit_for_new_plan(table, recipe), cleaned(path.stem))
        outcome = merged(
            base,
            read_jobs(table, recipe, base.time_unit),
            skip_bad=skip_bad,
            missing=missing,
            shifts=shifts and _SHIFTS[shifts],
            start=_moment(start, "--start", date_order),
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
        warn("The machine's figures and the costs are guesses; check them before you rely on the plan.")
    for caution in cautions(plan):
        warn(caution)
    if output:
        save_plan(plan, output)
    if as_json:
        print_json(plan_fields(plan))
        return
    rows = ((job.id, job.name, job.duration, "" if job.due is None else job.due, job.family or "") for job in plan.jobs)
    print_table(["Job", "Name", f"Duration ({SYMBOL[plan.time_unit]})", "Due", "Family"], rows)
    jobs = counted(len(plan.jobs), "job")
    print(f"\nWrote {jobs} to {output}." if output else f"\n{jobs}. Nothing was saved: -o names the plan to write.")


def fit(
    path: Annotated[
        Path, typer.Argument(metavar="LOG", help="Times between failures, or a row for each stop.", readable=False)
    ],
    output: Output = None,
    into: Annotated[
        Path | None,
        typer.Option(
            metavar="PLAN", help="Use this plan's unit and working hours; -o saves it with the result.", readable=False
        ),
    ] = None,
    sheet: options.SheetName = None,
    header_row: options.HeaderRow = None,
    columns: options.Columns = None,
    where: options.Where = None,
    unit: options.Unit = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    colon: options.Colon = None,
    encoding: options.Encoding = None,
    least: Annotated[str, typer.Option(metavar="D", help="Leave out stops shorter than this, like 5min.")] = "0",
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The log is complete up to this time, or `now`.")
    ] = None,
    wall_clock: Annotated[bool, typer.Option("--wall-clock", help="Count every hour, not the plan's shifts.")] = False,
    skip_bad: options.SkipBad = False,
    as_json: AsJson = False,
) -> None:
    """Fit failure laws to a machine's log, and choose one by AIC."""
    from solver.files.failure_log.fields import FIELDS, VOCABULARY, guess_recipe
    from solver.files.failure_log.history import read_history, with_history

    if output and not into:
        raise InputError("needs --into, the plan to put the result into", ("-o",))
    plan = load_plan(into) if into else None
    with reading(path):
        table = options.open_table(path, VOCABULARY, ("time", "start"), sheet, header_row, encoding)
        guess = guess_recipe(
            table, options.given_columns(table, columns, FIELDS, {"start": "start_time", "end": "end_time"})
        )
        bare = options.unit_named(unit)
        named = table.units[guess.columns["time"]] if "time" in guess.columns else None
        result_unit = plan.time_unit if plan else bare or named or "minutes"
        shortest = command_duration(least, result_unit, "--least")
        recipe = replace(
            guess,
            filters=options.given_filters(table, where),
            unit=bare or guess.unit,
            decimal=decimal,
            date_order=date_order,
            minutes_seconds=colon == "mm:ss" if colon else None,
            skip_bad=skip_bad,
            least_seconds=convert(shortest, result_unit, "seconds"),
            wall_clock=wall_clock,
            until=_moment(until, "--until", date_order),
        )
        history = read_history(table, recipe, result_unit, plan.clock if plan else None)
        options.report(table, recipe.columns, history.findings)
        fits, runs = history.fits, history.runs
        assert fits is not None
        if plan and output:
            save_plan(with_history(plan, history, fits.by_name[fits.best].law), output)
    for warning in fits.warnings:
        warn(warning)
    laws = {name: fit.law.model_dump(exclude={"distribution"}) for name, fit in fits.by_name.items()}
    if as_json:
        fitted = {name: laws[name] | {"aic": fit.aic} for name, fit in fits.by_name.items()}
        counts = {"failures": len(runs.failures), "still_running": len(runs.running)}
        print_json(
            {
                "best": fits.best,
                "fits": fitted,
                "time_unit": result_unit,
                **counts,
                "mean_repair": history.mean_repair,
                "age": runs.age,
            }
        )
        return
    rows = (
        (
            name,
            ", ".join(f"{key} {value:.6g}" for key, value in laws[name].items()),
            fit.law.mean_life(),
            fit.aic,
            "best" * (name == fits.best),
        )
        for name, fit in fits.by_name.items()
    )
    print_table(["Law", "Parameters", f"Mean ({SYMBOL[result_unit]})", "AIC", ""], rows)
    print(f"\nTimes to failure: {len(runs.failures):,}. Still running: {len(runs.running):,}.")
    for label, value in (("Mean repair time", history.mean_repair), ("Age of the machine", runs.age)):
        if value is not None:
            print(f"{label}: {value:,.2f} {result_unit}.")


def _moment(text: str | None, flag: str, order: DateOrder | None) -> str | None:
    if text == "now":
        return moment_text(datetime.now().astimezone().replace(second=0, microsecond=0))
    if text is None:
        return None
    moment = command_date(text, flag, order)
    if not 1971 <= parse_moment(moment).year <= 2900:
        raise InputError("must lie between the years 1971 and 2900", (flag,))
    return moment


def export(
    context: typer.Context,
    path: PlanPath,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .pdf, .xlsx or .csv file.")],
    jobs: Annotated[bool, typer.Option("--jobs", help="Write the job list, in a form that imports again.")] = False,
    template: Annotated[bool, typer.Option("--template", help="Write a blank job list in the plan's unit.")] = False,
    decimal: Annotated[Literal["point", "comma"], typer.Option(help="With a comma, CSV has semicolons.")] = "point",
    as_json: AsJson = False,
) -> None:
    """Write the schedule in force."""
    from solver.files.export import SUFFIXES, export_jobs, export_schedule, export_template

    plan, suffix, comma = load_plan(path), output.suffix.lower(), decimal == "comma"
    with reading(path):
        if template:
            export_template(output, plan.time_unit, decimal_comma=comma)
        elif jobs:
            export_jobs(plan, output, decimal_comma=comma)
        elif suffix in SUFFIXES:
            export_schedule(plan, output, _chances(plan), decimal_comma=comma)
        elif suffix == ".pdf":
            context.obj(plan, output)
        else:
            raise InputError("must end in .pdf, .xlsx or .csv", source=str(output))
    if as_json:
        print_json({"file": str(output)})
    else:
        print(f"Wrote {output}.")


def _chances(plan: Plan) -> list[float] | None:
    if not plan.problem.can_fail or all(job.due is None for job in plan.jobs):
        return None
    try:
        return replay(plan.timetables, None).on_time.tolist()
    except InputError as error:
        warn(f"The chances of being on time are left out: {error}.")
        return None
