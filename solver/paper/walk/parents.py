"""Where on the front a walk starts, and the λ that it anneals f + λ·E(g) for."""

import numpy as np

from solver.paper.population import log_uniform
from solver.paper.walk.parameters import PARENTS, Selection

#: A front with fewer schedules has no shape to go by.
_LEAST_FRONT = 5


def drawn_parent(costs: np.ndarray, selection: Selection, rng: np.random.Generator) -> tuple[int, float]:
    """A schedule of the front, and the λ for which it is about the best."""
    has_shape, draw = len(costs) >= _LEAST_FRONT, rng.random()
    if draw < selection.recommended:
        return int(costs.sum(axis=1).argmin()), 1.0
    if has_shape and draw < selection.recommended + selection.by_area:
        parent = int(np.searchsorted(costs[:, 0], costs[0, 0] + rng.random() * costs[0, 1], "right")) - 1
        if parent == len(costs) - 1:
            return parent, log_uniform(rng, *PARENTS.safest_risk_weights)
    elif rng.random() < PARENTS.by_weight_share or not has_shape:
        weight = log_uniform(rng, *PARENTS.risk_weights)
        return int((costs @ (1, weight)).argmin()), weight
    else:
        parent = int(rng.integers(len(costs)))
    width, drop = costs[min(parent + 3, len(costs) - 1)] - costs[max(parent - 3, 0)]
    return parent, float(-width / drop)
