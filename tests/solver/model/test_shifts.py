import pytest

from solver.engine.revisions import revisions
from solver.model.calendar import SHIFT_PRESETS
from solver.model.shifts import shift_at
from solver.plan.edits.arranging import with_resource
from tests.plans import CALENDAR, plan_of

LUNCH = {"fri": [["08:00", "12:00"], ["12:30", "16:30"]]}


@pytest.mark.parametrize(
    "shifts, moment, ending, wanted",
    [
        (SHIFT_PRESETS["Two shifts"], "27T14:00", False, "Fri 14:00-22:00"),
        (SHIFT_PRESETS["Two shifts"], "27T14:00", True, "Fri 06:00-14:00"),
        (SHIFT_PRESETS["Two shifts"], "28T01:00", False, "Fri 14:00-22:00"),  # overtime
        (SHIFT_PRESETS["Two shifts"], "28T06:00", False, "Sat 12:00-12:00"),  # a day off
        (SHIFT_PRESETS["Two shifts"], "30T05:00", False, "Mon 06:00-14:00"),
        (SHIFT_PRESETS["Three shifts"], "28T05:59", False, "Fri 22:00-06:00"),
        (SHIFT_PRESETS["Round the clock"], "29T23:30", False, "Sun 00:00-00:00"),  # the clocks go forward
        (LUNCH, "27T13:00", False, "Fri 08:00-16:30"),
    ],
)
def test_the_shift_of_an_instant(shifts, moment, ending, wanted):
    clock = plan_of(1, calendar=CALENDAR | {"shifts": shifts}).clock
    shift = shift_at(clock, clock.calendar.local(f"2026-03-{moment}").timestamp(), ending=ending)
    assert f"{clock.local(shift.start):%a %H:%M}-{clock.local(shift.end):%H:%M}" == wanted


def test_a_speed_up_is_news_for_its_job_and_for_one_that_changes_shifts():
    old = plan_of({"duration": 300, "compression_rate": 1, "max_resource": 60}, 200, 100, 50, calendar=CALENDAR)
    assert revisions(old.timetable, with_resource(old, "A", 30).timetable) == {"A": ("speed",), "C": ("shift",)}
    assert revisions(old.timetable, with_resource(old, "A", 0.01).timetable) == {}
