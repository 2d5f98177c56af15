"""The command `learn`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from solver.cli import table_options as options
from solver.cli.console import AsJson, PlanPath, opened, print_json, print_table, warn
from solver.files.plan_file import save_plan
from solver.model.data import reading
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.history.learning import Lesson, MachineLesson, lesson_from, with_lesson


def learn(
    path: PlanPath,
    source: Annotated[
        Path | None,
        typer.Argument(metavar="[TABLE]", help="Time tickets. By default the plan's history.", readable=False),
    ] = None,
    output: options.Output = None,
    sheet: options.SheetName = None,
    header_row: options.HeaderRow = None,
    columns: options.Columns = None,
    where: options.Where = None,
    unit: options.Unit = None,
    decimal: options.Decimal = None,
    colon: options.Colon = None,
    encoding: options.Encoding = None,
    stray_quote: options.StrayQuote = None,
    skip_bad: options.SkipBad = False,
    accept_guesses: options.AcceptGuesses = False,
    as_json: AsJson = False,
) -> None:
    """Learn each machine's overrun and scatter from actual times, and its failure law from recorded breakdowns."""
    from solver.files.tables.recipe import some_of
    from solver.files.tickets import FIELDS, NEEDED, VOCABULARY, guess_recipe, read_tickets

    plan, tickets = opened(path), None
    if source:
        with reading(source):
            table = options.table_in(options.open_sheets(source, encoding), VOCABULARY, NEEDED, sheet, header_row)
            guess = guess_recipe(table, options.given_columns(table, columns, FIELDS, {}))
            guess = options.with_notation(guess, decimal, None, None, colon, stray_quote)
            filters = options.given_filters(table, where)
            guess = replace(guess, unit=options.unit_named(unit), filters=filters, skip_bad=skip_bad)
            recipe, read = options.settled(guess, lambda r: read_tickets(table, r, plan), accept_guesses)
            options.report(table, recipe, read.findings)
        tickets = read.finished
    with reading(path):
        lesson = lesson_from(plan, tickets)
        learnt = with_lesson(plan, lesson)
    if lesson.slips:
        slips = some_of(f"{each.job} ({each.actual / each.estimated:.3g} times its estimate)" for each in lesson.slips)
        warn(f"Left out as likely slips, such as a forgotten clock-out: {slips}.")
    if not lesson.jobs:
        warn("No finished job has a time to learn from. `advance --done ID=DURATION` or a table of tickets gives some.")
    if output:
        save_plan(learnt, output)
    elif not lesson.is_empty:
        warn("Nothing was saved: -o names the plan to write.")
    if as_json:
        facts = zip(plan.problem.names, map(_facts, lesson.machines), strict=True)
        print_json({"machines": dict(facts), "shop": lesson.shop and lesson.shop._asdict()})
    else:
        _print(plan, lesson)


def _facts(lesson: MachineLesson) -> dict[str, object]:
    facts = {**lesson.pace._asdict(), "jobs": len(lesson.counted), "left_out": [each.job for each in lesson.slips]}
    if failures := lesson.failures:
        facts |= {"failures": failures.stops, "breakdown": failures.law.model_dump(), "repair": failures.repair}
    return facts


def _print(plan: Plan, lesson: Lesson) -> None:
    headers, rows = ["Machine", "Jobs", "Left out", "Overrun", "Scatter"], []
    for name, each in zip(plan.problem.names, lesson.machines, strict=True):
        row: list[object] = [name, len(each.counted), len(each.slips), *each.pace, "", "", ""]
        if failures := each.failures:
            times = (failures.law.mean_life(), failures.repair)
            row[-3:] = failures.stops, *(convert(time, plan.time_unit, "hours") for time in times)
        rows.append(row)
    if any(each.failures for each in lesson.machines):
        headers += ["Breakdowns", "Hours between failures", "Hours to repair"]
    print_table(headers, (row[: len(headers)] for row in rows))
