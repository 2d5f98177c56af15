"""The search on Lawrence's job shops with weighted tardiness, against the best known values and against CP-SAT.

python benchmarks/lawrence.py DATA [--factor 1.3] [--seconds 5] [--peer-seconds 30]

DATA holds lawrence/: the instances, and best_known.json. An order is due at the factor times its work, rounded down.
The first fifth of the orders weigh 4, the last fifth 1, and the others 2.
"""

import argparse
import json
import math
import sys
from pathlib import Path
from statistics import median

import numpy as np
from measuring import Targets, cost_found, print_head, print_row

from solver import Plan

#: By factor and seconds, how many percent the sum may be above that of the best known values.
TARGETS = {("1.3", 5): 6, ("1.3", 30): 3}


def plan_from(path: Path, factor: str) -> Plan:
    count, machines, *numbers = map(int, path.read_text().split())
    orders, jobs = [], []
    for number, routing in enumerate(np.reshape(numbers, (count, machines, 2)).tolist()):
        due = sum(time for _, time in routing) * int(factor.replace(".", "")) // 10
        weight = 4 if number < count // 5 else 1 if number >= count - count // 5 else 2
        orders.append({"id": f"O{number}", "due": due, "late_cost": weight})
        jobs += [
            {
                "id": f"O{number}-{step}",
                "order": f"O{number}",
                "step": step,
                "duration": time,
                "machines": [f"M{machine}"],
            }
            for step, (machine, time) in enumerate(routing)
        ]
    names = [{"name": f"M{machine}"} for machine in range(machines)]
    return Plan(machines=names, costs={"completion": 0, "match_up": 0}, orders=orders, jobs=jobs)


def peer_run(plan: Plan, ours: float, seconds: float, most_seconds: float) -> tuple[float, float]:
    """What PyJobShop's CP-SAT has after `seconds` on two workers, and when it first matches `ours`, if it does."""
    from ortools.sat.python import cp_model
    from pyjobshop import Model
    from pyjobshop.solvers.ortools import CPModel

    model, found = Model(), [(0.0, math.inf)]
    machines = {machine.name: model.add_machine() for machine in plan.machines}
    for order in plan.orders:
        job, before = model.add_job(weight=int(order.late_cost), due_date=int(order.due)), None
        for step in (each for each in plan.jobs if each.order == order.id):
            task = model.add_task(job)
            model.add_mode(task, machines[step.machines[0]], int(step.duration))
            if before is not None:
                model.add_end_before_start(before, task)
            before = task
    model.set_objective(weight_total_tardiness=1)

    class Log(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found.append((self.wall_time, self.objective_value))
            if self.objective_value <= ours and self.wall_time >= seconds:
                self.stop_search()

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, most_seconds
    solver.solve(CPModel(model.data()).model, Log())
    matched = min((time for time, value in found if value <= ours), default=math.inf)
    return min(value for time, value in found if time <= seconds), matched


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--factor", choices=("1.3", "1.5", "1.6"), default="1.3")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--peer-seconds", type=float, default=30, help="0 leaves the peer out")
    options, rows = parser.parse_args(), []
    best_known = json.loads((options.data / "lawrence" / "best_known.json").read_text())
    print_head(["Instance", "Best known", "Ours", *["CP-SAT", "It matches ours after"] * bool(options.peer_seconds)])
    for path in sorted((options.data / "lawrence").glob("la*.txt")):
        plan, known = plan_from(path, options.factor), best_known[f"{path.stem}-{options.factor}"]
        ours = cost_found(plan, options.seconds, known["best"] * known["proven"])
        peer = peer_run(plan, ours, options.seconds, options.peer_seconds) if options.peer_seconds else ()
        rows.append((known["best"], ours, *peer))
        print_row([path.stem, *(f"{value:,g}" for value in rows[-1])])

    (best, ours, *peer), targets = np.transpose(rows), Targets()
    most = TARGETS.get((options.factor, options.seconds))
    targets.check("Our sum above the best known", 100 * (ours.sum() / best.sum() - 1), "%", most=most)
    targets.check("Best known values reached", (ours <= best).sum(), f"of {len(best)}")
    if peer:
        targets.check("CP-SAT's sum above the best known", 100 * (peer[0].sum() / best.sum() - 1), "%")
        targets.check("Instances on which CP-SAT is better", (peer[0] < ours).sum(), "", most=0)
        targets.check(
            f"CP-SAT matches ours within {options.peer_seconds:g} s", np.isfinite(peer[1]).sum(), f"of {len(best)}"
        )
        targets.check("The median time that it then needs", median(peer[1][np.isfinite(peer[1])].tolist() or [0]), "s")
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
