"""What a plan has finished: its jobs, orders, breakdowns and promises.

Nothing here is ever converted. A time is a stamp: POSIX seconds where the record is `dated`, and otherwise seconds
since the origin of a plan without a calendar. A length is in seconds of the machine's working time.
"""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from solver.model.data import Amount, Computed, Data, Flag, FrozenDict, FrozenMap, Name, Text
from solver.model.job import Job
from solver.model.order import Order
from solver.model.units import TimeUnit


class JobRecord(Data):
    """A job's run, beside what was planned for it. What was not reported is assumed to have gone as planned."""

    #: As it stood in the plan, so that it can be reopened. Its own times are in `time_unit`.
    job: Job
    time_unit: TimeUnit = "minutes"
    machine: Text = ""
    #: Whether the machine was a supplier, or another unlimited one.
    outside: Flag = False
    #: In the timetable that the floor had.
    planned_start: Computed
    planned_end: Computed
    planned_length: Amount
    #: The planned length without the machine's overrun, which is what `length` is to be compared with.
    estimate: Amount
    #: The part of the planned length that was setup.
    setup: Amount = 0.0
    #: When the jobs that it follows had handed it over, and when its material came, if that was later.
    handed_over: Computed
    released: Computed | None = None
    start: Computed
    end: Computed
    length: Amount
    #: Whether the floor said that it was finished, and whether it said how long it took.
    finish_reported: Flag = False
    length_reported: Flag = False
    scrap: Amount = 0.0


class OrderRecord(Data):
    """An order whose last job has finished. Its jobs may lie in earlier periods."""

    order: Order
    time_unit: TimeUnit = "minutes"
    due: Computed | None = None
    #: The start of the first period in which the plan had it.
    entered: Computed | None = None
    #: The date of its last promise.
    promised: Computed | None = None
    end: Computed
    #: The pieces that were scrapped on its way.
    shortfall: Amount = 0.0

    @property
    def late(self) -> bool:
        return self.due is not None and self.end > self.due + 1e-3


class BreakdownRecord(Data):
    machine: Text = ""
    at: Computed
    repair_end: Computed
    #: The length of the repair, and the machine's running time since it was last new.
    repair: Amount
    age: Amount
    #: The job that was running.
    job: Name | None = None
    recovery: Text
    cost: Computed
    #: The orders that it held up.
    delayed: tuple[Name, ...] = ()


class PromiseRecord(Data):
    """A date that was given for an order, with the chance that was stated for it."""

    order: Name
    dated: Flag = True
    made: Computed
    date: Computed
    chance: Annotated[float, Field(strict=True, ge=0, le=1)]


class LawRecord(Data):
    """A machine's mean running time between failures and its repair time, as given, if they were, and as learnt."""

    machine: Text = ""
    given_life: Amount | None = None
    given_repair: Amount | None = None
    life: Amount
    repair: Amount


class Period(Data):
    """What one start from now has cleared from the plan."""

    dated: Flag = True
    start: Computed
    end: Computed
    jobs: tuple[JobRecord, ...] = ()
    orders: tuple[OrderRecord, ...] = ()
    breakdowns: tuple[BreakdownRecord, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.jobs or self.orders or self.breakdowns)


class History(Data):
    """It is no part of the problem, and an edited plan shares it with the plan before, so its size slows nothing."""

    periods: tuple[Period, ...] = ()
    promises: tuple[PromiseRecord, ...] = ()
    #: The jobs that were running at the last start from now, as far as they had got.
    under_way: tuple[JobRecord, ...] = ()
    #: By open order, the start of the first period in which the plan had it, and whether those are dated.
    entered: FrozenMap[str, Computed] = Field(default_factory=FrozenDict)
    entries_dated: Flag = True
    #: What the breakdowns last taught, so that learning from them again does not count them twice.
    laws: tuple[LawRecord, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.periods or self.promises or self.under_way or self.laws)

    def __hash__(self) -> int:
        return hash((len(self.periods), len(self.promises), len(self.under_way)))

    @property
    def jobs(self) -> Iterator[JobRecord]:
        """The finished ones, the oldest first."""
        return (record for period in self.periods for record in period.jobs)

    @property
    def orders(self) -> Iterator[OrderRecord]:
        return (record for period in self.periods for record in period.orders)

    @property
    def breakdowns(self) -> Iterator[BreakdownRecord]:
        return (record for period in self.periods for record in period.breakdowns)
