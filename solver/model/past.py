"""What has happened so far, and the rows in which timetables are stored. Times are on the clock."""

from collections.abc import Callable
from typing import Annotated, Self

from pydantic import Field, model_validator

from solver.model.data import Amount, Computed, Data, FrozenDict, FrozenMap, InputError, Name, Positive, Text

#: From a time, and whether something ends then, to the time in another calendar or unit.
Retiming = Callable[[float, bool], float]


class ScheduledJob(Data):
    """A row of a stored timetable."""

    id: Name
    machine: Text = ""
    start: Computed
    end: Computed
    #: The machine's running time from start to end.
    length: Annotated[Computed, Field(ge=0)]
    #: The setup that was planned, and what this run has to do of it, if that is not its share.
    setup: Amount = 0.0
    setup_left: Amount | None = None
    resource: Amount = 0.0
    age: Annotated[Computed, Field(ge=0)] = 0.0
    #: The share of the job that this run does: less than 1 after an interruption, more if it is overrunning.
    left: Positive = 1.0
    buffer: Amount = 0.0
    #: The length of the service before it.
    service: Amount = 0.0
    #: When buffer and service had passed, if it had either and that was before its start.
    free: Computed | None = None

    def retimed(self, moved: Retiming) -> Self:
        start, free = moved(self.start, False), None if self.free is None else moved(self.free, True)
        return self.replace(start=start, end=max(start, moved(self.end, True)), free=free)

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end < self.start:
            raise InputError("is before the start", ("end",))
        return self


class BegunService(Data):
    """A service that has begun, and that a breakdown or the passing of time has parted from its job."""

    machine: Text = ""
    start: Computed
    end: Computed


class Past(Data):
    """No edit changes it. Only a breakdown, taking one back, and a start from now do."""

    now: Amount = 0.0
    #: The jobs that are finished or running, in the order in which each machine took them up.
    started: tuple[ScheduledJob, ...] = ()
    #: By machine, the end of its last repair.
    repairs: FrozenMap[str, Amount] = Field(default_factory=FrozenDict)
    services: tuple[BegunService, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.now or self.started or self.repairs or self.services)

    def retimed(self, moved: Retiming) -> Self:
        return self.replace(
            now=max(0.0, moved(self.now, False)),
            started=[row.retimed(moved) for row in self.started],
            repairs={name: max(0.0, moved(end, True)) for name, end in self.repairs.items()},
            services=[
                each.replace(start=moved(each.start, False), end=moved(each.end, True)) for each in self.services
            ],
        )
