"""One line of local search: it picks a parent, a goal and a temperature, anneals, and picks again."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.kernel import native
from solver.search.annealing import Leg, anneal
from solver.search.archive import Archive
from solver.search.chain import Chain, Terrain
from solver.search.open_jobs import load
from solver.search.population import Population, log_uniform

#: Temperatures are relative to what a typical bad move adds to the goal. Each walk draws its own.
_SHORT_HEAT, _DEEP_HEAT = (0.001, 0.03), (0.03, 0.5)
_SHORT_MOVES, _LEAST_DEEP_MOVES = (1_200, 4_000), 4_000
_AVERSIONS, _AVERSIONS_AT_THE_END = (0.03, 30), (8, 60)


class Style(NamedTuple):
    """Short, cool walks polish the front. Deep ones are long and hot enough to find another valley."""

    deep_lengths: tuple[float, float] | None = None  # as shares of the moves so far; none for short walks
    final_heat: float = 0.002  # of the temperature at the start
    recommended: float = 0.0  # the share of walks that start from the recommended schedule
    by_area: float = 0.0  # and from one drawn by the area that it covers


def styles_for(terrain: Terrain) -> list[Style]:
    """One for each walker. Their number is fixed, so that the result does not depend on the cores."""
    if terrain.sorts:
        return 5 * [Style((0.04, 0.3), 0.004, 0.3, 0.4)] + 3 * [Style(None, 0.004, 0.15, 0.15)]
    # With due dates or changeovers the whole front keeps improving, and a long walk ends far behind it.
    return 4 * [Style((0.01, 0.12)), Style()]


@dataclass
class _Walk:
    """What is left of an annealing run."""

    moves: int
    temperature: float
    cooling: float
    aversion: float
    turning: float


class Walker:
    """Its course depends only on its seed and on the populations that it is shown, never on timing."""

    def __init__(self, terrain: Terrain, rng: np.random.Generator, style: Style) -> None:
        self.terrain, self.rng, self.style = terrain, rng, style
        self.size = len(terrain.pricing.shop.jobs)
        self.chain, self.archive = Chain.empty(self.size), Archive.empty(self.size)
        self.walk = _Walk(0, 0.0, 1.0, 0.0, 1.0)
        self.moves = 0

    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        """The schedules found that belong on the population's front, and the number of moves tried."""
        self.archive.reset(population.costs)
        end = self.moves + moves
        began = self.moves
        while self.moves < end and work > 0:
            if self.walk.moves <= 0:
                work -= self._set_out(population, end - self.moves)
            else:
                work -= self._run(self.walk, min(self.walk.moves, end - self.moves), work)
        return self.archive.found(), self.moves - began

    def _set_out(self, population: Population, moves: int) -> int:
        rng, deep = self.rng, self.style.deep_lengths
        parent, aversion = self._choose(population)
        genes, slots = population.genes, population.slots
        native(load)(
            self.terrain.pricing.shop, genes.order[parent], genes.share[parent], slots[parent], self.chain.rows
        )

        self.chain.rises[:] = 0
        work = self._run(_Walk(0, 0.0, 1.0, aversion, 1.0), min(len(self.chain.rises), moves), 1 << 60, probing=True)
        rises = np.sort(self.chain.rises[self.chain.rises > 0])
        typical = float(rises[len(rises) // 3]) if len(rises) else 0.0
        if deep:  # the longer the search has run, the longer its walks
            length = max(_LEAST_DEEP_MOVES, int(self.moves * log_uniform(rng, *deep)))
        else:
            length = int(log_uniform(rng, *_SHORT_MOVES))
        temperature = typical * log_uniform(rng, *(_DEEP_HEAT if deep else _SHORT_HEAT))
        turning = math.exp(0.15 * rng.normal() / length)  # a drifting λ carries the walk along the front
        self.walk = _Walk(length, temperature, self.style.final_heat ** (1 / length), aversion, turning)
        return work

    def _choose(self, population: Population) -> tuple[int, float]:
        """A schedule of the front, and the λ for which it is about the best."""
        rng, costs = self.rng, population.costs
        recommended, by_area = self.style.recommended, self.style.by_area * (len(costs) >= 5)
        draw = rng.random() if recommended or by_area else 1.0
        if draw < recommended:
            return int(costs.sum(axis=1).argmin()), 1.0
        if draw < recommended + by_area:  # the safest schedule often covers most of the way to the corner alone
            parent = int(np.searchsorted(costs[:, 0], costs[0, 0] + rng.random() * costs[0, 1], "right")) - 1
            if parent == len(costs) - 1:
                return parent, log_uniform(rng, *_AVERSIONS_AT_THE_END)
        elif rng.random() < 0.35 or len(costs) < 5:
            aversion = log_uniform(rng, *_AVERSIONS)
            return int((costs @ (1, aversion)).argmin()), aversion
        else:
            parent = int(rng.integers(len(costs)))
        width, drop = costs[min(parent + 3, len(costs) - 1)] - costs[max(parent - 3, 0)]
        return parent, float(-width / drop)

    def _run(self, walk: _Walk, moves: int, work: int, probing: bool = False) -> int:
        seed = int(self.rng.integers(2**32))
        leg = Leg(seed, moves, work, walk.temperature, walk.cooling, walk.aversion, walk.turning, probing)
        moves, work = native(anneal)(self.terrain, self.chain, self.archive, leg)
        self.moves += moves
        walk.moves -= moves
        walk.temperature *= walk.cooling**moves
        walk.aversion *= walk.turning**moves
        return work
