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
from solver.paper.walk.layout import Draft, allowed_rise, below, copy_choices
from solver.paper.walk.moves import random_move
from solver.paper.walk.parameters import EXACT
from solver.paper.walk.priced import (
    PricedRows,
    SearchSpace,
    accept_trial,
    first_affected,
    influence_of,
    refresh,
    reject_trial,
)
from solver.paper.walk.risk_estimate import least_risk
from solver.paper.walk.screening import cost_change


class Lap(NamedTuple):
    """A stretch of a walk. It ends after `moves` or `work`, whichever comes first."""

    seed: int
    moves: int
    work: int
    temperature: float
    risk_weight: float  # λ
    cooling: float = 1.0  # what the temperature is multiplied by at each move
    weight_drift: float = 1.0  # and λ
    probing: bool = False  # only fill `PricedRows.rises`


@kernel
def anneal_lap(space: SearchSpace, priced: PricedRows, archive: Archive, lap: Lap) -> tuple[int, int]:
    """Walk on from the choices in `priced.rows`. Returns the moves and the work done."""
    np.random.seed(lap.seed)
    pricing, single, size = space.pricing, space.pricing.single, len(priced.rows)
    draft = Draft(single, space.layout, priced.trial, space.layout.free[:-1], priced.leverage)
    temperature, weight, influence = lap.temperature, lap.risk_weight, 1.0
    moves, work, accepts = 0, 0, EXACT.accepts_between_refreshes
    while moves < lap.moves and work < lap.work:
        if accepts == EXACT.accepts_between_refreshes:
            work, accepts = work + refresh(space, priced), 0
            influence = influence_of(priced)
        moves, temperature, weight = moves + 1, temperature * lap.cooling, weight * lap.weight_drift
        touched = random_move(draft, priced.spots[below(len(priced.spots))])
        if touched.first == touched.stop:
            work += 10
            continue

        cost, risk = _costs(pricing, priced.rows, priced.sums)
        scale = priced.exposure[touched.first]  # where no failure reaches, stay cold
        allowed = np.inf if lap.probing else allowed_rise(temperature * scale)
        affected = first_affected(priced.sums, touched.first)
        share = 1.0 if moves % EXACT.unscreened_period == 0 else EXACT.most_saved * influence
        most_saving = weight * (risk - priced.sums[affected]["risk"]) * share
        extra, timed = cost_change(space, priced, touched)
        work += 25 + timed - touched.first
        if extra > allowed + most_saving:
            copy_choices(priced.rows, priced.trial, touched.first, touched.stop)
            continue

        least, timed, steps = least_risk(space, priced, affected, touched)
        work += steps
        if extra + weight * (least - risk) <= allowed:
            work, timed = work + price_trial(pricing, priced, affected, touched.first), size
            new_cost, new_risk = _costs(pricing, priced.trial, priced.trial_sums)
            if not is_dominated(archive, new_cost, max(0.0, new_risk)):
                add(archive, single, priced.trial, new_cost, max(0.0, new_risk))
                work += 100
            rise = new_cost - cost + weight * (new_risk - risk)
            if lap.probing:
                priced.rises[moves - 1] = rise / scale
            elif rise <= allowed:
                accept_trial(single, priced, affected, touched)
                accepts += 1
                continue
        reject_trial(priced, affected, touched, timed)
    return moves, work


@inline_kernel
def _costs(pricing: Pricing, rows: np.ndarray, sums: np.ndarray) -> tuple[float, float]:
    size = len(rows)
    return sums[size]["cost"] + pricing.single.time_cost * rows[size - 1]["end"], sums[size]["risk"]


@kernel
def price_trial(pricing: Pricing, priced: PricedRows, affected: int, first: int) -> int:
    """Bring the trial's sums up to date with a change from row `first` on. Returns the work done."""
    rows = priced.trial
    retime(pricing.single, rows, priced.trial_sums, first, state_before(pricing.single, rows, first))
    return 2 * (len(rows) - first) + 3 * sum_risk(pricing, rows, priced.trial_sums, affected, len(rows))
