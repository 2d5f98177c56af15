"""What a job waits for before it starts, and for how long."""

from collections.abc import Iterator
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from solver.engine.timetable import Timetable
from solver.model.problem import Problem
from solver.model.units import TimeUnit, convert

Kind = Literal["release", "order", "machine", "setter", "outside"]


class Holdup(NamedTuple):
    kind: Kind
    name: str  # of the machine, or of the order that it waits for


class Wait(NamedTuple):
    """Time on the clock that a job loses before its start, or spends outside the shop."""

    cause: Holdup
    since: float
    until: float


def deciding_waits(timetable: Timetable, order: int) -> Iterator[Wait]:
    """Those along the chain of an order's jobs that decides its end, the last job's first."""
    job: int | None = max(timetable.problem.routing.jobs_of[order], key=partial(_handed_over, timetable))
    while job is not None and not timetable.has_started[job]:
        yield from waits_of(timetable, job)
        job = _last_before(timetable, job, own=True)


def waits_of(timetable: Timetable, job: int) -> list[Wait]:
    """From the end of its order's step before it, or from now. A machine's closed hours alone are no wait."""
    if timetable.has_started[job]:
        return []
    problem, number, start = timetable.problem, int(timetable.machine[job]), float(timetable.start[job])
    machine, hours, routing = problem.machines[number], problem.machine_hours[number], problem.routing
    before, part = (_last_before(timetable, job, own) for own in (True, False))
    own = max(problem.past.now, -np.inf if before is None else _handed_over(timetable, before))
    ready = max(own, float(timetable.shop.jobs["release"][job]))
    waits = [Wait(Holdup("release", ""), own, ready)]
    if part is not None:
        waits.append(
            Wait(Holdup("order", routing.orders[routing.order_of[part]].id), ready, _handed_over(timetable, part))
        )
        ready = max(ready, waits[-1].until)
    opens, free = hours.next_open(ready), start
    if machine.crew:
        free = min(start, max(opens, float(hours.moment(timetable.runs["free_worked"][job]))))
    waits += [Wait(Holdup("machine", machine.name), opens, free), Wait(Holdup("setter", machine.name), free, start)]
    if machine.unlimited:
        waits.append(Wait(Holdup("outside", machine.name), start, float(timetable.end[job])))
    return [wait for wait in waits if wait.until > wait.since]


def _handed_over(timetable: Timetable, job: int) -> float:
    return float(timetable.end[job] + timetable.shop.jobs["wait"][job])


def _last_before(timetable: Timetable, job: int, own: bool) -> int | None:
    """Of the jobs that it follows in its `own` order, or else in others, the one that is handed over last."""
    routing = timetable.problem.routing
    earlier = (each for each in routing.follows[job] if (routing.order_of[each] == routing.order_of[job]) == own)
    return max(earlier, key=partial(_handed_over, timetable), default=None)


def span_text(problem: Problem, length: float) -> str:
    """A length of time on the clock, in one round figure."""
    units: tuple[tuple[TimeUnit, float], ...] = (("days", 1.75), ("hours", 1.5), ("minutes", 1.5))
    for unit, least in units:
        if (amount := convert(length, problem.time_unit, unit)) >= least and (problem.calendar or unit != "days"):
            return f"{amount:,.0f} {unit}"
    return "a minute or less"
