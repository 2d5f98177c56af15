"""Recovering by overtime: the fewest extra hours that save the orders which turn late in the coming week."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np

from solver.engine.recovery import Aftermath
from solver.model.calendar import WEEKDAYS, Calendar, Period, shift_minutes
from solver.model.clock import Clock
from solver.model.hours import Span
from solver.plan.floor.breakdowns import Option, turning_late, with_overtime
from solver.plan.floor.replanning import replan_in_other_hours

MOST_HOURS_AFTER_A_SHIFT = 4.0
#: For an order that is due later than this, there is time to see how things go before paying.
DAYS_AHEAD = 7
#: In seconds. Nobody comes in on a day off for a few minutes.
_LEAST_ON_A_DAY_OFF = 3600


def overtime_option(bases: Sequence[Option], most_hours: float = MOST_HOURS_AFTER_A_SHIFT) -> Option | None:
    """Overtime for the broken machine, with the speed-ups of the first base, or of another if that saves more orders.

    `most_hours` holds after any one shift, and on any one day off. None if it would save no order.
    """

    def recovered(base: Option, aftermath: Aftermath) -> Option:
        return Option(base.plan, "overtime", aftermath.recovery(aftermath.timed(base.recovery.adjusted.resource)))

    found = filter(None, (_with_hours(base, most_hours, recovered) for base in bases))
    return min(found, key=lambda option: len(turning_late(option)), default=None)


def replan_with_overtime(replan: Option, most_hours: float = MOST_HOURS_AFTER_A_SHIFT) -> Option | None:
    """The same sequence, with overtime for the orders that still turn late. None if it saves none."""
    return _with_hours(replan, most_hours, replan_in_other_hours)


def _with_hours(base: Option, most_hours: float, recovered: Callable[[Option, Aftermath], Option]) -> Option | None:
    recovery, breakdown = base.recovery, base.recovery.breakdown
    if not (periods := _periods(base, most_hours)):
        return None
    problem = with_overtime(base.plan.problem, breakdown.machine, add=periods)
    host = int(recovery.adjusted.machine[breakdown.job])
    longer = replace(recovered(base, Aftermath(recovery.baseline, breakdown, problem, host)), overtime=periods)
    return longer if len(turning_late(longer)) < len(turning_late(base)) else None


def _periods(base: Option, most_hours: float) -> tuple[Period, ...]:
    breakdown = base.recovery.breakdown
    if not (clock := base.plan.problem.clocks[breakdown.machine]):
        return ()
    needs = [(clock.instant(by), short * clock.unit_seconds) for by, short in _shortfalls(base, clock)]
    if not needs:
        return ()
    # A repair that has an end on the clock does not go on during overtime.
    earliest = clock.instant(breakdown.repair_end if breakdown.repair is None else breakdown.at)
    after_shifts, days_off = _slots(clock, earliest, max(needs)[0], most_hours * 3600)
    least_ends = {start: min(end, start + _LEAST_ON_A_DAY_OFF) for start, end in days_off}
    spans = _fewest_hours(needs, after_shifts + days_off)
    return tuple((clock.text(start), clock.text(max(end, least_ends.get(start, end)))) for start, end in spans)


def _shortfalls(base: Option, clock: Clock) -> list[tuple[float, float]]:
    """For each job of the broken machine that makes an order late: by when it must end, and the work it is short.

    That time is found backwards from the due times, through routings and through the other machines' sequences.
    """
    adjusted, breakdown, problem = base.recovery.adjusted, base.recovery.breakdown, base.plan.problem
    facts, dues = adjusted.shop.jobs, adjusted.shop.orders["due"]
    soon = breakdown.at + DAYS_AHEAD * 86400 / clock.unit_seconds
    at_stake = adjusted.late & ~base.recovery.baseline.late & (dues <= soon)
    latest_end = np.where(at_stake[facts["order"]], dues[facts["order"]] - facts["wait"], np.inf)
    needs = []
    for job in adjusted.ahead[::-1].tolist():
        if latest_end[job] >= adjusted.end[job]:
            continue
        spot = adjusted.placements[job]
        hours = problem.machine_hours[spot["machine"]]
        if spot["machine"] == breakdown.machine:
            needs.append(
                (float(latest_end[job]), float(hours.worked(adjusted.end[job]) - hours.worked(latest_end[job])))
            )
        latest = hours.worked(latest_end[job]) - adjusted.length[job]
        for earlier in problem.routing.follows[job]:
            latest_end[earlier] = min(latest_end[earlier], hours.moment(latest) - facts["wait"][earlier])
        if spot["machine"] != breakdown.machine and spot["before"] < len(facts):
            latest_end[spot["before"]] = min(latest_end[spot["before"]], hours.moment(latest - spot["service"]))
    return needs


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
    for start, end in (
        clock.instant(clock.hours.pauses(clock.time_at(earliest), clock.time_at(latest))).round(3).tolist()
    ):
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
