"""What holds an order up, in a sentence."""

from collections import Counter
from typing import Literal, NamedTuple

import numpy as np

from solver.engine.hours import slack
from solver.engine.timetable import Timetable
from solver.model.problem import Problem
from solver.model.units import convert

#: An order that is less likely than this to be on time is in danger.
SAFE_CHANCE = 0.9

Kind = Literal["release", "order", "machine", "setter", "outside"]


class Holdup(NamedTuple):
    kind: Kind
    name: str  # of the machine, or of the order that it waits for


def reason_for(timetable: Timetable, order: int, on_time: float) -> str | None:
    """For an order that is late or in danger, with this chance of being on time."""
    problem, late = timetable.problem, bool(timetable.late[order])
    if not late and on_time >= SAFE_CHANCE:
        return None
    due, end = float(timetable.shop.orders["due"][order]), float(timetable.order_end[order])
    if due <= 0:
        return "It was due before the plan starts."
    (kind, name), length = next(iter(holdups(timetable, order).most_common(1)), (Holdup("machine", ""), 0.0))
    if not late and length < due - end:
        return f"It has only {_span(problem, due - end)} to spare, which a longer job or a breakdown would use up."
    if length <= slack(end):
        return "Its own work takes longer than there is time for."
    sentences: dict[Kind, str] = {
        "release": "It waits {span} for its material or its release.",
        "order": "It waits {span} for order {name}.",
        "machine": "It waits {span} for {name}.",
        "setter": "It waits {span} for a setter at {name}.",
        "outside": "It spends {span} at {name}.",
    }
    return sentences[kind].format(span=_span(problem, length), name=name or "the machine")


def holdups(timetable: Timetable, order: int) -> Counter[Holdup]:
    """The time on the clock that an order loses to each cause, along the chain of its jobs that decides its end."""
    problem, found = timetable.problem, Counter[Holdup]()
    routing, facts = problem.routing, timetable.shop.jobs

    def handed_over(job: int) -> float:
        return float(timetable.end[job] + facts["wait"][job])

    def note(kind: Kind, name: str, length: float) -> None:
        found[Holdup(kind, name)] += max(0.0, length)  # type: ignore[assignment]

    job: int | None = max(routing.jobs_of[order], key=handed_over)
    while job is not None and not timetable.has_started[job]:
        number, start = int(timetable.machine[job]), float(timetable.start[job])
        machine, hours = problem.machines[number], problem.machine_hours[number]
        last_first = sorted(routing.follows[job], key=handed_over, reverse=True)
        before = next((each for each in last_first if routing.order_of[each] == order), None)
        part = next((each for each in last_first if routing.order_of[each] != order), None)
        own = max(problem.past.now, -np.inf if before is None else handed_over(before))
        ready = max(own, float(facts["release"][job]))
        note("release", "", ready - own)
        if part is not None:
            note("order", routing.orders[routing.order_of[part]].id, handed_over(part) - ready)
            ready = max(ready, handed_over(part))
        opens = float(hours.moment(hours.worked(ready)))
        free = min(start, max(opens, float(hours.moment(timetable.runs["free_worked"][job]))))
        note("machine", machine.name, free - opens)
        note("setter" if machine.crew else "machine", machine.name, start - free)
        note("outside", machine.name, float(timetable.end[job] - start) * machine.unlimited)
        job = before
    return found


def _span(problem: Problem, length: float) -> str:
    for unit, least in (("days", 1.75), ("hours", 1.5), ("minutes", 1.5)):
        if (amount := convert(length, problem.time_unit, unit)) >= least and (problem.calendar or unit != "days"):  # type: ignore[arg-type]
            return f"{amount:,.0f} {unit}"
    return "a minute or less"
