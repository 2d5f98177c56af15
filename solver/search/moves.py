"""The small changes that the local search tries. Each edits the choices of some rows.

A pinned row never changes its job: rearrangements count along `Layout.free`, the other positions.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel, kernel
from solver.model.shop import Record, Shop

#: The kinds of move.
INSERT, SWAP, BLOCK, JOIN_FAMILY, RESIZE, TRANSFER, MEET_DUE, RESIZE_AND_SETTLE, FETCH, EXCHANGE = range(10)
#: As the first and last row changed.
NO_MOVE = 1, 0


class Layout(NamedTuple):
    free: np.ndarray  # the positions that are not pinned
    rank: np.ndarray  # each position's index in `free`, or -1
    kinds: np.ndarray  # moves are drawn from here
    last_pin: int  # its position, or -1


def has_setups(shop: Shop) -> bool:
    """Whether any depends on the order."""
    jobs = shop.jobs[shop.jobs["family"] >= 0]
    return bool(len(jobs) and (jobs["changeover"].any() or (shop.changeovers > 0).any()))


def has_late_costs(shop: Shop) -> bool:
    return bool(shop.jobs["late_cost"].any() or shop.jobs["late_penalty"].any())


def layout_of(shop: Shop, pins: np.ndarray, sorts: bool) -> Layout:
    """With `sorts`, Lemma 2 holds, and moves that rely on it are worth trying."""
    pins = np.append(pins, -1)  # the place after the last job
    free = np.flatnonzero(pins < 0)
    rank = np.full(len(pins), -1)
    rank[free] = np.arange(len(free))
    families = has_setups(shop)
    counts = {INSERT: 6, SWAP: 4, BLOCK: 1 + 4 * families, JOIN_FAMILY: 6 * families}
    if shop.jobs["most_planned"].any():
        counts |= {RESIZE: 6, TRANSFER: 2, FETCH: 2 + sorts, RESIZE_AND_SETTLE: 5 * sorts, EXCHANGE: 4 * sorts}
        counts[MEET_DUE] = 2 * has_late_costs(shop)
    return Layout(
        free, rank, np.repeat(list(counts), list(counts.values())), int(np.flatnonzero(pins >= 0).max(initial=-1))
    )


@inline_kernel
def free_among(layout: Layout, size: int) -> int:
    """How many of so many rows, which include all the pinned ones, are free."""
    return size - (len(layout.rank) - len(layout.free))


@inline_kernel
def copy_choice(row: Record, to: Record) -> None:
    to["job"], to["resource"], to["buffer"], to["service"] = row["job"], row["resource"], row["buffer"], row["service"]


@inline_kernel
def copy_choices(rows: np.ndarray, to: np.ndarray, start: int, stop: int) -> None:
    for k in range(start, stop):
        copy_choice(rows[k], to[k])


@inline_kernel
def below(limit: int) -> int:
    return int(np.random.random() * limit)


@kernel
def move(shop: Shop, layout: Layout, rows: np.ndarray, leverage: np.ndarray, at: int) -> tuple[int, int]:
    """Change something at position `at`. Returns the first and last row changed, or `NO_MOVE`.

    `leverage` is what a unit of time at each position adds to the operating cost.
    """
    kind, free, a = (
        layout.kinds[below(len(layout.kinds))],
        layout.free[: free_among(layout, len(rows))],
        layout.rank[at],
    )
    if kind == TRANSFER:
        return _transfer(shop, rows, at, near(at, len(rows)))
    if kind == MEET_DUE:
        return _meet_due_time(shop, rows, at)
    if kind == RESIZE or a < 0 or len(free) < 2:
        return (at, at) if _resize(shop, rows, at) else NO_MOVE

    b = below(len(free)) if np.random.random() < (0.5 if kind >= FETCH else 0.1) else near(a, len(free))
    first, last = min(a, b), max(a, b)
    if kind == RESIZE_AND_SETTLE:
        _resize(shop, rows, at)
        b = _settle(shop, free, rows, a)
        first, last = min(a, b), max(a, b)
    elif a == b:
        return NO_MOVE
    elif kind == INSERT:
        relocate(free, rows, a, a + 1, b)
    elif kind == SWAP:
        exchange(rows[at], rows[free[b]])
    elif kind == FETCH:
        relocate(free, rows, b, b + 1, a)
        if np.random.random() < 0.7:
            _resize(shop, rows, at)
    elif kind == EXCHANGE:
        share, length = _share(shop, rows, at), _length(shop, rows, at)
        exchange(rows[at], rows[free[b]])
        job = shop.jobs[rows[at]["job"]]
        if np.random.random() < 0.5 and job["most_planned"] > 0:
            share = (job["duration"] - length) / (job["compression_rate"] * job["most_planned"])
        _set_share(shop, rows, at, share)
        job = shop.jobs[rows[free[b]]["job"]]
        _set_share(shop, rows, free[b], 1.0 * (job["resource_cost"] < leverage[free[b]] * job["compression_rate"]))
        settled = _settle(shop, free, rows, b)
        first, last = min(first, settled), max(last, settled)
    else:
        first, last = _move_block(shop, free, rows, a, b, kind == JOIN_FAMILY)
    return free[first], free[last]


@inline_kernel
def near(index: int, count: int) -> int:
    """Another index, at a distance whose logarithm is uniform."""
    draw = 2 * np.random.random() - 1
    distance = int(math.exp(abs(draw) * math.log(count)))
    other = index + distance if draw > 0 else index - distance
    if not 0 <= other < count:
        other = 2 * index - other
    return other if 0 <= other < count else below(count)


@inline_kernel
def exchange(one: Record, other: Record) -> None:
    """Two jobs trade places. A service stays where it is."""
    one["job"], other["job"] = other["job"], one["job"]
    one["resource"], other["resource"] = other["resource"], one["resource"]
    one["buffer"], other["buffer"] = other["buffer"], one["buffer"]


@kernel
def relocate(free: np.ndarray, rows: np.ndarray, start: int, stop: int, to: int) -> None:
    """Move the block from `start` to before `stop` over to `to`, which lies outside it."""
    if stop - start == 1:
        row, step = rows[free[start]], 1 if to > start else -1
        choice = row["job"], row["resource"], row["buffer"], row["service"]
        for k in range(start, to, step):
            copy_choice(rows[free[k + step]], rows[free[k]])
        row = rows[free[to]]
        row["job"], row["resource"], row["buffer"], row["service"] = choice
        return
    first, middle, end = (to, start, stop) if to < start else (start, stop, to + 1)
    for low, high in ((first, middle), (middle, end), (first, end)):  # three reversals make a rotation
        for k in range((high - low) // 2):
            one, other = rows[free[low + k]], rows[free[high - 1 - k]]
            exchange(one, other)
            one["service"], other["service"] = other["service"], one["service"]


@inline_kernel
def _family(shop: Shop, free: np.ndarray, rows: np.ndarray, index: int) -> int:
    return shop.jobs[rows[free[index]]["job"]]["family"] if 0 <= index < len(free) else -2


@kernel
def _move_block(shop: Shop, free: np.ndarray, rows: np.ndarray, a: int, b: int, join: bool) -> tuple[int, int]:
    """Move jobs around `a` toward `b`, to where a family changes or, with `join`, to their own family."""
    family, start, stop = _family(shop, free, rows, a), a, a + 1
    step, extent = 1 if b > a else -1, below(4)
    if family < 0 or (extent == 0 and not join):
        stop = min(len(free), a + 2 + below(4))
    else:
        while extent & 1 and _family(shop, free, rows, start - 1) == family:
            start -= 1
        while extent & 2 and _family(shop, free, rows, stop) == family:
            stop += 1
    b = max(b, stop) if step > 0 else min(b, start - 1)
    if not 0 <= b < len(free):
        return NO_MOVE
    while family >= 0 and 0 <= b + step < len(free):
        here, beyond = _family(shop, free, rows, b), _family(shop, free, rows, b + step)
        if (here == family or beyond == family) if join else here != beyond:
            break
        b += step
    relocate(free, rows, start, stop, b)
    return min(start, b), max(stop - 1, b)


@kernel
def _settle(shop: Shop, free: np.ndarray, rows: np.ndarray, index: int) -> int:
    """Walk a job to where Lemma 2 would have it among its neighbours."""
    length, to = _priority(shop, rows, free[index]), index
    while to > 0 and _priority(shop, rows, free[to - 1]) > length:
        to -= 1
    while to >= index and to + 1 < len(free) and _priority(shop, rows, free[to + 1]) < length:
        to += 1
    relocate(free, rows, index, index + 1, to)
    return to


@inline_kernel
def _length(shop: Shop, rows: np.ndarray, k: int) -> float:
    job = shop.jobs[rows[k]["job"]]
    return job["duration"] - job["compression_rate"] * rows[k]["resource"]


@inline_kernel
def _priority(shop: Shop, rows: np.ndarray, k: int) -> float:
    """Lemma 2's order, with weights as Smith's rule has them: the least comes first."""
    return _length(shop, rows, k) / (shop.jobs[rows[k]["job"]]["completion_cost"] + 1e-100)


@inline_kernel
def _share(shop: Shop, rows: np.ndarray, k: int) -> float:
    return rows[k]["resource"] / max(shop.jobs[rows[k]["job"]]["most_planned"], 1e-300)


@inline_kernel
def _set_share(shop: Shop, rows: np.ndarray, k: int, share: float) -> None:
    rows[k]["resource"] = min(max(share, 0.0), 1.0) * shop.jobs[rows[k]["job"]]["most_planned"]


@inline_kernel
def _nudge() -> float:
    """A step of either sign, from a five-hundredth to the whole range."""
    draw = 2 * np.random.random() - 1
    return math.copysign(math.exp(-6.2 * draw * draw), draw)


@kernel
def _resize(shop: Shop, rows: np.ndarray, k: int) -> bool:
    before, share = rows[k]["resource"], _share(shop, rows, k)
    if np.random.random() < 0.5:
        _set_share(shop, rows, k, 1.0 * (np.random.random() >= share))
    else:
        step = _nudge()
        _set_share(shop, rows, k, share + (step if 0 < share < 1 else abs(step) * (1 - 2 * share)))
    return rows[k]["resource"] != before


@kernel
def _meet_due_time(shop: Shop, rows: np.ndarray, at: int) -> tuple[int, int]:
    """Change a job's speed so that it or a later job ends just on time. Nudges would leave that one seconds late."""
    job, before = shop.jobs[rows[at]["job"]], rows[at]["resource"]
    if job["most_planned"] == 0:
        return NO_MOVE
    best, rate = np.inf, job["compression_rate"]
    for k in range(at, min(len(rows), at + 1 + below(12))):
        if k > at and rows[k]["start"] > rows[k - 1]["end"]:
            break
        later = shop.jobs[rows[k]["job"]]
        step = (rows[k]["end"] - later["own_due"]) / rate
        if later["late_cost"] + later["late_penalty"] > 0 and 1e-9 * job["most_planned"] < abs(step) < abs(best):
            best = step
        rate *= 1 + shop.wear_rate
    if not 0 <= before + best <= job["most_planned"]:
        return NO_MOVE
    rows[at]["resource"] = before + best
    return at, at


@kernel
def _transfer(shop: Shop, rows: np.ndarray, i: int, k: int) -> tuple[int, int]:
    """Shorten one job by as much as another is lengthened, so that later jobs stay where they are."""
    if np.random.random() < 0.5:
        i, k = k, i
    one, other = shop.jobs[rows[i]["job"]], shop.jobs[rows[k]["job"]]
    spare = one["compression_rate"] * (one["most_planned"] - rows[i]["resource"])
    time = min(spare, other["compression_rate"] * rows[k]["resource"]) * min(1.0, 2 * abs(_nudge()))
    if i == k or time <= 0:
        return NO_MOVE
    rows[i]["resource"] = min(one["most_planned"], rows[i]["resource"] + time / one["compression_rate"])
    rows[k]["resource"] = max(0.0, rows[k]["resource"] - time / other["compression_rate"])
    return min(i, k), max(i, k)
