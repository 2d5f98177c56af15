"""The command `whatif`."""

from collections import deque
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer

from solver.cli.console import AsJson, PlanPath, opened, print_json, print_table, warn
from solver.cli.present import Now, now_of
from solver.files.plan_file import save_plan
from solver.model.data import InputError, reading
from solver.plan.floor.what_if import Benefit, Prospect, WhatIf, what_would_help

_MOST_NAMED = 4


def whatif(
    path: PlanPath,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="For all searches together. By default up to 44."),
    ] = None,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Let each search try so many schedules, repeatably.")
    ] = None,
    now: Now = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the plan with the change that saves most.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """What overtime, another shift, another machine or another setter would save."""
    if seconds is not None and evaluations is not None:
        raise InputError("give --seconds or --evaluations, not both")
    if seconds is not None and not 0 < seconds <= 1e6:
        raise InputError(f"must be more than 0 and at most 1,000,000, not {seconds:g}", ("--seconds",))
    plan = opened(path)
    with reading(path):
        answers = what_would_help(plan, now_of(plan, now), seconds, evaluations)
        if (first := next(answers)).benefits and not as_json:
            warn(f"A first, rough answer: {_title(first.benefits[0])} saves {first.benefits[0].saving:,.0f}.")
        answer = deque(chain([first], answers), maxlen=1).pop()
    if not answer.baseline:
        warn("As planned, no work is left by now. --now gives another time.")
    best = next((each for each in answer.benefits if each.helps), None)
    if output and best:
        save_plan(best.taken(), output)
        warn(f"Saved with {_title(best)}.")
    elif output:
        warn("No change surely helps, so nothing was saved.")
    if as_json:
        shops = {"in_force": answer.in_force, "baseline": answer.baseline}
        figures = {name: prospect and _figures(prospect) for name, prospect in shops.items()}
        print_json({"options": [_entry(answer, each) for each in answer.benefits], **figures})
    elif answer.baseline:
        _tell(answer, answer.baseline)


def _figures(prospect: Prospect) -> dict[str, Any]:
    late = int(prospect.timetable.late.sum())
    return {"total": prospect.total, "late_orders": late, "expected_late_orders": prospect.expected_late}


def _entry(answer: WhatIf, benefit: Benefit) -> dict[str, Any]:
    change, orders = benefit.change, answer.plan.problem.routing.orders
    return {
        "change": change.kind,
        "machine": change.name or None,
        "of_crew": change.of_crew,
        "cost": benefit.cost,
        "saving": benefit.saving,
        "noise": benefit.noise,
        "within_noise": benefit.is_noise,
        **_figures(benefit.prospect),
        "rescued": [orders[order].id for order in benefit.rescued],
        "endangered": [orders[order].id for order in benefit.endangered],
        "overtime": change.overtime,
        "shifts": dict(change.shifts),
    }


def _title(benefit: Benefit) -> str:
    change = benefit.change
    titles = {
        "overtime": "overtime for {name} on {days}",
        "shift": "another shift for {name}",
        "machine": "another machine like {name}",
        "setter": "another setter in {name}",
    }
    days = " and ".join(start[:10] for start, _ in change.overtime)
    return titles[change.kind].format(name=change.name or "the machine", days=days)


def _tell(answer: WhatIf, baseline: Prospect) -> None:
    print(f"Replanned with no change, the total is {baseline.total:,.0f}. Late orders: {baseline.expected_late:.0f}.")
    rows = []
    for benefit in answer.benefits:
        rescued, title = _entry(answer, benefit)["rescued"], _title(benefit)
        named = ", ".join(rescued[:_MOST_NAMED]) + (f" and {more} more" if (more := len(rescued[_MOST_NAMED:])) else "")
        cost, late = "not known" if benefit.cost is None else benefit.cost, round(benefit.prospect.expected_late)
        rows.append(
            [title[0].upper() + title[1:], benefit.saving, cost, late, named, "within the noise" * benefit.is_noise]
        )
    print_table(["Change", "Saving", "Cost", "Late orders", "Rescues", ""], rows)
