"""A promise that is made today: nothing goes into the past, and the plan remembers the date."""

import math

from solver.model.job import Job
from solver.model.units import SECONDS
from solver.plan.document import Plan
from solver.plan.floor.move_limits import is_under_way, with_past_firm
from solver.plan.floor.promising import Promise, Promises, promises, with_promised

#: In seconds. A date further off than the first is given to the hour, and a nearer one to the minute.
_SOON, _HOUR, _MINUTE = 2 * 3600, 3600, 60
#: A date after the recommended one is listed if it saves this share of what the one before it adds.
_LEAST_SAVING = 0.1


def quotes(plan: Plan, job: Job, now: float | None) -> Promises:
    """`now` is the real time, as the plan's working time. It is long work."""
    if plan.clock and now is not None and is_under_way(plan, now):
        job = job.replace(release=plan.clock.text(math.ceil(plan.clock.stamps(now) - 1e-3)))
    found = promises(with_past_firm(plan, now), job)
    best = found.options[found.recommended]
    # Once rounded, a date that endangers orders may be no earlier than the recommended one.
    kept = [each for each in found.options[: found.recommended] if promised_due(plan, each) != promised_due(plan, best)]
    kept.append(best)
    for option in found.options[found.recommended + 1 :]:
        if option.added_cost < kept[-1].added_cost - _LEAST_SAVING * abs(kept[-1].added_cost):
            kept.append(option)
    return found._replace(options=tuple(kept))


def promised_due(plan: Plan, option: Promise) -> float | str:
    """The safe end, rounded up to a time that one would tell a customer."""
    if not (clock := plan.problem.clocks[option.machine]):
        step = 10.0 ** (math.floor(math.log10(option.safe_end)) - 2)
        return float(f"{math.ceil(option.safe_end / step - 1e-9) * step:.12g}")
    stamp = float(clock.stamps(option.safe_end, ending=True))
    step = _MINUTE if (option.plan_safe_end - plan.now) * SECONDS[plan.time_unit] < _SOON else _HOUR
    offset = utc.total_seconds() if (utc := clock.local(stamp).utcoffset()) else 0.0
    return clock.text(math.ceil((stamp + offset - 1e-3) / step) * step - offset)


def with_quoted(plan: Plan, job: Job, option: Promise) -> Plan:
    """An order without a due time gets the promised one, or the next search would be free to break the promise."""
    return with_promised(plan, job if job.due is not None else job.replace(due=promised_due(plan, option)), option)
