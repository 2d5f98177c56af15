"""Both costs of a schedule, with running sums that let a change be priced without starting over.

The answers are those of `model.risk.expected_cost`. Three shortcuts make them quicker to get:
rows before a change keep their sums; the rows that a recovery passes through for certain are
skipped with prefix sums; and a smooth failure law is read from a table of cubics.
"""

from typing import NamedTuple

import numpy as np

from solver.model.failure import FailureLaw
from solver.model.kernel import inline_kernel, kernel, native
from solver.model.recovery import deadline, fresh_length
from solver.model.risk import (
    NEGLIGIBLE,
    Ages,
    Line,
    ages_during,
    chance_of,
    cost_before_failure,
    follow_recovery,
    restart,
)
from solver.model.shop import MachineState, Shop
from solver.model.tail import EMPIRICAL, NEVER, Tail, survive_exactly, tail_of
from solver.model.timetable import job_cost, run_job, state_after

#: Entry k is about the rows before k, so there is one more entry than there are rows.
SUMS = np.dtype(
    [
        ("cost", "f8"),
        ("risk", "f8"),  # the expected cost of failures during those rows
        ("reach", "i8"),  # the last row that any of their recoveries gets to
        ("lasting", "f8"),  # the chance that none of them fails
        ("weight", "f8"),  # the same chance, up to the last service; negative if there was none
        ("squeezed", "f8"),  # their running time from age 0, at full speed
        ("speed_up", "f8"),  # what full speed would add to their resource cost
    ]
)

_CELLS = 2048
_TABLE_ERROR = 2e-8


class Pricing(NamedTuple):
    shop: Shop
    tail: Tail
    fresh: Tail  # after a service
    growth: np.ndarray  # (1 + α)^k
    negligible: float
    can_skip: bool  # nothing in a skipped row would need its own end time


def pricing_of(shop: Shop, law: FailureLaw | None) -> Pricing:
    growth = (1 + shop.wear_rate) ** np.arange(len(shop.jobs) + 1.0)
    can_skip = not (shop.jobs["late_cost"].any() or len(shop.services))
    return Pricing(shop, tail_of(law, shop.ready.age), tail_of(law, 0), growth, NEGLIGIBLE, can_skip)


def tabulated(pricing: Pricing) -> Pricing:
    """Quicker, and right to about seven digits."""
    tail, shop = pricing.tail, pricing.shop
    if tail.kind in (NEVER, EMPIRICAL):
        return pricing
    negligible = 1e-9
    work = shop.jobs["duration"].sum() + len(shop.jobs) * shop.changeovers.max(initial=shop.changeover)
    span = float((work + tail.age) * pricing.growth[-1] - tail.age)
    while survive_exactly(tail, tail.age + 0.8 * span)[0] < negligible:
        span *= 0.8
    table = np.empty((_CELLS, 4))
    native(_fit_cubics)(tail, span / _CELLS, table)
    return pricing._replace(tail=tail._replace(table=table, cells_per_time=_CELLS / span), negligible=negligible)


@kernel
def _fit_cubics(tail: Tail, width: float, table: np.ndarray) -> None:
    """Hermite cubics of the integral. A cell that they fit badly gets a negative slope, and the formula."""
    for cell in range(len(table)):
        age = tail.age + cell * width
        chance, integral = survive_exactly(tail, age)
        next_chance, next_integral = survive_exactly(tail, age + width)
        a, rise = chance * width, next_integral - integral
        b, c = 3 * rise - 2 * a - next_chance * width, a + next_chance * width - 2 * rise
        error = (a + 0.4 * b + 0.12 * c) / width - survive_exactly(tail, age + 0.2 * width)[0]
        fits = abs(error) < _TABLE_ERROR
        table[cell, 0], table[cell, 1], table[cell, 2], table[cell, 3] = integral, a if fits else -1.0, b, c


@inline_kernel
def state_before(shop: Shop, rows: np.ndarray, k: int) -> MachineState:
    return state_after(rows[k - 1]) if k > 0 else shop.ready


@kernel
def retime(shop: Shop, rows: np.ndarray, sums: np.ndarray, first: int, state: MachineState) -> None:
    """Time the rows from `first` on, and sum their costs."""
    cost, squeezed, speed_up = sums[first]["cost"], sums[first]["squeezed"], sums[first]["speed_up"]
    for k in range(first, len(rows)):
        row, after = rows[k], sums[k + 1]
        job = shop.jobs[row["job"]]
        state, row["setup"], row["age"] = run_job(shop, state, job, row["resource"])
        row["start"], row["end"], row["family"], row["left"] = state.last_start, state.time, state.family, 1.0
        cost += job_cost(job, row["resource"], state.time)
        squeezed = (1 + shop.wear_rate) * squeezed + fresh_length(job, row, job["max_resource"])
        speed_up += job["resource_cost"] * (job["max_resource"] - row["resource"])
        after["cost"], after["squeezed"], after["speed_up"] = cost, squeezed, speed_up


@kernel
def sum_risk(pricing: Pricing, rows: np.ndarray, sums: np.ndarray, first: int, stop: int) -> int:
    """Sum the risk of failures during the timed rows from `first` to before `stop`. Returns the steps taken."""
    shop = pricing.shop
    if first == 0:
        sums[0]["reach"], sums[0]["lasting"], sums[0]["weight"] = -1, 1.0, -1.0
    before = sums[first]
    risk, reach, lasting, weight = before["risk"], before["reach"], before["lasting"], before["weight"]
    tail = pricing.tail if weight < 0 else pricing.fresh
    k, steps = max(first, min(reach, len(rows) - 1)), 0
    for i in range(first, stop):
        row = rows[i]
        if row["age"] == 0 and (i > 0 or tail.age > 0):
            tail, weight = pricing.fresh, lasting
        if lasting >= pricing.negligible and tail.kind != NEVER:
            ages = ages_during(tail, row)
            lasting = abs(weight) * ages.high.chance
            if chance_of(ages) > 0:
                repaired, worked = restart(shop, row)
                k = _last_certain(pricing, rows, sums, i, max(i, k), ages, repaired, worked)
                skipped = chance_of(ages) * (sums[k]["speed_up"] - sums[i]["speed_up"])
                worked = _worked_until(pricing, sums, i, k, worked)
                cost, last = follow_recovery(
                    shop, tail, rows, k, row["start"], ages, repaired, worked, pricing.growth[:0], 0.0
                )
                risk += abs(weight) * (skipped + cost - cost_before_failure(shop, row, ages))
                reach, steps = max(reach, last), steps + 3 + last - k
        after = sums[i + 1]
        after["risk"], after["reach"], after["lasting"], after["weight"] = risk, reach, lasting, weight
    return steps


@inline_kernel
def _worked_until(pricing: Pricing, sums: np.ndarray, i: int, k: int, worked: Line) -> Line:
    """The running time from the repair to the end of row k, given that to the end of row i."""
    growth = pricing.growth[k - i]
    between = sums[k + 1]["squeezed"] - growth * sums[i + 1]["squeezed"]
    return Line(growth * worked.base + between, growth * worked.slope)


@inline_kernel
def _last_certain(
    pricing: Pricing,
    rows: np.ndarray,
    sums: np.ndarray,
    i: int,
    k: int,
    ages: Ages,
    repaired: Line,
    worked: Line,
) -> int:
    """The last row that every failure during row i disturbs, looked for from the guess k.

    A recovery gains on the plan with every job, so once caught up it would stay so.
    """
    if not pricing.can_skip:
        return i
    while k > i and not _still_behind(pricing, rows, sums, i, k - 1, ages, repaired, worked):
        k -= 1
    while k + 1 < len(rows) and _still_behind(pricing, rows, sums, i, k, ages, repaired, worked):
        k += 1
    return k


@inline_kernel
def _still_behind(
    pricing: Pricing,
    rows: np.ndarray,
    sums: np.ndarray,
    i: int,
    k: int,
    ages: Ages,
    repaired: Line,
    worked: Line,
) -> bool:
    worked = _worked_until(pricing, sums, i, k, worked)
    slope = repaired.slope + worked.slope
    soonest = min(slope * ages.low.age, slope * ages.high.age)
    return repaired.base + worked.base + soonest > deadline(rows, k)
