"""Times at and beyond the end of the calendar."""

from datetime import date

import pytest

from gui.charts.time_scale import scale_for
from gui.formats import Formats
from solver import save_plan
from tests.plans import CALENDAR, plan_of
from tests.solver.sheets import jobs_in, write_xlsx

FAR = {
    "release": ({"release": "9999-12-31"}, "minutes", "Europe/Berlin"),
    "west": ({"release": "9999-12-31T23:59", "due": "9999-12-31T23:59-12:00"}, "minutes", "America/Adak"),
    "east": ({"release": "0001-01-01", "due": "9999-12-31"}, "seconds", "Pacific/Kiritimati"),
    "numbers": ({"release": 1e15, "due": -1e15}, "days", "Europe/Berlin"),
    "duration": ({"duration": 1e15, "due": "0001-01-01T00:00+14:00"}, "days", "UTC"),
}


@pytest.fixture(params=FAR)
def plan(request):
    job, unit, zone = FAR[request.param]
    law = {"distribution": "exponential", "mean": 1e15}
    calendar = CALENDAR | {"time_zone": zone}
    return plan_of(30, {"duration": 60} | job, 10, calendar=calendar, time_unit=unit, breakdown=law)


def test_the_axis_at_any_zoom(plan):
    scale = scale_for(plan.problem, 0, finish := plan.timetable.finish)
    right = float(scale.x(finish))
    for width in (right, right / 1e3, 1e4, 100, 1e-3):
        for left in (0, right / 2, right - width):
            assert len(list(scale.ticks(left, left + width, 15))) < 1000


def test_the_window(desk, plan):
    desk.start(plan)
    assert not desk.gantt.grab().isNull()
    desk.window.planning.break_at(float(plan.lanes[0].start[-1]))
    desk.settle()
    assert not desk.window.grab().isNull()


def test_the_commands(matchup, plan, tmp_path):
    save_plan(plan, path := tmp_path / "far.matchup")
    for command in (
        ["evaluate", path],
        ["replay", path, "--replays", 10, "--json"],
        ["breakdown", path, "--at", 5, "--repair", 10, "--recovery", "overtime"],
        ["breakdown", path, "--at", 5, "--repair", "9999-12-31", "--recovery", "overtime"],
        *(["export", path, "-o", tmp_path / f"schedule.{kind}"] for kind in ("pdf", "xlsx", "csv")),
        *(["export", path, "--jobs", "-o", tmp_path / f"jobs.{kind}"] for kind in ("xlsx", "csv")),
    ):
        code, _, error = matchup(*command)
        assert code == 0, (command, error)


def test_a_far_time_is_shown_in_its_own_year():
    plan = plan_of({"duration": 60, "release": "5000-06-15"}, calendar=CALENDAR)
    assert "Jun 5000" in Formats(plan).moment(plan.lanes[0].start[0])


@pytest.mark.parametrize(
    ("never", "real"),
    [("9999-12-31", "2026-03-27"), ("31.12.9999 23:59:59", "27.03.2026 00:00:00"), ("99991231", "20260327"),
     ("4712-12-31", "2026-03-27"), ("2958465", "46108")],
)  # fmt: skip
def test_on_import_it_is_no_date(never, real):
    text = f"id;duration;due;release\nA;5;{never};{never}\nB;5;{real};{real}"
    assert jobs_in(text, "due", "release") == [(None, 0), ("2026-03-27", "2026-03-27")]


def test_so_is_a_date_cell(tmp_path):
    path = write_xlsx(tmp_path / "jobs.xlsx", [["id", "duration", "release"], ["A", 5, date.max]])
    assert jobs_in(path, "release") == [(0,)]
