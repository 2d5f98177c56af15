"""The command `report`, and the causes that it names."""

import json
from datetime import datetime

import pytest
from openpyxl import load_workbook

from solver import save_plan
from solver.plan.edits.editing import with_jobs
from solver.plan.history.promises import with_promise_recorded
from solver.plan.history.review import Tally, review_of
from tests.plans import routed_plan, weekdays
from tests.solver.day import recorded
from tests.solver.plan.test_learning import advanced

DAY = 24 * 60
CALENDAR = {"start": "2027-03-01T08:00", "time_zone": "Europe/Berlin", "shifts": weekdays("08:00", "16:00")}
MACHINES = {"Mill": {"resumes": True}, "Plating": {"unlimited": True}}


def shop(routings, calendar=CALENDAR, **orders):
    return routed_plan(routings, MACHINES, orders=orders, calendar=calendar)


def cause_of(plan, order):
    return next(each.cause for each in review_of(plan).orders if each.record.order.id == order)


@pytest.mark.parametrize("calendar", [CALENDAR, None])
@pytest.mark.parametrize(
    ("fields", "stop", "took", "cause"),
    [
        ({}, None, {}, None),
        ({}, 150, {}, ("breakdown", "A breakdown of Mill held it up for 60 minutes.")),
        ({}, 50, {}, ("breakdown", "A breakdown of Mill held it up for 60 minutes.")),
        ({}, None, {"B-1": 220}, ("overrun", "Job B-1 overran by 2 working hours on Mill.")),
        ({}, None, {"B-2": 130}, ("supplier", "The supplier Plating took 80 minutes longer than planned.")),
        ({}, None, {"A-1": 145}, ("queue", "It lost 45 minutes in the queue for Mill, behind job A-1, which overran.")),
        ({"due": 200}, None, {"B-1": 105}, ("queue", "It waited 2 working hours in the queue for Mill.")),
        ({"release": 180}, None, {}, ("material", "It waited 3 working hours for its material.")),
        ({"due": -5}, None, {}, ("time", "It was already due when it came into the plan.")),
    ],
)
def test_the_main_cause(calendar, fields, stop, took, cause):
    plan = shop({"A": [("Mill", 100)], "B": [("Mill", 100), ("Plating", 50)]}, calendar, B={"due": 260} | fields)
    plan = recorded(plan, stop, "none", repair=60) if stop else plan
    assert cause_of(advanced(plan, 450, took), "B") == cause


def test_waits_count_across_mornings_and_only_from_when_the_order_came():
    plan = advanced(shop({"A": [("Mill", 2000)]}), DAY)
    late = {"id": "B", "duration": 60, "machines": ["Mill"], "due": "2027-03-04", "release": "2027-03-03"}
    plan = with_jobs(plan, [*plan.jobs, plan.jobs[0].parse(late)])
    for _ in range(4):
        plan = advanced(plan, DAY)
    assert cause_of(plan, "B") == ("queue", "It waited 17 working hours in the queue for Mill.")


def test_an_order_that_never_had_the_time():
    plan = advanced(shop({"A": [("Mill", 400)]}, A={"due": 100}), DAY)
    assert cause_of(plan, "A") == ("time", "Its own work took longer than there was time for.")


def test_an_assembly_waits_for_its_parts():
    plan = shop({"A": [("Saw", 300)], "B": [("Mill", 10, {"after": ["A"]})]}, B={"due": 100})
    assert cause_of(advanced(plan, DAY), "B") == ("material", "It waited 5 working hours for the parts of order A.")


def fortnight():
    """In the first week A is on time, and a breakdown makes B late. C ends in the second, and D is still open."""
    routings = {"A": [("Mill", 300, {"setup": 60})], "=B": [("Mill", 100)], "C": [("Mill", 2400)], "D": [("Mill", 9e3)]}
    orders = {name: {"due": f"2027-03-{day}"} for name, day in (("A", "01"), ("=B", "01"), ("C", 12), ("D", 11))}
    plan = shop(routings, **orders)
    for order, date in (("A", 400), ("=B", 470)):
        plan = with_promise_recorded(plan, order, made=0, date=date, chance=0.9)
    return advanced(advanced(recorded(plan, 400, "none", repair=120), 7 * DAY, {"A-1": 360}), 7 * DAY)


@pytest.fixture
def report(matchup, tmp_path):
    def run(*flags, plan=None, code=0):
        save_plan(plan or fortnight(), path := tmp_path / "shop.matchup")
        ended, printed, said = matchup("report", path, "--json", *flags)
        assert ended == code, said
        return json.loads(printed) if printed else said

    return run


def test_the_whole_history(report):
    found = report()
    keys = ("id", "due_clock", "promised_clock", "end_clock", "late", "reason")
    assert [[order[key] for key in keys] for order in found["orders"]] == [
        ["A", "2027-03-02T00:00:00", "2027-03-01T14:40:00", "2027-03-01T14:00:00", False, None],
        ["=B", "2027-03-02T00:00:00", "2027-03-01T15:50:00", "2027-03-02T09:40:00", True,
         "A breakdown of Mill held it up for 2 working hours."],
        ["C", "2027-03-13T00:00:00", None, "2027-03-09T09:40:00", False, None],
    ]  # fmt: skip
    assert (found["promises_kept"], found["promises_made"], found["overdue_orders"]) == (1, 2, 1)
    assert (found["on_time_share"], found["stated_chance"]) == pytest.approx((2 / 3, 0.9))
    assert found["machines"] == [{"name": "Mill", "jobs": 3, "stops": 1, "running": 2860, "setup": 60, "stopped": 120}]
    assert [(week["finished"], week["late_orders"]) for week in found["weeks"]] == [(2, 1), (1, 0), (0, 0)]


@pytest.mark.parametrize(
    ("flags", "orders"),
    [
        (["--until", "2027-03-02"], ["A", "=B"]),
        (["--from", "2027-03-02", "--until", "2027-03-02"], ["=B"]),
        (["--from", "2027-03-02 10:00"], ["C"]),
        (["--from", "2030-01-01"], []),
        (["--until", "2020-01-01"], []),
    ],
)
def test_a_period(report, flags, orders):
    assert [order["id"] for order in report(*flags)["orders"]] == orders


def test_no_history_and_bad_flags(report, tmp_path):
    found = report(plan=shop({"A": [("Mill", 10)]}, None))
    assert (found["orders"], found["on_time_share"], found["promises_made"]) == ([], None, 0)
    assert "--until: is before --from" in report("--from", "2027-03-09", "--until", "2027-03-02", code=2)
    assert "must end in .pdf or .xlsx" in report("-o", tmp_path / "review.csv", code=2)


def test_the_workbook(report, tmp_path):
    report("-o", path := tmp_path / "review.xlsx")
    book = load_workbook(path)
    assert book.sheetnames == ["Summary", "Orders", "Machines", "Weeks"]
    late = {head.value: cell for head, cell in zip(book["Orders"][1], book["Orders"][3], strict=True)}
    assert (late["Order"].value, late["Order"].data_type) == ("=B", "s")
    shown = [late[head].value for head in ("Ended", "Days late", "Promise kept", "Main cause")]
    assert shown == [datetime(2027, 3, 2, 9, 40), 1, "no", "A breakdown"]


@pytest.mark.parametrize(
    ("promised", "kept", "short"), [(5, 4, False), (5, 2, True), (100, 86, False), (100, 83, True)]
)
def test_broken_promises_are_told_from_bad_luck(promised, kept, short):
    assert Tally(promised, promised, 0, promised, kept, 0.9 * promised).promises_fall_short is short
