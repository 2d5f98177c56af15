"""The recovery itself: after a repair, jobs run on without buffers until one ends in time for the next."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel
from solver.paper.single_machine import MachineState, Record, SingleMachine, is_late, plan_start, plan_time, slack
from solver.paper.timing import Run, fresh_length, is_renewed, run_from, state_following


class Stop(NamedTuple):
    """A failure, as the kernels take it."""

    row: int  # the running job or, in a gap, the next one
    repair_end: float
    good_share: float  # of the running job's work
    counted_from: float  # time off plan is paid from here


class SpeedUps(NamedTuple):
    """The resource that a recovery raises jobs to."""

    amounts: np.ndarray  # by job
    last: int  # the last row that they hold for


class CatchUp(NamedTuple):
    last: int  # the last row that moved
    match_up_at: float
    matched: bool
    off_plan_cost: float
    resource_cost: float
    late_cost: float
    penalty_cost: float
    machine_time_cost: float


@inline_kernel
def cost_of(result: CatchUp) -> float:
    return (
        result.off_plan_cost + result.resource_cost + result.late_cost + result.penalty_cost + result.machine_time_cost
    )


@inline_kernel
def repair_time(single: SingleMachine, age: float) -> float:
    return single.repair_base + single.repair_growth * age


@inline_kernel
def share_kept(single: SingleMachine, row: Record, worked: float) -> float:
    return worked / (row["end"] - row["start"]) if single.resumes and worked > 0 else 0.0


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
def repaired(stop: Stop) -> MachineState:
    return MachineState(stop.repair_end, 0.0, 0, stop.repair_end)


@inline_kernel
def rerun(single: SingleMachine, state: MachineState, row: Record, resource: float, share: float) -> Run:
    """The run of this share of a row, in a recovery."""
    return run_from(single, state, row, 0.0, share * length_left(single, row, resource))


@inline_kernel
def catch_up(single: SingleMachine, rows: np.ndarray, stop: Stop, speed_ups: SpeedUps) -> CatchUp:
    """Changes `rows`. A service that the first of them still has is taken to lie ahead."""
    rows[stop.row]["left"] *= 1 - stop.good_share
    state, k = repaired(stop), stop.row
    resource_cost = late_cost = penalty_cost = 0.0
    while True:
        row = rows[k]
        job = single.jobs[row["job"]]
        planned_end, limit = row["end"], deadline(rows, k)
        if k <= speed_ups.last and speed_ups.amounts[row["job"]] > row["resource"]:
            resource_cost += job["resource_cost"] * (speed_ups.amounts[row["job"]] - row["resource"])
            row["resource"] = speed_ups.amounts[row["job"]]
        run = rerun(single, state, row, row["resource"], 1.0)
        if run.end > planned_end and is_late(job, run.end):
            late_cost += job["late_cost"] * (plan_time(single, run.end) - max(job["due"], plan_time(single, planned_end)))
            penalty_cost += 0.0 if is_late(job, planned_end) else job["late_penalty"]
        row["start"], row["end"], row["age"], row["renewed"] = run
        if run.end <= limit or k == len(rows) - 1:
            break
        state, k = state_following(run, 0), k + 1

    machine_time_cost = 0.0
    if k + 1 < len(rows):
        rows[k + 1]["renewed"] = is_renewed(single, rows[k + 1], run.start, rows[k + 1]["start"])
    else:
        machine_time_cost = single.time_cost * max(0.0, run.end - planned_end)
    match_up_at = max(run.end, planned_end)
    off_plan_cost = single.match_up * max(0.0, plan_time(single, match_up_at) - stop.counted_from)
    return CatchUp(
        k, match_up_at, run.end <= limit, off_plan_cost, resource_cost, late_cost, penalty_cost, machine_time_cost
    )


@inline_kernel
def interrupt(single: SingleMachine, rows: np.ndarray, k: int, worked: float, repair: float) -> Stop:
    """A drawn failure, so far into row k. The row's service is behind it, and is taken off."""
    row = rows[k]
    at, row["service"] = row["start"] + worked, 0.0
    return Stop(k, at + repair, share_kept(single, row, worked), plan_start(single, at))
