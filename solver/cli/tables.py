"""The commands that exchange tables with other programs."""

from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import AsJson, PlanPath, print_json
from solver.files.plan_file import load_plan
from solver.model.data import InputError, reading


def export(
    context: typer.Context,
    path: PlanPath,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .pdf file.")],
    as_json: AsJson = False,
) -> None:
    """Write the schedule in force."""
    plan = load_plan(path)
    if output.suffix.lower() != ".pdf":
        raise InputError("must end in .pdf", source=str(output))
    with reading(path):
        context.obj(plan, output)
    if as_json:
        print_json({"file": str(output)})
    else:
        print(f"Wrote {output}.")
