"""What all moves share: drawing a job or a place, and proposing to relocate jobs."""

import math

import numpy as np

from solver.engine.shop import NONE, setup_time
from solver.jit.kernel import inline_kernel, kernel
from solver.search.state import PLAN, Scope, State


@inline_kernel
def below(limit: int) -> int:
    return int(np.random.random() * limit)


@inline_kernel
def distance(most: float) -> int:
    """From 1 to about `most`, with a uniform logarithm: most good moves are short."""
    return int(math.exp(np.random.random() * math.log(most + 1)))


@inline_kernel
def any_job(scope: Scope) -> int:
    return scope.movable[below(len(scope.movable))]


@inline_kernel
def any_host(scope: Scope, job: int) -> int:
    """One of the machines that the job may run on, its own included."""
    count = 1
    while count < scope.hosts.shape[1] and scope.hosts[job, count] != NONE:
        count += 1
    return scope.hosts[job, below(count)]


@inline_kernel
def lane_length(scope: Scope, state: State) -> float:
    """Roughly, that of a busy machine."""
    return min(len(state.sequence), 2 * len(state.sequence) / len(scope.shop.machines))


@kernel
def stepped(scope: Scope, state: State, job: int, steps: int) -> int:
    """The job so many places later on its machine or, if `steps` is negative, earlier. It stops at the ends."""
    spots = state.placements
    for _ in range(abs(steps)):
        other = spots[job]["next"] if steps > 0 else spots[job]["before"] if job < len(scope.terms) else NONE
        if other == NONE:
            break
        job = other
    return job


@kernel
def last_before(scope: Scope, state: State, machine: int, time: float, near: int) -> int:
    """The last job on a machine that is planned to be half done by a time, or else the machine's outset.

    It is looked for from `near`, if that is on the machine.
    """
    spots, runs, size = state.placements, state.runs[PLAN], len(scope.terms)
    job = near if spots[near]["machine"] == machine else size + machine
    while job < size and runs[job]["start"] + runs[job]["end"] > 2 * time:
        job = spots[job]["before"]
    while (
        spots[job]["next"] != NONE and runs[spots[job]["next"]]["start"] + runs[spots[job]["next"]]["end"] <= 2 * time
    ):
        job = spots[job]["next"]
    return size + machine if scope.shop.machines[machine]["unlimited"] else job


@inline_kernel
def setup_after(scope: Scope, state: State, before: int, job: int) -> float:
    """The setup that a job would need directly after another; 0 if there is no job."""
    if job == NONE:
        return 0.0
    spot = state.placements[before]
    return setup_time(scope.shop, scope.shop.machines[spot["machine"]], spot["family"], scope.shop.jobs[job])


@inline_kernel
def propose(state: State, first: int, last: int, machine: int, after: int) -> None:
    counts = state.counts[0]
    if counts["relocations"] < len(state.relocations):
        move = state.relocations[counts["relocations"]]
        move["first"], move["last"], move["machine"], move["after"] = first, last, machine, after
        counts["relocations"] += 1


@inline_kernel
def reverse_from(state: State, first: int) -> None:
    """Turn round the relocations that were proposed from this one on. A job must make room before another takes it."""
    moves, last = state.relocations, state.counts[0]["relocations"] - 1
    for index in range((last + 1 - first) // 2):
        one, other = moves[first + index], moves[last - index]
        one["first"], other["first"] = other["first"], one["first"]
        one["last"], other["last"] = other["last"], one["last"]
        one["machine"], other["machine"] = other["machine"], one["machine"]
        one["after"], other["after"] = other["after"], one["after"]
