"""The job list, in a form that imports again unchanged, and the blank template."""

from datetime import time
from pathlib import Path

from solver.files.export.writing import Column, Value, write_table
from solver.files.job_import.fields import FIELDS
from solver.model.calendar import parse_moment
from solver.model.job import Job
from solver.model.units import SYMBOL, TimeUnit
from solver.plan.document import Plan

_ALWAYS = ("id", "name", "duration")
_TEMPLATE = (*_ALWAYS, "due", "release", "family", "weight", "late_cost", "shorten_by", "shorten_cost")


def export_jobs(plan: Plan, path: Path, *, decimal_comma: bool = False) -> None:
    """Columns in which every job has the default are left out."""
    columns = []
    for field, facts in Job.model_fields.items():
        values = [getattr(job, field) for job in plan.jobs]
        if field in _ALWAYS or (field in FIELDS and any(value != facts.default for value in values)):
            if field in ("due", "release"):
                values = [None if value == facts.default else _moment(value) for value in values]
            timed = any(isinstance(value, float) for value in values)
            columns.append(_column(field, plan.time_unit, values, timed))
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


def _column(field: str, unit: TimeUnit, values: list[Value], timed: bool) -> Column:
    header = FIELDS[field]
    if field in ("duration", "compression_rate", "shorten_by") or (timed and field in ("due", "release")):
        header += f" ({SYMBOL[unit]})"
    elif field in ("late_cost", "shorten_cost"):
        header += f" (per {SYMBOL[unit]})"
    return Column(header, values, "@" if field in ("id", "name", "family") else "General")
