"""The move on a late order's critical path."""

import numpy as np

from solver.engine.hours import slack
from solver.engine.shop import NONE
from solver.jit.kernel import kernel
from solver.search.moves.places import to_another_machine
from solver.search.moves.proposing import any_job, below, distance, last_before, propose, reverse_from, stepped
from solver.search.parameters import MOVES
from solver.search.state import MOVABLE, PLAN, Scope, State


@kernel
def late_order(scope: Scope, state: State, row: int) -> int:
    """An order that is late in a row, if a few tries find one, or else any."""
    order = 0
    for _ in range(12):
        order = scope.shop.jobs[any_job(scope)]["order"]
        if state.order_costs[row, order] > 0:
            break
    return order


@kernel
def clear_critical_path(scope: Scope, state: State, scenarios: int) -> None:
    """On the chain of jobs that decides a late order's end, a job passes some that it waits for, or leaves the machine.

    Only such a change can bring that order forward. The chain is that of the plan or of a scenario. The steps before
    and after the jobs that trade places mostly go along, or the gain would be lost in waiting for them.
    """
    job = _blocked_job(scope, state, below(scenarios + 1))
    if job == NONE:
        return
    runs, machine, draw = state.runs[PLAN], state.placements[job]["machine"], np.random.random()
    other = stepped(scope, state, job, -distance(MOVES.most_passed))
    other = state.placements[other]["next"] if other >= len(scope.terms) else other
    if scope.hosts.shape[1] > 1 and np.random.random() < MOVES.leaving_share:
        to_another_machine(scope, state, job if draw < 0.5 else other, runs[other]["start"])
    elif draw < 0.6:
        if np.random.random() < MOVES.along_share:
            _pull(scope, state, job, runs[other]["start"])
        propose(state, job, job, machine, state.placements[other]["before"])
        if np.random.random() < MOVES.along_share:
            _follow_up(scope, state, job, runs[job]["start"] - runs[other]["start"])
    else:
        if np.random.random() < MOVES.along_share:
            _push(scope, state, other, runs[job]["end"])
        propose(state, other, other, machine, job)


@kernel
def _blocked_job(scope: Scope, state: State, row: int) -> int:
    """One of the jobs on the chain that wait for their machine, or NONE.

    Half the time it is the last of a block of such jobs, which is the one that the order itself waits for.
    """
    shop, spots = scope.shop, state.placements
    job, runs = shop.last_jobs[shop.orders[late_order(scope, state, row)]["first"]], state.runs[row]
    blocked, block, arcs = state.spare[0], state.spare[1], 0
    # A job that has started waits for nothing, even if a step before it was reopened and now stands behind it.
    place = len(state.sequence)
    while job != NONE and 0 <= state.rank[job] < place and not spots[job]["started"]:
        place = state.rank[job]
        spot, facts, run = spots[job], shop.jobs[job], runs[job]
        latest, ready = NONE, 0.0
        for link in range(facts["earlier"], facts["later"]):
            handed_over = runs[shop.links[link]]["end"] + shop.jobs[shop.links[link]]["wait"]
            latest, ready = (shop.links[link], handed_over) if handed_over > ready else (latest, ready)
        queues = run["free_worked"] >= run["start_worked"] - slack(run["end"]) or runs[spot["before"]]["end"] > ready
        if queues and spot["before"] < len(scope.terms):
            follows_on = arcs > 0 and spots[blocked[arcs - 1]]["before"] == job
            blocked[arcs], block[arcs] = job, block[arcs - 1] if follows_on else arcs
            arcs += scope.terms[job]["freedom"] == MOVABLE
            latest = spot["before"]
        job = latest
    state.counts[0]["work"] += arcs // 3
    arc = below(arcs)
    return blocked[block[arc] if np.random.random() < 0.5 else arc] if arcs else NONE


@kernel
def _pull(scope: Scope, state: State, job: int, time: float) -> None:
    """The steps before a job go ahead of as many others as it takes for the job to be ready at a time."""
    shop, spots, runs, first = scope.shop, state.placements, state.runs[PLAN], state.counts[0]["relocations"]
    while shop.jobs[job]["later"] > shop.jobs[job]["earlier"]:
        job = shop.links[shop.jobs[job]["earlier"]]
        if scope.terms[job]["freedom"] != MOVABLE or runs[job]["end"] + shop.jobs[job]["wait"] <= time:
            break
        time -= shop.jobs[job]["wait"] + runs[job]["end"] - runs[job]["start"]
        after = last_before(scope, state, spots[job]["machine"], time, job)
        if after != job and after != spots[job]["before"]:
            propose(state, job, job, spots[job]["machine"], after)
    reverse_from(state, first)


@kernel
def _push(scope: Scope, state: State, job: int, time: float) -> None:
    """The steps after a job, which is to end at a time, let the others go first that would wait for them."""
    shop, spots, runs, first = scope.shop, state.placements, state.runs[PLAN], state.counts[0]["relocations"]
    while shop.jobs[job]["links_end"] > shop.jobs[job]["later"]:
        time, job = time + shop.jobs[job]["wait"], shop.links[shop.jobs[job]["later"]]
        if scope.terms[job]["freedom"] != MOVABLE or runs[job]["start"] >= time:
            break
        after, beyond = job, spots[job]["next"]
        while beyond != NONE and runs[beyond]["start"] < time:
            after, beyond = beyond, spots[beyond]["next"]
        if after != job:
            propose(state, job, job, spots[job]["machine"], after)
        time = max(time, runs[after]["end"] - runs[job]["length"]) + runs[job]["end"] - runs[job]["start"]
    reverse_from(state, first)


@kernel
def _follow_up(scope: Scope, state: State, job: int, gain: float) -> None:
    """The steps after a job that starts sooner go as far ahead."""
    shop, spots, runs = scope.shop, state.placements, state.runs[PLAN]
    while shop.jobs[job]["links_end"] > shop.jobs[job]["later"]:
        job = shop.links[shop.jobs[job]["later"]]
        if scope.terms[job]["freedom"] != MOVABLE:
            break
        after = last_before(scope, state, spots[job]["machine"], runs[job]["start"] - gain, job)
        if after != job and after != spots[job]["before"]:
            propose(state, job, job, spots[job]["machine"], after)
