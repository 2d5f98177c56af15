"""A machine: how it wears, fails and is repaired, what a changeover takes, and when it works."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from solver.model.calendar import OwnHours, Periods, Stops, Week
from solver.model.data import Amount, Data, Flag, InputError, Name, Positive, Text
from solver.model.failure import LEAST_CHANCE, FailureLaw
from solver.model.job import Job

MAX_LISTED_FAMILIES = 2_000

#: The deviation of the logarithm of a job's real time.
Scatter = Annotated[Amount, Field(le=3)]


class Changeover(Data):
    source: Name = Field(alias="from")
    to: Name
    time: Amount


class Service(Data):
    """Planned work that makes the machine new."""

    duration: Positive
    cost: Amount = 0.0


class Machine(Data):
    """Whatever runs jobs: a machine proper, a bench or a supplier."""

    name: Text = ""
    wear_rate: Amount = 0.0
    repair_base: Amount = 0.0
    repair_growth: Amount = 0.0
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
    #: Its real times over the estimated ones.
    overrun: Annotated[Positive, Field(ge=1e-3, le=1e3)] = 1.0
    #: How far its real times differ from planned ones, if not as far as the plan's.
    scatter: Scatter | None = None
    #: It runs any number of jobs at once, and so has no family mounted, wear, failures, service or setters.
    unlimited: Flag = False
    #: The crew that does its setups.
    setters: Name | None = None
    #: The group that it belongs to, if that is not itself alone.
    work_centre: Text = ""
    #: Its own hours, where they are not the plan's.
    shifts: Week | None = None
    closed: Periods = ()
    extra: Periods = ()
    stops: Stops = ()

    @property
    def own_hours(self) -> OwnHours:
        return OwnHours(self.shifts, self.closed, self.extra, self.stops)

    @property
    def has_own_hours(self) -> bool:
        return bool(self.own_hours)

    @property
    def centre(self) -> str:
        return self.work_centre or self.name

    @property
    def law(self) -> FailureLaw | None:
        """How it fails, if it can."""
        return None if self.unlimited else self.breakdown

    @property
    def crew(self) -> str | None:
        """Whom its setups wait for."""
        return None if self.unlimited else self.setters

    @property
    def can_be_serviced(self) -> bool:
        return self.service is not None and not self.unlimited

    def runs(self, job: Job) -> bool:
        """Whether the job is listed for this machine or its work centre, or for none."""
        return job.machines is None or self.name in job.machines or self.centre in job.machines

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
