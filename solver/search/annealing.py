"""The one loop: propose a move, carry it out, price it, and keep it or undo it."""

import math
from typing import NamedTuple

import numpy as np

from solver.engine.records import line_up
from solver.engine.replay import draw_levels
from solver.engine.shop import NONE
from solver.engine.timing import begin_replay
from solver.jit.kernel import inline_kernel, kernel
from solver.search.limits import count_moves, keeps_pins, propose_return
from solver.search.moves import make, reach_of
from solver.search.moves.proposing import below
from solver.search.parameters import SCREEN
from solver.search.pressure import weigh, weighing_work
from solver.search.relinking import relocate, settle_touched
from solver.search.retiming import WHOLE, pass_of, rise_of
from solver.search.state import Goal, Scope, State, forget, keep, undo

#: By move: how often it was tried, the work that it took, and what its accepted tries changed the goal by in all.
MOVE_RECORD = np.dtype([("tries", "i8"), ("work", "i8"), ("stirred", "f8")])


class Round(NamedTuple):
    """A part of a walk. It ends after `moves` or `work`, whichever comes first."""

    seed: int
    moves: int
    work: int
    temperature: float
    cooling: float  # the logarithm of what the temperature is multiplied by over all the work
    mix: np.ndarray  # the moves, each as often as it is to be drawn


class Best(NamedTuple):
    """The best schedule of a round."""

    sequence: np.ndarray
    placements: np.ndarray


@kernel
def anneal(scope: Scope, state: State, goal: Goal, round_: Round, best: Best, records: np.ndarray) -> tuple[int, float]:
    """Walk on from the state's schedule, on scenarios drawn anew. Returns the moves tried, and the best's gain."""
    np.random.seed(round_.seed)
    counts = state.counts[0]
    _begin(scope, state, goal)
    tried, height, lowest, is_best = -1, 0.0, 0.0, True
    stale, weighed = False, -(2**60)
    while tried < round_.moves and counts["work"] < round_.work:
        tried, began, move, whole = tried + 1, counts["work"], round_.mix[below(len(round_.mix))], tried < 0
        temperature = round_.temperature * math.exp(round_.cooling * began / round_.work)
        # Metropolis's rule is drawn first, so that pricing can give up early.
        allowed, rise = np.inf if whole else -temperature * math.log(1 - np.random.random()), np.inf
        if stale and began >= weighed + SCREEN.work_between_weighings * weighing_work(state, goal):
            weigh(scope, state, goal)
            stale, weighed, began = False, counts["work"], counts["work"]
        if not whole:
            make(move, scope, state, goal.scenarios, allowed)
        if whole or _carry_out(scope, state):
            rise = rise_of(scope, state, goal, allowed, temperature, WHOLE if whole else reach_of(move, state))
        if whole:
            forget(state)
            counts["work"], stale = 0, True
            continue
        if rise <= allowed:
            if is_best and rise > 0 and not goal.scenarios:
                _note_the_last(state, best)
            height, records[move]["stirred"] = height + rise, records[move]["stirred"] + abs(rise)
            is_best, lowest = height <= lowest, min(height, lowest)
            keep(state)
            stale = True
        else:
            undo(state)
        counts["work"] += 4
        records[move]["tries"] += 1
        records[move]["work"] += counts["work"] - began
    if is_best or goal.scenarios:  # what is best on a few scenarios has merely fitted them
        _note_the_last(state, best)
    return tried, -lowest


@kernel
def _begin(scope: Scope, state: State, goal: Goal) -> None:
    line_up(scope.shop, state.placements, state.sequence)
    for place, job in enumerate(state.sequence):
        state.rank[job], state.log.sequence[place] = place, job
    for row in range(1, goal.scenarios + 1):
        course = pass_of(scope, state, goal, row)
        draw_levels(course)
        begin_replay(course)
    forget(state)
    state.counts[0]["work"] = 0


@inline_kernel
def _carry_out(scope: Scope, state: State) -> bool:
    """Whether the proposed move changes anything, and may be made."""
    counts, done, returns = state.counts[0], 0, 0
    while done < counts["relocations"]:
        if not relocate(scope, state, state.relocations[done]):
            return False
        done += 1
        if done == counts["relocations"] and scope.most_moves != NONE:
            moved = count_moves(scope, state)
            if moved > scope.most_moves:
                propose_return(scope, state, moved)
                returns += 1
                if returns > 2 or done == counts["relocations"]:
                    return False
    settle_touched(scope, state)
    return counts["touched"] > 0 and (not (scope.has_pins and done) or keeps_pins(scope, state))


@kernel
def _note_the_last(state: State, best: Best) -> None:
    """Copy the schedule as it was before the move that is being made, if there is one."""
    log, counts = state.log, state.counts[0]
    for place in range(len(best.sequence)):
        best.sequence[place] = log.sequence[place]
    for job in range(len(best.placements)):
        best.placements[job] = state.placements[job]
    for index in range(counts["touched"]):
        best.placements[log.touched[index]] = log.placements[index]
    counts["work"] += len(best.sequence) // 6
