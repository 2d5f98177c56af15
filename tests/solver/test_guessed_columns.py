"""A column that was only guessed never stops a command whose table can be read without it."""

import json
import random
import shlex

import pytest

from solver import load_plan

JUNK = ["", "", "n/a", "?", "0", "-3", "1,234", "03/04/2027", "#N/A", "TBC", "1e30", "150%", "x" * 1_100]
CELLS = {
    "id": lambda row: f"J{row}",
    "number": lambda row: str(5 + 7 * row),
    "start": lambda row: f"2027-01-{13 + 2 * row} {8 + row}:00",
    "end": lambda row: f"2027-01-{13 + 2 * row} {14 + row}:30",
    "time": lambda row: f"{8 + row}:15",
    "word": lambda row: ("Saw", "Mill")[row % 2],
    "flag": lambda row: "1",
}
READABLE = {
    "import": ["Job=id,Duration=number", "Order=id,Qty=number,Cycle time=number", "Product=id,Total time=number"],
    "fit": ["Start=start,End=end", "Date=start,Minutes=number", "TBF=number", "When=start,Back=end"],
}
FURTHER = {
    "import": """Remaining hours=number,Durata=number,Make ready=number,Own setup=number,Step in the order=number,
        Part of order=word,Famiglia=word,Scadenza=end,Vroegste start=start,Penalty if late=number,Cavities=number,
        Open qty=number,Qty done=number,Pcs/h=number,Priority=number,Operation=number,Descrizione=word,Commessa=id,
        Duration by machine=word,Start=start,End=end""",
    "fit": """Closed at=end,Fine=end,Work began=start,Shift end=time,Ora=time,Durata=number,Hours down=number,
        Ore=number,Hour meter=number,Station=id,Plant=word,Guasto=flag,Planned=flag,Tempo tra guasti=number""",
}


@pytest.fixture
def run(matchup, tmp_path):
    def run(command, text, *flags):
        (path := tmp_path / "table.csv").write_text(text.replace("|", "\n"), "utf-8")
        code, out, said = matchup(command, path, "--json", *flags)
        return code, json.loads(out or "{}"), [line for line in said.splitlines() if line.startswith("Check")]

    return run


@pytest.mark.parametrize("command", READABLE)
def test_whatever_a_further_column_holds(run, command):
    rng, checked = random.Random(0), 0
    for _ in range(120):
        needed, further = rng.choice(READABLE[command]).split(","), rng.sample(FURTHER[command].split(","), 3)
        columns = {}
        for entry in needed + further:
            header, kind = entry.strip().split("=")
            share = 0.3 * (entry in further)
            columns[header] = [rng.choice(JUNK) if rng.random() < share else CELLS[kind](row) for row in range(5)]
        text = "|".join(map(";".join, [columns, *zip(*columns.values(), strict=True)]))
        code, _, checks = run(command, text, *["--skip-bad"] * (rng.random() < 0.2))
        assert code == 0, text
        checked += bool(checks)
    assert checked > 40


@pytest.mark.parametrize("flags", [[], ["--skip-bad"]])
def test_a_column_with_a_gap_is_left_out_and_no_other(run, flags):
    text = "Job,Qty,Cycle time (min),Remaining hours,Make ready (min),Status"
    text += "|A,10,2,1,5,Open|B,5,3,,5,Open|C,1,1,1,5,Closed"
    _, plan, (check,) = run("import", text, *flags)
    assert [job["duration"] for job in plan["jobs"]] == [25, 20]
    assert 'row 3, column "Remaining hours"' in check
    as_read, as_guessed = map(shlex.split, check.partition("Settle it with ")[2].removesuffix(".").split(" or "))
    assert run("import", text, *as_read)[1:] == (plan, [])
    assert run("import", text, *as_guessed)[0] == 2


def test_a_bad_cell_of_a_log_is_passed_over(run):
    text = "TBF,Durata|100,4|200,TBC|150,8"
    _, fitted, (check,) = run("fit", text)
    assert (fitted["failures"], fitted["mean_repair"]) == (3, 6)
    assert "TBC" in check and "--column duration=" in check
    assert run("fit", text, "--column", "duration=Durata")[0] == 2


def test_a_length_that_swallows_the_next_stop_yields_to_the_end(run):
    text = "Start,End,Downtime (h)|2027-01-13 08:00,2027-01-13 09:00,60|2027-01-14 09:00,2027-01-14 10:00,1"
    _, fitted, (check,) = run("fit", text)
    assert (fitted["failures"], fitted["mean_repair"]) == (1, 60) and '--column "duration="' in check


def test_a_bad_reading_of_the_hours_is_not_passed_over_in_silence(run):
    rows = (
        f"2027-01-{day} 08:00,30,{hours}" for day, hours in zip(range(13, 18), (100, 110, 125, 133, "TBC"), strict=True)
    )
    _, fitted, (check,) = run("fit", "|".join(["Start,Duration (min),Hour meter", *rows]))
    assert fitted["failures"] == 3 and "TBC" in check


def test_a_column_that_is_needed_must_be_readable(run):
    assert run("import", "Commessa,Durata,Op. time|A,5,1|B,TBC,2")[0] == 2
    assert run("import", "Job,Duration,Remaining hours|A,5,1|B,TBC,2")[0] == 2
    assert run("fit", "TBF,Durata|100,4|TBC,5|150,8")[0] == 2


@pytest.mark.parametrize("cell", ["many", "-3", "1e40", "0", "1,2,3"])
def test_a_named_quantity_beside_a_duration_stops_no_import(matchup, tmp_path, cell):
    (table := tmp_path / "jobs.csv").write_text(f"Job;Duration (min);Lot\nA;30;5\nB;40;{cell}\n")
    code, _, err = matchup("import", table, "--column", "quantity=Lot", "-o", plan := tmp_path / "plan.matchup")
    assert code == 0, err
    assert [(job.duration, job.quantity) for job in load_plan(plan).jobs] == [(30, 5), (40, None)]
    assert ("is not a number" in err) == (cell in ("many", "1,2,3"))
    assert ('taken as empty in row 3, column "Lot"' in err) == (cell != "0")
