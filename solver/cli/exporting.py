"""The command that writes tables and pages for other programs. It loads its own writers, so that others start fast."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from solver.cli.console import AsJson, PlanPath, machine_index, opened, print_json, warn
from solver.model.data import InputError, reading
from solver.plan.assessment import assess
from solver.plan.document import Plan


def export(
    context: typer.Context,
    path: PlanPath,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .pdf, .xlsx or .csv file.")],
    jobs: Annotated[bool, typer.Option("--jobs", help="Write the job list, in a form that imports again.")] = False,
    template: Annotated[bool, typer.Option("--template", help="Write a blank job list in the plan's unit.")] = False,
    decimal: Annotated[Literal["point", "comma"], typer.Option(help="With a comma, CSV has semicolons.")] = "point",
    machine: Annotated[str | None, typer.Option(metavar="NAME", help="Only this machine's jobs.")] = None,
    sheet: Annotated[
        Literal["planner", "operator", "setter", "outside", "route"],
        typer.Option(help="For a PDF: the planner's report, all the floor's sheets, one of its lists, or route cards."),
    ] = "planner",
    days: Annotated[int, typer.Option(min=0, max=1000, help="The working days on the floor's sheets; 0 for all.")] = 2,
    order: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this order's route card.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write the schedule in force."""
    from solver.files.export import SUFFIXES, export_jobs, export_schedule, export_template

    plan, suffix, comma = opened(path), output.suffix.lower(), decimal == "comma"
    sheet = "route" if order and sheet == "planner" else sheet
    if sheet != "planner" and (jobs or template or suffix != ".pdf"):
        raise InputError("this sheet is a PDF: name a .pdf file, without --jobs or --template", ("--sheet",))
    if order and sheet != "route":
        raise InputError("chooses route cards, so it needs --sheet route", ("--order",))
    with reading(path):
        index = None if machine is None else machine_index(plan, machine)
        if template:
            export_template(output, plan.time_unit, decimal_comma=comma)
        elif jobs:
            export_jobs(plan, output, machine=index, decimal_comma=comma)
        elif suffix in SUFFIXES:
            export_schedule(plan, output, *_risks(plan), machine=index, decimal_comma=comma)
        elif suffix == ".pdf":
            cards = _orders(plan, order, index) if sheet == "route" else []
            context.obj(plan, output, None if index is None else plan.problem.names[index], sheet, days or None, cards)
        else:
            raise InputError("must end in .pdf, .xlsx or .csv", source=str(output))
    if as_json:
        print_json({"file": str(output)})
    else:
        print(f"Wrote {output}.")


def _orders(plan: Plan, named: list[str] | None, machine: int | None) -> list[str]:
    """Those that are named, or else all that have work on the machine."""
    routing = plan.problem.routing
    if unknown := [order for order in named or () if order not in routing.index_of]:
        raise InputError(f'"{unknown[0]:.60}" is not among the open orders', ("--order",))
    indices = range(len(routing.orders)) if machine is None else plan.lanes[machine].orders.tolist()
    if not (orders := list(dict.fromkeys(named or (routing.orders[index].id for index in indices)))):
        raise InputError("there is no open order to print a route card for", ("--sheet",))
    return orders


def _risks(plan: Plan) -> tuple[dict[str, float], dict[str, float]]:
    """Each order's chance of being on time, and each job's safe end."""
    try:
        assessment = next(filter(None, assess(plan))) if plan.problem.is_uncertain else None
    except InputError as error:
        warn(f"The chances of being on time and the safe ends are left out: {error}.")
        return {}, {}
    return (assessment.on_time, assessment.job_safe_end) if assessment else ({}, {})
