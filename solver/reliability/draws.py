"""The chance in a replay: how long each job takes, when machines fail, and how long each repair takes.

A draw is a function of the seed, the replay's number and what it is for, so every schedule meets
the same ones, in any thread and with no table. A failure is drawn as an amount of hazard that the
machine uses up as it runs. A service then changes when that is used up, and shifts no later draw.
"""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.reliability.tail import EMPIRICAL, EXPONENTIAL, NEVER, WEIBULL, normal_tail

#: A job's scatter is one of so many equally likely levels, so that its factor is read from a table.
LEVELS = 1024


class Draws(NamedTuple):
    seed: int
    #: A power of two. Each so many replays share out the range of every draw between them, which gives a better mean
    #: from few replays, but no honest standard error.
    strata: int = 1


class Law(NamedTuple):
    """A failure law from age 0, with `kind`, `scale` and `shape` as in a `Tail`."""

    kind: int
    scale: float
    shape: float
    ages: np.ndarray  # the sorted times of an empirical law


@lru_cache(maxsize=128)
def scatter_factors(scatter: float) -> np.ndarray:
    """By level, exp(v·Z − v²/2), with Z clipped to ±3."""
    normal = np.array([NormalDist().inv_cdf((level + 0.5) / LEVELS) for level in range(LEVELS)]).clip(-3, 3)
    return np.exp(scatter * normal - scatter**2 / 2)


@inline_kernel
def _mixed(value: np.uint64) -> np.uint64:
    """SplitMix64's finaliser."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inline_kernel
def uniform(draws: Draws, replay: int, key: int) -> float:
    """Strictly between 0 and 1. It relies on integers that wrap around, so only compiled code may call it."""
    golden = np.uint64(0x9E3779B97F4A7C15)
    stream = _mixed(np.uint64(draws.seed) * np.uint64(0xD1342543DE82EF95) + golden * np.uint64(key))
    bits = _mixed(stream + golden * np.uint64(replay))
    if draws.strata > 1:
        mask, shuffle = np.uint64(draws.strata - 1), _mixed(stream + np.uint64(replay & -draws.strata))
        stratum = ((np.uint64(replay) ^ shuffle) * (shuffle >> np.uint64(16) | np.uint64(1))) & mask
        stratum = (stratum ^ stratum >> np.uint64(2)) * (shuffle >> np.uint64(32) | np.uint64(1))
        stratum = (stratum + (shuffle >> np.uint64(48))) & mask
        return (np.int64(stratum) + (np.int64(bits >> np.uint64(32)) + 0.5) / 2.0**32) / draws.strata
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
def count_below(rising: np.ndarray, value: float) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def hazard_by(law: Law, age: float) -> float:
    """The hazard that a new machine uses up in running to this age."""
    if age <= 0 or law.kind == NEVER:
        return 0.0
    if law.kind == EXPONENTIAL:
        return age / law.scale
    if law.kind == WEIBULL:
        return math.exp(min(law.shape * math.log(age / law.scale), 600.0))
    if law.kind == EMPIRICAL:
        return -math.log(max(1 - count_below(law.ages, age - 1e-9 * max(1.0, age)) / len(law.ages), 1e-300))
    return -math.log(max(normal_tail((math.log(age) - law.scale) / law.shape), 1e-300))


@kernel
def age_by(law: Law, hazard: float) -> float:
    """The age at which a new machine has used up this much hazard."""
    if law.kind == EXPONENTIAL:
        return hazard * law.scale
    if law.kind == WEIBULL:
        return law.scale * hazard ** (1 / law.shape)
    if law.kind == EMPIRICAL:
        return law.ages[min(int(-math.expm1(-hazard) * len(law.ages)), len(law.ages) - 1)]
    return np.inf if law.kind == NEVER else math.exp(law.scale + law.shape * normal_beyond(math.exp(-hazard)))


@kernel
def drawn_hazard(draws: Draws, replay: int, machine: int, failure: int) -> float:
    """What a machine has to use up before its failure of this number, from 0."""
    return -math.log(uniform(draws, replay, _key(machine, 2 * failure)))


@kernel
def repair_chance(draws: Draws, replay: int, machine: int, failure: int) -> float:
    """The share of repairs that take longer than that of this failure."""
    return uniform(draws, replay, _key(machine, 2 * failure + 1))


@inline_kernel
def _key(machine: int, place: int) -> int:
    """Jobs have keys of 32 bits, and these lie above them."""
    return ((machine + 1) << 40) + int(place)
