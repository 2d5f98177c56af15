"""This computer's time zone."""

import time
from datetime import datetime
from zoneinfo import ZoneInfo

_DAY = 86_400


def local_zone() -> str:
    """The zone's name. If the system gives none that is known, that of a zone whose clocks agree with this one."""
    from tzlocal import get_localzone_name

    try:
        return ZoneInfo(get_localzone_name() or "").key
    except (LookupError, OSError, ValueError):
        return _zone_by_the_clock()


def _zone_by_the_clock() -> str:
    """The zone that is closest to this computer's clock on each day of the coming year, daylight saving included."""
    from tzlocal.windows_tz import win_tz  # one well-known city for each set of rules

    now = int(time.time())
    clock = {day: datetime.fromtimestamp(day) for day in range(now, now + 366 * _DAY, _DAY)}

    def seconds_off(name: str) -> float:
        zone = ZoneInfo(name)
        gaps = (datetime.fromtimestamp(day, zone).replace(tzinfo=None) - here for day, here in clock.items())
        return sum(abs(gap.total_seconds()) for gap in gaps)

    return min(["UTC", *sorted(win_tz.values())], key=seconds_off)
