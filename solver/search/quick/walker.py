"""One line of local search: it takes a schedule of the front, anneals it, and takes another.

A walker that seeks the least total also crosses what its walks have found.
"""

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import native
from solver.search.archive import Archive, thinned
from solver.search.crossover import Member
from solver.search.evaluator import Evaluator
from solver.search.exact.pricing import pricing_of
from solver.search.layout import Touched
from solver.search.moves import layout_of
from solver.search.parameters import CROSSOVER, QUICK, QuickStyle
from solver.search.parents import drawn_parent
from solver.search.population import Population, log_uniform, united
from solver.search.quick.annealing import Round, anneal_quickly, probe_quickly
from solver.search.quick.chain import Chain, Priced, refresh
from solver.search.quick.pool import Pool

#: A round is one call of a kernel. It is long beside the call itself, and short beside a generation.
_ROUND_WORK, _CALL_WORK = 750_000, 20_000
#: A phase cools in at least so many steps.
_LEAST_ROUNDS = 6
#: The moves that measure a typical rise. A long walk can afford more of them.
_PROBES = 30, 200
#: For pricing exactly what a generation has found.
_PRICING_WORK = 500_000


class Walk(NamedTuple):
    risk_weight: float  # λ
    rows: Touched  # at which its moves start
    work: float
    heat: float  # the first temperature, as a share of `typical_rise`
    warm_share: float  # of the work, if it starts warm at all
    typical_rise: float = 0.0  # what a bad move adds to f + λ·E(g)


def walkers(evaluator: Evaluator, rng: np.random.Generator, styles: Sequence[QuickStyle]) -> list["Walker"]:
    need = float(np.clip(len(evaluator.jobs) / CROSSOVER.jobs_for_full_share, CROSSOVER.least_share, 1.0))
    styles = [style._replace(share=need * style.share) if style.recombines else style for style in styles]
    return [Walker(evaluator, own, style) for own, style in zip(rng.spawn(len(styles)), styles, strict=True)]


class Walker:
    def __init__(self, evaluator: Evaluator, rng: np.random.Generator, style: QuickStyle) -> None:
        self.evaluator, self.jobs, self.rng, self.style = evaluator, evaluator.jobs, rng, style
        machine = self.jobs.machines[0]
        self.chain = Chain.empty(pricing_of(machine), layout_of(machine.shop, machine.pins, lemma_2_holds=False))
        self.archive, self.pool = Archive.empty(len(self.jobs)), Pool(self.chain.layout.free[:-1])
        self.moves = self.work = self._last_move = self._credit = 0
        #: As of the present walk's parent: what the quick price adds to the exact risk, and the work of the exact one.
        self._bias, self._exact_work = 0.0, 1
        self._finished: list[Population] = []
        self._steps = self._walks()

    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        self.population, self._finished = population, [population.take(slice(0))]
        self.archive.reset(population.costs + np.array([0, self._bias]))
        began, self._last_move = self.moves, self.moves + moves
        self._credit += int(self.style.share * work)
        while self.moves < self._last_move and self._credit > 0:
            self._spend(next(self._steps))
        if len(found := self.archive.found()):
            found = thinned(found, max(3, _PRICING_WORK // self._exact_work))
            self._finished.append(self._priced_exactly(found))
            self._spend(len(found) * self._exact_work)
        return united(*self._finished), self.moves - began

    def _spend(self, work: int) -> None:
        self.work, self._credit = self.work + work, self._credit - work

    def _priced_exactly(self, found: Population) -> Population:
        return Population(found.genes, self.evaluator.exact_costs(found.genes, found.slots), found.slots)

    def _walks(self) -> Iterator[int]:
        """Each step is short, and yields its work."""
        while True:
            parent, weight = drawn_parent(self.population.costs, self.style.parents, self.rng)
            walk = yield from self._set_out(parent, self._drawn_walk(weight))
            end = yield from self._take(walk)
            if self.style.recombines:
                self.pool.add(end)
                for _ in range(CROSSOVER.children):
                    yield from self._recombine(walk)

    def _drawn_walk(self, risk_weight: float) -> Walk:
        style, size = self.style, len(self.jobs)
        work = max(style.least_work_for_a_job * size, self.work * log_uniform(self.rng, *style.lengths))
        if style.recombines:
            work = max(work, min(self.work, CROSSOVER.parent_work_for_a_pair * size**2))
        share_of_heat = min(1.0, work / size**2 / QUICK.work_for_full_heat) ** QUICK.heat_exponent
        heat = share_of_heat * log_uniform(self.rng, *style.temperatures)
        return Walk(risk_weight, Touched(0, size), work, heat, QUICK.warm_share)

    def _set_out(self, parent: int, walk: Walk) -> Generator[int, None, Walk]:
        """Load a schedule of the front, and measure the walk's typical rise there."""
        whole = self._load(self._rows_of(parent))
        self._bias = whole.risk - self.population.costs[parent, 1]
        self._exact_work = len(self.jobs) * (5 + 2 * whole.reach)
        rises = np.zeros(int(np.clip(min(walk.work / 20, _ROUND_WORK) / whole.work, *_PROBES)))
        yield _CALL_WORK + native(probe_quickly)(self.chain, self._round(walk, QUICK.warm_speed_share, 0, 0.0), rises)
        bad = np.sort(rises[rises > 1e-6 * np.abs(rises).max()])
        return walk._replace(typical_rise=float(bad[len(bad) // 3]) if len(bad) else 0.0)

    def _rows_of(self, index: int) -> np.ndarray:
        return self.jobs.decoded(self.population.genes, self.population.slots, index)[0]

    def _load(self, rows: np.ndarray) -> Priced:
        self.chain.rows[:] = rows
        return native(refresh)(self.chain)

    def _take(self, walk: Walk) -> Generator[int, None, Member]:
        """Anneal the chain, and return where it ends."""
        if walk.heat > QUICK.freezing:
            yield from self._cool(
                walk._replace(work=walk.work * walk.warm_share), QUICK.warm_speed_share, QUICK.freezing
            )
            walk = walk._replace(work=walk.work * (1 - walk.warm_share), heat=QUICK.freezing)
        yield from self._cool(walk, QUICK.cool_speed_share, walk.heat * QUICK.final_share)
        genes, slots = self.jobs.encoded([self.chain.rows])
        self._finished.append(end := Population(genes, self.evaluator.exact_costs(genes, slots), slots))
        yield _CALL_WORK + self._exact_work
        return Member(end.costs.sum(), self.chain.rows.copy())

    def _cool(self, walk: Walk, speed_share: float, last_heat: float) -> Iterator[int]:
        done, step = 0, int(min(_ROUND_WORK, walk.work / _LEAST_ROUNDS)) + 1
        while done < walk.work:
            heat = walk.heat * (last_heat / walk.heat) ** min(1.0, (done + step / 2) / walk.work)
            moves, spent = native(anneal_quickly)(self.chain, self.archive, self._round(walk, speed_share, step, heat))
            self.moves, done = self.moves + moves, done + spent
            yield spent + _CALL_WORK

    def _round(self, walk: Walk, speed_share: float, work: int, heat: float) -> Round:
        seed, moves = int(self.rng.integers(2**32)), self._last_move - self.moves
        return Round(seed, moves, work, heat * walk.typical_rise, walk.risk_weight, walk.rows, speed_share)

    def _recombine(self, walk: Walk) -> Iterator[int]:
        """Take the best child of two schedules, and mend the rows around its joint."""
        recommended = self._rows_of(int(self.population.costs.sum(axis=1).argmin()))
        children = self.pool.children(recommended, self.rng)
        prices = [self._load(child.rows) for child in children]
        yield sum(each.work for each in prices) + _CALL_WORK * CROSSOVER.cuts
        if not children:
            return
        child = children[int(np.argmin([each.cost + each.risk for each in prices]))]
        count = min(len(self.jobs), CROSSOVER.mended_rows)
        first = max(0, min(child.joint - count // 2, len(self.jobs) - count))
        work = min(walk.work * CROSSOVER.work_share, CROSSOVER.parent_work_for_a_pair * count**2)
        mending = walk._replace(
            rows=Touched(first, first + count), work=work, heat=CROSSOVER.heat, warm_share=CROSSOVER.warm_share
        )
        self._load(child.rows)
        self.pool.challenge((yield from self._take(mending)))
