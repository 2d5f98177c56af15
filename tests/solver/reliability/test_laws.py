"""The failure laws' tails and draws, against SciPy's."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from solver.model.failure import Exponential, Lognormal, Weibull
from solver.reliability.draws import age_by, hazard_by, normal_beyond
from solver.reliability.tail import survive_exactly, tail_of
from tests.solver.paper import reference


@pytest.mark.parametrize(
    "law, age",
    [
        (Exponential(mean=1e9), 0),
        (Weibull(shape=0.3, scale=50), 0),
        (Weibull(shape=0.7, scale=50), 400),
        (Weibull(shape=1.8, scale=100), 30),
        (Weibull(shape=3, scale=100), 800),
        (Weibull(shape=40, scale=100), 0),
        (Lognormal(mu=4, sigma=0.3), 5000),
        (Lognormal(mu=4, sigma=6), 10),
    ],
)
def test_tails_against_scipy(law, age):
    tail, right = tail_of(law, age), reference.distribution(law)

    def lasting(x):
        return math.exp(right.logsf(x) - right.logsf(age))

    for x in age + np.array([0.01, 1, 20, 90, 300]):
        area = integrate.quad(lasting, age, x, points=age + (x - age) * np.logspace(-6, -0.1, 20), limit=300)[0]
        assert survive_exactly(tail, x) == pytest.approx((lasting(x), area), rel=1e-7, abs=1e-12)


@pytest.mark.parametrize("chance", [1e-200, 1e-9, 0.01, 0.3, 0.5, 0.9, 1 - 1e-9])
def test_the_normal_quantile(chance):
    assert normal_beyond(chance) == pytest.approx(stats.norm.isf(chance), rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("law", [Weibull(shape=0.4, scale=30), Weibull(shape=5, scale=80), Lognormal(mu=4, sigma=0.7)])
def test_hazard_and_age_are_inverse(law):
    for age in (1, 50, 140):
        assert hazard_by(tail_of(law, 0), age) == pytest.approx(-math.log(law.survival(age)), rel=1e-6)
        assert age_by(tail_of(law, 0), hazard_by(tail_of(law, 0), age)) == pytest.approx(age, rel=1e-6)
