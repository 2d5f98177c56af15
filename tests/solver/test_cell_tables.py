"""Job lists, stop logs and exports of several machines. Every fixture is synthetic."""

import csv
import json

import pytest

from solver.files.export import export_jobs, export_schedule
from solver.files.plan_file import load_plan, save_plan
from solver.files.tables.recipe import Filter
from solver.plan.edits.arranging import with_job_moved
from solver.plan.edits.editing import with_own_hours, with_values
from solver.plan.edits.machines import with_machine_renamed, with_work_shared
from solver.plan.floor.advancing import FloorReport, started_from_now
from solver.plan.new import new_plan
from tests.plans import CALENDAR
from tests.solver.files.test_export import FORMS
from tests.solver.plan.test_machines import cell_of, lanes
from tests.solver.sheets import imported

HEADER = "id,Work center,duration\n"
TODAY = HEADER + "A,Saw,10\nB,Mill 10,20\nC,saw.,30\nD,Mill 9,5"


@pytest.fixture
def cell():
    return imported(TODAY).plan


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_machine_for_each_value(cell):
    assert list(lanes(cell).items()) == [("Mill 9", "D"), ("Mill 10", "B"), ("Saw", "AC")]
    assert cell.jobs[2].machines == ("Saw",)
    assert {machine.replace(name="") for machine in cell.machines} == set(new_plan().machines)
    assert lanes(imported(TODAY, filters=(Filter(1, frozenset(["Mill 9"])),)).plan) == {"Mill 9": "D"}


def test_the_column_is_found_by_a_word_of_its_header_and_later_by_its_values(cell):
    assert lanes(imported(TODAY.replace("Work center", "Workcenter / Supplier")).plan) == lanes(cell)
    assert lanes(imported("id,Where,duration\nE,Saw,5", cell).plan)["Saw"] == "ACE"


def test_too_many_machines():
    outcome = imported(HEADER + "".join(f"J{index},M{index},5\n" for index in range(101)))
    assert outcome.plan is None and "at most 100 machines" in outcome.findings.questions[0].text


def test_the_only_machine_keeps_its_figures_and_its_jobs():
    plan = with_values(imported("id,duration\nA,10\nC,30\nX,1").plan, "machine", repair_base=7)
    cell = imported(TODAY, plan).plan
    assert lanes(cell) == {"Saw": "ACX", "Mill 9": "D", "Mill 10": "B"}
    assert [machine.repair_base for machine in cell.machines] == [7, 120, 120]


def test_tomorrows_export_keeps_a_widening_and_a_rename(cell):
    cell = with_job_moved(with_work_shared(cell, ["Mill 9", "Mill 10"]), "B", 0, machine=0)
    cell = with_machine_renamed(cell, 2, "Band saw")
    outcome = imported(HEADER + "E,Mill 10,1\nA,Mill 9,10\nB,Mill 10,20\nC,Saw,30", cell, "remove")
    assert lanes(outcome.plan) == {"Mill 9": "BA", "Mill 10": "E", "Band saw": "C"}
    assert {job.id for job in outcome.plan.jobs if job.machines == ("Mill 9", "Mill 10")} == {"A", "B", "E"}
    assert (outcome.changed, outcome.missing) == ({"A": ("machines",)}, ("D",))


def test_a_widening_in_the_file_survives_too(cell):
    cell = cell.replace(jobs=[job.replace(machines=None) for job in cell.jobs])
    assert imported(TODAY, cell).plan == cell


def test_a_started_job_stays_on_its_machine(cell):
    outcome = imported(HEADER + "A,Mill 9,10", started_from_now(cell, FloorReport(1, (), {"A": 9}, machine=2)))
    assert lanes(outcome.plan)["Saw"] == "AC" and any("stay on their machines" in n for n in outcome.findings.notes)


def test_jobs_that_a_filter_hides_are_not_finished(cell):
    assert imported(TODAY, cell, filters=(Filter(1, frozenset(["Mill 9"])),)).missing == ()
    outcome = imported(HEADER + "D,Mill 9,5", cell)
    assert outcome.missing == ("A", "B", "C") and "none of the jobs of Mill 10, Saw" in outcome.findings.notes[-1]


def test_an_id_on_several_machines():
    text = HEADER + "7,Saw,10\n7,Mill,20\n7,Mill,20\n8,Mill,5"
    assert [check.options[0].flag for check in imported(text).findings.checks] == ["--repeats once", "--steps rows"]
    plan = imported(text, repeats="once", steps="rows").plan
    assert [(job.order, job.step) for job in plan.jobs] == [("7", 1), ("7", 2), ("8", 1)]
    assert lanes(plan) == {"Mill": "7 (Mill)8 (Mill)", "Saw": "7 (Saw)"}
    tomorrow = imported(HEADER + "7,Mill,20\n8,Mill,5", plan)
    assert (tomorrow.new, tomorrow.changed, tomorrow.missing) == (set(), {}, ("7 (Saw)",))
    either = imported(text, repeats="any").plan.jobs[0]
    assert (either.id, either.machines, either.durations) == ("7", ("Mill", "Saw"), {"Saw": 10, "Mill": 20})


@pytest.mark.parametrize(
    ("header", "first", "second", "steps"),
    [
        ("Activity", "0020", "0010", [20, 10, 20]),
        ("Operation", "Cut", "Drill", [1, 2, 1]),
        ("Line no", "1", "2", [0] * 3),
    ],
)
def test_the_operations_of_an_order(header, first, second, steps):
    outcome = imported(f"Order,{header},duration\n7,{first},5\n7,{second},5\n8,{first},5", steps="rows")
    assert [job.step for job in outcome.plan.jobs] == steps


def test_the_import_command(matchup, tmp_path):
    table, path = tmp_path / "jobs.csv", tmp_path / "cell.matchup"
    table.write_text(TODAY.replace("duration", "Minutes"))
    code, out, err = matchup("import", table, "--where", "Work center!=Mill 9", "-o", path)
    assert code == 0 and "Can run on" in out
    assert lanes(load_plan(path)) == {"Mill 10": "B", "Saw": "AC"}
    code, _, err = matchup("import", table, "--into", path, "--profile", "none", "-o", path)
    assert code == 0 and "gets 1 machine" in err
    assert lanes(load_plan(path)) == {"Mill 10": "B", "Saw": "AC", "Mill 9": "D"}
    table.write_text("id,Minutes,Where\nA,5,X\nB,5,Y")
    assert "--column machine=" in matchup("import", table, "--machines")[2]
    assert len(json.loads(matchup("import", table, "--column", "machine=Where", "--json")[1])["machines"]) == 2


@pytest.mark.parametrize(("suffix", "comma"), FORMS)
def test_the_job_list_imports_again_with_every_field(tmp_path, suffix, comma):
    names = ("=Mill; big", "Saw, 2")
    plan = cell_of(
        (10, None, {"setup": 1.234, "order": "007", "step": 10}),
        (20, None, {"machines": names, "durations": {names[0]: 1.234, names[1]: 1 / 3}, "order": "007"}),
        (30, None, {"machines": names[1:], "setup": 0.0, "family": "steel", "late_penalty": 12.5}),
        names=names,
        orders=[{"id": "007", "late_penalty": 0.0}],
    )
    export_jobs(plan, path := tmp_path / f"jobs{suffix}", decimal_comma=comma)
    assert imported(path).plan.jobs == plan.jobs
    assert imported(path, plan).plan == plan


def test_a_schedule_has_a_row_for_each_job_and_its_new_columns_last(tmp_path):
    plan = with_values(imported("id,duration\nA,10\nB,20").plan, "machine", service={"duration": 7})
    plan = plan.replace(schedule={"sequence": ["A", "B"], "buffer": {"B": 3}, "services": ["B"]})
    export_schedule(plan, path := tmp_path / "out.csv", safe_end={"A": 11, "B": 44})
    first, second = rows_of(path)
    old = {"Place": "2", "Job": "B", "Start (min)": "20", "End (min)": "40", "Duration (min)": "20"}
    new = {"Safe end": "44", "Buffer before": "3", "Service before": "7", "Service starts": "13"}
    assert list(second.items()) == [*old.items(), *((f"{name} (min)", value) for name, value in new.items())]
    assert first["Service starts (min)"] == ""


def test_the_schedule_of_all_machines_or_one(matchup, tmp_path):
    jobs = (300, "Mill", {"order": "7", "step": 1}), (60, "Saw", {"order": "7", "step": 2}), (5, "Mill Saw")
    plan = with_own_hours(
        cell_of(*jobs, orders=[{"id": "7"}], calendar=CALENDAR), 0, shifts={"fri": [["08:00", "12:00"]]}
    )
    save_plan(with_job_moved(started_from_now(plan, FloorReport(0, ())), "C", 1, 0), path := tmp_path / "cell.matchup")
    out = tmp_path / "out.csv"
    assert matchup("export", path, "-o", out)[0] == 0
    assert [(r["Machine"], r["Job"], r["End"], r["Change"], r["Order"]) for r in rows_of(out)] == [
        ("Mill", "A", "2026-04-03 09:00:00", "", "7"),
        ("Mill", "C", "2026-04-03 09:05:00", "from Saw", ""),
        ("Saw", "B", "2026-04-03 10:00:00", "", "7"),
    ]
    for flags, column in (([], "Job"), (["--jobs"], "Job id")):
        assert matchup("export", path, "-o", out, "--machine", "saw", *flags)[0] == 0
        assert [row[column] for row in rows_of(out)] == ["B"]
    code, _, err = matchup("export", path, "-o", out, "--machine", "Drill")
    assert code == 2 and '--machine: "Drill" is not among the machines: Mill, Saw' in err


def test_one_log_fits_every_machine_in_its_own_hours(matchup, tmp_path):
    stops = [("Mill", 2, 60), ("MILL.", 3, 60), ("Saw", 2, 30), ("Saw", 4, 30), ("Press", 2, 5), ("Drill", 2, 5)]
    rows = (f"{machine},2026-03-{day:02} 08:00,{minutes}" for machine, day, minutes in stops)
    (log := tmp_path / "stops.csv").write_text("\n".join(["Machine,Start,Duration (min)", *rows]))
    plan = cell_of(names=("Mill", "Saw", "Drill"), calendar=CALENDAR)
    mornings = {day: [["08:00", "12:00"]] for day in ("mon", "tue", "wed")}
    save_plan(with_own_hours(plan, 1, shifts=mornings), path := tmp_path / "cell.matchup")
    code, out, err = matchup("fit", log, "--into", path, "--machine", "Saw", "--json")
    assert json.loads(out)["mean_repair"] == 30
    code, out, err = matchup("fit", log, "--into", path, "-o", path, "--json")
    assert code == 0 and list(json.loads(out)["machines"]) == ["Mill", "Saw"]
    assert "rows of Press are not used" in err and "for Drill, so nothing changes" in err
    fitted = [(m.breakdown and m.breakdown.mean, m.repair_base) for m in load_plan(path).machines]
    assert fitted == [(420, 60), (450, 30), (None, 10)]

    log.write_text("time (min)\n100\n300")
    assert "--machine NAME" in matchup("fit", log, "--into", path)[2]
    assert matchup("fit", log, "--into", path, "--machine", "Drill", "--law", "exponential", "-o", path)[0] == 0
    assert load_plan(path).machines[2].breakdown.mean == 200
