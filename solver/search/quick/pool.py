"""A small pool of schedules, whose children have the head of one and the tail of another."""

from typing import NamedTuple

import numpy as np

from solver.search.crossover import Member, crossed
from solver.search.parameters import CROSSOVER


class Child(NamedTuple):
    rows: np.ndarray
    joint: int  # the first row that is not the first parent's


def distance(one: np.ndarray, other: np.ndarray) -> int:
    """Spearman's footrule: how far the jobs lie from their places in the other schedule, in all."""
    return int(np.abs(np.argsort(one["job"]) - np.argsort(other["job"])).sum())


class Pool:
    """A walker's best schedules. The front keeps only one of them, since they all have about the same λ."""

    def __init__(self, free: np.ndarray) -> None:
        """`free` are the positions that are not pinned."""
        self.free, self.members = free, list[Member]()

    def add(self, member: Member) -> None:
        self.members = sorted([*self.members, member], key=lambda each: each.total)[: CROSSOVER.pool_size]

    def challenge(self, child: Member) -> None:
        """Crowding: a child can replace only the member most like it, so that the pool stays varied."""
        nearest = int(np.argmin([distance(member.rows, child.rows) for member in self.members]))
        if child.total < self.members[nearest].total:
            self.members[nearest] = child

    def children(self, guest: np.ndarray, rng: np.random.Generator) -> list[Child]:
        """Of two schedules, drawn from the members and the guest, at several cuts. None is nearly its parent."""
        everyone, children = [guest, *(member.rows for member in self.members)], []
        head, tail = (everyone[index] for index in rng.choice(len(everyone), 2, replace=False))
        least = CROSSOVER.least_distance * distance(head, tail)
        for _ in range(CROSSOVER.cuts if least else 0):
            cut = int(rng.integers(len(self.free)))
            child = Child(crossed(head, tail, self.free, slice(cut)), int(self.free[cut]))
            if min(distance(child.rows, head), distance(child.rows, tail)) >= least:
                children.append(child)
            head, tail = tail, head
        return children
