"""What a failure in each row costs under the `full` recovery, if it is as likely at any moment of the row.

The delay that a failure in row i leaves at the end of row k is then spread evenly over an interval, so every cost has a
short formula. The rows of a batch follow their recoveries in step, one row further each time. That loop has no
branches and is in single precision, so the compiler does eight rows or more at once.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel
from solver.model.shop import Record, Shop, is_late
from solver.search.quick.timing import Timed, job_of

BATCH = 32
#: Longer than any time, and finite, so that no chance times this is still 0.
_FOR_EVER = 1e30
#: Of a row's length. A job that resumes at an unchanged speed is delayed alike by all its failures.
_LEAST_SPREAD = 1e-4
_ZERO, _ONE, _HALF = np.float32(0), np.float32(1), np.float32(0.5)


class Recoveries(NamedTuple):
    """By row. The worst failure in row i delays row k by `worst[i] + behind[k] - wear[k - i] * avoided[i]`."""

    # Of a failure in the row:
    worst: np.ndarray
    avoided: np.ndarray  # the age that work at full speed would have reached, and that the repair takes away
    spread: np.ndarray  # how much less the mildest failure delays than the worst
    per_spread: np.ndarray  # 1 / spread
    cost: np.ndarray
    # Of a recovery that reaches the row:
    behind: np.ndarray  # its end at full speed, less its planned end
    margin: np.ndarray  # the delay at which it becomes late, or later
    late_cost: np.ndarray
    late_penalty: np.ndarray
    entry_cost: np.ndarray  # of running it off plan and at full speed
    gap: np.ndarray  # the idle time before it; after the last row there is one that never ends
    gap_cost: np.ndarray  # for each unit of that gap that the recovery takes
    #: By the rows that a recovery has passed: (1 + α)^that − 1.
    wear: np.ndarray

    @classmethod
    def empty(cls, shop: Shop, growth: np.ndarray) -> "Recoveries":
        """`growth` has the powers of 1 + α. The room after the last row is never delayed."""
        size, wear = len(shop.jobs), np.minimum(growth - 1, _FOR_EVER).astype(np.float32)
        empty = cls._make([*np.zeros((len(cls._fields) - 1, size + BATCH + 1), np.float32), wear])
        empty.worst[:] = empty.behind[:] = -_FOR_EVER
        empty.per_spread[:], empty.gap_cost[:] = 1, shop.match_up
        empty.gap[size], empty.gap_cost[size] = _FOR_EVER, shop.match_up + shop.time_cost
        return empty


class Planned(NamedTuple):
    """A row, from the start of some run of rows: single precision is too coarse for times since the plan's start."""

    timed: Timed
    gap: float  # before it
    elapsed: float  # at its end
    squeezed: float  # the same, if the rows all ran at full speed on a new machine
    full: float  # its own length at full speed, without wear


@inline_kernel
def note(recoveries: Recoveries, k: int, shop: Shop, row: Record, planned: Planned) -> None:
    job, (start, end, age) = job_of(shop, row), planned.timed
    length, redone = end - start, 0.0 if shop.resumes else planned.full
    speed_up = job["resource_cost"] * (job["max_resource"] - row["resource"])
    repaired, avoided = planned.elapsed + shop.repair_base + shop.repair_growth * age, planned.squeezed - redone
    spread = np.float32(max(length * (1 + shop.repair_growth) + redone - planned.full, _LEAST_SPREAD * length))

    recoveries.worst[k], recoveries.avoided[k] = repaired - avoided, avoided
    recoveries.spread[k], recoveries.per_spread[k] = spread, _ONE / spread
    recoveries.cost[k] = shop.match_up * length / 2 + speed_up
    recoveries.behind[k] = planned.squeezed - planned.elapsed
    recoveries.margin[k] = min(max(job["own_due"] - end, 0.0), _FOR_EVER)
    recoveries.late_cost[k] = job["late_cost"]
    recoveries.late_penalty[k] = job["late_penalty"] * (1 - is_late(job, end))
    recoveries.entry_cost[k], recoveries.gap[k] = shop.match_up * length + speed_up, planned.gap


@inline_kernel
def follow(recoveries: Recoveries, first: int, most_rows: int) -> int:
    """Add to the `cost` of a batch of rows what their recoveries cost. Returns the rows that the longest reached."""
    for passed in range(np.uint64(most_rows)):
        going_on, wear = np.int32(0), recoveries.wear[passed]
        for i in range(np.uint64(first), np.uint64(first + BATCH)):  # unsigned, since a check for −1 is a branch
            k, after = i + passed, i + passed + np.uint64(1)
            delay = recoveries.worst[i] + recoveries.behind[k] - wear * recoveries.avoided[i]
            late_chance, lateness = _over_zero(recoveries, i, delay - recoveries.margin[k])
            next_chance, after_gap = _over_zero(recoveries, i, delay - recoveries.gap[after])
            in_gap = _over_zero(recoveries, i, delay)[1] - after_gap
            late = recoveries.late_cost[k] * lateness + recoveries.late_penalty[k] * late_chance
            off_plan = recoveries.gap_cost[after] * in_gap + recoveries.entry_cost[after] * next_chance
            recoveries.cost[i] += late + off_plan
            going_on = np.int32(going_on | np.int32(delay > recoveries.gap[after]))
        if not going_on:
            return int(passed) + 1
    return most_rows


@inline_kernel
def _over_zero(recoveries: Recoveries, i: int, worst: np.float32) -> tuple[np.float32, np.float32]:
    """For a time that the failures in row i spread below `worst`: its chance of being over 0, and its mean excess."""
    chance = min(max(worst * recoveries.per_spread[i], _ZERO), _ONE)
    return chance, chance * (worst - _HALF * chance * recoveries.spread[i])
