"""Recovering by overtime: the fewest extra hours that save the orders which turn late in the coming week."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import compress

import numpy as np

from solver.engine.hours import slack
from solver.engine.recovery import Aftermath
from solver.engine.shop import NONE
from solver.model.calendar import WEEKDAYS, Calendar, Period, shift_minutes
from solver.model.clock import Clock
from solver.model.hours import Span
from solver.model.units import convert
from solver.plan.floor.breakdowns import Option, turning_late, with_overtime
from solver.plan.floor.options import same_outcome
from solver.plan.floor.replanning import replan_in_other_hours

MOST_HOURS_AFTER_A_SHIFT = 4.0
#: For an order that is due later than this, there is time to see how things go before paying.
DAYS_AHEAD = 7
#: In seconds. Nobody comes in on a day off for a few minutes.
_LEAST_ON_A_DAY_OFF = 3600
#: The machines that may work overtime together, and the jobs that all tries may time, which takes about 0.5 s.
_MOST_MACHINES, _MOST_WORK = 3, 20_000


def overtime_option(bases: Sequence[Option], most_hours: float = MOST_HOURS_AFTER_A_SHIFT) -> Option | None:
    """Overtime on whichever machines save orders, with the speed-ups of the first base, or of one that saves more.

    `most_hours` holds after any one shift, and on any one day off. None if it would save no order.
    """

    def recovered(base: Option, aftermath: Aftermath) -> Option:
        recovery = aftermath.recovery(aftermath.timed(base.recovery.adjusted.resource))
        return Option(base.plan, "overtime", recovery)

    distinct = [
        base for number, base in enumerate(bases) if not any(same_outcome(base, each) for each in bases[:number])
    ]
    found = filter(None, (_with_hours(base, most_hours, recovered) for base in distinct))
    return min(found, key=lambda option: len(turning_late(option)), default=None)


def replan_with_overtime(replan: Option, most_hours: float = MOST_HOURS_AFTER_A_SHIFT) -> Option | None:
    """The same sequence, with overtime for the orders that still turn late. None if it saves none."""
    return _with_hours(replan, most_hours, replan_in_other_hours)


def _with_hours(base: Option, most_hours: float, recovered: Callable[[Option, Aftermath], Option]) -> Option | None:
    """One machine after another gets overtime, each time the one that saves the most orders for the least."""
    baseline, stop = base.recovery.baseline, base.recovery.breakdown
    if not base.plan.calendar:
        return None
    host, best, tries = int(base.recovery.adjusted.machine[stop.job]), base, max(2, _MOST_WORK // len(baseline))

    def longer(machine: int, periods: tuple[Period, ...]) -> Option:
        problem = with_overtime(best.recovery.adjusted.problem, machine, add=periods)
        found = recovered(base, Aftermath(baseline, stop, problem, host))
        return replace(
            found, overtime=best.overtime + periods, overtime_on=best.overtime_on + (machine,) * len(periods)
        )

    for _ in range(_MOST_MACHINES):
        offers = []
        for machine in _machines_that_hold_up(best)[:tries]:
            tries -= 1
            if not (periods := _periods(best, machine, most_hours)):
                continue
            offer = longer(machine, periods)
            if len(turning_late(offer)) < len(turning_late(best)):
                worked = _worked(offer, machine, periods)
                offers.append(offer if worked in (periods, ()) else longer(machine, worked))
        if not offers:
            break
        best = min(offers, key=lambda each: (len(turning_late(each)), each.recovery.cost, each.overtime_length))
    return None if best is base else best


def _worked(option: Option, machine: int, periods: tuple[Period, ...]) -> tuple[Period, ...]:
    """Without those in which the machine would only stand and wait for parts."""
    lane, stop = option.recovery.adjusted.lanes[machine], option.recovery.breakdown
    assert lane.clock
    repair = [(stop.at, stop.repair_end)] if machine == stop.machine and stop.repair is not None else []
    busy = np.array([*zip(lane.start, lane.end, strict=True), *lane.services, *repair]).reshape(-1, 2)
    spans = (lane.clock.time_at(lane.clock.calendar.span(period)) for period in periods)
    used = (np.any((busy[:, 0] < end - slack(end)) & (busy[:, 1] > start + slack(end))) for start, end in spans)
    return tuple(compress(periods, used))


def _machines_that_hold_up(option: Option) -> list[int]:
    """Those with work that makes an order late and with no overtime yet: the broken one, and then by that work."""
    adjusted, stop = option.recovery.adjusted, option.recovery.breakdown
    jobs = list(_latest_ends(option, NONE))
    work = np.bincount(adjusted.machine[jobs], adjusted.length[jobs], len(adjusted.lanes))
    able = (lane.machine for lane in adjusted.lanes if not lane.unlimited and lane.machine not in option.overtime_on)
    return sorted(filter(work.__getitem__, able), key=lambda machine: (machine != stop.machine, -work[machine]))


def _periods(option: Option, machine: int, most_hours: float) -> tuple[Period, ...]:
    adjusted, stop, lane = option.recovery.adjusted, option.recovery.breakdown, option.recovery.adjusted.lanes[machine]
    clock, hours = lane.clock, lane.hours
    latest = {job: end for job, end in _latest_ends(option, machine).items() if adjusted.machine[job] == machine}
    if not (clock and latest):
        return ()
    needs = [
        (float(clock.instant(by)), float(hours.worked(adjusted.end[job]) - hours.worked(by)) * clock.unit_seconds)
        for job, by in latest.items()
    ]
    if machine == stop.machine:  # a repair that has an end on the clock does not go on during overtime
        earliest = stop.repair_end if stop.repair is None else stop.at
    else:
        earliest = max(stop.at, lane.repair_end or 0.0, _busy_since(option, min(latest, key=adjusted.end.__getitem__)))
    after_shifts, free_days = _slots(clock, float(clock.instant(earliest)), max(needs)[0], most_hours * 3600)
    least_ends = {start: min(end, start + _LEAST_ON_A_DAY_OFF) for start, end in free_days}
    spans = _fewest_hours(needs, after_shifts + free_days)
    return tuple((clock.text(start), clock.text(max(end, least_ends.get(start, end)))) for start, end in spans)


def _busy_since(option: Option, job: int) -> float:
    """When the unbroken run of work began that ends with this job. Hours before then would not bring it forward."""
    adjusted = option.recovery.adjusted
    runs, waits = adjusted.runs, adjusted.shop.jobs["wait"]
    while (before := adjusted.placements["before"][job]) < len(adjusted):
        if runs["start_worked"][job] > runs["free_worked"][job] + slack(runs["free_worked"][job]):
            break
        job = before
    handed_over = [adjusted.end[each] + waits[each] for each in adjusted.problem.routing.follows[job]]
    return float(min(adjusted.start[job], max(handed_over, default=0.0)))


def _latest_ends(option: Option, machine: int) -> dict[int, float]:
    """By job that makes an order turn late in the coming week, when it would have to end.

    That is found backwards from the due times, through routings and through the sequences of all machines but this.
    """
    adjusted, stop = option.recovery.adjusted, option.recovery.breakdown
    problem, facts, dues = adjusted.problem, adjusted.shop.jobs, adjusted.shop.orders["due"]
    soon = stop.at + convert(DAYS_AHEAD, "days", problem.time_unit)
    at_stake = adjusted.late & ~option.recovery.baseline.late & (dues <= soon)
    latest_end = np.where(at_stake[facts["order"]], dues[facts["order"]] - facts["wait"], np.inf).tolist()
    ends, lengths, found = adjusted.end.tolist(), adjusted.length, {}
    for job in adjusted.ahead[::-1].tolist() if at_stake.any() else ():
        if latest_end[job] >= ends[job]:
            continue
        spot, found[job] = adjusted.placements[job], latest_end[job]
        hours = problem.machine_hours[spot["machine"]]
        latest = hours.worked(latest_end[job]) - lengths[job]
        for earlier in problem.routing.follows[job]:
            latest_end[earlier] = min(latest_end[earlier], float(hours.moment(latest) - facts["wait"][earlier]))
        if spot["machine"] != machine and (before := spot["before"]) < len(facts):
            latest_end[before] = min(latest_end[before], float(hours.moment(latest - spot["service"])))
    return found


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

    after_shifts, free_days = [], []
    for start, end in (
        clock.instant(clock.hours.pauses(clock.time_at(earliest), clock.time_at(latest))).round(3).tolist()
    ):
        shift_end = start
        for begin, finish in sorted(worked, reverse=True):  # overtime already agreed counts toward the limit
            shift_end = begin if finish == shift_end else shift_end
        after_shifts += free(start, min(end, shift_end + most_seconds))
        for day, opens in days_off(calendar, max(start, earliest), min(end, latest)):
            opens = max(opens, 60 * math.ceil(earliest / 60))
            in_use = any(begin < day[1] and finish > day[0] for begin, finish in worked)
            if not in_use and opens >= shift_end + most_seconds:
                free_days += free(opens, min(end, day[1], opens + most_seconds))
    return after_shifts, free_days


def days_off(calendar: Calendar, first: float, last: float) -> list[tuple[Span, float]]:
    """Each day without a shift between two instants, and the instant at which work usually begins."""
    usual = timedelta(minutes=min(shift_minutes(shift)[0] for day in calendar.shifts.values() for shift in day))
    day, found = datetime.combine(datetime.fromtimestamp(first, calendar.zone), time.min, calendar.zone), []
    while day.timestamp() < last:
        if WEEKDAYS[day.weekday()] not in calendar.shifts:
            found.append(((day.timestamp(), (day + timedelta(days=1)).timestamp()), (day + usual).timestamp()))
        day += timedelta(days=1)
    return found
