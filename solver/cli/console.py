"""What all commands share: their common options, and how they print."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from solver.model.clock import Clock
from solver.model.data import InputError
from solver.model.timetable import Timetable
from solver.model.timing import CHOICES
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named

#: For a plan, the file, the name of one machine or None for all, and the kind of sheet.
PdfWriter = Callable[[Plan, Path, str | None, str], None]

PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.", readable=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
MachineName = Annotated[str | None, typer.Option("--machine", metavar="NAME", help="One of several machines.")]


def warn(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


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


def job_entries(timetables: Sequence[Timetable], **columns: np.ndarray) -> list[dict[str, Any]]:
    """The `jobs` of a command's JSON, one machine after another. `columns` are further values beside them."""
    jobs = [job for timetable in timetables for job in _entries(timetable)]
    for name, values in columns.items():
        for job, value in zip(jobs, values.tolist(), strict=True):
            job[name] = value
    return jobs


def _entries(timetable: Timetable) -> list[dict[str, Any]]:
    """A job names its buffer and its service only if it has them."""
    starts, ends = timetable.in_plan_time(timetable.start), timetable.in_plan_time(timetable.end, ending=True)
    rows = zip(timetable.ids, starts.tolist(), ends.tolist(), timetable.rows[list(CHOICES[1:])].tolist(), strict=True)
    jobs: list[dict[str, Any]] = [
        {"id": job, "start": start, "end": end, "resource": resource}
        | ({"buffer": buffer} if buffer else {})
        | ({"service": True} if service else {})
        | ({"machine": timetable.name} if timetable.problem.is_cell else {})
        for job, start, end, (resource, buffer, service) in rows
    ]
    if clock := timetable.clock:
        for name, ending in (("start", False), ("end", True)):
            for job, stamp in zip(jobs, timetable.stamps(ending=ending), strict=True):
                job[f"{name}_clock"] = clock_text(clock, stamp)
    return jobs


def clock_text(clock: Clock, stamp: float) -> str:
    return clock.local(stamp).replace(tzinfo=None).isoformat()


def print_jobs(jobs: Sequence[dict[str, Any]]) -> None:
    def time(name: str) -> Callable[[dict[str, Any]], object]:
        return lambda job: job[f"{name}_clock"].replace("T", " ")[:16] if f"{name}_clock" in job else job[name]

    every: dict[str, tuple[str, Callable[[dict[str, Any]], object]]] = {
        "machine": ("Machine", itemgetter("machine")),
        "id": ("Job", itemgetter("id")),
        "buffer": ("Buffer before", lambda job: job.get("buffer", "")),
        "service": ("Service before", lambda job: "yes" if job.get("service") else ""),
        "start": ("Start", time("start")),
        "end": ("End", time("end")),
        "resource": ("Resource", itemgetter("resource")),
        "on_time_probability": ("On time", lambda job: f"{job['on_time_probability']:7.1%}"),
        "safe_end": ("Safe end", time("safe_end")),
    }
    columns = [column for key, column in every.items() if any(key in job for job in jobs)]
    print_table([title for title, _ in columns], ([cell(job) for _, cell in columns] for job in jobs))
