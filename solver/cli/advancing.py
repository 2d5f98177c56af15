"""The command `advance`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import AsJson, PlanPath, opened, warn
from solver.cli.evaluating import print_evaluation
from solver.cli.present import Now, now_of
from solver.files.plan_file import save_plan
from solver.files.reading.command_times import command_duration
from solver.model.data import LARGEST, InputError, reading
from solver.plan.document import Plan
from solver.plan.floor.advancing import started_from_now
from solver.plan.floor.breakdowns import when
from solver.plan.floor.news import reports_as_told
from solver.plan.floor.reports import FloorReport
from solver.plan.floor.shortfalls import shortfalls, with_remake
from solver.plan.history.reopening import last_records, with_reopened


def advance(
    path: PlanPath,
    now: Now = None,
    done: Annotated[
        list[str] | None, typer.Option(metavar="ID[=DURATION]", help="A job that is finished, and how long it took.")
    ] = None,
    left: Annotated[
        list[str] | None, typer.Option(metavar="ID=D", help="A job that is running, and the time that it has left.")
    ] = None,
    reopen: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Take a finished job or order back out of the history.")
    ] = None,
    remake: Annotated[
        list[str] | None, typer.Option(metavar="ORDER", help="Add an order for the pieces that this one has scrapped.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The plan file to write.")] = None,
    as_json: AsJson = False,
) -> None:
    """Start from now: finished work goes into the history. What the flags do not say went as planned."""
    plan = opened(path)
    with reading(path):
        running = _times(plan, left, "--left")
        if bare := [job for job, length in running.items() if length is None]:
            raise InputError(f'"{bare[0]:.60}" needs the time that it has left, as in {bare[0]:.60}=90min', ("--left",))
        lengths = {job: length or 0.0 for job, length in running.items()}
        reports = reports_as_told(plan, now_of(plan, now), _times(plan, done, "--done"), lengths)
        advanced = started_from_now(plan, reports)
        for name in reopen or ():
            if not (
                records := [r for r in last_records(advanced.history, {name}) if r.job.id not in advanced.index_of]
            ):
                raise InputError(f'"{name:.60}" is not among the finished jobs and orders', ("--reopen",))
            advanced = with_reopened(advanced, records)
        for order in remake or ():
            advanced = with_remake(advanced, order)
    say_what_happened(plan, reports, advanced)
    if output:
        save_plan(advanced, output)
    else:
        warn("Nothing was saved: -o names the plan to write.")
    print_evaluation(advanced, path, as_json)


def _times(plan: Plan, choices: Sequence[str] | None, flag: str) -> dict[str, float | None]:
    """By job. An id may have an equals sign of its own."""
    times: dict[str, float | None] = {}
    for choice in choices or ():
        job, equals, text = (choice, "", "") if choice in plan.index_of or "=" not in choice else choice.rpartition("=")
        if job not in plan.index_of:
            raise InputError(f'"{job:.60}" is not among the open jobs', (flag,))
        times[job] = length = command_duration(text, plan.time_unit, flag) if equals else None
        if length is not None and not 0 < length <= LARGEST:
            raise InputError(f'the time of "{job:.60}" must be more than 0', (flag,))
    return times


def say_what_happened(before: Plan, reports: Sequence[FloorReport], after: Plan) -> None:
    done, assumed, running = (sum(len(getattr(r, name)) for r in reports) for name in ("done", "assumed", "running"))
    guessed = f" ({assumed:,} only as planned)" * bool(assumed)
    warn(f"Started from {when(before, reports[0].now)}. Finished: {done:,}{guessed}. Running: {running:,}.")
    for short in shortfalls(after):
        warn(f"{short} `advance --remake` adds an order for them.")
