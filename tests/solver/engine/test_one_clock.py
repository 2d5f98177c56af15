"""The clock decides, and working time only prices. The plans start on a Friday at 08:00, and close at 16:00."""

import pytest

from solver.plan.edits.machines import without_machine
from solver.plan.floor.advancing import as_planned, started_from_now
from tests.plans import CALENDAR, cell_of, local, plan_of, routed_plan, weekdays
from tests.solver.day import recorded, recovery

SATURDAY = [["2026-03-28T08:00", "2026-03-28T12:00"]]
NO_COSTS = {"completion": 0, "match_up": 0}


@pytest.mark.parametrize("due", ["2026-03-27", 480])
def test_an_order_due_on_friday_that_ends_in_saturday_s_overtime_is_late(due):
    job = {"duration": 540, "due": due, "late_penalty": 100, "late_cost": 1}
    plan = plan_of(job, machine={"extra": SATURDAY}, costs=NO_COSTS, calendar=CALENDAR)
    assert f"{local(plan, plan.timetable.finish):%a %H:%M}" == "Sat 09:00"
    assert (plan.timetable.late.tolist(), plan.operating_cost) == ([True], 100)


@pytest.mark.parametrize("owner", ["machine", "calendar"])
def test_overtime_that_is_worked_is_in_the_total(owner):
    fields = {"machine": {}, "calendar": CALENDAR}
    fields[owner] = fields[owner] | {"extra": SATURDAY}
    assert plan_of(540, costs=NO_COSTS | {"overtime": 2}, **fields).operating_cost == 2 * 60


def test_no_overtime_is_paid_while_a_machine_waits_for_its_setter():
    plan = routed_plan(
        {"A": [("Mill", 60, {"setup": 500})], "B": [("Saw", 900)]},
        machines={"Mill": {"setters": "Setters", "extra": SATURDAY, "resumes": True}},
        crews=[{"name": "Setters", "size": 1}],
        costs=NO_COSTS | {"overtime": 2},
        calendar=CALENDAR,
    )
    monday = plan.clock.time_named("2026-03-30T08:30")
    assert plan.operating_cost == recovery(plan, monday, "none", repair=5).cost == 0
    assert recorded(plan, monday, repair=5, machine=1).operating_cost == 0


def test_a_stop_at_the_end_of_one_machine_s_shift_does_not_move_the_others_to_the_next_morning():
    plan = cell_of(300, 300, 100, on="122", first={"shifts": weekdays("08:00", "12:00")}, calendar=CALENDAR)
    for after in (recorded(plan, 240, repair=30), started_from_now(plan, as_planned(plan, 240))):
        assert f"{local(after, after.now):%a %H:%M}" == "Fri 12:00"
        assert [row.id for row in after.started if row.machine == "M2"] == ["B"]
        assert f"{local(after, after.lanes[1].finish):%a %H:%M}" == "Fri 14:40"


def test_a_machine_that_is_closed_for_ten_years_runs_its_jobs_after_them():
    closed = [["2026-03-01", "2031-02-28"], ["2031-03-01", "2036-02-29"]]
    plan = cell_of(60, 60, on="12", first={"closed": closed}, calendar=CALENDAR)
    assert [f"{local(plan, start):%F %H:%M}" for start in plan.timetable.start] == [
        "2036-03-03 08:00",
        "2026-03-27 08:00",
    ]


@pytest.mark.parametrize("closes", ["2026-03-27T08:00", "2026-03-27T09:00"])
def test_the_jobs_of_a_removed_machine_do_not_go_to_one_that_is_closed(closes):
    machines = {"Old": {}, "Closed": {"closed": [[closes, "2026-06-30"]]}, "Busy": {}}
    plan = routed_plan({"A": [("Old", 120)], "B": [("Busy", 900)]}, machines, calendar=CALENDAR)
    free = plan.replace(jobs=[plan.jobs[0].replace(machines=None), plan.jobs[1]], schedule=plan.timetable.schedule)
    assert without_machine(free, 0).timetable.lane_of("A-1").name == "Busy"
