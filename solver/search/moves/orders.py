"""The move of a whole order."""

import math

import numpy as np

from solver.engine.shop import NONE
from solver.jit.kernel import kernel
from solver.search.moves.critical import late_order
from solver.search.moves.proposing import any_host, any_job, below, last_before, propose
from solver.search.state import MOVABLE, PLAN, Scope, State


@kernel
def shift_order(scope: Scope, state: State, scenarios: int) -> None:
    """An order's jobs are taken out, and put back sooner or later by about the same time.

    One job by itself could not pass the steps before or after it.
    """
    shop, runs, jobs, count = scope.shop, state.runs[PLAN], state.spare[0], 0
    sooner = np.random.random() < 0.55
    order = late_order(scope, state, below(scenarios + 1)) if sooner else shop.jobs[any_job(scope)]["order"]
    job = shop.last_jobs[shop.orders[order]["first"]]
    while job != NONE and state.rank[job] != NONE and count < len(state.relocations):
        jobs[count], facts = job, shop.jobs[job]
        count, earlier = count + (scope.terms[job]["freedom"] == MOVABLE), facts["later"] - facts["earlier"]
        job = shop.links[facts["earlier"] + below(earlier)] if earlier else NONE
    span = runs[state.sequence[len(state.sequence) - 1]]["end"] - runs[state.sequence[0]]["start"]
    shift, ready = span * math.exp(-0.7 - 4 * np.random.random()), 0.0

    for index in range(count):
        job = jobs[count - 1 - index] if sooner else jobs[index]
        machine = any_host(scope, job) if np.random.random() < 0.15 else state.placements[job]["machine"]
        time = (
            max(ready, shop.jobs[job]["release"], runs[job]["start"] - shift) if sooner else runs[job]["start"] + shift
        )
        after = last_before(scope, state, machine, time, job)
        after = state.placements[job]["before"] if after == job else after
        propose(state, job, job, machine, after)
        ready = max(time, runs[after]["end"]) + runs[job]["length"] + shop.jobs[job]["wait"]
    state.counts[0]["work"] += 2 * count
