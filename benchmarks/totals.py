"""How the total of the recommended schedule compares with the best known, on routed shops, order books and cells.

python benchmarks/totals.py [PLAN ...] [--seeds 5]

A shop's reference is its best known schedule, and a book's is the schedule that release 1 found in the same time.
"""

import argparse
import json
import math
import resource
import sys
from functools import cache
from statistics import median

from measuring import BOOKS, SHOPS, print_head, print_row

from solver import Plan, load_plan, solve, with_result
from solver.engine.replay import replay

#: By plan: the seconds that the search gets, and how many percent above the reference it may then be.
TARGETS = {
    "easy-50": {2: 5, 10: 0},
    "tight-50": {2: 5, 10: 0},
    "setters-50": {2: 5, 10: 0},
    "large-150": {30: 0},
    "large-400": {30: 0},
    "plain-50": {10: 1},
    "steady-50": {10: 1},
    "worn-50": {10: 1},
    "plain-200": {30: 1},
    "cell-3x60": {10: 1},
    "cell-8x300": {30: 1},
    "calm-500": {1: 1},
}
#: Both schedules are priced on the same replays, which neither search has seen.
REPLAYS, SEED = 20_000, 20_151
MOST_MEGABYTES = 1000


def priced(plan: Plan) -> tuple[float, float]:
    """The total, and its standard error."""
    replays = replay(plan.timetable, REPLAYS, SEED, safe_ends=False)
    return plan.operating_cost + replays.recovery_cost, replays.standard_error


@cache
def plan_and_reference(name: str) -> tuple[Plan, float]:
    if (SHOPS / f"{name}.json").exists():
        plan, known = load_plan(SHOPS / f"{name}.json"), json.loads((SHOPS / f"{name}.best.json").read_text())
    else:
        plan, known = load_plan(BOOKS / f"{name}.json"), json.loads((BOOKS / "release_1.json").read_text())[name]
    return plan, priced(plan.replace(schedule=known["schedule"]))[0]


def run(name: str, seconds: float, seed: int) -> tuple[float, float]:
    """The gap of the recommended schedule in percent, and how many standard errors the figure shown is off."""
    plan, reference = plan_and_reference(name)
    result = solve(plan, seconds=seconds, seed=seed)
    total, error = priced(with_result(plan, result))
    combined = math.hypot(error, result.standard_errors[result.recommended])
    off = abs(result.costs[result.recommended].sum() - total) / combined if combined else 0.0
    return 100 * (total / reference - 1), off


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("plans", nargs="*", default=list(TARGETS))
    parser.add_argument("--seeds", type=int, default=5)
    options, missed = parser.parse_args(), 0
    print_head(["Plan", "Reference", "Limit", "Gap", "Worst seed", "Target", "Shown is off by"])
    for name in options.plans:
        for seconds, target in TARGETS[name].items():
            gaps, errors = zip(*(run(name, seconds, seed) for seed in range(options.seeds)), strict=True)
            met = median(gaps) <= target and max(errors) <= 3
            missed += not met
            cells = [
                f"{seconds} s",
                f"{median(gaps):+.2f}%",
                f"{max(gaps):+.2f}%",
                f"{target}%" + ", MISSED" * (not met),
            ]
            print_row([name, f"{plan_and_reference(name)[1]:,.0f}", *cells, f"{max(errors):.1f} errors"])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nThe most memory was {megabytes:,.0f} MB, of {MOST_MEGABYTES:,} allowed.")
    return missed + (megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
