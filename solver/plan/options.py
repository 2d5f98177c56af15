"""The ways to go on after a breakdown, each with its price."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from solver.model.figures import differ
from solver.model.recovery import Breakdown, Rule, recover
from solver.plan.breakdowns import Option, with_recorded
from solver.plan.document import Plan
from solver.plan.moving import move_option
from solver.plan.net_cost import net_option
from solver.plan.overtime import MOST_HOURS_AFTER_A_SHIFT, overtime_option
from solver.plan.records import Choice
from solver.plan.solving import searching, with_result

RULES: tuple[Rule, ...] = ("cheapest", "full", "none")
#: Someone is waiting at a stopped machine.
REPLAN_SECONDS = 3.0


def ruled_option(plan: Plan, breakdown: Breakdown, rule: Rule) -> Option:
    return Option(plan, rule, recover(plan.timetables[breakdown.machine], breakdown, rule))


def priced_options(
    plan: Plan, breakdown: Breakdown, most_overtime: float = MOST_HOURS_AFTER_A_SHIFT, repair_waits: bool = False
) -> dict[Choice, Option]:
    """Those that need no search: the three rules, overtime if it would save an order, and in a cell a move."""
    options: dict[Choice, Option] = {rule: ruled_option(plan, breakdown, rule) for rule in RULES}
    if overtime := overtime_option(plan, (options["cheapest"], options["full"]), most_overtime, repair_waits):
        options["overtime"] = overtime
    if plan.problem.is_cell:
        options["move"] = move_option(options["cheapest"], options["none"])
    return options


def same_outcome(one: Option, other: Option) -> bool:
    return not (one.others or other.others or differ(one.recovery.adjusted, other.recovery.adjusted))


def replan_option(
    base: Option, should_stop: Callable[[], bool] = lambda: False, evaluations: int | None = None
) -> Option:
    """Let the interrupted job end as in `base`, and search a new schedule for the rest."""
    recorded = with_recorded(base)
    if len(recorded.started) == len(recorded.jobs):
        return replace(base, choice="replan")
    search = recorded.search.replace(algorithm="auto", seconds=None)
    results = searching(
        recorded.replace(search=search),
        evaluations=evaluations,
        most_seconds=None if evaluations else REPLAN_SECONDS,
        should_stop=should_stop,
    )
    return net_option(base, "replan", with_result(recorded, deque(results, maxlen=1).pop()).timetables)
