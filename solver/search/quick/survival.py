"""The chance that the machine lasts to an age, read from a table."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel, native
from solver.model.tail import Tail, survive_exactly
from solver.search.exact.pricing import Pricing, age_span

#: Few enough to stay in the processor's nearest cache.
_CELLS = 1024


class Survival(NamedTuple):
    chances: np.ndarray  # at evenly spaced ages
    first_age: float
    cells_per_time: float


def survival_of(pricing: Pricing) -> Survival:
    survival = Survival(np.empty(_CELLS + 2), pricing.tail.age, _CELLS / age_span(pricing))
    native(_tabulate_survival)(pricing.tail, survival)
    return survival


@kernel
def _tabulate_survival(tail: Tail, survival: Survival) -> None:
    for cell in range(len(survival.chances)):
        survival.chances[cell] = survive_exactly(tail, survival.first_age + cell / survival.cells_per_time)[0]


@inline_kernel
def lasting_to(survival: Survival, age: float) -> float:
    cell = min(max((age - survival.first_age) * survival.cells_per_time, 0.0), float(_CELLS))
    low, high = survival.chances[np.uint64(int(cell))], survival.chances[np.uint64(int(cell) + 1)]
    return low + (cell - int(cell)) * (high - low)
