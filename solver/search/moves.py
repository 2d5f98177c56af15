"""Which moves suit a machine's jobs, and drawing one."""

import numpy as np

from solver.jit.kernel import inline_kernel
from solver.model.shop import Shop
from solver.search import order_moves, speed_moves
from solver.search.layout import Draft, Layout, Mix, OrderMove, SpeedMove, Touched, below
from solver.search.parameters import ORDER_WEIGHTS, ORDER_WEIGHTS_FOR_RUNS, SPEED_WEIGHTS, SPEED_WEIGHTS_BY_LEMMA


def has_setups(shop: Shop) -> bool:
    """Whether any depends on the order."""
    return mean_changeover(shop) > 0


def has_late_costs(shop: Shop) -> bool:
    return bool(shop.jobs["late_cost"].any() or shop.jobs["late_penalty"].any())


def mean_changeover(shop: Shop) -> float:
    jobs, listed = shop.jobs[shop.jobs["family"] >= 0], shop.changeovers[~np.isnan(shop.changeovers)]
    return max(float(jobs["changeover"].mean()), float(listed.mean()) if len(listed) else 0.0) if len(jobs) else 0.0


def has_family_runs(shop: Shop) -> bool:
    """Whether there are jobs of one family to keep together."""
    return has_setups(shop) and 2 * len(set(shop.jobs["family"].tolist())) <= len(shop.jobs)


def layout_of(shop: Shop, pins: np.ndarray, lemma_2_holds: bool) -> Layout:
    order = ORDER_WEIGHTS_FOR_RUNS if has_family_runs(shop) else ORDER_WEIGHTS
    speed = SPEED_WEIGHTS_BY_LEMMA if lemma_2_holds else SPEED_WEIGHTS
    if not has_late_costs(shop):
        speed = speed | {SpeedMove.MEET_DUE_TIME: 0}
    mix = Mix(_repeated(order), _repeated(speed if shop.jobs["most_planned"].any() else {}))
    return Layout.of(np.append(pins >= 0, False), mix)


def _repeated(weights: dict[OrderMove, int] | dict[SpeedMove, int]) -> np.ndarray:
    return np.array([kind for kind, weight in weights.items() for _ in range(weight)], int)


@inline_kernel
def random_move(draft: Draft, at: int) -> Touched:
    """Change something at a position. Where that is pinned, only its speed can change."""
    mix = draft.layout.moves
    drawn = below(len(mix.order) + len(mix.speed))
    if drawn < len(mix.speed):
        return speed_moves.make(draft, mix.speed[drawn], at)
    return order_moves.make(draft, order_moves.drawn(draft, mix.order[drawn - len(mix.speed)], at))
