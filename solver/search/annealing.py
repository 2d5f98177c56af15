"""Simulated annealing of f + λ·E(g), which offers what it passes to an archive.

A move is judged in three stages, and most are turned away in the first two: its exact change to the
operating cost, which needs only the rows it touched; an estimate of its change to the risk, from the
failures near it; and then both costs in full. Only fully priced schedules are accepted or archived.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel, kernel
from solver.model.shop import MachineState, Shop
from solver.model.tail import EMPIRICAL, NEVER
from solver.model.timetable import ROW, job_cost, run_job
from solver.search.archive import Archive, add, is_dominated
from solver.search.moves import Layout, below, move
from solver.search.pricing import SUMS, Pricing, retime, state_before, sum_risk

_ACCEPTS_BETWEEN_SURVEYS = 100
#: No single move is expected to save more than this share of the risk that it can affect.
_MOST_SAVED = 0.3
_SAMPLED_ROWS = 8


class Terrain(NamedTuple):
    """What all chains share."""

    pricing: Pricing
    layout: Layout
    linear: bool  # no due, release or service time: a delay costs in proportion to its length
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


class Leg(NamedTuple):
    """A stretch of a walk. It ends after `moves` or `work`, whichever comes first."""

    seed: int
    moves: int
    work: int  # in rows visited; unlike time, the same on every computer
    temperature: float
    cooling: float  # for each move
    aversion: float  # λ
    turning: float  # what λ is multiplied by at each move
    probing: bool  # only fill `Chain.rises`


@kernel
def anneal(terrain: Terrain, chain: Chain, archive: Archive, leg: Leg) -> tuple[int, int]:
    """Walk on from the job and resource in `chain.rows`. Returns the moves and the work done."""
    np.random.seed(leg.seed)
    pricing, shop = terrain.pricing, terrain.pricing.shop
    rows, sums, trial, trial_sums = chain.rows, chain.sums, chain.trial, chain.trial_sums
    size, temperature, aversion = len(rows), leg.temperature, leg.aversion
    moves = work = 0
    influence = 1.0
    accepts = _ACCEPTS_BETWEEN_SURVEYS
    while moves < leg.moves and work < leg.work:
        if accepts == _ACCEPTS_BETWEEN_SURVEYS:
            work, accepts = work + _survey(terrain, chain), 0
            influence = _influence(chain)
        moves, temperature, aversion = moves + 1, temperature * leg.cooling, aversion * leg.turning
        low, high = move(shop, terrain.layout, trial, chain.leverage, chain.spots[below(len(chain.spots))])
        if low > high:
            work += 10
            continue
        cost, risk = sums[size]["cost"], sums[size]["risk"]
        warmth = chain.exposure[low] if terrain.sorts else 1.0
        allowed = np.inf if leg.probing else -temperature * warmth * math.log(1 - np.random.random())
        first = first_affected(sums, low)
        # A move can save risk only on the failures that it affects; now and then, assume that it saves it all.
        hope = aversion * (risk - sums[first]["risk"]) * (_MOST_SAVED * influence if moves % 16 else 1.0)
        extra, timed = cost_change(terrain, chain, low, high, allowed + hope)
        work += 25 + timed - low
        if extra > allowed + hope:
            _copy_choices(rows, trial, low, high + 1)
            continue

        least, timed, steps = _least_risk(terrain, chain, first, low, high)
        work += steps
        if extra + aversion * (least - risk) <= allowed:
            work += price_trial(pricing, chain, first, low)
            timed, new_cost, new_risk = size, trial_sums[size]["cost"], max(0.0, trial_sums[size]["risk"])
            if not is_dominated(archive, new_cost, new_risk):
                add(archive, shop, trial, new_cost, new_risk)
                work += 100
            rise = new_cost - cost + aversion * (new_risk - risk)
            if leg.probing:
                chain.rises[moves - 1] = rise / warmth
            elif rise <= allowed:
                _copy(trial, trial_sums, rows, sums, first, low, size)
                _weigh(shop, chain, high)
                accepts += 1
                continue
        _copy_choices(rows, trial, timed, high + 1)
        _copy(rows, sums, trial, trial_sums, first, low, timed)
    return moves, work


@inline_kernel
def _copy_choices(rows: np.ndarray, to: np.ndarray, start: int, stop: int) -> None:
    for k in range(start, stop):
        to[k]["job"], to[k]["resource"] = rows[k]["job"], rows[k]["resource"]


@inline_kernel
def _copy(
    rows: np.ndarray, sums: np.ndarray, to_rows: np.ndarray, to_sums: np.ndarray, first: int, low: int, stop: int
) -> None:
    for k in range(low, stop):
        to_rows[k] = rows[k]
    for k in range(first + 1, stop + 1):
        to_sums[k] = sums[k]


@inline_kernel
def first_affected(sums: np.ndarray, row: int) -> int:
    """The first row whose failure may be recovered differently if `row` changes."""
    low, high = 0, row
    while low < high:
        middle = (low + high) // 2
        if sums[middle + 1]["reach"] < row - 1:  # a recovery looks at the start of the row after its last
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def cost_change(terrain: Terrain, chain: Chain, low: int, high: int, limit: float) -> tuple[float, int]:
    """What the trial adds to the operating cost, and the row at which that was known.

    Once it is sure to pass `limit`, some figure over the limit will do.
    """
    shop, rows, trial, sums = terrain.pricing.shop, chain.rows, chain.trial, chain.sums
    state, cost = state_before(shop, rows, low), sums[low]["cost"]
    for k in range(low, len(rows)):
        job = shop.jobs[trial[k]["job"]]
        state, _, _ = run_job(shop, state, job, trial[k]["resource"])
        cost += job_cost(job, trial[k]["resource"], state.time)
        if k >= high and state.family == rows[k]["family"]:
            extra, delay = cost - sums[k + 1]["cost"], state.time - rows[k]["end"]
            older = state.age - (rows[k]["age"] + (rows[k]["end"] - rows[k]["start"]))
            if terrain.linear:
                return extra + delay * (1 + shop.wear_rate) * chain.leverage[k + 1], k
            # No later row can gain from a machine that is later and older, unless a service resets its age.
            no_better = delay >= 0 and older > -1e-9 and not len(shop.services)
            if no_better and (extra > limit or delay + shop.wear_rate * older == 0):
                return extra, k
    return cost - sums[len(rows)]["cost"], len(rows)


@kernel
def price_trial(pricing: Pricing, chain: Chain, first: int, low: int) -> int:
    """Bring the trial's sums up to date with a change from row `low` on. Returns the work done."""
    rows = chain.trial
    retime(pricing.shop, rows, chain.trial_sums, low, state_before(pricing.shop, rows, low))
    return 2 * (len(rows) - low) + 3 * sum_risk(pricing, rows, chain.trial_sums, first, len(rows))


@inline_kernel
def _least_risk(terrain: Terrain, chain: Chain, first: int, low: int, high: int) -> tuple[float, int, int]:
    """An optimistic estimate of the trial's risk, the rows timed for it, and the work done."""
    pricing, sums, size = terrain.pricing, chain.sums, len(chain.rows)
    stop = high + 2
    unlikely = 0.01 * sums[first]["lasting"]
    if stop > low + 8 and sums[min(stop, size)]["lasting"] < unlikely:
        stop = low + 1
        while sums[stop]["lasting"] >= unlikely:
            stop += 1
    kind = pricing.tail.kind
    if kind in (NEVER, EMPIRICAL) or len(pricing.shop.services):
        return sums[first]["risk"], low, 0
    stop = min(stop, size)
    start, end, offset = _shifted_run(chain, low, min(high, stop - 1))
    exact_from = low if low - first > 2 * _SAMPLED_ROWS else first
    if 4 * (stop - exact_from - (end - start)) > 3 * (size - first):
        return sums[first]["risk"], low, 0

    timed = min(size, max(stop, sums[stop]["reach"]) + 6)
    rows, work, doubt = chain.trial[:timed], 2 * (timed - low), 0.0
    retime(pricing.shop, rows, chain.trial_sums, low, state_before(pricing.shop, rows, low))
    if exact_from > first:
        change, steps = _sampled_change(pricing, chain, rows, first, low)
        chain.trial_sums[low]["risk"] = sums[low]["risk"] + change
        work, doubt = work + steps, 0.2 * abs(change)
    work += 3 * sum_risk(pricing, rows, chain.trial_sums, exact_from, start if start < end else stop)
    if start < end:
        carried, carried_doubt = _carried_over(chain, start, end, offset)
        doubt += carried_doubt
        chain.trial_sums[end]["risk"] = chain.trial_sums[start]["risk"] + carried
        chain.trial_sums[end]["lasting"], chain.trial_sums[end]["weight"] = 1.0, -1.0
        chain.trial_sums[end]["reach"] = sums[end + offset]["reach"]
        work += 3 * sum_risk(pricing, rows, chain.trial_sums, end, stop)
    rest = 0.0
    if stop < size:
        rest, rest_doubt = _carried_over(chain, stop, size, 0)
        doubt += rest_doubt + (_MOST_SAVED * rest if stop <= high else 0.0)
    return chain.trial_sums[stop]["risk"] + rest - doubt, timed, work


@inline_kernel
def _sampled_change(pricing: Pricing, chain: Chain, rows: np.ndarray, first: int, low: int) -> tuple[float, int]:
    """What the trial adds to the risk of failures before the move, judged by a few of them, and the work done.

    With little to speed up, a recovery can run through hundreds of rows, and every earlier failure is affected.
    """
    sums, change, work = chain.sums, 0.0, 0
    for block in range(_SAMPLED_ROWS):
        start = first + (low - first) * block // _SAMPLED_ROWS
        end = first + (low - first) * (block + 1) // _SAMPLED_ROWS
        if sums[start]["lasting"] > 1e-3 * sums[first]["lasting"]:
            i = (start + end - 1) // 2
            work += 6 + 3 * sum_risk(pricing, rows, chain.trial_sums, i, i + 1)
            before = sums[i + 1]["risk"] - sums[i]["risk"]
            if before > 0:
                growth = (chain.trial_sums[i + 1]["risk"] - sums[i + 1]["risk"]) / before
                change += growth * (sums[end]["risk"] - sums[start]["risk"])
    return change, work


@inline_kernel
def _shifted_run(chain: Chain, low: int, high: int) -> tuple[int, int, int]:
    """Trial rows whose failures and recoveries the move has only shifted, and by how many positions."""
    rows, trial, middle = chain.rows, chain.trial, (low + high) // 2
    for offset in range(max(low - middle, -6), min(high - middle, 6)):
        if high - low > 8 and rows[middle + offset]["job"] == trial[middle]["job"]:
            start = end = middle
            while min(start, start + offset) > low and rows[start + offset - 1]["job"] == trial[start - 1]["job"]:
                start -= 1
            while max(end, end + offset) < high and rows[end + offset]["job"] == trial[end]["job"]:
                end += 1
            end = first_affected(chain.sums, end + offset) - offset
            return start + 1, max(start + 1, end), offset
    return low, low, 0


@inline_kernel
def _carried_over(chain: Chain, start: int, end: int, offset: int) -> tuple[float, float]:
    """The risk of trial rows that only start at another time than before, and how far off that may be."""
    old, new, sums = chain.rows[start + offset], chain.trial[start], chain.sums
    slope = chain.drift[start + offset] - chain.drift[end + offset]
    older, later = new["age"] - old["age"], new["start"] - old["start"]
    risk = sums[end + offset]["risk"] - sums[start + offset]["risk"] + slope * older
    return risk, abs(slope) * (0.3 * abs(older) + abs(later - older))


@inline_kernel
def _weigh(shop: Shop, chain: Chain, last: int) -> None:
    for k in range(last, -1, -1):
        weight = shop.jobs[chain.rows[k]["job"]]["completion_cost"]
        chain.leverage[k] = weight + (1 + shop.wear_rate) * chain.leverage[k + 1]


@kernel
def _survey(terrain: Terrain, chain: Chain) -> int:
    """Price the schedule afresh, and bring up to date all that guides the moves."""
    pricing, shop, size = terrain.pricing, terrain.pricing.shop, len(chain.rows)
    rows, sums, trial, trial_sums = chain.rows, chain.sums, chain.trial, chain.trial_sums
    retime(shop, rows, sums, 0, shop.ready)
    work = sum_risk(pricing, rows, sums, 0, size)
    _weigh(shop, chain, size - 1)

    ready, delay = shop.ready, 0.1 * (rows[0]["end"] - rows[0]["start"])
    _copy_choices(rows, trial, 0, size)
    later = MachineState(rows[0]["start"] + delay, ready.age + delay, ready.family, ready.last_start)
    retime(shop, trial, trial_sums, 0, later)
    sum_risk(pricing, trial, trial_sums, 0, size)
    for k in range(size):
        change = trial_sums[size]["risk"] - trial_sums[k]["risk"] - (sums[size]["risk"] - sums[k]["risk"])
        chain.drift[k] = change / max(trial[k]["age"] - rows[k]["age"], delay)
    _copy(rows, sums, trial, trial_sums, -1, 0, size)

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
def _influence(chain: Chain) -> float:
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
    return chain.exposure[k] * (terrain.sorts and chain.rows[k]["resource"] < 0.9 * job["max_resource"])
