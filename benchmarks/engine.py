"""The solver's speed and memory, without the window.

python benchmarks/engine.py
"""

import resource
import sys

import numpy as np
from large_plans import large_cell, many_orders
from measuring import PLANS, Targets, milliseconds

from solver import Plan, generate_plan, load_plan, solve, with_result
from solver.engine.replay import replay
from solver.plan.edits.editing import with_law
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.options import RULES, ruled_option
from solver.plan.floor.recommending import advising
from solver.plan.solving import get_ready


def with_due_dates(plan: Plan) -> Plan:
    """Each job is due shortly after its planned end, so that any breakdown threatens many."""
    slack = np.random.default_rng(0).uniform(0, 120, len(plan.jobs))
    due = dict(zip(plan.ids, (plan.timetable.end + slack).tolist(), strict=True))
    return plan.replace(jobs=[job.replace(due=due[job.id], late_cost=2) for job in plan.jobs])


def slowest_recoveries(plan: Plan) -> float:
    def price(at: float, repair: float) -> list[object]:
        return [ruled_option(plan, breakdown_in(plan, at, repair), rule) for rule in RULES]

    finish = plan.timetable.finish
    stops = [(share * finish, repair) for share in (0, 0.01, 0.5) for repair in (30, 2000, finish)]
    return max(milliseconds(lambda stop=stop: price(*stop), 3) for stop in stops)


def peak_memory() -> float:
    """In MB, of the process so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def cell(targets: Targets) -> None:
    result = solve(plan := large_cell())
    targets.check(f"20 machines, 2,000 jobs, no limit: a front of {len(result.costs)} in", result.seconds, "s", most=30)
    targets.check("The same: peak memory", peak_memory(), "MB", most=1000)
    plan = with_result(plan, result)
    stop = breakdown_in(plan, plan.lanes[0].finish / 10, 480, machine=0)
    time = milliseconds(lambda: next(advising(plan, stop)), 3)
    targets.check("The same: the first priced choices of a breakdown", time, "ms", most=3000)


def main() -> int:
    targets = Targets()
    cell(targets)
    large = solve(generate_plan(5000, wear_rate=0.0002))
    targets.check(f"5,000 jobs with no limit: a front of {len(large.costs)} in", large.seconds, "s", most=30)
    targets.check("5,000 jobs: peak memory", peak_memory(), "MB", most=1000)
    plan = many_orders()
    get_ready(plan)
    time = milliseconds(lambda: solve(plan, seconds=2), 1) / 1000
    targets.check("10,000 orders with a limit of 2 s", time, "s", most=3)
    for name in ("published-30", "published-500", "shop-150", "orders-120"):
        result = solve(load_plan(PLANS / f"{name}.json"))
        targets.check(f"`auto` with no limit on {name}: {result.ending} after", result.seconds, "s", most=15)
    for name, limit in (("published-50", 10), ("published-500", 60)):
        seconds = solve(load_plan(PLANS / f"{name}.json"), algorithm="adk-sa-nsga2").seconds
        targets.check(f"ADK/SA-NSGA-II on {name}", seconds, "s", most=limit)

    plan = with_due_dates(generate_plan(200, wear_rate=0.0002))
    plan = with_law(plan, {"distribution": "weibull", "shape": 1.5, "scale": plan.timetable.finish / 4})
    failures = replay(plan.timetable).failures
    time = milliseconds(lambda: replay(plan.timetable, 10_000))
    targets.check(f"10,000 replays of 200 jobs, with {failures:.1f} failures each", time, "ms", most=1000)

    plan = load_plan(PLANS / "published-500.json")
    solved = with_result(plan, solve(plan, evaluations=100_000))
    worst = max(slowest_recoveries(each) for each in (plan, solved, with_due_dates(plan), with_due_dates(solved)))
    targets.check("Three priced recoveries at 500 jobs, the slowest of 36 cases", worst, "ms", most=200)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
