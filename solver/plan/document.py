"""The user's document: a problem, its schedule, the front, and the record of the day."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, StrictStr, model_serializer, model_validator

from solver.engine.building import restored, timetable_of
from solver.engine.sequencing import arranged, check_schedule, machines_of, pins_of, sequence_of
from solver.engine.timetable import Lane, Timetable
from solver.model.calendar import Calendar
from solver.model.clock import Clock
from solver.model.costs import Costs, RiskSettings
from solver.model.crew import Crew
from solver.model.data import Computed, Data, Flag, FrozenDict, FrozenMap, Text, within
from solver.model.fingerprint import fingerprint_of
from solver.model.history import History
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.order import Order
from solver.model.past import Past, Retiming, ScheduledJob
from solver.model.problem import Problem
from solver.model.schedule import Schedule
from solver.model.scrap import Loss
from solver.model.units import TimeUnit
from solver.plan import file_schema
from solver.plan.front import Front
from solver.plan.holding import HeldJob, timetable_in_force, with_derived_times
from solver.plan.records import RecordedBreakdown, RowEdit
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
    "scatter",
]


#: What is worked out once and handed on to an edited plan, unless the problem or one of these fields changes.
_KEPT = {"timetable": ("schedule", "held"), "reference": ("previous", "recorded", "issued")}


class Source(Data):
    """A table's file, and the sheet of it that was read."""

    path: Annotated[str, Field(max_length=4096)]
    sheet: Text = ""

    @classmethod
    def of(cls, path: Path, sheet: str) -> "Source | None":
        """None for a name that is not valid text, which a plan cannot hold."""
        try:
            return cls(path=str(path.absolute()).encode().decode(), sheet=sheet)
        except ValueError:
            return None


class Plan(Data):
    """The fields of its problem can be given, replaced and read as if they were its own."""

    name: Text = ""
    problem: Problem
    schedule: Schedule | None = None
    #: Times of open jobs that a recovery has left, and that cannot be derived; see `holding`.
    held: tuple[HeldJob, ...] = ()
    search: SearchSettings = Field(default_factory=SearchSettings)
    front: Front | None = None
    recorded: Annotated[tuple[RecordedBreakdown, ...], Field(max_length=1_000)] = ()
    #: The timetable that was `issued` to the floor or, if none was, in force before the last start from now.
    previous: tuple[ScheduledJob, ...] = ()
    issued: Flag = False
    #: The values that still stand as a new plan guessed them.
    guessed: tuple[Guess, ...] = ()
    #: By job, the fields of it and of its order that the scheduler typed, which a later import leaves alone.
    typed: FrozenMap[str, tuple[str, ...]] = Field(default_factory=FrozenDict)
    #: By job and field, what the export had when the scheduler typed over it.
    typed_over: FrozenMap[str, FrozenMap[str, Computed | StrictStr | None]] = Field(default_factory=FrozenDict)
    #: The file that the jobs were last imported from.
    source: Source | None = None
    scrap: tuple[Loss, ...] = ()
    #: How this plan's tables were last read, by their headers.
    recipes: FrozenMap[str, str] = Field(default_factory=FrozenDict)
    #: The sign that costs are shown with.
    currency: Annotated[str, Field(max_length=8)] = ""
    #: Groups of machines that can do each other's work, for the jobs that an import brings.
    alike: tuple[tuple[Text, ...], ...] = ()
    #: What each renamed machine is called now, by the name that tables may still use.
    former_names: FrozenMap[str, Text] = Field(default_factory=FrozenDict)
    history: History = Field(default_factory=History)

    #: What opening a plan of an older version has changed, for the user to be told. It is not saved.
    notices: tuple[str, ...] = Field(default=(), exclude=True)

    if TYPE_CHECKING:

        def __init__(self, /, **fields: Any) -> None: ...

    @cached_property
    def timetable(self) -> Timetable:
        """The one in force."""
        return timetable_in_force(self.problem, self.schedule, self.held)

    @property
    def lanes(self) -> tuple[Lane, ...]:
        """Of the timetable in force, beside `machines`."""
        return self.timetable.lanes

    def timed(self, schedule: Schedule | None) -> Timetable:
        """Another schedule's timetable, after the jobs that have started. With no schedule, the jobs run as listed."""
        return timetable_of(self.problem, schedule)

    @cached_property
    def reference(self) -> Timetable | None:
        """The timetable that the floor last had, against which changes are shown."""
        if self.recorded and not self.issued:
            return self.recorded[-1].baseline(self.problem)
        return restored(self.problem, self.previous) if self.previous or self.issued else None

    @property
    def operating_cost(self) -> float:
        return self.timetable.operating_cost

    @property
    def front_is_current(self) -> bool:
        return self.front is not None and self.front.solved == self.fingerprint

    def replace(self, **changes: Any) -> Self:
        own, of_problem = file_schema.parted(changes)
        problem = own.pop("problem", self.problem)
        own["problem"] = problem = problem.replace(**of_problem) if of_problem else problem
        old, new = self.clock, problem.clock
        if old and new and old.origin != new.origin:  # what the floor was given stays where it was on the wall clock
            records = self.retimed_records(lambda time, _: float(new.time_at(old.instant(time))))
            own = {name: records[name] for name in ("previous", "recorded")} | own
        plan = super().replace(**own)
        for kept, sources in _KEPT.items():
            if kept in self.__dict__ and problem is self.problem and own.keys().isdisjoint(sources):
                plan.__dict__[kept] = self.__dict__[kept]
        return plan

    def retimed_records(self, moved: Retiming) -> dict[str, Any]:
        """The fields that hold times on the clock, with each time moved."""
        return {
            "past": self.past.retimed(moved),
            "held": [row.retimed(moved) for row in self.held],
            "previous": [row.retimed(moved) for row in self.previous],
            "recorded": [record.retimed(moved) for record in self.recorded],
        }

    def edited_rows(self, edited: RowEdit) -> dict[str, Any]:
        """The fields that hold rows of timetables, with each list of rows edited."""
        return {
            "past": self.past.replace(started=edited(self.started)),
            "held": edited(self.held),
            "previous": edited(self.previous),
            "recorded": [record.with_rows(edited) for record in self.recorded],
        }

    @model_validator(mode="before")
    @classmethod
    def _gather_the_problem(cls, fields: Any) -> Any:
        return file_schema.gathered(fields, cls.model_fields.keys()) if isinstance(fields, Mapping) else fields

    @model_serializer(mode="wrap")
    def _spread_the_problem(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return file_schema.spread(dump(self))

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        problem = self.problem
        if self.schedule:
            with within("schedule"):
                check_schedule(problem, self.schedule)
        if any(job.position for job in problem.jobs):
            machines = machines_of(problem, self.schedule)
            arranged(problem, sequence_of(problem, self.schedule), machines, pins_of(problem, machines))
        with within("recorded"):
            for record in self.recorded:
                for name in (record.machine, *record.overtime_on):
                    problem.machine_index(name)
        if any(row.derived is None for row in self.held):
            self.__dict__["held"] = with_derived_times(problem, self.schedule, self.held)
        return self

    # The problem's fields, which scripts read from the plan.

    @property
    def format(self) -> str:
        return file_schema.FORMAT

    @property
    def version(self) -> int:
        return file_schema.LATEST_VERSION

    @property
    def time_unit(self) -> TimeUnit:
        return self.problem.time_unit

    @property
    def machines(self) -> tuple[Machine, ...]:
        return self.problem.machines

    @property
    def crews(self) -> tuple[Crew, ...]:
        return self.problem.crews

    @property
    def orders(self) -> tuple[Order, ...]:
        """Those that are listed. The problem's routing also has the jobs that are orders by themselves."""
        return self.problem.orders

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
    def past(self) -> Past:
        return self.problem.past

    @property
    def now(self) -> float:
        """How far the day has got, on the clock."""
        return self.past.now

    @property
    def started(self) -> tuple[ScheduledJob, ...]:
        return self.past.started

    @property
    def fingerprint(self) -> str:
        return self.problem.worked_out(fingerprint_of)
