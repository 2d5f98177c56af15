"""What a year of history costs an edit, a search, an autosave, a save and opening the plan."""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import SHOPS, Targets, milliseconds, print_head, print_row

from solver import Plan, load_plan, save_plan, solve
from solver.model.history import History
from solver.plan.edits.editing import with_order
from solver.plan.floor.advancing import as_planned, started_from_now

JOBS_A_DAY = 50


def with_history(plan: Plan, days: int) -> Plan:
    """Each day has finished some of the plan's own jobs."""
    ended = started_from_now(plan, as_planned(plan, plan.timetable.finish + 1)).history.periods[0]
    day = ended.replace(jobs=ended.jobs[:JOBS_A_DAY], orders=ended.orders[: JOBS_A_DAY // 5]).model_dump()
    return plan.replace(history=History.parse({"periods": [day] * days}))


def timings(plan: Plan, path: Path) -> dict[str, float]:
    order = plan.orders[0].id
    save_plan(plan, path)
    return {
        "An edit, timed and fingerprinted": milliseconds(
            lambda: ((edited := with_order(plan, order, weight=2.0)).timetable, edited.fingerprint, edited == plan), 15
        ),
        "A search of 2,000 schedules": milliseconds(lambda: solve(plan, evaluations=2000), 3),
        # As gui.state.autosave does, while the history stays the same.
        "An autosave": milliseconds(
            lambda: save_plan(plan.replace(history=History()), path.with_suffix(".edits"), backup=False), 15
        ),
        "A start from now": milliseconds(lambda: started_from_now(plan, as_planned(plan, plan.timetable.finish / 5))),
        "A save": milliseconds(lambda: save_plan(plan, path)),
        "Opening": milliseconds(lambda: load_plan(path), 3),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=250)
    plan = load_plan(SHOPS / "tight-50.json")
    old = with_history(plan, parser.parse_args().days)
    solve(plan, evaluations=200)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "shop.matchup"
        without, with_it = timings(plan, path), timings(old, path)
        print(f"{len(list(old.history.jobs)):,} finished jobs, {path.stat().st_size / 2**20:.1f} MB.")
    print_head(["What", "Without a history (ms)", "With it (ms)"])
    for what, time in without.items():
        print_row([what, f"{time:,.1f}", f"{with_it[what]:,.1f}"])
    targets = Targets()
    for what in list(without)[:3]:
        targets.check(f"{what}, with a history over without", with_it[what] / without[what], "times", most=1.2)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
