"""The expected recovery cost that a plan's risk settings name."""

from typing import NamedTuple

import numpy as np

from solver.engine.replay import replay
from solver.engine.timetable import Timetable
from solver.paper.first_failure import first_failure_risk


class Expectation(NamedTuple):
    recovery_cost: float
    standard_error: float  # 0 where the figure is exact
    on_time: np.ndarray  # by order


def expectation(timetable: Timetable, replays: int | None = None) -> Expectation:
    """Exact for the first failure. For all, from the replays that a user is shown, or from so many of them.

    It may compile, so keep it out of the window's thread.
    """
    if not timetable.problem.counts_every_failure:
        cost, on_time = first_failure_risk(timetable)
        return Expectation(cost, 0.0, on_time)
    figures = replay(timetable, replays, safe_ends=False)
    return Expectation(figures.recovery_cost, figures.standard_error, figures.on_time)
