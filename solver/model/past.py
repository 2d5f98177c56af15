"""What has happened on a machine. Its times are in that machine's own working time."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from solver.model.data import Amount, Computed, Data, InputError, Name, Positive, Text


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
    buffer: Amount = 0.0
    #: The length of the service directly before it.
    service: Amount = 0.0

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end < self.start:
            raise InputError("is before the start", ("end",))
        return self


def require_order(rows: Sequence[ScheduledJob], field: str) -> None:
    for index, row in enumerate(rows[1:]):
        if row.start < rows[index].end - 1e-6 * max(1.0, abs(row.start)):
            raise InputError("starts before the job ahead of it ends", (field, index + 1))


class Past(Data):
    """No edit changes it. Only a breakdown, taking one back, and a start from now do."""

    machine: Text = ""
    now: Amount = 0.0
    #: The jobs that are finished or running.
    started: tuple[ScheduledJob, ...] = ()
    repair_end: Amount | None = None
    #: The start and end of each service that a breakdown has parted from its job.
    services: tuple[tuple[Computed, Computed], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.now or self.started or self.repair_end is not None)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_order(self.started, "started")
        return self
