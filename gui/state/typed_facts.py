"""The facts of a breakdown, as they are typed and shown in its fields."""

import re
from datetime import time, timedelta

from gui.formats import Formats, date_entry, number, parse_date, parse_number
from gui.state.incident import Facts
from solver.engine.recovery import Breakdown, quantity_of
from solver.files.reading.dates import parse_time_of_day
from solver.model.clock import Clock
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.now import Clocks, next_after, on_the_day_of, present_instant

KEYS = ("at", "repair", "until", "good", "overtime")


def retyped(key: str, text: str, facts: Facts | None, plan: Plan, clocks: Clocks, machine: int = 0) -> Facts:
    """With one field typed over. Without `facts`, that is the time of a new breakdown of `machine`."""
    if key == "at" or facts is None:
        return _stopped_at(text, facts, plan, clocks, facts.machine if facts else machine)
    if key == "until" or (key == "repair" and plan.clock and text.casefold().startswith("until")):
        return _repaired_at(re.sub(r"(?i)^until\s*", "", text), facts, plan)
    if key == "repair":
        return facts._replace(repair=_repair_length(text, facts, plan) if text else None, repaired=None)
    if key == "good":
        if text and not text.endswith("%") and quantity_running(facts, plan):
            return facts._replace(good_share=None, good_pieces=parse_number(text))
        return facts._replace(good_share=parse_number(text.removesuffix("%")) / 100 if text else None, good_pieces=None)
    if not 0 < (hours := parse_number(text.removesuffix("h"))) <= 24:
        raise InputError("must be more than 0 and at most 24 hours")
    return facts._replace(most_overtime=hours)


def quantity_running(facts: Facts, plan: Plan) -> float | None:
    """That of the job which the breakdown interrupts."""
    stop = breakdown_in(plan, facts.at, machine=facts.machine)
    return quantity_of(plan.problem, stop.job) if stop.running else None


def texts_of(facts: Facts, stop: Breakdown, plan: Plan, quantity: float | None = None) -> dict[str, str]:
    good, clock, hours = number(round(100 * stop.good_share)), plan.clock, plan.problem.machine_hours[stop.machine]
    if quantity:
        good = "" if facts.good_share is None else f"{good}%"
    repair = float(hours.worked(stop.repair_end) - hours.worked(stop.at)) if stop.repair is None else stop.repair
    return {
        "at": _instant_text(clock, clock.instant(stop.at)) if clock else number(stop.at),
        "repair": number(repair, 4),
        "until": _instant_text(clock, clock.instant(stop.repair_end)) if clock else "",
        "good": good if facts.good_pieces is None else number(facts.good_pieces, 12),
        "overtime": number(facts.most_overtime),
    }


def example_time(plan: Plan, clocks: Clocks) -> str:
    """It shows the day that a time of day would be on."""
    return _instant_text(plan.clock, present_instant(plan, clocks)) if plan.clock else number(plan.now)


def _stopped_at(text: str, facts: Facts | None, plan: Plan, clocks: Clocks, machine: int) -> Facts:
    """A plain number is the plan's working time, as it is for a due time."""
    stopped = None
    if clock := plan.clock:
        near = float(clock.instant(facts.at)) if facts else present_instant(plan, clocks)
        time_of_day = _time_of_day(text)
        stopped = _dated(text, near, clock) if time_of_day is None else on_the_day_of(plan, near, time_of_day)
    if clock and stopped is not None:
        at = float(clock.time_at(stopped))
    else:
        at = float(plan.problem.hours.moment(Formats(plan).parse_duration(text)))
    facts = facts._replace(at=at) if facts else Facts(at, machine)
    return facts._replace(repaired=None) if facts.repaired is not None and facts.repaired < at else facts


def _repaired_at(text: str, facts: Facts, plan: Plan) -> Facts:
    if not (text and (clock := plan.clock)):
        return facts._replace(repair=None, repaired=None)
    stopped, time_of_day = float(clock.instant(facts.at)), _time_of_day(text)
    repaired = _dated(text, stopped, clock) if time_of_day is None else next_after(clock, stopped, time_of_day)
    if repaired is None:
        raise InputError("needs a time of day like 14:30, or a date and time")
    if repaired <= stopped - 60:  # the stop is shown to the minute
        raise InputError("that is before the breakdown")
    return facts._replace(repair=None, repaired=max(float(clock.time_at(repaired)), facts.at))


def _repair_length(text: str, facts: Facts, plan: Plan) -> float:
    """`1:30` is a duration. `19:00`, or `9:30` after a stop at eight, may as well be meant as a time on the clock."""
    if (found := re.fullmatch(r"(\d{1,2}):([0-5]\d)", text)) and int(found[1]) < 24:
        hours, minutes, clock = int(found[1]), int(found[2]), plan.clock
        if len(found[1]) == 2 or (clock and time(hours, minutes) > clock.local(float(clock.instant(facts.at))).time()):
            length = f"{hours} h" + (f" {minutes} min" if minutes else "")
            remedy = ", or put it under Repaired at" if clock else ""
            raise InputError(f"{text} could be a time on the clock. Type {length} for a duration{remedy}")
    return Formats(plan).parse_duration(text)


def _time_of_day(text: str) -> timedelta | None:
    return parse_time_of_day(text) if re.fullmatch(r"(?i)\d{1,2}((:\d\d){1,2}|[:\d]* ?[ap]m)", text) else None


def _dated(text: str, near: float, clock: Clock) -> float | None:
    date = parse_date(text, clock.local(near))
    return clock.calendar.local(date).timestamp() if date else None


def _instant_text(clock: Clock, instant: float) -> str:
    return date_entry(clock.text(round(instant / 60) * 60))
