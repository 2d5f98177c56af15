"""`auto` on OR-Library's 125 weighted tardiness instances of 40 jobs, at 1 s each.

python benchmarks/tardiness.py FOLDER    (with wt40.txt and wtopt40.txt)
"""

import sys
from pathlib import Path

import numpy as np
from measuring import Targets

from solver import Plan, solve


def main(folder: Path) -> int:
    instances = np.array((folder / "wt40.txt").read_text().split(), float).reshape(125, 3, 40)
    optima = np.array((folder / "wtopt40.txt").read_text().split()[:125], float)
    shop = {
        "machine": {"wear_rate": 0, "repair_base": 0, "repair_growth": 0},
        "costs": {"completion": 0, "match_up": 0},
    }
    found = []
    for instance in instances:
        jobs = [{"id": k, "duration": p, "late_cost": w, "due": d} for k, (p, w, d) in enumerate(instance.T.tolist())]
        found.append(solve(Plan.parse(shop | {"jobs": jobs}), seconds=1).costs[0, 0])
    gaps = (np.array(found) - optima) / np.maximum(optima, 1)
    targets = Targets()
    targets.check("wt40: optima found", int((gaps <= 1e-9).sum()), "of 125", least=120)
    targets.check("wt40: mean gap", 100 * gaps.mean(), "%", most=0.1)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
