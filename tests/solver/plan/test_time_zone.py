import time
from datetime import datetime, timedelta
from unittest.mock import Mock
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pytest

from solver.plan.time_zone import local_zone


def test_the_systems_own_name_is_taken(monkeypatch):
    monkeypatch.setattr("tzlocal.get_localzone_name", lambda: "Europe/Lisbon")
    assert local_zone() == "Europe/Lisbon"


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the clock's zone cannot be set")
@pytest.mark.parametrize("naming", [ZoneInfoNotFoundError("Mitteleuropäische Zeit"), [None], ["Mars/Olympus"]])
@pytest.mark.parametrize(
    "rules, alike",
    [
        ("CET-1CEST,M3.5.0,M10.5.0/3", "Europe/Berlin"),
        ("EST5EDT,M3.2.0,M11.1.0", "America/New_York"),
        ("IST-5:30", "Asia/Kolkata"),
        ("UTC0", "UTC"),
    ],
)
def test_a_zone_without_a_name_becomes_one_with_the_same_clock(monkeypatch, request, naming, rules, alike):
    monkeypatch.setattr("tzlocal.get_localzone_name", Mock(side_effect=naming))
    request.addfinalizer(time.tzset)
    with monkeypatch.context() as patch:
        patch.setenv("TZ", rules)
        time.tzset()
        found = ZoneInfo(local_zone())
    noons = [datetime.now().replace(hour=12) + timedelta(days) for days in range(1, 360)]
    assert list(map(found.utcoffset, noons)) == list(map(ZoneInfo(alike).utcoffset, noons))
