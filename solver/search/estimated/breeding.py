"""A memetic search, for one machine with changeovers.

Good orders then share chains of jobs, but have them in other places, and annealing seldom gets from one to the next.
So a pool of annealed orders is crossed, and each child annealed briefly.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from solver.jit.kernel import native
from solver.search.crossover import Member, crossed
from solver.search.estimated import heat
from solver.search.estimated.lane import Change, adopt_trial
from solver.search.estimated.walker import CALL_WORK, ROUND_WORK, WORK_OF_A_MOVE, Walker
from solver.search.evaluator import Evaluator
from solver.search.idle_moves import idle_rules_of
from solver.search.moves import has_family_runs
from solver.search.open_jobs import OpenJobs
from solver.search.parameters import BREEDING
from solver.search.traits import Traits

#: A short anneal cools in about so many rounds, since each is a call of a kernel.
_ROUNDS = 5


def pays(jobs: OpenJobs, traits: Traits) -> bool:
    """A child keeps neither to a limit on the jobs moved nor to the machines that they are on.

    Where buffers or services are planned, the table is too rough to choose between good orders.
    """
    is_small, idle = len(jobs) <= BREEDING.most_jobs[has_family_runs(jobs.shop)], idle_rules_of(jobs.machines[0])
    return traits.setups and is_small and not (traits.cell or traits.limited or idle.buffers or idle.services)


def walkers(evaluator: Evaluator, rng: np.random.Generator, count: int) -> list["Breeder"]:
    return [Breeder(evaluator, own) for own in rng.spawn(count)]


def broken_pairs(one: np.ndarray, other: np.ndarray) -> int:
    """How many jobs are followed by another job in the other schedule."""
    following = np.full(len(one), -1)
    following[one["job"][:-1]] = one["job"][1:]
    return int(np.count_nonzero(following[other["job"][:-1]] != other["job"][1:]))


@dataclass
class Pool:
    unit_of_work: float  # what the work of its parents and children is counted in
    members: list[Member] = field(default_factory=list)
    failures: int = 0  # children since the last new best

    def is_beaten_by(self, other: Member) -> bool:
        least = min(member.total for member in self.members)
        return other.total < least - 1e-9 * abs(least)

    def challenge(self, child: Member) -> None:
        """A child replaces the worst member. If it is nearly a member, only that one, so that the pool stays varied."""
        self.failures = 0 if self.is_beaten_by(child) else self.failures + 1
        distances = [broken_pairs(member.rows, child.rows) for member in self.members]
        is_near = min(distances) <= BREEDING.near_share * len(child.rows)
        rival = int(np.argmin(distances) if is_near else np.argmax([member.total for member in self.members]))
        if child.total < self.members[rival].total:
            self.members[rival] = child

    def revive(self, best: Member) -> None:
        """A stalled pool takes in the search's best order, or else begins afresh with more work.

        Any sooner, and that order's children would crowd out the others.
        """
        if self.is_beaten_by(best):
            self.challenge(best)
            self.failures = BREEDING.patience // 2
        else:
            self.members, self.failures = [], 0
            self.unit_of_work *= BREEDING.growth

    def child(self, free: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        one, other = (self.members[index].rows for index in rng.choice(len(self.members), 2, replace=False))
        length = round(len(free) * rng.uniform(*BREEDING.kept_shares))
        first = int(rng.integers(len(free) - length + 1))
        return crossed(one, other, free, slice(first, first + length))


class Breeder(Walker):
    """A walker that finds the order of most of its walks by breeding. Its pool lasts from walk to walk."""

    def __init__(self, evaluator: Evaluator, rng: np.random.Generator) -> None:
        super().__init__(evaluator, rng, focused=True)
        self.pool, self._work_bred = Pool(len(self.jobs) ** 2), 0

    def _find_order(self, rises: heat.Rises, work: float) -> Iterator[int]:
        if self._work_bred < BREEDING.share * (self.work - BREEDING.work_before * self._pairs):
            return self._breed(rises, work)
        return super()._find_order(rises, work)

    def _breed(self, rises: heat.Rises, work: float) -> Iterator[int]:
        lane, began, scale = self.lanes[0], self.work, heat.scale_of(self.lanes, rises)
        best = Member(lane.goal, lane.filled.copy())
        # Each walk has a table of its own.
        self.pool.members = [self._adopt(member.rows) for member in self.pool.members]
        while self.work < began + work:
            if self.pool.failures >= BREEDING.patience:
                self.pool.revive(best)
            is_full = len(self.pool.members) == BREEDING.pool_size
            newcomer = yield from (self._add_child if is_full else self._add_parent)(scale, rises)
            if newcomer.total < best.total:
                best = newcomer
                if not self.jobs.can_fail:  # so that it costs nothing to price
                    yield self._offer()
        self._adopt(best.rows)
        self._work_bred += self.work - began

    def _add_parent(self, scale: float, rises: heat.Rises) -> Generator[int, None, Member]:
        rows, free = self.lanes[0].filled.copy(), self.lanes[0].layout.free[:-1]
        rows[free] = rows[self.rng.permutation(free)]
        cooling = heat.for_sequencing(scale, rises, self.rng, BREEDING.parent_temperatures)
        parent = yield from self._anneal(rows, cooling, BREEDING.parent_work * self.pool.unit_of_work)
        self.pool.members.append(parent)
        return parent

    def _add_child(self, scale: float, rises: heat.Rises) -> Generator[int, None, Member]:
        rows = self.pool.child(self.lanes[0].layout.free[:-1], self.rng)
        cooling = heat.for_sequencing(scale, rises, self.rng, BREEDING.child_temperatures)
        child = yield from self._anneal(rows, cooling, BREEDING.child_work * self.pool.unit_of_work)
        self.pool.challenge(child)
        return child

    def _anneal(self, rows: np.ndarray, cooling: heat.Cooling, work: float) -> Generator[int, None, Member]:
        """It ends with a round without heat."""
        lane, moves, done, progress = self.lanes[0], min(ROUND_WORK, work / _ROUNDS) / WORK_OF_A_MOVE, 0, 0.0
        self._adopt(rows)
        while progress < 1:
            progress = min(1.0, done / work)
            spent = self._reorder(0, lane, moves, cooling.at(progress))
            done += spent + 1
            yield spent + CALL_WORK
        return Member(lane.goal, lane.filled.copy())

    def _adopt(self, rows: np.ndarray) -> Member:
        lane, size = self.lanes[0], len(rows)
        lane.trial[:size] = rows
        native(adopt_trial)(lane, Change(0, size, size))
        return Member(lane.goal, lane.filled.copy())
