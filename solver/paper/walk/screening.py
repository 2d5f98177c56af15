"""The first screen of a move: its exact change to the operating cost, from as few rows as will tell."""

from solver.jit.kernel import inline_kernel
from solver.paper.pricing import state_before
from solver.paper.timing import planned_run, row_cost, state_following
from solver.paper.walk.chain import Chain, SearchSpace
from solver.paper.walk.layout import Touched


@inline_kernel
def cost_change(space: SearchSpace, chain: Chain, touched: Touched, limit: float) -> tuple[float, int]:
    """What the trial adds to the operating cost, and the row at which that was known.

    Once it is sure to pass `limit`, some figure over the limit will do.
    """
    single, rows, trial, sums = space.pricing.single, chain.rows, chain.trial, chain.sums
    low, high = touched.first, touched.stop - 1
    state, cost = state_before(single, rows, low), sums[low]["cost"]
    for k in range(low, len(rows)):
        run, _, family = planned_run(single, state, trial[k])
        state, cost = state_following(run, family), cost + row_cost(single, trial[k], run.end)
        if k >= high and state.family == rows[k]["family"]:
            extra, delay = cost - sums[k + 1]["cost"], state.time - rows[k]["end"]
            older = state.age - (rows[k]["age"] + (rows[k]["end"] - rows[k]["start"]))
            if space.linear:
                return extra + delay * (1 + single.wear_rate) * chain.leverage[k + 1], k
            # No later row can gain from a machine that is later and older, unless a planned stop resets its age.
            no_better = delay >= 0 and older > -1e-9 and not len(single.stops)
            if no_better and (extra > limit or delay + single.wear_rate * older == 0):
                return extra, k
    return cost - sums[len(rows)]["cost"] + single.time_cost * (state.time - rows[len(rows) - 1]["end"]), len(rows)
