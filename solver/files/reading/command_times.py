"""Times that a command's flags give. No locale applies, so that a script means the same on every computer."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from typing import NamedTuple

from solver.files.reading.dates import DateOrder
from solver.files.reading.typed import Conventions, typed_date, typed_duration
from solver.model.calendar import parse_moment
from solver.model.clock import Clock
from solver.model.data import InputError
from solver.model.units import TimeUnit


class CommandTime(NamedTuple):
    time: float  # working time, in the plan's unit
    on_clock: bool  # it was given as a date, so it counts from the plan's start


def command_time(text: str, unit: TimeUnit, clock: Clock | None, flag: str) -> CommandTime:
    """A duration, or a date and time. `1:30` is a duration."""
    with _naming(flag):
        moment = typed_date(text, clock.local(clock.origin) if clock else date.today(), Conventions())
        if moment is None:
            return CommandTime(typed_duration(text, unit, Conventions()), False)
        if not clock:
            raise InputError("a date needs a calendar in the plan")
        return CommandTime(clock.time_of(moment), True)


def command_due(text: str, unit: TimeUnit, clock: Clock | None, flag: str) -> float | str:
    """A working time, or a date as a plan writes it, so that a bare one still means the end of its day."""
    time, on_clock = command_time(text, unit, clock, flag)
    return typed_date(text, clock.local(clock.origin), Conventions()) or time if clock and on_clock else time


def command_duration(text: str, unit: TimeUnit, flag: str) -> float:
    with _naming(flag):
        return typed_duration(text, unit, Conventions())


def command_date(text: str, flag: str, order: DateOrder | None) -> str:
    """As a plan writes it."""
    with _naming(flag):
        if moment := typed_date(text, date.today(), Conventions(date_order=order)):
            return moment
        with suppress(ValueError):  # ISO 8601's other forms, such as 20260327
            parse_moment(text)
            return text
        raise InputError(f"{text!r:.40} is not a date like 27 March 2026 or 2026-03-27 08:00")


@contextmanager
def _naming(flag: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, (flag,)) from None
