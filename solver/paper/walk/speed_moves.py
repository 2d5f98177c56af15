"""Moves that change how much jobs are sped up, alone or together with their places."""

import math

import numpy as np

from solver.jit.kernel import Record, inline_kernel, kernel
from solver.paper.walk.layout import NOTHING, Draft, SpeedMove, Touched, exchange, near, relocate, spanning
from solver.paper.walk.order_moves import other_index
from solver.paper.walk.parameters import MOVES


@inline_kernel
def make(draft: Draft, kind: int, at: int) -> Touched:
    index = draft.layout.rank[at]
    if kind == SpeedMove.TRANSFER_SPEED:
        return transfer_speed(draft, at)
    if kind == SpeedMove.CHANGE_SPEED or index < 0 or len(draft.free) < 2:
        return change_speed(draft, at)
    if kind == SpeedMove.FETCH_JOB:
        return fetch_job(draft, index)
    if kind == SpeedMove.CHANGE_SPEED_AND_SORT:
        return change_speed_and_sort(draft, index)
    return replace_job(draft, index)


@inline_kernel
def _job(draft: Draft, k: int) -> Record:
    return draft.single.jobs[draft.rows[k]["job"]]


@inline_kernel
def _length(draft: Draft, k: int) -> float:
    return _job(draft, k)["duration"] - _job(draft, k)["compression_rate"] * draft.rows[k]["resource"]


@inline_kernel
def _share(draft: Draft, k: int) -> float:
    return draft.rows[k]["resource"] / max(_job(draft, k)["most_planned"], 1e-300)


@inline_kernel
def _set_share(draft: Draft, k: int, share: float) -> None:
    draft.rows[k]["resource"] = min(max(share, 0.0), 1.0) * _job(draft, k)["most_planned"]


@inline_kernel
def _nudge() -> float:
    """A step of either sign, from a five-hundredth to the whole range."""
    draw = 2 * np.random.random() - 1
    return math.copysign(math.exp(-6.2 * draw * draw), draw)


@kernel
def change_speed(draft: Draft, k: int) -> Touched:
    """To one of its bounds, or by a step."""
    before, share = draft.rows[k]["resource"], _share(draft, k)
    if np.random.random() < 0.5:
        _set_share(draft, k, 1.0 * (np.random.random() >= share))
    else:
        step = _nudge()
        _set_share(draft, k, share + (step if 0 < share < 1 else abs(step) * (1 - 2 * share)))
    return NOTHING if draft.rows[k]["resource"] == before else spanning(k, k)


@inline_kernel
def transfer_speed(draft: Draft, at: int) -> Touched:
    """One job is shortened by as much as another is lengthened, so that later jobs stay where they are."""
    rows, faster, slower = draft.rows, at, near(at, len(draft.rows))
    if np.random.random() < 0.5:
        faster, slower = slower, faster
    one, other = _job(draft, faster), _job(draft, slower)
    spare = one["compression_rate"] * (one["most_planned"] - rows[faster]["resource"])
    time = min(spare, other["compression_rate"] * rows[slower]["resource"]) * min(1.0, 2 * abs(_nudge()))
    if faster == slower or time <= 0:
        return NOTHING
    rows[faster]["resource"] = min(one["most_planned"], rows[faster]["resource"] + time / one["compression_rate"])
    rows[slower]["resource"] = max(0.0, rows[slower]["resource"] - time / other["compression_rate"])
    return spanning(faster, slower)


@inline_kernel
def fetch_job(draft: Draft, index: int) -> Touched:
    """Another job comes to this place, mostly at a new speed."""
    other = other_index(draft, index, MOVES.far_partner_share)
    if other == index:
        return NOTHING
    relocate(draft.free, draft.rows, other, other + 1, index)
    if np.random.random() < 0.7:
        change_speed(draft, draft.free[index])
    return spanning(draft.free[index], draft.free[other])


@inline_kernel
def _priority(draft: Draft, index: int) -> float:
    """Lemma 2's order, with weights as Smith's rule has them: the least comes first."""
    return _length(draft, draft.free[index]) / (_job(draft, draft.free[index])["completion_cost"] + 1e-100)


@kernel
def _sort_in(draft: Draft, index: int) -> int:
    """Walk a job to where Lemma 2 would have it among its neighbours."""
    priority, to = _priority(draft, index), index
    while to > 0 and _priority(draft, to - 1) > priority:
        to -= 1
    while to >= index and to + 1 < len(draft.free) and _priority(draft, to + 1) < priority:
        to += 1
    relocate(draft.free, draft.rows, index, index + 1, to)
    return to


@inline_kernel
def change_speed_and_sort(draft: Draft, index: int) -> Touched:
    change_speed(draft, draft.free[index])
    return spanning(draft.free[index], draft.free[_sort_in(draft, index)])


@inline_kernel
def replace_job(draft: Draft, index: int) -> Touched:
    """Another job takes over this one's place, and its speed or its length. This one goes where the lemmas say."""
    other = other_index(draft, index, MOVES.far_partner_share)
    if other == index:
        return NOTHING
    here, there = draft.free[index], draft.free[other]
    share, length = _share(draft, here), _length(draft, here)
    exchange(draft.rows[here], draft.rows[there])
    job = _job(draft, here)
    if np.random.random() < 0.5 and job["most_planned"] > 0:
        share = (job["duration"] - length) / (job["compression_rate"] * job["most_planned"])
    _set_share(draft, here, share)
    job = _job(draft, there)
    _set_share(draft, there, 1.0 * (job["resource_cost"] < draft.leverage[there] * job["compression_rate"]))
    sorted_to = draft.free[_sort_in(draft, other)]
    return spanning(min(here, there, sorted_to), max(here, there, sorted_to))
