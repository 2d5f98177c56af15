"""What all commands share: their common options, and how they print."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from solver.files.plan_file import load_plan
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named

#: For a plan, the file, the name of one machine or None for all, the kind of sheet, and its days and orders.
PdfWriter = Callable[..., None]

PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.", readable=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
MachineName = Annotated[str | None, typer.Option("--machine", metavar="NAME", help="One of several machines.")]


def warn(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def opened(path: Path) -> Plan:
    """The plan in a file. If an older Matchup saved it, the user is told what opening it has changed."""
    plan = load_plan(path)
    for notice in plan.notices:
        warn(f"{path} is of an older version. {notice}")
    return plan


def machine_index(plan: Plan, name: str | None) -> int:
    """Of `--machine`, however it is typed. None stands for the only machine."""
    try:
        return plan.problem.machine_index(name and (machine_named(plan, name) or name))
    except InputError as error:
        raise InputError(error.cause, ("--machine",)) from None


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Numbers are set to the right. Text is never read as markup, and never cut off."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for index, header in enumerate(headers):
        numeric = any(isinstance(row[index], int | float) for row in rows)
        table.add_column(Text(header), justify="right" if numeric else "left")
    for row in rows:
        table.add_row(*(Text(f"{cell:,.2f}" if isinstance(cell, float) else str(cell)) for cell in row))
    Console(width=10_000).print(table)
