"""Milliseconds and weeks. No plan counts in them, so they are converted as a table is read."""

import re
from typing import NamedTuple

from solver.files.reading.rates import PER, PIECES
from solver.files.tables.headers import words_of
from solver.model.units import TimeUnit


class OtherUnit(NamedTuple):
    name: str
    size: float
    unit: TimeUnit  # of its size


class WorkingWeek(NamedTuple):
    """What a day and a week of work are."""

    day: float  # as a share of 24 hours
    days: int


EVERY_HOUR = WorkingWeek(1, 7)
WEEKS = OtherUnit("weeks", 7, "days")
_SPELLINGS = {
    OtherUnit("milliseconds", 1e-3, "seconds"): re.compile(r"ms|msecs?|mill?is|mill?i?se[ckg]\w*"),
    WEEKS: re.compile(r"weeks?|wks?|wochen?|semaines?|semanas?|settiman[ae]|weken|tygodni\w*"),
}
_AFTER_A_NUMBER = re.compile(r"([\d., ]{1,40}?) ?([^\W\d]{2,20})\.?\??")


def _named(word: str) -> OtherUnit | None:
    return next((unit for unit, spellings in _SPELLINGS.items() if spellings.fullmatch(word)), None)


def other_unit_in(header: str) -> OtherUnit | None:
    """Of `Duration (weeks)` or `Cycle time (ms/pc)`, but not of `Time per week` or `Time this week`."""
    words = [word for word in words_of(header) if word not in PIECES]
    if len(words) > 1 and words[-1] in PER:
        words.pop()
    if not words or not (unit := _named(words[-1])):
        return None
    is_apart = re.search(rf"[(\[] *{words[-1]}", header, re.IGNORECASE)
    return None if words[-1] in ("week", "wk", "woche", "semaine", "semana", "settimana") and not is_apart else unit


def split_other_unit(text: str) -> tuple[str, OtherUnit | None]:
    """The number in `2 weeks` or `450 ms`, and its unit."""
    found = _AFTER_A_NUMBER.fullmatch(text)
    unit = _named(found[2].lower()) if found else None
    return (found[1], unit) if found and unit else (text, None)
