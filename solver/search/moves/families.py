"""Moves of the runs of a family, which keep setups short."""

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.search.moves.proposing import (
    any_host,
    any_job,
    distance,
    last_before,
    propose,
    stepped,
)
from solver.search.parameters import MOVES
from solver.search.state import PLAN, Scope, State


@inline_kernel
def _end_of_run(scope: Scope, state: State, job: int, forward: bool) -> int:
    """The last job of its family's run in a direction."""
    spots = state.placements
    while True:
        other = spots[job]["next"] if forward else spots[job]["before"]
        if not 0 <= other < len(scope.terms) or spots[other]["family"] != spots[job]["family"]:
            return job
        job = other


@kernel
def shift_run(scope: Scope, state: State) -> None:
    """A family's run, or one end of it, passes a few other runs."""
    spots, job, forward = state.placements, any_job(scope), np.random.random() < 0.5
    front = _end_of_run(scope, state, job, forward)
    back, passed = job if np.random.random() < 0.4 else _end_of_run(scope, state, job, not forward), front
    for _ in range(distance(MOVES.most_runs_passed)):
        other = spots[passed]["next"] if forward else spots[passed]["before"]
        if 0 <= other < len(scope.terms):
            passed = _end_of_run(scope, state, other, forward)
    state.counts[0]["work"] += 2
    if passed != front:
        first, last = (back, front) if forward else (front, back)
        propose(state, first, last, spots[job]["machine"], passed if forward else spots[passed]["before"])


@kernel
def join_run(scope: Scope, state: State) -> None:
    """A job, one end of its run or all of it goes to the next run of its family, or it swaps with a job there."""
    spots, job, forward, draw = state.placements, any_job(scope), np.random.random() < 0.5, np.random.random()
    front, machine, steps = _end_of_run(scope, state, job, forward), any_host(scope, job), 0
    other = spots[front]["next"] if forward else spots[front]["before"]
    if machine != spots[job]["machine"]:
        other = last_before(scope, state, machine, state.runs[PLAN, job]["start"], job)
    while 0 <= other < len(scope.terms) and spots[other]["family"] != spots[job]["family"] and steps < 4 * MOVES.reach:
        other, steps = spots[other]["next"] if forward else spots[other]["before"], steps + 1
    state.counts[0]["work"] += 2 + steps // 8
    if not 0 <= other < len(scope.terms) or spots[other]["family"] != spots[job]["family"]:
        return
    if draw < 0.25:
        back = job if draw < 0.12 else _end_of_run(scope, state, job, not forward)
        first, last = (back, front) if forward else (front, back)
        propose(state, first, last, machine, spots[other]["before"] if forward else other)
        return
    inside = stepped(scope, state, other, (distance(MOVES.longest_block) - 1) * (1 if forward else -1))
    other = inside if inside < len(scope.terms) and spots[inside]["family"] == spots[job]["family"] else other
    if draw < 0.65:
        propose(state, job, job, machine, spots[other]["before"] if forward else other)
    else:
        propose(state, other, other, spots[job]["machine"], spots[job]["before"])
        propose(state, job, job, machine, spots[other]["before"])
