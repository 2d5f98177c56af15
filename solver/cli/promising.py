"""The command `promise`."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import AsJson, PlanPath, opened, print_json, print_table
from solver.cli.entries import time_entries
from solver.files.plan_file import save_plan
from solver.files.reading.command_times import command_due, command_duration
from solver.model.data import reading
from solver.model.job import Job
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import when
from solver.plan.floor.promising import Promise, promises, with_promised


def promise(
    path: PlanPath,
    duration: Annotated[str, typer.Option(metavar="D", help="How long the new order takes.")],
    family: Annotated[str | None, typer.Option(metavar="F")] = None,
    due: Annotated[str | None, typer.Option(metavar="T", help="Working time, or with a calendar a date.")] = None,
    name: Annotated[str | None, typer.Option("--id", metavar="ID", help="By default New, or New 2.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the plan with the order at its recommended place.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """The date that holds nine times in ten for a new order, and what each earlier one would endanger."""
    plan = opened(path)
    with reading(path):
        names = (f"New {number}" if number > 1 else "New" for number in count(1))
        taken = {*plan.ids, *(order.id for order in plan.orders)}
        job = Job(
            id=next(each for each in names if each not in taken) if name is None else name,
            duration=command_duration(duration, plan.time_unit, "--duration"),
            family=family,
            due=None if due is None else command_due(due, plan.time_unit, plan.clock, "--due"),
        )
        found = promises(plan, job)
    if output:
        save_plan(with_promised(plan, job, found.options[found.recommended]), output)
    if as_json:
        print_json(
            {"id": job.id, "options": [_entry(plan, each) for each in found.options], "recommended": found.recommended}
        )
        return
    several, rows = len(plan.machines) > 1, []
    for index, option in enumerate(found.options):
        times = [when(plan, time) for time in (option.safe_end, option.end)]
        harmed = ", ".join(option.harmed[:6]) + (f" and {len(option.harmed) - 6} more" if option.harmed[6:] else "")
        place = [plan.problem.names[option.machine]] * several + [option.after or "(first)"]
        rows.append([*times, *place, option.added_cost, harmed, "recommended" * (index == found.recommended)])
    print_table(["Safe end", "Planned end", *["Machine"] * several, "After", "Added cost", "Endangers", ""], rows)


def _entry(plan: Plan, option: Promise) -> dict[str, object]:
    return {
        "machine": plan.problem.names[option.machine] or None,
        "after": option.after,
        **time_entries(plan.problem, "end", [option.end])[0],
        **time_entries(plan.problem, "safe_end", [option.safe_end])[0],
        "added_cost": option.added_cost,
        "harmed": option.harmed,
    }
