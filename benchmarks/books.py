"""How close the recommended schedule comes to the best known total, on order books with failures and on cells.

python benchmarks/books.py [BOOK ...] [--seeds 5]
"""

import argparse
import json
import math
import sys
from statistics import median

from measuring import BOOKS, print_head, print_row

from solver import Plan, load_plan, solve, with_result
from solver.engine.replay import replay

#: By book: the seconds that the search gets, and the gap in percent that it must then be within.
TARGETS = {
    "plain-50": (10, 2),
    "steady-50": (10, 2),
    "worn-50": (10, 2),
    "plain-200": (30, 2),
    "cell-3x60": (10, 1),
    "cell-8x300": (30, 1),
    "calm-500": (1, 0.5),
}
#: Both schedules are priced on the same replays, which neither search has seen.
REPLAYS, SEED = 100_000, 20_151


def priced(plan: Plan) -> tuple[float, float]:
    """The total, and its standard error."""
    replays = replay(plan.timetable, REPLAYS, SEED)
    return plan.operating_cost + replays.recovery_cost, replays.standard_error


def run(plan: Plan, seconds: float, seed: int) -> tuple[float, float]:
    """The true total of the recommended schedule, and how many standard errors the figure shown is off."""
    result = solve(plan, seconds=seconds, seed=seed)
    total, error = priced(with_result(plan, result))
    combined = math.hypot(error, result.standard_errors[result.recommended])
    return total, abs(result.costs[result.recommended].sum() - total) / combined if combined else 0.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("books", nargs="*", default=list(TARGETS))
    parser.add_argument("--seeds", type=int, default=5)
    options, best_known, missed = parser.parse_args(), json.loads((BOOKS / "best_known.json").read_text()), 0
    print_head(
        ["Book", "Best known", "Gap at 1 s", "Limit", "Gap at the limit", "Worst seed", "Target", "Shown is off by"]
    )
    for name in options.books:
        plan, (limit, target) = load_plan(BOOKS / f"{name}.json"), TARGETS[name]
        known = best_known[name]
        best = priced(plan.replace(schedule=known["schedule"]))[0] if "schedule" in known else known["total"]
        runs = {seconds: [run(plan, seconds, seed) for seed in range(options.seeds)] for seconds in {1, limit}}
        early, gaps = ([100 * (total / best - 1) for total, _ in runs[seconds]] for seconds in (1, limit))
        errors = max(errors for each in runs.values() for _, errors in each)
        met = median(gaps) <= target and errors <= 3
        missed += not met
        cells = [f"{median(early):+.2f}%", f"{limit} s", f"{median(gaps):+.2f}%", f"{max(gaps):+.2f}%", f"{target}%"]
        print_row([name, f"{best:,.0f}", *cells, f"{errors:.1f} errors" + ("" if met else ", MISSED")])
    return missed


if __name__ == "__main__":
    sys.exit(main())
