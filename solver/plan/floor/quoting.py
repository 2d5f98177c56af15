"""Telling a customer a date: which promises are worth naming, how a date is rounded, and taking the order."""

import math

from solver.engine.replay import SAFE_SHARE
from solver.engine.tabulating import clock_times
from solver.model.units import SECONDS
from solver.plan.document import Plan
from solver.plan.edits.editing import with_jobs, with_typed
from solver.plan.floor.promising import Promise, Promises
from solver.plan.history.promises import with_promise_recorded

#: In seconds. A date further off than the first is given to the hour, and a nearer one to the minute.
_SOON, _HOUR, _MINUTE = 2 * 3600, 3600, 60

#: A date after the recommended one is listed if it saves this share of what the one before it adds.
_LEAST_SAVING = 0.1


def quotes(plan: Plan, found: Promises) -> Promises:
    """The promises that differ enough to be worth telling a customer."""
    best = found.options[found.recommended]
    kept = [best]
    for option in reversed(found.options[: found.recommended]):
        # Once rounded, a date that endangers more orders may be no earlier than the next.
        if promised_due(plan, option) != promised_due(plan, kept[0]):
            kept.insert(0, option)
        elif len(option.harmed) < len(kept[0].harmed):
            kept[0] = option
    for option in found.options[found.recommended + 1 :]:
        if option.added_cost < kept[-1].added_cost - _LEAST_SAVING * abs(kept[-1].added_cost):
            kept.append(option)
    return found._replace(options=tuple(kept))


def promised_due(plan: Plan, option: Promise) -> float | str:
    """The safe end, rounded up to a time that one would tell a customer."""
    if not (clock := plan.clock):
        step = 10.0 ** (math.floor(math.log10(option.safe_end or 1.0)) - 2)
        return float(f"{math.ceil(option.safe_end / step - 1e-9) * step:.12g}")
    stamp, hours = float(clock.instant(option.safe_end)), plan.problem.machine_hours[option.machine]
    ahead = (hours.worked(option.safe_end) - hours.worked(plan.now)) * SECONDS[plan.time_unit]
    step = _MINUTE if ahead < _SOON else _HOUR
    offset = utc.total_seconds() if (utc := clock.local(stamp).utcoffset()) else 0.0
    return clock.text(math.ceil((stamp + offset - 1e-3) / step) * step - offset)


def with_promised(plan: Plan, found: Promises, option: Promise) -> Plan:
    """With the order in the option's schedule, and the promise in the history.

    An order without a due time gets the promised one, or the next search would be free to break the promise.
    """
    date = promised_due(plan, option)
    new = found.new if found.new.order.due is not None else found.new.with_fields(due=date)
    larger = with_jobs(plan, [*plan.jobs, *new.jobs], orders=[*plan.orders, *filter(None, [new.listed])])
    larger = with_typed(larger.replace(schedule=option.timetable.schedule), {job.id: ["id"] for job in new.jobs})
    promised = float(clock_times(plan.problem, [date], ending=True)[0])
    return with_promise_recorded(larger, new.order.id, made=found.now, date=promised, chance=SAFE_SHARE)
