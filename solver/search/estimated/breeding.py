"""A memetic search, for one machine that never fails and has changeovers.

Good orders then share chains of jobs, but have them in other places, and annealing seldom gets from one to the next.
So a pool of annealed orders is crossed, and each child annealed briefly.
"""

from collections.abc import Generator, Iterator

import numpy as np

from solver.model.kernel import native
from solver.search.crossover import Member, crossed
from solver.search.estimated import heat
from solver.search.estimated.lane import Change, adopt_trial
from solver.search.estimated.walker import CALL_WORK, WORK_OF_A_MOVE, Walker
from solver.search.evaluator import Evaluator
from solver.search.parameters import BREEDING

#: A short anneal cools in about so many rounds, since each is a call of a kernel.
_ROUNDS = 5


def walkers(evaluator: Evaluator, rng: np.random.Generator, count: int) -> list["Breeder"]:
    return [Breeder(evaluator, own, focused=True) for own in rng.spawn(count)]


def broken_pairs(one: np.ndarray, other: np.ndarray) -> int:
    """How many jobs are followed by another job in the other schedule."""
    following = np.full(len(one), -1)
    following[one["job"][:-1]] = one["job"][1:]
    return int(np.count_nonzero(following[other["job"][:-1]] != other["job"][1:]))


def challenge(pool: list[Member], child: Member) -> None:
    """A child replaces the worst member. If it is nearly a member, only that one, so that the pool stays varied."""
    distances = [broken_pairs(member.rows, child.rows) for member in pool]
    is_near = min(distances) <= BREEDING.near_share * len(child.rows)
    rival = int(np.argmin(distances) if is_near else np.argmax([member.total for member in pool]))
    if child.total < pool[rival].total:
        pool[rival] = child


class Breeder(Walker):
    _least_total = np.inf

    def _walks(self, greedy: bool) -> Iterator[int]:
        """Each pool is begun afresh when the last has stalled, and gets more work."""
        while self.work <= BREEDING.work_before * len(self.jobs) ** 2:
            yield from self._walk()
        work = float(len(self.jobs) ** 2)
        while True:
            yield from self._breed(work)
            work *= BREEDING.growth

    def _breed(self, unit_of_work: float) -> Iterator[int]:
        pool, stalled = list[Member](), 0
        while len(pool) < BREEDING.pool_size:
            yield from self._begin(self._best_for(risk_weight=1.0), risk_weight=1.0)
            rises, rows = heat.probed(self.lanes, self.rng), self.lanes[0].filled.copy()
            scale, free = heat.scale_of(self.lanes, rises), self.lanes[0].layout.free[:-1]
            rows[free] = rows[self.rng.permutation(free)]
            cooling = heat.for_sequencing(scale, rises, self.rng, BREEDING.parent_temperatures)
            pool.append((yield from self._anneal(rows, cooling, BREEDING.parent_work * unit_of_work)))
        while stalled < BREEDING.patience:
            cooling = heat.for_sequencing(scale, rises, self.rng, BREEDING.child_temperatures)
            child = yield from self._anneal(self._child_of(pool, free), cooling, BREEDING.child_work * unit_of_work)
            stalled = 0 if child.total < min(member.total for member in pool) else stalled + 1
            challenge(pool, child)

    def _child_of(self, pool: list[Member], free: np.ndarray) -> np.ndarray:
        one, other = (pool[index].rows for index in self.rng.choice(len(pool), 2, replace=False))
        length = round(len(free) * self.rng.uniform(*BREEDING.kept_shares))
        first = int(self.rng.integers(len(free) - length + 1))
        return crossed(one, other, free, slice(first, first + length))

    def _anneal(self, rows: np.ndarray, cooling: heat.Cooling, work: float) -> Generator[int, None, Member]:
        """It ends with a round without heat. What beats the best schedule so far is offered."""
        lane, size, done, progress = self.lanes[0], len(rows), 0, 0.0
        lane.trial[:size] = rows
        native(adopt_trial)(lane, Change(0, size, size))
        while progress < 1:
            progress = min(1.0, done / work)
            spent = self._reorder(0, lane, work / _ROUNDS / WORK_OF_A_MOVE, cooling.at(progress))
            done += spent + 1
            yield spent + CALL_WORK
        member = Member(lane.goal, lane.filled.copy())
        if member.total < self._least_total:
            self._least_total = member.total
            yield self._offer()
        return member
