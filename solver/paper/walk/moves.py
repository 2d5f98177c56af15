"""Which moves suit a machine's jobs, and drawing one."""

import numpy as np

from solver.jit.kernel import inline_kernel
from solver.paper.single_machine import SingleMachine, has_late_costs
from solver.paper.walk import order_moves, speed_moves
from solver.paper.walk.layout import Draft, Layout, Mix, OrderMove, SpeedMove, Touched, below
from solver.paper.walk.parameters import ORDER_WEIGHTS, ORDER_WEIGHTS_FOR_RUNS, SPEED_WEIGHTS, SPEED_WEIGHTS_BY_LEMMA


def has_setups(single: SingleMachine) -> bool:
    """Whether any depends on the order."""
    return mean_changeover(single) > 0


def mean_changeover(single: SingleMachine) -> float:
    jobs, listed = single.jobs[single.jobs["family"] >= 0], single.changeovers[~np.isnan(single.changeovers)]
    return max(float(jobs["changeover"].mean()), float(listed.mean()) if len(listed) else 0.0) if len(jobs) else 0.0


def has_family_runs(single: SingleMachine) -> bool:
    """Whether there are jobs of one family to keep together."""
    return has_setups(single) and 2 * len(set(single.jobs["family"].tolist())) <= len(single.jobs)


def layout_of(single: SingleMachine, pins: np.ndarray, lemma_2_holds: bool) -> Layout:
    order = ORDER_WEIGHTS_FOR_RUNS if has_family_runs(single) else ORDER_WEIGHTS
    speed = SPEED_WEIGHTS_BY_LEMMA if lemma_2_holds else SPEED_WEIGHTS
    if not has_late_costs(single):
        speed = speed | {SpeedMove.MEET_DUE_TIME: 0}
    mix = Mix(_repeated(order), _repeated(speed if single.jobs["most_planned"].any() else {}))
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
