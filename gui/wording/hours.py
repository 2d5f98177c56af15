"""Working hours in a few words."""

from gui.formats import counted
from solver.model.calendar import SHIFT_PRESETS, OwnHours, Shifts


def pattern(shifts: Shifts) -> str:
    return next((name for name, preset in SHIFT_PRESETS.items() if preset == shifts), "Own shifts")


def own_hours(own: OwnHours) -> str:
    """Those of a machine or a crew."""
    exceptions = {"closed period": own.closed, "overtime period": own.extra, "planned stop": own.stops}
    listed = (counted(len(periods), noun) for noun, periods in exceptions.items() if periods)
    return ", ".join([pattern(own.shifts) if own.shifts else "The plan's shifts", *listed])
