"""Moves of a job or two to other places."""

import numpy as np

from solver.engine.hours import slack
from solver.engine.shop import NONE
from solver.jit.kernel import inline_kernel
from solver.search.moves.proposing import any_host, any_job, below, distance, lane_length, last_before, propose, stepped
from solver.search.state import PLAN, Scope, State


@inline_kernel
def insert(scope: Scope, state: State) -> None:
    """A job goes to another place on its machine."""
    job, steps = any_job(scope), distance(lane_length(scope, state))
    after = stepped(scope, state, job, steps if np.random.random() < 0.5 else -steps - 1)
    propose(state, job, job, state.placements[job]["machine"], after)


@inline_kernel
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


@inline_kernel
def change_machine(scope: Scope, state: State) -> None:
    """A job goes to another machine, at about the same time."""
    job = any_job(scope)
    _to_another_machine(scope, state, job, state.runs[PLAN, job]["start"])


@inline_kernel
def _to_another_machine(scope: Scope, state: State, job: int, time: float) -> None:
    machine = any_host(scope, job)
    if machine != state.placements[job]["machine"]:
        steps = 0 if np.random.random() < 0.4 else distance(lane_length(scope, state) / 3) * (2 * below(2) - 1)
        propose(state, job, job, machine, stepped(scope, state, last_before(scope, state, machine, time, job), steps))


@inline_kernel
def late_order(scope: Scope, state: State, row: int) -> int:
    """An order that is late in a row, if a few tries find one, or else any."""
    order = 0
    for _ in range(12):
        order = scope.shop.jobs[any_job(scope)]["order"]
        if state.order_costs[row, order] > 0:
            break
    return order


@inline_kernel
def clear_critical_path(scope: Scope, state: State, scenarios: int) -> None:
    """Somewhere on the chain of jobs that decides a late order's end, a job passes one that it waits for.

    Only such a change can bring that order forward. The chain is that of the plan or of a scenario.
    """
    shop, spots, row = scope.shop, state.placements, below(scenarios + 1)
    job, runs = shop.last_jobs[shop.orders[late_order(scope, state, row)]["first"]], state.runs[row]
    blocked, block, arcs = state.spare[0], state.spare[1], 0
    while job != NONE and state.rank[job] != NONE:
        spot, facts, run = spots[job], shop.jobs[job], runs[job]
        latest, ready = NONE, 0.0
        for link in range(facts["earlier"], facts["later"]):
            handed_over = runs[shop.links[link]]["end"] + shop.jobs[shop.links[link]]["wait"]
            latest, ready = (shop.links[link], handed_over) if handed_over > ready else (latest, ready)
        queues = run["free_worked"] >= run["start_worked"] - slack(run["end"]) or runs[spot["before"]]["end"] > ready
        if queues and spot["before"] < len(scope.terms):
            follows_on = arcs > 0 and spots[blocked[arcs - 1]]["before"] == job
            blocked[arcs], block[arcs], arcs = job, block[arcs - 1] if follows_on else arcs, arcs + 1
            latest = spot["before"]
        job = latest
    state.counts[0]["work"] += arcs // 3
    if not arcs:
        return
    arc, draw = below(arcs), np.random.random()
    arc = block[arc] if np.random.random() < 0.5 else arc  # the last of a block is the one that the order waits for
    job = blocked[arc]
    before, machine, steps = spots[job]["before"], spots[job]["machine"], distance(6)
    if draw < 0.2 and scope.hosts.shape[1] > 1:
        leaving = job if draw < 0.1 else stepped(scope, state, job, -steps)
        if leaving < len(scope.terms):
            _to_another_machine(scope, state, leaving, state.runs[PLAN, before]["start"])
    elif draw < 0.6:
        propose(state, job, job, machine, stepped(scope, state, before, -steps))
    else:
        other = stepped(scope, state, job, -steps)
        if other < len(scope.terms):
            propose(state, other, other, machine, job)
