"""A schedule on its walk, with the running sums and the statistics that guide its moves."""

from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel, kernel
from solver.model.shop import MachineState, Shop
from solver.model.tail import NEVER
from solver.model.timing import ROW
from solver.search.idle_moves import IdleRules
from solver.search.moves import Layout, copy_choices
from solver.search.pricing import SUMS, Pricing, retime, sum_risk


class Terrain(NamedTuple):
    """What all chains share."""

    pricing: Pricing
    layout: Layout
    idle: IdleRules
    linear: bool  # no due time, wait or renewal: a delay costs in proportion to its length
    sorts: bool  # Lemma 2 holds, so where no failure reaches there are no local optima to escape


class Chain(NamedTuple):
    """A schedule on its walk. Between moves, the trial arrays equal the current ones."""

    rows: np.ndarray
    sums: np.ndarray
    trial: np.ndarray
    trial_sums: np.ndarray
    leverage: np.ndarray  # what a unit of time at each position adds to the cost of completions
    drift: np.ndarray  # how the risk of failures from each row on grows if that row starts later
    exposure: np.ndarray  # the chance that a failure or its recovery comes as late as each row
    spots: np.ndarray  # positions to try moves at, the more often the more exposed
    rises: np.ndarray  # what the first moves would have added to the goal

    @classmethod
    def empty(cls, jobs: int) -> "Chain":
        rows, sums = np.zeros(jobs, ROW), np.zeros(jobs + 1, SUMS)
        leverage, drift, exposure = np.zeros((3, jobs + 1))
        spots = np.zeros(max(512, 2 * jobs), int)
        return cls(rows, sums, rows.copy(), sums.copy(), leverage, drift, exposure, spots, np.zeros(64))


@inline_kernel
def copy_rows(
    rows: np.ndarray, sums: np.ndarray, to_rows: np.ndarray, to_sums: np.ndarray, first: int, low: int, stop: int
) -> None:
    for k in range(low, stop):
        to_rows[k] = rows[k]
    for k in range(first + 1, stop + 1):
        to_sums[k] = sums[k]


@inline_kernel
def weigh(shop: Shop, chain: Chain, last: int) -> None:
    for k in range(last, -1, -1):
        weight = shop.jobs[chain.rows[k]["job"]]["completion_cost"]
        chain.leverage[k] = weight + (1 + shop.wear_rate) * chain.leverage[k + 1]


@kernel
def survey(terrain: Terrain, chain: Chain) -> int:
    """Price the schedule afresh, and bring up to date all that guides the moves."""
    pricing, shop, size = terrain.pricing, terrain.pricing.shop, len(chain.rows)
    rows, sums, trial, trial_sums = chain.rows, chain.sums, chain.trial, chain.trial_sums
    retime(shop, rows, sums, 0, shop.ready)
    work = sum_risk(pricing, rows, sums, 0, size)
    weigh(shop, chain, size - 1)

    ready, delay = shop.ready, 0.1 * (rows[0]["end"] - rows[0]["start"])
    copy_choices(rows, trial, 0, size)
    later = MachineState(rows[0]["start"] + delay, ready.age + delay, ready.family, ready.last_start)
    retime(shop, trial, trial_sums, 0, later)
    sum_risk(pricing, trial, trial_sums, 0, size)
    for k in range(size):
        change = trial_sums[size]["risk"] - trial_sums[k]["risk"] - (sums[size]["risk"] - sums[k]["risk"])
        chain.drift[k] = change / max(trial[k]["age"] - rows[k]["age"], delay)
    copy_rows(rows, sums, trial, trial_sums, -1, 0, size)

    first, total, buffered = 0, 0.0, 0.0
    for k in range(size):
        while first < k and sums[first + 1]["reach"] < k:
            first += 1
        chain.exposure[k] = max(sums[first]["lasting"], 1e-9) if pricing.tail.kind != NEVER else 1e-9
        total += _attention(terrain, chain, k)
        buffered += _buffer(terrain, chain, k)
    boost = 0.6 * total / max(buffered, 1e-300)
    total += boost * buffered
    k, reached = 0, _attention(terrain, chain, 0) + boost * _buffer(terrain, chain, 0)
    offset = np.random.random()
    for spot in range(len(chain.spots)):
        while k < size - 1 and reached < total * (spot + offset) / len(chain.spots):
            k += 1
            reached += _attention(terrain, chain, k) + boost * _buffer(terrain, chain, k)
        chain.spots[spot] = k
    return 6 * work + 10 * size + len(chain.spots) // 2


@inline_kernel
def influence_of(chain: Chain) -> float:
    """The largest share of all failures whose recoveries pass through any one row."""
    sums, size, most = chain.sums, len(chain.rows), 0.0
    for k in range(size):
        most = max(most, chain.exposure[k] - sums[k + 1]["lasting"])
    return most / max(1 - sums[size]["lasting"], most, 1e-300)


@inline_kernel
def _attention(terrain: Terrain, chain: Chain, k: int) -> float:
    if not terrain.sorts:
        return 1.0
    return 0.5 * (chain.exposure[k] + chain.sums[k]["lasting"]) + 2 / len(chain.rows)


@inline_kernel
def _buffer(terrain: Terrain, chain: Chain, k: int) -> float:
    """The exposure of a job that a recovery could still speed up. Where such jobs are few, they decide the risk."""
    job = terrain.pricing.shop.jobs[chain.rows[k]["job"]]
    return chain.exposure[k] * (terrain.sorts and chain.rows[k]["resource"] < 0.9 * job["most_planned"])
