"""Both costs of a schedule, with running sums that let a change be priced without starting over.

The answers are those of `closed_form.expected_cost`. Three shortcuts make them quicker to get:
rows before a change keep their sums; the rows that a recovery passes through for certain are
skipped with prefix sums; and a smooth failure law is read from a table of cubics.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import by_reference, inline_kernel, kernel, native
from solver.paper.catching_up import deadline
from solver.paper.closed_form import (
    NEGLIGIBLE,
    Ages,
    Line,
    Rerun,
    Setting,
    ages_during,
    chance_of,
    cost_before_failure,
    failure_cost,
    follow_recovery,
    full_speed_length,
    restart,
)
from solver.paper.open_jobs import OpenJobs
from solver.paper.single_machine import MachineState, SingleMachine, has_late_costs
from solver.paper.timing import row_cost, state_after, time_row, worn_length
from solver.reliability.tail import EMPIRICAL, NEVER, Tail, survive_exactly, tail_of

#: Entry k is about the rows before k, so there is one more entry than there are rows.
SUMS = np.dtype(
    [
        ("cost", "f8"),  # without the machine's time
        ("risk", "f8"),  # the expected cost of failures during those rows
        ("reach", "i8"),  # the last row that any of their recoveries gets to
        ("lasting", "f8"),  # the chance that none of them fails
        ("weight", "f8"),  # the same chance, up to the last renewal
        ("renewed", "i8"),  # whether there was one
        ("squeezed", "f8"),  # their running time from age 0, at full speed
        ("speed_up", "f8"),  # what full speed would add to their resource cost
    ]
)

_CELLS = 2048
_TABLE_ERROR, _NEGLIGIBLE_IN_A_TABLE = 2e-8, 1e-9


@by_reference
class Pricing(NamedTuple):
    single: SingleMachine
    tail: Tail
    fresh: Tail  # after a service
    growth: np.ndarray  # (1 + α)^k
    negligible: float
    can_skip: bool  # no cost of a skipped row would need its own end time


def pricing_of(jobs: OpenJobs) -> Pricing:
    single, law = jobs.single, jobs.law
    growth = (1 + single.wear_rate) ** np.arange(len(single.jobs) + 1.0)
    can_skip = not (has_late_costs(single) or single.service_time)
    return Pricing(single, tail_of(law, single.ready.age + jobs.elapsed), tail_of(law, 0), growth, NEGLIGIBLE, can_skip)


def age_span(pricing: Pricing) -> float:
    """How much older the machine can get in any schedule, with more than a negligible chance of lasting."""
    tail, single = pricing.tail, pricing.single
    work = (single.jobs["duration"] + single.jobs["changeover"] + np.nanmax(single.changeovers, initial=0)).sum()
    span = float((work + tail.age) * pricing.growth[-1] - tail.age)
    least = 1e-6 * float(work)  # a listed failure may come at once
    while span > least and survive_exactly(tail, tail.age + 0.8 * span)[0] < _NEGLIGIBLE_IN_A_TABLE:
        span *= 0.8
    return span


def tabulated(pricing: Pricing) -> Pricing:
    """Quicker, and right to about seven digits."""
    if pricing.tail.kind in (NEVER, EMPIRICAL):
        return pricing
    table, span = np.empty((_CELLS, 4)), age_span(pricing)
    native(_fit_cubics)(pricing.tail, span / _CELLS, table)
    tail = pricing.tail._replace(table=table, cells_per_time=_CELLS / span)
    return pricing._replace(tail=tail, negligible=_NEGLIGIBLE_IN_A_TABLE)


@kernel
def _fit_cubics(tail: Tail, width: float, table: np.ndarray) -> None:
    """Hermite cubics of the integral. A cell that they fit badly is left to the formula."""
    for cell in range(len(table)):
        age = tail.age + cell * width
        chance, integral = survive_exactly(tail, age)
        next_chance, next_integral = survive_exactly(tail, age + width)
        a, rise = chance * width, next_integral - integral
        b, c = 3 * rise - 2 * a - next_chance * width, a + next_chance * width - 2 * rise
        error = (a + 0.4 * b + 0.12 * c) / width - survive_exactly(tail, age + 0.2 * width)[0]
        fits = abs(error) < _TABLE_ERROR
        table[cell, 0], table[cell, 1], table[cell, 2], table[cell, 3] = integral, a if fits else np.nan, b, c


@inline_kernel
def state_before(single: SingleMachine, rows: np.ndarray, k: int) -> MachineState:
    return state_after(rows[k - 1]) if k > 0 else single.ready


@kernel
def retime(single: SingleMachine, rows: np.ndarray, sums: np.ndarray, first: int, state: MachineState) -> None:
    """Time the rows from `first` on, and sum their costs."""
    cost, squeezed, speed_up = sums[first]["cost"], sums[first]["squeezed"], sums[first]["speed_up"]
    for k in range(first, len(rows)):
        row, after = rows[k], sums[k + 1]
        job = single.jobs[row["job"]]
        state = time_row(single, state, row)
        cost += row_cost(single, row, state.time)
        squeezed += worn_length(single, full_speed_length(single, row), squeezed)
        speed_up += job["resource_cost"] * (job["max_resource"] - row["resource"])
        after["cost"], after["squeezed"], after["speed_up"] = cost, squeezed, speed_up


@kernel
def sum_risk(pricing: Pricing, rows: np.ndarray, sums: np.ndarray, first: int, stop: int) -> int:
    """Sum the risk of failures during the timed rows from `first` to before `stop`. Returns the steps taken."""
    if first == 0:
        sums[0]["reach"], sums[0]["lasting"], sums[0]["weight"], sums[0]["renewed"] = -1, 1.0, 1.0, False
    # Asked here, so that the compiler drops all that stops and hours need from the first loop.
    if pricing.can_skip and len(pricing.single.stops) == 0 and len(pricing.single.hours) == 0:
        return _sum_with_skips(pricing, rows, sums, first, stop)
    return _sum_row_by_row(pricing, rows, sums, first, stop)


@inline_kernel
def _sum_row_by_row(pricing: Pricing, rows: np.ndarray, sums: np.ndarray, first: int, stop: int) -> int:
    before, steps = sums[first], 0
    risk, reach, lasting, weight = before["risk"], before["reach"], before["lasting"], before["weight"]
    renewed = before["renewed"]
    tail = pricing.fresh if renewed else pricing.tail
    for i in range(first, stop):
        if rows[i]["renewed"]:
            tail, weight, renewed = pricing.fresh, lasting, True
        if lasting >= pricing.negligible and tail.kind != NEVER:
            ages = ages_during(tail, rows[i])
            lasting = weight * ages.high.chance
            if chance_of(ages) > 0:
                cost, last = failure_cost(Setting(pricing.single, tail, weight, False, pricing.growth), rows, i, ages)
                risk, reach, steps = risk + weight * cost, max(reach, last), steps + 3 + last - i
        after = sums[i + 1]
        after["risk"], after["reach"], after["lasting"], after["weight"] = risk, reach, lasting, weight
        after["renewed"] = renewed
    return steps


@inline_kernel
def _sum_with_skips(pricing: Pricing, rows: np.ndarray, sums: np.ndarray, first: int, stop: int) -> int:
    """Nothing renews the machine here, and nothing costs for being late."""
    single, tail, before = pricing.single, pricing.tail, sums[first]
    risk, reach, lasting = before["risk"], before["reach"], before["lasting"]
    k, steps = max(first, min(reach, len(rows) - 1)), 0
    for i in range(first, stop):
        if lasting >= pricing.negligible and tail.kind != NEVER:
            ages = ages_during(tail, rows[i])
            lasting = ages.high.chance
            if chance_of(ages) > 0:
                rerun = restart(single, rows[i])
                k = _last_certain(pricing, rows, sums, i, max(i, k), ages, rerun)
                setting = Setting(single, tail, 1.0, False, pricing.growth)
                cost, last = follow_recovery(setting, rows, k, _skipped_to(pricing, sums, i, k, rerun), ages)
                cost += chance_of(ages) * (sums[k]["speed_up"] - sums[i]["speed_up"])
                risk += cost - cost_before_failure(single, rows[i], ages)
                reach, steps = max(reach, last), steps + 3 + last - k
        after = sums[i + 1]
        after["risk"], after["reach"], after["lasting"], after["weight"] = risk, reach, lasting, 1.0
    return steps


@inline_kernel
def _skipped_to(pricing: Pricing, sums: np.ndarray, i: int, k: int, first: Rerun) -> Rerun:
    """Row k in the recovery that starts with row i. Its start, which only a planned stop would need, is not kept."""
    growth = pricing.growth[k - i]
    between = sums[k + 1]["squeezed"] - growth * sums[i + 1]["squeezed"]
    age = Line(growth * first.age.base + between, growth * first.age.slope)
    return Rerun(first.start, Line(first.start.base + age.base, first.start.slope + age.slope), age)


@inline_kernel
def _last_certain(
    pricing: Pricing, rows: np.ndarray, sums: np.ndarray, i: int, k: int, ages: Ages, first: Rerun
) -> int:
    """The last row that every failure during row i disturbs, looked for from the guess k.

    A recovery gains on the plan with every job, so once caught up it would stay so.
    """
    while k > i and _soonest(_skipped_to(pricing, sums, i, k - 1, first).end, ages) <= deadline(rows, k - 1):
        k -= 1
    while k + 1 < len(rows) and _soonest(_skipped_to(pricing, sums, i, k, first).end, ages) > deadline(rows, k):
        k += 1
    return k


@inline_kernel
def _soonest(time: Line, ages: Ages) -> float:
    return time.base + min(time.slope * ages.low.age, time.slope * ages.high.age)
