"""The statistical tests."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

LEVEL = 0.05
#: With fewer pairs than this, not even a clean sweep reaches the level in a two-sided signed-rank test.
FEWEST_INSTANCES = 6


class Spread(NamedTuple):
    mean: float
    deviation: float

    @classmethod
    def of(cls, values: np.ndarray) -> "Spread":
        return cls(float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else math.nan)


class Anova(NamedTuple):
    f: float
    p: float

    @classmethod
    def of(cls, one: np.ndarray, other: np.ndarray) -> "Anova":
        """One-way, as in the paper: it takes no account of both having solved the same instances."""
        if len(one) < 2 or not np.ptp([one, other]):
            return cls(math.nan, math.nan)
        if not np.ptp(one) and not np.ptp(other):
            return cls(math.inf, 0.0)
        return cls(*map(float, stats.f_oneway(one, other)))


def sign_of(differences: np.ndarray) -> int:
    """1 if they lie above 0 by Wilcoxon's signed-rank test, -1 if below, and 0 if it cannot tell."""
    differences = differences[differences != 0]
    if len(differences) < FEWEST_INSTANCES or stats.wilcoxon(differences).pvalue >= LEVEL:
        return 0
    return int(np.sign(np.sign(differences) @ stats.rankdata(np.abs(differences))))


def trend_of(sizes: np.ndarray, values: np.ndarray) -> int:
    """1 if the values rise with the sizes by Spearman's test, -1 if they fall, and 0 if it cannot tell."""
    if len(set(sizes)) < 3 or not np.ptp(values):
        return 0
    correlation, p = stats.spearmanr(sizes, values)
    return int(np.sign(correlation)) if p < LEVEL else 0
