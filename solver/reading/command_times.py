"""A time that a command's flag gives."""

import re
from typing import NamedTuple

from solver.model.clock import Clock
from solver.model.data import InputError
from solver.model.units import TimeUnit
from solver.reading.durations import parse_duration


class CommandTime(NamedTuple):
    time: float  # working time, in the plan's unit
    on_clock: bool  # it was given as a date, so it counts from the plan's start


def command_time(text: str, unit: TimeUnit, clock: Clock | None, flag: str) -> CommandTime:
    """A duration, or a date and time. `1:30` is a duration."""
    try:
        if not re.match(r"\d{4}-\d\d-\d\d", text):
            return CommandTime(parse_duration(text, unit), False)
        if not clock:
            raise InputError("a date needs a calendar in the plan")
        return CommandTime(clock.time_of(text), True)
    except InputError as error:
        raise InputError(error.cause, (flag,)) from None
