"""Moves that keep setups short."""

import numpy as np

from solver.engine.shop import NONE
from solver.jit.kernel import inline_kernel
from solver.search.moves.proposing import (
    any_host,
    any_job,
    below,
    distance,
    last_before,
    propose,
    setup_after,
    stepped,
)
from solver.search.parameters import MOVES
from solver.search.state import PLAN, Scope, State


@inline_kernel
def shift_block(scope: Scope, state: State) -> None:
    """A job, a block of them or the rest of a family's run goes to a place nearby where it adds little setup time."""
    spots, first = state.placements, any_job(scope)
    last, draw, size = first, np.random.random(), len(scope.terms)
    if draw < 0.35:
        while (
            spots[first]["before"] < size
            and spots[spots[first]["before"]]["family"] == spots[last]["family"]
            and draw < 0.28
        ):
            first = spots[first]["before"]
        while (
            spots[last]["next"] != NONE
            and spots[spots[last]["next"]]["family"] == spots[first]["family"]
            and draw > 0.07
        ):
            last = spots[last]["next"]
    if first == last and draw < 0.7:
        last = stepped(scope, state, first, distance(MOVES.longest_block))
    machine, forward, reach = any_host(scope, first), np.random.random() < 0.5, distance(MOVES.reach) + 3
    after = spots[last]["next"] if forward else stepped(scope, state, first, -2)
    if machine != spots[first]["machine"]:
        after = last_before(scope, state, machine, state.runs[PLAN, first]["start"], first)
    best, least = NONE, np.inf
    for _ in range(reach):
        if after == NONE:
            break
        beyond = spots[after]["next"]
        added = setup_after(scope, state, after, first) + setup_after(scope, state, last, beyond)
        added = (added - (spots[beyond]["setup"] if beyond != NONE else 0.0)) + scope.setup * np.random.random()
        best, least = (after, added) if added < least else (best, least)
        after = beyond if forward else spots[after]["before"] if after < size else NONE
    state.counts[0]["work"] += reach // 2
    if best != NONE:
        propose(state, first, last, machine, best)


@inline_kernel
def swap_blocks(scope: Scope, state: State) -> None:
    """A block trades places with the later one for which that adds the least setup time."""
    spots, first = state.placements, any_job(scope)
    last, length = stepped(scope, state, first, below(3) * below(3)), below(3) * below(3)
    before, beyond, best, least = spots[first]["before"], spots[last]["next"], NONE, np.inf
    if beyond == NONE:
        return
    other, reach = spots[beyond]["next"], distance(MOVES.reach) + 3
    for _ in range(reach):
        if other == NONE:
            break
        end = stepped(scope, state, other, length)
        behind = spots[end]["next"]
        added = setup_after(scope, state, before, other) + setup_after(scope, state, end, beyond)
        added += setup_after(scope, state, spots[other]["before"], first) + setup_after(scope, state, last, behind)
        added -= spots[other]["setup"] + (spots[behind]["setup"] if behind != NONE else 0.0)
        added += scope.setup * np.random.random()
        best, least, other = other if added < least else best, min(added, least), spots[other]["next"]
    state.counts[0]["work"] += reach
    if best != NONE:
        propose(state, best, stepped(scope, state, best, length), spots[first]["machine"], before)
        propose(state, first, last, spots[first]["machine"], spots[best]["before"])
