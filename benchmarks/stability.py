"""What a replan of a few moves keeps of a free replan's saving, and how quick and sure a promise is.

python benchmarks/stability.py [--seconds 3]
"""

import argparse
import sys
from itertools import product

import numpy as np
from measuring import BOOKS, Targets, milliseconds, print_head, print_row
from totals import priced

from solver import Job, Plan, load_plan, solve, with_result
from solver.engine.replay import replay
from solver.engine.timetable import Lane
from solver.jit.kernel import native
from solver.paper.lanes import rows_of, single_of
from solver.paper.single_machine import MachineState
from solver.paper.timing import operating_cost, time_rows
from solver.plan.edits.editing import with_values
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.new_orders import NewOrder
from solver.plan.floor.options import ruled_option
from solver.plan.floor.promising import promises
from solver.plan.floor.quoting import with_promised
from solver.plan.floor.recording import with_recorded

NAMES = ("plain-50", "steady-50", "worn-50", "plain-200", "cell-3x60", "cell-8x300", "calm-500")
LIMITS = (3, 10)


def solved(plan: Plan, seconds: float, most_moves: int | None = None) -> Plan:
    plan = with_values(plan, "search", most_moves=most_moves)
    return with_result(plan, solve(plan, seconds=seconds))


def after_a_breakdown(plan: Plan) -> Plan:
    """The busiest machine stops a tenth of the way through its work, for as long again."""
    lane = max(plan.lanes, key=len)
    stop = breakdown_in(plan, lane.finish / 10, lane.finish / 10, machine=lane.machine)
    return with_recorded(ruled_option(plan, stop, "cheapest"))


def greedy_totals(plan: Plan) -> list[float]:
    """After each of so many best single moves, by trying them all. It shares no code with the search."""

    def cost(lane: Lane, ahead: np.ndarray) -> float:
        native(time_rows)(singles[lane], ahead, singles[lane].ready)
        return native(operating_cost)(singles[lane], ahead)

    singles, lanes, totals = {}, {}, []
    for lane in plan.lanes:
        with np.errstate(invalid="ignore"):  # a job takes forever on a machine that cannot run it
            single, rows = single_of(lane, np.arange(len(plan.jobs)), with_changeovers=True), rows_of(lane, 0)
        rows["job"] = lane.jobs
        if lane.started and lane.end[last := lane.started - 1] > plan.now:  # it is free once its running job has ended
            run, family = lane.runs[last], int(single.jobs["family"][lane.jobs[last]])
            ready = MachineState(float(run["end_worked"]), float(run["age_after"]), family, float(run["start_worked"]))
            single = single._replace(ready=ready)
        singles[lane], lanes[lane] = single, rows[lane.started :]
    past = plan.operating_cost - sum(cost(lane, rows) for lane, rows in lanes.items())
    for _ in range(max(LIMITS)):
        costs, least, best = {each: cost(each, rows) for each, rows in lanes.items()}, 0.0, {}
        for (source, rows), target in product(lanes.items(), lanes):
            for k in np.flatnonzero(np.isfinite(singles[target].jobs["duration"][rows["job"]])):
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
    for name in NAMES:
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
    new = NewOrder((job,))
    found = promises(plan, new, most_moves=0)
    targets.check(f"A promise on {book}", milliseconds(lambda: promises(plan, new, most_moves=0)), "ms", most=1000)
    replayed = [
        replay(with_promised(plan, found, option).timetable, 100_000, 1).safe_end[-1] for option in found.options
    ]
    errors = [abs(option.safe_end / end - 1) for option, end in zip(found.options, replayed, strict=True)]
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
