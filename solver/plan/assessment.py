"""How good the schedule in force is: its costs and risks, beside those of the obvious orders."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solver.model.expectation import expectation
from solver.model.figures import KeyFigures, key_figures, overdue_rows
from solver.model.replay import Replayer, Replays, shown_replays
from solver.model.timetable import Timetable
from solver.plan.arranging import in_force
from solver.plan.document import Plan
from solver.plan.schedule import Schedule


class Score(NamedTuple):
    figures: KeyFigures
    expected_recovery_cost: float
    standard_error: float = 0.0
    #: From replays: the orders expected late, without those that were overdue from the start.
    expected_late: float | None = None
    failures: float = 0.0

    @property
    def total(self) -> float:
        return self.figures.operating_cost + self.expected_recovery_cost

    @property
    def orders_late(self) -> float:
        return self.figures.jobs_late if self.expected_late is None else self.expected_late

    @property
    def share_on_time(self) -> float:
        return 1 - self.orders_late / max(1, self.figures.jobs_due)


@dataclass(frozen=True, eq=False)
class Assessment:
    """What is None has not been worked out yet, or does not apply."""

    plan: Plan
    in_force: Score
    replays: Replays | None = None
    as_typed: Score | None = None
    by_due_date: Score | None = None
    #: The same schedule without the services, or without the buffers, that are still ahead.
    without_services: Score | None = None
    without_buffers: Score | None = None

    @cached_property
    def on_time(self) -> dict[str, float]:
        """The chance of each job that has a due time, if a machine can fail."""
        has_due = {job.id for job in self.plan.jobs if job.due is not None}
        chances = self._by_job(self.replays.on_time) if self.replays else {}
        return {job: chance for job, chance in chances.items() if job in has_due}

    @cached_property
    def safe_end(self) -> dict[str, float]:
        """By job, in its machine's own time, if a machine can fail."""
        return self._by_job(self.replays.own_safe_end) if self.replays else {}

    def _by_job(self, values: np.ndarray) -> dict[str, float]:
        ids = [job for timetable in self.plan.timetables for job in timetable.ids]
        return dict(zip(ids, values.tolist(), strict=True)) if self.plan.problem.can_fail else {}


def scoring(timetables: Sequence[Timetable], safe_ends: bool = False) -> Generator[None, None, tuple[Score, Replays]]:
    """It yields between batches of replays, so that it can be dropped."""
    problem, replayer = timetables[0].problem, Replayer(timetables, safe_ends=safe_ends)
    yield from replayer.run_until_sure() if problem.counts_every_failure else replayer.run_until(shown_replays(problem))
    replays = replayer.figures()
    late = float((1 - replays.on_time)[~np.concatenate([overdue_rows(each) for each in timetables])].sum())
    every = problem.counts_every_failure
    cost, error = (replays.recovery_cost, replays.standard_error) if every else expectation(timetables)[:2]
    return Score(key_figures(*timetables), cost, error, late, replays.failures), replays


def score(*timetables: Timetable) -> Score:
    steps = scoring(timetables)
    while True:
        try:
            next(steps)
        except StopIteration as ending:
            return ending.value[0]


def due_date_order(plan: Plan) -> Schedule:
    order = np.argsort(plan.problem.shops[0].jobs["due"], kind="stable")
    return Schedule(sequence=tuple(plan.ids[job] for job in order))


def assess(plan: Plan, earlier: Assessment | None = None) -> Iterator[Assessment | None]:
    """The schedule in force first, and then what it is compared with. It yields None while it has nothing yet.

    An `earlier` assessment of the same jobs saves some work.
    """
    known: dict[str, Any] = {}
    if earlier and (earlier.plan.problem is plan.problem or _same_task(earlier.plan, plan)):
        known = {"as_typed": earlier.as_typed, "by_due_date": earlier.by_due_date}
    own, replays = yield from scoring(plan.timetables, safe_ends=True)
    yield (assessment := Assessment(plan, own, replays, **known))

    schedule, started = in_force(plan), {row.id for row in plan.started}
    others: dict[str, Schedule | None] = {}
    if set(schedule.services) - started:
        others["without_services"] = schedule.replace(services=())
    if schedule.buffer.keys() - started:
        others["without_buffers"] = schedule.replace(buffer={})
    if any(job.due is not None for job in plan.jobs) and not assessment.by_due_date:
        others["by_due_date"] = due_date_order(plan)
    if not assessment.as_typed:
        others["as_typed"] = None
    for name, other in others.items():
        steps = scoring(plan.timetables_for(other))
        try:
            while True:
                next(steps)
                yield assessment
        except StopIteration as ending:
            known[name] = ending.value[0]
    yield replace(assessment, **known) if others else assessment


def _same_task(one: Plan, other: Plan) -> bool:
    """The fingerprint leaves out what only replays use, unless every failure counts."""
    return (one.ids, one.machines, one.fingerprint) == (other.ids, other.machines, other.fingerprint)
