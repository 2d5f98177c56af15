"""What a shop gains against due-date order, on the example One mill or a plan of your own.

python benchmarks/gains.py [PLAN] [--seeds 5] [--seconds S]

Each row after the first is the recommended schedule of a search that may use more than the row before: of the seeds,
the one with the median total. All are priced on the same replays, which no search has seen.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

from measuring import EXAMPLES, print_head, print_row
from totals import REPLAYS, SEED

from solver import Plan, load_plan, solve, with_result
from solver.engine.figures import key_figures
from solver.engine.replay import replay
from solver.model.units import convert
from solver.plan.assessment import due_date_order


class Figures(NamedTuple):
    total: float
    standard_error: float
    recovery_cost: float
    orders_late: float
    setup_hours: float
    failures: float


def figures_of(plan: Plan) -> Figures:
    replays = replay(plan.timetable, REPLAYS, SEED)
    setups = convert(key_figures(plan.timetable).setup_time, plan.time_unit, "hours")
    total = plan.operating_cost + replays.recovery_cost
    return Figures(total, replays.standard_error, replays.recovery_cost, replays.late_orders, setups, replays.failures)


def searched(plan: Plan, seeds: int, seconds: float | None) -> Figures:
    found = sorted(figures_of(with_result(plan, solve(plan, seconds=seconds, seed=seed))) for seed in range(seeds))
    return found[seeds // 2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("plan", nargs="?", type=Path, default=EXAMPLES / "small-shop.matchup")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, help="by default each search stops by itself, as in the window")
    options = parser.parse_args()
    plan = load_plan(options.plan).replace(schedule=None, front=None)
    unbuffered = plan.replace(risk=plan.risk.replace(buffers=False))
    tasks = {
        "Order and speeds": unbuffered.replace(machines=[each.replace(service=None) for each in plan.machines]),
        "With services": unbuffered,
        "With services and buffers": plan,
    }
    base = figures_of(plan.replace(schedule=due_date_order(plan)))
    found = {name: searched(task, options.seeds, options.seconds) for name, task in tasks.items()}
    whole_gain = base.total - found["With services and buffers"].total
    figures = ["Of which recovery", "Orders expected late", "Setup hours", "Failures"]
    print_head(["Schedule", "Total", "Saving", "Share of the whole saving", *figures])
    for name, each in ({"Due-date order": base} | found).items():
        gain = base.total - each.total
        print_row(
            [
                name,
                f"{each.total:,.0f} ± {each.standard_error:.0f}",
                f"{gain / base.total:.0%}",
                f"{gain / whole_gain:.0%}" if whole_gain > 0 else "",
                f"{each.recovery_cost:,.0f}",
                f"{each.orders_late:.2f}",
                f"{each.setup_hours:.1f}",
                f"{each.failures:.2f}",
            ]
        )


if __name__ == "__main__":
    main()
