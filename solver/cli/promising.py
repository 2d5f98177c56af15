"""The command `promise`."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import AsJson, PlanPath, clock_text, print_json, print_table
from solver.files.plan_file import load_plan, save_plan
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
    plan = load_plan(path)
    with reading(path):
        names = (f"New {number}" if number > 1 else "New" for number in count(1))
        job = Job(
            id=next(each for each in names if each not in plan.index_of) if name is None else name,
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
    cell, rows = plan.problem.is_cell, []
    for index, option in enumerate(found.options):
        timetable = plan.timetables[option.machine]
        times = [when(timetable, time, ending=True) for time in (option.safe_end, option.end)]
        harmed = ", ".join(option.harmed[:6]) + (f" and {len(option.harmed) - 6} more" if option.harmed[6:] else "")
        place = [timetable.name] * cell + [option.after or "(first)"]
        rows.append([*times, *place, option.added_cost, harmed, "recommended" * (index == found.recommended)])
    print_table(["Safe end", "Planned end", *["Machine"] * cell, "After", "Added cost", "Endangers", ""], rows)


def _entry(plan: Plan, option: Promise) -> dict[str, object]:
    clock, times = plan.problem.clocks[option.machine], {"end": option.end, "safe_end": option.safe_end}
    return {
        "machine": plan.problem.names[option.machine] or None,
        "after": option.after,
        "end": option.plan_end,
        "safe_end": option.plan_safe_end,
        "added_cost": option.added_cost,
        "harmed": option.harmed,
    } | {
        f"{name}_clock": clock_text(clock, float(clock.stamps(time, ending=True)))
        for name, time in times.items()
        if clock
    }
