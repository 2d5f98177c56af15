"""An optimistic estimate of a trial's risk. It turns moves away, and never gives a cost.

Failures are priced exactly only around the two ends of the move. The other rows fall into three parts:

    | before | exact | shifted | exact | after |

Those before are sampled. Those that the move only shifts, and those after it, keep their risk but for a slope.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.paper.pricing import Pricing, retime, state_before, sum_risk
from solver.paper.walk.layout import Touched
from solver.paper.walk.parameters import EXACT, SCREEN
from solver.paper.walk.priced import PricedRows, SearchSpace, first_affected
from solver.reliability.tail import EMPIRICAL, NEVER


class Shifted(NamedTuple):
    """Trial rows that were `offset` rows later before the move. There may be none."""

    first: int
    stop: int
    offset: int


class Estimate(NamedTuple):
    risk: float
    error: float  # by which it may be too high
    work: int = 0


class LeastRisk(NamedTuple):
    risk: float
    timed: int  # the trial has been timed up to before this row
    work: int


@kernel
def least_risk(space: SearchSpace, priced: PricedRows, affected: int, touched: Touched) -> LeastRisk:
    """`affected` is the first row whose failures the move may change the cost of."""
    pricing, sums, size = space.pricing, priced.sums, len(priced.rows)
    untouched = LeastRisk(sums[affected]["risk"], touched.first, 0)
    if not _is_smooth(space):
        return untouched
    after = _first_after(priced, affected, touched)
    shifted = _shifted_rows(priced, touched.first, min(touched.stop, after) - 1)
    exact = touched.first if touched.first - affected > 2 * SCREEN.sampled_rows else affected
    if after - exact - (shifted.stop - shifted.first) > SCREEN.most_exact_share * (size - affected):
        return untouched

    timed = min(size, max(after, sums[after]["reach"]) + SCREEN.further_rows)
    rows = priced.trial[:timed]
    retime(pricing.single, rows, priced.trial_sums, touched.first, state_before(pricing.single, rows, touched.first))
    before = _sampled_before(pricing, priced, rows, Touched(affected, exact))
    within = _priced_within(pricing, priced, rows, Touched(exact, after), shifted)
    rest = _carried_over(priced, Shifted(after, size, 0)) if after < size else Estimate(0.0, 0.0)
    unpriced = EXACT.most_saved * rest.risk if after < touched.stop else 0.0  # the far end of the move
    error = before.error + within.error + rest.error + unpriced
    return LeastRisk(within.risk + rest.risk - error, timed, 2 * (timed - touched.first) + before.work + within.work)


@inline_kernel
def _is_smooth(space: SearchSpace) -> bool:
    """Whether a small shift of a row changes its risk only a little."""
    return space.pricing.tail.kind not in (NEVER, EMPIRICAL)


@inline_kernel
def _first_after(priced: PricedRows, affected: int, touched: Touched) -> int:
    """The first row that is not priced exactly. A long move is followed only as far as a failure is likely."""
    sums, after = priced.sums, min(touched.stop + 1, len(priced.rows))
    unlikely = SCREEN.unlikely_share * sums[affected]["lasting"]
    if touched.stop - touched.first >= SCREEN.long_move and sums[after]["lasting"] < unlikely:
        after = touched.first + 1
        while sums[after]["lasting"] >= unlikely:
            after += 1
    return after


@inline_kernel
def _shifted_rows(priced: PricedRows, low: int, high: int) -> Shifted:
    """Between these rows, those whose failures and recoveries the move has only shifted."""
    rows, trial, middle = priced.rows, priced.trial, (low + high) // 2
    for offset in range(max(low - middle, -SCREEN.most_offset), min(high - middle, SCREEN.most_offset)):
        if high - low > SCREEN.long_move and rows[middle + offset]["job"] == trial[middle]["job"]:
            first = last = middle
            while min(first, first + offset) > low and rows[first + offset - 1]["job"] == trial[first - 1]["job"]:
                first -= 1
            while max(last, last + offset) < high and rows[last + offset]["job"] == trial[last]["job"]:
                last += 1
            stop = first_affected(priced.sums, last + offset) - offset
            return Shifted(first + 1, max(first + 1, stop), offset)
    return Shifted(low, low, 0)


@kernel
def _sampled_before(pricing: Pricing, priced: PricedRows, rows: np.ndarray, part: Touched) -> Estimate:
    """Bring the trial's running sum past these rows, judging them by a few.

    With little to speed up, a recovery can run through hundreds of rows, and every earlier failure is affected.
    """
    sums, count, change, work = priced.sums, part.stop - part.first, 0.0, 0
    for block in range(SCREEN.sampled_rows if count else 0):
        first = part.first + count * block // SCREEN.sampled_rows
        stop = part.first + count * (block + 1) // SCREEN.sampled_rows
        if sums[first]["lasting"] > SCREEN.unsampled_share * sums[part.first]["lasting"]:
            i = (first + stop - 1) // 2
            work += 6 + 3 * sum_risk(pricing, rows, priced.trial_sums, i, i + 1)
            before = sums[i + 1]["risk"] - sums[i]["risk"]
            if before > 0:
                growth = (priced.trial_sums[i + 1]["risk"] - sums[i + 1]["risk"]) / before
                change += growth * (sums[stop]["risk"] - sums[first]["risk"])
    risk = priced.trial_sums[part.stop]["risk"] = sums[part.stop]["risk"] + change
    return Estimate(risk, SCREEN.sampling_error * abs(change), work)


@inline_kernel
def _priced_within(pricing: Pricing, priced: PricedRows, rows: np.ndarray, part: Touched, shifted: Shifted) -> Estimate:
    """Bring the trial's running sum to the end of these rows, skipping those that are only shifted."""
    sums = priced.trial_sums
    if shifted.first == shifted.stop:
        steps = sum_risk(pricing, rows, sums, part.first, part.stop)
        return Estimate(sums[part.stop]["risk"], 0.0, 3 * steps)
    steps = sum_risk(pricing, rows, sums, part.first, shifted.first)
    carried, resumed = _carried_over(priced, shifted), sums[shifted.stop]
    resumed["risk"] = sums[shifted.first]["risk"] + carried.risk
    resumed["reach"] = priced.sums[shifted.stop + shifted.offset]["reach"]
    resumed["lasting"] = resumed["weight"] = 1.0  # as without a renewal; the next row finds its own chance
    steps += sum_risk(pricing, rows, sums, shifted.stop, part.stop)
    return Estimate(sums[part.stop]["risk"], carried.error, 3 * steps)


@inline_kernel
def _carried_over(priced: PricedRows, shifted: Shifted) -> Estimate:
    """The risk of trial rows that only start at another time than before."""
    first, stop = shifted.first + shifted.offset, shifted.stop + shifted.offset
    old, new = priced.rows[first], priced.trial[shifted.first]
    slope, older, later = priced.drift[first] - priced.drift[stop], new["age"] - old["age"], new["start"] - old["start"]
    risk = priced.sums[stop]["risk"] - priced.sums[first]["risk"] + slope * older
    return Estimate(risk, abs(slope) * (SCREEN.slope_error * abs(older) + abs(later - older)))
