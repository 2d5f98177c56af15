"""When a search that has no limit should stop."""

import time

import numpy as np

#: The front has stopped improving when the last 40% of the run added less than this share to it.
_LEAST_GAIN = 3e-4


class Patience:
    def __init__(self, jobs: int, rugged: bool) -> None:
        """Due dates and changeovers make a problem `rugged`: it may lie still for long and then improve."""
        self.least_generations = min(max(4, 2 * jobs), 120) if rugged else min(max(4, jobs), 40)
        self.most_seconds = min(max(9.0, jobs / 200), 25.0)
        self.fronts: list[np.ndarray] = []
        self.began = time.perf_counter()

    def spent(self, front: np.ndarray) -> float:
        """Given each generation's costs by rising operating cost, the share of patience that is used up."""
        self.fronts.append(front)
        if len(self.fronts) > self.least_generations:
            earlier = self.fronts[int(0.6 * len(self.fronts))]
            corner = front[0, 0] + front[0, 1], front[0, 1]
            total, earlier_total = front.sum(axis=1).min(), earlier.sum(axis=1).min()
            scale = front[0, 1] or 0.01 * total  # a machine that never fails leaves only the operating cost
            settled = earlier_total - total <= _LEAST_GAIN * scale
            if settled and _area(earlier, corner) >= (1 - _LEAST_GAIN) * _area(front, corner):
                return 1.0
        return min(1.0, (time.perf_counter() - self.began) / self.most_seconds)


def _area(front: np.ndarray, corner: tuple[float, float]) -> float:
    cost, risk = np.minimum(front, corner).T
    return float(np.diff(cost, append=corner[0]) @ (corner[1] - risk))
