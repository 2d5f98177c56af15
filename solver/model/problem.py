"""The problem to solve: orders and their jobs, machines, crews, costs, and what has happened so far."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from solver.model.calendar import Calendar, OwnHours, overlap
from solver.model.clock import Clock, clock_of, shared_hours
from solver.model.costs import Costs, RiskSettings
from solver.model.crew import Crew
from solver.model.data import Data, FrozenDict, InputError, within
from solver.model.failure import FailureLaw
from solver.model.hours import ALWAYS, Hours
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.order import Order
from solver.model.past import Past
from solver.model.routing import Routing, routing_of
from solver.model.units import TimeUnit

MAX_JOBS = 10_000
MAX_MACHINES = 100

#: Wear compounds from job to job. Past this many digits of growth, costs could overflow.
_MOST_WEAR_DIGITS = 100


class _OneMachine(Data):
    machine: Machine
    breakdown: FailureLaw | None = None


class Problem(Data):
    """All that a search needs. One machine may be given as `machine`, with its failure law as `breakdown`."""

    time_unit: TimeUnit = "minutes"
    machines: Annotated[tuple[Machine, ...], Field(min_length=1, max_length=MAX_MACHINES)]
    crews: Annotated[tuple[Crew, ...], Field(max_length=MAX_MACHINES)] = ()
    costs: Costs
    risk: RiskSettings = Field(default_factory=RiskSettings)
    calendar: Calendar | None = None
    orders: Annotated[tuple[Order, ...], Field(max_length=MAX_JOBS)] = ()
    jobs: Annotated[tuple[Job, ...], Field(max_length=MAX_JOBS)]
    past: Past = Field(default_factory=Past)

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
    def routing(self) -> Routing:
        return routing_of(self.jobs, self.orders)

    @cached_property
    def families(self) -> tuple[str, ...]:
        """All that the jobs, the machines and their changeovers name."""
        listed = (name for each in self.machines for entry in each.changeovers for name in (entry.source, entry.to))
        named = [*(job.family for job in self.jobs), *(machine.family for machine in self.machines), *listed]
        return tuple(dict.fromkeys(filter(None, named)))

    @property
    def can_fail(self) -> bool:
        return any(machine.law for machine in self.machines)

    @property
    def scatters(self) -> bool:
        return any(self.scatter_of(machine) for machine in self.machines)

    @property
    def is_uncertain(self) -> bool:
        """Whether a replay can differ from the plan."""
        return self.can_fail or self.scatters

    @property
    def counts_every_failure(self) -> bool:
        return self.risk.failures == "all"

    @property
    def beyond_the_paper(self) -> str | None:
        """The first thing that it has and the paper's risk does not allow for."""
        found = {
            "orders of several jobs": len(self.routing.orders) < len(self.jobs),
            "orders that wait for others": any(job.after for job in self.jobs),
            "setters": bool(self.crews),
            "unlimited machines": any(machine.unlimited for machine in self.machines),
            "scatter": self.scatters,
        }
        return next((name for name, present in found.items() if present), None)

    def scatter_of(self, machine: Machine) -> float:
        return self.risk.scatter if machine.scatter is None else machine.scatter

    def order_of(self, job: str) -> Order:
        """The order of a job, which may be the job itself."""
        return self.routing.orders[self.routing.order_of[self.index_of[job]]]

    def machine_index(self, name: str | None) -> int:
        """None stands for the only machine."""
        if name is None and len(self.machines) == 1:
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
        return tuple(self._clock_with(machine.own_hours) for machine in self.machines)

    @property
    def hours(self) -> Hours:
        """The plan's own, whose working time prices things."""
        return self.clock.hours if self.clock else ALWAYS

    @cached_property
    def machine_hours(self) -> tuple[Hours, ...]:
        return tuple(clock.hours if clock else ALWAYS for clock in self.clocks)

    @cached_property
    def setup_hours(self) -> tuple[Hours, ...]:
        """Beside `machines`: the hours that each shares with its setters, or its own if it needs none."""
        crews = {crew.name: self._clock_with(crew.own_hours) for crew in self.crews}
        return tuple(
            shared_hours(clock, crews.get(machine.crew or "") or clock) if clock else ALWAYS
            for machine, clock in zip(self.machines, self.clocks, strict=True)
        )

    @cached_property
    def crew_hours(self) -> tuple[Hours, ...]:
        """Beside `crews`."""
        return tuple(clock.hours if (clock := self._clock_with(crew.own_hours)) else ALWAYS for crew in self.crews)

    def _clock_with(self, own: OwnHours) -> Clock | None:
        return clock_of(self.calendar, self.time_unit, own) if self.calendar and own else self.clock

    def replace(self, **changes: Any) -> Self:
        """`machine` and `breakdown` change the only machine, which keeps its name and law unless they are given."""
        if not changes.keys() & _OneMachine.model_fields.keys():
            return super().replace(**changes)
        old = self.machines[self.machine_index(None)]
        new = _OneMachine.parse({"machine": changes.pop("machine", old)}).machine
        law = changes.pop("breakdown", new.breakdown or old.breakdown)
        one = {"machine": new.replace(name=new.name or old.name, breakdown=None), "breakdown": law}
        others = {name: getattr(self, name) for name in type(self).model_fields if name != "machines"}
        return self.parse(others | one | changes)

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

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if not self.__dict__.get("_checked"):  # pydantic runs this again for every plan that holds the problem
            for check in (_check_crews, _check_machines, _check_jobs, _check_dates, _check_risk, _check_past):
                check(self)
            self.__dict__["_checked"] = True
        return self


def _check_hours(problem: Problem, own: OwnHours) -> None:
    if problem.calendar:
        problem.calendar.check_periods(own)
    elif own:
        raise InputError("has hours of its own, which need a calendar in the plan")


def _check_crews(problem: Problem) -> None:
    for index, crew in enumerate(problem.crews):
        with within("crews", index):
            if any(crew.name == other.name for other in problem.crews[:index]):
                raise InputError(f'another crew is already called "{crew.name}"', ("name",))
            _check_hours(problem, crew.own_hours)


def _check_machines(problem: Problem) -> None:
    crews, calendar = {crew.name: crew for crew in problem.crews}, problem.calendar
    for index, machine in enumerate(problem.machines):
        with within("machines", index):
            if len(problem.machines) > 1 and not machine.name.strip():
                raise InputError("is missing; each of several machines needs one", ("name",))
            if machine.name in problem.names[:index]:
                raise InputError(f'another machine is already called "{machine.name}"', ("name",))
            if len(problem.jobs) * math.log10(1 + machine.wear_rate) > _MOST_WEAR_DIGITS:
                cause = f"is too high for {len(problem.jobs):,} jobs: their times would overflow"
                raise InputError(cause, ("wear_rate",))
            _check_hours(problem, machine.own_hours)
            if machine.setters and machine.setters not in crews:
                raise InputError(f'"{machine.setters:.60}" is not among the crews', ("setters",))
            crew = crews.get(machine.crew or "")
            if crew and calendar and not overlap(machine.shifts or calendar.shifts, crew.shifts or calendar.shifts):
                cause = f'"{crew.name:.60}" never work at the same time as the machine, so it could not be set up'
                raise InputError(cause, ("setters",))


def _check_jobs(problem: Problem) -> None:
    seen, machines = set[str](), set(problem.names)
    groups = machines | {machine.centre for machine in problem.machines}
    for index, job in enumerate(problem.jobs):
        fault = None
        if job.id in seen:
            fault = "id", "another job has the same id"
        elif job.position and job.position > len(problem.jobs):
            fault = "position", f"there is no place {job.position} among {len(problem.jobs)} jobs"
        elif job.machines == ():
            fault = "machines", "is empty, so no machine can run the job"
        elif job.machines and not groups.issuperset(job.machines):
            unknown = next(name for name in job.machines if name not in groups)
            fault = "machines", f'"{unknown}" is not among the machines'
        elif job.durations and not machines.issuperset(job.durations):
            fault = "durations", f'"{min(job.durations.keys() - machines)}" is not among the machines'
        if fault:
            raise InputError(fault[1], ("jobs", index, fault[0]), job=job.id)
        seen.add(job.id)
    _ = problem.routing


def _check_dates(problem: Problem) -> None:
    for table in () if problem.calendar else ("orders", "jobs"):
        for index, row in enumerate(getattr(problem, table)):
            for field in ("due", "release", "pinned_at"):
                if isinstance(row.__dict__.get(field), str):
                    job = row.id if table == "jobs" else ""
                    raise InputError("a date needs a calendar in the plan", (table, index, field), job=job)


def _check_risk(problem: Problem) -> None:
    if not problem.counts_every_failure and (feature := problem.beyond_the_paper):
        cause = f'"first" is the risk of the paper, which does not allow for {feature}; count "all" failures'
        raise InputError(cause, ("risk", "failures"))


def _check_past(problem: Problem) -> None:
    past, waiting = problem.past, set(problem.ids)
    for name in {*past.repairs, *(each.machine for each in past.services), *(row.machine for row in past.started)}:
        with within("past"):
            problem.machine_index(name)
    machines, ends = dict(zip(problem.names, problem.machines, strict=True)), dict[str, float]()
    for index, row in enumerate(past.started):
        if row.id not in waiting:
            raise InputError("is not a job, or is listed twice", ("past", "started", index), job=row.id)
        if not machines[row.machine].runs(problem.jobs[problem.index_of[row.id]]):
            place = ("jobs", problem.index_of[row.id], "machines")
            raise InputError(f'lacks "{row.machine}", on which the job has started', place, job=row.id)
        if row.start < ends.get(row.machine, -math.inf) - 1e-6 * max(1.0, abs(row.start)):
            raise InputError("starts before the job ahead of it ends", ("past", "started", index), job=row.id)
        if not machines[row.machine].unlimited:
            ends[row.machine] = row.end
        waiting.remove(row.id)
