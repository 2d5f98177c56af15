"""Moves of speed-ups, buffers and services."""

import math

import numpy as np

from solver.engine.shop import NONE
from solver.jit.kernel import inline_kernel, kernel
from solver.search.moves.proposing import any_job, below, distance, stepped
from solver.search.parameters import MOVES
from solver.search.state import MOVABLE, PLAN, Scope, State, touch


@inline_kernel
def _neighbour(scope: Scope, state: State, job: int, most: float) -> int:
    """A movable job nearby on the same machine, or else the job itself."""
    other = stepped(scope, state, job, distance(most) * (2 * below(2) - 1))
    return other if other < len(scope.terms) and scope.terms[other]["freedom"] == MOVABLE else job


@inline_kernel
def _to_meet_a_due_time(scope: Scope, state: State, job: int) -> float:
    """The least change in a job's resource with which it, or one of the next few on its machine, ends just on time."""
    shop, spot = scope.shop, state.placements[job]
    gain, least, other = spot["rate"], np.inf, job
    for _ in range(MOVES.longest_block):
        facts = shop.jobs[other]
        over = state.runs[PLAN, other]["end"] + facts["wait"] - shop.orders[facts["order"]]["due"]
        if facts["is_last"] and gain > 0 and abs(over / gain) < abs(least):
            least = over / gain
        other, gain = state.placements[other]["next"], gain * (1 + shop.machines[spot["machine"]]["wear_rate"])
        if other == NONE:
            break
    return least


@kernel
def change_speed(scope: Scope, state: State) -> None:
    """A job's resource goes to a bound, by a step, or to what just meets a due time. Another may make up for it."""
    job, draw = any_job(scope), np.random.random()
    spot, facts = state.placements[job], scope.shop.jobs[job]
    if facts["max_resource"] == 0:
        return
    old = spot["resource"]
    new = old + facts["max_resource"] * np.random.standard_normal() * math.exp(-1 - 3 * np.random.random())
    if draw < 0.45:
        new = facts["max_resource"] * (old == 0 or (old < facts["max_resource"] and draw < 0.22))
    elif draw < 0.55:
        needed = _to_meet_a_due_time(scope, state, job)
        if abs(needed) < facts["max_resource"]:
            new = old + needed
    new = min(max(new, 0.0), facts["max_resource"])
    if new != old:
        touch(state, job)
        spot["resource"] = new
        other = _neighbour(scope, state, job, 8)
        if other != job and state.placements[other]["rate"] > 0 and np.random.random() < 0.3:
            touch(state, other)
            given = state.placements[other]["resource"] - (new - old) * spot["rate"] / state.placements[other]["rate"]
            state.placements[other]["resource"] = min(max(given, 0.0), scope.shop.jobs[other]["max_resource"])


@inline_kernel
def _job_with(scope: Scope, state: State, buffered: bool) -> int:
    """A job with a buffer, or else with a service, if a few tries find one; otherwise any."""
    job = any_job(scope)
    for _ in range(10):
        if (state.placements[job]["buffer"] if buffered else state.placements[job]["service"]) > 0:
            break
        job = any_job(scope)
    return job


@kernel
def change_buffer(scope: Scope, state: State) -> None:
    """A buffer is added, resized or removed, or all or a part of it goes to a job nearby."""
    draw = np.random.random()
    job = any_job(scope) if draw < 0.2 else _job_with(scope, state, True)
    spot, other = state.placements[job], _neighbour(scope, state, job, 6)
    if scope.shop.machines[spot["machine"]]["unlimited"]:
        return
    touch(state, job)
    if spot["buffer"] == 0:
        spot["buffer"] = scope.delay * math.exp(0.3 - 3 * np.random.random())
    elif draw < 0.6 or other == job:
        spot["buffer"] *= 0.0 if draw < 0.3 else math.exp(0.5 * np.random.standard_normal())
    else:
        given = spot["buffer"] * (1.0 if draw < 0.85 else np.random.random())
        given = given if given >= MOVES.shortest_buffer * scope.delay else spot["buffer"]
        touch(state, other)
        state.placements[other]["buffer"] += given
        spot["buffer"] -= given
    spot["buffer"] *= spot["buffer"] >= MOVES.shortest_buffer * scope.delay


@kernel
def change_service(scope: Scope, state: State) -> None:
    """A service is added or removed, or goes to a job nearby."""
    draw = np.random.random()
    job = any_job(scope) if draw < 0.2 else _job_with(scope, state, False)
    spot, other = state.placements[job], _neighbour(scope, state, job, 5)
    length = scope.shop.machines[spot["machine"]]["service_time"]
    if length > 0:
        touch(state, job)
        if spot["service"] > 0 and draw > 0.35:
            touch(state, other)
            state.placements[other]["service"] = length
        spot["service"] = length - spot["service"]
