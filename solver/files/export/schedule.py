"""The schedule in force, for the people who run it."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from solver.files.export.writing import Column, Value, write_table
from solver.model.calendar import parse_moment
from solver.model.clock import Clock
from solver.model.job import detail_keys
from solver.model.revisions import Revision, revisions
from solver.model.timetable import Timetable
from solver.model.units import SYMBOL
from solver.plan.document import Plan
from solver.plan.operations import out_of_order

_AMOUNT = "0.00"
#: By job: the machine that it was on, and its start and end there.
_Before = dict[str, tuple[str, Value, Value]]


def export_schedule(
    plan: Plan,
    path: Path,
    on_time: Mapping[str, float] | None = None,
    safe_end: Mapping[str, float] | None = None,
    *,
    machine: int | None = None,
    decimal_comma: bool = False,
) -> None:
    """A row for each job of one `machine`, or of all. Columns with nothing to say are left out.

    `on_time` and `safe_end` are by job, as an assessment has them.
    """
    early, before = out_of_order(plan.timetables), _before(plan)
    parts = [
        _columns(plan, timetable, on_time or {}, safe_end or {}, early, before)
        for timetable in (plan.timetables if machine is None else [plan.timetables[machine]])
    ]
    columns = [same[0]._replace(values=[v for part in same for v in part.values]) for same in zip(*parts, strict=True)]
    shown = [column for column in columns if not column.values or any(value is not None for value in column.values)]
    name = plan.problem.names[machine] if machine is not None and plan.problem.is_cell else ""
    write_table(
        path, "Schedule", shown, heading=", ".join(filter(None, (plan.name, name))), decimal_comma=decimal_comma
    )


def _columns(
    plan: Plan,
    timetable: Timetable,
    on_time: Mapping[str, float],
    safe_end: Mapping[str, float],
    early: Mapping[str, str],
    before: _Before,
) -> list[Column]:
    """The same headers for every machine. Scripts read them by place too, so a new one goes last."""
    ids, jobs = timetable.ids, [plan.jobs[index] for index in timetable.rows["job"].tolist()]
    unit, revised = f" ({SYMBOL[plan.time_unit]})", revisions(plan.references, timetable)

    def times(header: str, values: list[Value]) -> Column:
        return Column(header + ("" if plan.clock else unit), values, _AMOUNT)

    def amounts(header: str, values: np.ndarray) -> Column:
        return Column(header, [amount or None for amount in values.round(6).tolist()], _AMOUNT)

    dues = _times(plan.clock, timetable.jobs["due"], ending=True)
    columns = [
        *[Column("Machine", [timetable.name] * len(ids), "@")] * plan.problem.is_cell,
        Column("Place", range(1, len(jobs) + 1)),
        Column("Job", ids, "@"),
        Column("Name", [job.name or None for job in jobs], "@"),
        Column("Family", [job.family for job in jobs], "@"),
        times("Start", _times(timetable.clock, timetable.start)),
        times("End", _times(timetable.clock, timetable.end, ending=True)),
        amounts("Duration" + unit, timetable.end - timetable.start),
        amounts("Of which setup" + unit, timetable.setup),
        amounts("Shortened by" + unit, timetable.saved),
        amounts("Extra resource", timetable.resource),
        times("Due", [_as_written(plan, job.due) or due for job, due in zip(jobs, dues, strict=True)]),
        amounts("Late by" + unit, timetable.lateness),
    ]
    if on_time:
        columns.append(Column("Chance on time", [round(on_time[j], 4) if j in on_time else None for j in ids], "0%"))
    if before:
        old = [before.get(job, ("", None, None)) for job in ids]
        columns += [
            times("Old start", [start for _, start, _ in old]),
            times("Old end", [end for _, _, end in old]),
            Column(
                "Change", [_change(revised.get(job, ()), was_on) for job, (was_on, _, _) in zip(ids, old, strict=True)]
            ),
        ]
    service_start = np.where(timetable.service > 0, timetable.start - timetable.service, math.nan)
    return [
        *columns,
        times("Safe end", _times(timetable.clock, np.array([safe_end.get(j, math.nan) for j in ids]), ending=True)),
        amounts("Buffer before" + unit, timetable.buffer),
        amounts("Service before" + unit, timetable.service),
        times("Service starts", _times(timetable.clock, service_start)),
        Column("Starts before the end of", [early.get(job) for job in ids], "@"),
        Column("What changed", [", ".join(revised.get(job, ())) or None for job in ids]),
        Column("Quantity", [job.quantity for job in jobs]),
        *(Column(key, [job.details.get(key) or None for job in jobs], "@") for key in detail_keys(plan.jobs)),
    ]


def _times(clock: Clock | None, times: np.ndarray, *, ending: bool = False) -> list[Value]:
    """On the shop's wall clock, if the plan has one."""
    known = [math.isfinite(time) for time in times.tolist()]
    values: list[Value] = times.round(6).tolist()
    if clock:
        stamps = clock.stamps(np.where(known, times, 0), ending=ending)
        values = [clock.local(stamp).replace(tzinfo=None) for stamp in stamps.tolist()]
    return [value if is_known else None for value, is_known in zip(values, known, strict=True)]


def _before(plan: Plan) -> _Before:
    def times(old: Timetable, ending: bool) -> list[Value]:
        if clock := old.clock:
            return [clock.local(stamp).replace(tzinfo=None) for stamp in old.stamps(ending=ending).tolist()]
        return list((old.end if ending else old.start).round(6).tolist())

    return {
        job: (old.name, start, end)
        for old in filter(None, plan.references)
        for job, start, end in zip(old.ids, times(old, False), times(old, True), strict=True)
    }


def _change(found: tuple[Revision, ...], was_on: str) -> Value:
    return "new" if "new" in found else f"from {was_on}" if "machine" in found else "changed" if found else None


def _as_written(plan: Plan, due: float | str | None) -> Value:
    """Working time would move a Sunday's due date back to Friday."""
    if not isinstance(due, str) or not plan.clock:
        return None
    moment = parse_moment(due)
    if moment.tzinfo:
        return plan.clock.local(moment.timestamp()).replace(tzinfo=None)
    return moment.date() if len(due) <= len("2026-03-27") else moment
