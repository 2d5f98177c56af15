"""Turning a move away without pricing it in full: its exact operating cost, and an estimate of its risk."""

import numpy as np

from solver.model.kernel import inline_kernel, kernel
from solver.model.tail import EMPIRICAL, NEVER
from solver.model.timing import planned_run, row_cost, state_following
from solver.search.exact.chain import Chain, SearchSpace
from solver.search.exact.pricing import Pricing, retime, state_before, sum_risk
from solver.search.layout import Touched
from solver.search.parameters import EXACT

#: Of the failures before a move, so many are priced where it affects more than twice as many.
_SAMPLED_ROWS = 8


@inline_kernel
def first_affected(sums: np.ndarray, row: int) -> int:
    """The first row whose failure may be recovered differently if `row` changes."""
    low, high = 0, row
    while low < high:
        middle = (low + high) // 2
        if sums[middle + 1]["reach"] < row - 1:  # a recovery looks at the start of the row after its last
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def cost_change(space: SearchSpace, chain: Chain, touched: Touched, limit: float) -> tuple[float, int]:
    """What the trial adds to the operating cost, and the row at which that was known.

    Once it is sure to pass `limit`, some figure over the limit will do.
    """
    shop, rows, trial, sums = space.pricing.shop, chain.rows, chain.trial, chain.sums
    low, high = touched.first, touched.stop - 1
    state, cost = state_before(shop, rows, low), sums[low]["cost"]
    for k in range(low, len(rows)):
        run, _, family = planned_run(shop, state, trial[k])
        state, cost = state_following(run, family), cost + row_cost(shop, trial[k], run.end)
        if k >= high and state.family == rows[k]["family"]:
            extra, delay = cost - sums[k + 1]["cost"], state.time - rows[k]["end"]
            older = state.age - (rows[k]["age"] + (rows[k]["end"] - rows[k]["start"]))
            if space.linear:
                return extra + delay * (1 + shop.wear_rate) * chain.leverage[k + 1], k
            # No later row can gain from a machine that is later and older, unless a planned stop resets its age.
            no_better = delay >= 0 and older > -1e-9 and not len(shop.stops)
            if no_better and (extra > limit or delay + shop.wear_rate * older == 0):
                return extra, k
    return cost - sums[len(rows)]["cost"] + shop.time_cost * (state.time - rows[len(rows) - 1]["end"]), len(rows)


@kernel
def least_risk(space: SearchSpace, chain: Chain, first: int, touched: Touched) -> tuple[float, int, int]:
    """An optimistic estimate of the trial's risk, the rows timed for it, and the work done."""
    pricing, sums, size = space.pricing, chain.sums, len(chain.rows)
    low, high, stop = touched.first, touched.stop - 1, touched.stop + 1
    unlikely = 0.01 * sums[first]["lasting"]
    if stop > low + 8 and sums[min(stop, size)]["lasting"] < unlikely:
        stop = low + 1
        while sums[stop]["lasting"] >= unlikely:
            stop += 1
    kind = pricing.tail.kind
    if kind in (NEVER, EMPIRICAL) or len(pricing.shop.stops) or space.idle.services or space.idle.buffers:
        return sums[first]["risk"], low, 0
    stop = min(stop, size)
    start, end, offset = _shifted_run(chain, low, min(high, stop - 1))
    exact_from = low if low - first > 2 * _SAMPLED_ROWS else first
    if 4 * (stop - exact_from - (end - start)) > 3 * (size - first):
        return sums[first]["risk"], low, 0

    timed = min(size, max(stop, sums[stop]["reach"]) + 6)
    rows, work, error = chain.trial[:timed], 2 * (timed - low), 0.0
    retime(pricing.shop, rows, chain.trial_sums, low, state_before(pricing.shop, rows, low))
    if exact_from > first:
        change, steps = _sampled_change(pricing, chain, rows, first, low)
        chain.trial_sums[low]["risk"] = sums[low]["risk"] + change
        work, error = work + steps, 0.2 * abs(change)
    work += 3 * sum_risk(pricing, rows, chain.trial_sums, exact_from, start if start < end else stop)
    if start < end:
        carried, carried_error = _carried_over(chain, start, end, offset)
        error += carried_error
        chain.trial_sums[end]["risk"] = chain.trial_sums[start]["risk"] + carried
        chain.trial_sums[end]["lasting"], chain.trial_sums[end]["weight"] = 1.0, 1.0
        chain.trial_sums[end]["reach"] = sums[end + offset]["reach"]
        work += 3 * sum_risk(pricing, rows, chain.trial_sums, end, stop)
    rest = 0.0
    if stop < size:
        rest, rest_error = _carried_over(chain, stop, size, 0)
        error += rest_error + (EXACT.most_saved * rest if stop <= high else 0.0)
    return chain.trial_sums[stop]["risk"] + rest - error, timed, work


@kernel
def _sampled_change(pricing: Pricing, chain: Chain, rows: np.ndarray, first: int, low: int) -> tuple[float, int]:
    """What the trial adds to the risk of failures before the move, judged by a few of them, and the work done.

    With little to speed up, a recovery can run through hundreds of rows, and every earlier failure is affected.
    """
    sums, change, work = chain.sums, 0.0, 0
    for block in range(_SAMPLED_ROWS):
        start = first + (low - first) * block // _SAMPLED_ROWS
        end = first + (low - first) * (block + 1) // _SAMPLED_ROWS
        if sums[start]["lasting"] > 1e-3 * sums[first]["lasting"]:
            i = (start + end - 1) // 2
            work += 6 + 3 * sum_risk(pricing, rows, chain.trial_sums, i, i + 1)
            before = sums[i + 1]["risk"] - sums[i]["risk"]
            if before > 0:
                growth = (chain.trial_sums[i + 1]["risk"] - sums[i + 1]["risk"]) / before
                change += growth * (sums[end]["risk"] - sums[start]["risk"])
    return change, work


@inline_kernel
def _shifted_run(chain: Chain, low: int, high: int) -> tuple[int, int, int]:
    """Trial rows whose failures and recoveries the move has only shifted, and by how many positions."""
    rows, trial, middle = chain.rows, chain.trial, (low + high) // 2
    for offset in range(max(low - middle, -6), min(high - middle, 6)):
        if high - low > 8 and rows[middle + offset]["job"] == trial[middle]["job"]:
            start = end = middle
            while min(start, start + offset) > low and rows[start + offset - 1]["job"] == trial[start - 1]["job"]:
                start -= 1
            while max(end, end + offset) < high and rows[end + offset]["job"] == trial[end]["job"]:
                end += 1
            end = first_affected(chain.sums, end + offset) - offset
            return start + 1, max(start + 1, end), offset
    return low, low, 0


@inline_kernel
def _carried_over(chain: Chain, start: int, end: int, offset: int) -> tuple[float, float]:
    """The risk of trial rows that only start at another time than before, and how far off that may be."""
    old, new, sums = chain.rows[start + offset], chain.trial[start], chain.sums
    slope = chain.drift[start + offset] - chain.drift[end + offset]
    older, later = new["age"] - old["age"], new["start"] - old["start"]
    risk = sums[end + offset]["risk"] - sums[start + offset]["risk"] + slope * older
    return risk, abs(slope) * (0.3 * abs(older) + abs(later - older))
