"""What a built folder's first start costs, and what its portable kernels cost the search.

    python benchmarks/first_start.py [dist/matchup] [--only solve|window|speed]

Each start is a new user's, with an empty home. The window needs Xvfb and xdotool. Speed is held against this
checkout, which must have the same search and should be compiled already: `./run compile`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median

from frozen import EXAMPLE, PLAN, Program, desktop_for, files_in, wait_for
from measuring import BOOKS, PLANS, Targets

EXAMPLES = sorted(EXAMPLE.parent.glob("*.matchup"))
SEARCHED = PLANS / "published-200.json", BOOKS / "plain-200.json", BOOKS / "worn-50.json", BOOKS / "cell-3x60.json"
ROUNDS = 3
#: From the plan's opening to Optimise: while the solver is still loading, and after a glance at the jobs.
PAUSES = 0.5, 2


def newcomer(folder: Path, scratch: Path) -> Program:
    return Program(folder, Path(tempfile.mkdtemp(dir=scratch)))


def first_solves(folder: Path, scratch: Path, targets: Targets) -> None:
    def seconds(program: Program, plan: Path) -> float:
        began = time.perf_counter()
        program.run("solve", str(plan), "--evaluations", "1000")
        return time.perf_counter() - began

    for plan in EXAMPLES:
        program = newcomer(folder, scratch)
        first, second = seconds(program, plan), seconds(program, plan)
        what = f"First `solve` of {plan.stem}, {first:.2f} s, less the second"
        targets.check(what, first - second, "s", most=1)
        targets.check("The same: kernels compiled", len(program.kernels()), "", most=0)


def first_fronts(folder: Path, scratch: Path, targets: Targets) -> None:
    """A search of 0.2 s has ended, and so shown a front, when the title gets its star. That errs on the long side."""
    for pause, example in product(PAUSES, EXAMPLES):
        plan = json.loads(example.read_text("utf-8"))
        plan |= {"name": "Timed", "search": plan["search"] | {"seconds": 0.2}}
        program = newcomer(folder, scratch)
        (program.home / PLAN).write_text(json.dumps(plan), "utf-8")
        with desktop_for(program, scratch) as desktop, desktop.started(PLAN) as (window, _):
            wait_for(lambda: "Timed" in desktop.title(window), "the plan to open")
            time.sleep(pause - 0.5)  # pressing takes the rest
            desktop.press(window, "F5")
            began = time.perf_counter()
            wait_for(lambda: "*" in desktop.title(window), "the search to end")
            seconds = time.perf_counter() - began
        targets.check(f"Optimise, {pause} s after {example.stem} opens, to a front on screen", seconds, "s", most=2)


def search_speed(folder: Path, scratch: Path, targets: Targets) -> None:
    shipped, own = newcomer(folder, scratch).command("matchup"), [sys.executable, str(PLANS.parents[1] / "main.py")]

    def solved(command: list[str], plan: Path, *limit: str) -> dict:
        return json.loads(subprocess.check_output([*command, "solve", plan, "--algorithm", "auto", *limit, "--json"]))

    ratios = []
    for plan in SEARCHED:
        limit = "--evaluations", str(solved(shipped, plan, "--seconds", "1.5")["evaluations"])
        pairs = [(solved(own, plan, *limit), solved(shipped, plan, *limit)) for _ in range(ROUNDS)]
        if any(ours["front"] != theirs["front"] for ours, theirs in pairs):
            sys.exit(f"The two find other fronts for {plan.stem}. Was the folder built from this checkout?")
        ratios.append(median(ours["seconds"] / theirs["seconds"] for ours, theirs in pairs))
        targets.check(f"Speed lost on {plan.stem}, median of {ROUNDS}", 100 * (1 - ratios[-1]), "%")
    targets.check("Speed lost to kernels for any processor, mean", 100 * (1 - geometric_mean(ratios)), "%", most=5)


def main() -> int:
    parts = {"solve": first_solves, "window": first_fronts, "speed": search_speed}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("dist/matchup"))
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    folder, targets = options.folder.resolve(), Targets()
    files = files_in(folder)
    with tempfile.TemporaryDirectory() as scratch:
        for name in [options.only] if options.only else parts:
            parts[name](folder, Path(scratch), targets)
    targets.check("Files written to the program's folder", len(files_in(folder).items() - files.items()), "", most=0)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
