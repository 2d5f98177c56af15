import json

import numpy as np
import pytest
from hypothesis import given

from solver import InputError, save_plan
from solver.model.calendar import SHIFT_PRESETS, WEEKDAYS
from solver.paper.first_failure import first_failure_risk
from solver.plan.edits.conversion import in_unit
from solver.plan.edits.editing import with_calendar
from tests.plans import CALENDAR, OFFICE_HOURS, local, plan_of, random_plan, seeds


def ends(*hours, **calendar):
    plan = plan_of(*hours, time_unit="hours", calendar=CALENDAR | calendar)
    return [f"{local(plan, end):%a %d %H:%M}" for end in plan.lanes[0].end]


def test_twenty_hours_from_friday_end_on_tuesday_noon():
    assert ends(20) == ["Tue 31 12:00"]


def test_a_short_friday_is_kept():
    assert ends(20, shifts=OFFICE_HOURS | {"fri": [["08:00", "12:00"]]}) == ["Tue 31 16:00"]


def test_closed_days_overtime_and_stops():
    closed = [["2026-03-30", "2026-03-31"]]
    assert ends(9, closed=closed) == ["Wed 01 09:00"]
    extra = [["2026-03-30T10:00", "2026-03-30T14:00"]]
    assert ends(9, closed=closed, extra=extra) == ["Mon 30 11:00"]
    stops = [{"start": "2026-03-30T10:30", "end": "2026-03-30T12:00"}]
    assert ends(9, closed=closed, extra=extra, stops=stops) == ["Mon 30 12:30"]


@pytest.mark.parametrize(
    "evening, morning, hours", [("03-28", "03-29", 7), ("10-24", "10-25", 9), ("06-06", "06-07", 8)]
)
def test_a_night_shift_across_daylight_saving(evening, morning, hours):
    nights = {"start": f"2026-{evening}T22:00", "shifts": {day: [["22:00", "06:00"]] for day in WEEKDAYS}}
    clock = plan_of(time_unit="hours", calendar=CALENDAR | nights).clock
    assert clock.time_of(f"2026-{morning}T06:00") == hours
    assert f"{clock.local(clock.stamps(hours, ending=True)):%m-%d %H:%M}" == f"{morning} 06:00"
    assert f"{clock.local(clock.stamps(hours)):%m-%d %H:%M}" == f"{morning} 22:00"


def test_dates_as_due_and_release_times(matchup, tmp_path):
    jobs = [
        {"duration": 480, "due": "2026-03-27"},
        {"duration": 60, "release": "2026-03-31", "due": "2026-03-26T12:00"},
        {"duration": 60, "due": "9999-12-31", "release": "2020-01-01"},
    ]
    plan = plan_of(*jobs, calendar=CALENDAR)
    assert plan.timetable.shop.orders["due_worked"][:2].tolist() == [480, -240]
    assert plan.timetable.shop.jobs["release"].tolist() == [0, 4 * 1440 - 9 * 60, 0]
    save_plan(plan, tmp_path / "plan.matchup")
    listed = json.loads(matchup("evaluate", tmp_path / "plan.matchup", "--json")[1])["jobs"]
    assert [(job["start_clock"], job["end_clock"], job["on_time_probability"]) for job in listed] == [
        ("2026-03-27T08:00:00", "2026-03-27T16:00:00", 1),
        ("2026-03-31T08:00:00", "2026-03-31T09:00:00", 0),
        ("2026-03-31T09:00:00", "2026-03-31T10:00:00", 1),
    ]


@pytest.mark.parametrize("shifts", SHIFT_PRESETS.values())
def test_there_and_back_over_years(shifts):
    clock = plan_of(calendar=CALENDAR | {"shifts": shifts}).clock
    times = np.random.default_rng(0).uniform(-1e5, 1e6, 500)
    assert clock.working_time(clock.stamps(times)) == pytest.approx(times, abs=1e-5)


def test_a_plan_that_starts_in_a_long_closure():
    assert ends(1, closed=[["2025-01-01", "2026-12-31"]]) == ["Fri 01 09:00"]


@pytest.mark.parametrize(
    "change, message",
    [
        ({"shifts": {}}, "calendar.shifts: has no working time"),
        (
            {"shifts": {"mon": [["06:00", "14:00"], ["13:00", "20:00"]]}},
            "calendar.shifts.mon: the shift 13:00–20:00 overlaps",
        ),
        ({"shifts": {"sun": [["22:00", "07:00"]], "mon": [["06:00", "14:00"]]}}, "calendar.shifts.mon: .* of sun"),
        ({"shifts": {"mon": [["06:00", "25:00"]]}}, r"calendar.shifts.mon\[0\]\[1\]: '25:00' is not a time"),
        ({"shifts": {"monday": []}}, "calendar.shifts.monday: must be 'mon'"),
        ({"time_zone": "Mars/Olympus"}, "calendar.time_zone: 'Mars/Olympus' is not a known time zone"),
        ({"time_zone": "../../etc"}, "calendar.time_zone"),
        ({"start": "2026-02-31T08:00"}, "calendar.start: .* is not a date"),
        ({"closed": [["2026-05-02", "2026-04-01"]]}, r"calendar.closed\[0\]: ends at 2026-04-01"),
    ],
)
def test_a_bad_calendar_names_its_field(change, message):
    with pytest.raises(InputError, match=message):
        plan_of(1, calendar=CALENDAR | change)


def test_due_times_stay_put_when_the_hours_change():
    plan = plan_of({"duration": 60, "due": 600}, calendar=CALENDAR)
    longer = with_calendar(plan, plan.calendar.replace(shifts=SHIFT_PRESETS["Two shifts"]))
    assert longer.jobs[0].due == "2026-03-30T10:00"
    assert with_calendar(longer, None).jobs[0].due == 14 * 60 + 4 * 60


@given(seeds)
def test_another_unit_changes_no_cost_and_no_date(seed):
    plan = random_plan(seed, services=True)
    hours = in_unit(plan, "hours")
    assert hours.lanes[0].end * 60 == pytest.approx(plan.lanes[0].end)
    assert hours.timetable.operating_cost == pytest.approx(plan.timetable.operating_cost)
    risks = [first_failure_risk(each.timetable).expected_recovery_cost for each in (hours, plan)]
    assert risks[0] == pytest.approx(risks[1], rel=1e-5, abs=1e-5)
    assert hours.clock.instant(hours.lanes[0].end) == pytest.approx(plan.clock.instant(plan.lanes[0].end), abs=0.01)
