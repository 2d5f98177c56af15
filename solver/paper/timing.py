"""The paper's timetable and operating cost, on which its closed form rests. The tests hold it against the pass."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import Record, inline_kernel, kernel
from solver.paper.single_machine import MachineState, SingleMachine, lateness_cost, plan_time, setup_time, stop_between

ROW = np.dtype(
    [
        # What a schedule decides:
        ("job", "i8"),  # an index into the single's jobs
        ("resource", "f8"),
        ("buffer", "f8"),  # idle time before the job and its service
        ("service", "f8"),  # the length of the service directly before the job, or 0
        # What follows:
        ("start", "f8"),  # of the setup, if there is one
        ("end", "f8"),
        ("setup", "f8"),
        ("age", "f8"),  # of the machine at the start
        ("left", "f8"),  # the share of the job that this run does
        ("family", "i8"),  # mounted at the end
        ("renewed", "?"),  # a service or a planned stop has made the machine new for it
    ],
    align=True,
)
CHOICES = ("job", "resource", "buffer", "service")


class Run(NamedTuple):
    start: float
    end: float
    age: float  # at the start
    renewed: bool


@inline_kernel
def fresh_length(job: Record, setup: float, resource: float) -> float:
    """What a whole job takes on a machine without wear."""
    return setup + job["duration"] - job["compression_rate"] * resource


@inline_kernel
def worn_length(single: SingleMachine, fresh: float, age: float) -> float:
    return fresh + single.wear_rate * age


@inline_kernel
def is_renewed(single: SingleMachine, row: Record, last_start: float, start: float) -> bool:
    return row["service"] > 0 or stop_between(single, last_start, start)


@inline_kernel
def run_from(single: SingleMachine, state: MachineState, row: Record, buffer: float, fresh: float) -> Run:
    """When a row runs, after this much idle time, if it takes `fresh` without wear."""
    start = max(state.time + buffer + row["service"], single.jobs[row["job"]]["release"])
    renewed = is_renewed(single, row, state.last_start, start)
    age = 0.0 if renewed else state.age
    return Run(start, start + worn_length(single, fresh, age), age, renewed)


@inline_kernel
def state_following(run: Run, family: int) -> MachineState:
    return MachineState(run.end, run.age + (run.end - run.start), family, run.start)


@inline_kernel
def state_after(row: Record) -> MachineState:
    return state_following(Run(row["start"], row["end"], row["age"], row["renewed"]), row["family"])


@inline_kernel
def planned_run(single: SingleMachine, state: MachineState, row: Record) -> tuple[Run, float, int]:
    """The run of a row that has only its choices, with its setup time and the family that it leaves mounted."""
    job = single.jobs[row["job"]]
    setup = setup_time(single, state.family, job)
    run = run_from(single, state, row, row["buffer"], fresh_length(job, setup, row["resource"]) + job["overrun"])
    return run, setup, job["family"] if job["family"] >= 0 else state.family


@inline_kernel
def time_row(single: SingleMachine, state: MachineState, row: Record) -> MachineState:
    """Fill in what follows from a row's choices."""
    run, row["setup"], family = planned_run(single, state, row)
    row["start"], row["end"], row["age"], row["renewed"] = run
    row["family"], row["left"] = family, 1.0
    return state_following(run, family)


@kernel
def time_rows(single: SingleMachine, rows: np.ndarray, state: MachineState) -> None:
    for k in range(len(rows)):
        state = time_row(single, state, rows[k])


@inline_kernel
def row_cost(single: SingleMachine, row: Record, end: float) -> float:
    """A row's part of the operating cost."""
    job = single.jobs[row["job"]]
    spent = job["resource_cost"] * row["resource"] + single.service_cost * (row["service"] > 0)
    return job["completion_cost"] * plan_time(single, end) + spent + lateness_cost(single, job, end)


@kernel
def operating_cost(single: SingleMachine, rows: np.ndarray) -> float:
    total = 0.0
    for k in range(len(rows)):
        total += row_cost(single, rows[k], rows[k]["end"])
    return total + single.time_cost * rows[len(rows) - 1]["end"] if len(rows) else 0.0
