"""`auto` on public instances of weighted tardiness.

python benchmarks/tardiness.py DATA [wt40] [parallel] [setups] [loose] [--seconds S]

DATA holds orlib/ (wt40.txt, wtopt40.txt, parallel_best_known.json) and wtsds/ (the instances, and optima.json).
"""

import argparse
import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from measuring import Targets, cost_found

from solver import Plan

MACHINE = {"wear_rate": 0, "repair_base": 0, "repair_growth": 0}
COSTS = {"completion": 0, "match_up": 0}


def jobs_of(columns: np.ndarray) -> list[dict]:
    return [{"id": k, "duration": p, "late_cost": w, "due": d} for k, (p, w, d) in enumerate(columns.T.tolist())]


def gaps_of(plans: Iterable[Plan], best: np.ndarray, seconds: float, proven: bool = True) -> np.ndarray:
    """In percent."""
    found = [cost_found(plan, seconds, own * proven) for plan, own in zip(plans, best, strict=True)]
    return 100 * (np.array(found) - best) / np.maximum(best, 1)


def wt40_instances(data: Path) -> np.ndarray:
    return np.array((data / "orlib" / "wt40.txt").read_text().split(), float).reshape(125, 3, 40)


def wt40(data: Path, targets: Targets, seconds: float = 2) -> None:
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
    gaps = gaps_of(
        (parallel_plan(instances, name) for name in best), np.array(list(best.values())), seconds, proven=False
    )
    targets.check("wt40 on parallel machines: mean gap", gaps.mean(), "%", most=0.2)
    targets.check("wt40 on parallel machines: best known values reached", int((gaps <= 1e-7).sum()), f"of {len(best)}")
    targets.check("wt40 on parallel machines: best known values beaten", int((gaps < -1e-7).sum()), f"of {len(best)}")


def setups_plan(path: Path) -> Plan:
    """Each job is a family of its own, and the machine starts with the family -1."""
    parts = re.split(r"Process Times:|Weights:|Duedates:|Setup Times:|End Problem Specification", path.read_text())
    jobs = jobs_of(np.array([part.split() for part in parts[1:4]], float))
    pairs = [{"from": a, "to": b, "time": float(time)} for a, b, time in map(str.split, parts[4].strip().splitlines())]
    machine = MACHINE | {"family": "-1", "changeovers": pairs}
    return Plan(machine=machine, costs=COSTS, jobs=[job | {"family": job["id"]} for job in jobs])


def setups_gaps(data: Path, numbers: range, seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """With the optima."""
    optima = json.loads((data / "wtsds" / "optima.json").read_text())
    known = [number for number in numbers if str(number) in optima]
    best = np.array([optima[str(number)] for number in known])
    return gaps_of((setups_plan(data / "wtsds" / f"wt_sds_{number}.instance") for number in known), best, seconds), best


def setups(data: Path, targets: Targets, seconds: float = 5) -> None:
    gaps, _ = setups_gaps(data, range(41, 121), seconds)
    targets.check("wtsds 41 to 120: mean gap", gaps.mean(), "%", most=0.3)
    targets.check("wtsds 41 to 120: optima found", int((gaps <= 1e-7).sum()), f"of {len(gaps)}")
    targets.check("wtsds 41 to 120: optima beaten", int((gaps < -1e-7).sum()), "", most=0)


def loose_setups(data: Path, targets: Targets, seconds: float = 5) -> None:
    gaps, best = setups_gaps(data, range(1, 41), seconds)
    targets.check("wtsds 1 to 40: mean gap where the optimum is above 0", gaps[best > 0].mean(), "%")
    targets.check("wtsds 1 to 40: zeros found", int((gaps[best == 0] <= 1e-7).sum()), f"of {(best == 0).sum()}")


def main() -> int:
    sets = {"wt40": wt40, "parallel": parallel, "setups": setups, "loose": loose_setups}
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
