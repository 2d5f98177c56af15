"""How quick replays and edits are, and how time and memory grow with jobs, calendar periods and families.

python benchmarks/scaling.py
"""

import sys
import tracemalloc
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import count

from large_plans import routed_shop
from measuring import SHOPS, Targets, milliseconds

from solver import Plan, load_plan
from solver.engine.building import load_the_pass
from solver.engine.replay import replay
from solver.files.plan_file import plan_from_bytes, plan_text
from solver.model.calendar import SHIFT_PRESETS
from solver.plan.edits.arranging import with_buffer, with_job_moved
from solver.plan.edits.editing import with_jobs, with_order

#: Ten times the size may cost this many times as much. Sorting and caches take a little more than their share.
MOST_GROWTH = 13


def edits(plan: Plan) -> Iterator[tuple[str, Callable[[], Plan]]]:
    lane = max((lane for lane in plan.lanes if not lane.unlimited), key=len)
    job, longer = lane.ids[-1], [plan.jobs[0].replace(duration=2 * plan.jobs[0].duration), *plan.jobs[1:]]
    yield "a drag to the front", lambda: with_job_moved(plan, job, 0)
    yield "a buffer", lambda: with_buffer(plan, job, 30)
    yield "a job's duration", lambda: with_jobs(plan, longer)
    yield "an order's due time", lambda: with_order(plan, plan.orders[0].id, due=600.0)


def with_periods(periods: int) -> Plan:
    """So many evenings of overtime, and as many closed mornings."""
    days = [date(2027, 3, 1) + timedelta(day) for day in range(periods)]
    calendar = {
        "start": "2027-03-01T06:00",
        "shifts": SHIFT_PRESETS["Two shifts"],
        "extra": [[f"{day}T22:00", f"{day}T23:00"] for day in days],
        "closed": [[f"{day}T09:00", f"{day}T09:30"] for day in days],
    }
    return load_plan(SHOPS / "easy-50.json").replace(calendar=calendar)


def with_families(families: int) -> Plan:
    """100 machines, and a job for each family. Each machine lists a changeover from every hundredth family."""
    machines = [
        {
            "name": f"M{number}",
            "changeover": 20,
            "changeovers": [{"from": f"F{k}", "to": f"F{k + 100}", "time": 5} for k in range(number, families, 100)],
        }
        for number in range(100)
    ]
    jobs = [{"id": f"J{k}", "duration": 60, "family": f"F{k}"} for k in range(families)]
    return Plan(machines=machines, jobs=jobs, costs={"completion": 1, "match_up": 0})


def opening(plan: Plan) -> tuple[float, float]:
    """The milliseconds and the most megabytes that it takes to open, time and replay a plan."""
    text, seconds = plan_text(plan), count(1)

    def work() -> None:
        # Another start each time, or the hours would be known already.
        fresh = text.replace('"2027-03-01T06:00"', f'"2027-03-01T05:59:{next(seconds):02}"', 1)
        replay(plan_from_bytes(fresh.encode()).timetable, 64)

    time = milliseconds(work, 3)
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return time, peak / 2**20


def main() -> int:
    targets = Targets()
    load_the_pass()
    timetable = load_plan(SHOPS / "easy-50.json").timetable
    replay(timetable, 64)
    targets.check("10,000 replays of easy-50", milliseconds(lambda: replay(timetable, 10_000)), "ms", most=500)

    for shop, plan in (("", routed_shop(2000)), (" on 50 machines with their own hours", routed_shop(2000, 50))):
        for name, edit in edits(plan):
            time = milliseconds(lambda edit=edit: edit().operating_cost, 9)
            targets.check(f"2,000 jobs{shop}: {name}, timed and priced", time, "ms", most=50)

    sizes = (
        ("jobs", routed_shop, 10_000),
        ("periods of each kind", with_periods, 1000),
        ("families", with_families, 2000),
    )
    for what, make, size in sizes:
        small, large = opening(make(size // 10)), opening(make(size))
        for less, more, unit in zip(small, large, ("ms", "MB"), strict=True):
            title = f"{size:,} {what} take {more:,.0f} {unit} to open, time and replay; against a tenth of them"
            targets.check(title, more / less, "times", most=MOST_GROWTH)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
