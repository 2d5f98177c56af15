"""A machine: how it wears, fails and is repaired, what a changeover takes, and when it works."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from solver.model.calendar import Calendar, Periods, Stops, Week, minutes_of_week
from solver.model.data import Amount, Data, Flag, InputError, Name, Positive, Text
from solver.model.failure import LEAST_CHANCE, FailureLaw

MAX_LISTED_FAMILIES = 2_000


class Changeover(Data):
    source: Name = Field(alias="from")
    to: Name
    time: Amount


class Service(Data):
    """Planned work that makes the machine new."""

    duration: Positive
    cost: Amount = 0.0


class Machine(Data):
    name: Text = ""
    wear_rate: Amount
    repair_base: Amount
    repair_growth: Amount
    age: Amount = 0.0
    resumes: Flag = False
    changeover: Amount = 0.0
    changeovers: tuple[Changeover, ...] = ()
    family: Text | None = None
    #: Repair times from the machine's log. Replays draw from these in place of the formula and its spread.
    repair_times: Annotated[tuple[Amount, ...], Field(max_length=100_000)] = ()
    #: The deviation of the logarithm of a repair's length, in replays.
    repair_spread: Annotated[Amount, Field(le=5)] = 0.0
    #: The share of its own setup that a job needs when its family is mounted.
    same_family_setup: Annotated[Amount, Field(le=1)] = 0.0
    #: For each unit of time until its last job ends.
    time_cost: Amount = 0.0
    service: Service | None = None
    breakdown: FailureLaw | None = None
    speed: Annotated[Positive, Field(ge=1e-6, le=1e6)] = 1.0
    #: Its own hours, where they are not the plan's.
    shifts: Week | None = None
    closed: Periods = ()
    extra: Periods = ()
    stops: Stops = ()

    @property
    def has_own_hours(self) -> bool:
        return bool(self.shifts or self.closed or self.extra or self.stops)

    def calendar_within(self, plan: Calendar) -> Calendar:
        """The hours that it works. The plan's overtime is not for a machine that has its own shifts, or is closed."""
        if not self.has_own_hours:
            return plan
        own = plan.replace(shifts=self.shifts or plan.shifts, closed=self.closed, extra=self.extra, stops=self.stops)
        opened = set().union(*(minutes_of_week(day, shift) for day in plan.shifts for shift in plan.shifts[day]))
        for day, shifts in own.shifts.items():
            for shift in shifts:
                if not minutes_of_week(day, shift) <= opened:
                    raise InputError(f"{'–'.join(shift)} does not lie within the plan's shifts", ("shifts", day))

        def is_open(start: float, end: float) -> bool:
            return not any(begin < end and start < finish for begin, finish in map(plan.span, self.closed))

        shared = () if self.shifts else tuple(period for period in plan.extra if is_open(*plan.span(period)))
        return own.replace(closed=plan.closed + self.closed, extra=shared + self.extra, stops=plan.stops + self.stops)

    @field_validator("changeovers")
    @classmethod
    def _each_pair_once(cls, changeovers: tuple[Changeover, ...]) -> tuple[Changeover, ...]:
        seen = set()
        for index, entry in enumerate(changeovers):
            if (entry.source, entry.to) in seen:
                raise InputError(f'from "{entry.source}" to "{entry.to}" is listed twice', (index,))
            seen.add((entry.source, entry.to))
        if len({family for pair in seen for family in pair}) > MAX_LISTED_FAMILIES:
            raise InputError(f"may name at most {MAX_LISTED_FAMILIES:,} families")
        return changeovers

    @model_validator(mode="after")
    def _age_is_possible(self) -> Self:
        if self.breakdown and self.breakdown.survival(self.age) < LEAST_CHANCE:
            raise InputError(f"by its failure law the machine cannot reach an age of {self.age:g}", ("age",))
        return self
