"""The command `replay`."""

from typing import Annotated

import typer

from solver.cli.console import AsJson, PlanPath, opened, print_json
from solver.cli.entries import job_entries, order_entries, print_entries
from solver.engine import replay as replays
from solver.engine.replay import Rule
from solver.model.data import reading


def replay(
    path: PlanPath,
    count: Annotated[int, typer.Option("--replays", min=1, max=10_000_000)] = replays.DEFAULT_REPLAYS,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    max_failures: Annotated[int | None, typer.Option(min=0, max=10**9, help="Limit each replay to so many.")] = None,
    recovery: Annotated[
        Rule | None, typer.Option(help="By default cheapest if the plan counts every failure, and otherwise full.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Each order's chance of being on time and its safe end, with scatter and as many failures as the laws give."""
    plan = opened(path)
    with reading(path):
        result = replays.replay(plan.timetable, count, seed, max_failures, recovery)
    jobs = job_entries(plan.timetable, result.on_time, result.job_safe_end)
    orders = order_entries(plan.timetable, result.on_time, result.safe_end)
    if as_json:
        means = {"expected_failures": result.failures, "mean_recovery_cost": result.recovery_cost}
        late_jobs = sum(1 - job["on_time_probability"] for job in jobs)
        late = {"expected_late_jobs": late_jobs, "expected_late_orders": result.late_orders}
        more = {"standard_error": result.standard_error, **late, "mean_finish": result.finish}
        print_json({"replays": result.runs, **means, **more, "jobs": jobs, "orders": orders})
        return
    print_entries(jobs, orders)
    counts = f"{result.failures:.1f} breakdowns and {result.late_orders:.1f} late orders"
    print(f"\nOver {result.runs:,} replays there were {counts} on average,")
    print(f"and recovering cost {result.recovery_cost:,.2f} ± {result.standard_error:,.2f}.")
    if not plan.problem.counts_every_failure:
        print("This plan's expected recovery cost counts only the first failure.")
