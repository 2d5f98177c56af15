"""The ways to go on after a breakdown that need no search, each with its price."""

from solver.model.figures import differ
from solver.model.recovery import Breakdown, Rule, recover
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option
from solver.plan.floor.overtime import Overtime, overtime_option
from solver.plan.moving import move_option
from solver.plan.records import Choice

RULES: tuple[Rule, ...] = ("cheapest", "full", "none")


def ruled_option(plan: Plan, breakdown: Breakdown, rule: Rule) -> Option:
    return Option(plan, rule, recover(plan.timetables[breakdown.machine], breakdown, rule))


def priced_options(plan: Plan, breakdown: Breakdown, allowed: Overtime | None = None) -> dict[Choice, Option]:
    """The three rules, overtime if it would save an order, and in a cell a move."""
    options: dict[Choice, Option] = {rule: ruled_option(plan, breakdown, rule) for rule in RULES}
    if overtime := overtime_option((options["cheapest"], options["full"]), allowed or Overtime()):
        options["overtime"] = overtime
    if plan.problem.is_cell:
        options["move"] = move_option(options["cheapest"], options["none"])
    return options


def same_outcome(one: Option, other: Option) -> bool:
    apart = one.others or other.others or one.overtime != other.overtime
    return not (apart or differ(one.recovery.adjusted, other.recovery.adjusted))
