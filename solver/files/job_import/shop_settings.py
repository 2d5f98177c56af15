"""What a job list implies about the shop: a calendar for its dates, and changeovers for its families."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from statistics import median_high

from solver.model.calendar import SHIFT_PRESETS, Calendar, moment_text, parse_moment
from solver.model.job import Job
from solver.model.units import SYMBOL, TimeUnit
from solver.plan.document import Plan
from solver.plan.edits.editing import with_calendar, with_values
from solver.plan.new import local_zone

#: A list whose last date is older than this is history, not a backlog.
_STALE = timedelta(days=30)
#: The from-to table grows with the square of the families.
_MOST_FAMILIES = 60

SHIFT_WORDS = {
    "One shift": "Monday to Friday, 08:00 to 16:00",
    "Two shifts": "Monday to Friday, 06:00 to 22:00",
    "Three shifts": "Monday 06:00 to Saturday 06:00",
    "Round the clock": "every hour of every day",
}


def default_shifts(unit: TimeUnit) -> str:
    """A day is 24 hours of work, which is what people mean by one only if the machine never rests."""
    return "Round the clock" if unit == "days" else "One shift"


def with_first_calendar(
    plan: Plan, jobs: Iterable[Job], notes: list[str], shifts: str | None, start: str | None
) -> Plan:
    dates = {value for job in jobs for value in (job.due, job.release) if isinstance(value, str)}
    if plan.calendar or not dates:
        return plan
    shifts = shifts or default_shifts(plan.time_unit)
    start = start or _likely_start([parse_moment(text).replace(tzinfo=None) for text in dates])
    calendar = Calendar.parse({"start": start, "time_zone": local_zone(), "shifts": SHIFT_PRESETS[shifts]})
    notes.append(
        f"Dates need working hours, so the plan gets some: {SHIFT_WORDS[shifts]}, {calendar.time_zone} time, "
        f"starting {start.replace('T', ' ')}. Check them under Machine and costs."
    )
    return with_calendar(plan, calendar)


def _likely_start(dates: list[datetime]) -> str:
    now = datetime.now()
    real = [moment for moment in dates if 1971 < moment.year < 2900]
    if real and max(real) < now - _STALE:
        return moment_text(min(real).replace(hour=0, minute=0, second=0))
    return moment_text(now.replace(minute=0, second=0, microsecond=0) + timedelta(hours=1))


def with_changeovers(plan: Plan, setups: Mapping[str, float], notes: list[str]) -> Plan:
    """A family's setup time is the changeover to it from any other. Times that the plan has already stand."""
    if not setups:
        return plan
    if plan.machine.changeover or plan.machine.changeovers:
        notes.append("The plan's own changeover times stay as they are.")
        return plan
    usual = median_high(setups.values())
    special = {family: time for family, time in setups.items() if time != usual and len(setups) <= _MOST_FAMILIES}
    table = [
        {"from": source, "to": to, "time": time} for to, time in special.items() for source in setups if source != to
    ]
    others = ", or its own time for a family that has another" if table else ""
    notes.append(f"A changeover takes {usual:g} {SYMBOL[plan.time_unit]}{others}.")
    return with_values(plan, "machine", changeover=usual, changeovers=table)
