"""Kills a process at random points while it saves. The file must always hold the old plan or the new one.

python benchmarks/killed_saves.py [KILLS]    (needs fork)
"""

import os
import random
import signal
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path

from measuring import Targets, milliseconds

from solver import InputError, generate_plan, load_plan, save_plan
from solver.files.disk import backup_of


def main(kills: int) -> int:
    plans, rng = [generate_plan(60, seed) for seed in range(2)], random.Random(0)
    damaged = mid_write = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.matchup"
        seconds = milliseconds(lambda: save_plan(plans[0], path), 9) / 1000
        for _ in range(kills):
            if not (child := os.fork()):
                try:
                    for plan in cycle(plans):
                        save_plan(plan, path)
                finally:
                    os._exit(1)
            time.sleep(0.004 + rng.uniform(0, 4 * seconds))
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            for draft in Path(folder).glob(".*.tmp"):
                mid_write += 1
                draft.unlink()
            try:
                damaged += any(load_plan(file) not in plans for file in (path, backup_of(path)))
            except InputError:
                damaged += 1
    targets = Targets()
    targets.check(f"Of {kills:,} kills while saving, those that fell inside a write", mid_write, "", least=kills / 20)
    targets.check("Those that damaged the plan or its backup", damaged, "", most=0)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000))
