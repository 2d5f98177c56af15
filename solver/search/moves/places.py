"""Moves of a job or two to other places."""

import numpy as np

from solver.jit.kernel import kernel
from solver.search.moves.proposing import (
    any_host,
    any_job,
    below,
    distance,
    lane_length,
    last_before,
    propose,
    stepped,
)
from solver.search.state import PLAN, Scope, State


@kernel
def insert(scope: Scope, state: State) -> None:
    """A job goes to another place on its machine."""
    job, steps = any_job(scope), distance(lane_length(scope, state))
    after = stepped(scope, state, job, steps if np.random.random() < 0.5 else -steps - 1)
    propose(state, job, job, state.placements[job]["machine"], after)


@kernel
def swap(scope: Scope, state: State) -> None:
    """Two jobs trade places, on one machine or on two."""
    spots, job = state.placements, any_job(scope)
    machine = any_host(scope, job)
    if machine == spots[job]["machine"]:
        other = stepped(scope, state, job, distance(lane_length(scope, state)))
    else:
        other = stepped(
            scope, state, last_before(scope, state, machine, state.runs[PLAN, job]["end"], job), below(3) - 1
        )
    if other != job and other < len(scope.terms):
        propose(state, other, other, spots[job]["machine"], spots[job]["before"])
        if spots[other]["before"] != job:
            propose(state, job, job, machine, spots[other]["before"])


@kernel
def change_machine(scope: Scope, state: State) -> None:
    """A job goes to another machine, at about the same time."""
    job = any_job(scope)
    to_another_machine(scope, state, job, state.runs[PLAN, job]["start"])


@kernel
def to_another_machine(scope: Scope, state: State, job: int, time: float) -> None:
    machine = any_host(scope, job)
    if machine != state.placements[job]["machine"]:
        furthest = max(lane_length(scope, state) / 3, min(lane_length(scope, state), 10))  # all of a short lane
        steps = 0 if np.random.random() < 0.4 else distance(furthest) * (2 * below(2) - 1)
        propose(state, job, job, machine, stepped(scope, state, last_before(scope, state, machine, time, job), steps))
