"""The command `evaluate`."""

from pathlib import Path

from solver.cli.console import AsJson, PlanPath, opened, print_json, warn
from solver.cli.entries import job_entries, order_entries, print_entries, print_headline
from solver.model.data import reading
from solver.plan.advice import cautions
from solver.plan.document import Plan
from solver.plan.expectation import expectation


def evaluate(path: PlanPath, as_json: AsJson = False) -> None:
    """Time and price the plan's schedule: exactly for the first failure, or by replays if the plan counts all."""
    plan = opened(path)
    if not plan.schedule:
        warn("The plan has no schedule, so the jobs run as listed, at normal speed.")
    print_evaluation(plan, path, as_json)


def print_evaluation(plan: Plan, path: Path, as_json: bool) -> None:
    for message in cautions(plan):
        warn(message)
    with reading(path):
        cost, risk, every = plan.operating_cost, expectation(plan.timetable), plan.problem.counts_every_failure
    jobs, orders = job_entries(plan.timetable, risk.on_time), order_entries(plan.timetable, risk.on_time)
    if as_json:
        error = {"standard_error": risk.standard_error} if every else {}
        costs = {"operating_cost": cost, "expected_recovery_cost": risk.recovery_cost}
        print_json({**costs, **error, "jobs": jobs, "orders": orders})
        return
    print_entries(jobs, orders)
    print()
    print_headline(plan.timetable)
    print(f"Operating cost: {cost:,.2f}")
    if every:
        print(f"Expected recovery cost, for every failure: {risk.recovery_cost:,.2f} ± {risk.standard_error:,.2f}")
    else:
        print(f"Expected recovery cost, for the first failure only: {risk.recovery_cost:,.2f}")
