"""The user's document: a problem, its schedule, the front, and the record of the day."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, SerializationInfo, SerializerFunctionWrapHandler, model_serializer, model_validator

from solver.model.calendar import Calendar
from solver.model.clock import Clock
from solver.model.data import Data, Flag, FrozenDict, FrozenMap, Text, within
from solver.model.failure import FailureLaw
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.past import ScheduledJob
from solver.model.problem import Costs, Problem, RiskSettings
from solver.model.shop import Shop
from solver.model.timetable import Timetable, settled
from solver.model.units import TimeUnit
from solver.plan import file_schema as spelling
from solver.plan.front import Front
from solver.plan.holding import still_held, with_held
from solver.plan.records import Progress, RecordedBreakdown
from solver.plan.schedule import Schedule, check_pins, check_schedule, open_choices
from solver.search.settings import SearchSettings

Guess = Literal[
    "wear_rate",
    "repair_base",
    "resumes",
    "breakdown",
    "completion",
    "late",
    "match_up",
    "overtime",
    "late_penalty",
    "time_cost",
    "repair_spread",
]


class _Earlier(NamedTuple):
    """Of the plan that another was made from. A drag in a cell leaves most machines as they were timed."""

    held: Mapping[str, tuple[ScheduledJob, ...]]
    timetables: tuple[Timetable, ...]


class Plan(Data):
    """The fields of its problem can be given, replaced and read as if they were its own."""

    name: Text = ""
    problem: Problem
    schedule: Schedule | None = None
    #: By machine, times of open jobs that a recovery has left and that cannot be derived; see `holding`.
    held: FrozenMap[str, tuple[ScheduledJob, ...]] = Field(default_factory=FrozenDict)
    search: SearchSettings = Field(default_factory=SearchSettings)
    front: Front | None = None
    recorded: Annotated[tuple[RecordedBreakdown, ...], Field(max_length=1_000)] = ()
    #: The timetables that were `issued` to the floor or, if none were, in force before the last start from now.
    previous: tuple[Progress, ...] = ()
    issued: Flag = False
    #: The values that still stand as a new plan guessed them.
    guessed: tuple[Guess, ...] = ()
    #: By job, the fields that the scheduler typed, which a later import leaves alone.
    typed: FrozenMap[str, tuple[str, ...]] = Field(default_factory=FrozenDict)
    #: How this plan's tables were last read, by their headers.
    recipes: FrozenMap[str, str] = Field(default_factory=FrozenDict)
    #: The sign that costs are shown with.
    currency: Annotated[str, Field(max_length=8)] = ""
    #: Groups of machines that can do each other's work, for the jobs that an import brings.
    alike: tuple[tuple[Text, ...], ...] = ()
    #: What each renamed machine is called now, by the name that tables may still use.
    former_names: FrozenMap[str, Text] = Field(default_factory=FrozenDict)

    if TYPE_CHECKING:

        def __init__(self, /, **fields: Any) -> None: ...

    @cached_property
    def timetables(self) -> tuple[Timetable, ...]:
        """Those in force, beside `machines`."""
        problem, timetables, earlier = self.problem, [], self.__dict__.pop("_earlier", None)
        for machine, choices in enumerate(open_choices(problem, self.schedule)):
            held = self.held.get(problem.names[machine], ())
            if (
                earlier
                and earlier.held.get(problem.names[machine], ()) == held
                and earlier.timetables[machine].follows(choices)
            ):
                timetables.append(earlier.timetables[machine])
            else:
                timetables.append(with_held(settled(problem, machine), held).continued(choices[len(held) :]))
        return tuple(timetables)

    @property
    def timetable(self) -> Timetable:
        """That of the only machine."""
        return self.timetables[self.problem.machine_index(None)]

    def timetable_of(self, job: str) -> Timetable:
        return next(timetable for timetable in self.timetables if job in timetable.ids)

    def timetables_for(self, schedule: Schedule | None) -> tuple[Timetable, ...]:
        """After the jobs that have started. With no schedule, the jobs run as listed."""
        rows = open_choices(self.problem, schedule)
        return tuple(settled(self.problem, machine).continued(choices) for machine, choices in enumerate(rows))

    def timed(self, schedule: Schedule | None) -> Timetable:
        """The same for the only machine."""
        return self.timetables_for(schedule)[self.problem.machine_index(None)]

    @cached_property
    def references(self) -> tuple[Timetable | None, ...]:
        """Beside `machines`: the timetables that the floor last had, against which changes are shown."""
        return self.on_the_clock(self.recorded[-1].timetables if self.recorded and not self.issued else self.previous)

    def on_the_clock(self, snapshots: tuple[Progress, ...]) -> tuple[Timetable | None, ...]:
        known = {each.machine: each for each in snapshots}
        return tuple(known[name].on_the_clock(self.problem) if name in known else None for name in self.problem.names)

    @property
    def reference(self) -> Timetable | None:
        return self.references[self.problem.machine_index(None)] or None

    @property
    def operating_cost(self) -> float:
        return sum(timetable.operating_cost for timetable in self.timetables)

    @property
    def front_is_current(self) -> bool:
        return self.front is not None and self.front.solved == self.fingerprint

    @property
    def progresses(self) -> tuple[Progress, ...]:
        pasts = map(self.problem.past_of, range(len(self.machines)))
        return tuple(
            Progress.of(past, self.held.get(past.machine, ())) for past in pasts if past or past.machine in self.held
        )

    @property
    def progress(self) -> Progress | None:
        """That of the only machine."""
        return next(iter(self.progresses), None)

    def replace(self, **changes: Any) -> Self:
        own, of_problem = spelling.parted(changes, self.problem.names)
        problem = own.pop("problem", self.problem)
        own["problem"] = problem = problem.replace(**of_problem) if of_problem else problem
        if problem.clocks != self.problem.clocks:
            own = self._records_on_their_own_hours(problem) | own
        plan = super().replace(**own)
        if plan.problem is self.problem:
            timed = "timetables" in self.__dict__
            plan.__dict__["_earlier"] = _Earlier(self.held, self.timetables) if timed else self.__dict__.get("_earlier")
        return plan

    def _records_on_their_own_hours(self, problem: Problem) -> dict[str, Any]:
        """Old times stay where they were on the wall clock, so a record keeps the hours that put them there."""

        def kept(snapshot: Progress) -> Progress:
            old, new = (
                dict(zip(each.names, each.clocks, strict=True)).get(snapshot.machine)
                for each in (self.problem, problem)
            )
            if not (old and new):
                return snapshot.replace(calendar=None)
            if snapshot.calendar:
                return snapshot.replace(calendar=None) if snapshot.calendar == new.calendar else snapshot
            times = [time for row in snapshot.timetable for time in (row.start, row.end)]
            same = np.allclose(old.stamps(times), new.stamps(times), rtol=0, atol=0.01)
            return snapshot if same else snapshot.replace(calendar=old.calendar)

        recorded = [record.with_timetables([kept(each) for each in record.timetables]) for record in self.recorded]
        return {"recorded": recorded, "previous": [kept(each) for each in self.previous]}

    @model_validator(mode="before")
    @classmethod
    def _gather_the_problem(cls, fields: Any) -> Any:
        return spelling.gathered(fields, cls.model_fields.keys()) if isinstance(fields, Mapping) else fields

    @model_serializer(mode="wrap")
    def _spread_the_problem(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo) -> dict[str, Any]:
        options = {"mode": info.mode, "by_alias": info.by_alias, "exclude_defaults": info.exclude_defaults}
        return spelling.spread(dump(self), [each.model_dump(**options) for each in self.progresses])  # type: ignore[arg-type]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        problem = self.problem
        if self.schedule:
            with within("schedule"):
                check_schedule(problem, self.schedule)
        if problem.is_cell and any(job.position for job in problem.jobs):
            check_pins(problem, self.schedule)
        with within("recorded"):
            for snapshot in (*self.previous, *(each for record in self.recorded for each in record.timetables)):
                problem.machine_index(snapshot.machine)
        # Every edit, import and take-back comes through here, so none can leave a stale time behind.
        if self.held:
            choices, held = open_choices(problem, self.schedule), {}
            for machine, name in enumerate(problem.names if problem.pasts else ()):
                rows = self.held.get(name, ())
                if rows := rows[: still_held(problem, machine, rows, choices[machine], self.recorded)]:
                    held[name] = rows
            self.__dict__["held"] = FrozenDict(held)
        return self

    # The problem's fields, which scripts read from the plan.

    @property
    def format(self) -> str:
        return spelling.FORMAT

    @property
    def version(self) -> int:
        """The oldest version of the file format that can hold it."""
        return spelling.version_for(self.model_dump(exclude_defaults=True))

    @property
    def is_of_version_1(self) -> bool:
        """But for how its tables were read and how its costs are shown, neither of which changes a figure."""
        return spelling.version_for(self.model_dump(exclude_defaults=True, exclude={"recipes", "currency"})) == 1

    @property
    def time_unit(self) -> TimeUnit:
        return self.problem.time_unit

    @property
    def machines(self) -> tuple[Machine, ...]:
        return self.problem.machines

    @property
    def machine(self) -> Machine:
        return self.problem.machine

    @property
    def breakdown(self) -> FailureLaw | None:
        return self.problem.breakdown

    @property
    def costs(self) -> Costs:
        return self.problem.costs

    @property
    def risk(self) -> RiskSettings:
        return self.problem.risk

    @property
    def calendar(self) -> Calendar | None:
        return self.problem.calendar

    @property
    def jobs(self) -> tuple[Job, ...]:
        return self.problem.jobs

    @property
    def ids(self) -> tuple[str, ...]:
        return self.problem.ids

    @property
    def index_of(self) -> Mapping[str, int]:
        return self.problem.index_of

    @property
    def clock(self) -> Clock | None:
        return self.problem.clock

    @property
    def now(self) -> float:
        return self.problem.now

    @property
    def started(self) -> tuple[ScheduledJob, ...]:
        return self.problem.started

    @property
    def fingerprint(self) -> str:
        return self.problem.fingerprint

    @property
    def shop(self) -> Shop:
        return self.problem.shops[self.problem.machine_index(None)]
