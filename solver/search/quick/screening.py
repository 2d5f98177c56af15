"""Judging a move by the rows that it touches, before its risk is priced."""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel
from solver.model.shop import setup_time
from solver.search.layout import Exchange, Touched, allowed_rise
from solver.search.parameters import QUICK
from solver.search.quick.chain import Chain, timed_as
from solver.search.quick.timing import Timed, cost_of, job_of, mounted_before, timed_after


@inline_kernel
def cost_change(chain: Chain, move: Exchange) -> tuple[float, float]:
    """What an exchange would add to the operating cost, with later rows priced by their slope; and to idle time."""
    (a, a_stop, b, b_stop), rows = move, chain.rows
    stop = min(len(rows), b_stop + 1)
    timed, mounted, change = timed_as(chain.priced[a]), mounted_before(chain.shop, rows, a), 0.0
    for first, end in ((b, b_stop), (a_stop, b), (a, a_stop), (b_stop, stop)):
        if first < end:
            timed, more = _shifted(chain, Touched(first, end), timed, mounted)
            change, mounted = change + more, rows[end - 1]["family"]
    later, older = timed.end - chain.priced[stop]["end"], timed.age - chain.priced[stop]["age"]
    return change + later * chain.slopes[stop], later - older


@inline_kernel
def _shifted(chain: Chain, block: Touched, before: Timed, mounted: int) -> tuple[Timed, float]:
    """A block's last row if it follows another row than now, and what that adds to its cost."""
    shop, rows, head = chain.shop, chain.rows, chain.rows[block.first]
    timed = timed_after(shop, before, head, setup_time(shop, mounted, job_of(shop, head)))
    change = cost_of(shop, head, timed.end) - chain.priced[block.first + 1]["cost"]
    for k in range(np.uint64(block.first + 1), np.uint64(block.stop)):
        timed = timed_after(shop, timed, rows[k], rows[k]["setup"])
        change += cost_of(shop, rows[k], timed.end) - chain.priced[k + np.uint64(1)]["cost"]
    if block.stop == len(rows):
        change += shop.time_cost * chain.priced[block.stop]["end"]  # that is no part of the row's own cost
    return timed, change


class Stakes(NamedTuple):
    """Of a schedule, for judging what its moves may do to λ·E(g)."""

    failure_cost: float  # on average, times λ
    delay: float  # that a failure causes
    reach: int  # of the longest recovery, in rows


@inline_kernel
def may_pay(chain: Chain, move: Exchange, allowed: float, stakes: Stakes) -> bool:
    """Whether the risk may fall by as much as the operating cost passes what is allowed.

    A wait for a release takes up the delays of the failures before it. Otherwise the rows gain or lose each by itself,
    so their sum grows as that of errors does. The gain is drawn, so that no move is ruled out for ever.
    """
    (change, idle), rows = cost_change(chain, move), move.b_stop - move.a
    chance = chain.priced[move.a]["lasting"] - chain.priced[move.b_stop]["lasting"]
    risk_of_a_row = stakes.failure_cost * chance / rows
    by_waiting = QUICK.saved_by_waiting * risk_of_a_row * stakes.reach * min(1.0, max(0.0, idle) / stakes.delay)
    excess = change - by_waiting - allowed
    return excess <= 0 or excess <= allowed_rise(QUICK.margin * risk_of_a_row * math.sqrt(rows))


@inline_kernel
def shift_after(chain: Chain, touched: Touched) -> float:
    """By how much the trial moves the later rows, in time and in age."""
    timed, old = timed_as(chain.priced[touched.first]), chain.priced[touched.stop]
    for k in range(np.uint64(touched.first), np.uint64(touched.stop)):
        timed = timed_after(chain.shop, timed, chain.trial[k], chain.trial[k]["setup"])
    return max(abs(timed.end - old["end"]), abs(timed.age - old["age"]))
