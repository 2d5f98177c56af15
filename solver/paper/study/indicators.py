"""Measures of fronts against each other, for when the true front is not known."""

from collections.abc import Sequence
from typing import NamedTuple

import moocore
import numpy as np

from solver.paper.selection import non_dominated

#: The hypervolume's corner lies a little past the worst costs, or the ends of a front would add nothing.
CORNER = 1.1


class Quality(NamedTuple):
    igd: float  # on scaled costs; less is better
    hypervolume: float  # in cost × cost, as the paper gives it; more is better
    coverage: float  # the hypervolume as a share of the box up to the corner


def qualities(point_sets: Sequence[np.ndarray]) -> list[Quality]:
    """For the front of each set of costs.

    Each cost is scaled from 0 to 1 over all these fronts. IGD is measured from the best points of
    them all (equation 11 of the paper). So a figure means something only beside the others of its call.
    """
    fronts = [points[non_dominated(points)] for points in point_sets]
    everything = np.concatenate(fronts)
    least, extent = everything.min(axis=0), np.ptp(everything, axis=0)
    extent[extent <= 1e-12 * np.abs(least)] = 1.0
    best = (everything[non_dominated(everything)] - least) / extent

    def quality(front: np.ndarray) -> Quality:
        area = float(moocore.hypervolume(front, ref=[CORNER, CORNER]))
        return Quality(float(moocore.igd(front, ref=best)), area * float(extent.prod()), area / CORNER**2)

    return [quality((front - least) / extent) for front in fronts]


def rank_correlation(one: np.ndarray, other: np.ndarray) -> float:
    """Spearman's. Values that are all equal rank nothing, and score 0."""
    from scipy.stats import spearmanr  # slow to import, and the window never needs it

    return float(spearmanr(one, other).statistic) if np.ptp(one) and np.ptp(other) else 0.0
