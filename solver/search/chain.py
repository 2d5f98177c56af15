"""One line of annealing: a state, its random numbers, and what it has learnt of the moves."""

from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices
from solver.jit.kernel import native
from solver.search.annealing import MOVE_RECORD, Best, Round, anneal
from solver.search.moves import Move
from solver.search.parameters import WORTHS
from solver.search.state import PLAN, Goal, Scope, choices_in, load, state_for
from solver.search.task import Task

#: Moves get work in proportion to what they stir up for it, but each at least this share of an even part.
_LEAST_SHARE, _MEMORY = 0.2, 0.9


class Leg(NamedTuple):
    """What a chain is to do next."""

    goal: Goal
    moves: int
    work: int
    temperature: float
    cooling: float


class Outcome(NamedTuple):
    """Of a round."""

    tried: int
    work: int
    gain: float  # by which its best schedule lies below its first


class Chain:
    def __init__(self, task: Task, scope: Scope, rows: int, applies: np.ndarray, rng: np.random.Generator) -> None:
        self.task, self.scope, self.applies, self.rng = task, scope, applies, rng
        self.state = state_for(task, rows)
        self.best = Best(self.state.sequence.copy(), self.state.placements.copy())
        self._records, self._worths = np.zeros((3, len(Move))), np.ones(len(Move))
        worths = WORTHS[task.timetable.problem.routing.has_links, task.timetable.problem.is_uncertain]
        self._worths[[Move.CLEAR_CRITICAL_PATH, Move.SHIFT_ORDER]] = worths.critical_path, worths.order
        self._worths[[Move.SHIFT_BLOCK, Move.SWAP_BLOCKS]] = worths.blocks

    def load(self, choices: Choices) -> None:
        load(self.state, self.task, choices)

    @property
    def choices(self) -> Choices:
        """The best schedule of the last round."""
        return choices_in(self.task, *self.best)

    def advance(self, leg: Leg) -> Outcome:
        records, seeds = np.zeros(len(Move), MOVE_RECORD), self.rng.integers(2**32, size=2).tolist()
        rules = leg.goal.rules._replace(draws=leg.goal.rules.draws._replace(seed=seeds[0] + 2**32))
        round_ = Round(seeds[1], leg.moves, leg.work, leg.temperature, leg.cooling, self._mix())
        state = self.state
        tried, gain = native(anneal)(self.scope, state, leg.goal._replace(rules=rules), round_, self.best, records)
        self._records = _MEMORY * self._records + [records[field] for field in MOVE_RECORD.names or ()]
        if not self.scope.shop.setters:  # moves mend the sequence soonest where it follows the starts
            state.sequence[:] = state.sequence[
                np.argsort(state.runs["start"][PLAN, state.sequence].round(6), kind="stable")
            ]
        return Outcome(tried, int(state.counts[0]["work"]), gain)

    def _mix(self) -> np.ndarray:
        tries, work, stirred = self._records + np.array([[1], [1], [0]])
        use = np.sqrt(stirred / work) * self.applies
        shares = (use / (use.sum() or 1) + _LEAST_SHARE / max(1, self.applies.sum())) * self.applies
        weights = shares / np.maximum(work / tries, np.mean((work / tries)[self.applies]) / 3)
        weights *= self._worths
        return np.repeat(np.arange(len(Move)), np.ceil(200 * weights / weights.sum()).astype(int))
