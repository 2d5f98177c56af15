"""What holds an order up: its waits, and the longest of them in words."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from solver.engine.hours import slack
from solver.engine.timetable import Timetable
from solver.model.problem import Problem
from solver.model.units import TimeUnit, convert

#: An order that is less likely than this to be on time is in danger.
SAFE_CHANCE = 0.9

Kind = Literal["release", "order", "machine", "setter", "outside"]


class Holdup(NamedTuple):
    kind: Kind
    name: str  # of the machine, or of the order that it waits for


class Wait(NamedTuple):
    """Time on the clock that a job loses before its start, or spends outside the shop."""

    cause: Holdup
    since: float
    until: float


class Reason(NamedTuple):
    sentence: str
    brief: str  # for a cell of a table


_WORDS = {
    "overdue": Reason("It was due before the plan starts.", "Was due before the start"),
    "tight": Reason(
        "It has only {span} to spare, which a longer job or a breakdown would use up.", "Only {span} to spare"
    ),
    "own": Reason("Its own work takes longer than there is time for.", "Too little time for its work"),
    "release": Reason("Its material comes {day}.", "Material comes {day}"),
    "order": Reason("It waits {span} for order {name}.", "Waits {span} for {name}"),
    "machine": Reason("It waits {span} for {name}.", "Waits {span} for {name}"),
    "setter": Reason("It waits {span} for a setter at {name}.", "Waits {span} for a setter"),
    "outside": Reason("It spends {span} at {name}.", "Spends {span} at {name}"),
}


def reason_for(timetable: Timetable, order: int, on_time: float) -> str | None:
    """A sentence for an order that is late or in danger, with this chance of being on time."""
    reason = main_reason(timetable, order, on_time)
    return reason.sentence if reason else None


def main_reason(
    timetable: Timetable, order: int, on_time: float, day: Callable[[float], str] | None = None
) -> Reason | None:
    """As `reason_for`. `day` writes a time on the clock as the reader would."""
    problem, late = timetable.problem, bool(timetable.late[order])
    if not late and on_time >= SAFE_CHANCE:
        return None
    due, end = float(timetable.shop.orders["due"][order]), float(timetable.order_end[order])
    if due <= 0:
        return _WORDS["overdue"]
    waits = list(deciding_waits(timetable, order))
    (kind, name), length = next(iter(_summed(waits).most_common(1)), (Holdup("machine", ""), 0.0))
    if not late and length < due - end:
        return _filled("tight", span=span_text(problem, due - end))
    if length <= slack(end):
        return _WORDS["own"]
    if kind == "release":
        comes = max(wait.until for wait in waits if wait.cause.kind == "release")
        return _filled(kind, day=(day or partial(_day_text, problem))(comes))
    return _filled(kind, span=span_text(problem, length), name=name or "the machine")


def _filled(key: str, **values: str) -> Reason:
    return Reason(*(text.format(**values) for text in _WORDS[key]))


def holdups(timetable: Timetable, order: int) -> Counter[Holdup]:
    """The time on the clock that an order loses to each cause, along the chain of its jobs that decides its end."""
    return _summed(list(deciding_waits(timetable, order)))


def _summed(waits: list[Wait]) -> Counter[Holdup]:
    found = Counter[Holdup]()
    for cause, since, until in waits:
        found[cause] += until - since  # type: ignore[assignment]
    return found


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
    opens, free = hours.moment([hours.worked(ready), timetable.runs["free_worked"][job]]).tolist()
    free = min(start, max(opens, free)) if machine.crew else start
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


def _day_text(problem: Problem, time: float) -> str:
    if clock := problem.clock:
        return f"on {clock.local(float(clock.instant(time))):%Y-%m-%d}"
    return f"after {span_text(problem, time)}"
