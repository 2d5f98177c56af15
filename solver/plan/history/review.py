"""How a period of the plan's history went: its orders, its promises, its machines, and the weeks that led up to it.

Times are stamps, and lengths are seconds.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import NamedTuple

from solver.model.clock import WEEK_SECONDS
from solver.model.history import JobRecord, OrderRecord, Period
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named
from solver.plan.history.causes import Cause, Causes, Kind
from solver.plan.history.stamps import stamp_of, time_of

#: The trend shows the weeks of the period, within these counts, as far as the history goes back.
_TREND_WEEKS = (12, 52)
#: Broken promises are put down to luck unless the stated chances make so many less likely than this.
_LUCK = 0.05


class FinishedOrder(NamedTuple):
    record: OrderRecord
    #: That was stated for its promise, if it had one.
    chance: float | None
    #: Whether nobody reported that its last job was finished.
    assumed: bool
    cause: Cause | None  # if it was late

    @property
    def kept(self) -> bool:
        return self.record.promised is not None and self.record.end <= self.record.promised + 1e-3


class Tally(NamedTuple):
    finished: int
    due: int  # those of them that had a due time
    late: int
    promised: int
    kept: int
    expected_kept: float  # by the stated chances

    @classmethod
    def of(cls, orders: Sequence[FinishedOrder]) -> "Tally":
        chances = [each.chance for each in orders if each.chance is not None]
        due, late = sum(each.record.due is not None for each in orders), sum(each.record.late for each in orders)
        return cls(len(orders), due, late, len(chances), sum(each.kept for each in orders), sum(chances))

    @property
    def on_time_share(self) -> float | None:
        return 1 - self.late / self.due if self.due else None

    @property
    def stated_chance(self) -> float | None:
        return self.expected_kept / self.promised if self.promised else None

    @property
    def promises_fall_short(self) -> bool:
        """Whether more were broken than luck explains."""
        from scipy.special import bdtr

        return bool(self.promised and bdtr(self.kept, self.promised, self.stated_chance) < _LUCK)


class MachineUse(NamedTuple):
    name: str
    jobs: int
    running: float
    setup: float  # the part of `running` that was planned as setup
    stops: int
    stopped: float


class Week(NamedTuple):
    start: float
    end: float
    tally: Tally


@dataclass(frozen=True)
class Review:
    """Of what ended after `start` and by `end`."""

    plan: Plan
    start: float
    end: float
    orders: tuple[FinishedOrder, ...]  # by their ends
    machines: tuple[MachineUse, ...]
    weeks: tuple[Week, ...]
    #: Of the same length of time before it.
    before: Tally
    #: The orders that were past their due time and still open at its end.
    overdue: int

    @property
    def tally(self) -> Tally:
        return Tally.of(self.orders)

    @property
    def late_orders(self) -> list[FinishedOrder]:
        """The latest first, by calendar days and then by the clock."""
        problem = self.plan.problem

        def lateness(order: FinishedOrder) -> tuple[int, float]:
            due, end = (time_of(problem, each or 0.0) for each in (order.record.due, order.record.end))
            return problem.clock.days_late(due, end) if problem.clock else 0, end - due

        return sorted((each for each in self.orders if each.cause), key=lateness, reverse=True)

    @property
    def causes(self) -> Counter[Kind]:
        return Counter(each.cause.kind for each in self.orders if each.cause)


def periods_of(plan: Plan) -> list[Period]:
    """Those whose times the plan can place: with dates if it has a calendar, and otherwise without."""
    return [period for period in plan.history.periods if period.dated == (plan.clock is not None)]


def extent_of(plan: Plan) -> tuple[float, float]:
    """Of its history. An order's last wait may reach past now."""
    periods, now = periods_of(plan), stamp_of(plan.problem, plan.now)
    ends = [each.end for period in periods for each in period.orders]
    starts = [each.start for period in periods for each in period.jobs]
    return min([now, *starts, *(period.start for period in periods)]), max([now, *ends])


def week_around(plan: Plan, stamp: float) -> tuple[float, float]:
    """From Monday to Monday on the shop's clock or, without one, in whole weeks from the plan's origin."""
    if not (clock := plan.clock):
        return (start := stamp // WEEK_SECONDS * WEEK_SECONDS), start + WEEK_SECONDS
    day = clock.local(stamp).date()
    monday = datetime.combine(day - timedelta(days=day.weekday()), time.min, clock.calendar.zone)
    return monday.timestamp(), (monday + timedelta(weeks=1)).timestamp()


def review_of(plan: Plan, start: float | None = None, end: float | None = None) -> Review:
    """By default of the whole history."""
    (first, last), periods = extent_of(plan), periods_of(plan)
    after, until = -math.inf if start is None else start, math.inf if end is None else end
    every = sorted(_finished(plan, periods, after, until), key=lambda each: each.record.end)

    def between(after: float, until: float) -> list[FinishedOrder]:
        return [each for each in every if after < each.record.end <= until]

    start, end = min(first, until) if start is None else start, max(last, after) if end is None else end
    weeks, reach = list[Week](), min(end, last)
    while reach > first and len(weeks) < _TREND_WEEKS[reach > start]:
        reach, week_end = week_around(plan, reach - 1)
        weeks.insert(0, Week(reach, week_end, Tally.of(between(reach, week_end))))
    dues = [stamp_of(plan.problem, due) for due in plan.timetable.shop.orders["due"] if math.isfinite(due)]
    dues += [each.record.due for each in between(end, math.inf) if each.record.due is not None]
    return Review(
        plan,
        start,
        end,
        tuple(between(after, until)),
        tuple(_machines(plan, periods, after, until)),
        tuple(weeks),
        Tally.of(between(2 * start - end, after)),
        sum(due < min(end, stamp_of(plan.problem, plan.now)) for due in dues),
    )


def _finished(plan: Plan, periods: Sequence[Period], after: float, until: float) -> Iterator[FinishedOrder]:
    """Causes are found only for the orders between the two times."""
    causes, jobs = Causes(plan, periods), dict[str, list[JobRecord]]()
    promises = {(each.order, each.date): each for each in plan.history.promises}
    for period in periods:
        for job in period.jobs:
            jobs.setdefault(job.job.order or job.job.id, []).append(job)
        for record in period.orders:
            own = jobs.pop(record.order.id, [])
            promise = None if record.promised is None else promises.get((record.order.id, record.promised))
            assumed = bool(own) and not max(own, key=lambda each: each.end).finish_reported
            is_asked = record.late and after < record.end <= until
            cause = causes.of(record, own, promise.made if promise else None) if is_asked else None
            yield FinishedOrder(record, promise.chance if promise else None, assumed, cause)


def _machines(plan: Plan, periods: Sequence[Period], after: float, until: float) -> Iterator[MachineUse]:
    """The shop's own that did anything, in the plan's order, and then those that it no longer has."""
    jobs = [each for period in periods for each in period.jobs if after < each.end <= until and not each.outside]
    stops = [each for period in periods for each in period.breakdowns if after <= each.at < until]
    names = dict.fromkeys([*plan.problem.names, *(each.machine for each in jobs), *(each.machine for each in stops)])
    present = {name: machine_named(plan, name) or name for name in names}
    for name in dict.fromkeys(present.values()):
        ran, repairs = (
            [each for each in jobs if present[each.machine] == name],
            [each.repair for each in stops if present[each.machine] == name],
        )
        if ran or repairs:
            running, setup = sum(each.length for each in ran), sum(min(each.setup, each.length) for each in ran)
            yield MachineUse(name, len(ran), running, setup, len(repairs), sum(repairs))
