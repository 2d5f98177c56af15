"""What a failure law does, in figures and in words, and whether a log bears that out."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from solver.model.failure import Empirical, FailureLaw, Lognormal
from solver.reliability.fitting import ENOUGH_FAILURES, share_failed

Pattern = Literal["never", "at random", "soon after repairs", "with age"]

#: The median over the mean is 0.69 for failures at random. These are Weibull shapes of about 0.85 and 1.25.
_SOON, _REGULAR = 0.6, 0.8
#: A law is far off if its mean or its median is so many times the log's, or so many times less.
_FAR_MEAN, _FAR_MEDIAN = 1.5, 3.0
#: A log tells the mean only if it has no more unfinished runs than this for each failure.
_FEW_UNFINISHED = 0.1


class Life(NamedTuple):
    """Of the running time between failures. A log with many unfinished runs may not tell."""

    mean: float | None
    median: float | None


def median_life(law: FailureLaw) -> float:
    if isinstance(law, Empirical):
        return float(np.median(law.times))
    low, high = -700.0, 700.0
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if law.survival(math.exp(middle)) > 0.5 else (low, middle)
    return math.exp(high)


def failure_pattern(law: FailureLaw | None) -> Pattern:
    """The name of a law does not tell: a wide lognormal has no typical age."""
    if law is None:
        return "never"
    median, mean = median_life(law), law.mean_life()
    return "with age" if median > _REGULAR * mean else "soon after repairs" if median < _SOON * mean else "at random"


def habit(law: FailureLaw) -> str:
    """It completes "The machine …"."""
    match failure_pattern(law):
        case "with age":
            return "fails around a typical age" if isinstance(law, Lognormal | Empirical) else "wears out"
        case "soon after repairs":
            return "often fails again soon after a repair"
    return "fails at random"


def logged_life(failures: Sequence[float], running: Sequence[float] = ()) -> Life:
    """The mean is all the running time over the number of failures."""
    if not running:
        return Life(float(np.mean(failures)), float(np.median(failures)))
    ages, shares = share_failed(failures, running)
    tells_mean = len(running) <= max(1, _FEW_UNFINISHED * len(failures))
    return Life(
        (sum(failures) + sum(running)) / len(failures) if tells_mean else None,
        float(ages[shares >= 0.5][0]) if shares[-1] >= 0.5 else None,
    )


def is_far_off(law: FailureLaw, log: Life, failures: int) -> bool:
    """The likeliest law can still have a tail that the log never showed. The median of a short log says little."""

    def differs(own: float, logged: float | None, factor: float) -> bool:
        return logged is not None and not logged / factor <= own <= logged * factor

    median = log.median if failures >= ENOUGH_FAILURES else None
    return differs(law.mean_life(), log.mean, _FAR_MEAN) or differs(median_life(law), median, _FAR_MEDIAN)
