"""A schedule on its walk, with each row's part of both costs."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.model.shop import Record, Shop
from solver.model.timing import ROW, fresh_length
from solver.search.exact.pricing import Pricing
from solver.search.layout import Layout, Touched, copy_choice
from solver.search.quick.recoveries import BATCH, Planned, Recoveries, follow, note
from solver.search.quick.survival import Survival, lasting_to, survival_of
from solver.search.quick.timing import Timed, cost_of, job_of, set_up, timed_after

#: Entry k + 1 is about row k, and entry 0 about the machine before the first.
PRICED = np.dtype(
    [
        ("start", "f8"),
        ("end", "f8"),
        ("age", "f8"),  # at the end
        ("lasting", "f8"),  # the chance that the machine has not failed by then
        ("cost", "f8"),  # the row's part of f; the last has the machine's time too
        ("risk", "f8"),  # the expected cost of a failure during the row
    ]
)
#: Later failures are left out.
_LEAST_CHANCE = 1e-6


class Chain(NamedTuple):
    """Between moves, `trial` has the choices and setups of `rows`."""

    shop: Shop
    layout: Layout
    survival: Survival
    rows: np.ndarray
    trial: np.ndarray
    priced: np.ndarray  # of PRICED
    trial_priced: np.ndarray
    recoveries: Recoveries  # of the trial
    slopes: np.ndarray  # what the operating cost grows by if the machine is free later for each row
    leverage: np.ndarray  # all 0: the moves that need it rest on Lemma 2

    @classmethod
    def empty(cls, pricing: Pricing, layout: Layout) -> "Chain":
        shop, size = pricing.shop, len(pricing.shop.jobs)
        rows, priced, (slopes, leverage) = np.zeros(size, ROW), np.zeros(size + 1, PRICED), np.zeros((2, size + 1))
        priced[0]["end"], priced[0]["age"], priced[0]["lasting"] = shop.ready.time, shop.ready.age, 1.0
        slopes[size], recoveries = shop.time_cost, Recoveries.empty(shop, pricing.growth)
        survival = survival_of(pricing)
        return cls(shop, layout, survival, rows, rows.copy(), priced, priced.copy(), recoveries, slopes, leverage)


class Window(NamedTuple):
    """The rows to price, and how many rows a recovery may reach."""

    first: int
    stop: int
    reach: int


class Priced(NamedTuple):
    """The sums over a window."""

    cost: float
    risk: float
    reach: int  # the most rows that a recovery reached
    work: int


@inline_kernel
def timed_as(priced: Record) -> Timed:
    return Timed(priced["start"], priced["end"], priced["age"])


@inline_kernel
def price(chain: Chain, window: Window) -> Priced:
    """Fill in a window of `trial_priced`."""
    (first, stop, _), priced, size = window, chain.trial_priced, len(chain.rows)
    timed = min(size, stop + window.reach)
    _time(chain, first, timed)
    reach, work = 0, 5 * (timed - first)
    for batch in range(first, stop, BATCH):
        if priced[batch]["lasting"] > _LEAST_CHANCE:
            reached = follow(chain.recoveries, batch, min(window.reach, size - batch))
            reach, work = max(reach, reached), work + 4 * reached
    cost = risk = 0.0
    for k in range(np.uint64(first), np.uint64(stop)):
        own = priced[k + np.uint64(1)]
        own["risk"] = (priced[k]["lasting"] - own["lasting"]) * chain.recoveries.cost[k]
        cost, risk = cost + own["cost"], risk + own["risk"]
    return Priced(cost, risk, reach, work)


@inline_kernel
def _time(chain: Chain, first: int, stop: int) -> None:
    shop, priced = chain.shop, chain.trial_priced
    priced[first] = chain.priced[first]
    timed, origin, squeezed = timed_as(priced[first]), priced[first]["end"], 0.0
    for k in range(np.uint64(first), np.uint64(stop)):
        row, own, free_at = chain.trial[k], priced[k + np.uint64(1)], timed.end
        job, timed = job_of(shop, row), timed_after(shop, timed, row, row["setup"])
        full = fresh_length(job, row["setup"], job["max_resource"])
        squeezed = (1 + shop.wear_rate) * squeezed + full
        own["start"], own["end"], own["age"] = timed
        own["lasting"], own["cost"] = lasting_to(chain.survival, timed.age), cost_of(shop, row, timed.end)
        note(chain.recoveries, k, shop, row, Planned(timed, timed.start - free_at, timed.end - origin, squeezed, full))
    if stop == len(chain.rows):
        priced[stop]["cost"] += shop.time_cost * timed.end


@inline_kernel
def sums_over(chain: Chain, window: Window) -> tuple[float, float]:
    """The cost and the risk of these rows as they are."""
    cost = risk = 0.0
    for k in range(np.uint64(window.first + 1), np.uint64(window.stop + 1)):
        cost, risk = cost + chain.priced[k]["cost"], risk + chain.priced[k]["risk"]
    return cost, risk


@inline_kernel
def copy_rows(rows: np.ndarray, to: np.ndarray, touched: Touched) -> None:
    for k in range(np.uint64(touched.first), np.uint64(touched.stop)):
        copy_choice(rows[k], to[k])
        to[k]["setup"], to[k]["family"] = rows[k]["setup"], rows[k]["family"]


@inline_kernel
def adopt(chain: Chain, window: Window) -> None:
    """Take over the prices of the trial."""
    slope = chain.slopes[window.stop]
    for index in range(window.stop - 1, window.first - 1, -1):
        k = np.uint64(index)
        row, own = chain.trial[k], chain.trial_priced[k + np.uint64(1)]
        job, waits = job_of(chain.shop, row), own["start"] > chain.trial_priced[k]["end"] + row["buffer"]
        chain.priced[k + np.uint64(1)] = own
        row["start"], row["end"] = own["start"], own["end"]  # for the moves that aim at a due time
        slope = 0.0 if waits else slope + job["completion_cost"] + job["late_cost"] * (own["end"] > job["own_due"])
        chain.slopes[k] = slope


@kernel
def refresh(chain: Chain) -> Priced:
    """Price the choices in `rows` afresh."""
    size = len(chain.rows)
    set_up(chain.shop, chain.rows, 0, size)
    copy_rows(chain.rows, chain.trial, Touched(0, size))
    whole = price(chain, Window(0, size, size))
    adopt(chain, Window(0, size, size))
    return whole
