"""How good the schedule in force is: its costs and risks, beside those of the obvious orders."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from solver.engine.figures import KeyFigures, key_figures, overdue_orders
from solver.engine.replay import Replayer, Replays, shown_replays
from solver.engine.timetable import Timetable
from solver.model.data import InputError
from solver.paper.first_failure import first_failure_risk
from solver.plan.document import Plan
from solver.plan.edits.arranging import due_date_order, in_force, with_service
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

    @property
    def total(self) -> float:
        return self.figures.operating_cost + self.expected_recovery_cost

    @property
    def orders_late(self) -> float:
        return self.figures.orders_late if self.expected_late is None else self.expected_late

    @property
    def share_on_time(self) -> float:
        return 1 - self.orders_late / max(1, self.figures.orders_due)


@dataclass(frozen=True, eq=False)
class Assessment:
    """What is None has not been worked out yet, or does not apply."""

    plan: Plan
    in_force: Score
    replays: Replays | None = None
    by_due_date: Score | None = None
    #: The jobs in the order of their list, which is the yardstick where no order has a due time.
    as_listed: Score | None = None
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

    @cached_property
    def on_time(self) -> dict[str, float]:
        """By id, the chance of each order that has a due time, if anything is uncertain."""
        orders, chances = self.plan.problem.routing.orders, self._uncertain and self._uncertain.on_time.tolist()
        return {each.id: chance for each, chance in zip(orders, chances or (), strict=False) if each.due is not None}

    @cached_property
    def safe_end(self) -> dict[str, float]:
        """By id, that of each order on the clock, if anything is uncertain."""
        orders, ends = self.plan.problem.routing.orders, self._uncertain and self._uncertain.safe_end.tolist()
        return {each.id: end for each, end in zip(orders, ends or (), strict=False)}

    @cached_property
    def job_safe_end(self) -> dict[str, float]:
        """The same for each job."""
        return dict(zip(self.plan.ids, self._uncertain.job_safe_end.tolist(), strict=True)) if self._uncertain else {}

    @property
    def _uncertain(self) -> Replays | None:
        return self.replays if self.plan.problem.is_uncertain else None


def scoring(timetable: Timetable, safe_ends: bool = False) -> Generator[None, None, tuple[Score, Replays]]:
    """It yields between batches of replays, so that it can be dropped."""
    problem, replayer = timetable.problem, Replayer(timetable, safe_ends=safe_ends)
    yield from replayer.run_until_sure() if problem.counts_every_failure else replayer.run_until(shown_replays(problem))
    replays = replayer.figures()
    late = (1 - replays.on_time)[~overdue_orders(timetable)].sum()
    cost, error = replays.recovery_cost, replays.standard_error
    if not problem.counts_every_failure:
        cost, error = first_failure_risk(timetable).expected_recovery_cost, 0.0
    return Score(key_figures(timetable), cost, error, float(late), replays.failures), replays


def planned_score(timetable: Timetable) -> Score:
    """What is known without replays. The risk of the first failure needs none."""
    every = timetable.problem.counts_every_failure
    return Score(key_figures(timetable), math.nan if every else first_failure_risk(timetable).expected_recovery_cost)


def score(timetable: Timetable) -> Score:
    steps = scoring(timetable)
    while True:
        try:
            next(steps)
        except StopIteration as ending:
            return ending.value[0]


def assess(plan: Plan, earlier: Assessment | None = None) -> Iterator[Assessment | None]:
    """The schedule in force first, and then what it is compared with. It yields None while it has nothing yet.

    An `earlier` assessment of the same jobs saves some work.
    """
    known: dict[str, Any] = {}
    if earlier and (earlier.plan.problem is plan.problem or _same_task(earlier.plan, plan)):
        known = {"as_listed": earlier.as_listed, "by_due_date": earlier.by_due_date}
    try:
        own, replays = yield from scoring(plan.timetable, safe_ends=True)
    except InputError as error:
        yield Assessment(plan, planned_score(plan.timetable), refusal=error)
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


def _alternatives(plan: Plan) -> dict[str, Callable[[], Timetable]]:
    """By the field of an assessment that holds its score. Each is timed only when it is needed."""
    schedule, started = in_force(plan), {row.id for row in plan.started}
    found: dict[str, Callable[[], Timetable]] = {}
    if job := service_to_drop(plan):
        found["without_next_service"] = lambda: with_service(plan, job, False).timetable
    if set(schedule.services) - started:
        found["without_services"] = lambda: plan.timed(schedule.replace(services=()))
    if schedule.buffer.keys() - started:
        found["without_buffers"] = lambda: plan.timed(schedule.replace(buffer={}))
    if any(each.due is not None for each in plan.problem.routing.orders):
        found["by_due_date"] = lambda: plan.timed(due_date_order(plan))
    else:
        found["as_listed"] = lambda: plan.timed(None)
    return found


def _same_task(one: Plan, other: Plan) -> bool:
    """The fingerprint leaves out what only replays use, unless every failure counts."""
    return (one.ids, one.machines, one.fingerprint) == (other.ids, other.machines, other.fingerprint)
