"""The exact expected cost of the first failure under the `full` recovery, and each job's chance of being on time.

While row i runs, the end of every later row in the recovery is linear in the age at failure X.
So the ages for which the recovery is still going on at row k form an interval, which only shrinks
with k, and every cost is the expectation of a linear function over an interval.
"""

from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel, kernel, native
from solver.model.recovery import deadline, fresh_length
from solver.model.shop import Shop, slack
from solver.model.tail import NEVER, Tail, survive, tail_of
from solver.model.timetable import Record, Timetable

#: Failures so late that they have less chance than this are left out.
NEGLIGIBLE = 1e-12
#: Up to here plain Python answers sooner than numba loads.
_PLAIN_JOBS = 60


class Edge(NamedTuple):
    """An age, with what `survive` gives there."""

    age: float
    chance: float
    integral: float


class Ages(NamedTuple):
    """The failures with low.age ≤ X < high.age."""

    low: Edge
    high: Edge


class Line(NamedTuple):
    """A time that is `base + slope·X`."""

    base: float
    slope: float


@inline_kernel
def edge_at(tail: Tail, age: float) -> Edge:
    chance, integral = survive(tail, age)
    return Edge(age, chance, integral)


@inline_kernel
def chance_of(ages: Ages) -> float:
    return ages.low.chance - ages.high.chance


@inline_kernel
def excess(ages: Ages, time: Line, limit: float) -> float:
    """E[time − limit], counting only these failures."""
    low, high = ages
    spread = high.integral - low.integral - (high.age - low.age) * high.chance
    return (time.base + time.slope * low.age - limit) * chance_of(ages) + time.slope * spread


@inline_kernel
def later_than(tail: Tail, ages: Ages, time: Line, limit: float) -> Ages:
    """Those of the failures for which the time passes the limit."""
    at_low = time.base + time.slope * ages.low.age > limit
    at_high = time.base + time.slope * ages.high.age > limit
    if at_low == at_high:
        return ages if at_low else Ages(ages.low, ages.low)
    crossing = edge_at(tail, (limit - time.base) / time.slope)
    return Ages(ages.low, crossing) if at_low else Ages(crossing, ages.high)


@inline_kernel
def ages_during(tail: Tail, row: Record) -> Ages:
    """The failures that interrupt a row: its start counts, and its end does not."""
    end_age = row["age"] + (row["end"] - row["start"])
    return Ages(edge_at(tail, row["age"] - slack(row["start"])), edge_at(tail, end_age - slack(row["end"])))


@inline_kernel
def restart(shop: Shop, row: Record) -> tuple[Line, Line]:
    """For a failure during `row`: when the repair ends, and how long the row then takes."""
    job = shop.jobs[row["job"]]
    length = fresh_length(job, row, max(row["resource"], job["max_resource"]))
    repaired = Line(row["start"] - row["age"] + shop.repair_base, 1 + shop.repair_growth)
    if not shop.resumes:
        return repaired, Line(length, 0.0)
    pace = length / max(row["end"] - row["start"], 1e-300)
    return repaired, Line(length + pace * row["age"], -pace)


@inline_kernel
def cost_before_failure(shop: Shop, row: Record, ages: Ages) -> float:
    """What to take off a cost that counts time off plan from the start of `row`, not from the failure."""
    return shop.match_up * excess(ages, Line(row["start"] - row["age"], 1.0), row["start"])


@inline_kernel
def follow_recovery(
    shop: Shop,
    tail: Tail,
    rows: np.ndarray,
    k: int,
    counted_until: float,
    ages: Ages,
    repaired: Line,
    worked: Line,
    on_time: np.ndarray,
    weight: float,
) -> tuple[float, int]:
    """The expected cost from row k on, and the last row that the recovery may reach.

    `worked` is the running time from the repair to the end of row k, and time off plan is already
    paid up to `counted_until`. Unless `on_time` is empty, changes in chance are added to it, times `weight`.
    """
    cost = 0.0
    while True:
        row = rows[k]
        job = shop.jobs[row["job"]]
        end = Line(repaired.base + worked.base, repaired.slope + worked.slope)
        speed_up = job["resource_cost"] * max(0.0, job["max_resource"] - row["resource"])
        cost += chance_of(ages) * (speed_up + shop.match_up * (row["end"] - counted_until))
        if job["late_cost"] > 0:
            due = max(job["due"], row["end"])
            cost += job["late_cost"] * excess(later_than(tail, ages, end, due), end, due)
        if len(on_time) and job["due"] < np.inf:
            due = job["due"] + slack(job["due"])
            as_planned = chance_of(ages) if row["end"] > due else 0.0
            on_time[k] += weight * (as_planned - chance_of(later_than(tail, ages, end, due)))

        last = k == len(rows) - 1
        going_on = Ages(ages.low, ages.low) if last else later_than(tail, ages, end, deadline(rows, k))
        if last or rows[k + 1]["start"] > row["end"]:
            # A recovery that stops here may match up in the gap after the row's planned end.
            overrun = excess(later_than(tail, ages, end, row["end"]), end, row["end"])
            cost += shop.match_up * (overrun - excess(going_on, end, row["end"]))
        if chance_of(going_on) <= 0:
            return cost, k

        k, counted_until, ages = k + 1, row["end"], going_on
        job = shop.jobs[rows[k]["job"]]
        length = fresh_length(job, rows[k], max(rows[k]["resource"], job["max_resource"]))
        worked = Line((1 + shop.wear_rate) * worked.base + length, (1 + shop.wear_rate) * worked.slope)


@kernel
def expected_cost(shop: Shop, tail: Tail, fresh: Tail, rows: np.ndarray, on_time: np.ndarray) -> float:
    """E(g). `tail` holds for the first row, and `fresh` after a service."""
    total, weight, lasting = 0.0, 1.0, 1.0
    for i in range(len(rows)):
        row = rows[i]
        if i > 0 and row["age"] == 0:
            tail, weight = fresh, weight * lasting
        ages = ages_during(tail, row)
        lasting = ages.high.chance
        if weight * ages.low.chance < NEGLIGIBLE:
            break
        if chance_of(ages) > 0:
            repaired, worked = restart(shop, row)
            cost, _ = follow_recovery(shop, tail, rows, i, row["start"], ages, repaired, worked, on_time, weight)
            total += weight * (cost - cost_before_failure(shop, row, ages))
    return max(0.0, total)


class Risk(NamedTuple):
    expected_recovery_cost: float
    on_time: np.ndarray  # for each row


def first_failure_risk(timetable: Timetable) -> Risk:
    """The risk to the jobs that have not started. It may compile, so keep it out of the window's thread."""
    law, first = timetable.problem.breakdown, len(timetable.problem.started)
    on_time = (timetable.lateness == 0).astype(float)
    rows = timetable.rows[first:].copy()
    if not len(rows) or (tail := tail_of(law, rows[0]["age"])).kind == NEVER:
        return Risk(0.0, on_time)
    compute = expected_cost if len(rows) <= _PLAIN_JOBS else native(expected_cost)
    cost = compute(timetable.shop, tail, tail_of(law, 0), rows, on_time[first:])
    return Risk(float(cost), np.clip(on_time, 0, 1))
