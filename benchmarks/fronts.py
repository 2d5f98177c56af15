"""How much of the best known front `auto` finds, how soon, and how it does against pymoo's NSGA-II.

python benchmarks/fronts.py [PLAN ...] [--seeds 5] [--peer-seconds 30]
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import median

import moocore
import numpy as np
from measuring import BEST_KNOWN, PLANS, print_head, print_row

from solver import load_plan
from solver.paper.evaluator import Evaluator
from solver.paper.lemmas import cheapest_schedule
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Genes
from solver.plan.solving import searching
from solver.search.task import Stability, Task


def shares(name: str, costs: np.ndarray) -> tuple[float, float]:
    """Of the best known front area, and of the best known saving, in percent."""
    best = BEST_KNOWN[name]
    points = (costs - (best["f0"], 0)) / best["E0"]
    points = points[(points < 1).all(axis=1)]
    area = moocore.hypervolume(points, ref=[1, 1]) if len(points) else 0
    return 100 * area / best["area"], 100 * (best["f0"] + best["E0"] - costs.sum(axis=1).min()) / best["saving"]


def our_run(name: str, seconds: float, seed: int) -> list[tuple[float, float, float]]:
    """Each front that the search reported, as (seconds, area, saving). A time limit does not change its course."""
    fronts = [(r.seconds, r.costs) for r in searching(load_plan(PLANS / f"{name}.json"), seconds=seconds, seed=seed)]
    return [(time, *shares(name, costs)) for time, costs in fronts]


def peer_run(name: str, seconds: float, seed: int) -> float:
    """The area share of pymoo's NSGA-II on random keys, with our exact evaluator and the Lemma 1 schedule."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    plan = load_plan(PLANS / f"{name}.json")
    evaluator, size = Evaluator(OpenJobs(Task(plan.timetable, Stability()))), len(plan.jobs)

    class RandomKeys(Problem):
        def _evaluate(self, x: np.ndarray, out: dict, *_: object, **__: object) -> None:
            order = np.argsort(x[:, :size], axis=1)
            out["F"] = evaluator.exact_costs(Genes(order, np.take_along_axis(x[:, size:], order, axis=1)))

    lemma, first = cheapest_schedule(evaluator.jobs.single), np.random.default_rng(seed).random((100, 2 * size))
    first[0, lemma.order[0]], first[0, size + lemma.order[0]] = (np.arange(size) + 0.5) / size, lemma.share[0]
    evaluator.exact_costs(lemma)  # loads the kernel before the peer's clock starts
    problem = RandomKeys(n_var=2 * size, n_obj=2, xl=0, xu=1)
    return shares(name, minimize(problem, NSGA2(sampling=first), TimeBasedTermination(seconds), seed=seed).F)[0]


def reached(runs: list[list[tuple[float, float, float]]], seconds: float) -> tuple[float, float]:
    """The median area and saving of the last fronts reported by then."""
    fronts = [[front for front in run if front[0] <= seconds][-1] for run in runs]
    return median(front[1] for front in fronts), median(front[2] for front in fronts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("plans", nargs="*", default=list(BEST_KNOWN))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--peer-seconds", type=float, default=30, help="0 leaves the peer out")
    options = parser.parse_args()
    seeds, missed = range(options.seeds), []

    if names := [name for name in options.plans if not name.startswith("orders")]:
        print_head(["Plan", "0.3 s", "1 s", "5 s", "Our area at 2 s", "pymoo's area", "Ratio", "Passed after"])
    for name in names:
        runs, against = [our_run(name, 5, seed) for seed in seeds], []
        if min(reached(runs, 5)) < 99:
            missed.append(f"{name}: 99% in 5 s")
        if options.peer_seconds:
            with ProcessPoolExecutor(
                2, get_context("spawn")
            ) as pool:  # pymoo uses one core, so two runs share the machine
                peer = median(pool.map(partial(peer_run, name, options.peer_seconds), seeds))
            ours = reached(runs, 2)[0]
            passed = median(next((time for time, area, _ in run if area > peer), np.inf) for run in runs)
            against = [f"{ours:.1f}", f"{peer:.1f}", f"{ours / peer:.2f}" if peer else "–", f"{passed:.2f} s"]
            if ours <= peer:
                missed.append(f"{name}: 2 s against the peer")
        print_row([name, *("{:.1f} / {:.1f}".format(*reached(runs, time)) for time in (0.3, 1, 5)), *against])

    if names := [name for name in options.plans if name.startswith("orders")]:
        print_head(["Plan", "5 s", "Total above the best known"])
    for name in names:
        best, (area, saving) = BEST_KNOWN[name], np.median([our_run(name, 5, seed)[-1][1:] for seed in seeds], axis=0)
        gap = (100 - saving) * best["saving"] / (best["f0"] + best["E0"] - best["saving"])
        missed += [f"{name}: within 1.5% in 5 s"] * bool(gap > 1.5)
        print_row([name, f"{area:.1f} / {saving:.1f}", f"{gap:+.2f}%"])
    print("\nEach pair is the share of the best known area / saving, in percent.", *(f"\nMISSED {m}" for m in missed))
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
