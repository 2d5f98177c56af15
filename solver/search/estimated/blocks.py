"""Exchanging two blocks of jobs, which is the move that changeovers call for.

Few such exchanges are any good, so they are scanned for and not drawn. As in Subramanian and Farias (2017), those that
add much setup time are skipped. The rest shift whole blocks in time, and sums along the rows bound what that costs
without timing anything. The bounds are true where a shift is all that happens. Wear, waiting and penalties make
them guesses, so what passes them is priced like any other move, and the other moves reach what they miss.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.model.shop import Shop
from solver.search.estimated.lane import Lane, time_cost
from solver.search.estimated.sequencing import Round, settle
from solver.search.layout import NO_EXCHANGE, Exchange, Touched, allowed_rise, below, copy_choice
from solver.search.moves import mean_changeover
from solver.search.parameters import BlockParameters

#: A row as the scan sees it. There is one more after the last row.
LINK = np.dtype(
    [
        ("mounted", "u8"),  # before the row, as an index into the rough changeovers
        ("family", "u8"),
        ("setup", "f8"),  # the rough one
        ("ready", "f8"),  # the end of the row before
        ("soonest", "f8"),  # the shift at which the job would wait for its release
        ("lateness", "f8"),  # below 0 if it is early
        ("late_cost", "f8"),
        # Sums over the rows before:
        ("slope", "f8"),  # of the goal, in time
        ("completion_costs", "f8"),
        ("late_costs", "f8"),
        ("tardiness", "f8"),  # what being late costs, or is expected to
        ("signed_tardiness", "f8"),  # as if being early earned as much
    ]
)
_MOST_TABULATED = 200


class Chain(NamedTuple):
    links: np.ndarray  # of LINK
    #: From × to, roughly. The last but one stands for all families that have no line, and the last for the end.
    changeovers: np.ndarray
    mean_changeover: float

    @classmethod
    def for_lane(cls, lane: Lane) -> "Chain":
        return cls(np.zeros(len(lane.rows) + 1, LINK), _rough_changeovers(lane.shop), mean_changeover(lane.shop))


class Shifts(NamedTuple):
    """How much later the parts of an exchange end."""

    a: float
    between: float
    b: float
    after: float


class Allowance(NamedTuple):
    rise: float  # of the goal
    setup: float  # added in all
    setup_of_one: float  # added at one link


def _rough_changeovers(shop: Shop) -> np.ndarray:
    jobs, listed = shop.jobs, len(shop.changeovers)
    size = max(listed, min(int(jobs["family"].max()) + 1, _MOST_TABULATED))
    family = np.minimum(jobs["family"].astype(np.uint64), size).astype(int)
    count = np.bincount(family, minlength=size + 2).clip(1)
    to, within = (np.bincount(family, jobs[field], size + 2) / count for field in ("changeover", "same_setup"))
    table = np.tile(to, (size + 1, 1)).astype(np.float32)
    table[:listed, :listed] = np.where(np.isnan(shop.changeovers), to[:listed], shop.changeovers)
    table[range(size), range(size)] = within[:size]
    return table


@kernel
def exchange_blocks(lane: Lane, chain: Chain, round_: Round, tuned: BlockParameters) -> int:
    """Each move scans the exchanges that begin at one row, and tries the first that passes. Returns the work done."""
    np.random.seed(round_.seed)
    size = work = lane.size[0]
    _link(lane, chain, 0)
    for _ in range(round_.moves if size > 1 else 0):
        a, setup = below(size - 1), -tuned.setup_allowance * chain.mean_changeover * math.log(1 - np.random.random())
        allowed = Allowance(allowed_rise(round_.temperature), setup, tuned.share_at_one_link * setup)
        length = 1 + below(1 + below(tuned.longest_block)) if np.random.random() < tuned.apart_share else 0
        found, spent = _scan(lane, chain, (a, length), allowed, tuned)
        work += spent
        if found.b_stop:
            _write_trial(lane, found)
            accepted, spent = settle(lane, Touched(a, found.b_stop), allowed.rise, round_)
            work += spent + (size - a) * accepted
            if accepted:
                _link(lane, chain, a)
    return work


@inline_kernel
def _link(lane: Lane, chain: Chain, first: int) -> None:
    """Bring the links from a row on up to date."""
    links, other, size = chain.links, np.uint64(len(chain.changeovers) - 1), lane.size[0]
    links[0]["mounted"], links[0]["ready"] = min(np.uint64(lane.shop.ready.family), other), lane.shop.ready.time
    for k in range(first, size):
        row, link, following = lane.rows[k], links[k], links[k + 1]
        job, end = lane.shop.jobs[row["job"]], row["end"]
        link["family"] = following["mounted"] = min(np.uint64(job["family"]), other)
        link["setup"], following["ready"] = chain.changeovers[link["mounted"], link["family"]], end
        link["soonest"] = job["release"] - row["start"] if job["release"] > lane.shop.ready.time else -np.inf
        link["lateness"], link["late_cost"] = end - job["own_due"] if job["late_cost"] else 0.0, job["late_cost"]
        following["slope"] = link["slope"] + lane.scores[k]["own"]["least_loss"]
        following["completion_costs"] = link["completion_costs"] + job["completion_cost"]
        following["late_costs"] = link["late_costs"] + job["late_cost"]
        following["tardiness"] = link["tardiness"] + lane.scores[k]["tardiness"]
        following["signed_tardiness"] = link["signed_tardiness"] + job["late_cost"] * link["lateness"]
    links[size]["family"], links[size]["setup"] = other + np.uint64(1), 0.0


@inline_kernel
def _scan(
    lane: Lane, chain: Chain, block: tuple[int, int], allowed: Allowance, tuned: BlockParameters
) -> tuple[Exchange, int]:
    """For a first block's row and length; with a length of 0 it reaches to the second. Also returns the work done."""
    (a, length), links, table = block, chain.links, chain.changeovers
    stop, head, work = _end_of_reach(lane, a, tuned.reach), links[a], 12
    count = stop - a - length - 1
    offset = below(max(count, 1))
    for index in range(offset, offset + count):
        b = a + length + 1 + (index - count if index >= count else index)
        second, a_stop = links[np.uint64(b)], a + length if length else b
        into_b = table[head["mounted"], second["family"]]
        into_a = table[second["mounted"], head["family"]] if length else 0.0
        if into_b - head["setup"] > allowed.setup_of_one or into_a - second["setup"] > allowed.setup_of_one:
            continue
        between = links[np.uint64(a_stop)]
        shift = head["ready"] + into_b - second["ready"] - second["setup"]
        added = into_b - head["setup"] - second["setup"] + (into_a - between["setup"] if length else 0.0)
        # A short block may be passed by any number of jobs; a long one only by a few.
        last = stop if not length and b - a <= tuned.longest_block else min(stop, b + tuned.longest_block)
        work += (last - b) // 3
        from_a, to_next = table[between["mounted"]], between["family"] if length else head["family"]
        for b_stop in range(b + 1, last + 1):
            if shift < links[np.uint64(b_stop - 1)]["soonest"]:
                break
            after = links[np.uint64(b_stop)]
            from_b = table[after["mounted"], to_next]
            total = added + from_b + from_a[after["family"]] - after["setup"]
            if total > allowed.setup:
                continue
            middle = after["ready"] + shift + from_b - between["ready"] - between["setup"]
            shifts = Shifts(after["ready"] + added + from_b - between["ready"], middle, shift, total)
            exchange, work = Exchange(a, a_stop, b, b_stop), work + 1
            if _passes_bounds(lane, links, exchange, shifts, allowed.rise):
                return exchange, work + count // 4
    return NO_EXCHANGE, work + count // 4


@inline_kernel
def _end_of_reach(lane: Lane, first: int, reach: int) -> int:
    """Blocks do not cross a pin."""
    stop = min(lane.size[0], first + reach)
    for k in range(first, min(stop, lane.layout.last_pin + 1)):
        if lane.layout.rank[k] < 0:
            return k
    return stop


@inline_kernel
def _passes_bounds(lane: Lane, links: np.ndarray, exchange: Exchange, shifts: Shifts, rise: float) -> bool:
    a, a_stop, b, b_stop = exchange
    size, rise = lane.size[0], rise - time_cost(lane) * shifts.after
    of_a, of_between = _least_rise(links, a, a_stop, shifts.a), _least_rise(links, a_stop, b, shifts.between)
    of_b, of_after = _least_rise(links, b, b_stop, shifts.b), _least_rise(links, b_stop, size, shifts.after)
    if of_a + of_between + of_b + of_after > rise:
        return False
    of_a = max(of_a, _summed_rise(links, a, a_stop, shifts.a))
    if of_a + of_between + of_b + of_after > rise:
        return False
    of_between = max(of_between, _summed_rise(links, a_stop, b, shifts.between))
    of_b = max(of_b, _summed_rise(links, b, b_stop, shifts.b))
    if of_a + of_between + of_b + of_after > rise:
        return False
    return of_a + of_between + of_b + max(of_after, _summed_rise(links, b_stop, size, shifts.after)) <= rise


@inline_kernel
def _least_rise(links: np.ndarray, first: int, stop: int, shift: float) -> float:
    """Tardiness is convex in time, so it lies above its tangent, above 0, and above the line of all being late."""
    low, high = links[np.uint64(first)], links[np.uint64(stop)]
    all_late = shift * (high["late_costs"] - low["late_costs"]) + high["signed_tardiness"] - low["signed_tardiness"]
    rest = shift * (high["completion_costs"] - low["completion_costs"]) - high["tardiness"] + low["tardiness"]
    return max(shift * (high["slope"] - low["slope"]), rest + max(0.0, all_late))


@inline_kernel
def _summed_rise(links: np.ndarray, first: int, stop: int, shift: float) -> float:
    """Row by row, as if nothing failed."""
    low, high = links[first], links[stop]
    total = shift * (high["completion_costs"] - low["completion_costs"]) - high["tardiness"] + low["tardiness"]
    for k in range(np.uint64(first), np.uint64(stop)):
        total += links[k]["late_cost"] * max(0.0, links[k]["lateness"] + shift)
    return total


@inline_kernel
def _write_trial(lane: Lane, exchange: Exchange) -> None:
    a, a_stop, b, b_stop = exchange
    to = a
    for first, stop in ((b, b_stop), (a_stop, b), (a, a_stop)):
        for k in range(first, stop):
            copy_choice(lane.rows[k], lane.trial[to])
            to += 1
