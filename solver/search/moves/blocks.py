"""Moves of a block of jobs. Each looks along a machine for the place that promises most, going by the pressures.

That takes a few steps for each place, where timing the move would take one for each job between. On one machine without
risk the estimate is never too high, so a move for which it is above the rise `allowed` is not proposed at all.
Pressures know nothing of what a place does for the risk, so with scenarios these moves also go `by_setups` alone.
"""

import numpy as np

from solver.engine.shop import NONE
from solver.jit.kernel import inline_kernel, kernel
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


@kernel
def shift_block(scope: Scope, state: State, allowed: float, by_setups: bool) -> None:
    """A job or a block of them goes to another place, on its machine or on another."""
    spots, runs, first = state.placements, state.runs[PLAN], any_job(scope)
    last, size = stepped(scope, state, first, distance(MOVES.longest_block + 1) - 1), len(scope.terms)
    machine, forward, reach = any_host(scope, first), np.random.random() < 0.5, distance(MOVES.reach) + 3
    before, beyond, stays = spots[first]["before"], spots[last]["next"], machine == spots[first]["machine"]
    length = runs[last]["end_worked"] - runs[first]["start_worked"] - spots[first]["setup"]
    gap = _setup_change(scope, state, before, beyond) - spots[first]["setup"] - length
    own = _pressure(state, first) - _pressure(state, beyond)
    after = beyond if forward else stepped(scope, state, first, -2) if before < size else NONE
    after = after if stays else last_before(scope, state, machine, runs[first]["start"], first)

    best, least, known, places = NONE, np.inf if by_setups else allowed, gap * _pressure(state, beyond), 0
    while after != NONE and places < reach:
        pushed = spots[after]["next"]
        setup = setup_after(scope, state, after, first)
        delay = setup + length + _setup_change(scope, state, last, pushed)
        if by_setups:
            estimate = delay - length + scope.setup * np.random.random()
        else:
            if stays:  # the block has passed one more job
                known += _bend(scope, state, after if forward else pushed, gap if forward else length)
            shift = runs[after]["end_worked"] + gap * (stays and forward) + setup + length - runs[last]["end_worked"]
            estimate = known + delay * (_pressure(state, pushed) - own * (stays and not forward)) + own * shift
            if estimate < least:
                estimate += _bends(scope, state, first, last, shift)
                estimate += (allowed - estimate) * MOVES.chance_in_a_choice * np.random.random()
        best, least = (after, estimate) if estimate < least else (best, least)
        after, places = pushed if forward else spots[after]["before"] if after < size else NONE, places + 1
    state.counts[0]["work"] += places // 3
    if best != NONE:
        propose(state, first, last, machine, best)


@kernel
def swap_blocks(scope: Scope, state: State, allowed: float, by_setups: bool) -> None:
    """A block trades places with a later one on its machine."""
    spots, runs, first = state.placements, state.runs[PLAN], any_job(scope)
    last, steps = stepped(scope, state, first, below(3) * below(3)), below(3) * below(3)
    before, beyond = spots[first]["before"], spots[last]["next"]
    if beyond == NONE:
        return
    start = runs[first]["start_worked"]
    length, own = (
        runs[last]["end_worked"] - start - spots[first]["setup"],
        _pressure(state, first) - _pressure(state, beyond),
    )

    other, reach = spots[beyond]["next"], distance(MOVES.reach) + 3
    best, least, places = NONE, np.inf if by_setups else allowed, 0
    while other != NONE and places < reach:
        end = stepped(scope, state, other, steps)
        behind, begins = spots[end]["next"], runs[other]["start_worked"]
        # By how much later the other block ends, and then the jobs between, this block, and the jobs behind.
        others = start + setup_after(scope, state, before, other) - begins - spots[other]["setup"]
        between = runs[end]["end_worked"] + others + _setup_change(scope, state, end, beyond) - runs[last]["end_worked"]
        ends = begins + between + setup_after(scope, state, spots[other]["before"], first) + length
        shift = ends - runs[last]["end_worked"]
        rest = ends + _setup_change(scope, state, last, behind) - runs[end]["end_worked"]
        if by_setups:
            estimate = rest + scope.setup * np.random.random()
        else:
            estimate = own * shift + between * _pressure(state, beyond) + (others - between) * _pressure(state, other)
            estimate += (rest - others) * _pressure(state, behind)
            if estimate < least:
                estimate += _bends(scope, state, first, last, shift) + _bends(scope, state, other, end, others)
                estimate += (allowed - estimate) * MOVES.chance_in_a_choice * np.random.random()
        best, least = (other, estimate) if estimate < least else (best, least)
        other, places = spots[other]["next"], places + 1
    state.counts[0]["work"] += places // 2
    if best != NONE:
        propose(state, best, stepped(scope, state, best, steps), spots[first]["machine"], before)
        propose(state, first, last, spots[first]["machine"], spots[best]["before"])


@inline_kernel
def _pressure(state: State, job: int) -> float:
    return 0.0 if job == NONE else state.pressures[job]


@inline_kernel
def _setup_change(scope: Scope, state: State, before: int, job: int) -> float:
    return 0.0 if job == NONE else setup_after(scope, state, before, job) - state.placements[job]["setup"]


@inline_kernel
def _bend(scope: Scope, state: State, job: int, shift: float) -> float:
    """What a job's pressure leaves out of the cost of a shift that takes its order across the due time."""
    facts = scope.shop.jobs[job]
    order = scope.shop.orders[facts["order"]]
    over = max((state.runs[PLAN, job]["end"] + facts["wait"] - order["due"]) * scope.pace, -1e100)
    turn = int(over + shift > 0) - int(over > 0)
    return facts["is_last"] * turn * (order["late_cost"] * (over + shift) + order["late_penalty"])


@inline_kernel
def _bends(scope: Scope, state: State, first: int, last: int, shift: float) -> float:
    total = _bend(scope, state, first, shift)
    while first != last:
        first = state.placements[first]["next"]
        total += _bend(scope, state, first, shift)
    return total
