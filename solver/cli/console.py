"""What all commands share: their common options, and how they print."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from solver.model.timetable import Timetable
from solver.plan.document import Plan

PdfWriter = Callable[[Plan, Path], None]

PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.", readable=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def warn(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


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


def job_entries(timetable: Timetable) -> list[dict[str, Any]]:
    """The `jobs` of a command's JSON."""
    times = timetable.rows[["start", "end", "resource"]].tolist()
    jobs = [
        {"id": job, "start": start, "end": end, "resource": resource}
        for job, (start, end, resource) in zip(timetable.ids, times, strict=True)
    ]
    if clock := timetable.problem.clock:
        for name, ending in (("start", False), ("end", True)):
            for job, stamp in zip(jobs, clock.stamps(timetable.rows[name], ending=ending), strict=True):
                job[f"{name}_clock"] = clock.local(stamp).replace(tzinfo=None).isoformat()
    return jobs


def print_jobs(jobs: Sequence[dict[str, Any]]) -> None:
    def cells(job: dict[str, Any]) -> list[object]:
        times = [job[f"{name}_clock"].replace("T", " ")[:16] if dated else job[name] for name in ("start", "end")]
        return [
            job["id"],
            *times,
            job["resource"],
            *([f"{job['on_time_probability']:7.1%}"] if risky else []),
        ]

    dated, risky = (any(key in job for job in jobs) for key in ("start_clock", "on_time_probability"))
    print_table(["Job", "Start", "End", "Resource", *(["On time"] if risky else [])], map(cells, jobs))
