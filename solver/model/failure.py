"""The laws by which a machine fails, as functions of its age."""

import math
from statistics import NormalDist
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from solver.model.data import Amount, Data, Positive

#: A law that gives the machine's present age less chance than this cannot describe that machine.
LEAST_CHANCE = 1e-300


class Exponential(Data):
    """Failures come at random, whatever the age."""

    distribution: Literal["exponential"] = "exponential"
    mean: Positive

    def survival(self, age: float) -> float:
        return math.exp(-age / self.mean)

    def mean_life(self) -> float:
        return self.mean

    def draw(self, rng: np.random.Generator, count: int, age: float = 0) -> np.ndarray:
        return age + rng.exponential(self.mean, count)

    def scaled(self, factor: float) -> "Exponential":
        return self.replace(mean=self.mean * factor)


class Weibull(Data):
    """With a shape over 1 the machine wears out; under 1 it fails soon after a repair, or late."""

    distribution: Literal["weibull"] = "weibull"
    shape: Annotated[float, Field(strict=True, ge=0.05, le=1000)]
    scale: Positive

    def _hazard(self, age: float) -> float:
        return math.exp(min(self.shape * (math.log(age) - math.log(self.scale)), 700)) if age > 0 else 0.0

    def survival(self, age: float) -> float:
        return math.exp(-self._hazard(age))

    def mean_life(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def draw(self, rng: np.random.Generator, count: int, age: float = 0) -> np.ndarray:
        hazards = self._hazard(age) + rng.exponential(size=count)
        return np.maximum(age, self.scale * hazards ** (1 / self.shape))

    def scaled(self, factor: float) -> "Weibull":
        return self.replace(scale=self.scale * factor)


class Lognormal(Data):
    """The logarithm of the age at failure is normal."""

    distribution: Literal["lognormal"] = "lognormal"
    mu: Annotated[float, Field(strict=True, ge=-50, le=50)]
    sigma: Annotated[float, Field(strict=True, gt=0, le=20)]

    def survival(self, age: float) -> float:
        return math.erfc((math.log(age) - self.mu) / (self.sigma * math.sqrt(2))) / 2 if age > 0 else 1.0

    def mean_life(self) -> float:
        return math.exp(self.mu + self.sigma**2 / 2)

    def draw(self, rng: np.random.Generator, count: int, age: float = 0) -> np.ndarray:
        if age == 0:
            return rng.lognormal(self.mu, self.sigma, count)
        tails = np.clip(self.survival(age) * rng.random(count), 5e-324, 1 - 1e-16)
        normal = NormalDist(-self.mu, self.sigma)
        return np.maximum(age, np.exp([-normal.inv_cdf(tail) for tail in tails]))

    def scaled(self, factor: float) -> "Lognormal":
        return self.replace(mu=self.mu + math.log(factor))


class Empirical(Data):
    """Each of the listed ages is equally likely."""

    distribution: Literal["empirical"] = "empirical"
    times: Annotated[tuple[Amount, ...], Field(min_length=1, max_length=100_000)]

    def beyond(self, age: float) -> np.ndarray:
        """The sorted times that a machine of this age can still fail at."""
        times = np.sort(self.times)
        return times[times >= age - 1e-9 * max(1.0, age)]

    def survival(self, age: float) -> float:
        return len(self.beyond(age)) / len(self.times)

    def mean_life(self) -> float:
        return sum(self.times) / len(self.times)

    def draw(self, rng: np.random.Generator, count: int, age: float = 0) -> np.ndarray:
        return rng.choice(self.beyond(age), count)

    def scaled(self, factor: float) -> "Empirical":
        return self.replace(times=[time * factor for time in self.times])


#: Every law gives `survival(age)`, the chance of lasting to that age; `draw(rng, count, age)`, ages
#: at failure of a machine that has lasted to `age`; and `scaled(factor)`, itself in another unit.
FailureLaw = Annotated[Exponential | Weibull | Lognormal | Empirical, Field(discriminator="distribution")]
