"""The record of a breakdown that really happened."""

from collections.abc import Callable, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solver.engine.building import restored
from solver.engine.cost import CostParts
from solver.engine.timetable import Timetable
from solver.model.data import Amount, Computed, Data, Flag, InputError, Name, Text
from solver.model.past import Past, Retiming, ScheduledJob
from solver.model.problem import Problem
from solver.plan.holding import HeldJob

Choice = Literal["cheapest", "full", "none", "replan", "overtime", "move"]

#: From stored rows to what they become in an edit.
RowEdit = Callable[[Sequence[ScheduledJob]], Sequence[ScheduledJob]]


class RecordedBreakdown(Data):
    """It has what it takes to show the breakdown, and to take it back. Times are on the clock."""

    machine: Text = ""
    at: Amount
    repair_end: Amount
    job: Name | None = None  # the job that was running
    good_share: Annotated[float, Field(strict=True, ge=0, lt=1)] = 0.0
    good_pieces: Amount | None = None
    recovery: Choice
    match_up_at: Computed
    matched: bool
    off_plan_cost: Computed
    resource_cost: Computed
    late_cost: Computed
    overtime_cost: Computed = 0.0
    penalty_cost: Computed = 0.0
    machine_time_cost: Computed = 0.0
    service_cost: Computed = 0.0
    #: The periods that it added to the hours, and the machine of each. Without those, it is the one that stopped.
    overtime: tuple[tuple[str, str], ...] = ()
    overtime_on: tuple[Text, ...] = ()
    #: What the scheduler said, for a correction to start from: whether the repair was given its end rather than its
    #: length, and the most hours of overtime after a shift. Older records have neither.
    end_was_given: Flag | None = None
    most_overtime: Amount | None = None
    #: The timetable that it disturbed: what had happened before, and the rows that were planned.
    past: Past = Field(default_factory=Past)
    ahead: tuple[HeldJob, ...] = ()
    #: A digest of the sequence and the machines that the recovery left, which tells whether they were changed since.
    outcome: Text = ""

    @property
    def parts(self) -> CostParts:
        return CostParts(*(getattr(self, f"{part}_cost") for part in CostParts._fields[:-1]))

    @property
    def overtime_machines(self) -> tuple[str, ...]:
        """Beside `overtime`."""
        return self.overtime_on or (self.machine,) * len(self.overtime)

    @model_validator(mode="after")
    def _each_period_has_a_machine(self) -> Self:
        if len(self.overtime_machines) != len(self.overtime):
            raise InputError("must name one machine for each period of overtime", ("overtime_on",))
        return self

    def baseline(self, problem: Problem) -> Timetable:
        return restored(problem, self.ahead, self.past)

    def with_rows(self, edited: RowEdit) -> Self:
        return self.replace(past=self.past.replace(started=edited(self.past.started)), ahead=edited(self.ahead))

    def retimed(self, moved: Retiming) -> Self:
        return self.replace(
            at=max(0.0, moved(self.at, False)),
            repair_end=max(0.0, moved(self.repair_end, True)),
            match_up_at=moved(self.match_up_at, True),
            past=self.past.retimed(moved),
            ahead=[row.retimed(moved) for row in self.ahead],
        )
