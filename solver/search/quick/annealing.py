"""Simulated annealing of f + λ·E(g) by the quick price, which offers what it passes to an archive.

Most changes of order are turned away by their operating cost. Of the rest, many hardly shift the later rows, and only
the rows around them are priced. The neglected shifts are added up, and all is priced afresh before they matter.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.search import order_moves, speed_moves
from solver.search.archive import Archive, add, is_dominated
from solver.search.layout import NOTHING, Draft, Exchange, Touched, allowed_rise, below
from solver.search.parameters import QUICK
from solver.search.quick.chain import Chain, Priced, Window, adopt, copy_rows, price, refresh, sums_over
from solver.search.quick.screening import Stakes, may_pay, shift_after
from solver.search.quick.timing import set_up


class Round(NamedTuple):
    """Moves at one temperature. It ends after `moves` or `work`, whichever comes first."""

    seed: int
    moves: int
    work: int
    temperature: float
    risk_weight: float  # λ
    rows: Touched  # at which moves start
    speed_share: float  # of the moves


@kernel
def anneal_quickly(chain: Chain, archive: Archive, round_: Round) -> tuple[int, int]:
    """Walk on from the choices in `chain.rows`. Returns the moves and the work done."""
    np.random.seed(round_.seed)
    size, whole = len(chain.rows), refresh(chain)
    draft = Draft(chain.shop, chain.layout, chain.trial, chain.layout.free[:-1], chain.leverage)
    cost, risk, reach, work = whole
    stakes = _stakes(chain, whole, round_)
    tolerance, neglected, moves = _tolerance(chain, whole, round_), 0.0, 0
    while moves < round_.moves and work < round_.work:
        if neglected > tolerance:
            cost, risk, reach, spent = refresh(chain)
            neglected, work = 0.0, work + spent
        at = round_.rows.first + below(round_.rows.stop - round_.rows.first)
        allowed, speeds = allowed_rise(round_.temperature), chain.layout.moves.speed
        if len(speeds) and np.random.random() < round_.speed_share:
            touched, spent = speed_moves.make(draft, speeds[below(len(speeds))], at), 0
        else:
            touched, spent = _screened_order_move(chain, draft, _drawn(draft, at), allowed, stakes)
        moves, work = moves + 1, work + 20 + spent
        if touched.first == touched.stop:
            continue

        touched = Touched(touched.first, set_up(chain.shop, chain.trial, touched.first, touched.stop))
        shift, first = shift_after(chain, touched), max(0, touched.first - reach)
        window = Window(first, touched.stop, reach + 1) if shift < tolerance else Window(first, size, size)
        new, (old_cost, old_risk) = price(chain, window), sums_over(chain, window)
        new_cost, new_risk, work = cost + new.cost - old_cost, max(0.0, risk + new.risk - old_risk), work + new.work
        if not is_dominated(archive, new_cost, new_risk):
            add(archive, chain.shop, chain.trial, new_cost, new_risk)
            work += 100 + size
        if new_cost - cost + round_.risk_weight * (new_risk - risk) <= allowed:
            copy_rows(chain.trial, chain.rows, touched)
            adopt(chain, window)
            cost, risk = new_cost, new_risk
            neglected, reach = (neglected + shift, reach) if shift < tolerance else (neglected, max(reach, new.reach))
        else:
            copy_rows(chain.rows, chain.trial, touched)
    return moves, work


@inline_kernel
def _tolerance(chain: Chain, whole: Priced, round_: Round) -> float:
    """A shift of the later rows that is lost in the heat."""
    size, steepest = len(chain.rows), 0.0
    for k in range(size + 1):
        steepest = max(steepest, chain.slopes[k])
    running = chain.priced[size]["age"] - chain.priced[0]["age"]
    steepest += round_.risk_weight * whole.risk / running
    return min(QUICK.tolerance * round_.temperature / max(steepest, 1e-300), QUICK.longest_tolerance * running / size)


@inline_kernel
def _stakes(chain: Chain, whole: Priced, round_: Round) -> Stakes:
    shop, first, last = chain.shop, chain.priced[0], chain.priced[len(chain.rows)]
    repair = shop.repair_base + shop.repair_growth * (first["age"] + last["age"]) / 2
    delay = repair + (last["age"] - first["age"]) / len(chain.rows)
    return Stakes(round_.risk_weight * whole.risk / max(1 - last["lasting"], 1e-300), delay, whole.reach)


@inline_kernel
def _drawn(draft: Draft, at: int) -> Exchange:
    kinds = draft.layout.moves.order
    return order_moves.drawn(draft, kinds[below(len(kinds))], at)


@inline_kernel
def _screened_order_move(
    chain: Chain, draft: Draft, move: Exchange, allowed: float, stakes: Stakes
) -> tuple[Touched, int]:
    """Make a move unless the screen turns it away. Also returns the work done."""
    if move.a == move.b_stop:
        return NOTHING, 0
    pins = draft.free[move.a] - move.a
    if draft.free[move.b_stop - 1] - (move.b_stop - 1) == pins:  # so it passes none
        rows = Exchange(move.a + pins, move.a_stop + pins, move.b + pins, move.b_stop + pins)
        if not may_pay(chain, rows, allowed, stakes):
            return NOTHING, move.b_stop - move.a
    return order_moves.make(draft, move), 3 * (move.b_stop - move.a)


@kernel
def probe_quickly(chain: Chain, round_: Round, rises: np.ndarray) -> int:
    """Note what some changes of order would add to the goal, and accept none. Returns the work done."""
    np.random.seed(round_.seed)
    size, whole = len(chain.rows), refresh(chain)
    draft, work = Draft(chain.shop, chain.layout, chain.trial, chain.layout.free[:-1], chain.leverage), whole.work
    for index in range(len(rises)):
        touched = order_moves.make(draft, _drawn(draft, below(size)))
        touched = Touched(touched.first, set_up(chain.shop, chain.trial, touched.first, touched.stop))
        new = price(chain, Window(0, size, size))
        rises[index], work = new.cost - whole.cost + round_.risk_weight * (new.risk - whole.risk), work + new.work
        copy_rows(chain.rows, chain.trial, touched)
    return work
