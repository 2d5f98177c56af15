"""How long the day's questions take: a breakdown, a promise, and what would help.

python benchmarks/floor.py [breakdown] [large] [promise] [whatif] [--jobs 10000]
"""

import argparse
import json
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import psutil
from large_plans import many_orders, routed_shop
from measuring import SHOPS, Targets, milliseconds

from solver import Plan, load_plan
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.new_orders import order_like
from solver.plan.floor.promising import promises
from solver.plan.floor.recommending import advising
from solver.plan.floor.what_if import what_would_help
from solver.plan.solving import get_ready

FIFTY_ORDERS = ("tight-50", "setters-50")
#: In minutes: a machine stops three hours into the plan, for five.
STOP_AT, REPAIR = 180, 300


def scheduled(name: str) -> Plan:
    schedule = json.loads((SHOPS / f"{name}.best.json").read_text())["schedule"]
    return load_plan(SHOPS / f"{name}.json").replace(schedule=schedule)


def seconds_to_each(answers: Iterable[object]) -> list[float]:
    began = time.perf_counter()
    return [time.perf_counter() - began for _ in answers]


def advice_times(plan: Plan) -> list[float]:
    """The machine with the most work stops."""
    busiest = max((lane for lane in plan.lanes if not lane.unlimited), key=lambda lane: lane.length.sum())
    return seconds_to_each(advising(plan, breakdown_in(plan, STOP_AT, REPAIR, machine=busiest.machine)))


@contextmanager
def memory_watched() -> Iterator[list[int]]:
    """Samples of the process's memory, in bytes."""
    samples, done = list[int](), threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            samples.append(psutil.Process().memory_info().rss)

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield samples
    finally:
        done.set()
        watcher.join()


def breakdown(targets: Targets, _: int) -> None:
    for name in FIFTY_ORDERS:
        times = advice_times(scheduled(name))
        targets.check(f"A breakdown in {name}: the first choice", times[0], "s", most=1)
        targets.check(f"A breakdown in {name}: the recommended one", times[-1], "s", most=5)


def large(targets: Targets, jobs: int) -> None:
    long_list = many_orders()
    plans = {"in a routed shop": routed_shop(jobs), "on one machine": long_list.replace(jobs=long_list.jobs[:jobs])}
    for where, plan in plans.items():
        with memory_watched() as samples:
            times = advice_times(plan)
        what = f"A breakdown with {jobs:,} jobs {where}"
        targets.check(f"{what}: the first choice", times[0], "s")
        targets.check(f"{what}: the recommended one", times[-1], "s", most=30)
        targets.check(f"{what}: the most memory", max(samples) / 1e9, "GB", most=1.5)


def promise(targets: Targets, _: int) -> None:
    for name in FIFTY_ORDERS:
        plan = scheduled(name)
        routing = plan.problem.routing
        longest = routing.orders[max(range(len(routing.orders)), key=lambda order: len(routing.jobs_of[order]))]
        new = order_like(plan, "New", longest.id)
        seconds = milliseconds(lambda plan=plan, new=new: promises(plan, new), 1) / 1000
        targets.check(f"A promise of {len(new.jobs)} steps in {name}", seconds, "s", most=3)


def whatif(targets: Targets, _: int) -> None:
    """On the shop that has setters, since that has the most changes to try and the slowest replays."""
    times = seconds_to_each(what_would_help(scheduled(name := FIFTY_ORDERS[-1])))
    targets.check(f"What would help {name}: the first answer", times[0], "s", most=5)
    targets.check(f"What would help {name}: all answers", times[-1], "s", most=60)


PARTS = {part.__name__: part for part in (breakdown, promise, whatif, large)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--jobs", type=int, default=10_000, help="of the large plans")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part called {min(unknown)}")
    get_ready(scheduled(FIFTY_ORDERS[0]))  # as the window does once a plan is open
    targets = Targets()
    for name in arguments.parts or PARTS:
        PARTS[name](targets, arguments.jobs)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
