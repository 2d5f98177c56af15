"""Recovering by overtime: the fewest extra hours after the coming shifts that save the orders turning late."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.model.clock import Clock, Span
from solver.model.figures import changes
from solver.model.recovery import Recovery, recover_with
from solver.model.timetable import on_calendar_of
from solver.model.units import SECONDS
from solver.plan.breakdowns import Option, with_overtime
from solver.plan.document import Plan
from solver.plan.editing import with_dates

MOST_HOURS_AFTER_A_SHIFT = 4.0


def overtime_option(
    plan: Plan,
    bases: Sequence[Option],
    most_hours: float = MOST_HOURS_AFTER_A_SHIFT,
    repair_waits: bool = False,
) -> Option | None:
    """Overtime on top of the speed-ups of the first base, or of another if that saves more orders.

    None if it would save no order. With `repair_waits`, the repair ends at a set time on the clock,
    so overtime before then is of no use.
    """
    if not (clock := bases[0].recovery.baseline.clock):
        return None
    found = (_overtime_after(plan, clock, base.recovery, most_hours, repair_waits) for base in bases)
    return min(filter(None, found), key=_orders_lost, default=None)


def _orders_lost(option: Option) -> int:
    return int(changes(option.recovery.baseline, option.recovery.adjusted).turns_late.sum())


def _overtime_after(plan: Plan, clock: Clock, base: Recovery, most_hours: float, repair_waits: bool) -> Option | None:
    late = np.flatnonzero(changes(base.baseline, base.adjusted).turns_late)
    if not len(late):
        return None
    dated = with_dates(plan)
    texts = (str(dated.jobs[job].due) for job in base.adjusted.rows["job"][late])
    dues = np.array([clock.calendar.local(text, day_ends=True).timestamp() for text in texts])
    shortfalls = (base.adjusted.end - base.adjusted.jobs["own_due"])[late] * SECONDS[plan.time_unit]
    breakdown = base.breakdown
    earliest = float(clock.stamps(breakdown.repair_end if repair_waits else breakdown.at, ending=repair_waits))
    slots = _slots(clock, earliest, dues.max(), most_hours * 3600)

    # The earliest hours count for every order, so the largest shortfall that can be made up is enough for all.
    starts, ends = np.array(slots).reshape(-1, 2).T
    available = (np.minimum(ends, dues[:, None]) - starts).clip(0).sum(axis=1)
    needed = 60 * math.ceil(shortfalls[shortfalls <= available + 1e-3].max(initial=0) / 60 - 1e-9)
    periods, total = [], 0.0
    for start, end in slots:
        if (length := min(end - start, needed - total)) > 0:
            periods.append((clock.text(start), clock.text(start + length)))
            total += length
    if not periods:
        return None

    problem = with_overtime(dated.problem, breakdown.machine, add=periods)
    longer = dated.replace(problem=problem, recorded=plan.recorded, previous=plan.previous)
    wanted = np.zeros(len(plan.jobs))
    wanted[base.adjusted.rows["job"]] = base.adjusted.resource
    recovery = recover_with(on_calendar_of(problem, base.baseline), breakdown, wanted)
    length = total / SECONDS[plan.time_unit]
    priced = replace(recovery, parts=recovery.parts._replace(overtime=plan.costs.overtime * length))
    return Option(longer, "overtime", priced, tuple(periods), length)


def _slots(clock: Clock, earliest: float, latest: float, most_seconds: float) -> list[Span]:
    """The time after each shift that could be worked. Closed periods and planned stops stay as they are."""
    calendar = clock.calendar
    blocked = [calendar.span(period) for period in (*calendar.closed, *((s.start, s.end) for s in calendar.stops))]
    worked = [calendar.span(period) for period in calendar.extra]
    slots = []
    for start, end in clock.pauses(earliest, latest):
        shift_end = start
        for begin, finish in sorted(worked, reverse=True):  # overtime already agreed counts toward the limit
            shift_end = begin if finish == shift_end else shift_end
        end = min(end, shift_end + most_seconds, *(max(begin, start) for begin, finish in blocked if finish > start))
        if earliest <= start < end:
            slots.append((start, end))
    return slots
