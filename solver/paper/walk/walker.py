"""One line of local search: it picks a parent, a goal and a temperature, anneals, and picks again."""

import math

import numpy as np

from solver.jit.kernel import native
from solver.paper.archive import Archive
from solver.paper.evaluator import Evaluator
from solver.paper.open_jobs import OpenJobs, load
from solver.paper.population import Population, log_uniform
from solver.paper.pricing import pricing_of, tabulated
from solver.paper.walk.annealing import Lap, anneal_lap
from solver.paper.walk.moves import layout_of
from solver.paper.walk.parameters import EXACT, Style
from solver.paper.walk.parents import drawn_parent
from solver.paper.walk.priced import PricedRows, SearchSpace


def space_of(jobs: OpenJobs) -> SearchSpace:
    return SearchSpace(tabulated(pricing_of(jobs)), layout_of(jobs.single, jobs.pins))


def walkers(evaluator: Evaluator, rng: np.random.Generator, long: int, short: int) -> list["Walker"]:
    space, (long_style, short_style) = space_of(evaluator.jobs), EXACT.styles
    styles = [long_style] * long + [short_style] * short
    return [Walker(space, own, style) for own, style in zip(rng.spawn(len(styles)), styles, strict=True)]


class Walker:
    """Its course depends only on its seed and on the populations that it is shown."""

    def __init__(self, space: SearchSpace, rng: np.random.Generator, style: Style) -> None:
        self.space, self.rng, self.style = space, rng, style
        size = len(space.pricing.single.jobs)
        self.priced, self.archive = PricedRows.empty(size), Archive.empty(size)
        #: What is left of the present walk.
        self.walk = Lap(seed=0, moves=0, work=0, temperature=0.0, risk_weight=1.0)
        self.moves = 0

    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        self.archive.reset(population.costs)
        began, end = self.moves, self.moves + moves
        while self.moves < end and work > 0:
            if self.walk.moves <= 0:
                work -= self._set_out(population, self.style, end - self.moves)
                continue
            walk = self.walk
            done, spent = self._anneal(walk._replace(moves=min(walk.moves, end - self.moves), work=work))
            temperature, weight = walk.temperature * walk.cooling**done, walk.risk_weight * walk.weight_drift**done
            self.walk = walk._replace(moves=walk.moves - done, temperature=temperature, risk_weight=weight)
            work -= spent
        return self.archive.found(), self.moves - began

    def _load(self, population: Population, index: int) -> None:
        genes, single = population.genes, self.space.pricing.single
        native(load)(single, genes.order[index], genes.share[index], population.slots[index], self.priced.rows)

    def _set_out(self, population: Population, style: Style, moves: int) -> int:
        rng, rises = self.rng, self.priced.rises
        parent, weight = drawn_parent(population.costs, style.parents, rng)
        self._load(population, parent)
        rises[:] = 0
        _, work = self._anneal(Lap(0, min(len(rises), moves), 1 << 60, 0.0, weight, probing=True))
        bad = np.sort(rises[rises > 0])
        typical = float(bad[len(bad) // 3]) if len(bad) else 0.0
        if style.long:  # the longer the search has run, the longer its walks
            length = max(EXACT.least_long_moves, int(self.moves * log_uniform(rng, *style.lengths)))
        else:
            length = int(log_uniform(rng, *EXACT.short_moves))
        self.walk = self.walk._replace(
            moves=length,
            temperature=typical
            * log_uniform(rng, *(EXACT.long_temperatures if style.long else EXACT.short_temperatures)),
            risk_weight=weight,
            cooling=style.final_temperature ** (1 / length),
            weight_drift=math.exp(EXACT.weight_drift * rng.normal() / length),
        )
        return work

    def _anneal(self, lap: Lap) -> tuple[int, int]:
        seeded = lap._replace(seed=int(self.rng.integers(2**32)))
        moves, work = native(anneal_lap)(self.space, self.priced, self.archive, seeded)
        self.moves += moves
        return moves, work
