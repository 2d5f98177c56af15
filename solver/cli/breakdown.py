"""The command `breakdown`."""

import math
from collections import deque
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from solver.cli.console import AsJson, MachineName, PlanPath, machine_index, opened, print_json, print_table, warn
from solver.cli.entries import Entry, job_entries, order_entries, print_entries, time_entries
from solver.engine.recovery import Breakdown
from solver.files.plan_file import save_plan
from solver.files.reading.command_times import command_due, command_duration, command_moment
from solver.model.data import InputError, reading
from solver.plan.document import Plan
from solver.plan.edits.arranging import next_service
from solver.plan.floor.breakdowns import Option, breakdown_in, dues_and_ends, moves_of, turning_late, when
from solver.plan.floor.options import ruled_option
from solver.plan.floor.overtime import DAYS_AHEAD, overtime_option, replan_with_overtime
from solver.plan.floor.recommending import Advice, advising, best_replan
from solver.plan.floor.recording import with_recorded
from solver.plan.floor.replanning import move_option

_ALWAYS_LISTED = ("off_plan", "resource", "late", "overtime")

RecoveryName = Literal["cheapest", "full", "none", "replan", "overtime", "move", "replan-overtime", "best"]


def breakdown(
    path: PlanPath,
    at: Annotated[str, typer.Option(metavar="T", help="Working time, or with a calendar a local date and time.")],
    repair: Annotated[
        str | None,
        typer.Option(metavar="D", help="How long it takes, or the date and time at which it ends."),
    ] = None,
    good_share: Annotated[float | None, typer.Option(help="The share of the running job that is still good.")] = None,
    good_pieces: Annotated[
        float | None, typer.Option(metavar="N", help="Or how many of its pieces are. A finished setup is then kept.")
    ] = None,
    recovery: Annotated[
        RecoveryName,
        typer.Option(help="best tries all, and takes the least in its cost and the risk it leaves."),
    ] = "cheapest",
    most_moves: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Move at most so many jobs; by default the plan's limit.")
    ] = None,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Let each search try so many schedules, repeatably.")
    ] = None,
    machine: MachineName = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Record it, and save the plan here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Break a machine, and recover against the schedule in force."""
    if good_share is not None and good_pieces is not None:
        raise InputError("give --good-share or --good-pieces, not both")
    plan = opened(path)
    with reading(path):
        index = machine_index(plan, machine)
        time, length, repaired = command_moment(at, plan.time_unit, plan.clock, "--at"), None, None
        if repair is not None and isinstance(command_due(repair, plan.time_unit, plan.clock, "--repair"), str):
            repaired = command_moment(repair, plan.time_unit, plan.clock, "--repair")
        elif repair is not None:
            length = command_duration(repair, plan.time_unit, "--repair")
        settings = plan.search
        if most_moves is not None:
            plan = plan.replace(search=settings.replace(most_moves=min(most_moves, len(plan.jobs))))
        stop = breakdown_in(plan, time, length, good_share, index, good_pieces, repaired)
        advice = Advice()
        if recovery == "best":
            advice = deque(advising(plan, stop, evaluations=evaluations), maxlen=1).pop()
        way = advice.recommended
        option = advice.options[way] if way else _option(plan, stop, recovery, evaluations)
        recorded = output and with_recorded(option).replace(search=settings)
    if output and recorded:
        save_plan(recorded, output)
    if as_json:
        print_json(_document(option) | ({"choices": _choices(advice)} if advice.options else {}))
        return
    _tell(option)
    if advice.options:
        print()
        rows = (
            [each["recovery"], len(each["moved"]), len(each["turning_late"])]
            + [each[key] for key in ("recovery_cost", "total")]
            + ["recommended" * each["recommended"]]
            for each in _choices(advice)
        )
        print_table(["Recovery", "Moves", "Orders turning late", "Cost", "With risk", ""], rows)


def _choices(advice: Advice) -> list[dict[str, Any]]:
    """Without those after which a job would never get done."""
    return [
        {
            "recovery": "replan-overtime" if way == "replan_overtime" else option.choice,
            "recovery_cost": option.recovery.cost,
            "risk_change": advice.risks.get(way, 0.0),
            "total": advice.total(way),
            "moved": sorted(moves_of(option)),
            "turning_late": turning_late(option),
            "late_by": _late_by(option),
            "recommended": way == advice.recommended,
        }
        for way, option in advice.options.items()
        if math.isfinite(advice.total(way))
    ]


def _late_by(option: Option) -> list[dict[str, Any]]:
    routing, clock = option.plan.problem.routing, option.plan.clock
    return [
        {
            "order": order,
            "customer": routing.orders[routing.index_of[order]].customer or None,
            "days": clock and clock.days_late(due, end),
        }
        for order, (due, end) in zip(turning_late(option), dues_and_ends(option), strict=True)
    ]


def _document(option: Option) -> dict[str, object]:
    result, problem = option.recovery, option.plan.problem
    parts = result.parts._asdict()
    return {
        **time_entries(problem, "repair_end", [result.breakdown.repair_end])[0],
        **time_entries(problem, "match_up_at", [result.match_up_at])[0],
        "matched": result.matched,
        "recovery_cost": result.cost,
        "jobs": _jobs(option),
        "orders": order_entries(result.adjusted),
        "cost_parts": {name: cost for name, cost in parts.items() if cost or name in _ALWAYS_LISTED},
        "turning_late": turning_late(option),
        "late_by": _late_by(option),
        "overtime": option.overtime,
        "overtime_on": [problem.names[machine] or None for machine in option.overtime_on],
        "moved": sorted(moves_of(option)),
    }


def _jobs(option: Option) -> list[Entry]:
    """The interrupted job says when it `resumes`. A step of an order keeps its first start, when it took the parts."""
    baseline, adjusted, stop = option.recovery.baseline, option.recovery.adjusted, option.recovery.breakdown
    problem, jobs = option.plan.problem, job_entries(adjusted)
    if stop.running:
        entry = next(job for job in jobs if job["id"] == problem.ids[stop.job])
        entry |= time_entries(problem, "resumes", [adjusted.start[stop.job]])[0]
        if "order" in entry and adjusted.has_started[stop.job] and adjusted.machine[stop.job] == stop.machine:
            entry |= time_entries(problem, "start", [baseline.start[stop.job]])[0]
    return jobs


def _tell(option: Option) -> None:
    result, plan = option.recovery, option.plan
    print_entries(_jobs(option), order_entries(result.adjusted))
    print(f"\nThe repair ends at {when(plan, result.breakdown.repair_end)}.")
    outcome = "Back on plan at" if result.matched else "It never catches up; the last job ends at"
    print(f"{outcome} {when(plan, result.match_up_at)}.")
    for new in result.adjusted.lanes:
        if arrivals := [plan.ids[job] for job in new.jobs[result.baseline.machine[new.jobs] != new.machine]]:
            print(f"Moving to {new.name}: {', '.join(arrivals)}.")
    if option.choice == "replan":
        print(f"Moves: {len(moves_of(option))}.")
    for machine, (start, end) in zip(option.overtime_on, option.overtime, strict=True):
        on = f" on {plan.problem.names[machine]}" * (len(plan.machines) > 1)
        print(f"Overtime{on} from {start} to {end}.")
    late = []
    for each in _late_by(option):
        days = {None: "", 0: "on the same day", 1: "1 day"}.get(each["days"], f"{each['days']} days")
        about = ", ".join(filter(None, [each["customer"], days]))
        late.append(each["order"] + f" ({about})" * bool(about))
    if late:
        print(f"Turning late: {', '.join(late)}.")
    if job := next_service(result.adjusted.lanes[result.breakdown.machine]):
        print(f"The repair renews the machine, so the service before {job} may no longer be needed.")
    listed = ", ".join(f"{name.replace('_', ' ')} {cost:,.2f}" for name, cost in result.parts._asdict().items() if cost)
    print(f"Recovery cost: {result.cost:,.2f}" + (f" ({listed})" if listed else ""))


def _option(plan: Plan, stop: Breakdown, choice: RecoveryName, evaluations: int | None) -> Option:
    if choice in ("cheapest", "full", "none"):
        return ruled_option(plan, stop, choice)
    if choice == "move" and len(plan.machines) == 1:
        raise InputError("move needs a plan with several machines", ("--recovery",))
    if choice.endswith("overtime") and not plan.calendar:
        raise InputError("overtime needs a calendar in the plan", ("--recovery",))
    base = ruled_option(plan, stop, "cheapest")
    if choice == "move":
        return move_option(base, evaluations=evaluations)
    if choice == "replan":
        return best_replan(base, evaluations)
    if choice == "overtime":
        longer = overtime_option((base, ruled_option(plan, stop, "full")))
    else:
        longer = replan_with_overtime(base := best_replan(base, evaluations))
    if not longer:
        without = "the cheapest recovery" if choice == "overtime" else "the replan"
        warn(f"Overtime would save no order that is due within {DAYS_AHEAD} days, so this is {without} without it.")
    return longer or base
