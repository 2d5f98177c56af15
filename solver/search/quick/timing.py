"""The rules of `model.timing` for a machine without services, stops or hours of its own.

A row keeps its setup, the next age does not wait for this end, and nothing branches. That is a third quicker.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel
from solver.model.shop import Record, Shop, is_late, setup_time
from solver.model.timing import fresh_length, worn_length


class Timed(NamedTuple):
    start: float
    end: float
    age: float  # at the end


@inline_kernel
def job_of(shop: Shop, row: Record) -> Record:
    return shop.jobs[np.uint64(row["job"])]


@inline_kernel
def timed_after(shop: Shop, before: Timed, row: Record, setup: float) -> Timed:
    job = job_of(shop, row)
    length = worn_length(shop, fresh_length(job, setup, row["resource"]) + job["overrun"], before.age)
    start = max(before.end + row["buffer"], job["release"])
    return Timed(start, start + length, before.age + length)


@inline_kernel
def cost_of(shop: Shop, row: Record, end: float) -> float:
    job = job_of(shop, row)
    late = job["late_cost"] * max(0.0, end - job["own_due"]) + job["late_penalty"] * is_late(job, end)
    return job["completion_cost"] * end + job["resource_cost"] * row["resource"] + late


@inline_kernel
def mounted_before(shop: Shop, rows: np.ndarray, k: int) -> int:
    return rows[k - 1]["family"] if k else shop.ready.family


@inline_kernel
def set_up(shop: Shop, rows: np.ndarray, first: int, stop: int) -> int:
    """Give changed rows their setups. Returns the row after the last whose setup may have changed with them."""
    mounted = mounted_before(shop, rows, first)
    for k in range(first, len(rows)):
        row, job = rows[k], job_of(shop, rows[k])
        row["setup"], mounted = setup_time(shop, mounted, job), job["family"] if job["family"] >= 0 else mounted
        if k >= stop and row["family"] == mounted:
            return k + 1
        row["family"] = mounted
    return len(rows)
