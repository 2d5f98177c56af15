"""How hot a walk is. Costs have no natural unit, so temperatures come from what some random moves would add."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import native
from solver.search.estimated.lane import Lane
from solver.search.estimated.sequencing import probe
from solver.search.parameters import ESTIMATED, Range
from solver.search.population import log_uniform

_PROBES = 400


class Rises(NamedTuple):
    """What a bad move adds to the goal."""

    typical: float
    small: float


class Cooling(NamedTuple):
    first: float
    last: float

    def at(self, progress: float) -> float:
        quench = min(1.0, (1 - progress) / ESTIMATED.quench) ** 2
        return self.first ** (1 - progress) * self.last**progress * quench


def probed(lanes: Sequence[Lane], rng: np.random.Generator) -> Rises:
    rises = np.zeros((len(lanes), _PROBES))
    for lane, own in zip(lanes, rises, strict=True):
        native(probe)(lane, int(rng.integers(2**32)), own)
    bad = np.sort(rises[rises > 1e-9 * np.abs(rises).max()])
    return Rises(float(bad[len(bad) // 3]), float(bad[len(bad) // 20])) if len(bad) else Rises(0.0, 0.0)


def scale_of(lanes: Sequence[Lane], rises: Rises) -> float:
    """Where few jobs are late, a typical move costs more than many jobs do, and heat of that size undoes everything."""
    for_a_job = sum(lane.scores["goal"][: lane.size[0]].sum() for lane in lanes) / sum(lane.size[0] for lane in lanes)
    return math.sqrt(rises.typical * min(max(for_a_job, ESTIMATED.least_job_cost * rises.typical), rises.typical))


def share_for(work_for_a_pair: float) -> float:
    """Of the full heat, for a walk of this length."""
    return min(1.0, work_for_a_pair / ESTIMATED.work_for_full_heat) ** ESTIMATED.heat_exponent


def for_sequencing(
    scale: float, rises: Rises, rng: np.random.Generator, temperatures: Range = ESTIMATED.temperatures
) -> Cooling:
    last = min(ESTIMATED.final_temperature * scale, ESTIMATED.final_share_of_small * rises.small)
    return Cooling(scale * log_uniform(rng, *temperatures), last)


def for_tuning(rises: Rises, rng: np.random.Generator) -> Cooling:
    first = log_uniform(rng, *ESTIMATED.tuning_temperatures)
    return Cooling(first * rises.typical, ESTIMATED.final_tuning_temperature * rises.typical)
