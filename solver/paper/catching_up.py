"""The paper's recovery: after a repair, jobs run on without buffers until one ends in time for the next."""

import numpy as np

from solver.engine.hours import slack
from solver.jit.kernel import Record, inline_kernel
from solver.paper.single_machine import MachineState, SingleMachine
from solver.paper.timing import Run, fresh_length, run_from


@inline_kernel
def length_left(single: SingleMachine, row: Record, resource: float) -> float:
    """What a row takes without wear, with its planned setup."""
    return row["left"] * fresh_length(single.jobs[row["job"]], row["setup"], resource)


@inline_kernel
def deadline(rows: np.ndarray, k: int) -> float:
    """A recovery has caught up if row k ends by this time: the start of the next job, or of its service."""
    time = rows[k + 1]["start"] - rows[k + 1]["service"] if k + 1 < len(rows) else rows[k]["end"]
    return time + slack(time)


@inline_kernel
def rerun(single: SingleMachine, state: MachineState, row: Record, resource: float) -> Run:
    """The run of a row in a recovery."""
    return run_from(single, state, row, 0.0, length_left(single, row, resource))
