"""Times that a command's flags give. No locale applies, so that a script means the same on every computer."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

from solver.files.reading.dates import DateOrder
from solver.files.reading.typed import Conventions, typed_date, typed_duration
from solver.model.calendar import parse_moment
from solver.model.clock import Clock
from solver.model.data import InputError
from solver.model.units import TimeUnit


def command_due(text: str, unit: TimeUnit, clock: Clock | None, flag: str) -> float | str:
    """A working time, or a date as a plan writes it, so that a bare one still means the end of its day.

    `1:30` is a working time.
    """
    with _naming(flag):
        moment = typed_date(text, clock.local(clock.origin) if clock else date.today(), Conventions())
        if moment and not clock:
            raise InputError("a date needs a calendar in the plan")
        return moment or typed_duration(text, unit, Conventions())


def command_moment(text: str, unit: TimeUnit, clock: Clock | None, flag: str) -> float:
    """The time on the clock that a date and time, or a working time of the plan, stands for."""
    time = command_due(text, unit, clock, flag)
    if not clock:
        return float(time)
    return clock.time_named(time) if isinstance(time, str) else float(clock.hours.moment(time))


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
