"""The commands `breakdown` and `replay`."""

from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import (
    AsJson,
    MachineName,
    PlanPath,
    clock_text,
    job_entries,
    machine_named,
    print_jobs,
    print_json,
    warn,
)
from solver.files.plan_file import load_plan, save_plan
from solver.model import replay as replays
from solver.model.data import InputError, reading
from solver.model.recovery import Breakdown, Rule
from solver.plan.arranging import next_service
from solver.plan.breakdowns import Option, breakdown_in, timetables_after, turning_late, when, with_recorded
from solver.plan.document import Plan
from solver.plan.moving import move_option
from solver.plan.options import priced_options, replan_option, ruled_option
from solver.plan.records import Choice
from solver.reading.command_times import command_time

_ALWAYS_LISTED = ("off_plan", "resource", "late", "overtime")


def breakdown(
    path: PlanPath,
    at: Annotated[str, typer.Option(metavar="T", help="Working time, or with a calendar a local date and time.")],
    repair: Annotated[
        str | None,
        typer.Option(metavar="D", help="How long it takes, or the date and time at which it ends."),
    ] = None,
    good_share: Annotated[float | None, typer.Option(help="The share of the running job that is still good.")] = None,
    recovery: Choice = "cheapest",
    machine: MachineName = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Record it, and save the plan here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Break a machine, and recover against the schedule in force."""
    plan = load_plan(path)
    with reading(path):
        index = machine_named(plan, machine)
        clock = plan.problem.clocks[index]
        time, on_clock = command_time(at, plan.time_unit, clock, "--at")
        time = time if on_clock else plan.problem.machine_time(index, time)
        length, ends_on_clock = None, False
        if repair is not None:
            length, ends_on_clock = command_time(repair, plan.time_unit, clock, "--repair")
            length -= time if ends_on_clock else 0
        option = _option(plan, breakdown_in(plan, time, length, good_share, index), recovery, ends_on_clock)
        recorded = output and with_recorded(option)
    if output and recorded:
        save_plan(recorded, output)
    if as_json:
        print_json(_document(option))
    else:
        _tell(option)


def _document(option: Option) -> dict[str, object]:
    result, problem = option.recovery, option.plan.problem
    machine, parts = result.breakdown.machine, result.parts._asdict()
    return {
        "repair_end": problem.plan_time(machine, result.breakdown.repair_end),
        "match_up_at": problem.plan_time(machine, result.match_up_at),
        "matched": result.matched,
        "recovery_cost": result.cost,
        "jobs": job_entries(timetables_after(option)),
        "cost_parts": {name: cost for name, cost in parts.items() if cost or name in _ALWAYS_LISTED},
        "turning_late": turning_late(option),
        "overtime": option.overtime,
    }


def _tell(option: Option) -> None:
    result, timetables = option.recovery, timetables_after(option)
    print_jobs(job_entries(timetables))
    print(f"\nThe repair ends at {when(result.adjusted, result.breakdown.repair_end)}.")
    outcome = "Back on plan at" if result.matched else "It never catches up; the last job ends at"
    print(f"{outcome} {when(result.adjusted, result.match_up_at, ending=True)}.")
    for old, new in option.others:
        if arrivals := [job for job in new.ids if job not in old.ids]:
            print(f"Moving to {new.name}: {', '.join(arrivals)}.")
    for start, end in option.overtime:
        print(f"Overtime from {start} to {end}.")
    if late := turning_late(option):
        print(f"Turning late: {', '.join(late)}.")
    if job := next_service(timetables[result.breakdown.machine]):
        print(f"The repair renews the machine, so the service before {job} may no longer be needed.")
    listed = ", ".join(f"{name.replace('_', ' ')} {cost:,.2f}" for name, cost in result.parts._asdict().items() if cost)
    print(f"Recovery cost: {result.cost:,.2f}" + (f" ({listed})" if listed else ""))


def _option(plan: Plan, stop: Breakdown, choice: Choice, repair_waits: bool) -> Option:
    if choice == "replan":
        return replan_option(ruled_option(plan, stop, "cheapest"))
    if choice == "move":
        if not plan.problem.is_cell:
            raise InputError("move needs a plan with several machines", ("--recovery",))
        return move_option(ruled_option(plan, stop, "cheapest"), ruled_option(plan, stop, "none"))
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
    recovery: Annotated[
        Rule | None, typer.Option(help="By default cheapest if the plan counts every failure, and otherwise full.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Each job's chance of being on time and its safe end, with as many failures as the law gives."""
    plan = load_plan(path)
    with reading(path):
        result = replays.replay(plan.timetables, count, seed, max_failures, recovery)
    jobs = job_entries(plan.timetables, on_time_probability=result.on_time, safe_end=result.safe_end)
    clocks = [timetable.clock for timetable in plan.timetables for _ in timetable.ids]
    for job, clock, end in zip(jobs, clocks, result.own_safe_end.tolist(), strict=True):
        job |= {"safe_end_clock": clock_text(clock, float(clock.stamps(end, ending=True)))} if clock else {}
    if as_json:
        means = {"expected_failures": result.failures, "mean_recovery_cost": result.recovery_cost}
        more = {"standard_error": result.standard_error, "expected_late_jobs": result.late_jobs}
        print_json({"replays": result.runs, **means, **more, "mean_finish": result.finish, "jobs": jobs})
        return
    print_jobs(jobs)
    print(
        f"\nOver {result.runs:,} replays there were {result.failures:.2f} failures and {result.late_jobs:.2f} late jobs"
    )
    print(f"on average, and recovering cost {result.recovery_cost:,.2f} ± {result.standard_error:,.2f}.")
    if not plan.problem.counts_every_failure:
        print("This plan's expected recovery cost counts only the first failure.")
