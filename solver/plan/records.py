"""Timetables as they once stood, and the breakdowns that changed them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solver.model.calendar import Calendar
from solver.model.clock import clock_of
from solver.model.data import Amount, Computed, Data, InputError, Name, Text
from solver.model.past import Past, ScheduledJob, require_order
from solver.model.problem import Problem
from solver.model.recovery import CostParts
from solver.model.timetable import Timetable, on_calendar_of, restored

Choice = Literal["cheapest", "full", "none", "replan", "overtime", "move"]


class Progress(Data):
    """A machine's past and the rows that were planned after it, in one table, as a plan file writes them."""

    machine: Text = ""
    now: Amount
    started: Annotated[int, Field(strict=True, ge=0)] = 0
    timetable: tuple[ScheduledJob, ...] = ()
    repair_end: Amount | None = None
    services: tuple[tuple[Computed, Computed], ...] = ()
    #: The hours under which it was timed, if they have been changed since.
    calendar: Calendar | None = None

    @classmethod
    def of(cls, past: Past, ahead: tuple[ScheduledJob, ...]) -> Self:
        facts = {name: getattr(past, name) for name in ("machine", "now", "repair_end", "services")}
        return cls(started=len(past.started), timetable=past.started + ahead, **facts)

    @classmethod
    def in_force(cls, timetable: Timetable) -> Self:
        return cls.of(timetable.past, timetable.stored()[timetable.started :])

    @property
    def past(self) -> Past:
        facts = {name: getattr(self, name) for name in ("machine", "now", "repair_end", "services")}
        return Past(started=self.timetable[: self.started], **facts)

    @property
    def ahead(self) -> tuple[ScheduledJob, ...]:
        return self.timetable[self.started :]

    def in_working_time(self, problem: Problem) -> Timetable:
        return restored(problem, problem.machine_index(self.machine), self.timetable, self.past)

    def on_the_clock(self, problem: Problem) -> Timetable:
        """At the times on the wall that it then had, whatever has happened to the working hours."""
        timetable = self.in_working_time(problem)
        if not self.calendar:
            return timetable
        return on_calendar_of(problem, timetable, clock_of(self.calendar, problem.time_unit))

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.__dict__.get("_checked"):
            if self.started > len(self.timetable):
                raise InputError("is more than the timetable's rows", ("started",))
            require_order(self.timetable, "timetable")
            self.__dict__["_checked"] = True
        return self


class RecordedBreakdown(Data):
    """A breakdown that really happened, with what it takes to show it and to take it back.

    Its times are the broken machine's own.
    """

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
    overtime: tuple[tuple[str, str], ...] = ()  # the periods that it added to the calendar
    before: Progress  # the broken machine's whole timetable
    others: tuple[Progress, ...] = ()  # in a cell, those of the other machines

    @property
    def machine(self) -> str:
        return self.before.machine

    @property
    def parts(self) -> CostParts:
        return CostParts(*(getattr(self, f"{part}_cost") for part in CostParts._fields))

    @property
    def timetables(self) -> tuple[Progress, ...]:
        return (self.before, *self.others)

    def with_timetables(self, timetables: list[Progress]) -> Self:
        return self.replace(before=timetables[0], others=timetables[1:])
