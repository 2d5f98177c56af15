"""The working hours that a job list is read by, and the calendar that a plan gets for its first dates."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from solver.files.job_import.fields import JobRecipe
from solver.files.tables.other_units import EVERY_HOUR, WorkingWeek
from solver.model.calendar import DAY, SHIFT_PRESETS, Shifts, moment_text, parse_moment, shift_minutes
from solver.model.units import TimeUnit
from solver.plan.document import Plan
from solver.plan.edits.editing import with_calendar
from solver.plan.new import new_calendar

#: A list whose last date is older than this is history, not a backlog.
_STALE = timedelta(days=30)

SHIFT_WORDS = {
    "One shift": "Monday to Friday, 08:00 to 16:00",
    "Two shifts": "Monday to Friday, 06:00 to 22:00",
    "Three shifts": "Monday 06:00 to Saturday 06:00",
    "Round the clock": "every hour of every day",
}


def default_shifts(unit: TimeUnit) -> str:
    """A plan that counts in days has days of 24 hours."""
    return "Round the clock" if unit == "days" else "One shift"


def week_of(shifts: Shifts) -> WorkingWeek:
    """A working day is as long as most are, so a short Friday does not shorten it."""
    days = sorted(sum(end - start for start, end in map(shift_minutes, day)) for day in shifts.values() if day)
    return WorkingWeek(days[len(days) // 2] / DAY, len(days))


def working_week(plan: Plan, recipe: JobRecipe) -> WorkingWeek:
    if plan.time_unit == "days":
        return EVERY_HOUR
    return week_of(plan.calendar.shifts if plan.calendar else SHIFT_PRESETS[recipe.shifts or "One shift"])


def with_first_calendar(plan: Plan, recipe: JobRecipe, dates: Iterable[str], notes: list[str]) -> Plan:
    shifts = recipe.shifts or default_shifts(plan.time_unit)
    start = recipe.start or _likely_start([parse_moment(text).replace(tzinfo=None) for text in set(dates)])
    calendar = new_calendar(SHIFT_PRESETS[shifts]).replace(start=start)
    notes.append(
        f"The plan gets working hours: {SHIFT_WORDS[shifts]}, {calendar.time_zone} time, "
        f"starting {start.replace('T', ' ')}."
    )
    return with_calendar(plan, calendar)


def _likely_start(dates: list[datetime]) -> str:
    now = datetime.now()
    real = [moment for moment in dates if 1971 < moment.year < 2900]
    if real and max(real) < now - _STALE:
        return moment_text(min(real).replace(hour=0, minute=0, second=0))
    return moment_text(now.replace(minute=0, second=0, microsecond=0) + timedelta(hours=1))
