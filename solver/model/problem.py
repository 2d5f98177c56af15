"""The problem to solve: jobs, the machine, its failures and the costs."""

import math
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, StrictStr, TypeAdapter, ValidationError, field_validator, model_validator

from solver.model.calendar import Calendar, Moment
from solver.model.clock import Clock, clock_of
from solver.model.data import Amount, Computed, Data, InputError, Name, Number, Positive, Text
from solver.model.failure import LEAST_CHANCE, FailureLaw
from solver.model.units import TimeUnit

MAX_JOBS = 10_000
MAX_LISTED_FAMILIES = 2_000
#: Wear compounds from job to job. Past this many digits of growth, costs could overflow.
_MOST_WEAR_DIGITS = 100

_MOMENT: TypeAdapter[str] = TypeAdapter(Moment)


class Job(Data):
    """An order. On a fresh machine it takes `duration`, less `compression_rate` for each unit of resource."""

    id: Name
    name: Text = ""
    duration: Positive
    compression_rate: Amount = 0.0
    max_resource: Amount = 0.0
    resource_cost: Amount = 0.0
    weight: Amount = 1.0
    due: Number | StrictStr | None = None
    late_cost: Amount | None = None
    release: Amount | StrictStr = 0.0
    family: Text | None = None
    position: Annotated[int, Field(strict=True, ge=1)] | None = None

    @property
    def most_saved(self) -> float:
        """The time that the job can be shortened by."""
        return self.compression_rate * self.max_resource

    @field_validator("due", "release", mode="before")
    @classmethod
    def _number_or_moment(cls, value: object) -> object:
        # Settled here, since a union would report each of its members' complaints.
        if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
            return value
        try:
            return _MOMENT.validate_python(value)
        except ValidationError:
            raise InputError(f"must be a number or a date like 2026-03-27T08:00, not {value!r:.40}") from None

    @field_validator("family")
    @classmethod
    def _blank_is_none(cls, family: str | None) -> str | None:
        return family or None

    @model_validator(mode="after")
    def _speed_up_is_possible(self) -> Self:
        if self.max_resource > 0 and self.compression_rate == 0:
            raise InputError("must be more than 0 when the job can take resource", ("compression_rate",))
        if self.most_saved >= self.duration:
            cause = f"would shorten the job by {self.most_saved:g}, but it takes only {self.duration:g}"
            raise InputError(cause, ("max_resource",))
        return self


class Changeover(Data):
    source: Name = Field(alias="from")
    to: Name
    time: Amount


class Machine(Data):
    wear_rate: Amount
    repair_base: Amount
    repair_growth: Amount
    age: Amount = 0.0
    resumes: Annotated[bool, Field(strict=True)] = False
    changeover: Amount = 0.0
    changeovers: tuple[Changeover, ...] = ()
    family: Text | None = None
    #: Repair times from the machine's log. Replays draw from these in place of the formula.
    repair_times: Annotated[tuple[Amount, ...], Field(max_length=100_000)] = ()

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


class Costs(Data):
    """Each is a cost for one unit of time."""

    completion: Amount
    match_up: Amount
    late: Amount = 0.0
    overtime: Amount = 0.0


class ScheduledJob(Data):
    """A row of a stored timetable."""

    id: Name
    start: Computed
    end: Computed
    setup: Amount = 0.0
    resource: Amount = 0.0
    age: Annotated[Computed, Field(ge=0)] = 0.0
    #: The share of the job that this run does: less than 1 after an interruption, more if it is overrunning.
    left: Positive = 1.0

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end < self.start:
            raise InputError("is before the start", ("end",))
        return self


class Progress(Data):
    """How far the day has got.

    `timetable` holds the times that cannot be derived from order and resource. Its first `started`
    rows are the past, and never change; the others hold until an edit or a replan retimes them.
    """

    now: Amount
    started: Annotated[int, Field(strict=True, ge=0)] = 0
    timetable: tuple[ScheduledJob, ...] = ()
    repair_end: Amount | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.started > len(self.timetable):
            raise InputError("is more than the timetable's rows", ("started",))
        for index, row in enumerate(self.timetable[1:]):
            if row.start < self.timetable[index].end - 1e-6 * max(1.0, abs(row.start)):
                raise InputError("starts before the job ahead of it ends", ("timetable", index + 1))
        return self


class Problem(Data):
    time_unit: TimeUnit = "minutes"
    machine: Machine
    breakdown: FailureLaw | None = None
    costs: Costs
    calendar: Calendar | None = None
    jobs: Annotated[tuple[Job, ...], Field(max_length=MAX_JOBS)]
    progress: Progress | None = None

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(job.id for job in self.jobs)

    @cached_property
    def index_of(self) -> dict[str, int]:
        return {job.id: index for index, job in enumerate(self.jobs)}

    @cached_property
    def clock(self) -> Clock | None:
        return clock_of(self.calendar, self.time_unit) if self.calendar else None

    @property
    def now(self) -> float:
        return self.progress.now if self.progress else 0.0

    @property
    def started(self) -> tuple[ScheduledJob, ...]:
        """The jobs that are finished or running."""
        return self.progress.timetable[: self.progress.started] if self.progress else ()

    @field_validator("jobs", mode="before")
    @classmethod
    def _not_too_many(cls, jobs: object) -> object:
        if isinstance(jobs, list | tuple) and len(jobs) > MAX_JOBS:
            raise InputError(f"a plan may have at most {MAX_JOBS:,} jobs, and this one has {len(jobs):,}")
        return jobs

    @model_validator(mode="after")
    def _jobs_agree(self) -> Self:
        seen: set[str] = set()
        pinned: dict[int, str] = {}
        for index, job in enumerate(self.jobs):
            if fault := self._fault_of(job, seen, pinned):
                raise InputError(fault[1], ("jobs", index, fault[0]), job=job.id)
            seen.add(job.id)
            if job.position:
                pinned[job.position] = job.id
        for index, row in enumerate(self.progress.timetable if self.progress else ()):
            if row.id not in seen:
                raise InputError("is not a job, or is listed twice", ("progress", "timetable", index), job=row.id)
            seen.remove(row.id)
        return self

    def _fault_of(self, job: Job, seen: set[str], pinned: dict[int, str]) -> tuple[str, str] | None:
        if job.id in seen:
            return "id", "another job has the same id"
        if job.position in pinned:
            return "position", f'job "{pinned[job.position]}" is already pinned to place {job.position}'
        if job.position and job.position > len(self.jobs):
            return "position", f"there is no place {job.position} among {len(self.jobs)} jobs"
        if not self.calendar and (isinstance(job.due, str) or isinstance(job.release, str)):
            return "due" if isinstance(job.due, str) else "release", "a date needs a calendar in the plan"
        return None

    @model_validator(mode="after")
    def _machine_is_plausible(self) -> Self:
        if len(self.jobs) * math.log10(1 + self.machine.wear_rate) > _MOST_WEAR_DIGITS:
            cause = f"is too high for {len(self.jobs):,} jobs: their times would overflow"
            raise InputError(cause, ("machine", "wear_rate"))
        if self.breakdown and self.breakdown.survival(self.machine.age) < LEAST_CHANCE:
            cause = f"by its failure law the machine cannot reach an age of {self.machine.age:g}"
            raise InputError(cause, ("machine", "age"))
        return self
