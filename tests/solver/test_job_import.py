"""Job lists shaped like those of ERP systems, and tomorrow's export. Every fixture is synthetic."""

import json

import pytest

from solver.files.job_import import looks_like_header
from solver.files.plan_file import load_plan, plan_fields, plan_from_bytes
from solver.files.tables.recipe import Filter
from solver.model.problem import MAX_JOBS
from solver.model.schedule import Schedule
from solver.plan.edits.editing import with_jobs, with_typed
from solver.plan.floor.advancing import FloorReport, started_from_now
from tests.solver.sheets import imported, jobs_in, write_xlsx

SAP_HEADER = (
    "\tOrder\tActivity\tWork center\tSetup time (RSTZE)\tUnit\tProcessing time (BEAZE)\tUnit"
    "\tBasic finish date\tBasic finish time"
)
SAP = (
    "27.03.2026\t\tOrder Information System\t\t1\n\n"
    f"{SAP_HEADER}\n"
    "\t1000120\t0010\tMILL3\t15,000\tMIN\t1,500\tH\t03.04.2026\t14:00:00\n"
    "\t1000120\t0020\tLATHE\t0,000\tMIN\t45,000\tMIN\t03.04.2026\t24:00:00\n"
    "*\t\t\t\t15,000\tMIN\t135,000\tMIN\n"
    "27.03.2026\t\tOrder Information System\t\t2\n\n"
    f"{SAP_HEADER}\n"
    "\t1000121\t0010\tMILL3\t10,000\tMIN\t20,000\tMIN\t07.04.2026\t08:00:00\n"
)  # fmt: skip


def test_sap():
    assert jobs_in(SAP, "id", "setup", "duration") == [
        ("1000120-0010", 15, 90),
        ("1000120-0020", 0, 45),
        ("1000121-0010", 10, 20),
    ]
    assert [order.due for order in imported(SAP).plan.orders] == ["2026-04-04T00:00", "2026-04-07T08:00"]
    assert [job for job, _ in jobs_in(SAP, filters=(Filter(3, frozenset(["mill3"])),))] == [
        "1000120-0010",
        "1000121-0010",
    ]


@pytest.mark.parametrize(
    ("text", "jobs"),
    [
        ("Work Order,Manufacturing Order,Work Center,Expected Duration,Real Duration\n"
         "Cut,MO/1,M,83:45,0\nDrill,MO/1,M,60,0",
         [("MO/1-Cut", 83.75), ("MO/1-Drill", 60)]),
        ("Work Order,Workstation,Total Time in Mins,Expected Time Required (In Mins)\nWO-1,M,12,90", [("WO-1", 90)]),
        ("Routing No.,Operation No.,Setup Time,Setup Time Unit of Meas. Code,Run Time,"
         "Run Time Unit of Meas. Code,Input Quantity\n"
         "R1,10,0.5,HOURS,2,MINUTES,10\nR1,20,5,MINUTES,30,SECONDS,10", [("R1-10", 20), ("R1-20", 5)]),
        ("reference;duration\nMO 1;1 d 02:30:00", [("MO 1", 1590)]),
        ("task_name,processing time (hours)\nCut,1.5", [("Cut", 90)]),
        ("Prod. Order,PT,Needed on\n7,20,", [("7", 20)]),
        ("JobID,Qty,CycleTime_sec\nA,120,30", [("A", 60)]),
        ("Job,Qty,Run time\nA,120,30", [("A", 30)]),
        ("Order No.,Min duration,Actual duration,Planned duration [h]\nA,1,9,2", [("A", 120)]),
        ("Auftragsnr.;Rüstzeit;Stückzeit;Menge\nA;10;0,5;40", [("A", 20)]),
        ("N° OF;Désignation;Durée (h)\nA;Bride;1,5", [("A", 90)]),
        ("Orden de fabricación;Tiempo de proceso\nA;20", [("A", 20)]),
        ("Ordem de Produção;Duração (horas)\nA;2", [("A", 120)]),
        ("duration\n12,5\n30", [("Row 2", 12.5), ("Row 3", 30)]),
    ],
)  # fmt: skip
def test_columns_are_guessed(text, jobs):
    assert jobs_in(text, unit="minutes") == jobs


def test_bare_numbers_of_frepple_are_asked_about(run, tmp_path):
    path = write_xlsx(tmp_path / "mo.xlsx", [["reference", "duration"], ["A", "1 d 02:30:00"], ["B", 0.25]])
    assert (run(path).code, run(path, "--unit days").minutes) == (2, {"A": 1590, "B": 360})


@pytest.mark.parametrize(
    "header", ["job,p,d,w", "Job,Time (p),Due date (d),Weight (w)", "Job,Processing time p_j,Due date d_j,w_j"]
)
def test_a_textbooks_symbols(header):
    assert jobs_in(f"{header}\nA,5,9,2", "duration", "due", "weight") == [(5, 9, 2)]


def test_a_priority_or_a_mass_is_no_weight():
    assert jobs_in("id,duration,Priority,Weight (kg)\nA,5,14,80", "weight") == [(1,)]
    assert jobs_in("id,duration,D,W\nA,5,20,80", "due", "weight") == [(None, 1)]
    assert jobs_in("id,duration,weight\nA,5,0", "weight") == [(0,)]


SETUPS = "id,duration,setup,family\nA,30,10,steel\nB,45,25,brass\nC,20,10,alu"


def test_a_setup_is_the_jobs_own_and_no_part_of_its_duration():
    plan = imported(SETUPS + "\nD,20,5,\nE,20,0,alu\nF,20,,alu").plan
    expected = [(30, 10), (45, 25), (20, 10), (20, 5), (20, 0), (20, None)]
    assert [(job.duration, job.setup) for job in plan.jobs] == expected
    assert (plan.machines[0].changeover, plan.machines[0].changeovers) == (0, ())
    assert imported(SETUPS + "\nD,20,-5,alu").findings.bad_rows == {5}
    again = imported("id,duration,setup\nA,30,12\nD,20,6", plan).plan
    assert [(job.duration, job.setup) for job in (again.jobs[0], again.jobs[3])] == [(30, 12), (20, 6)]


def test_repeated_rows_need_one_setup():
    text = "id,duration,setup,family\nA,30,0,steel\nA,30,15,steel"
    assert jobs_in(text, "duration", "setup", repeats="once") == [(30, 15)]
    assert jobs_in(text, "duration", "setup", repeats="sum") == [(60, 15)]


@pytest.mark.parametrize(
    ("header", "costs"),
    [("Penalty if late", (None, 6)), ("late_penalty", (None, 6)), ("Late penalty (per min)", (6, None))],
)
def test_a_penalty_is_paid_once_unless_its_header_names_a_time(header, costs):
    assert jobs_in(f"id,duration,{header}\nA,5,6", "late_cost", "late_penalty") == [costs]


def test_speed_ups_in_a_schedulers_words():
    plan = imported("id,duration,Can be shortened by,Cost of time saved (per h)\nA,50,20%,120\nB,30,5,60\nC,9,,").plan
    assert [(job.most_saved, job.resource_cost) for job in plan.jobs] == [(10, 2), (5, 1), (0, 0)]
    assert plan.costs.match_up > 0


def test_repeated_ids():
    text = "id,name,duration\nA,Bolt,30\nA,Nut,30\nB,Cap,5"
    assert [check.options[0].flag for check in imported(text).findings.checks] == ["--repeats once"]
    assert jobs_in(text, repeats="once") == [("A", 30), ("B", 5)]
    assert jobs_in(text, repeats="sum") == [("A", 60), ("B", 5)]
    assert jobs_in(text, repeats="each") == [("A (1)", 30), ("A (2)", 30), ("B", 5)]
    assert imported(text + "\nB,Cap,6", repeats="once").findings.bad_rows == {4, 5}


def test_zero_durations_are_listed_and_can_be_skipped():
    text = "id,duration\nA,0\nB,5\nC,0"
    assert imported(text).plan is None
    outcome = imported(text, skip_bad=True)
    assert outcome.plan.ids == ("B",) and outcome.findings.bad_rows == {2, 4}


@pytest.mark.parametrize("text", ["id,duration", "id,duration\n,\n", "id,duration\nA,0"])
def test_no_jobs_is_an_error(text):
    assert imported(text, skip_bad=True).findings.questions[0].text.startswith("No jobs were found")


def test_too_many_jobs():
    outcome = imported("id,duration\n" + "".join(f"J{index},5\n" for index in range(MAX_JOBS + 1)))
    assert outcome.plan is None and "at most 10,000 jobs" in outcome.findings.questions[0].text


def test_dates_bring_a_calendar_and_say_so():
    outcome = imported("id,duration,due\nA,5,2020-03-27\nB,5,2020-03-24")
    assert outcome.plan.calendar.start == "2020-03-24T00:00"
    assert any("Monday to Friday" in note for note in outcome.findings.notes)
    assert imported("id,duration,due\nA,5,240").plan.calendar is None


@pytest.fixture
def today():
    plan = imported("id,name,duration,due\nA,Cap,30,100\nB,Rod,45,200\nC,Pin,20,300").plan
    plan = with_jobs(
        plan, [job.replace(due=150, compression_rate=1, max_resource=20) if job.id == "B" else job for job in plan.jobs]
    )
    return with_typed(plan, {"B": ["due", "max_resource"]}).replace(schedule=Schedule(sequence=("C", "B", "A")))


def test_tomorrows_export(today):
    text = "id,duration,due\nD,10,400\nB,18,210\nC,20,300"
    outcome = imported(text, today, typed="keep")
    assert (outcome.new, outcome.changed, outcome.missing) == ({"D"}, {"B": ("duration", "max_resource")}, ("A",))
    rod = outcome.plan.jobs[1]
    assert (rod.name, rod.duration, rod.due, rod.max_resource) == ("Rod", 18, 150, 8)
    assert outcome.plan.schedule.sequence == ("C", "B", "A", "D")
    assert imported(text, today, "remove").plan.schedule.sequence == ("C", "B", "D")


def test_an_order_with_a_bad_row_is_not_missing(today):
    outcome = imported("id,duration\nA,?\nB,45\nC,20", today, "remove", skip_bad=True)
    assert outcome.missing == () and outcome.plan.jobs == today.jobs


def test_a_started_job_is_not_removed(today):
    running = started_from_now(today, FloorReport(5, (), {"C": 15}))
    assert imported("id,duration\nB,45", running, "remove").plan.ids == ("B", "C")


def test_an_update_keeps_the_plans_kind_of_id():
    plan = imported("Order,Activity,Duration\n1,10,5\n1,20,5\n2,10,5").plan
    assert imported("Order,Activity,Duration\n1,20,5\n2,10,5", plan).missing == ("1-10",)


def test_header_rows_are_told_from_jobs():
    assert looks_like_header(["Job", "Duration (min)"]) and looks_like_header(["Auftrag", "Dauer", ""])
    assert not any(map(looks_like_header, (["A", "30"], ["Order", "Part", "1.5 h"], ["Name"], [])))


def test_invisible_differences_in_a_plan_file_make_no_second_family():
    fields = plan_fields(imported("id,duration,family\nA,5,Stähl\nB,5,Stähl").plan)
    fields["jobs"][1]["family"] = " Sta\u0308hl "
    assert {job.family for job in plan_from_bytes(json.dumps(fields).encode()).jobs} == {"Stähl"}


def test_the_command(matchup, tmp_path):
    (table := tmp_path / "week.csv").write_text(
        "Ref;Step;M;Zeit X;Until\n1;10;a;1,500;03/04/2026\n1;10;b;2,000;03/04/2026"
    )
    flags = ["import", table, "--json", "-o", tmp_path / "plan.matchup", "--unit", "h", "--where", "M=a"]
    flags += ["--column", "id=Ref+Step", "--column", "duration=Zeit X", "--column", "due=Until"]
    code, out, err = matchup(*flags)
    assert (code, out) == (2, "")
    assert all(part in err for part in ("week.csv", '"Zeit X"', "--decimal", '"Until"', "--date-order"))
    code, out, err = matchup(*flags, "--decimal", "comma", "--date-order", "dmy")
    assert code == 0 and "keeps 1 of 2 rows" in err
    assert json.loads(out)["jobs"] == [{"id": "1-10", "duration": 1.5, "order": "1", "step": 10}]
    assert json.loads(out)["orders"] == [{"id": "1", "due": "2026-04-03"}]
    assert load_plan(tmp_path / "plan.matchup").time_unit == "hours"

    table.write_text("id,duration (min)\nN,30")
    code, out, err = matchup("import", table, "--into", tmp_path / "plan.matchup", "--missing", "remove", "--json")
    assert json.loads(out)["jobs"] == [{"id": "N", "duration": 0.5}] and "1 new, 0 changed, 1 missing" in err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--column", "length=id"], "FIELD=HEADER"), (["--column", "due=When"], 'no column "When"'),
     (["--where", "id=Z"], "holds A"), (["--unit", "weeks"], "--unit"), (["--header-row", "9"], "no row 9"),
     (["--column", "duration="], "Which column"), (["--encoding", "nope"], "not a known encoding")],
)  # fmt: skip
def test_the_command_refuses(matchup, tmp_path, flags, cause):
    (table := tmp_path / "jobs.csv").write_text("id,duration\nA,5")
    code, _, err = matchup("import", table, *flags)
    assert code == 2 and cause in err
