"""Short ways to a recovery, and to a plan that has had a breakdown."""

from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.options import RULES, ruled_option
from solver.plan.floor.overtime import MOST_HOURS_AFTER_A_SHIFT, overtime_option
from solver.plan.floor.recording import with_recorded
from solver.plan.floor.replanning import move_option


def recovery(plan, at, rule, **facts):
    return ruled_option(plan, breakdown_in(plan, at, **facts), rule).recovery


def recorded(plan, at, rule="cheapest", **facts):
    return with_recorded(ruled_option(plan, breakdown_in(plan, at, **facts), rule))


def priced_options(plan, stop, most_hours=MOST_HOURS_AFTER_A_SHIFT):
    """By name, every way to go on but the replans."""
    options = {rule: ruled_option(plan, stop, rule) for rule in RULES}
    if overtime := overtime_option((options["cheapest"], options["full"]), most_hours):
        options["overtime"] = overtime
    if len(plan.machines) > 1:
        options["move"] = move_option(options["cheapest"], evaluations=2_000)
    return options
