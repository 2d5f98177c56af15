"""What a replan of a few moves keeps of a free replan's saving, and how quick and sure a promise is.

python benchmarks/stability.py [--seconds 3]
"""

import argparse
import sys
from itertools import product

import numpy as np
from books import TARGETS, priced
from measuring import BOOKS, Targets, milliseconds, print_head, print_row

from solver import Job, Plan, load_plan, solve, with_result
from solver.jit.kernel import native
from solver.model.replay import replay
from solver.model.timetable import Timetable
from solver.model.timing import operating_cost, time_rows
from solver.plan.edits.editing import with_values
from solver.plan.floor.breakdowns import breakdown_in, with_recorded
from solver.plan.floor.options import ruled_option
from solver.plan.floor.promising import promises, with_promised

LIMITS = (3, 10)


def solved(plan: Plan, seconds: float, most_moves: int | None = None) -> Plan:
    plan = with_values(plan, "search", most_moves=most_moves)
    return with_result(plan, solve(plan, seconds=seconds))


def after_a_breakdown(plan: Plan) -> Plan:
    """The busiest machine stops a tenth of the way through its work, for as long again."""
    timetable = max(plan.timetables, key=len)
    stop = breakdown_in(plan, timetable.finish / 10, timetable.finish / 10, machine=timetable.machine)
    return with_recorded(ruled_option(plan, stop, "cheapest"))


def greedy_totals(plan: Plan) -> list[float]:
    """After each of so many best single moves, by trying them all. It shares no code with the search."""

    def cost(timetable: Timetable, ahead: np.ndarray) -> float:
        native(time_rows)(timetable.shop, ahead, ready[timetable.machine])
        return native(operating_cost)(timetable.shop, ahead)

    ready = [each.state_before(each.started) for each in plan.timetables]
    lanes, totals = {each: each.rows[each.started :].copy() for each in plan.timetables}, []
    past = plan.operating_cost - sum(native(operating_cost)(each.shop, rows) for each, rows in lanes.items())
    for _ in range(max(LIMITS)):
        costs, least, best = {each: cost(each, rows) for each, rows in lanes.items()}, 0.0, {}
        for (source, rows), target in product(lanes.items(), lanes):
            for k in np.flatnonzero(target.shop.jobs["can_run"][rows["job"]]):
                rest = np.delete(rows, k)
                before = costs[source] + (0 if source is target else costs[target] - cost(source, rest))
                trial = np.insert(rest if source is target else lanes[target], 0, rows[k])
                for place in range(len(trial)):
                    if place:
                        trial[place - 1], trial[place] = trial[place], rows[k]
                    if (rise := cost(target, trial) - before) < least:
                        least, best = rise, {source: rest} | {target: trial.copy()}
        lanes |= best
        totals.append(past + sum(costs.values()) + least)
    return [totals[limit - 1] for limit in LIMITS]


def without_failures(plan: Plan) -> Plan:
    return plan.replace(machines=[each.replace(breakdown=None, service=None) for each in plan.machines])


def few_moves(seconds: float) -> int:
    missed = 0
    print_head(["Book", "Failures", "A free replan saves", "3 moves keep", "10 moves keep", "Best single moves keep"])
    for name in TARGETS:
        book = load_plan(BOOKS / f"{name}.json")
        for fails in sorted({False, any(each.breakdown for each in book.machines)}, reverse=True):
            plan = after_a_breakdown(solved(book if fails else without_failures(book), seconds))
            before, (free, *limited) = priced(plan)[0], (priced(solved(plan, seconds, n))[0] for n in (None, *LIMITS))
            greedy = [] if fails else greedy_totals(plan)
            kept = [f"{(before - total) / (before - free):.0%}" for total in limited + greedy]
            worse = any(ours > its * (1 + 1e-9) for ours, its in zip(limited, greedy, strict=False))
            missed += worse
            saving = f"{before - free:,.0f} of {before:,.0f}"
            print_row([name, "yes" if fails else "no", saving, *kept[:2], ", ".join(kept[2:]) + ", MISSED" * worse])
    return missed


def promise(targets: Targets, book: str) -> None:
    plan = solved(load_plan(BOOKS / f"{book}.json"), 3)
    job = Job(id="Rush", duration=120, family=plan.jobs[0].family, due=plan.timetable.finish / 4)
    found = promises(plan, job)
    targets.check(f"A promise on {book}", milliseconds(lambda: promises(plan, job)), "ms", most=1000)
    errors = [
        abs(
            option.safe_end / replay(with_promised(plan, job, option).timetables, 100_000, 1).safe_end[option.place] - 1
        )
        for option in found.options
    ]
    targets.check("Its safe end is off that of 100,000 replays by", 100 * errors[found.recommended], "%", most=1)
    targets.check(f"The worst of its {len(errors)} options is off by", 100 * max(errors), "%")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=3, help="for each search")
    seconds, targets = parser.parse_args().seconds, Targets()
    for book in ("plain-200", "worn-50"):  # without wear an end has few values, and a quantile can be hit exactly
        promise(targets, book)
    return targets.missed + few_moves(seconds)


if __name__ == "__main__":
    sys.exit(main())
