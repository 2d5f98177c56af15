"""The schedule in force, for the people who run it."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from solver.engine.revisions import Revision, revisions
from solver.engine.shop import NONE
from solver.engine.timetable import Lane
from solver.files.export.writing import Column, Value, write_table
from solver.model.calendar import moment_text, parse_moment
from solver.model.clock import Clock, unambiguous
from solver.model.job import detail_keys
from solver.model.units import SYMBOL
from solver.plan.document import Plan

_AMOUNT = "0.00"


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

    `on_time` and `safe_end` are as an assessment has them: the first by order, and the second by job.
    """
    revised = revisions(plan.reference, plan.timetable)
    lanes = plan.lanes if machine is None else [plan.lanes[machine]]
    parts = [_columns(plan, lane, on_time or {}, safe_end or {}, revised) for lane in lanes]
    columns = [same[0]._replace(values=[v for part in same for v in part.values]) for same in zip(*parts, strict=True)]
    shown = [column for column in columns if not column.values or any(value is not None for value in column.values)]
    name = plan.problem.names[machine] if machine is not None and len(plan.machines) > 1 else ""
    write_table(
        path, "Schedule", shown, heading=", ".join(filter(None, (plan.name, name))), decimal_comma=decimal_comma
    )


def _columns(
    plan: Plan,
    lane: Lane,
    on_time: Mapping[str, float],
    safe_end: Mapping[str, float],
    revised: Mapping[str, tuple[Revision, ...]],
) -> list[Column]:
    """The same headers for every machine. Scripts read them by place too, so a new one goes last."""
    ids, jobs = lane.ids, [plan.jobs[index] for index in lane.jobs.tolist()]
    orders = [plan.problem.routing.orders[index] for index in lane.orders.tolist()]
    unit, clock = f" ({SYMBOL[plan.time_unit]})", plan.clock

    def times(header: str, values: list[Value]) -> Column:
        return Column(header + ("" if plan.clock else unit), values, _AMOUNT)

    def amounts(header: str, values: np.ndarray) -> Column:
        return Column(header, [amount or None for amount in values.round(6).tolist()], _AMOUNT)

    dues = _times(clock, plan.timetable.shop.orders["due"][lane.orders])
    columns = [
        *[Column("Machine", [lane.name] * len(ids), "@")] * (len(plan.machines) > 1),
        Column("Place", range(1, len(jobs) + 1)),
        Column("Job", ids, "@"),
        Column("Name", [job.name or None for job in jobs], "@"),
        Column("Family", [job.family for job in jobs], "@"),
        times("Start", _times(clock, lane.start)),
        times("End", _times(clock, lane.end)),
        amounts("Duration" + unit, lane.length),
        amounts("Of which setup" + unit, lane.setup),
        amounts("Shortened by" + unit, lane.saved),
        amounts("Extra resource", lane.resource),
        times("Due", [_as_written(plan, order.due) or due for order, due in zip(orders, dues, strict=True)]),
        amounts("Late by" + unit, plan.timetable.lateness[lane.orders]),
    ]
    if on_time:
        chances = [round(on_time[order.id], 4) if order.id in on_time else None for order in orders]
        columns.append(Column("Chance on time", chances, "0%"))
    if old := plan.reference:
        known, were_on = old.machine[lane.jobs] != NONE, [plan.problem.names[each] for each in old.machine[lane.jobs]]
        columns += [
            times("Old start", _times(clock, np.where(known, old.start[lane.jobs], math.nan))),
            times("Old end", _times(clock, np.where(known, old.end[lane.jobs], math.nan))),
            Column("Change", [_change(revised.get(job, ()), was_on) for job, was_on in zip(ids, were_on, strict=True)]),
        ]
    services = [lane.service_span(place)[0] if length else math.nan for place, length in enumerate(lane.service)]
    details = [{**order.details, **job.details} for job, order in zip(jobs, orders, strict=True)]
    return [
        *columns,
        times("Safe end", _times(clock, np.array([safe_end.get(job, math.nan) for job in ids]))),
        amounts("Buffer before" + unit, lane.buffer),
        amounts("Service before" + unit, lane.service),
        times("Service starts", _times(clock, np.array(services))),
        Column("What changed", [", ".join(revised.get(job, ())) or None for job in ids]),
        Column("Quantity", [job.quantity or order.quantity for job, order in zip(jobs, orders, strict=True)]),
        *(
            Column(key, [each.get(key) or None for each in details], "@")
            for key in detail_keys([*plan.orders, *plan.jobs])
        ),
        Column("Order", [job.order or None for job in jobs], "@"),
        Column("Step", [job.step if job.order else None for job in jobs]),
        Column("Days late", [_days_late(plan, order) for order in lane.orders.tolist()]),
    ]


def _days_late(plan: Plan, order: int) -> Value:
    """In calendar days, so it is 0 for an order that misses a time of day and still ends on that day."""
    timetable = plan.timetable
    if not (plan.clock and timetable.late[order]):
        return None
    return plan.clock.days_late(float(timetable.shop.orders["due"][order]), float(timetable.order_end[order]))


def _on_the_wall(clock: Clock, stamp: float) -> Value:
    """In the hour that autumn repeats it is text, since a date cell has no room for an offset."""
    moment = unambiguous(clock.local(stamp))
    return moment_text(moment) if moment.tzinfo else moment


def _times(clock: Clock | None, times: np.ndarray) -> list[Value]:
    """On the shop's wall clock, if the plan has one."""
    known = [math.isfinite(time) for time in times.tolist()]
    values: list[Value] = times.round(6).tolist()
    if clock:
        values = [_on_the_wall(clock, stamp) for stamp in clock.instant(np.where(known, times, 0)).tolist()]
    return [value if is_known else None for value, is_known in zip(values, known, strict=True)]


def _change(found: tuple[Revision, ...], was_on: str) -> Value:
    return "new" if "new" in found else f"from {was_on}" if "machine" in found else "changed" if found else None


def _as_written(plan: Plan, due: float | str | None) -> Value:
    """A bare date stays one, though it stands for the end of that day."""
    if not isinstance(due, str) or not plan.clock:
        return None
    moment = parse_moment(due)
    if moment.tzinfo:
        return _on_the_wall(plan.clock, moment.timestamp())
    return moment.date() if len(due) <= len("2026-03-27") else moment
