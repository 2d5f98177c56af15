"""Which moves suit a machine's jobs, and drawing one."""

import numpy as np

from solver.model.kernel import inline_kernel
from solver.model.shop import Shop
from solver.search import order_moves, speed_moves
from solver.search.layout import Draft, Layout, Touched, below

INSERT, SWAP, SHIFT_BLOCK, JOIN_FAMILY = range(4)
CHANGE_SPEED, TRANSFER_SPEED, MEET_DUE_TIME, FETCH_JOB, CHANGE_SPEED_AND_SORT, REPLACE_JOB = range(4, 10)


def has_setups(shop: Shop) -> bool:
    """Whether any depends on the order."""
    return mean_changeover(shop) > 0


def has_late_costs(shop: Shop) -> bool:
    return bool(shop.jobs["late_cost"].any() or shop.jobs["late_penalty"].any())


def mean_changeover(shop: Shop) -> float:
    jobs, listed = shop.jobs[shop.jobs["family"] >= 0], shop.changeovers[~np.isnan(shop.changeovers)]
    return max(float(jobs["changeover"].mean()), float(listed.mean()) if len(listed) else 0.0) if len(jobs) else 0.0


def layout_of(shop: Shop, pins: np.ndarray, lemma_2_holds: bool) -> Layout:
    weights = _move_weights(shop, lemma_2_holds)
    return Layout.of(np.append(pins >= 0, False), np.repeat(list(weights), list(weights.values())))


def has_family_runs(shop: Shop) -> bool:
    """Whether there are jobs of one family to keep together."""
    return has_setups(shop) and 2 * len(set(shop.jobs["family"].tolist())) <= len(shop.jobs)


def _move_weights(shop: Shop, lemma_2_holds: bool) -> dict[int, int]:
    weights = {INSERT: 6, SWAP: 4, SHIFT_BLOCK: 1}
    if has_family_runs(shop):
        weights |= {SHIFT_BLOCK: 5, JOIN_FAMILY: 3}
    if shop.jobs["most_planned"].any():
        weights |= {CHANGE_SPEED: 6, TRANSFER_SPEED: 2, FETCH_JOB: 2, MEET_DUE_TIME: 2 * has_late_costs(shop)}
        weights |= {FETCH_JOB: 3, CHANGE_SPEED_AND_SORT: 5, REPLACE_JOB: 4} if lemma_2_holds else {}
    return weights


@inline_kernel
def random_move(draft: Draft, at: int) -> Touched:
    """Change something at a position. Where that is pinned, only its speed can change."""
    kind, index = draft.layout.moves[below(len(draft.layout.moves))], draft.layout.rank[at]
    if kind == TRANSFER_SPEED:
        return speed_moves.transfer_speed(draft, at)
    if kind == MEET_DUE_TIME:
        return speed_moves.meet_due_time(draft, at)
    if kind == CHANGE_SPEED or index < 0 or len(draft.free) < 2:
        return speed_moves.change_speed(draft, at)
    if kind == INSERT:
        return order_moves.insert(draft, index)
    if kind == SWAP:
        return order_moves.swap(draft, index)
    if kind == SHIFT_BLOCK:
        return order_moves.shift_block(draft, index)
    if kind == JOIN_FAMILY:
        return order_moves.join_family(draft, index)
    if kind == FETCH_JOB:
        return speed_moves.fetch_job(draft, index)
    if kind == CHANGE_SPEED_AND_SORT:
        return speed_moves.change_speed_and_sort(draft, index)
    return speed_moves.replace_job(draft, index)
