"""What holds an order up, in words."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from solver.engine.hours import slack
from solver.engine.timetable import Timetable
from solver.engine.waits import Holdup, Wait, deciding_waits, span_text
from solver.model.problem import Problem

#: An order that is less likely than this to be on time is in danger.
SAFE_CHANCE = 0.9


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


def _day_text(problem: Problem, time: float) -> str:
    if clock := problem.clock:
        return f"on {clock.local(float(clock.instant(time))):%Y-%m-%d}"
    return f"after {span_text(problem, time)}"
