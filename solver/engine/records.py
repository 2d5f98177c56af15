"""What the pass reads and writes for each job: its placement, and its run.

Both arrays have an entry for each job and then one for each machine. A machine's entry stands for all
that has happened on it so far, and comes `before` its first open job as any other job would.
"""

import numpy as np

from solver.engine.shop import NONE, Shop, record_type, setup_time
from solver.jit.kernel import inline_kernel, kernel

#: A schedule decides `machine`, `resource`, `buffer` and the length of the `service`. A hit job's resource is raised
#: to `hurried`. The jobs `before` and `next` on its machine follow from the sequence, and from those the `setup`, the
#: `duration` and compression `rate` on that machine, and the `family` that it leaves mounted.
#:
#: A job that has `started` keeps all that. It has the share `left` of its work to do, of which `setup_part` is setup,
#: and `setup_left` setup that is still to come. While it is running, `elapsed` and `remaining` are its running time
#: before and after now, and `overtime` is what it has had so far. `remaining` is -1 for any other job, and for one that
#: a breakdown has just `interrupted`.
PLACEMENT = record_type(
    whole="machine before next family",
    real="resource buffer service hurried setup duration rate left setup_part setup_left elapsed remaining overtime",
    flags="started interrupted",
)

#: `start` and `end` are on the clock, and the three `_worked` are the machine's working time: at the start, at the
#: end, and when buffer and service have passed. `length` is the running time, and `age` the machine's at the start.
#: The rest is what a run hands on to the next on its machine: the age, the `hazard` and the age at which it
#: `fails_at`, its `failures` so far, and its last span off plan in the plan's working time. `off_plan` is what the
#: run adds to those spans.
RUN = record_type(
    whole="failures",
    real="start end start_worked end_worked free_worked length resource age age_after hazard fails_at overtime "
    "off_plan off_from off_until",
    flags="hit renewed",
)

#: As the planned start of a job that has none to keep.
UNPLANNED = -np.inf


@inline_kernel
def settle(shop: Shop, placements: np.ndarray, job: int) -> None:
    """Fill in what follows from a job's machine, and from the job before it."""
    spot, facts = placements[job], shop.jobs[job]
    machine, mounted = shop.machines[spot["machine"]], placements[spot["before"]]["family"]
    spot["family"] = mounted if facts["family"] == NONE else facts["family"]
    spot["duration"] = shop.durations[job, spot["machine"]]
    spot["rate"] = facts["compression_rate"] * (spot["duration"] / max(facts["duration"], 1e-300))
    if not spot["started"]:
        spot["setup"] = spot["setup_part"] = spot["setup_left"] = setup_time(shop, machine, mounted, facts)


@kernel
def line_up(shop: Shop, placements: np.ndarray, sequence: np.ndarray) -> None:
    """Link the jobs of each machine in this sequence, and settle them. On an unlimited machine each is the first."""
    for number in range(len(shop.machines)):
        outset = placements[len(shop.jobs) + number]
        outset["before"], outset["next"] = len(shop.jobs) + number, NONE
    for job in sequence:
        spot = placements[job]
        outset = placements[len(shop.jobs) + spot["machine"]]  # its `before` is the machine's last job so far
        spot["before"], spot["next"] = outset["before"], NONE
        if not shop.machines[spot["machine"]]["unlimited"]:
            placements[spot["before"]]["next"] = outset["before"] = job
        settle(shop, placements, job)
