"""When a search ends. This is its only clock."""

import time
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from solver.search.parameters import STOP

Ending = Literal["finished", "settled", "cut off", "limit", "stopped"]


class Limits(NamedTuple):
    """What ends a search, besides its settings' time limit."""

    evaluations: int | None = None
    most_seconds: float | None = None  # unlike a time limit, it leaves the search free to stop sooner
    should_stop: Callable[[], bool] = lambda: False

    def shared(self, share: float) -> "Limits":
        """Those of one of several searches. Counted work leaves the clock out of it."""
        if self.evaluations:
            return Limits(max(1, int(share * self.evaluations)), None, self.should_stop)
        return self._replace(most_seconds=self.most_seconds and share * self.most_seconds)


class Convergence:
    """Whether more time would gain a front little. It counts generations, so it is the same on every computer."""

    def __init__(self, jobs: int) -> None:
        self.least_generations = min(max(4, jobs), STOP.least_generations)
        self.fronts: list[np.ndarray] = []

    def note(self, front: np.ndarray) -> None:
        """A generation's costs, by rising operating cost."""
        self.fronts.append(front)

    @property
    def settled(self) -> bool:
        if len(self.fronts) <= self.least_generations:
            return False
        front, earlier = self.fronts[-1], self.fronts[len(self.fronts) // 2]
        total, corner = front.sum(axis=1).min(), (front[0].sum(), front[0, 1])
        gain = earlier.sum(axis=1).min() - total
        if not front[0, 1]:
            return gain <= STOP.least_cycle_gain[0] * total
        return gain <= STOP.least_gain * front[0, 1] and _area(earlier, corner) >= (1 - STOP.least_gain) * _area(
            front, corner
        )


def _area(front: np.ndarray, corner: tuple[float, float]) -> float:
    cost, risk = np.minimum(front, corner).T
    return float(np.diff(cost, append=corner[0]) @ (corner[1] - risk))


class StopRule:
    """Without a limit, a search of so many `jobs` ends when it has settled, or is cut off. With None it ends itself."""

    def __init__(
        self,
        seconds: float | None,
        limits: Limits,
        jobs: int | None = None,
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        self.limits, self.clock, self.has_limit = limits, clock, bool(seconds or limits.evaluations)
        patience = (
            None if jobs is None or self.has_limit else min(max(STOP.most_seconds[0], jobs / 200), STOP.most_seconds[1])
        )
        self.limit, self._is_cap = (
            seconds or min(filter(None, (limits.most_seconds, patience)), default=None),
            not seconds,
        )
        self._settled = False
        #: What the last result will take to price, which a time limit leaves room for.
        self.reserve = 0.0
        self._own_share, self.evaluations, self._began = 0.0, 0, clock()

    @property
    def seconds(self) -> float:
        return self.clock() - self._began

    def note(self, own_share: float, evaluations: int, settled: bool = False) -> None:
        self._own_share, self.evaluations = max(self._own_share, own_share), evaluations
        self._settled = settled and not self.has_limit

    @property
    def done(self) -> float:
        """From 0 to 1."""
        return min(1.0, max(self._own_share, self._share_of_time, self._share_of_count))

    @property
    def ending(self) -> Ending | None:
        """Why the search should end now, if it should."""
        if self.limits.should_stop():
            return "stopped"
        if self._own_share >= 1:
            return "finished"
        if self._settled:
            return "settled"
        if self._share_of_time >= 1 and self._is_cap:
            return "cut off"
        return "limit" if self.done >= 1 else None

    @property
    def _share_of_time(self) -> float:
        return self.seconds / max(self.limit - self.reserve, 0.7 * self.limit) if self.limit else 0.0

    @property
    def _share_of_count(self) -> float:
        return self.evaluations / self.limits.evaluations if self.limits.evaluations else 0.0
