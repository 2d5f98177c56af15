"""A new plan as the window makes it."""

from PySide6.QtCore import QLocale

from solver.model.units import TimeUnit
from solver.plan.document import Plan
from solver.plan.new import new_plan


def local_plan(unit: TimeUnit = "minutes", name: str = "") -> Plan:
    """With the currency sign of the user's locale."""
    return new_plan(unit, name).replace(currency=QLocale().currencySymbol()[:8])
