"""The commands `breakdown` and `replay`."""

from collections import deque
from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import AsJson, PlanPath, job_entries, print_jobs, print_json, warn
from solver.files.plan_file import load_plan, save_plan
from solver.model import replay as replays
from solver.model.data import InputError, reading
from solver.model.figures import changes
from solver.model.recovery import Breakdown
from solver.plan.breakdowns import Option, breakdown_in, when, with_recorded
from solver.plan.document import Choice, Plan
from solver.plan.options import priced_options, replan_option, ruled_option
from solver.reading.command_times import command_time


def breakdown(
    path: PlanPath,
    at: Annotated[str, typer.Option(metavar="T", help="Working time, or with a calendar a local date and time.")],
    repair: Annotated[
        str | None,
        typer.Option(metavar="D", help="How long it takes, or the date and time at which it ends."),
    ] = None,
    good_share: Annotated[float | None, typer.Option(help="The share of the running job that is still good.")] = None,
    recovery: Choice = "cheapest",
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Record it, and save the plan here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Break the machine, and recover against the schedule in force."""
    plan = load_plan(path)
    with reading(path):
        time, _ = command_time(at, plan.time_unit, plan.clock, "--at")
        length, ends_on_clock = None, False
        if repair is not None:
            length, ends_on_clock = command_time(repair, plan.time_unit, plan.clock, "--repair")
            length -= time if ends_on_clock else 0
        option = _option(plan, breakdown_in(plan, time, length, good_share), recovery, ends_on_clock)
    if output:
        save_plan(with_recorded(option), output)

    result = option.recovery
    jobs = job_entries(result.adjusted)
    turning_late = [
        job
        for job, late in zip(result.adjusted.ids, changes(result.baseline, result.adjusted).turns_late, strict=True)
        if late
    ]
    parts = {
        "off_plan": result.off_plan_cost,
        "resource": result.resource_cost,
        "late": result.late_cost,
        "overtime": result.overtime_cost,
    }
    if as_json:
        figures = {
            "repair_end": result.breakdown.repair_end,
            "match_up_at": result.match_up_at,
            "matched": result.matched,
        }
        details = {"cost_parts": parts, "turning_late": turning_late, "overtime": option.overtime}
        print_json(figures | {"recovery_cost": result.cost, "jobs": jobs} | details)
        return
    print_jobs(jobs)
    print(f"\nThe repair ends at {when(plan, result.breakdown.repair_end)}.")
    adjusted_plan = result.adjusted.problem
    assert isinstance(adjusted_plan, Plan)
    outcome = "Back on plan at" if result.matched else "It never catches up; the last job ends at"
    print(f"{outcome} {when(adjusted_plan, result.match_up_at, ending=True)}.")
    for start, end in option.overtime:
        print(f"Overtime from {start} to {end}.")
    if turning_late:
        print(f"Turning late: {', '.join(turning_late)}.")
    listed = ", ".join(f"{name.replace('_', ' ')} {cost:,.2f}" for name, cost in parts.items() if cost)
    print(f"Recovery cost: {result.cost:,.2f}" + (f" ({listed})" if listed else ""))


def _option(plan: Plan, stop: Breakdown, choice: Choice, repair_waits: bool) -> Option:
    if choice == "replan":
        return replan_option(ruled_option(plan, stop, "cheapest"))
    if choice != "overtime":
        return ruled_option(plan, stop, choice)
    if not plan.calendar:
        raise InputError("overtime needs a calendar in the plan", ("--recovery",))
    options = priced_options(plan, stop, repair_waits=repair_waits)
    if choice not in options:
        warn("Overtime would save no order, so this is the cheapest recovery without it.")
    return options.get(choice, options["cheapest"])


def replay(
    path: PlanPath,
    count: Annotated[int, typer.Option("--replays", min=1, max=10_000_000)] = replays.DEFAULT_REPLAYS,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    max_failures: Annotated[int | None, typer.Option(min=0, max=10**9, help="Limit each replay to so many.")] = None,
    as_json: AsJson = False,
) -> None:
    """Each job's chance of being on time, with as many failures as the law gives."""
    plan = load_plan(path)
    with reading(path):
        result = deque(replays.replay(plan.timetable, count, seed, max_failures), maxlen=1).pop()
    entries = zip(job_entries(plan.timetable), result.on_time.tolist(), strict=True)
    jobs = [job | {"on_time_probability": chance} for job, chance in entries]
    if as_json:
        means = {"expected_failures": result.failures, "mean_recovery_cost": result.recovery_cost}
        print_json({"replays": result.runs, **means, "mean_finish": result.finish, "jobs": jobs})
        return
    print_jobs(jobs)
    print(f"\nOver {result.runs:,} replays the machine failed {result.failures:.2f} times on average,")
    print(f"and recovering cost {result.recovery_cost:,.2f}. The expected recovery cost counts only the first failure.")
