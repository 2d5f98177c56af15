"""The schedule in force, for the people who run it."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from solver.files.export.writing import Column, Value, write_table
from solver.model.calendar import parse_moment
from solver.model.figures import changes
from solver.model.timetable import Timetable
from solver.model.units import SYMBOL
from solver.plan.document import Plan

_AMOUNT = "0.00"


def export_schedule(
    plan: Plan, path: Path, on_time: Sequence[float] | None = None, *, decimal_comma: bool = False
) -> None:
    """`on_time` has a chance for each row of the plan's timetable. Columns with nothing to say are left out."""
    timetable = plan.timetable
    jobs = [plan.jobs[index] for index in timetable.rows["job"].tolist()]
    unit = f" ({SYMBOL[plan.time_unit]})"

    def times(header: str, values: np.ndarray, *, ending: bool = False) -> Column:
        return Column(header + ("" if plan.clock else unit), _times(plan, values, ending), _AMOUNT)

    def amounts(header: str, values: np.ndarray) -> Column:
        return Column(header, [amount or None for amount in values.round(6).tolist()], _AMOUNT)

    due = times("Due", timetable.jobs["due"], ending=True)
    dates = [_as_written(plan, job.due) or time for job, time in zip(jobs, due.values, strict=True)]
    columns = [
        Column("Place", range(1, len(jobs) + 1)),
        Column("Job", timetable.ids, "@"),
        Column("Name", [job.name or None for job in jobs], "@"),
        Column("Family", [job.family for job in jobs], "@"),
        times("Start", timetable.start),
        times("End", timetable.end, ending=True),
        amounts("Duration" + unit, timetable.end - timetable.start),
        amounts("Of which setup" + unit, timetable.setup),
        amounts("Shortened by" + unit, timetable.saved),
        amounts("Extra resource", timetable.resource),
        due._replace(values=dates),
        amounts("Late by" + unit, timetable.lateness),
    ]
    if on_time is not None:
        chances = [None if job.due is None else round(float(p), 4) for job, p in zip(jobs, on_time, strict=True)]
        columns.append(Column("Chance on time", chances, "0%"))
    if plan.reference is not None:
        moved = changes(plan.reference, timetable)
        words = [
            "new" if old < 0 else "changed" if new else None
            for old, new in zip(moved.old_row, moved.changed, strict=True)
        ]
        columns += [
            times("Old start", moved.old_start)._replace(values=_old_times(plan.reference, moved.old_row, False)),
            times("Old end", moved.old_end)._replace(values=_old_times(plan.reference, moved.old_row, True)),
            Column("Change", words),
        ]
    shown = [column for column in columns if not jobs or any(value is not None for value in column.values)]
    write_table(path, "Schedule", shown, heading=plan.name, decimal_comma=decimal_comma)


def _times(plan: Plan, times: np.ndarray, ending: bool) -> list[Value]:
    """On the shop's wall clock, if the plan has one."""
    known = [math.isfinite(time) for time in times.tolist()]
    values: list[Value] = times.round(6).tolist()
    if clock := plan.clock:
        stamps = clock.stamps(np.where(known, times, 0), ending=ending)
        values = [clock.local(stamp).replace(tzinfo=None) for stamp in stamps.tolist()]
    return [value if is_known else None for value, is_known in zip(values, known, strict=True)]


def _old_times(old: Timetable, rows: np.ndarray, ending: bool) -> list[Value]:
    values: list[Value] = (old.end if ending else old.start).round(6).tolist()
    if clock := old.clock:
        values = [clock.local(stamp).replace(tzinfo=None) for stamp in old.stamps(ending=ending).tolist()]
    return [values[row] if row >= 0 else None for row in rows.tolist()]


def _as_written(plan: Plan, due: float | str | None) -> Value:
    """Working time would move a Sunday's due date back to Friday."""
    if not isinstance(due, str) or not plan.clock:
        return None
    moment = parse_moment(due)
    if moment.tzinfo:
        return plan.clock.local(moment.timestamp()).replace(tzinfo=None)
    return moment.date() if len(due) <= len("2026-03-27") else moment
