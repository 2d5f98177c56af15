"""Units of time."""

from typing import Literal

TimeUnit = Literal["seconds", "minutes", "hours", "days"]

SECONDS: dict[TimeUnit, float] = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
SYMBOL: dict[TimeUnit, str] = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}


def convert(amount: float, unit: TimeUnit, to: TimeUnit) -> float:
    return amount if unit == to else amount * SECONDS[unit] / SECONDS[to]
