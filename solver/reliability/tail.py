"""A failure law in the form that the expected cost needs, given the age already reached."""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import by_reference, inline_kernel, kernel
from solver.model.failure import LEAST_CHANCE, Empirical, Exponential, FailureLaw, Lognormal, Weibull

NEVER, EXPONENTIAL, WEIBULL, LOGNORMAL, EMPIRICAL = range(5)


@by_reference
class Tail(NamedTuple):
    """The law of the age at failure X, given X ≥ `age`."""

    kind: int
    scale: float  # the mean, the Weibull scale, or mu
    shape: float  # the Weibull shape, or sigma
    age: float
    level: float  # at `age`: the Weibull's cumulative hazard, or the lognormal's survival
    base: float  # what the formula's integral gives at `age`
    #: Empirical: each time, with the sum of those before it. Otherwise `tabulated` may fill it with cubics,
    #: or with NaN where one fits badly.
    table: np.ndarray
    cells_per_time: float


def tail_of(law: FailureLaw | None, age: float) -> Tail:
    tail = Tail(NEVER, 0.0, 0.0, float(age), 0.0, 0.0, np.empty((0, 4)), 0.0)
    if law is None or law.survival(age) < LEAST_CHANCE:
        return tail
    match law:
        case Exponential():
            tail = tail._replace(kind=EXPONENTIAL, scale=law.mean)
        case Weibull():
            level = (age / law.scale) ** law.shape
            tail = tail._replace(kind=WEIBULL, scale=law.scale, shape=law.shape, level=level)
        case Lognormal():
            tail = tail._replace(kind=LOGNORMAL, scale=law.mu, shape=law.sigma, level=law.survival(age))
        case Empirical():
            times = law.beyond(age)
            table = np.column_stack([np.append(times, math.inf), np.append(0, np.cumsum(times))])
            return tail._replace(kind=EMPIRICAL, table=table)
    return tail._replace(base=_by_formula(tail, age)[1]) if age > 0 else tail


@inline_kernel
def survive(tail: Tail, age: float) -> tuple[float, float]:
    """S = P(X ≥ age), and an antiderivative of S. Any expectation of a linear cost follows from the two."""
    cell = (age - tail.age) * tail.cells_per_time
    if 0 < cell < len(tail.table):
        index = int(cell)
        x = cell - index
        table = tail.table
        if not np.isnan(table[index, 1]):
            a, b, c = table[index, 1], table[index, 2], table[index, 3]
            chance = (a + x * (2 * b + 3 * x * c)) * tail.cells_per_time
            return chance, table[index, 0] + x * (a + x * (b + x * c))
    return survive_exactly(tail, age)


@kernel
def survive_exactly(tail: Tail, age: float) -> tuple[float, float]:
    if tail.kind == EMPIRICAL:
        count = len(tail.table) - 1
        low, high = 0, count
        while low < high:
            middle = (low + high) // 2
            if tail.table[middle, 0] < age:
                low = middle + 1
            else:
                high = middle
        chance = 1 - low / count
        return chance, age * chance + tail.table[low, 1] / count
    if tail.kind == NEVER or age <= tail.age:
        return 1.0, age - tail.age
    chance, integral = _by_formula(tail, age)
    return chance, integral - tail.base


@kernel
def _by_formula(tail: Tail, age: float) -> tuple[float, float]:
    if tail.kind == EXPONENTIAL:
        z = (age - tail.age) / tail.scale
        return math.exp(-z), -tail.scale * math.expm1(-z)
    if tail.kind == WEIBULL:
        return _weibull(tail, age)
    mu, sigma = tail.scale, tail.shape
    z = (math.log(age) - mu) / sigma
    mean = math.exp(mu + sigma * sigma / 2)
    # Integrate from whichever end lies nearer, or a far tail is lost in cancellation.
    if tail.age > 0 and (math.log(tail.age) - mu) / sigma > sigma:
        partial = -mean * normal_tail(z - sigma)
    else:
        partial = mean * normal_tail(sigma - z)
    chance = normal_tail(z) / tail.level
    return chance, age * chance + partial / tail.level


@inline_kernel
def normal_tail(z: float) -> float:
    return math.erfc(z / math.sqrt(2)) / 2


@kernel
def _weibull(tail: Tail, age: float) -> tuple[float, float]:
    """The integral is an incomplete gamma function of order a = 1/shape, which numba does not have."""
    a = 1 / tail.shape
    z = math.exp(min(tail.shape * (math.log(age) - math.log(tail.scale)), 600.0))
    chance = math.exp(tail.level - z)
    aged = tail.level >= a + 1
    if z < a + 1 and not aged:
        term = total = 1.0
        n = 1
        while term > 1e-17 * total:
            term *= z / (a + n)
            total += term
            n += 1
        return chance, age * chance * total
    # Legendre's continued fraction for the upper function, by Lentz's method.
    b = z + 1 - a
    c, d = 1e300, 1 / b
    fraction = d
    for n in range(1, 500):
        numerator = n * (a - n)
        b += 2
        d = 1 / (numerator * d + b)
        c = b + numerator / c
        fraction *= d * c
        if abs(d * c - 1) < 1e-15:
            break
    whole = 0.0 if aged else tail.scale * math.gamma(a + 1) * math.exp(tail.level)
    return chance, whole - a * age * chance * fraction
