"""The load of work centres and crews, and the order in which work flows through them."""

import numpy as np
import pytest

from solver import load_plan
from solver.model.flow import machines_in_flow
from solver.plan.bookings import bookings, bottleneck, period_edges
from tests.plans import CALENDAR, SHOPS, plan_of, routed_plan


@pytest.mark.parametrize("period", ["day", "week"])
def test_every_hour_of_work_is_booked_once_and_within_capacity(period):
    timetable = load_plan(SHOPS / "setters-50.json").timetable
    for each in bookings(timetable, period_edges(timetable, period)):
        part = timetable.setup if each.kind == "crew" else timetable.length
        assert each.booked.sum() == pytest.approx(part[np.isin(timetable.machine, each.machines)].sum())
        assert each.work == pytest.approx(each.booked.sum())
        assert each.kind == "unlimited" or (each.booked <= each.capacity + 1e-6).all()


def test_the_bottleneck_is_not_the_centre_with_most_work_but_with_least_room_for_it():
    routings = {name: [(lathe, 400), ("Saw", 200)] for name, lathe in (("A", "L1"), ("B", "L2"), ("C", "L1"))}
    machines = {name: {"work_centre": "Turning"} for name in ("L1", "L2")}
    machines["Saw"] = {"shifts": {day: [["08:00", "12:00"]] for day in CALENDAR["shifts"]}}
    timetable = routed_plan(routings, machines, calendar=CALENDAR).timetable
    found = bookings(timetable, period_edges(timetable, "day"))
    assert [(each.name, each.size, each.work) for each in found] == [("Turning", 2, 1200), ("Saw", 1, 600)]
    assert bottleneck(found).name == "Saw" and found[0].capacity[:4].tolist() == [960, 0, 0, 960]


def test_days_end_at_midnight_through_daylight_saving_and_have_eight_hours_without_a_calendar():
    assert np.diff(period_edges(plan_of(900, calendar=CALENDAR).timetable, "day")).tolist() == [960, 1440, 1380, 1440]
    assert period_edges(plan_of(900).timetable, "day").tolist() == [0, 480, 960]


def test_machines_follow_the_flow_and_keep_their_work_centres_together():
    routings = {
        "A": [("Pack", 1, {"step": 90}), ("Lathe 2", 1, {"step": 20}), ("Saw", 1, {"step": 10})],
        "B": [("Saw", 1), ("Oven", 1), ("Grinder", 1), ("Pack", 1)],
        "C": [("Lathe 1", 1), ("Grinder", 1), ("Pack", 1), ("Pack", 1), ("Pack", 1), ("Pack", 1), ("Pack", 1)],
    }
    problem = routed_plan(routings, {"Spare": {}}).problem
    names = [problem.names[machine] for machine in machines_in_flow(problem)]
    assert names == ["Saw", "Lathe 2", "Lathe 1", "Oven", "Grinder", "Pack", "Spare"]
