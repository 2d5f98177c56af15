"""How good the schedule in force is: its costs and risks, beside those of the obvious orders."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solver.model.data import InputError
from solver.model.expectation import expectation
from solver.model.figures import KeyFigures, key_figures, overdue_rows
from solver.model.replay import Replayer, Replays, shown_replays
from solver.model.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, with_service
from solver.plan.schedule import Schedule
from solver.plan.servicing import service_to_drop

#: Where more failures than this are expected, counting only the first leaves out much of the risk.
MANY_FAILURES = 0.5


class Score(NamedTuple):
    figures: KeyFigures
    expected_recovery_cost: float  # NaN if it is not known
    standard_error: float = 0.0
    #: From replays: the orders expected late, without those that were overdue from the start.
    expected_late: float | None = None
    failures: float = 0.0
    #: The expected recovery cost of each timetable, if it is known.
    recovery_costs: tuple[float, ...] = ()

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
    #: The same without the one service that the last repair may have made needless.
    without_next_service: Score | None = None
    #: Why there are no replays.
    refusal: InputError | None = None
    #: Whether nothing more is to come.
    complete: bool = True

    @property
    def understates_risk(self) -> bool:
        return not self.plan.problem.counts_every_failure and self.in_force.failures > MANY_FAILURES

    def of_machine(self, machine: int) -> Score:
        """One machine's part of the schedule in force."""
        timetables = self.plan.timetables
        timetable, first = timetables[machine], sum(map(len, timetables[:machine]))
        late = self.replays and _expected_late([timetable], self.replays.on_time[first : first + len(timetable)])
        costs = self.in_force.recovery_costs
        return Score(key_figures(timetable), costs[machine] if costs else math.nan, expected_late=late)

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
    late, every = _expected_late(timetables, replays.on_time), problem.counts_every_failure
    costs = replays.recovery_costs if every else tuple(expectation([each]).recovery_cost for each in timetables)
    cost, error = (replays.recovery_cost, replays.standard_error) if every else (sum(costs), 0.0)
    return Score(key_figures(*timetables), cost, error, late, replays.failures, costs), replays


def _expected_late(timetables: Sequence[Timetable], on_time: np.ndarray) -> float:
    return float((1 - on_time)[~np.concatenate([overdue_rows(each) for each in timetables])].sum())


def planned_score(timetables: Sequence[Timetable]) -> Score:
    """What is known without replays. The risk of the first failure needs none."""
    every = timetables[0].problem.counts_every_failure
    return Score(key_figures(*timetables), math.nan if every else expectation(timetables).recovery_cost)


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
    try:
        own, replays = yield from scoring(plan.timetables, safe_ends=True)
    except InputError as error:
        yield Assessment(plan, planned_score(plan.timetables), refusal=error)
        return
    others = {name: timed for name, timed in _alternatives(plan).items() if not known.get(name)}
    yield (assessment := Assessment(plan, own, replays, **known, complete=not others))
    for name, timed in others.items():
        steps = scoring(timed())
        try:
            while True:
                next(steps)
                yield assessment
        except StopIteration as ending:
            known[name] = ending.value[0]
        except InputError:  # on another machine, say, a job may never get done
            continue
    yield replace(assessment, **known, complete=True) if others else assessment


def _alternatives(plan: Plan) -> dict[str, Callable[[], Sequence[Timetable]]]:
    """By the field of an assessment that holds its score. Each is timed only when it is needed."""
    schedule, started = in_force(plan), {row.id for row in plan.started}
    found: dict[str, Callable[[], Sequence[Timetable]]] = {}
    if job := service_to_drop(plan):
        found["without_next_service"] = lambda: with_service(plan, job, False).timetables
    if set(schedule.services) - started:
        found["without_services"] = lambda: plan.timetables_for(schedule.replace(services=()))
    if schedule.buffer.keys() - started:
        found["without_buffers"] = lambda: plan.timetables_for(schedule.replace(buffer={}))
    if any(each.due is not None for each in plan.jobs):
        found["by_due_date"] = lambda: plan.timetables_for(due_date_order(plan))
    return found | {"as_typed": lambda: plan.timetables_for(None)}


def _same_task(one: Plan, other: Plan) -> bool:
    """The fingerprint leaves out what only replays use, unless every failure counts."""
    return (one.ids, one.machines, one.fingerprint) == (other.ids, other.machines, other.fingerprint)
