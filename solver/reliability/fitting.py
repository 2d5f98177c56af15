"""Failure laws from times between failures, by maximum likelihood. A time that is still running is right-censored."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solver.model.data import InputError
from solver.model.failure import Exponential, Lognormal, Weibull

#: With fewer failures the mean is uncertain by a third or more, and the laws cannot be told apart.
ENOUGH_FAILURES = 10

_SHAPES = (0.05, 1000.0)


class Fit(NamedTuple):
    law: Exponential | Weibull | Lognormal
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 2 * (1 if isinstance(self.law, Exponential) else 2) - 2 * self.log_likelihood


class Fits(NamedTuple):
    by_name: dict[str, Fit]
    warnings: tuple[str, ...]

    @property
    def best(self) -> str:
        """The name of the law with the least AIC."""
        return min(self.by_name, key=lambda name: self.by_name[name].aic)


def law_title(name: str) -> str:
    """As it is written within a sentence."""
    return "Weibull" if name == "weibull" else name


def fit_laws(failures: Sequence[float], running: Sequence[float] = ()) -> Fits:
    """`failures` are ages at failure, and `running` ages that were reached without one."""
    failed, lasted = np.asarray(failures, dtype=float), np.asarray(running, dtype=float)
    if not len(failed):
        raise InputError("a failure law needs at least one time to failure")
    if not (
        np.isfinite(failed).all() and np.isfinite(lasted).all() and failed.min() > 0 and lasted.min(initial=0) >= 0
    ):
        raise InputError("times to failure must be finite and more than 0")
    lasted = lasted[lasted > 0]

    fits = {"exponential": _exponential(failed, lasted)}
    # If nothing outlasts the earliest failure, the likelihood of the other two has no maximum.
    if max(failed.max(), lasted.max(initial=0)) > failed.min() * (1 + 1e-9):
        for name, fit in (("weibull", _weibull), ("lognormal", _lognormal)):
            with suppress(InputError):  # the maximum lies outside what a plan allows
                fits[name] = fit(failed, lasted)
    warnings = []
    if len(failed) < ENOUGH_FAILURES:
        count = f"{len(failed)} failure{'s' * (len(failed) > 1)}"
        warnings.append(f"Too few records to trust: {count}, where a law needs {ENOUGH_FAILURES} or more.")
    if unfitted := [name for name in ("Weibull", "lognormal") if name.lower() not in fits]:
        warnings.append(f"These times give no {' or '.join(unfitted)} law: they are too alike, or too far apart.")
    return Fits(fits, tuple(warnings))


def _exponential(failed: np.ndarray, lasted: np.ndarray) -> Fit:
    mean = float(failed.sum() + lasted.sum()) / len(failed)
    return Fit(Exponential.parse({"mean": mean}), -len(failed) * (math.log(mean) + 1))


def _weibull(failed: np.ndarray, lasted: np.ndarray) -> Fit:
    """For a given shape the best scale has a closed form, which leaves one rising equation in the shape."""
    from scipy.optimize import brentq

    logs = np.log(np.concatenate([failed, lasted]))
    longest = float(logs.max())
    logs -= longest  # so that no power overflows
    count, mean_log = len(failed), float(logs[: len(failed)].mean())

    def slope(shape: float) -> float:
        return float(np.average(logs, weights=np.exp(shape * logs))) - 1 / shape - mean_log

    if not slope(_SHAPES[0]) < 0 < slope(_SHAPES[1]):
        raise InputError("is out of range", ("shape",))
    shape = float(brentq(slope, *_SHAPES, xtol=1e-13))
    log_scale = math.log(np.exp(shape * logs).sum() / count) / shape
    log_likelihood = count * (math.log(shape) + shape * (mean_log - log_scale) - mean_log - longest - 1)
    return Fit(Weibull.parse({"shape": shape, "scale": math.exp(min(log_scale + longest, 700))}), log_likelihood)


def _lognormal(failed: np.ndarray, lasted: np.ndarray) -> Fit:
    """In terms of μ/σ and 1/σ the likelihood is concave, so the search cannot be led astray."""
    from scipy.optimize import minimize
    from scipy.special import log_ndtr

    logs = np.log(np.concatenate([failed, lasted]))
    centre, spread = float(logs.mean()), float(logs.std())
    exact, beyond = np.split((logs - centre) / spread, [len(failed)])
    log_root = math.log(2 * math.pi) / 2

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        offset, precision = point
        z, tail = precision * exact - offset, precision * beyond - offset
        log_survival = log_ndtr(-tail)
        hazard = np.exp(-(tail**2) / 2 - log_root - log_survival)
        value = (z @ z / 2 + len(z) * (log_root - math.log(precision))) - log_survival.sum()
        return value, np.array([-z.sum() - hazard.sum(), z @ exact - len(z) / precision + hazard @ beyond])

    bounds = [(None, None), (1e-9, None)]
    best = minimize(
        loss, [0.0, 1.0], jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-15, "gtol": 1e-10}
    )
    offset, precision = best.x.tolist()
    law = Lognormal.parse({"mu": centre + spread * offset / precision, "sigma": spread / precision})
    return Fit(law, -float(best.fun) - len(failed) * math.log(spread) - float(np.log(failed).sum()))


def share_failed(failures: Sequence[float], running: Sequence[float] = ()) -> tuple[np.ndarray, np.ndarray]:
    """Kaplan and Meier's estimate: each age at failure, and the share of runs that have failed by then."""
    ages, counts = np.unique(np.asarray(failures, dtype=float), return_counts=True)
    everyone = np.sort(np.concatenate([failures, running]))
    at_risk = len(everyone) - np.searchsorted(everyone, ages)
    return ages, 1 - np.cumprod(1 - counts / at_risk)
