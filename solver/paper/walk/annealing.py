"""Simulated annealing of f + λ·E(g), which offers what it passes to an archive.

A move is judged in three stages, and most are turned away in the first two: its exact change to the
operating cost, which needs only the rows it touched; an estimate of its change to the risk, from the
failures near it; and then both costs in full. Only fully priced schedules are accepted or archived.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.paper.archive import Archive, add, is_dominated
from solver.paper.pricing import Pricing, retime, state_before, sum_risk
from solver.paper.walk.chain import (
    Chain,
    SearchSpace,
    accept_trial,
    first_affected,
    influence_of,
    refresh,
    reject_trial,
)
from solver.paper.walk.idle_moves import idle_move
from solver.paper.walk.layout import Draft, allowed_rise, below, copy_choices
from solver.paper.walk.moves import random_move
from solver.paper.walk.parameters import EXACT
from solver.paper.walk.risk_estimate import least_risk
from solver.paper.walk.screening import cost_change


class Round(NamedTuple):
    """A stretch of a walk. It ends after `moves` or `work`, whichever comes first."""

    seed: int
    moves: int
    work: int
    temperature: float
    risk_weight: float  # λ
    cooling: float = 1.0  # what the temperature is multiplied by at each move
    weight_drift: float = 1.0  # and λ
    probing: bool = False  # only fill `Chain.rises`


@kernel
def anneal(space: SearchSpace, chain: Chain, archive: Archive, round_: Round) -> tuple[int, int]:
    """Walk on from the choices in `chain.rows`. Returns the moves and the work done."""
    np.random.seed(round_.seed)
    pricing, single, size = space.pricing, space.pricing.single, len(chain.rows)
    draft = Draft(single, space.layout, chain.trial, space.layout.free[:-1], chain.leverage)
    plans_idle = space.idle.buffers or space.idle.services
    temperature, weight, influence = round_.temperature, round_.risk_weight, 1.0
    moves, work, accepts = 0, 0, EXACT.accepts_between_refreshes
    while moves < round_.moves and work < round_.work:
        if accepts == EXACT.accepts_between_refreshes:
            work, accepts = work + refresh(space, chain), 0
            influence = influence_of(chain)
        moves, temperature, weight = moves + 1, temperature * round_.cooling, weight * round_.weight_drift
        at, idle = chain.spots[below(len(chain.spots))], plans_idle and np.random.random() < EXACT.idle_share
        touched = idle_move(single, space.idle, chain.trial, at) if idle else random_move(draft, at)
        if touched.first == touched.stop:
            work += 10
            continue

        cost, risk = _costs(pricing, chain.rows, chain.sums)
        scale = chain.exposure[touched.first] if space.lemma_2_holds else 1.0  # where no failure reaches, stay cold
        allowed = np.inf if round_.probing else allowed_rise(temperature * scale)
        affected = first_affected(chain.sums, touched.first)
        share = 1.0 if plans_idle or moves % EXACT.unscreened_period == 0 else EXACT.most_saved * influence
        most_saving = weight * (risk - chain.sums[affected]["risk"]) * share
        extra, timed = cost_change(space, chain, touched, allowed + most_saving)
        work += 25 + timed - touched.first
        if extra > allowed + most_saving:
            copy_choices(chain.rows, chain.trial, touched.first, touched.stop)
            continue

        least, timed, steps = least_risk(space, chain, affected, touched)
        work += steps
        if extra + weight * (least - risk) <= allowed:
            work, timed = work + price_trial(pricing, chain, affected, touched.first), size
            new_cost, new_risk = _costs(pricing, chain.trial, chain.trial_sums)
            if not is_dominated(archive, new_cost, max(0.0, new_risk)):
                add(archive, single, chain.trial, new_cost, max(0.0, new_risk))
                work += 100
            rise = new_cost - cost + weight * (new_risk - risk)
            if round_.probing:
                chain.rises[moves - 1] = rise / scale
            elif rise <= allowed:
                accept_trial(single, chain, affected, touched)
                accepts += 1
                continue
        reject_trial(chain, affected, touched, timed)
    return moves, work


@inline_kernel
def _costs(pricing: Pricing, rows: np.ndarray, sums: np.ndarray) -> tuple[float, float]:
    size = len(rows)
    return sums[size]["cost"] + pricing.single.time_cost * rows[size - 1]["end"], sums[size]["risk"]


@kernel
def price_trial(pricing: Pricing, chain: Chain, affected: int, first: int) -> int:
    """Bring the trial's sums up to date with a change from row `first` on. Returns the work done."""
    rows = chain.trial
    retime(pricing.single, rows, chain.trial_sums, first, state_before(pricing.single, rows, first))
    return 2 * (len(rows) - first) + 3 * sum_risk(pricing, rows, chain.trial_sums, affected, len(rows))
