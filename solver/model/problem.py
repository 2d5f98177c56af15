"""The problem to solve: jobs, machines, costs, and what has happened so far."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from solver.model.calendar import Calendar
from solver.model.clock import Clock, clock_of
from solver.model.data import Amount, Data, Flag, FrozenDict, InputError, Place, within
from solver.model.failure import FailureLaw
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.past import Past, ScheduledJob
from solver.model.shop import Shop
from solver.model.units import TimeUnit

MAX_JOBS = 10_000
MAX_MACHINES = 100
#: Wear compounds from job to job. Past this many digits of growth, costs could overflow.
_MOST_WEAR_DIGITS = 100


class Costs(Data):
    """Each is a cost for one unit of time, but for the penalty, which a late job pays once."""

    completion: Amount
    match_up: Amount
    late: Amount = 0.0
    overtime: Amount = 0.0
    late_penalty: Amount = 0.0


class RiskSettings(Data):
    #: Which failures the expected recovery cost counts. The paper counts the first.
    failures: Literal["first", "all"] = "first"
    #: Whether a search may plan idle time.
    buffers: Flag = False


class _OneMachine(Data):
    machine: Machine
    breakdown: FailureLaw | None = None


class Problem(Data):
    """One machine may also be given as `machine`, with its failure law beside it as `breakdown`."""

    time_unit: TimeUnit = "minutes"
    machines: Annotated[tuple[Machine, ...], Field(min_length=1, max_length=MAX_MACHINES)]
    costs: Costs
    risk: RiskSettings = Field(default_factory=RiskSettings)
    calendar: Calendar | None = None
    jobs: Annotated[tuple[Job, ...], Field(max_length=MAX_JOBS)]
    #: Of the machines on which anything has happened.
    pasts: tuple[Past, ...] = ()

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(job.id for job in self.jobs)

    @cached_property
    def index_of(self) -> Mapping[str, int]:
        return FrozenDict({job.id: index for index, job in enumerate(self.jobs)})

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of the machines."""
        return tuple(machine.name for machine in self.machines)

    @cached_property
    def families(self) -> tuple[str, ...]:
        """All that the jobs, the machines and their changeovers name."""
        listed = (name for each in self.machines for entry in each.changeovers for name in (entry.source, entry.to))
        named = [*(job.family for job in self.jobs), *(machine.family for machine in self.machines), *listed]
        return tuple(dict.fromkeys(filter(None, named)))

    @property
    def is_cell(self) -> bool:
        return len(self.machines) > 1

    @cached_property
    def machine(self) -> Machine:
        """The only machine, without its failure law."""
        return self.machines[self.machine_index(None)].replace(breakdown=None)

    @property
    def breakdown(self) -> FailureLaw | None:
        """The failure law of the only machine."""
        return self.machines[self.machine_index(None)].breakdown

    @property
    def can_fail(self) -> bool:
        return any(machine.breakdown for machine in self.machines)

    @property
    def counts_every_failure(self) -> bool:
        return self.risk.failures == "all"

    def machine_index(self, name: str | None) -> int:
        """None stands for the only machine."""
        if name is None and not self.is_cell:
            return 0
        if name not in self.names:
            listed = ", ".join(self.names[:12]) + ", …" * (len(self.names) > 12)
            cause = "name one of the machines" if name is None else f'"{name:.60}" is not among the machines'
            raise InputError(f"{cause}: {listed}" if listed else cause, ("machine",))
        return self.names.index(name)

    @cached_property
    def clock(self) -> Clock | None:
        return clock_of(self.calendar, self.time_unit) if self.calendar else None

    @cached_property
    def clocks(self) -> tuple[Clock | None, ...]:
        """Beside `machines`. Where a machine has no hours of its own, its clock is the plan's."""
        return tuple(
            clock_of(machine.calendar_within(self.calendar), self.time_unit)
            if self.calendar and machine.has_own_hours
            else self.clock
            for machine in self.machines
        )

    @cached_property
    def shops(self) -> tuple[Shop, ...]:
        """Beside `machines`."""
        from solver.model.tabulating import shops_of

        return shops_of(self)

    @cached_property
    def fingerprint(self) -> str:
        from solver.model.fingerprint import fingerprint_of

        return fingerprint_of(self)

    def past_of(self, machine: int) -> Past:
        name = self.names[machine]
        return next((past for past in self.pasts if past.machine == name), None) or Past(machine=name)

    @cached_property
    def now(self) -> float:
        """How far the day has got, in the plan's working time."""
        return max((self.plan_time(self.names.index(past.machine), past.now) for past in self.pasts), default=0.0)

    @cached_property
    def started(self) -> tuple[ScheduledJob, ...]:
        """The jobs that are finished or running."""
        return tuple(row for past in self.pasts for row in past.started)

    def plan_time(self, machine: int, time: float, *, ending: bool = True) -> float:
        """A machine's own working time, as the plan's. In one of its pauses, what is `ending` comes before it."""
        own = self.clocks[machine]
        if not (own and self.clock and time) or own is self.clock:
            return time
        return float(self.clock.working_time(own.stamps(time, ending=ending)))

    def machine_time(self, machine: int, time: float) -> float:
        """The plan's working time, as a machine's own."""
        own = self.clocks[machine]
        if not (own and self.clock and time) or own is self.clock:
            return time
        return float(own.working_time(self.clock.stamps(time)))

    def replace(self, **changes: Any) -> Self:
        if not changes.keys() & _OneMachine.model_fields.keys():
            return super().replace(**changes)
        others = {name: getattr(self, name) for name in type(self).model_fields if name != "machines"}
        return self.parse(others | {"machine": self.machine, "breakdown": self.breakdown} | changes)

    @model_validator(mode="before")
    @classmethod
    def _one_machine_as_a_list(cls, fields: Any) -> Any:
        if not isinstance(fields, Mapping):
            return fields
        given = {name: fields[name] for name in _OneMachine.model_fields if name in fields}
        rest = {name: value for name, value in fields.items() if name not in given}
        if "machines" in fields:
            if surplus := [name for name, value in given.items() if value is not None]:
                raise InputError("cannot stand beside machines, each of which has its own", (surplus[0],))
            return rest
        if not given.get("machine") and rest.keys() - cls.model_fields.keys():
            return rest  # a misspelt name is the better thing to report
        one = _OneMachine.parse(given)
        with within("machine"):
            machine = one.machine.replace(breakdown=one.breakdown) if one.breakdown else one.machine
        return rest | {"machines": (machine,)}

    @field_validator("jobs", mode="before")
    @classmethod
    def _not_too_many(cls, jobs: object) -> object:
        if isinstance(jobs, list | tuple) and len(jobs) > MAX_JOBS:
            raise InputError(f"a plan may have at most {MAX_JOBS:,} jobs, and this one has {len(jobs):,}")
        return jobs

    @field_validator("pasts")
    @classmethod
    def _in_one_form(cls, pasts: tuple[Past, ...]) -> tuple[Past, ...]:
        return tuple(sorted(filter(None, pasts), key=lambda past: past.machine))

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if not self.__dict__.get("_checked"):  # pydantic runs this again for every plan that holds the problem
            _check_machines(self)
            _check_jobs(self)
            _check_pasts(self)
            self.__dict__["_checked"] = True
        return self


def place_of_machine(problem: Problem, index: int) -> Place:
    return ("machines", index) if problem.is_cell else ("machine",)


def _check_machines(problem: Problem) -> None:
    for index, machine in enumerate(problem.machines):
        with within(*place_of_machine(problem, index)):
            if problem.is_cell and not machine.name.strip():
                raise InputError("is missing; each of several machines needs one", ("name",))
            if machine.name in problem.names[:index]:
                raise InputError(f'another machine is already called "{machine.name}"', ("name",))
            if len(problem.jobs) * math.log10(1 + machine.wear_rate) > _MOST_WEAR_DIGITS:
                cause = f"is too high for {len(problem.jobs):,} jobs: their times would overflow"
                raise InputError(cause, ("wear_rate",))
            if problem.calendar:
                machine.calendar_within(problem.calendar)
            elif machine.has_own_hours:
                raise InputError("has hours of its own, which need a calendar in the plan")


def _check_jobs(problem: Problem) -> None:
    seen: set[str] = set()
    pinned: dict[int, str] = {}
    for index, job in enumerate(problem.jobs):
        if fault := _fault_of(problem, job, seen, pinned):
            raise InputError(fault[1], ("jobs", index, fault[0]), job=job.id)
        seen.add(job.id)
        if job.position and not problem.is_cell:  # in a cell, places count on the machine that the schedule names
            pinned[job.position] = job.id


def _fault_of(problem: Problem, job: Job, seen: set[str], pinned: dict[int, str]) -> tuple[str, str] | None:
    if job.id in seen:
        return "id", "another job has the same id"
    if job.position in pinned:
        return "position", f'job "{pinned[job.position]}" is already pinned to place {job.position}'
    if job.position and job.position > len(problem.jobs):
        return "position", f"there is no place {job.position} among {len(problem.jobs)} jobs"
    if not problem.calendar and (isinstance(job.due, str) or isinstance(job.release, str)):
        return "due" if isinstance(job.due, str) else "release", "a date needs a calendar in the plan"
    if job.machines == ():
        return "machines", "is empty, so no machine can run the job"
    for field, names in (("machines", job.machines or ()), ("durations", job.durations)):
        for name in names:
            if name not in problem.names:
                return field, f'"{name}" is not among the machines'
    return None


def _check_pasts(problem: Problem) -> None:
    waiting, machines = set(problem.ids), set(problem.names)
    for past in problem.pasts:
        if past.machine not in machines:
            raise InputError(f'"{past.machine}" is not among the machines, or is listed twice', ("progress", "machine"))
        machines.remove(past.machine)
        for index, row in enumerate(past.started):
            if row.id not in waiting:
                raise InputError("is not a job, or is listed twice", ("progress", "timetable", index), job=row.id)
            if not problem.jobs[problem.index_of[row.id]].runs_on(past.machine):
                place = ("jobs", problem.index_of[row.id], "machines")
                raise InputError(f'lacks "{past.machine}", on which the job has started', place, job=row.id)
            waiting.remove(row.id)
