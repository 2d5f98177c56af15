"""Work centres and holidays, as the Shop page changes them."""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.model.calendar import SHIFT_PRESETS
from solver.model.data import InputError
from solver.plan.edits import shop
from solver.plan.edits.editing import with_calendar
from solver.plan.edits.holidays import is_holiday, with_holiday
from solver.plan.edits.machines import machine_named, with_those_alike
from tests.plans import CALENDAR, plan_of, routed_plan

MONDAY = date(2026, 3, 30)


def able(plan, job=0):
    return [machine.name for machine in plan.machines if machine.runs(plan.jobs[job])]


@pytest.mark.parametrize(
    "name, centre, machines",
    [("Saw", "Saw", ["Saw 1", "Saw 2", "Saw 3"]), ("Saw 4", "Saw", ["Saw 4", "Saw 5", "Saw 6"])],
)
def test_more_machines_can_run_the_centres_jobs_and_fewer_lose_none(name, centre, machines):
    plan = routed_plan({"A": [(name, 10), ("Mill", 20)]})
    grown = shop.with_machine_count(plan, [0], 3)
    assert able(grown) == machines and able(grown, 1) == ["Mill"] and not grown.former_names
    assert grown.timetable.end.tolist() == plan.timetable.end.tolist()
    shrunk = shop.with_machine_count(grown, shop.centres_of(grown)[centre], 1)
    assert able(shrunk) == machines[:1] and shrunk.ids == plan.ids


def test_a_renamed_centre_keeps_its_jobs_and_answers_to_its_old_name():
    plan = shop.with_machine_count(routed_plan({"A": [("VMC", 10), ("Saw", 5)]}), [0], 2)
    renamed = shop.with_centre_renamed(plan, [0, 2], "Milling")
    assert renamed.jobs[0].machines == ("Milling",) and able(renamed) == ["VMC 1", "VMC 2"]
    assert with_those_alike(renamed, [machine_named(renamed, "vmc")]) == ("VMC 1", "VMC 2")
    with pytest.raises(InputError, match="already called"):
        shop.with_centre_renamed(plan, [0, 2], "saw")


def test_a_new_supplier_is_not_handed_the_shops_own_work():
    plan = shop.with_supplier_added(plan_of(10, 20, calendar=CALENDAR))
    assert plan.machines[1].unlimited and able(plan) == able(plan, 1) == ["Machine 1"]


def test_a_crew_comes_with_the_first_tick_and_goes_with_the_last():
    plan = shop.with_setters(routed_plan({"A": [("Saw", 10), ("Mill", 20)]}), [0, 1], True)
    assert len(plan.crews) == len(shop.with_setters(plan, [0], False).crews) == 1
    assert not shop.with_setters(plan, [0, 1], False).crews


@pytest.mark.parametrize("shifts, hours", [("One shift", 8), ("Three shifts", 24), ("Round the clock", 24)])
def test_a_holiday_takes_its_own_shifts_and_no_others(shifts, hours):
    plan = plan_of(10, calendar=CALENDAR | {"shifts": SHIFT_PRESETS[shifts]})
    for day in (MONDAY, MONDAY + timedelta(days=1), MONDAY + timedelta(days=4)):
        closed = with_holiday(plan, day, True)
        assert plan.clock.time_of("2026-04-13") - closed.clock.time_of("2026-04-13") == hours * 60
        assert [is_holiday(closed.calendar, day + timedelta(days=step)) for step in (-1, 0, 1)] == [False, True, False]


@given(st.sampled_from(list(SHIFT_PRESETS)), st.lists(st.tuples(st.integers(0, 4), st.booleans()), max_size=4))
def test_each_click_changes_its_day_alone_even_within_a_shutdown(shifts, clicks):
    calendar = CALENDAR | {"shifts": SHIFT_PRESETS[shifts], "closed": [["2026-03-31", "2026-04-03T06:00"]]}
    plan, week = plan_of(10, calendar=calendar), [MONDAY + timedelta(days=step) for step in range(5)]
    closed = [is_holiday(plan.calendar, day) for day in week]
    for index, closed[index] in clicks:
        plan = with_holiday(plan, week[index], closed[index])
        assert [is_holiday(plan.calendar, day) for day in week] == closed


def test_hours_and_start_can_change_until_something_has_run():
    plan = plan_of(10, calendar=CALENDAR | {"start": "2026-03-27T07:00"}, past={"now": 60})
    assert with_calendar(plan, plan.calendar.replace(shifts=SHIFT_PRESETS["Two shifts"])).now == 60
    assert with_calendar(plan, plan.calendar.replace(start="2026-03-30T08:00")).timetable.start[0] == 0
