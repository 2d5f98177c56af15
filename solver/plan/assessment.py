"""How good the schedule in force is: its costs and risks, beside those of the obvious orders."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.figures import KeyFigures, key_figures
from solver.model.replay import DEFAULT_REPLAYS, Replays, replay
from solver.model.risk import first_failure_risk
from solver.model.timetable import Timetable
from solver.plan.document import Plan, Schedule

#: Long plans get fewer replays, so that an edit's figures still follow within a second or so.
_REPLAYED_JOBS = 5_000_000


class Score(NamedTuple):
    figures: KeyFigures
    expected_recovery_cost: float

    @property
    def total(self) -> float:
        return self.figures.operating_cost + self.expected_recovery_cost


@dataclass(frozen=True, eq=False)
class Assessment:
    plan: Plan
    in_force: Score
    as_typed: Score
    by_due_date: Score | None  # if any job has one
    replays: Replays | None = None

    @cached_property
    def on_time(self) -> dict[str, float]:
        """The chance of each job that has a due time, if the machine can fail."""
        if not (self.replays and self.plan.breakdown):
            return {}
        timetable = self.plan.timetable
        rows = zip(timetable.ids, self.replays.on_time.tolist(), np.isfinite(timetable.jobs["due"]), strict=True)
        return {job: chance for job, chance, has_due in rows if has_due}


def score(timetable: Timetable) -> Score:
    return Score(key_figures(timetable), first_failure_risk(timetable).expected_recovery_cost)


def due_date_order(plan: Plan) -> Timetable:
    order = np.argsort(plan.shop.jobs["due"], kind="stable")
    return plan.timed(Schedule(sequence=tuple(plan.ids[job] for job in order)))


def assess(plan: Plan, earlier: Assessment | None = None) -> Iterator[Assessment]:
    """First without the replays, and then with them. An `earlier` one of the same jobs saves some work."""
    if earlier and (earlier.plan.ids, earlier.plan.fingerprint) == (plan.ids, plan.fingerprint):
        as_typed, by_due_date = earlier.as_typed, earlier.by_due_date
    else:
        as_typed = score(plan.timed(None))
        by_due_date = score(due_date_order(plan)) if np.isfinite(plan.shop.jobs["due"]).any() else None
    yield (assessment := Assessment(plan, score(plan.timetable), as_typed, by_due_date))
    count = min(DEFAULT_REPLAYS, _REPLAYED_JOBS // max(1, len(plan.jobs)))
    for replays in replay(plan.timetable, count):
        yield replace(assessment, replays=replays) if replays.runs == count else assessment
