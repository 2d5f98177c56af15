"""The user's document: the problem, the search settings, the front, the schedule and what has happened."""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from solver.model.data import Amount, Computed, Data, InputError, Name, Text
from solver.model.problem import MAX_JOBS, Problem, Progress, ScheduledJob
from solver.model.shop import Shop, shop_of
from solver.model.timetable import Timetable, continued, restored
from solver.search.result import Milestone, Result
from solver.search.settings import Algorithm, SearchSettings

FORMAT_VERSION = 1

Choice = Literal["cheapest", "full", "none", "replan", "overtime"]
Guess = Literal["wear_rate", "repair_base", "resumes", "breakdown", "completion", "late", "match_up", "overtime"]


class Schedule(Data):
    sequence: tuple[Name, ...]
    resource: Mapping[str, Amount] = Field(default_factory=dict)

    @classmethod
    def of(cls, timetable: Timetable) -> Self:
        amounts = np.minimum(timetable.resource, timetable.jobs["max_resource"]).tolist()
        return cls(sequence=timetable.ids, resource={j: u for j, u in zip(timetable.ids, amounts, strict=True) if u})


class FrontPoint(Data):
    operating_cost: Computed
    expected_recovery_cost: Computed
    order: tuple[int, ...]  # indices into the front's `ids`
    resource: tuple[Amount, ...]  # beside `order`


class Front(Data):
    """The result of a search, by rising operating cost."""

    solved: str  # the fingerprint of the problem
    algorithm: Algorithm
    ids: Annotated[tuple[Name, ...], Field(max_length=MAX_JOBS)]
    points: Annotated[tuple[FrontPoint, ...], Field(min_length=1, max_length=1_000)]
    history: tuple[Milestone, ...] = ()

    @classmethod
    def of(cls, result: Result, solved: str) -> Self:
        points = (
            FrontPoint(
                operating_cost=cost,
                expected_recovery_cost=risk,
                order=order.tolist(),
                resource=resource.tolist(),
            )
            for (cost, risk), order, resource in zip(result.costs.tolist(), result.order, result.resource, strict=True)
        )
        ids = result.problem.ids
        return cls(solved=solved, algorithm=result.algorithm, ids=ids, points=tuple(points), history=result.history)

    @property
    def costs(self) -> np.ndarray:
        return np.array([(point.operating_cost, point.expected_recovery_cost) for point in self.points])

    @property
    def recommended(self) -> int:
        return int(self.costs.sum(axis=1).argmin())

    def schedule(self, index: int) -> Schedule:
        point = self.points[index]
        sequence = [self.ids[job] for job in point.order]
        return Schedule(
            sequence=tuple(sequence),
            resource={j: u for j, u in zip(sequence, point.resource, strict=True) if u},
        )

    @model_validator(mode="after")
    def _points_are_whole(self) -> Self:
        if not self.__dict__.get("_checked"):  # pydantic runs this again for every plan that holds the front
            everyone = set(range(len(self.ids)))
            for index, point in enumerate(self.points):
                if not len(point.order) == len(point.resource) == len(everyone) or set(point.order) != everyone:
                    raise InputError("must list every job once", ("points", index))
            self.__dict__["_checked"] = True
        return self


class RecordedBreakdown(Data):
    """A breakdown that really happened, with what it takes to show it and to take it back."""

    at: Amount
    repair_end: Amount
    job: Name | None = None  # the job that was running
    good_share: Annotated[float, Field(strict=True, ge=0, lt=1)] = 0.0
    recovery: Choice
    match_up_at: Computed
    matched: bool
    off_plan_cost: Computed
    resource_cost: Computed
    late_cost: Computed
    overtime_cost: Computed = 0.0
    overtime: tuple[tuple[str, str], ...] = ()  # the periods that it added to the calendar
    before: Progress  # with the whole timetable that was in force


class Plan(Problem):
    format: Literal["matchup-plan"] = "matchup-plan"
    version: Literal[1] = 1
    name: Text = ""
    schedule: Schedule | None = None
    search: SearchSettings = Field(default_factory=SearchSettings)
    front: Front | None = None
    recorded: Annotated[tuple[RecordedBreakdown, ...], Field(max_length=1_000)] = ()
    #: The timetable that was in force before the last start from now.
    previous: tuple[ScheduledJob, ...] = ()
    #: The values that still stand as a new plan guessed them.
    guessed: tuple[Guess, ...] = ()
    #: By job, the fields that the scheduler typed, which a later import leaves alone.
    typed: Mapping[str, tuple[str, ...]] = Field(default_factory=dict)
    #: How this plan's tables were last read, by their headers.
    recipes: Mapping[str, str] = Field(default_factory=dict)

    @cached_property
    def shop(self) -> Shop:
        return shop_of(self)

    @cached_property
    def timetable(self) -> Timetable:
        """The timetable in force. With no schedule, the jobs run as listed."""
        return self.timed(self.schedule, self.progress.timetable if self.progress else ())

    @cached_property
    def reference(self) -> Timetable | None:
        """The timetable that the floor last had, against which changes are shown."""
        rows = self.recorded[-1].before.timetable if self.recorded else self.previous
        return restored(self, self.shop, rows) if rows else None

    def timed(self, schedule: Schedule | None, settled: tuple[ScheduledJob, ...] | None = None) -> Timetable:
        """The timetable of a schedule, after the `settled` rows; by default after the jobs that have started."""
        resource = np.zeros(len(self.jobs))
        for job, amount in schedule.resource.items() if schedule else ():
            resource[self.index_of[job]] = amount
        order = [self.index_of[job] for job in (schedule.sequence if schedule else self.ids)]
        return continued(restored(self, self.shop, self.started if settled is None else settled), order, resource)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two plans if they set a search the same task. Names, and the order of the list, play no part."""
        shop, by_id = self.shop, sorted(range(len(self.jobs)), key=self.ids.__getitem__)
        jobs = [(self.ids[j], self.jobs[j].family, self.jobs[j].position) for j in by_id]
        numbers = shop.jobs[by_id]
        numbers["family"] = 0
        machine = self.machine.model_dump(exclude={"repair_times"})
        law = self.breakdown and self.breakdown.model_dump()
        past = (
            self.now,
            [row.model_dump() for row in self.started],
            self.progress and self.progress.repair_end,
        )
        facts = repr((jobs, machine, law, shop.match_up, shop.services.tolist(), past))
        return hashlib.sha256(facts.encode() + numbers.tobytes()).hexdigest()[:32]

    @property
    def front_is_current(self) -> bool:
        return self.front is not None and self.front.solved == self.fingerprint

    @model_validator(mode="after")
    def _schedule_fits(self) -> Self:
        if not self.schedule:
            return self
        waiting = set(self.ids)
        for index, job in enumerate(self.schedule.sequence):
            if job not in waiting:
                cause = "is listed twice" if job in self.index_of else "is not among the jobs"
                raise InputError(f'"{job}" {cause}', ("schedule", "sequence", index))
            waiting.remove(job)
        if waiting:
            missing = next(job for job in self.ids if job in waiting)
            raise InputError(f'job "{missing}" is missing', ("schedule", "sequence"))
        for job, amount in self.schedule.resource.items():
            if job not in self.index_of:
                raise InputError("is not among the jobs", ("schedule", "resource", job))
            if amount > (most := self.jobs[self.index_of[job]].max_resource) * (1 + 1e-9):
                cause = f"is {amount:g}, but the job's max_resource is {most:g}"
                raise InputError(cause, ("schedule", "resource", job))
        return self
