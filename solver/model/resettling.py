"""A machine's open rows after it has given up a job or taken one on, with as few times changed as can be."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import kernel
from solver.model.shop import MachineState, Record, Shop, lateness_cost, plan_time, slack
from solver.model.timing import count_age, planned_run, time_row

#: As a row's start and end: times that it cannot keep.
NEVER_PLANNED = -1.0


class Outset(NamedTuple):
    """Where a machine's open rows begin."""

    state: MachineState
    last_end: float  # of the rows before them
    off_plan_from: float  # in the plan's time
    off_plan_until: float  # in the machine's; what is already off plan, whatever the open rows do


def as_arrival(row: Record) -> np.ndarray:
    """A row for another machine, on which it has no planned time, buffer or service."""
    arrival = np.array([row])
    arrival["start"] = arrival["end"] = NEVER_PLANNED
    arrival["buffer"] = arrival["service"] = 0.0
    return arrival


@kernel
def resettle(shop: Shop, rows: np.ndarray, outset: Outset) -> float:
    """A row keeps its times if it still fits them. Any other starts as soon as it can, and gives up its buffer.

    Returns what the rows cost in resource, lateness, machine time and time off plan.
    """
    state, end, until, cost = outset.state, outset.last_end, outset.off_plan_until, 0.0
    for k in range(len(rows)):
        row = rows[k]
        job, buffer, row["buffer"] = shop.jobs[row["job"]], row["buffer"], 0.0
        run, setup, family = planned_run(shop, state, row)
        spare, error = row["start"] - run.start, slack(run.end)
        longer = run.end - run.start - (row["end"] - row["start"])
        if spare >= -error and longer <= error and abs(setup - row["setup"]) <= error:
            row["buffer"], row["family"] = min(buffer, max(0.0, row["start"] - row["service"] - state.time)), family
            state = count_age(shop, state, row)
        else:
            until = max(until, row["end"], run.end)
            state = time_row(shop, state, row)
        end = state.time
        cost += job["resource_cost"] * row["resource"] + lateness_cost(shop, job, end)
    return cost + shop.time_cost * end + shop.match_up * max(0.0, plan_time(shop, until) - outset.off_plan_from)


@kernel
def costs_without(
    shop: Shop, rows: np.ndarray, outset: Outset, left_out: np.ndarray, work: np.ndarray, costs: np.ndarray
) -> None:
    """For each of the rows `left_out`, the cost of the others. A service stays with the machine."""
    for index in range(len(left_out)):
        gone = left_out[index]
        for k in range(len(rows) - 1):
            work[k] = rows[k + (k >= gone)]
        if gone + 1 < len(rows):
            work[gone]["service"] = max(work[gone]["service"], rows[gone]["service"])
        costs[index] = resettle(shop, work[: len(rows) - 1], outset)


@kernel
def costs_with(
    shop: Shop, rows: np.ndarray, outset: Outset, arrival: np.ndarray, work: np.ndarray, costs: np.ndarray
) -> None:
    """For each of the first places, the cost of the rows with the arrival there."""
    for place in range(len(costs)):
        for k in range(len(rows)):
            work[k + (k >= place)] = rows[k]
        work[place] = arrival[0]
        costs[place] = resettle(shop, work[: len(rows) + 1], outset)
