"""What finished work teaches about a plan's machines and suppliers, and taking that into the plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.plan.document import Plan
from solver.plan.edits.editing import with_values
from solver.plan.edits.machines import machine_named
from solver.plan.history.failures import Failures, failures_from, with_failures
from solver.plan.new import GUESSED_SCATTER
from solver.reliability.overruns import Pace, fit_paces


class Ticket(NamedTuple):
    """A finished job's estimated and real working time, in seconds."""

    job: str
    #: By index: the one that ran it, or all those of the work centre that it was booked to.
    machines: tuple[int, ...]
    estimated: float
    actual: float


class MachineLesson(NamedTuple):
    pace: Pace
    #: The tickets that the pace rests on, and those so far out that they are taken for slips.
    counted: tuple[Ticket, ...]
    slips: tuple[Ticket, ...]
    failures: Failures | None


class Lesson(NamedTuple):
    #: Of the shop's own machines together, if any of them has a ticket that counts.
    shop: Pace | None
    machines: tuple[MachineLesson, ...]  # beside the plan's

    @property
    def jobs(self) -> int:
        return len({id(ticket) for each in self.machines for ticket in each.counted})

    @property
    def slips(self) -> list[Ticket]:
        return list(dict.fromkeys(ticket for each in self.machines for ticket in each.slips))

    @property
    def is_empty(self) -> bool:
        return not self.jobs and not any(each.failures for each in self.machines)


def tickets_in_history(plan: Plan) -> list[Ticket]:
    """Of the jobs whose time was reported. One that a breakdown interrupted says nothing of its estimate."""
    history, names = plan.history, plan.problem.names
    machine_of = {name: machine_named(plan, name) for name in {record.machine for record in history.jobs}}
    stops: dict[str | None, list[float]] = {}
    for stop in history.breakdowns:
        stops.setdefault(stop.job, []).append(stop.at)
    return [
        Ticket(record.job.id, (names.index(name),), record.estimate, record.length)
        for record in history.jobs
        if record.length_reported and record.estimate and record.length
        if (name := machine_of[record.machine]) is not None
        if not any(min(record.start, record.planned_start) <= at <= record.end for at in stops.get(record.job.id, ()))
    ]


def present_pace(plan: Plan, index: int) -> Pace:
    machine = plan.machines[index]
    return Pace(machine.overrun, plan.problem.scatter_of(machine))


def lesson_from(plan: Plan, tickets: Sequence[Ticket] | None = None) -> Lesson:
    """From these tickets or else those of the history, and from the recorded breakdowns.

    Machines lean on the shop's figures, and suppliers on each other's. One without tickets keeps figures of its own.
    """
    own = [list[Ticket]() for _ in plan.machines]
    for ticket in tickets_in_history(plan) if tickets is None else tickets:
        for index in ticket.machines:
            own[index].append(ticket)
    failures, lessons, shop = failures_from(plan), dict[int, MachineLesson](), None
    for outside in (False, True):
        group = [index for index, machine in enumerate(plan.machines) if machine.unlimited == outside]
        ratios = [np.array([ticket.actual / ticket.estimated for ticket in own[index]]) for index in group]
        paces = fit_paces(ratios, Pace(1.0, GUESSED_SCATTER))
        teaches = any(mask.any() for mask in paces.counted)
        shop = _rounded(paces.common) if teaches and not outside else shop
        for index, pace, mask in zip(group, paces.own, paces.counted, strict=True):
            machine = plan.machines[index]
            follows = teaches and not outside and machine.overrun == 1 and machine.scatter is None
            lessons[index] = MachineLesson(
                _rounded(pace) if mask.any() or follows else present_pace(plan, index),
                tuple(ticket for ticket, counts in zip(own[index], mask, strict=True) if counts),
                tuple(ticket for ticket, counts in zip(own[index], mask, strict=True) if not counts),
                failures[index],
            )
    return Lesson(shop, tuple(lessons[index] for index in range(len(plan.machines))))


def _rounded(pace: Pace) -> Pace:
    return Pace(round(min(max(pace.overrun, 0.01), 100.0), 3), round(pace.scatter, 3))


def with_lesson(plan: Plan, lesson: Lesson) -> Plan:
    """With each machine's figures. The shop's scatter becomes the plan's, for the machines that are added later."""
    learnt = with_values(plan, "risk", scatter=lesson.shop.scatter) if lesson.shop else plan
    for index, each in enumerate(lesson.machines):
        if each.pace != present_pace(learnt, index):
            learnt = with_values(learnt, "machine", index, **each.pace._asdict())
    return with_failures(learnt, [each.failures for each in lesson.machines])
