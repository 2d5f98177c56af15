"""When a search ends. This is its only clock."""

import time
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from solver.paper.walk.parameters import STOP

Ending = Literal["finished", "settled", "cut off", "limit", "stopped"]


class Limits(NamedTuple):
    """What ends a search, besides its settings' time limit."""

    evaluations: int | None = None
    most_seconds: float | None = None  # unlike a time limit, it leaves the search free to stop sooner
    should_stop: Callable[[], bool] = lambda: False


class Convergence:
    """Whether more time would gain little. It counts generations, so it is the same on every computer."""

    def __init__(self, jobs: int, rugged: bool, risk_is_scale: bool) -> None:
        self.least_generations = min(max(4, STOP.generations_for_a_job[rugged] * jobs), STOP.least_generations[rugged])
        self.most_seconds = min(max(STOP.most_seconds[0], jobs / 200), STOP.most_seconds[1])
        self.risk_is_scale = risk_is_scale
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
        if not (self.risk_is_scale and front[0, 1]):
            return gain <= STOP.least_gain * STOP.share_of_total * total
        return gain <= STOP.least_gain * front[0, 1] and _area(earlier, corner) >= (1 - STOP.least_gain) * _area(
            front, corner
        )


def _area(front: np.ndarray, corner: tuple[float, float]) -> float:
    cost, risk = np.minimum(front, corner).T
    return float(np.diff(cost, append=corner[0]) @ (corner[1] - risk))


class StopRule:
    """`convergence` is for an algorithm that never ends by itself, and holds only if there is no other limit."""

    def __init__(
        self,
        seconds: float | None,
        limits: Limits,
        convergence: Convergence | None = None,
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        self.limits, self.clock = limits, clock
        self.convergence = None if seconds or limits.evaluations else convergence
        caps = limits.most_seconds, self.convergence.most_seconds if self.convergence else None
        self.limit, self._is_cap = seconds or min(filter(None, caps), default=None), not seconds
        #: What the last result will take to price, which a time limit leaves room for.
        self.reserve = 0.0
        self._own_share, self._evaluations, self._began = 0.0, 0, clock()

    @property
    def seconds(self) -> float:
        return self.clock() - self._began

    def note(self, own_share: float, evaluations: int, front: np.ndarray | None) -> None:
        self._own_share, self._evaluations = max(self._own_share, own_share), evaluations
        if self.convergence and front is not None:
            self.convergence.note(front)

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
        if self.convergence and self.convergence.settled:
            return "settled"
        if self._share_of_time >= 1 and self._is_cap:
            return "cut off"
        return "limit" if self.done >= 1 else None

    @property
    def _share_of_time(self) -> float:
        return self.seconds / max(self.limit - self.reserve, 0.7 * self.limit) if self.limit else 0.0

    @property
    def _share_of_count(self) -> float:
        return self._evaluations / self.limits.evaluations if self.limits.evaluations else 0.0
