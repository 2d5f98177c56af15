"""What the benchmarks share. Importing it puts the checkout on the path."""

import json
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solver import Plan

PLANS = Path(__file__).parent / "plans"
BOOKS = PLANS.with_name("books")
SHOPS = PLANS.with_name("shops")
EXAMPLES = PLANS.parents[1] / "resources" / "examples"
sys.path.insert(0, str(PLANS.parents[1]))

BEST_KNOWN = json.loads((PLANS / "best_known.json").read_text())


def milliseconds(action: Callable[[], object], repeats: int = 5) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        times.append(1000 * (time.perf_counter() - began))
    return median(times)


def cost_found(plan: "Plan", seconds: float, optimum: float = 0.0) -> float:
    """The least operating cost that a search finds in a time. It ends sooner if it gets to a proven optimum."""
    from solver.plan.solving import searching

    for result in searching(plan, seconds=seconds):
        if result.costs[0, 0] <= optimum + 1e-6:
            break
    return float(result.costs[0, 0])


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(titles: Sequence[str]) -> None:
    """Tables are Markdown, to go into docs/measurements.md as they are."""
    print()
    print_row(titles)
    print_row(["---"] * len(titles))


class Targets:
    """Prints each figure beside its target, and gives the exit code."""

    def __init__(self) -> None:
        self.missed = 0
        print_head(["What", "Measured", "Target"])

    def check(
        self, what: str, value: float, unit: str, *, most: float | None = None, least: float | None = None
    ) -> None:
        met = (most is None or value <= most) and (least is None or value >= least)
        self.missed += not met
        target = f"at most {most:,g}" if most is not None else f"at least {least:,g}" if least is not None else ""
        shown = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
        print_row([what, f"{shown} {unit}".strip(), target + ("" if met else ", MISSED")])
