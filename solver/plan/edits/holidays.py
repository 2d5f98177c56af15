"""Closing the whole shop for a day, and opening it again."""

from datetime import date, datetime, time, timedelta

from solver.model.calendar import DAY, WEEKDAYS, Calendar, Period, moment_text, shift_minutes
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits.editing import with_calendar


def is_holiday(calendar: Calendar, day: date) -> bool:
    """Whether a closed period covers all the day's shifts."""
    start, end = _worked(calendar, day) or _span(calendar, (day.isoformat(), day.isoformat()))
    return any(first <= start and end <= last for first, last in (_span(calendar, each) for each in calendar.closed))


def with_holiday(plan: Plan, day: date, closed: bool) -> Plan:
    """With a day closed or open. A night shift belongs to the day on which it begins."""
    if not (calendar := plan.calendar):
        raise InputError("A holiday needs dates. Set the working hours first.")
    if closed == is_holiday(calendar, day):
        return plan
    start, end = _turn_of(calendar, day), _turn_of(calendar, day + timedelta(days=1))
    if closed:
        periods = [*calendar.closed, _period(start, end)]
    else:
        periods = [rest for each in calendar.closed for rest in _without(calendar, each, start, end)]
    return with_calendar(plan, calendar.replace(closed=sorted(periods, key=calendar.span)))


def _worked(calendar: Calendar, day: date) -> tuple[datetime, datetime] | None:
    """From the start of a day's first shift to the end of its last."""
    minutes = [minute for shift in calendar.shifts.get(WEEKDAYS[day.weekday()], ()) for minute in shift_minutes(shift)]
    midnight = datetime.combine(day, time.min)
    return (midnight + timedelta(minutes=min(minutes)), midnight + timedelta(minutes=max(minutes))) if minutes else None


def _turn_of(calendar: Calendar, day: date) -> datetime:
    """When a day takes over: at midnight, or when the night shift before it ends."""
    ends = (shift_minutes(shift)[1] for shift in calendar.shifts.get(WEEKDAYS[day.weekday() - 1], ()))
    return datetime.combine(day, time.min) + timedelta(minutes=max([DAY, *ends]) - DAY)


def _span(calendar: Calendar, period: Period) -> tuple[datetime, datetime]:
    start, end = (
        moment.astimezone(calendar.zone).replace(tzinfo=None)
        for moment in (calendar.local(period[0]), calendar.local(period[1], day_ends=True))
    )
    return start, end


def _without(calendar: Calendar, period: Period, start: datetime, end: datetime) -> list[Period]:
    first, last = _span(calendar, period)
    if last <= start or end <= first:
        return [period]
    return [_period(*part) for part in ((first, start), (end, last)) if part[0] < part[1]]


def _period(start: datetime, end: datetime) -> Period:
    """Whole days are written as bare dates."""
    return (
        start.date().isoformat() if start.time() == time.min else moment_text(start),
        (end.date() - timedelta(days=1)).isoformat() if end.time() == time.min else moment_text(end),
    )
