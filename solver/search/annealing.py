"""Simulated annealing of f + λ·E(g), which offers what it passes to an archive.

A move is judged in three stages, and most are turned away in the first two: its exact change to the
operating cost, which needs only the rows it touched; an estimate of its change to the risk, from the
failures near it; and then both costs in full. Only fully priced schedules are accepted or archived.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.model.kernel import kernel
from solver.search.archive import Archive, add, is_dominated
from solver.search.chain import Chain, Terrain, copy_rows, influence_of, survey, weigh
from solver.search.idle_moves import idle_move
from solver.search.moves import below, copy_choices, move
from solver.search.pricing import Pricing, retime, state_before, sum_risk
from solver.search.screening import MOST_SAVED, cost_change, first_affected, least_risk

_ACCEPTS_BETWEEN_SURVEYS = 100
#: Of the moves, where buffers or services may be planned.
_IDLE_SHARE = 0.2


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
    influence, screens = 1.0, not (terrain.idle.buffers or terrain.idle.services)
    accepts = _ACCEPTS_BETWEEN_SURVEYS
    while moves < leg.moves and work < leg.work:
        if accepts == _ACCEPTS_BETWEEN_SURVEYS:
            work, accepts = work + survey(terrain, chain), 0
            influence = influence_of(chain)
        moves, temperature, aversion = moves + 1, temperature * leg.cooling, aversion * leg.turning
        at = chain.spots[below(len(chain.spots))]
        if (terrain.idle.buffers or terrain.idle.services) and np.random.random() < _IDLE_SHARE:
            low, high = idle_move(shop, terrain.idle, trial, at)
        else:
            low, high = move(shop, terrain.layout, trial, chain.leverage, at)
        if low > high:
            work += 10
            continue
        cost, risk = sums[size]["cost"] + shop.time_cost * rows[size - 1]["end"], sums[size]["risk"]
        warmth = chain.exposure[low] if terrain.sorts else 1.0
        allowed = np.inf if leg.probing else -temperature * warmth * math.log(1 - np.random.random())
        first = first_affected(sums, low)
        # A move can save risk only on the failures that it affects; now and then, assume that it saves it all.
        hope = aversion * (risk - sums[first]["risk"]) * (MOST_SAVED * influence if moves % 16 and screens else 1.0)
        extra, timed = cost_change(terrain, chain, low, high, allowed + hope)
        work += 25 + timed - low
        if extra > allowed + hope:
            copy_choices(rows, trial, low, high + 1)
            continue

        least, timed, steps = least_risk(terrain, chain, first, low, high)
        work += steps
        if extra + aversion * (least - risk) <= allowed:
            work += price_trial(pricing, chain, first, low)
            new_cost = trial_sums[size]["cost"] + shop.time_cost * trial[size - 1]["end"]
            timed, new_risk = size, max(0.0, trial_sums[size]["risk"])
            if not is_dominated(archive, new_cost, new_risk):
                add(archive, shop, trial, new_cost, new_risk)
                work += 100
            rise = new_cost - cost + aversion * (new_risk - risk)
            if leg.probing:
                chain.rises[moves - 1] = rise / warmth
            elif rise <= allowed:
                copy_rows(trial, trial_sums, rows, sums, first, low, size)
                weigh(shop, chain, high)
                accepts += 1
                continue
        copy_choices(rows, trial, timed, high + 1)
        copy_rows(rows, sums, trial, trial_sums, first, low, timed)
    return moves, work


@kernel
def price_trial(pricing: Pricing, chain: Chain, first: int, low: int) -> int:
    """Bring the trial's sums up to date with a change from row `low` on. Returns the work done."""
    rows = chain.trial
    retime(pricing.shop, rows, chain.trial_sums, low, state_before(pricing.shop, rows, low))
    return 2 * (len(rows) - low) + 3 * sum_risk(pricing, rows, chain.trial_sums, first, len(rows))
