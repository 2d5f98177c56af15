"""Exports of known systems, and a shop's own profile. The headers are the systems'; the rows are synthetic."""

import json
import shlex

import pytest

from solver.files.job_import.profiles import known_profiles

EXPORTS = {
    "epicor": (
        "JobHead_JobNum,JobOper_AssemblySeq,JobOper_OprSeq,JobOpDtl_ResourceGrpID,JobOper_EstSetHours,"
        "JobOper_EstProdHours,JobOper_SubContract,JobOper_DaysOut,JobOper_OpComplete,JobHead_ReqDueDate"
        "|7,0,5,SAW,1,1,False,0,True,2027-03-19|7,0,10,MILL,0.5,2,False,0,False,2027-03-19"
        "|7,0,10,MILL,0.5,2,False,0,False,2027-03-19|7,0,20,,0,0,True,2,False,2027-03-19",
        {"7-10": 150, "7-20": 960},
    ),
    "jobboss": (
        "Job,Job_Operation,Sequence,WC_Vendor,Inside_Oper,Est_Setup_Hrs,Est_Total_Hrs,Lead_Days,Status,Promised_Date"
        "|7,901,0,SAW,1,1,2,0,C,2027-03-19|7,903,1,MILL,1,0.5,2.5,0,S,2027-03-19|7,903,1,MILL,1,0.5,2.5,0,S,2027-03-26"
        "|7,902,2,ACME,0,0,0,2,O,2027-03-19",
        {"7-1": 150, "7-2": 960},
    ),
    "jobboss2": (
        "JobNo,StepNo,WorkCntr,VendCode,SetupTime,TimeUnit,CycleTime,CycleUnit,TotEstHrs,LeadTime,Status,DueDate"
        "|7,5,SAW,,1,H,30,S,2,0,Finished,2027-03-19|7,10,MILL,,30,M,20,P,2.5,0,Current,2027-03-19"
        "|7,20,,ACME,0,H,0,H,0,2,Future,2027-03-19",
        {"7-10": 150, "7-20": 960},
    ),
    "sap": (
        "Order,Sequence,Activity,Work center,Operation short text,Operation Quantity (MEINH),Confirmed yield (MEINH),"
        "Base quantity,Setup time (RSTZE),Unit,Processing time (BEAZE),Unit,System Status,Basic finish date"
        "|7,0,0005,SAW,Cut,10,10,1,5,MIN,1,H,CNF REL,2027-03-19"
        "|7,0,0010,MILL,Face,10,5,1,30,MIN,4,H,PCNF REL,2027-03-19",
        {"7-0010": 150},
    ),
    "sap-de": (
        "Auftrag;Vorgang;Arbeitsplatz;Kurztext Vorgang;Vorgangsmenge (MEINH);Rüstzeit (RSTZE);Bearbeitungszeit (BEAZE);"
        "Einheit;Systemstatus;Eckendtermin|7;0005;SAW;Sägen;10;1;1;STD;RÜCK;19.03.2027|7;0010;MILL;Fräsen;10;0,5;2;STD;FREI;19.03.2027",
        {"7-0010": 150},
    ),
    "sap-pt": (
        "Ordem;Operação;Centro de trabalho;Txt.breve operação;Quantidade operação (MEINH);Duração processamen. (BEAZE);"
        "Unid.ValStand.;Status do sistema;Data-base fim"
        "|7;0005;SAW;Corte;10;1;H;ENTE;19/03/2027|7;0010;MILL;Fresa;10;2,5;H;LIB;19/03/2027",
        {"7-0010": 150},
    ),
    "erpnext": (
        "ID,Item To Manufacture,Qty To Manufacture,Expected Delivery Date,ID (Operations),Operation (Operations),"
        "Sequence ID (Operations),Workstation (Operations),Time (Operations),"
        "Completed Qty (Operations),Status (Operations)"
        "|7,a,10,2027-03-19,x1,Cut,1,SAW,60,10,Completed|,,,,x2,Face,2,MILL,300,5,Work in Progress",
        {"7-2": 150},
    ),
    "erpnext-job-cards": (
        "ID,Work Order,Operation,Sequence Id,Workstation,Total Time in Mins,Expected Time Required (In Mins),"
        "Expected End Date,Status|JC-1,7,Face,2,MILL,12,150,2027-03-19,Material Transferred",
        {"JC-1": 150},
    ),
    "odoo": (
        "Work Order,Manufacturing Order,Work Center,Expected Duration,Real Duration,Status,Deadline"
        "|Cut,7,SAW,60,55,Finished,2027-03-19|Face,7,MILL,150:00,0,Waiting for another WO,2027-03-19",
        {"7-Face": 150},
    ),
    "business-central": (
        "Prod. Order No.,Operation No.,Type,No.,Work Center No.,Description,Setup Time,Setup Time Unit of Meas. Code,"
        "Run Time,Run Time Unit of Meas. Code,Lot Size,Input Quantity,Routing Status,Due Date"
        "|7,5,Work Center,SAW,SAW,Cut,1,HOURS,1,MINUTES,0,20,Finished,2027-03-19"
        "|7,10,Machine Center,MILL,MILLS,Face,0.5,HOURS,12,MINUTES,2,20,Planned,2027-03-19",
        {"7-10": 150},
    ),
}


@pytest.mark.parametrize("name", known_profiles())
def test_each_known_system_goes_in_with_its_routing(run, name):
    source, minutes = EXPORTS[name]
    flags = "--steps rows" if name == "odoo" else ""  # which does not number its work orders
    result = run(source, flags)
    assert f"the profile {known_profiles()[name].name}." in result.said
    assert (result.minutes, result.orders["7"]["due"], result.of("machines")[0]) == (minutes, "2027-03-19", ["MILL"])
    assert run(source, f"{flags} --profile {name}").jobs == result.jobs


def test_saps_times_have_no_unit_of_their_own(run):
    assert run("Order,Activity,Processing time (BEAZE)|7,10,2.5|7,20,640").proposed == ["--unit minutes"]


def test_a_profile_can_be_overruled_or_left_out(run):
    source = "Job,Opr,Est. Prod Hours,Labor Hrs|7,10,2,1|7,10,2,1"
    assert run(source, '--column "duration=Labor Hrs"').minutes == {"7-10": 60}
    assert "--repeats once" in run(source, "--profile none").proposed


SHOPS = "Ref;Nr2;Wo;Zeit X;Lage;Bis wann;Hinweis|1;10;Säge;1,500;9;03/04/2027;eilt|1;20;Bank;2,000;3;03/04/2027;"
FLAGS = """--column id=Ref+Nr2 --column machine=Wo --column "duration=Zeit X" --column status=Lage
    --column "due=Bis wann" --column detail=Hinweis --unit hours --decimal comma --date-order dmy
    --status 9=open --status 3=open --centre Bank=2"""


def test_a_shop_saves_its_mapping_and_hands_it_on(run, tmp_path):
    saved = shlex.quote(str(path := tmp_path / "ours.json"))
    first = run(SHOPS, f"{FLAGS} --save-profile {saved}")
    assert first.minutes == {"1-10": 90, "1-20": 120} and json.loads(path.read_text("utf-8"))["name"] == "ours"
    moved = "|".join(";".join(["Duration", *row.split(";")[::-1]]) for row in SHOPS.split("|"))
    again = run(moved, f"--profile {saved}")
    assert (again.jobs, again.orders, again.machines) == (first.jobs, first.orders, first.machines)
    assert (
        'has no column "Zeit X", which the profile "ours" reads'
        in run(SHOPS.replace("Zeit X", "Y"), f"--profile {saved}").said
    )


def test_the_plan_needs_no_answer_the_next_day_even_with_another_column(run, tmp_path):
    first = run(SHOPS, FLAGS, to=(path := tmp_path / "plan.matchup"))
    again = run(SHOPS, into=path)
    assert (again.jobs, again.orders, again.machines) == (first.jobs, first.orders, first.machines)
    assert run("|".join(f"x;{row}" for row in SHOPS.split("|")), into=path).jobs == first.jobs
    assert run(SHOPS, "--profile none", path).code == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("{", "ours.json: is not a profile"),
        ('{"name": "x", "columns": {"length": ["A"]}}', "ours.json: columns.length: is not a field"),
        ('{"name": "x", "columns": {}, "unit": "weeks"}', "ours.json: unit"),
        (
            '{"name": "x", "columns": {"machine": ["Machine"]}, "centres": {"Saw": {"shifts": "Four"}}}',
            "the shifts of Saw",
        ),
        (None, "not one of business-central, epicor"),
    ],
)
def test_a_bad_profile_is_refused(run, tmp_path, content, cause):
    path = tmp_path / "ours.json"
    if content:
        path.write_text(content)
    result = run("Job,Machine,Hours|A,Saw,1", f"--profile {shlex.quote(str(path))}")
    assert result.code == 2 and cause in result.said
