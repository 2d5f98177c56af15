"""Several chains on one schedule. In a round each changes only its own stretch of the sequence.

Chains that walk apart on a large plan all end about equally high, so all cores but one would be wasted.
"""

from collections.abc import Sequence

import numpy as np

from solver.engine.shop import NONE
from solver.search.chain import Chain
from solver.search.parameters import COOLING
from solver.search.state import FIXED, LATER, MOVABLE, Scope


def teams_of(chains: Sequence[Chain], scope: Scope) -> list[Sequence[Chain]]:
    """Places that are pinned, and moves that are counted, hold for the sequence as a whole."""
    size = 1 if scope.has_pins or scope.most_moves != NONE else max(1, len(scope.movable) // COOLING.jobs_in_a_stretch)
    return [chains[first : first + size] for first in range(0, len(chains), size)]


def divide(team: Sequence[Chain], scope: Scope, rng: np.random.Generator) -> np.ndarray:
    """Give each chain its stretch, with other ends every time. Returns by job whose it is, or NONE if it has ended."""
    sequence, owners = team[0].state.sequence, np.full(len(scope.terms), NONE)
    is_movable = scope.terms["freedom"] == MOVABLE
    ends = (np.arange(1, len(team)) + rng.uniform(-0.5, 0.5) * COOLING.stretch_play) * len(scope.movable) / len(team)
    owners[sequence] = np.searchsorted(ends, np.cumsum(is_movable[sequence]))
    for number, chain in enumerate(team):
        terms = scope.terms.copy()
        terms["freedom"][owners < number], terms["freedom"][owners > number] = FIXED, LATER
        chain.scope = scope._replace(terms=terms, movable=scope.movable[owners[scope.movable] == number])
    return owners


def join(team: Sequence[Chain], owners: np.ndarray) -> None:
    """No job waits for one of a later stretch, so the stretches in a row are a sequence that can be run."""
    states = [chain.state for chain in team]
    sequence = np.concatenate([state.sequence[owners[state.sequence] == k] for k, state in enumerate(states)])
    placements = states[0].placements
    for number, state in enumerate(states[1:], 1):
        own = np.flatnonzero(owners == number)
        placements[own] = state.placements[own]
    for state in states:
        state.sequence[:], state.placements[:] = sequence, placements
