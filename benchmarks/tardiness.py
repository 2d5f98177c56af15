"""`auto` on public instances of weighted tardiness.

python benchmarks/tardiness.py DATA [wt40] [parallel] [setups] [--seconds S]

DATA holds orlib/ (wt40.txt, wtopt40.txt, parallel_best_known.json) and wtsds/ (the instances, and optima.json).
"""

import argparse
import json
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from measuring import Targets

from solver import Plan, solve

MACHINE = {"wear_rate": 0, "repair_base": 0, "repair_growth": 0}
COSTS = {"completion": 0, "match_up": 0}


def jobs_of(columns: np.ndarray) -> list[dict]:
    return [{"id": k, "duration": p, "late_cost": w, "due": d} for k, (p, w, d) in enumerate(columns.T.tolist())]


def gaps_of(plans: Iterable[Plan], best: np.ndarray, seconds: float) -> np.ndarray:
    """In percent."""
    return 100 * (np.array([solve(plan, seconds=seconds).costs[0, 0] for plan in plans]) - best) / np.maximum(best, 1)


def wt40_instances(data: Path) -> np.ndarray:
    return np.array((data / "orlib" / "wt40.txt").read_text().split(), float).reshape(125, 3, 40)


def wt40(data: Path, targets: Targets, seconds: float = 1) -> None:
    optima = np.array((data / "orlib" / "wtopt40.txt").read_text().split()[:125], float)
    plans = (Plan(machine=MACHINE, costs=COSTS, jobs=jobs_of(instance)) for instance in wt40_instances(data))
    gaps = gaps_of(plans, optima, seconds)
    targets.check("wt40: optima found", int((gaps <= 1e-7).sum()), "of 125", least=125)
    targets.check("wt40: mean gap", gaps.mean(), "%", most=0.1)


def parallel_plan(instances: np.ndarray, name: str) -> Plan:
    _, machines, number = name.split("-")
    count, columns = int(machines.removesuffix("m")), instances[int(number) - 1].copy()
    columns[2] //= count
    return Plan(machines=[MACHINE | {"name": f"M{k}"} for k in range(count)], costs=COSTS, jobs=jobs_of(columns))


def parallel(data: Path, targets: Targets, seconds: float = 2) -> None:
    best, instances = json.loads((data / "orlib" / "parallel_best_known.json").read_text()), wt40_instances(data)
    gaps = gaps_of((parallel_plan(instances, name) for name in best), np.array(list(best.values())), seconds)
    targets.check("wt40 on parallel machines: mean gap", gaps.mean(), "%", most=0.2)
    targets.check("wt40 on parallel machines: best known values reached", int((gaps <= 1e-7).sum()), f"of {len(best)}")
    targets.check("wt40 on parallel machines: best known values beaten", int((gaps < -1e-7).sum()), f"of {len(best)}")


def main() -> int:
    sets = {"wt40": wt40, "parallel": parallel}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="*", default=list(sets))
    parser.add_argument("--seconds", type=float, help="for each instance, in place of the set's own")
    options, targets = parser.parse_args(), Targets()
    for name in options.sets:
        sets[name](options.data, targets, *filter(None, [options.seconds]))
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
