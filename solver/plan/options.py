"""The ways to go on after a breakdown, each with its price."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.model.figures import changes
from solver.model.recovery import Breakdown, Rule, recover
from solver.plan.breakdowns import Option, with_recorded
from solver.plan.document import Choice, Plan
from solver.plan.overtime import MOST_HOURS_AFTER_A_SHIFT, overtime_option
from solver.plan.solving import searching, with_result

RULES: tuple[Rule, ...] = ("cheapest", "full", "none")
#: Someone is waiting at a stopped machine.
REPLAN_SECONDS = 3.0


def ruled_option(plan: Plan, breakdown: Breakdown, rule: Rule) -> Option:
    return Option(rule, recover(plan.timetable, breakdown, rule))


def priced_options(
    plan: Plan, breakdown: Breakdown, most_overtime: float = MOST_HOURS_AFTER_A_SHIFT, repair_waits: bool = False
) -> dict[Choice, Option]:
    """Those that need no search: the three rules, and overtime if it would save an order."""
    options: dict[Choice, Option] = {rule: ruled_option(plan, breakdown, rule) for rule in RULES}
    if overtime := overtime_option(plan, (options["cheapest"], options["full"]), most_overtime, repair_waits):
        options["overtime"] = overtime
    return options


def same_outcome(one: Option, other: Option) -> bool:
    return not changes(one.recovery.adjusted, other.recovery.adjusted).changed.any()


def replan_option(
    base: Option, should_stop: Callable[[], bool] = lambda: False, evaluations: int | None = None
) -> Option:
    """Let the interrupted job end as in `base`, and search a new order for the rest.

    A replan can save on speed-ups and lateness as well as add to them, so both count net.
    """
    recorded = with_recorded(base)
    recovery = base.recovery
    if len(recorded.started) == len(recorded.jobs):
        return Option("replan", recovery)
    unlimited = recorded.replace(search=recorded.search.replace(algorithm="auto", seconds=None))
    for result in searching(unlimited, evaluations=evaluations, should_stop=should_stop):
        if result.seconds > REPLAN_SECONDS and not evaluations:
            break
    old = recovery.baseline
    new = replace(with_result(recorded, result).timetable, problem=old.problem)
    moved = changes(old, new)
    ends = np.maximum(new.end, moved.old_end)[moved.changed]
    match_up_at = float(ends.max(initial=recovery.breakdown.repair_end))
    priced = replace(
        recovery,
        adjusted=new,
        match_up_at=match_up_at,
        matched=not moved.changed[-1] or moved.finish_delay <= 1e-9 * new.finish,
        off_plan_cost=old.shop.match_up * (match_up_at - recovery.breakdown.at) * bool(len(ends)),
        resource_cost=float(new.jobs["resource_cost"] @ new.resource - old.jobs["resource_cost"] @ old.resource),
        late_cost=float(new.jobs["late_cost"] @ new.lateness - old.jobs["late_cost"] @ old.lateness),
    )
    return Option("replan", priced)
