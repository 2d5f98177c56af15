"""Recovering by overtime: the fewest extra hours that save the orders which turn late in the coming week."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from solver.model.calendar import WEEKDAYS, Calendar, shift_minutes
from solver.model.clock import Clock, Span
from solver.model.figures import changes
from solver.model.recovery import recover_with
from solver.model.timetable import Timetable, on_calendar_of
from solver.model.timing import ROW
from solver.model.units import SECONDS
from solver.plan.edits.editing import with_dates
from solver.plan.floor.breakdowns import Option, timetables_after, turning_late, with_overtime, with_recorded
from solver.plan.net_cost import net_option

MOST_HOURS_AFTER_A_SHIFT = 4.0
#: For an order that is due later than this, there is time to see how things go before paying.
DAYS_AHEAD = 7
#: In seconds. Nobody comes in on a day off for a few minutes.
_LEAST_ON_A_DAY_OFF = 3600


class Overtime(NamedTuple):
    """What the shop allows."""

    #: After any one shift, and on any one day off.
    most_hours: float = MOST_HOURS_AFTER_A_SHIFT
    #: The instant at which the repair ends, if that is set on the clock. Overtime before then is of no use.
    repaired: float | None = None


def overtime_option(bases: Sequence[Option], allowed: Overtime) -> Option | None:
    """Overtime on top of the speed-ups of the first base, or of another if that saves more orders.

    None if it would save no order.
    """
    found = []
    for base in bases:
        if longer := _with_hours(base, allowed):
            old, recovery = base.recovery.adjusted, longer.recovery
            wanted = np.zeros(len(base.plan.jobs))
            wanted[old.rows["job"]] = old.resource
            new = recover_with(recovery.baseline, recovery.breakdown, wanted)
            parts = new.parts._replace(overtime=recovery.parts.overtime)
            found.append(replace(longer, choice="overtime", recovery=replace(new, parts=parts)))
    return min(found, key=lambda option: len(turning_late(option)), default=None)


def replan_with_overtime(replan: Option, allowed: Overtime) -> Option | None:
    """The same order, with overtime for the broken machine's orders that still turn late. None if it saves none."""
    if not (longer := _with_hours(replan, allowed)):
        return None
    timetables, broken = timetables_after(replan), replan.recovery.breakdown.machine
    timetables[broken] = _brought_forward(timetables[broken], replan, longer)
    # The plan decides which of the planned times can stand.
    return net_option(longer, "replan", with_recorded(net_option(longer, "replan", timetables)).timetables)


def _brought_forward(timetable: Timetable, replan: Option, longer: Option) -> Timetable:
    """The rows that the replan has changed use the extra hours, and those after them keep their times on the clock."""
    problem, started = longer.plan.problem, timetable.started
    last = max(started, int(np.flatnonzero(changes(replan.recovery.baseline, timetable).changed).max(initial=0)) + 1)
    head = replace(timetable, problem=problem, rows=timetable.rows[:started]).continued(timetable.rows[started:last])
    tail = on_calendar_of(problem, timetable).rows[last:]
    if len(tail) and tail[0]["start"] - tail[0]["service"] >= head.finish:
        return head.with_rows(np.concatenate([head.rows, tail], dtype=ROW))
    return head.continued(tail)


def _with_hours(base: Option, allowed: Overtime) -> Option | None:
    """With the hours in its plan, its baseline and its cost. Its adjusted timetable does not use them yet."""
    plan, recovery = base.plan, base.recovery
    if not (clock := recovery.baseline.clock) or not (late := set(turning_late(base))):
        return None
    dated, adjusted, breakdown = with_dates(plan), recovery.adjusted, recovery.breakdown
    stopped, unit = float(clock.stamps(breakdown.at)), SECONDS[plan.time_unit]
    needs = []
    for job, shortfall in zip(adjusted.ids, (adjusted.end - adjusted.jobs["own_due"]).tolist(), strict=True):
        if job in late:
            due = clock.calendar.local(str(dated.jobs[plan.index_of[job]].due), day_ends=True).timestamp()
            needs += [(due, shortfall * unit)] * (due <= stopped + DAYS_AHEAD * 86400)
    if not needs:
        return None
    earliest = stopped if allowed.repaired is None else max(stopped, allowed.repaired)
    after_shifts, days_off = _slots(clock, earliest, max(needs)[0], allowed.most_hours * 3600)
    if not (spans := _fewest_hours(needs, after_shifts + days_off)):
        return None
    least_ends = {start: min(end, start + _LEAST_ON_A_DAY_OFF) for start, end in days_off}
    spans = [(start, max(end, least_ends.get(start, end))) for start, end in spans]
    periods = tuple((clock.text(start), clock.text(end)) for start, end in spans)
    length = sum(end - start for start, end in spans) / unit
    problem = with_overtime(dated.problem, breakdown.machine, add=periods)
    return replace(
        base,
        plan=dated.replace(problem=problem, recorded=plan.recorded, previous=plan.previous),
        recovery=replace(
            recovery,
            baseline=on_calendar_of(problem, recovery.baseline),
            parts=recovery.parts._replace(overtime=plan.costs.overtime * length),
        ),
        overtime=periods,
        overtime_length=length,
    )


def _fewest_hours(needs: Sequence[tuple[float, float]], slots: Sequence[Span]) -> list[Span]:
    """For each due instant and its shortfall in seconds, if that can be made up. Slots are used in the order given.

    Hours for one order count for every order that is due after it.
    """
    starts, ends = np.array(slots).reshape(-1, 2).T
    used = np.zeros(len(slots))
    for due, shortfall in sorted(needs):
        free = (np.minimum(ends, due) - starts - used).clip(0)
        if shortfall <= used.sum() + free.sum() + 1e-3:
            missing = 60 * math.ceil(shortfall / 60 - 1e-9) - used.sum()
            used += (missing - (np.cumsum(free) - free)).clip(0, free)
    return sorted(
        (start, start + length) for start, length in zip(starts.tolist(), used.tolist(), strict=True) if length
    )


def _slots(clock: Clock, earliest: float, latest: float, most_seconds: float) -> tuple[list[Span], list[Span]]:
    """The time that could be worked: after each shift, and as the last resort on each day off.

    Closed periods and planned stops stay as they are.
    """
    calendar = clock.calendar
    blocked = [calendar.span(period) for period in (*calendar.closed, *((s.start, s.end) for s in calendar.stops))]
    worked = [calendar.span(period) for period in calendar.extra]

    def free(start: float, end: float) -> list[Span]:
        end = min([end, *(max(begin, start) for begin, finish in blocked if finish > start)])
        return [(start, end)] if earliest <= start < end else []

    after_shifts, days_off = [], []
    for start, end in clock.pauses(earliest, latest):
        shift_end = start
        for begin, finish in sorted(worked, reverse=True):  # overtime already agreed counts toward the limit
            shift_end = begin if finish == shift_end else shift_end
        after_shifts += free(start, min(end, shift_end + most_seconds))
        for day, opens in _days_off(calendar, max(start, earliest), min(end, latest)):
            opens = max(opens, 60 * math.ceil(earliest / 60))
            in_use = any(begin < day[1] and finish > day[0] for begin, finish in worked)
            if not in_use and opens >= shift_end + most_seconds:
                days_off += free(opens, min(end, day[1], opens + most_seconds))
    return after_shifts, days_off


def _days_off(calendar: Calendar, first: float, last: float) -> list[tuple[Span, float]]:
    """Each day without a shift between two instants, and the instant at which work usually begins."""
    usual = timedelta(minutes=min(shift_minutes(shift)[0] for day in calendar.shifts.values() for shift in day))
    day, found = datetime.combine(datetime.fromtimestamp(first, calendar.zone), time.min, calendar.zone), []
    while day.timestamp() < last:
        if WEEKDAYS[day.weekday()] not in calendar.shifts:
            found.append(((day.timestamp(), (day + timedelta(days=1)).timestamp()), (day + usual).timestamp()))
        day += timedelta(days=1)
    return found
