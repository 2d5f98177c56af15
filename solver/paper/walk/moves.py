"""Which moves suit a machine's jobs, and drawing one."""

import numpy as np

from solver.jit.kernel import inline_kernel
from solver.paper.single_machine import SingleMachine
from solver.paper.walk import order_moves, speed_moves
from solver.paper.walk.layout import Draft, Layout, Mix, OrderMove, SpeedMove, Touched, below
from solver.paper.walk.parameters import ORDER_WEIGHTS, SPEED_WEIGHTS


def layout_of(single: SingleMachine, pins: np.ndarray) -> Layout:
    mix = Mix(_repeated(ORDER_WEIGHTS), _repeated(SPEED_WEIGHTS if single.jobs["most_planned"].any() else {}))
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
