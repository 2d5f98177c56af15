"""The command `promise`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from solver.cli.console import AsJson, PlanPath, opened, print_json, print_table
from solver.cli.entries import time_entries
from solver.cli.present import Now, now_of
from solver.files.plan_file import save_plan
from solver.files.reading.command_times import command_due, command_duration
from solver.model.data import InputError, reading
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import when
from solver.plan.floor.new_orders import NewOrder, Step, free_order_id, machines_named, order_like, order_of_steps
from solver.plan.floor.promising import Promise, promises
from solver.plan.floor.quoting import promised_due, quotes, with_promised

_MOST_NAMED = 4


def promise(
    path: PlanPath,
    like: Annotated[
        str | None, typer.Option(metavar="ORDER", help="Take the routing of this order or part, open or finished.")
    ] = None,
    quantity: Annotated[float | None, typer.Option(metavar="N", help="With --like: run times scale to it.")] = None,
    step: Annotated[
        list[str] | None,
        typer.Option(metavar="MACHINES=DURATION", help='Once for each step, in order: "Lathe 1; Lathe 2=1:30".'),
    ] = None,
    duration: Annotated[str | None, typer.Option(metavar="D", help="How long an order of one job takes.")] = None,
    machine: Annotated[str | None, typer.Option(metavar="NAME", help="With --duration: where it can run.")] = None,
    family: Annotated[str | None, typer.Option(metavar="F", help="With --duration or --step.")] = None,
    due: Annotated[str | None, typer.Option(metavar="T", help="Working time, or with a calendar a date.")] = None,
    name: Annotated[str | None, typer.Option("--id", metavar="ID", help="By default New, or New 2.")] = None,
    most_moves: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Move at most so many jobs: the plan's limit, or else 3.")
    ] = None,
    now: Now = None,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Let the search try so many schedules, repeatably.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the plan with the order, as recommended.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """The date that holds nine times in ten for a new order, and whom each earlier one would harm."""
    if [like is not None, bool(step), duration is not None].count(True) != 1:
        raise InputError("give one of --like, --step and --duration")
    for flag, value, fits, needed in (
        ("--quantity", quantity, like is not None, "--like"),
        ("--machine", machine, duration is not None, "--duration"),
        ("--family", family, like is None, "--duration or --step"),
    ):
        if value is not None and not fits:
            raise InputError(f"goes only with {needed}", (flag,))
    plan = opened(path)
    with reading(path):
        texts = step or [f"{machine or ''}={duration}"]
        new = _new_order(plan, free_order_id(plan) if name is None else name, like, quantity, texts, family, bool(step))
        if due is not None:
            new = new.with_fields(due=command_due(due, plan.time_unit, plan.clock, "--due"))
        found = promises(plan, new, now_of(plan, now), most_moves and min(most_moves, len(plan.jobs)), evaluations)
        taken = output and with_promised(plan, found, found.options[found.recommended])
    if output and taken:
        save_plan(taken, output)
    if as_json:
        options = [_entry(plan, each) for each in found.options]
        print_json({"id": new.order.id, "options": options, "recommended": found.recommended})
        return
    found, several, rows = quotes(plan, found), len(plan.machines) > 1, []
    for index, option in enumerate(found.options):
        times = [when(plan, moment) for moment in (option.safe_end, option.end)]
        place = [plan.problem.names[option.machine]] * several + [option.after or "(first)"]
        remark = "recommended" * (index == found.recommended)
        rows.append([*times, *place, len(option.moved), option.added_cost, _harmed(plan, option), remark])
    titles = ["Safe end", "Planned end", *["Machine"] * several, "After", "Moves", "Added cost", "Endangers", ""]
    print_table(titles, rows)


def _new_order(
    plan: Plan, name: str, like: str | None, quantity: float | None, texts: list[str], family: str | None, routed: bool
) -> NewOrder:
    """Each of the `texts` is MACHINES=DURATION. A fault is laid at the flag that caused it."""
    flags: dict[object, str] = {"like": "--like", "quantity": "--quantity", "id": "--id"}
    flags |= {"machines": "--step" if routed else "--machine", "duration": "--step" if routed else "--duration"}
    try:
        if like is not None:
            return order_like(plan, name, like, quantity)
        steps = []
        for text in texts:
            machines, sign, length = text.rpartition("=")
            if not sign:
                raise InputError(f"{text!r:.60} is not MACHINES=DURATION, like Lathe=1:30", ("--step",))
            length_of_step = command_duration(length, plan.time_unit, flags["duration"])
            steps.append(Step(machines_named(plan, machines), length_of_step, family=family))
        return order_of_steps(plan, name, steps)
    except InputError as error:
        raise InputError(error.cause, tuple(flags.get(each, each) for each in error.place)) from None


def _harmed(plan: Plan, option: Promise) -> str:
    said = []
    for each in _harms(plan, option)[:_MOST_NAMED]:
        days, hours = each["days"], convert(each["delay"], plan.time_unit, "hours")
        later = f"{days} day{'s' * (days > 1)} later" if days else f"{hours:,.1f} h later"
        said.append(f"{each['order']} ({', '.join(map(str, filter(None, [each['customer'], later])))})")
    return ", ".join(said) + (f" and {more} more" if (more := len(option.harmed[_MOST_NAMED:])) else "")


def _harms(plan: Plan, option: Promise) -> list[dict[str, Any]]:
    routing = plan.problem.routing
    return [
        {
            "order": order,
            "customer": routing.orders[routing.index_of[order]].customer or None,
            "delay": max(0.0, now - was),
            "days": plan.clock and plan.clock.days_late(was, now),
        }
        for order, (was, now) in zip(option.harmed, option.slips, strict=True)
    ]


def _entry(plan: Plan, option: Promise) -> dict[str, object]:
    timetable, names = option.timetable, plan.problem.names
    jobs = range(len(plan.jobs), len(timetable))
    return {
        "machine": names[option.machine] or None,
        "after": option.after,
        **time_entries(plan.problem, "end", [option.end])[0],
        **time_entries(plan.problem, "safe_end", [option.safe_end])[0],
        "promised": promised_due(plan, option),
        "added_cost": option.added_cost,
        "harmed": option.harmed,
        "harms": _harms(plan, option),
        "moved": option.moved,
        "jobs": [
            {"id": timetable.problem.ids[job], "machine": names[timetable.machine[job]] or None}
            | time_entries(plan.problem, "start", [timetable.start[job]])[0]
            | time_entries(plan.problem, "end", [timetable.end[job]])[0]
            for job in jobs
        ],
    }
