"""The job list, in a form that imports again unchanged, and the blank template."""

from collections.abc import Callable
from datetime import time
from pathlib import Path
from typing import Any

from solver.files.export.writing import Column, Value, plain_number, write_table
from solver.files.job_import.fields import DETAIL, FIELDS, MOMENTS, ORDER_DETAIL
from solver.files.reading.machine_names import names_text, times_text
from solver.model.calendar import parse_moment
from solver.model.job import FIELDS_OF_THE_ORDER, Job, detail_keys
from solver.model.units import SYMBOL, TimeUnit
from solver.plan.document import Plan

_ALWAYS = ("id", "name", "duration")
_TIMES = ("duration", "compression_rate", "shorten_by", "setup", "wait", "durations")
_OF_ORDERS = ("name", "quantity", "release")
_TEMPLATE = (*_ALWAYS, "due", "release", "family", "weight", "late_cost", "shorten_by", "shorten_cost")


def export_jobs(plan: Plan, path: Path, *, machine: int | None = None, decimal_comma: bool = False) -> None:
    """All jobs, or those planned on one `machine`. Each row has the fields of its order too.

    Columns in which every job has the default are left out.
    """
    chosen = set(plan.ids if machine is None else plan.lanes[machine].ids)
    jobs, by_id = [job for job in plan.jobs if job.id in chosen], {order.id: order for order in plan.orders}
    orders = [by_id.get(job.order) for job in jobs]
    defaults = {field: facts.get_default(call_default_factory=True) for field, facts in Job.model_fields.items()}
    table = {
        field: [
            getattr(order if order and field in FIELDS_OF_THE_ORDER else job, field)
            for job, order in zip(jobs, orders, strict=True)
        ]
        for field in defaults
        if field != "details"
    }
    # Without all of a routing's columns, the missing ones would be made up from the others.
    always = (*_ALWAYS, *("order", "step") * any(orders))
    table = {
        field: values for field, values in table.items() if field in always or any(v != defaults[field] for v in values)
    }
    table |= {
        f"order_{field}": [each and getattr(each, field) for each in orders] for field in _OF_ORDERS if any(orders)
    }
    away = {name for each in plan.machines if each.unlimited for name in (each.name, each.centre)}
    if any(outside := [bool(job.machines and away.issuperset(job.machines)) for job in jobs]):
        table["outside"] = ["yes" if each else "" for each in outside]
    columns = []
    for field, values in table.items():
        if write := _WRITERS.get(field):
            values = [
                None if value in (None, defaults[field.removeprefix("order_")]) else write(value) for value in values
            ]
        columns.append(_column(field, plan.time_unit, values, any(isinstance(value, float) for value in values)))
    columns += [Column(DETAIL + key, [job.details.get(key) for job in jobs], "@") for key in detail_keys(jobs)]
    for key in detail_keys(filter(None, orders)):
        columns.append(Column(ORDER_DETAIL + key, [order.details.get(key) if order else None for order in orders], "@"))
    write_table(path, "Jobs", columns, heading=plan.name, decimal_comma=decimal_comma)


def export_template(path: Path, unit: TimeUnit, *, decimal_comma: bool = False) -> None:
    write_table(path, "Jobs", [_column(field, unit, [], False) for field in _TEMPLATE], decimal_comma=decimal_comma)


def _moment(value: float | str | None) -> Value:
    """A due or release time. It stays text where a date cell would lose an offset, or blur midnight with a day."""
    if not isinstance(value, str):
        return value
    moment = parse_moment(value)
    if moment.tzinfo or moment.year <= 1900:
        return value
    if len(value) <= len("2026-03-27"):
        return moment.date()
    return moment.isoformat(timespec="minutes") if moment.time() == time.min else moment


_WRITERS: dict[str, Callable[[Any], Value]] = {
    **dict.fromkeys(MOMENTS, _moment),
    "after": names_text,
    "machines": names_text,
    "durations": lambda times: times_text(times, plain_number),
}


def _column(field: str, unit: TimeUnit, values: list[Value], timed: bool) -> Column:
    header = FIELDS[field]
    if field in _TIMES or (timed and field in MOMENTS):
        header += f" ({SYMBOL[unit]})"
    elif field in ("late_cost", "shorten_cost"):
        header += f" (per {SYMBOL[unit]})"
    return Column(header, values, "@" if field in ("id", "name", "family", "order", "order_name") else "General")
