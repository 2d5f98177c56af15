"""What time it is on the floor of a shop whose machines have unequal hours."""

from datetime import timedelta

import pytest
from hypothesis import given, strategies

from solver import Plan
from solver.model.clock import LAST_STAMP
from solver.plan.edits.arranging import with_buffer, with_job_moved
from solver.plan.floor.now import Clocks, default_breakdown_time, estimated_now, on_the_day_of, present_instant
from tests.plans import CALENDAR, OFFICE_HOURS, cell_of

MACHINE = {"wear_rate": 0.01, "repair_base": 10, "repair_growth": 0}
BEFORE_THE_PLAN = Clocks(shown=None, wall=0.0)


def cell(wear_rate=0):
    """Early works four of the plan's eight hours a day."""
    mornings = {day: [["08:00", "12:00"]] for day in OFFICE_HOURS}
    machine = MACHINE | {"wear_rate": wear_rate}
    return Plan(
        machines=[
            machine | {"name": "Full"},
            machine | {"name": "Early", "shifts": mornings},
            machine | {"name": "Idle"},
        ],
        costs={"completion": 1, "match_up": 0},
        calendar=CALENDAR,
        jobs=[{"id": job, "duration": 300} for job in "ABCD"],
        schedule={"sequence": list("ABCD"), "machine": {"A": "Full", "B": "Full", "C": "Early", "D": "Early"}},
    )


def test_without_a_calendar_now_is_when_the_last_machine_got_through_its_finished_jobs():
    plan = cell_of(300, 300, 400, 300, on="1122")
    assert [estimated_now(plan, BEFORE_THE_PLAN, done) for done in ("A", "AC", "ABC")] == [300, 400, 600]
    assert estimated_now(cell(), BEFORE_THE_PLAN, ["A"]) == 0


def test_the_real_clock_goes_before_one_that_was_moved():
    plan = cell()
    monday = plan.clock.time_named("2026-03-30T09:00")
    clocks = Clocks(shown=100, wall=float(plan.clock.instant(monday)))
    assert default_breakdown_time(plan, clocks) == estimated_now(plan, clocks) == monday
    assert present_instant(plan, clocks) == clocks.wall


def test_a_time_is_the_same_for_every_machine():
    assert [default_breakdown_time(cell(), Clocks(500, 0.0), machine) for machine in (0, 1)] == [500, 500]
    assert default_breakdown_time(cell(), BEFORE_THE_PLAN, 2) == 0


@given(
    strategies.lists(strategies.tuples(strategies.sampled_from("ABCD"), *[strategies.integers(0, 2)] * 3), max_size=6)
)
def test_timetables_kept_through_edits_are_those_of_a_fresh_plan(edits):
    plan = cell(wear_rate=0.01)
    for job, place, machine, buffer in edits:
        assert len(plan.lanes) == 3
        plan = with_buffer(with_job_moved(plan, job, place, machine), job, 10 * buffer)
    fresh = Plan.parse(plan.model_dump())
    assert plan.timetable.stored() == fresh.timetable.stored()


def test_a_time_of_day_at_the_end_of_the_calendar():
    assert on_the_day_of(cell(), 1e18, timedelta(hours=10)) == pytest.approx(LAST_STAMP, abs=3 * 86400)
