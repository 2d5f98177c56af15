"""Overrun and scatter from real times over estimated ones.

As in a replay, the logarithm of that ratio is normal, with deviation v and mean log(overrun) − v²/2.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

#: A ratio further out than so many deviations is a slip, such as a forgotten clock-out. Cutting a normal
#: distribution off there leaves the second share of its variance.
_FAR, _VARIANCE_LEFT = 3.0, 0.973
#: Where most jobs are booked at their estimate, the deviation is 0, but a job that took half as long again is no slip.
_LEAST_REACH = math.log(2)
#: How far the logarithms of one shop's overruns, and of its scatters, usually lie from each other.
_OVERRUNS_DIFFER, _SCATTERS_DIFFER = 0.15, 0.4
#: The fewest and the most jobs that the usual overrun counts as.
_WEIGHTS = (3, 10)
_LOG_SCATTERS = np.linspace(math.log(0.005), math.log(3), 600)
_DEVIATIONS_IN_A_MEDIAN = 1.4826


class Pace(NamedTuple):
    """How real times compare with estimated ones."""

    overrun: float
    scatter: float

    @classmethod
    def of(cls, centre: float, scatter: float) -> "Pace":
        return cls(math.exp(centre + scatter**2 / 2), scatter)

    @property
    def centre(self) -> float:
        """The mean logarithm of the ratio."""
        return math.log(self.overrun) - self.scatter**2 / 2


class Paces(NamedTuple):
    """`own` and `counted` are beside the samples, and `counted` says of each ratio whether it is no slip."""

    common: Pace
    own: list[Pace]
    counted: list[np.ndarray]


def fit_paces(ratios: Sequence[np.ndarray], usual: Pace) -> Paces:
    """For machines of one kind. Each leans on their common pace, and that on the `usual` one, where jobs are few."""
    logs = [np.log(each.clip(1e-9, 1e9)) for each in ratios]
    counted = _without_slips(logs, usual)
    kept = [each[mask] for each, mask in zip(logs, counted, strict=True)]
    common = _leaning(kept, usual)
    return Paces(common, [_leaning([each], common) for each in kept], counted)


def _leaning(samples: Sequence[np.ndarray], usual: Pace) -> Pace:
    """The posterior mean, where each sample scatters about a mean of its own."""
    if not (samples := [each for each in samples if len(each)]):
        return usual
    logs = np.concatenate(samples)
    squares = sum(len(each) * each.var() for each in samples) / _VARIANCE_LEFT
    belief = -(len(logs) - len(samples)) * _LOG_SCATTERS - squares / 2 * np.exp(-2 * _LOG_SCATTERS)
    belief -= ((_LOG_SCATTERS - math.log(usual.scatter)) / _SCATTERS_DIFFER) ** 2 / 2
    scatter = math.exp(np.average(_LOG_SCATTERS, weights=np.exp(belief - belief.max())))
    weight = float(np.clip((scatter / _OVERRUNS_DIFFER) ** 2, *_WEIGHTS))
    centre = (logs.sum() + weight * Pace(usual.overrun, scatter).centre) / (len(logs) + weight)
    return Pace.of(float(centre), scatter)


def _without_slips(logs: Sequence[np.ndarray], usual: Pace) -> list[np.ndarray]:
    """Medians find the bulk of each sample, and its mean and deviation then draw the line more exactly."""
    middle = _median(np.concatenate([[], *logs]), usual.centre, 2)
    offsets = [np.abs(each - _median(each, middle, 2)) for each in logs]
    typical = _median(np.concatenate([[], *offsets]), usual.scatter / _DEVIATIONS_IN_A_MEDIAN, 5)
    counted = [each <= _reach(_DEVIATIONS_IN_A_MEDIAN * _median(each, typical, 5)) for each in offsets]
    common = _leaning([each[mask] for each, mask in zip(logs, counted, strict=True)], usual)
    paces = [_leaning([each[mask]], common) for each, mask in zip(logs, counted, strict=True)]
    return [
        np.abs(each - _median(each[mask], pace.centre, 1)) <= _reach(pace.scatter)
        for each, mask, pace in zip(logs, counted, paces, strict=True)
    ]


def _median(values: np.ndarray, usual: float, weight: int) -> float:
    return float(np.median(np.append(values, [usual] * weight)))


def _reach(deviation: float) -> float:
    return max(_LEAST_REACH, _FAR * deviation)
