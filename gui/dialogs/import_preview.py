"""The jobs as they will be imported, with what an update changes."""

from collections.abc import Mapping
from typing import Any

from gui.dialogs.tables.grids import Grid, Shown
from gui.formats import date_entry, number
from gui.theme import colours
from solver.files.job_import.fields import FIELDS, MOMENTS
from solver.files.job_import.merging import Outcome
from solver.files.job_import.rows import JobList
from solver.files.reading.machine_names import names_text, times_text
from solver.model.job import FIELDS_OF_THE_ORDER, Job
from solver.model.order import Order
from solver.model.units import SYMBOL
from solver.plan.document import Plan

_ORDER = ("New", "Changed", "Missing", "")
_FIRST = ("id", "order", "step", "name", "machines", "setup", "duration", "due")


def show_jobs(grid: Grid, base: Plan, listed: JobList, outcome: Outcome) -> None:
    """Rows too many for a plan are shown as they were read, so that the user can see what to filter by."""
    palette, updating = colours(), bool(base.jobs and outcome.jobs)
    before = {order.id: order for order in base.orders}
    rows: list[tuple[str, int | None, Mapping[str, Any], Order | None]]
    if outcome.jobs:
        rows = [
            (_change(job, outcome), row, vars(job), outcome.orders.get(job.order)) for row, job in outcome.jobs.items()
        ]
        gone = (base.jobs[base.index_of[job]] for job in outcome.missing)
        rows += [("Missing", None, vars(job), before.get(job.order)) for job in gone]
        rows.sort(key=lambda row: _ORDER.index(row[0]))
    else:
        rows = [("", row, {"machines": values.get("machine")} | values, None) for row, values in listed.entries]
    tables = [entry.values for entry in listed.entries[:200]] + list(listed.orders.values())[:1]
    read = {"id", "duration"}.union(*tables) - {"details"}
    read |= {"machines"} if "machine" in read else set()
    fields = [
        "row",
        *["change"] * updating,
        *(field for field in dict.fromkeys([*_FIRST, *Job.model_fields]) if field in read),
    ]
    details = list(dict.fromkeys(key for values in tables for key in values.get("details", ())))

    def value_of(field: str, values: Mapping[str, Any], order: Order | None) -> Any:
        is_the_orders = field in FIELDS_OF_THE_ORDER or (field in ("name", "release") and not values.get(field))
        return getattr(order, field) if order and is_the_orders else values.get(field)

    def cell(index: int, column: int) -> Shown:
        change, row, values, order = rows[index]
        if column >= len(fields):
            carried = {**(order.details if order else {}), **values.get("details", {})}
            return Shown(carried.get(details[column - len(fields)], ""))
        field = fields[column]
        if field == "row":
            return Shown(str(int(row)) if row else "", right=True, ink=palette.muted)
        if field == "change":
            return Shown(change, bold=True, ink={"New": palette.good, "Missing": palette.bad}.get(change, ""))
        shown = Shown(_text(field, value := value_of(field, values, order)), right=isinstance(value, int | float))
        if change == "Changed" and field in outcome.changed[values["id"]]:
            job = base.jobs[base.index_of[values["id"]]]
            old = _text(field, value_of(field, vars(job), before.get(job.order)))
            return shown._replace(text=f"{old or 'none'} → {shown.text or 'none'}", ground=palette.note_ground)
        return shown._replace(ink=palette.muted) if change == "Missing" else shown

    grid.show_cells([_header(field, SYMBOL[base.time_unit]) for field in fields] + details, len(rows), cell)


def _change(job: Job, outcome: Outcome) -> str:
    return "New" if job.id in outcome.new else "Changed" if job.id in outcome.changed else ""


def _header(field: str, symbol: str) -> str:
    units = dict.fromkeys(("duration", "setup", "wait", "durations"), f" ({symbol})") | {
        "late_cost": f" (per {symbol})"
    }
    unit = units.get(field, "")
    return (FIELDS | {"order": "Order", "step": "Step"}).get(field, field.capitalize()) + unit


def _text(field: str, value: Any) -> str:
    if value is None or (field in ("release", "wait") and not value):
        return ""
    if isinstance(value, str):
        return date_entry(value) if field in MOMENTS else value
    if field in ("machines", "after", "durations"):
        return times_text(value, number) if field == "durations" else names_text(value)
    return number(value)
