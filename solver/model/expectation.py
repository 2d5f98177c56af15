"""The expected recovery cost that a plan's risk settings name."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.model.replay import Replayer
from solver.model.risk import first_failure_risk
from solver.model.timetable import Timetable


class Expectation(NamedTuple):
    recovery_cost: float
    standard_error: float  # 0 where the figure is exact
    on_time: np.ndarray  # for the rows of one timetable after another


def expectation(timetables: Sequence[Timetable], replays: int | None = None) -> Expectation:
    """Exact for the first failure. For all, from the replays that a user is shown, or from so many of them.

    It may compile, so keep it out of the window's thread.
    """
    if not timetables[0].problem.counts_every_failure:
        costs, chances = zip(*map(first_failure_risk, timetables), strict=True)
        return Expectation(sum(costs), 0.0, np.concatenate(chances))
    replayer = Replayer(timetables, safe_ends=False)
    for _ in replayer.run_until(replays) if replays else replayer.run_until_sure():
        pass
    figures = replayer.figures()
    return Expectation(figures.recovery_cost, figures.standard_error, figures.on_time)
