import csv
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.files.export import export_jobs, export_schedule, export_template, guarded, unguarded
from solver.files.job_import.guessing import guess_recipe
from solver.files.plan_file import save_plan
from solver.model.schedule import Schedule
from solver.plan.new import generate_plan, new_plan
from tests.solver.sheets import imported, table_in

FORMS = [(".xlsx", False), (".csv", False), (".csv", True)]


@pytest.fixture
def plan():
    jobs = [
        {"id": "=A1", "name": "<b>Gehäuse; Ø20</b>", "duration": 1.234, "due": "2026-03-29", "family": "@steel"},
        {"id": "00120", "name": 'a "b",\nc_x0041_', "duration": 20.0, "due": "2026-03-31T00:00", "late_cost": 0.0},
        {"id": "-7", "name": "#N/A", "duration": 1 / 3, "due": -5.125, "release": "2026-03-27T09:30", "position": 3},
        {"id": "n/a", "duration": 3.0, "compression_rate": 0.5, "max_resource": 2.125, "resource_cost": 1e-7},
        {"id": "轴承", "duration": 1234.5, "due": "2026-10-25T02:30+01:00", "weight": 0.0},
    ]
    shifts = {day: [["08:00", "16:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}
    calendar = {"start": "2026-03-27T08:00", "time_zone": "Europe/Berlin", "shifts": shifts}
    return new_plan("hours", "Mill & lathe").replace(jobs=jobs, calendar=calendar)


@given(st.text("'=+-@\ta1"))
def test_guarding_can_be_undone(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).startswith(tuple("=+-@\t"))


@pytest.mark.parametrize(("suffix", "comma"), FORMS)
def test_the_job_list_imports_again_unchanged(plan, tmp_path, suffix, comma):
    for original in (plan, generate_plan(40), plan.replace(jobs=[{"id": "A", "duration": 1.234, "due": 46108.0}])):
        export_jobs(original, path := tmp_path / f"jobs{suffix}", decimal_comma=comma)
        again = imported(path).plan
        assert (again.jobs, again.time_unit) == (original.jobs, original.time_unit)


@pytest.mark.parametrize(("suffix", "comma"), FORMS)
def test_every_column_of_the_template_is_understood(tmp_path, suffix, comma):
    export_template(path := tmp_path / f"blank{suffix}", "hours", decimal_comma=comma)
    table = table_in(path)
    assert sorted(guess_recipe(table).columns.values()) == list(range(len(table.headers)))


def test_the_schedule_as_a_workbook(plan, tmp_path):
    moved = plan.replace(previous=plan.timetable.stored(), schedule=Schedule(sequence=("00120", "=A1", *plan.ids[2:])))
    export_schedule(moved, path := tmp_path / "schedule.xlsx", dict.fromkeys(plan.ids, 0.5))
    sheet = openpyxl.load_workbook(path).active
    header, *rows = sheet.values
    first = dict(zip(header, rows[0], strict=True))
    # Twenty hours from Friday 08:00, at eight a day.
    assert (first["Job"], first["Start"], first["End"]) == (
        "00120",
        datetime(2026, 3, 27, 8),
        datetime(2026, 3, 31, 12),
    )
    assert (first["Old start"], first["Change"], first["Chance on time"]) == (
        datetime(2026, 3, 27, 9, 14, 2),
        "changed",
        0.5,
    )
    assert (sheet["B3"].value, sheet["B3"].data_type) == ("=A1", "s")
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage) == (
        "A2",
        "$1:$1",
        True,
    )


def test_the_command_writes_csv_that_excel_shows_as_text(matchup, plan, tmp_path):
    save_plan(plan, tmp_path / "plan.matchup")
    path = tmp_path / "schedule.csv"
    assert matchup("export", tmp_path / "plan.matchup", "-o", path)[0] == 0
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        first = next(csv.DictReader(file))
    assert (first["Job"], first["Family"], first["Due"]) == ("'=A1", "'@steel", "2026-03-29")
    code, _, err = matchup("export", tmp_path / "plan.matchup", "-o", tmp_path / "schedule.doc")
    assert code == 2 and ".xlsx" in err
