"""How long a user waits for the search: to compile, for a first schedule, until it settles, and after Stop.

python benchmarks/waiting.py [--only compiling|searching]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time

from measuring import BOOKS, PLANS, SHOPS, Targets

from solver import Plan, generate_plan, load_plan, solve
from solver.plan.solving import get_ready, searching


def compiling(targets: Targets) -> None:
    """With an empty folder of kernels, as in a fresh checkout. The variable that moves it is Linux's."""

    def seconds(*arguments: object) -> float:
        with tempfile.TemporaryDirectory() as folder:
            began, command = time.perf_counter(), [sys.executable, PLANS.parents[1] / "main.py", *arguments]
            subprocess.run(command, env=os.environ | {"XDG_CACHE_HOME": folder}, check=True, capture_output=True)
            return time.perf_counter() - began

    targets.check(
        "Compiling for the first Optimise", seconds("solve", SHOPS / "easy-50.json", "--evaluations", "1"), "s", most=30
    )
    targets.check("Compiling everything", seconds("compile"), "s", most=75)


def seconds_to_stop(plan: Plan) -> float:
    get_ready(plan)
    pressed = time.perf_counter() + 1
    for _ in searching(plan, seconds=60, should_stop=lambda: time.perf_counter() > pressed):
        pass
    return time.perf_counter() - pressed


def without_a_limit(targets: Targets) -> None:
    for name in ("easy-50", "setters-50"):
        get_ready(plan := load_plan(SHOPS / f"{name}.json"))
        began = time.perf_counter()
        times = [time.perf_counter() - began for _ in searching(plan)]
        targets.check(f"{name}: the first schedule", times[0], "s", most=1)
        targets.check(f"{name}: the end of a search without a limit", times[-1], "s", most=15)
    for failures in ("first", "all"):
        result = solve(generate_plan(5).replace(risk={"failures": failures}))
        targets.check(f"Five jobs under `{failures}`, {result.evaluations:,} tries", result.seconds, "s", most=3)
    book = load_plan(BOOKS / "plain-200.json")
    fragile = book.machines[0].replace(breakdown={"distribution": "exponential", "mean": 1}, resumes=True)
    plans = {
        "large-400": load_plan(SHOPS / "large-400.json"),
        "a machine that fails every minute": book.replace(machines=[fragile]),
    }
    for name, plan in plans.items():
        targets.check(f"Stop, on {name}", seconds_to_stop(plan), "s", most=1)


def main() -> int:
    parts = {"compiling": compiling, "searching": without_a_limit}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", choices=parts)
    only, targets = parser.parse_args().only, Targets()
    for name in [only] if only else parts:
        parts[name](targets)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
