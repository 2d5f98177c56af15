"""The chance in a replay: when the machine fails, and how long each repair takes.

A draw is a function of the seed, the replay's number and the draw's place in it, so every schedule
meets the same ones, in any thread and with no table. A failure is drawn as an amount of hazard that
the machine uses up as it runs. A service then changes when that is used up, and shifts no later draw.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.model.catching_up import repair_time
from solver.model.shop import Shop, slack
from solver.model.tail import EMPIRICAL, EXPONENTIAL, NEVER, WEIBULL, Tail, normal_tail

_PRIMES = [n for n in range(2, 140) if all(n % d for d in range(2, n))]
#: The roots of primes, modulo 1. Their multiples fill a cube more evenly than random points do.
_EVEN_STEPS = np.array([math.isqrt(prime << 128) % 2**64 for prime in _PRIMES], dtype=np.uint64)


class Draws(NamedTuple):
    seed: int
    #: Spread evenly, which gives a better mean from few replays, but no honest standard error.
    even: bool = False


@inline_kernel
def _mixed(value: np.uint64) -> np.uint64:
    """SplitMix64's finaliser."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inline_kernel
def uniform(draws: Draws, replay: int, place: int) -> float:
    """Strictly between 0 and 1. It relies on integers that wrap around, so only compiled code may call it."""
    golden = np.uint64(0x9E3779B97F4A7C15)
    bits = _mixed(np.uint64(draws.seed) + golden * np.uint64(place + 1))
    if draws.even and place < len(_EVEN_STEPS):
        bits += _EVEN_STEPS[place] * np.uint64(replay)
    else:
        bits = _mixed(bits + golden * np.uint64(replay))
    return (np.int64(bits >> np.uint64(12)) + 0.5) / 2.0**52


@kernel
def normal_beyond(chance: float) -> float:
    """The z that a standard normal variable passes with this chance: Hastings's estimate, and one step of Halley's."""
    tail = min(max(min(chance, 1 - chance), 1e-300), 0.5)
    t = math.sqrt(-2 * math.log(tail))
    z = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
    step = (normal_tail(z) - tail) * math.sqrt(2 * math.pi) * math.exp(z * z / 2)
    z += step / (1 - z * step / 2)
    return z if chance <= 0.5 else -z


@inline_kernel
def hazard_by(law: Tail, age: float) -> float:
    """The hazard that a new machine uses up in running to this age. `law` is the tail from age 0."""
    if age <= 0 or law.kind == NEVER:
        return 0.0
    if law.kind == EXPONENTIAL:
        return age / law.scale
    if law.kind == WEIBULL:
        return math.exp(min(law.shape * math.log(age / law.scale), 600.0))
    if law.kind == EMPIRICAL:
        count = len(law.table) - 1
        return -math.log(max(1 - np.searchsorted(law.table[:count, 0], age - slack(age)) / count, 1e-300))
    return -math.log(max(normal_tail((math.log(age) - law.scale) / law.shape), 1e-300))


@inline_kernel
def age_by(law: Tail, hazard: float) -> float:
    """The age at which a new machine has used up this much hazard."""
    if law.kind == EXPONENTIAL:
        return hazard * law.scale
    if law.kind == WEIBULL:
        return law.scale * hazard ** (1 / law.shape)
    if law.kind == EMPIRICAL:
        count = len(law.table) - 1
        return law.table[min(int(-math.expm1(-hazard) * count), count - 1), 0]
    return np.inf if law.kind == NEVER else math.exp(law.scale + law.shape * normal_beyond(math.exp(-hazard)))


@inline_kernel
def drawn_hazard(draws: Draws, replay: int, failure: int) -> float:
    """What the machine has to use up before its failure of this number, from 0."""
    return -math.log(uniform(draws, replay, 2 * failure))


@inline_kernel
def drawn_repair(shop: Shop, draws: Draws, replay: int, failure: int, age: float) -> float:
    chance, spread = uniform(draws, replay, 2 * failure + 1), shop.repair_spread
    if len(shop.repair_times):
        return shop.repair_times[int(chance * len(shop.repair_times))]
    factor = math.exp(spread * (normal_beyond(chance) - spread / 2)) if spread > 0 else 1.0
    return factor * repair_time(shop, age)
