"""The job list, in a form that imports again unchanged, and the blank template."""

from collections.abc import Callable
from datetime import time
from pathlib import Path
from typing import Any

from solver.files.export.writing import Column, Value, plain_number, write_table
from solver.files.job_import.fields import DETAIL, FIELDS
from solver.files.reading.machine_names import names_text, times_text
from solver.model.calendar import parse_moment
from solver.model.job import Job, detail_keys
from solver.model.units import SYMBOL, TimeUnit
from solver.plan.document import Plan

_ALWAYS = ("id", "name", "duration")
_TIMES = ("duration", "compression_rate", "shorten_by", "setup", "own_setup", "durations")
_TEMPLATE = (*_ALWAYS, "due", "release", "family", "weight", "late_cost", "shorten_by", "shorten_cost")


def export_jobs(plan: Plan, path: Path, *, machine: int | None = None, decimal_comma: bool = False) -> None:
    """All jobs, or those planned on one `machine`. Columns in which every job has the default are left out."""
    chosen = set(plan.ids if machine is None else plan.timetables[machine].ids)
    jobs = [job for job in plan.jobs if job.id in chosen]
    defaults = {field: facts.get_default(call_default_factory=True) for field, facts in Job.model_fields.items()}
    used = {field for field, default in defaults.items() if any(getattr(job, field) != default for job in jobs)}
    used |= {"order", "step"} if used & {"order", "step"} else set()  # one alone would be completed by a guess
    columns = []
    for field in (field for field in defaults if field != "details" and (field in used or field in _ALWAYS)):
        values = [getattr(job, field) for job in jobs]
        if field in _WRITERS:
            values = [None if value == defaults[field] else _WRITERS[field](value) for value in values]
        timed = any(isinstance(value, float) for value in values)
        # A plain setup would be added to the duration of a job without a family.
        columns.append(_column("own_setup" if field == "setup" else field, plan.time_unit, values, timed))
    columns += [Column(DETAIL + key, [job.details.get(key) for job in jobs], "@") for key in detail_keys(jobs)]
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
    "due": _moment,
    "release": _moment,
    "machines": names_text,
    "durations": lambda times: times_text(times, plain_number),
}


def _column(field: str, unit: TimeUnit, values: list[Value], timed: bool) -> Column:
    header = FIELDS[field]
    if field in _TIMES or (timed and field in ("due", "release")):
        header += f" ({SYMBOL[unit]})"
    elif field in ("late_cost", "shorten_cost"):
        header += f" (per {SYMBOL[unit]})"
    return Column(header, values, "@" if field in ("id", "name", "family", "order") else "General")
