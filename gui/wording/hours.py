"""Working hours in a few words."""

from itertools import groupby

from PySide6.QtCore import QLocale

from gui.formats import counted
from solver.model.calendar import SHIFT_PRESETS, WEEKDAYS, OwnHours, Shifts

AS_THE_SHOP = "As the shop"


def pattern(shifts: Shifts) -> str:
    return next((name for name, preset in SHIFT_PRESETS.items() if preset == shifts), "Own shifts")


def week(shifts: Shifts) -> str:
    """Such as: Mon–Fri 06:00–14:00, 14:00–22:00; Sat 06:00–12:00."""
    said = []
    for own, group in groupby(range(7), lambda day: shifts.get(WEEKDAYS[day], ())):
        names = [QLocale().dayName(day + 1, QLocale.FormatType.ShortFormat) for day in group]
        hours = ", ".join("all day" if start == end == "00:00" else f"{start}–{end}" for start, end in own)
        said += [f"{'–'.join(dict.fromkeys([names[0], names[-1]]))} {hours}"] * bool(own)
    return "; ".join(said)


def own_hours(own: OwnHours) -> str:
    """Those of a machine or a crew."""
    exceptions = {"closed period": own.closed, "overtime period": own.extra, "planned stop": own.stops}
    listed = (counted(len(periods), noun) for noun, periods in exceptions.items() if periods)
    return ", ".join([week(own.shifts) if own.shifts else "The shop's shifts", *listed])
