"""Version 3 gave orders their routings, and put every stored time on one clock."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from solver.files.migrations.routings import with_orders, with_runnable_schedule
from solver.files.migrations.to_version_2 import as_lists
from solver.model.calendar import Calendar, Period
from solver.model.clock import clock_of
from solver.model.data import Amount, Computed, Data, InputError, Name, Positive, Text, within
from solver.model.hours import Hours, Span
from solver.model.problem import Problem
from solver.plan.file_schema import parted
from solver.plan.new import GUESSED_SCATTER

Fields = dict[str, Any]


class _Row(Data):
    id: Name
    start: Computed
    end: Computed
    setup: Amount = 0.0
    resource: Amount = 0.0
    age: Computed = 0.0
    left: Positive = 1.0
    buffer: Amount = 0.0
    service: Amount = 0.0


class _Progress(Data):
    """A machine's past and the rows that were planned after it, in its own working time."""

    machine: Text = ""
    now: Amount
    started: Annotated[int, Field(strict=True, ge=0)] = 0
    timetable: tuple[_Row, ...] = ()
    repair_end: Amount | None = None
    services: tuple[tuple[Computed, Computed], ...] = ()
    #: The hours under which it was timed, if they were changed afterwards.
    calendar: Calendar | None = None


class _Record(Data):
    model_config = ConfigDict(extra="allow")

    at: Amount
    repair_end: Amount
    match_up_at: Computed
    overtime: tuple[Period, ...] = ()
    before: _Progress
    others: tuple[_Progress, ...] = ()


class _Day(Data):
    progress: tuple[_Progress, ...]
    previous: tuple[_Progress, ...]
    recorded: tuple[_Record, ...]


def to_version_3(fields: Fields) -> Fields:
    """The front keeps its old fingerprint, and so is out of date."""
    fields = as_lists({"recorded": []} | fields)
    day = _Day.parse({name: fields.pop(name) for name in _Day.model_fields})
    fields = _with_risk(with_orders(fields | {"version": 3, "notices": []}))
    if not (day.progress or day.previous or day.recorded or fields.get("orders")):
        return fields
    problem = Problem.parse(parted(fields)[1])
    fields |= _on_the_clock(day, problem)
    return with_runnable_schedule(fields, problem.replace(past=fields["past"])) if problem.orders else fields


def _with_risk(fields: Fields) -> Fields:
    """The default was the paper's risk. A plan that New or an import made gets what a new one now gets."""
    risk, guessed = fields.get("risk", {}), fields.get("guessed", [])
    if not (isinstance(risk, dict) and isinstance(guessed, list)):
        return fields
    routed = [job.get("order") for job in fields["jobs"] if job.get("order")] if fields.get("orders") else []
    named, notices = risk.get("failures"), fields["notices"]
    if (guessed or fields.get("recipes")) and named != "first":
        risk, guessed = risk | {"failures": "all", "scatter": GUESSED_SCATTER}, [*guessed, "scatter"]
        notices.append(
            "Its chances and safe ends now allow for every failure, and for times that scatter by "
            f"{GUESSED_SCATTER:.0%}. That figure is a guess, which you can change."
        )
    if len(set(routed)) < len(routed) and risk.get("failures") != "all":
        risk = risk | {"failures": "all"}
        notices.append("It has routings, so its risk now counts every failure, and not only the first.")
    return fields | {"risk": {"failures": "first"} | risk, "guessed": guessed}


def _on_the_clock(day: _Day, problem: Problem) -> Fields:
    def machine_of(progress: _Progress) -> int:
        with within("progress"):
            return problem.machine_index(progress.machine or None)

    def timed_in(progress: _Progress) -> tuple[Hours, float]:
        """The hours that its times count, and where they begin on the plan's clock."""
        if not (progress.calendar and problem.clock):
            return problem.machine_hours[machine_of(progress)], 0.0
        clock = clock_of(progress.calendar, problem.time_unit)
        return clock.hours, float(problem.clock.time_at(clock.origin))

    def moment(progress: _Progress, worked: float, ending: bool) -> float:
        hours, offset = timed_in(progress)
        return float(hours.moment(worked, ending=ending)) + offset

    def rows(progresses: Sequence[_Progress], started: bool) -> list[Fields]:
        found = []
        for each in progresses:
            if each.started > len(each.timetable):
                raise InputError("is more than the timetable's rows", ("progress", "started"))
            for row in each.timetable[: each.started] if started else each.timetable[each.started :]:
                start, end = moment(each, row.start, False), moment(each, row.end, True)
                times = {"start": start, "end": end if row.end != row.start else start, "length": row.end - row.start}
                found.append(row.model_dump() | times | {"machine": problem.names[machine_of(each)]})
        return found

    def past(progresses: Sequence[_Progress], records: Sequence[_Record]) -> Fields:
        nows = [moment(each, each.now, True) for each in progresses if each.now]
        nows += [moment(record.before, record.at, False) for record in records[-1:]]
        named = [(problem.names[machine_of(each)], each) for each in progresses]
        return {
            "now": max([0.0, *nows]),
            "started": rows(progresses, started=True),
            "repairs": {
                name: max(0.0, moment(each, each.repair_end, True))
                for name, each in named
                if each.repair_end is not None
            },
            "services": [
                {"machine": name, "start": moment(each, start, False), "end": moment(each, end, True)}
                for name, each in named
                for start, end in each.services
            ],
        }

    def record(index: int, old: _Record) -> Fields:
        at, before = max(0.0, moment(old.before, old.at, False)), (old.before, *old.others)
        name, earlier = problem.names[machine_of(old.before)], past(before, day.recorded[:index])
        overtime = _overtime_on_the_clock(old, problem)

        def without_overtime(row: Fields) -> Fields:
            """Its times count the overtime that the recovery added, in which it was not planned to run."""
            inside = sum(max(0.0, min(end, row["end"]) - max(start, row["start"])) for start, end in overtime)
            return row | {"length": max(0.0, row["length"] - inside)} if row["machine"] == name else row

        return (old.model_extra or {}) | {
            "machine": name,
            "overtime": old.overtime,
            "at": at,
            "repair_end": max(at, moment(old.before, old.repair_end, True)),
            "match_up_at": moment(old.before, old.match_up_at, True),
            "past": earlier | {"started": list(map(without_overtime, earlier["started"]))},
            "ahead": list(map(without_overtime, rows(before, started=False))),
        }

    return {
        "past": past(day.progress, day.recorded),
        "held": rows(day.progress, started=False),
        "previous": rows(day.previous, started=True) + rows(day.previous, started=False),
        "recorded": [record(index, each) for index, each in enumerate(day.recorded)],
    }


def _overtime_on_the_clock(record: _Record, problem: Problem) -> list[Span]:
    if not (clock := problem.clock):
        return []
    return [(clock.time_named(start), clock.time_named(end, day_ends=True)) for start, end in record.overtime]
