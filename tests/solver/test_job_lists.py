"""What a job list means: its units, its open work, and what is in doubt. Every fixture is synthetic."""

import re
import shlex
from datetime import datetime

import pytest

from solver.files.export import export_jobs
from solver.files.job_import.status import state_of
from solver.files.plan_file import load_plan, save_plan
from solver.files.tables import builder
from solver.model.problem import MAX_JOBS
from tests.solver.importing import INPUTS
from tests.solver.sheets import imported, write_xlsx


@pytest.mark.parametrize(
    ("source", "flags", "minutes"),
    [
        ("shared-unit-column.csv", "", [390, 225, 615]),
        ("shared-unit-column.csv", '--column "duration=Total time"', [390, 225, 615]),
        ("minutes-header-colon.csv", "", [45.5, 12.25]),
        ("rate-not-duration.csv", "", [180, 90]),
        ("start-end-no-duration.csv", "", [120, 210]),
        ("closed-orders.csv", "", [210, 90]),
        ("grouped-export.xlsx", "", [60, 90, 30, 45]),
        ("continuation-rows.csv", '--where "Work Orders/Work Center=Drill" --steps rows', [30, 45, 20]),
        ("continuation-rows.csv", "--where Product=Door --steps rows", [90, 45]),
        ("Commessa;Quantità;Qtà prodotta;Tempo ciclo (s);Attrezzaggio (min);Stato"
         "|1;100;40;30;15;In corso|2;50;50;12;10;Aperto|3;10;0;60;5;Evaso", "", [45]),
        ("Ordernummer;Aantal;Stuks per uur;Status|1;600;200;Vrijgegeven|2;9;3;Gereed|3;10;20;Deels gereed",
         "", [180, 30]),
        ("Nr zlecenia;Ilość;Ilość wykonana;Czas trwania [godz.];Status|1;10;5;2,5;W toku|2;4;0;1;Zakończone", "", [75]),
        ("Auftrag;Vorgang;Rüstzeit;Bearbeitungszeit;Einheit;Systemstatus"
         "|1;10;0,5;2;STD;FREI TRÜC|;20;15;30;MIN;FREI|2;10;1;1;STD;TABG RÜCK", "", [150, 45]),
        ("OF;Qté;Cadence (pcs/h);Statut|1;100;50;Lancé|2;100;50;Soldé|3;100;25;À terminer", "", [120, 240]),
        ("Orden;Cantidad;Piezas/hora;Estado|1;100;50;En proceso|2;100;50;Cerrada", "", [120]),
        ("Ordem;Quantidade;Velocidade|1;500 kg;250 kg/h|2;30 kg;2 kg/min", "", [120, 15]),
        ("Job,Duur (u)|A,2", "", [120]),
        ("job,qty,run_hours_per_unit,setup_hours_per_batch|A,4,0.5,1", "", [180]),
        ("job,qty,processing_time_per_unit_min,setup_min|A,4,5,1", "", [21]),
        ("Job,Qty,Run time (min/pc)|A,100,0.5|B,10,3", "", [50, 30]),
        ("Job,Qty,Hours per 1000|A,500,4", "", [120]),
        ("Job,Est Setup Hours,Est Total Hours|A,0.5,2.5|B,1,4", "", [150, 240]),
        ("Job,Duration,Unit|A,45:30,min|B,2,h", "", [45.5, 120]),
        ("Job,Start,End|A,08:00,10:30|B,22:00,01:00", "", [150, 180]),
        ("Job,Duration (h),% Complete|A,4,25|B,2,100|C,3,0", "", [180, 180]),
        ("Job,Duration (h),Order qty,Open qty|A,4,100,25|B,2,10,0", "", [60]),
        ("Job,Remaining hours,Qty,Qty done|A,4,100,25", "", [240]),
        ("JobNum,ProdHours,JobClosed|A,4,False|B,2,True", "", [240]),
        ("Job,Duration (min),Actual finish|A,40,|B,20,2026-10-01", "", [40]),
        ("Job,Duration (min),Status|A,40,Closed|B,20,Open", "--where Status=Closed", [40]),
        ("Job,Duration (min)|A,30|B,30|Saw total,60|C,45|Mill total,45", "", [30, 30, 45]),
        ("Job,Part,Duration (min)|Saw,,90|A,x,30|B,y,60|Mill,,45|C,z,45", "", [30, 60, 45]),
        ("Job,Duration (min)|Open (3),60|Saw (2),50|A,20|B,30|Mill (1),10|C,10", "", [20, 30, 10]),
        ("Job,Duration (min)|1,50|1.1,20|1.2,30|2,15", "", [20, 30, 15]),
        ("Job,Part,Machine,Duration (min)|A,x,Saw,30|,,Drill,30", "--steps rows", [30, 30]),
        ("Order,Qty,UoM,Time UoM,Setup,Run time total|1,10,PC,HR,0.5,1.5|2,20,PC,MIN,15,30", "", [120, 45]),
        ("Task Name,Duration|Frame,2 days|Door,1 day?", "", [960, 480]),
        ("Orden;Fecha;Hora inicio;Hora final|1;18/01/2027;08:00;10:00", "", [120]),
        ("Job,Start time,End time|A,8:00 AM,1:30 PM|B,11 PM,1 AM", "", [330, 120]),
        ("Job,Start,End|A,2027-03-28T01:00+01:00,2027-03-28T04:00+02:00", "", [120]),
        ("OF;Durée (h);État d'avancement|1;2;Terminé|2;3;Annulé|3;1;À faire", "", [60]),
        ("Pedido;Horas;Status do pedido|1;2;Faturado|2;3;Em aberto", "", [180]),
        ("Job,Hours,Order status,Op status|1,1,Open,Done|2,2,Cancelled,Open|3,3,Open,Open|4,4,Open,Done", "", [180]),
        ("Job,Hours,Order status,Op status|1,1,Open,Done|2,2,Cancelled,Open", "--column status=", [60, 120]),
        ("Order,Hours,Deleted,Active|1,2,X,Yes|2,3,,Yes|3,4,,No", "", [180]),
        ("OF;Qté prévue;Qté déclarée;Durée (h)|1;100;75;4|2;10;10;1", "", [60]),
        ("Zlecenie;Ilość planowana;Ilość zrealizowana;Czas [h]|1;100;75;4", "", [60]),
        # These only look like one of the above.
        ("Job,Duration (min),Due|A,60,|B,30,2027-01-19|C,30,2027-01-19", "", [60, 30, 30]),
        ("Job,Duration (min)|A (1),30|A (2),30|B,15|C,15", "", [30, 30, 15, 15]),
        ("Job,Duration (min),Size,State|A,30,S,TX|B,20,M,CA", "", [30, 20]),
        ("Job,Duration (min),Qty,Cost per hour,Material|A,30,5,80,complete|B,20,5,90,open", "", [30, 20]),
        ("Job,Duration (min),Status|A,30,On hold|B,20,Not complete|C,10,Waiting for material", "", [30, 20, 10]),
        ("Auftrag;Menge;Dauer / h|A;5;2", "", [120]),
        ("Job,From,To,Duration (min)|A,Store,Saw,20|B,Saw,Store,30", "", [20, 30]),
        ('Job,Qty,Duration (min)|A,"1,200",20|B,some,30|C,0,10', "", [20, 30, 10]),
        ("Job,Duration (min),Start date,End date|A,30,2027-01-18,2027-01-18|B,45,2027-01-18,2027-01-20", "", [30, 45]),
        ("Job,Qty,Qty to be produced,Scrap qty reported,Hours|A,10,10,2,1", "", [60]),
        ("Job,Hours,Job material status|A,1,Complete|B,2,Open", "", [60, 120]),
        ("Job,Setup (s),Duration (s)|A,5,40", "", [0.75]),
        ("Job,p,setup|A,5,1|B,3,2", "--unit min", [6, 5]),
    ],
)  # fmt: skip
def test_a_list_is_read_right_without_a_check(run, source, flags, minutes):
    assert list(run(source, flags).minutes.values()) == minutes


@pytest.mark.parametrize(
    ("source", "flags", "doubt", "guessed", "flag", "settled"),
    [
        ("cycle-time-colon.csv", "", "0:45", [75, 300], "--colon h:mm", [4500, 18000]),
        ("days-without-unit.csv", "", "which unit", [2, 3, 1], "--unit-of duration=days", [2880, 4320, 1440]),
        ("Job,Setup,Duration (min)|A,0.75,200", "", '"Setup"', [200.75], "--unit hours", [245]),
        ("Job,Mould change,Duration (h)|A,45,2", "", '"Mould change"', [2820], "--unit minutes", [165]),
        ("Job,Setup,Run time,Qty,Total hours|A,0.5,45,200,3", "", '"Setup"', [180], "--unit minutes", [180]),
        ("Job,Duration (h)|A,120000|B,3", "", "a year", [7200000, 180], "--unit-of duration=minutes", [120000, 3]),
        ("Job,Duration|A,2.5|B,1.25", "", "3.8 hours", [150, 75], "--unit minutes", [2.5, 1.25]),
        ("Job,Qty,Cycle time|A,1000,45", "", "750.0 hours", [45000], "--unit seconds", [750]),
        ("Job,Duration (min)|A,1:30|B,120", "", "1:30", [90, 120], "--colon mm:ss", [1.5, 120]),
        ("Job,Qty,Speed|A,120,60", "", "how long", [120], "--unit-of rate=minutes", [2]),
        ("Job,Minutes,Status|A,40,O|B,20,C", "", '"C"', [40, 20], '--status "C=closed" --status "O=open"', [40]),
        ("Job,Minutes,Status|A,40,Closed|B,20,Closed", "", "no row", [40, 20], "--column status=", [40, 20]),
        ("Job,Minutes,Where|A,40,open|B,20,done", "", "'done'", [40], '--column "status="', [40, 20]),
        ("Job,Name,Minutes|A,x,30|,y,60|C,z,45|,w,5", "--skip-bad", "no id", [30, 60, 45, 5],
         "--blank-ids bad", [30, 45]),
        ("filtered-rows.xlsx", "--column status=", "rows 3, 5", [120, 180, 60, 240, 300],
         "--hidden-rows skip", [120, 60, 300]),
        ("Job,Qty,Setup (h),Run time (h)|1,500,0.5,4", "", "each piece", [120030],
         '--column "duration=Run time (h)" --column "setup=Setup (h)"', [270]),
        ("Job,Qty,Run time (min)|1,50,4", "", "each piece", [4], '--column "run_time=Run time (min)"', [200]),
        ("Job,Part,Qty,Minutes|1,a,5,2|2,a,7,2|3,b,1,3|4,b,2,3", "", "each piece", [2, 2, 3, 3],
         '--column "run_time=Minutes"', [10, 14, 3, 6]),
        ("OF;Durée (h);Date de fin planifiée|1;2;19/01/2027", "", "due date", [120], '--column "due="', [120]),
        ("Job,Duration for oven (h)|1,2", "", "Which column", [120],
         '--column "duration=Duration for oven (h)"', [120]),
        ("Job,Hours,Setup allowance (h)|1,2,1", "", "setup time", [180], '--column "setup="', [120]),
        ("Job,Duration (shifts)|1,2", "", "which unit", [2], "--unit hours", [120]),
        ("Commessa,Minutes|A,40|A,20", "", "differ", [40, 20], "--repeats sum", [60]),
        ("Job,Start,End|B,2027-01-18 14:00,2027-01-19 09:00", "", "nights", [1140],
         '--column "start=Start" --column "end=End"', [1140]),
    ],
)  # fmt: skip
def test_a_doubt_stops_the_command_until_it_is_answered(run, source, flags, doubt, guessed, flag, settled):
    asked = run(source, flags)
    (proposed,) = asked.proposed
    assert doubt in asked.said and (flag in asked.said or "--status" in flag)
    for answer, minutes in ((proposed, guessed), ("--accept-guesses", guessed), (flag, settled)):
        assert list(run(source, f"{flags} {answer}").minutes.values()) == minutes


def test_every_open_question_is_in_one_message(run):
    said = run("Job;Duration;Due;Status|A;2;03/04/2027;Dispatched|B;soon;;Open|C;1,500;;Open").said
    flags = ("--unit hours", "--date-order", "--decimal", "--status", "--skip-bad", "--accept-guesses")
    assert "5 questions are open" in said and all(flag in said for flag in flags)
    assert "--date-order" in run("Job;Xy;Due|A;2;03/04/2027").said, "even while the duration is not known"


def test_a_useful_column_that_is_left_is_pointed_out(run):
    said = run("Job,Hours,Steel in,Queue time (h),Lead time|A,2,2027-03-04,4,12").said
    assert 'may matter: "Steel in" (dates), "Lead time" (days outside). No column is read as the due date.' in said


@pytest.mark.parametrize("cell", ["many", "-3", "1e40", "0", "1,2,3"])
def test_a_quantity_on_which_no_time_depends_stops_no_import(run, cell):
    result = run(f"Job;Duration (min);Qty|A;30;5|B;40;{cell}")
    assert (result.of("duration"), result.of("quantity")) == ([30, 40], [5, None])
    assert ("is not a number" in result.said) == (cell in ("many", "1,2,3"))


@pytest.mark.parametrize(
    ("source", "flags", "minutes"),
    [
        ("Job,Duration (ms)|A,90000|B,2:30", "", [1.5, 150]),
        ("Job,duration_ms|A,90000", "--unit hours", [1.5]),
        ("Job;Menge;Taktzeit [ms];Einheit|A;1000;450,0;h", "--column run_time_unit=", [7.5]),
        ("Job,Duration|A,120000 ms|B,30", "--unit min", [2, 30]),
        ("Job,Duration (weeks)|A,2", "--unit-of duration=days", [2880]),
    ],
)
def test_milliseconds_are_converted(run, source, flags, minutes):
    assert list(run(source, flags).minutes.values()) == minutes


@pytest.mark.parametrize("source", ["Job,Duration (weeks)|A,1.5", "Auftrag;Dauer in Wochen|A;1,5", "Id,Time|A,1.5 wks"])
def test_a_week_is_a_working_week(run, source):
    assert [run(source, f"--shifts {shifts}").minutes["A"] / 60 for shifts in ("one", "always")] == [
        1.5 * 40,
        1.5 * 168,
    ]


@pytest.mark.parametrize(
    ("today", "tomorrow", "minutes"),
    [
        ("701,10,5|702,10,6", "701.0,10.0,7|703.0,10.0,8", {"701-10": 7, "702-10": 6, "703.0-10": 8}),
        ("701.0,10,5|702.0,10,6", "701,10,7", {"701.0-10": 7, "702.0-10": 6}),
        ("701,10,5|701,20,6", "701.0,10.0,7|701.0,20.0,8", {"701-10": 7, "701-20": 8}),
        ("1,10,5", "1,10,6|1.0,10,7", {"1-10": 6, "1.0-10": 7}),
        ("1.1,10,5", "1.10,10,6", {"1.1-10": 5, "1.10-10": 6}),
    ],
)
def test_an_id_with_a_fraction_of_0_is_the_same_job(run, tmp_path, today, tomorrow, minutes):
    assert run(f"Order,Op,Duration (min)|{today}", f"-o {shlex.quote(str(plan := tmp_path / 'p.matchup'))}").code == 0
    assert run(f"Order,Op,Duration (min)|{tomorrow}", "--missing keep", plan).minutes == minutes


def test_a_rate_is_not_a_time(run):
    flag = '--column "run_time=Pieces per hour"'
    assert '--column "rate=Pieces per hour"' in run("rate-not-duration.csv", flag).proposed
    assert run("rate-not-duration.csv", f"{flag} --accept-guesses").minutes == {"R-1": 180, "R-2": 90}


def test_an_update_does_not_assume_the_plans_unit(run, tmp_path):
    save_plan(imported("Job,Duration (h)\nA,2\nB,3").plan, plan := tmp_path / "plan.matchup")
    assert run("Job,Duration|A,120|B,180", into=plan).proposed == ["--unit hours"]
    assert run("Job,Duration|A,90|B,180", "--unit minutes", plan, to=plan).of("duration") == [1.5, 3]
    assert run("Job,Duration|A,30|B,180", into=plan).of("duration") == [0.5, 3]


def test_from_start_to_end_only_working_hours_count(run, tmp_path):
    save_plan(imported("Job,Duration,Due\nA,20,2027-01-19").plan, plan := tmp_path / "plan.matchup")
    assert run("Job,Start,End|B,2027-01-18 14:00,2027-01-19 09:00", into=plan).minutes == {"A": 20, "B": 180}


@pytest.mark.parametrize(
    ("state", "texts"),
    [
        ("closed", "Closed|CANCELLED|90 - Complete|Technically completed|REL CNF TECO|Erledigt|Gelöscht|Clôturée|Annulé"
         "|Terminada|Concluído|Chiuso|Annullata|Afgesloten|Zamknięte"),
        ("open", "Active|Confirmed|Ready|Partially complete|Incomplete|REL PCNF|Nicht erledigt|In Arbeit|Non terminé"
         "|En curso|Em andamento|Parzialmente evaso|Niet gereed|Nie zakończone"),
        ("doubtful", "Setup done|To Close|Dispatched"),
    ],
)  # fmt: skip
def test_statuses(state, texts):
    assert {text: state_of(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), state)


def test_closed_orders_are_listed_and_count_as_finished(run, tmp_path):
    assert "closed, cancelled or complete: rows 2, 3, 4." in run("closed-orders.csv").said
    save_plan(imported("Job,Duration (h)\n703,4\n704,3.5").plan, plan := tmp_path / "plan.matchup")
    assert run("closed-orders.csv", "--missing remove", plan).of("id") == ["704", "705"]


def test_pieces_done_shorten_the_work_and_its_speed_up_but_not_the_setup():
    (job,) = imported("Job,Qty,Qty done,Setup,Duration,Shorten by\nA,100,90,5,200,100").plan.jobs
    assert (job.setup, job.duration, job.quantity, job.most_saved) == (5, 20, 10, 10)


def test_sums_by_a_sheets_outline_and_formulas(run, tmp_path):
    def group(book):
        for row in (3, 4):
            book.active.row_dimensions[row].outlineLevel = 1
            book.active.row_dimensions[row].hidden = True

    rows = [["Job", "Minutes"], ["Frame", 50], ["A", 20], ["B", 30], ["C", 50]]
    result = run(write_xlsx(tmp_path / "tasks.xlsx", rows, adjust=group))
    assert result.minutes == {"A": 20, "B": 30, "C": 50}
    rows = [["Job", "Minutes"], ["A", 20], ["B", 30], ["Week 3", "=SUM(B2:B3)"], ["C", 50]]
    assert run(write_xlsx(tmp_path / "sums.xlsx", rows)).of("id") == ["A", "B", "C"]


def test_filtered_rows_name_their_flag(run):
    assert "--hidden-rows skip" in run("filtered-rows.xlsx").said
    assert run("filtered-rows.xlsx", "--hidden-rows skip").of("id") == ["A1", "A3", "A5"]


def test_one_forgotten_id_continues_nothing(run):
    result = run("Job,Name,Duration|A,x,30|,y,60|C,z,45")
    assert result.code == 2 and "row 3" in result.said


def test_split_deliveries(run):
    result = run("split-deliveries.csv", "--repeats once")
    assert result.minutes == {"801-10": 240, "802-10": 120}
    assert [order["due"] for order in result.orders.values()] == ["2027-01-19", "2027-01-22"]
    result = run("Job,Qty,Minutes,Due|A,30,50,2027-01-19|A,70,50,2027-01-19 14:00", "--repeats once")
    assert (result.of("quantity"), result.of("due")) == ([100], ["2027-01-19T14:00"])


def test_columns_under_other_names(run):
    assert '--column "machine=' in run("several-machines-other-header.csv").proposed[0]
    assert len(run("several-machines-other-header.csv", "--machines").machines) == 3
    assert run("uuid-beside-job-number.csv").of("id") == ["901", "902"]
    result = run("sap-portuguese.csv")
    assert (result.of("name"), result.of("due")) == (["Tampa lisa", "Base curta"], ["2027-01-19", "2027-01-22"])


def test_an_update_changes_no_duration_of_a_job_with_a_family(run):
    for flags in ("", "--column family="):
        assert run("family-update.csv", flags, INPUTS / "family-update.matchup").of("duration") == [6, 2, 4]


def test_two_spellings_of_a_family_are_one_warning(run):
    assert run("family-spelling.csv").said.count("BRASS") == 1


def test_dates_that_a_spreadsheet_has_swapped(run, tmp_path):
    assert run(name := "half-converted-dates.xlsx").proposed == ["--date-cells swap"]
    assert run(name, "--date-cells swap").of("due") == [f"2027-01-{day}" for day in range(11, 16)]
    assert run(name, "--date-cells keep").of("due")[0] == "2027-11-01"
    rows = [["Job", "Minutes", "Due"], ["A", 20, datetime(2027, 1, 11)], ["B", 30, "13/01/2027"]]
    typed = run(write_xlsx(tmp_path / "typed.xlsx", rows))
    assert typed.of("due") == ["2027-01-11", "2027-01-13"]


def test_dates_in_quotes_and_dates_that_are_none(run):
    assert run("quoted-dates.csv").of("due") == ["2027-01-19T06:00+00:00", "2027-01-22T06:00+00:00"]
    assert run("no-date-1900.xlsx").of("due") == ["2027-03-26T14:00", None, None]
    table = "Job,Minutes,Due|A,20,19 stycznia 2027|B,20,0|C,20,1970-01-01|D,20,3 mei 2027"
    assert run(table).of("due") == ["2027-01-19", None, None, "2027-05-03"]


def test_a_cost_names_its_own_unit(run):
    result = run("cost-per-hour.xlsx")
    assert (result.plan["time_unit"], result.of("late_cost")) == ("hours", [12.5, 40])
    assert run("Job,Duration (min),Late cost|A,20,120 €/h").of("late_cost") == [2]


def test_one_cause_is_one_line(run):
    for flags in ("", "--skip-bad"):
        (line,) = (line for line in run("many-zero-rows.csv", flags).said.splitlines() if "is 0" in line)
        assert "60 rows (2, 3, 4" in line
    assert "--skip-bad" in run("many-zero-rows.csv").said


def test_skipping_is_not_suggested_where_it_would_drop_the_list(run):
    late = "Job,Minutes,Due" + "".join(f"|J{day},30,in {day} nights" for day in range(9))
    for table in (late, late + "|A,30,2027-01-19"):
        said = run(table).said
        assert "--skip-bad" not in said and "--column" in said and said.count("is not a date") == 1
    assert re.search("every row was skipped.*'in 0 nights' is not a date", run(late, "--skip-bad").said, re.DOTALL)
    most = run(late + "|A,30,2027-01-19", "--skip-bad")
    assert most.proposed == ["--accept-guesses"] and "9 of 10 rows" in most.said


ORDERS = "Job,Part,Customer,Qty,Priority,Minutes|A,77-1,K1,40,High,30|B,77-2,,5,Low,20"


def test_priorities_become_late_costs_only_by_the_users_table(run):
    assert run(ORDERS).of("late_cost") == [None, None] and "--priority" in run(ORDERS).said
    assert run(ORDERS, "--priority high=120").of("late_cost") == [2, None]
    for flags in ("--priority High", "--priority High=-1", "--priority High=5 --column priority=", "--unit-of due"):
        result = run(ORDERS, flags)
        assert result.code == 2 and flags.split()[0] in result.said


def test_carried_columns_survive_an_update_and_an_export(run, tmp_path):
    path = tmp_path / "plan.matchup"
    result = run(ORDERS, f"--column detail=Part --column detail=Customer -o {shlex.quote(str(path))}")
    assert result.of("details") == [{"Part": "77-1", "Customer": "K1"}, {"Part": "77-2"}]
    assert result.of("quantity") == [40, 5]
    update = run("Job,Customer,Minutes|A,,30|B,K2,20", "--column detail=Customer", path)
    assert update.of("details") == [{"Part": "77-1"}, {"Part": "77-2", "Customer": "K2"}]
    plan = load_plan(path)
    plan = plan.replace(jobs=[job.replace(details={**job.details, "Status": "Closed"}) for job in plan.jobs[:1]])
    export_jobs(plan, exported := tmp_path / "jobs.xlsx")
    assert imported(exported).plan.jobs == plan.jobs


def test_too_many_jobs_are_refused_before_the_rest_is_read(run, monkeypatch):
    rows = []
    put = builder.SheetBuilder.put
    monkeypatch.setattr(builder.SheetBuilder, "put", lambda self, *cells: rows.append(put(self, *cells)))
    table = "Job,Line,Minutes" + "".join(f"|J{index},L{index % 300},20" for index in range(3 * MAX_JOBS))
    result = run(table)
    assert result.code == 2 and all(part in result.said for part in ("at most 10,000", '"Line"', "--where"))
    assert len(rows) < 1.5 * MAX_JOBS
    assert len(run(table, "--where Line=L7").minutes) == 100


def test_a_doubt_does_not_delay_the_refusal(run, monkeypatch):
    monkeypatch.setattr(builder, "check_size", lambda rows, *_: rows < 1.5 * MAX_JOBS or pytest.fail("read on"))
    result = run("Job,Qty,Cycle time" + "".join(f"|J{index},5,0:45" for index in range(2 * MAX_JOBS)))
    assert result.code == 2 and "at most 10,000" in result.said


def test_a_long_history_is_not_too_many_jobs(run):
    table = "Job,Minutes,Status" + "".join(f"|J{index},20,Closed" for index in range(13_000)) + "|A,30,Open"
    assert run(table).minutes == {"A": 30}


def pairs(result, machine=0):
    assert result.code == 0, result.said
    fields = result.plan["machines"][machine]
    return {(entry["from"], entry["to"]): entry["time"] for entry in fields.get("changeovers", ())}


@pytest.fixture
def paints(tmp_path):
    save_plan(imported("Job,Duration,Family\nA,20,White\nB,20,Grey").plan, path := tmp_path / "paints.matchup")
    return path


@pytest.mark.parametrize(
    "source",
    [
        "changeover-pairs.csv",
        "From/To,White,Grey|White,0,20|Grey,45,0",
        "Rüstmatrix in Sekunden||nach\\von;White;Grey|White;-;2700|Grey;1200;x",
        ",to Grey,to White|From White,20,|From Grey,,45",
        "De;Para;Tempo (min)|white;grey;20|*;White;45",
        "Da;A;Minuti|White;Grey;20|Grey;White;45",
        "White,Grey,20|Grey,White,45",
        ",,From,|,,White,Grey|To,White,,45|,Grey,20,",
        ",White,Grey,Remark|White,0,20,checked|Grey,45,0,rinse twice",
        "White,Grey|White,0,20|Grey,45,0",
        ",White,Grey,Total|White,0,20,20|Grey,45,0,45|Total,45,20,65",
        "Na produkt;Z produktu;Czas [min]|Grey;White;20|White;Grey;45",
        "Color destino;Color origen;Minutos|Grey;White;20|White;Grey;45",
        "id,from_sku,to_sku,changeover_cost,changeover_minutes|1,White,Grey,500,20|2,Grey,White,700,45",
    ],
)
def test_changeovers_in_either_form(run, paints, source):
    result = run(source, "--changeovers --unit minutes", paints)
    assert pairs(result) == {("White", "Grey"): 20, ("Grey", "White"): 45}
    assert result.of("id") == ["A", "B"]


def test_changeovers_are_not_taken_for_jobs_in_silence(run, paints):
    assert pairs(run("changeover-matrix.csv", "--changeovers --unit min", paints))["Black", "White"] == 45
    refused = run("changeover-matrix.csv")
    assert refused.code == 2 and "--changeovers" in refused.said
    assert "--changeovers" in run("changeover-pairs.csv").said
    assert "--changeovers" in run("From family,To family,Minutes|A,B,30|C,D,20").said
    assert "--into" in run("changeover-pairs.csv", "--changeovers").said
    assert "--unit minutes" in run("changeover-matrix.csv", "--changeovers", paints).proposed
    assert "another time in row 2" in run("From,To,Time|a,b,20|a,b,30", "--changeovers", paints).said
    assert "no matrix" in run("White,Grey,Red|0,20,30|45,5,15", "--changeovers", paints).said
    assert "no matrix" in run("closed-orders.csv", "--changeovers", paints).said


def test_changeovers_by_machine(run, tmp_path):
    cell = imported("Job,Duration,Machine\nA,20,Mill\nB,20,Saw").plan
    save_plan(cell, path := tmp_path / "cell.matchup")
    result = run("Machine,From,To,Minutes|Saw,a,b,20|,b,a,30", "--changeovers", path)
    assert (pairs(result, 0), pairs(result, 1)) == ({("b", "a"): 30}, {("a", "b"): 20, ("b", "a"): 30})
    result = run("From,To,Minutes|a,b,20", "--changeovers --machine Mill", path)
    assert (pairs(result, 0), pairs(result, 1)) == ({("a", "b"): 20}, {})
