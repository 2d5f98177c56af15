"""Every field reads a date as a cell does, and every time is written so that it names one instant."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from gui.dialogs.working_hours import WorkingHoursDialog
from gui.formats import Formats, date_entry, parse_date
from solver import save_plan
from solver.files.export import export_schedule
from solver.model.calendar import ROUND_THE_CLOCK
from tests.plans import CALENDAR, plan_of, routed_plan

ROOT = Path(__file__).parents[2]
AUTUMN = {"start": "2026-10-25T00:00", "time_zone": "Europe/Berlin", "shifts": ROUND_THE_CLOCK}


@pytest.fixture
def dialog(qtbot):
    qtbot.addWidget(dialog := WorkingHoursDialog(plan_of(60, calendar=CALENDAR)))
    return dialog


def retype(qtbot, entry, text):
    entry.selectAll()
    qtbot.keyClicks(entry, text)
    entry.editingFinished.emit()


def calendar_of(dialog):
    return dialog.edit()(dialog.plan).calendar


@pytest.mark.parametrize(
    "text, start",
    [
        ("2027-01-04 06:00", "2027-01-04T06:00"),
        ("04/01/2027 06:00", "2027-01-04T06:00"),
        ("4 Jan 2027 6am", "2027-01-04T06:00"),
        ("09:30", "2026-03-27T09:30"),
    ],
)
def test_plan_starts_reads_what_is_typed(qtbot, dialog, text, start):
    retype(qtbot, dialog.start, text)
    assert calendar_of(dialog).start == start


def test_a_field_that_holds_no_date_is_named(qtbot, dialog):
    dialog.closed.add_button.click()
    retype(qtbot, dialog.closed.rows[0][1], "soon")
    dialog.accept()
    assert dialog.fault.text().startswith("Closed, row 1: 'soon' is not a date like 27/03/2026 08:00")


def test_no_field_has_a_reader_of_its_own():
    sources = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "gui").rglob("*.py")}
    assert [name for name, text in sources.items() if "QDateTimeEdit" in text or "QDateEdit" in text] == []


@pytest.mark.parametrize(
    "table, start, period",
    [
        ("closed", "24/12/2026", ("2026-12-24", "2026-12-24")),
        ("extra", "04/04/2026 08:00", ("2026-04-04T08:00", "2026-04-04T10:00")),
    ],
)
def test_the_end_of_a_period_follows_its_start(qtbot, dialog, table, start, period):
    getattr(dialog, table).add_button.click()
    retype(qtbot, getattr(dialog, table).rows[0][0], start)
    assert getattr(calendar_of(dialog), table) == (period,)


def test_an_end_that_was_typed_first_stays(qtbot, dialog):
    dialog.closed.add_button.click()
    start, end = dialog.closed.rows[0]
    retype(qtbot, end, "31/12/2026")
    retype(qtbot, start, "23/12/2026")
    qtbot.keyClick(start, Qt.Key.Key_Up)
    assert calendar_of(dialog).closed == (("2026-12-24", "2026-12-31"),)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not keep their formats in the environment")
@pytest.mark.parametrize(
    "language, region, day, shown",
    [("en_US", "en_GB", "2027-04-03", "03/04/2027"), ("en_GB", "en_US", "2027-03-04", "3/4/2027")],
)
def test_dates_follow_the_systems_format_and_not_its_language(language, region, day, shown):
    code = "import datetime as d, gui.formats as f; day = f.parse_date('03/04/2027', d.date.today())"
    others = {name: value for name, value in os.environ.items() if not name.startswith(("LC_", "LANG"))}
    environment = others | {"LANG": f"{language}.UTF-8", "LC_TIME": f"{region}.UTF-8"}
    command = [sys.executable, "-c", code + "; print(day, f.date_entry(day))"]
    assert subprocess.check_output(command, cwd=ROOT, env=environment, text=True).split() == [day, shown]


def test_the_repeated_hour_has_its_offset_and_reads_back():
    formats = Formats(plan_of(60, calendar=AUTUMN))
    shown = [formats.moment(minutes) for minutes in (90, 150, 210, 270)]
    assert [text.removeprefix("Sun 25 Oct ") for text in shown] == ["01:30", "02:30 +02:00", "02:30 +01:00", "03:30"]
    assert [formats.clock.time_named(formats.parse_due(text)) for text in shown] == [90, 150, 210, 270]
    written = formats.clock.minute_text(210)
    assert parse_date(date_entry(written), formats.clock.local(0)) == written == "2026-10-25T02:30+01:00"


def exported(plan, path):
    export_schedule(plan, path)
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_an_export_keeps_the_offset(tmp_path):
    rows = exported(plan_of(150, 60, 60, calendar=AUTUMN), tmp_path / "schedule.csv")
    assert [row["End"] for row in rows] == ["2026-10-25T02:30+02:00", "2026-10-25T02:30+01:00", "2026-10-25 03:30:00"]


@pytest.mark.parametrize(
    "due, said, days",
    [("2026-03-27", "3 days", "3"), ("2026-03-27T15:00", "3 days", "3"), ("2026-03-30T08:30", "30 min", "0")],
)
def test_lateness_is_in_calendar_days(tmp_path, due, said, days):
    plan = plan_of({"duration": 540, "due": due}, calendar=CALENDAR)  # it ends on Monday at 09:00
    timetable, (row,) = plan.timetable, exported(plan, tmp_path / "schedule.csv")
    assert Formats(plan).late_by(timetable.shop.orders["due"][0], timetable.order_end[0]) == said
    assert row["Days late"] == days and float(row["Late by (min)"]) > 0


def test_a_command_gives_the_offset_and_the_days_late(matchup, tmp_path):
    plan = routed_plan({"A": [("Saw", 150), ("Mill", 60)]}, orders={"A": {"due": "2026-10-22"}}, calendar=AUTUMN)
    save_plan(plan, path := tmp_path / "plan.matchup")
    (order,) = json.loads(matchup("evaluate", path, "--json")[1])["orders"]
    assert (order["end_clock"], order["days_late"]) == ("2026-10-25T02:30:00+01:00", 3)
    text = " ".join(matchup("evaluate", path)[1].split())
    assert "A 2026-10-25 02:30+01:00 3 days" in text and "As planned, 0 of 1 order on time." in text
