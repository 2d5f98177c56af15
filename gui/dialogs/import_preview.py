"""The jobs as they will be imported, with what an update changes."""

from collections.abc import Mapping
from typing import Any

from gui.dialogs.tables.grids import Grid, Shown
from gui.formats import date_entry, number
from gui.theme import colours
from solver.files.job_import.fields import FIELDS
from solver.files.job_import.merging import Outcome
from solver.files.job_import.rows import JobList
from solver.files.reading.machine_names import names_text, times_text
from solver.model.job import Job
from solver.model.units import SYMBOL
from solver.plan.document import Plan

_ORDER = ("New", "Changed", "Missing", "")


def show_jobs(grid: Grid, base: Plan, listed: JobList, outcome: Outcome) -> None:
    """Rows too many for a plan are shown as they were read, so that the user can see what to filter by."""
    palette, updating = colours(), bool(base.jobs and outcome.jobs)
    rows: list[tuple[str, int | None, Mapping[str, Any]]]
    if outcome.jobs:
        rows = [(_change(job, outcome), row, vars(job)) for row, job in outcome.jobs.items()]
        rows += [("Missing", None, vars(base.jobs[base.index_of[job]])) for job in outcome.missing]
        rows.sort(key=lambda row: _ORDER.index(row[0]))
    else:
        rows = [("", row, {"machines": values.get("machine")} | values) for row, values in listed.entries]
    read = {"id", "duration"}.union(*(entry.values for entry in listed.entries))
    read |= {"machines"} if "machine" in read else set()
    fields = ["row", *["change"] * updating, *(field for field in Job.model_fields if field in read - {"details"})]
    details = list(listed.entries[0].values.get("details", ())) if listed.entries else []

    def cell(index: int, column: int) -> Shown:
        change, row, values = rows[index]
        if column >= len(fields):
            return Shown(values.get("details", {}).get(details[column - len(fields)], ""))
        field = fields[column]
        if field == "row":
            return Shown(str(row or ""), right=True, ink=palette.muted)
        if field == "change":
            return Shown(change, bold=True, ink={"New": palette.good, "Missing": palette.bad}.get(change, ""))
        shown = Shown(_text(field, value := values.get(field)), right=isinstance(value, int | float))
        if change == "Changed" and field in outcome.changed[values["id"]]:
            old = _text(field, getattr(base.jobs[base.index_of[values["id"]]], field))
            return shown._replace(text=f"{old or 'none'} → {shown.text or 'none'}", ground=palette.note_ground)
        return shown._replace(ink=palette.muted) if change == "Missing" else shown

    grid.show_cells([_header(field, SYMBOL[base.time_unit]) for field in fields] + details, len(rows), cell)


def _change(job: Job, outcome: Outcome) -> str:
    return "New" if job.id in outcome.new else "Changed" if job.id in outcome.changed else ""


def _header(field: str, symbol: str) -> str:
    units = dict.fromkeys(("duration", "setup", "durations"), f" ({symbol})") | {"late_cost": f" (per {symbol})"}
    unit = units.get(field, "")
    return FIELDS.get(field, field.capitalize()) + unit


def _text(field: str, value: Any) -> str:
    if value is None or (field == "release" and not value):
        return ""
    if isinstance(value, str):
        return date_entry(value) if field in ("due", "release") else value
    if field in ("machines", "durations"):
        return names_text(value) if field == "machines" else times_text(value, number)
    return number(value)
