"""The first screen of a move: its exact change to the operating cost, from as few rows as will tell."""

from solver.jit.kernel import inline_kernel
from solver.paper.pricing import state_before
from solver.paper.timing import planned_run, row_cost, state_following
from solver.paper.walk.layout import Touched
from solver.paper.walk.priced import PricedRows, SearchSpace


@inline_kernel
def cost_change(space: SearchSpace, priced: PricedRows, touched: Touched) -> tuple[float, int]:
    """What the trial adds to the operating cost, and the last row timed. Later ones cost in proportion to delay."""
    single, rows, trial, sums = space.pricing.single, priced.rows, priced.trial, priced.sums
    state, cost = state_before(single, rows, touched.first), sums[touched.first]["cost"]
    for k in range(touched.first, touched.stop):
        run, _, family = planned_run(single, state, trial[k])
        state, cost = state_following(run, family), cost + row_cost(single, trial[k], run.end)
    extra, delay = cost - sums[touched.stop]["cost"], state.time - rows[touched.stop - 1]["end"]
    return extra + delay * (1 + single.wear_rate) * priced.leverage[touched.stop], touched.stop - 1
