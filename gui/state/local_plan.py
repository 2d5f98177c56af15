"""A new plan as the window makes it."""

import math
from datetime import datetime

from PySide6.QtCore import QLocale

from gui.state import playback
from solver.model.calendar import SHIFT_PRESETS
from solver.model.units import TimeUnit
from solver.plan.document import Plan
from solver.plan.new import new_calendar, new_plan

_QUARTER_HOUR = 15 * 60


def local_plan(unit: TimeUnit = "minutes", name: str = "") -> Plan:
    """It has the currency sign of the user's locale, and one shift a day from the next quarter of an hour on."""
    calendar = new_calendar(SHIFT_PRESETS["One shift"])
    start = datetime.fromtimestamp(math.ceil(playback.wall_time() / _QUARTER_HOUR) * _QUARTER_HOUR, calendar.zone)
    calendar = calendar.replace(start=f"{start:%Y-%m-%dT%H:%M}")
    return new_plan(unit, name).replace(currency=QLocale().currencySymbol()[:8], calendar=calendar)
