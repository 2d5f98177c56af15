"""Small tables, written after faults that were seen in real exports, with their right results. All are synthetic."""

import json
import struct
import zipfile
from datetime import datetime
from itertools import pairwise

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from solver.files.plan_file import save_plan
from tests.solver.importing import INPUTS
from tests.solver.sheets import imported, write_ods, write_xls, write_xlsx

START = "--start 2027-03-01T08:00"


@pytest.fixture
def timed(run, matchup, tmp_path):
    """The jobs and orders of an input, as `evaluate` times them."""

    def timed(name, start=START):
        path = tmp_path / "plan.matchup"
        assert run(name, start, to=path).code == 0
        result = json.loads(matchup("evaluate", path, "--json")[1])
        return ({entry["id"]: entry for entry in result[kind]} for kind in ("jobs", "orders"))

    return timed


def test_monday_goes_in_unasked(run):
    monday = run("shop-monday.csv", "--start 2027-01-04T06:00")
    assert (len(monday.orders), len(monday.jobs), len(monday.machines)) == (50, 216, 8)
    assert [name for name, machine in monday.machines.items() if machine.get("unlimited")] == ["HEAT-OUT"]
    assert monday.routings["WO-26103"] == [
        (10, "SAW"),
        (20, "TURNMILL"),
        (30, "HEAT-OUT"),
        (40, "GRIND"),
        (50, "QC-PACK"),
    ]
    assert monday.orders["WO-26106"] == {
        "id": "WO-26106",
        "name": "Valve Body",
        "due": "2027-01-19",
        "release": "2027-01-11",
        "quantity": 12,
        "details": {"Customer": "Kessler Pumps", "Part": "VB-340"},
    }
    turning = monday.jobs["WO-26101-20"]
    assert (turning["name"], turning["setup"], turning["duration"]) == ("Turn & mill", 90, 15 * 3.3)
    assert monday.minutes["WO-26103-30"] == 3 * 8 * 60


def test_no_operation_of_monday_starts_before_the_one_that_it_follows(timed):
    jobs, _ = timed("shop-monday.csv", "--start 2027-01-04T06:00")
    steps = sorted((job.rpartition("-")[0], int(job.rpartition("-")[2]), job) for job in jobs)
    pairs = [(jobs[a[2]], jobs[b[2]]) for a, b in pairwise(steps) if a[0] == b[0]]
    assert len(pairs) == 166 and all(first["end_clock"] <= second["start_clock"] for first, second in pairs)
    assert jobs["WO-26106-10"]["start_clock"] >= "2027-01-11"


def test_tuesday_updates_monday_unasked(run, tmp_path):
    monday = run("shop-monday.csv", "--start 2027-01-04T06:00", to=(path := tmp_path / "week.matchup"))
    tuesday = run("shop-tuesday.csv", "--missing remove --now 2027-01-05T06:00", path)
    assert (len(tuesday.jobs), len(tuesday.orders.keys() - monday.orders.keys())) == (190, 2)
    assert sum(tuesday.orders[name]["due"] != order["due"] for name, order in monday.orders.items()) == 1
    begun = tuesday.jobs["WO-26127-20"]  # of 60 pieces, 40 are made and 6 scrapped
    assert (begun["quantity"], begun["duration"]) == (14, pytest.approx(14 * 3.1))
    of_the_day = {"family": None, "age": None}
    assert {name: each | of_the_day for name, each in tuesday.machines.items()} == {
        name: each | of_the_day for name, each in monday.machines.items()
    }


def test_on_one_machine_each_order_runs_in_its_steps(timed):
    jobs, _ = timed("ops-one-machine.csv")
    assert all(jobs[f"{order}-10"]["end"] <= jobs[f"{order}-20"]["start"] for order in (600, 601))


def test_a_second_machine_waits_for_the_first(timed):
    jobs, orders = timed("ops-two-machines.csv")
    assert (jobs["500-20"]["start_clock"][11:16], jobs["500-20"]["end_clock"][11:16]) == ("12:00", "14:00")
    assert orders["500"]["late"]


def test_a_supplier_has_it_for_working_days(timed):
    jobs, orders = timed("outside.csv")
    assert jobs["900-20"]["end_clock"][:16] == "2027-03-08T12:00"
    assert (orders["900"]["end_clock"][:16], orders["900"]["late"]) == ("2027-03-08T14:00", True)


@pytest.mark.parametrize(
    ("name", "routings", "minutes"),
    [
        ("zero-hour-steps.csv", {"340": [(1, "Saw"), (2, "Mill"), (3, "Inspect")]}, [90, 240, 0]),
        ("parallel-steps.csv", {"WO-7": [(1, "Saw"), (2, "Drill"), (2, "Laser"), (3, "Bench")]}, [60, 90, 30, 45]),
        ("job-cards.csv", {"WO-0007": [(2, "Drill"), (2, "Laser"), (3, "Bench")]}, [180, 100, 150]),
        ("routing-card.csv", {"routing-card": [(10, "SAW"), (20, "CNC"), (30, "QC")]}, [48, 450, 78]),
        ("epicor-columns.csv", {"J7001-1": [(10,), (20,)], "J7002-2": [(10,), (20,)]}, [90, 300, 45, 300]),
        ("allowed-machines.csv", {order: [(1, "Kiln A", "Kiln B"), (2, "Hammer 1", "Hammer 2")]
                                  for order in ("330", "331")}, [360, 30, 360, 30]),
    ],
)  # fmt: skip
def test_routings_come_in_unasked(run, name, routings, minutes):
    result = run(name, START)
    assert (result.routings, list(result.minutes.values())) == (routings, minutes)


def test_epicors_other_columns_are_not_used(run):
    result = run("epicor-columns.csv", START)
    assert result.of("name") == ["Sawing", "Turning", "Sawing", "Milling"] and list(result.machines) == [""]
    assert not any("release" in each for each in (*result.jobs.values(), *result.orders.values()))


def test_steps_inside_the_ids(run):
    asked = run("step-inside-id-pt.csv", START).proposed
    assert asked == ['--column "done=Qtde.Final"', "--unit minutes"]
    assert run("step-inside-id-pt.csv", " ".join([START, *asked])).routings == {
        "27/03.010": [(2, "TORNO T1"), (3, "FURADEIRA F1")],
        "27/03.011": [(1, "SERRA S1"), (2, "TORNO T1")],
    }


def test_the_order_of_the_rows_is_no_routing(run):
    assert run("sorted-by-work-centre.csv", START).proposed == ["--steps none"]
    assert run("sorted-by-work-centre.csv", "--steps none").routings["310"] == [(0, "Deburr"), (0, "Mill"), (0, "Saw")]


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("base-quantity.csv", [135, 35, 95]),
        ("whole-cycles.csv", [240, 480, 480]),
        ("working-days.csv", [960, 240]),
        ("one-piece-done.csv", [198, 60]),
    ],
)
def test_times(run, name, minutes):
    assert list(run(name, START).minutes.values()) == minutes


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("one-piece-done.csv", "quantity", [99, 10]),
        ("week-numbers.csv", "due", ["2027-03-14", "2027-03-21"]),
        ("mostly-midnight.csv", "due", ["2027-03-01", "2027-03-02", "2027-03-02T14:00"]),
        ("first-of-january-1900.xml", "due", ["2027-04-09", None]),
        ("late-penalty.csv", "late_penalty", [500, 200]),
        ("late-penalty.csv", "late_cost", [None, None]),
        ("stock-not-a-date.csv", "release", [None, None]),
        ("weight-in-tonnes.csv", "weight", [None, None]),
        ("own-export.csv", "machines", [["Mill 3", "Mill 4"]] * 3),
        ("czech.csv", "name", ["Hřídel", "Šroub"]),
        ("chinese.csv", "name", ["轴承", "齿轮"]),
    ],
)
def test_values(run, name, field, values):
    assert run(name, START).of(field) == values


@pytest.mark.parametrize(
    ("name", "flag", "field", "values"),
    [
        ("hours-with-one-long-job.csv", "--unit hours", "duration", [2.4, 0.6, 1.75, 5.2, 64]),
        ("dispatched.csv", '--status "Dispatched=open"', "id", ["A", "B"]),
        ("six-digit-dates.csv", "--date-order ymd", "due", ["2027-03-04", "2027-03-15"]),
    ],
)
def test_a_doubt_is_asked_about(run, name, flag, field, values):
    assert run(name, START).proposed == [flag]
    assert run(name, f"{START} {flag}").of(field) == run(name, f"{START} --accept-guesses").of(field) == values


def test_a_duration_is_not_guessed_from_a_word(run):
    for name in ("rate-as-duration-pt.csv", "guessed-duration-zeros.csv"):
        result = run(name, "--accept-guesses")
        assert result.code == 2 and "Which column holds the duration?" in result.said and "is 0" not in result.said
    offered = ['--column "duration=Capacidade Alocada"', '--column "rate=Cadência Máquina (h)"']
    for flag in offered:
        assert flag in run("rate-as-duration-pt.csv").said
        assert sum(run("rate-as-duration-pt.csv", f"{flag} --accept-guesses").minutes.values()) == 68.75 * 60


@pytest.mark.parametrize(
    ("name", "flags", "times"),
    [
        ("matrix-on-second-sheet.xlsx", "--unit minutes", [10, 15, 30, 10, 60, 40]),
        ("pairs-with-extra-number.csv", "", [60, 180]),
    ],
)
def test_changeovers(run, tmp_path, name, flags, times):
    save_plan(imported("Job,Duration,Family\nA,20,White").plan, path := tmp_path / "paints.matchup")
    assert [pair["time"] for pair in run(name, f"--changeovers {flags}", path).machines[""]["changeovers"]] == times


def test_sums_by_hour_are_no_stops(matchup, tmp_path):
    code, _, err = matchup("fit", INPUTS / "hourly-report-not-a-log.csv", "--accept-guesses")
    assert code == 2 and "sums by hour and not stops" in err

    def add_the_stops(book):
        book.active.title, sheet = "Downtime", book.create_sheet("Sheet2")
        sheet.append(["Start", "End"])
        for day in (1, 2, 4):
            sheet.append([datetime(2027, 3, day, 6, 10), datetime(2027, 3, day, 6, 10 + 3 * day)])

    report = [line.split(",") for line in (INPUTS / "hourly-report-not-a-log.csv").read_text().splitlines()]
    code, out, _ = matchup("fit", write_xlsx(tmp_path / "log.xlsx", report, adjust=add_the_stops), "--json")
    assert code == 0 and json.loads(out)["mean_repair"] == pytest.approx(7)


def test_a_formula_that_only_uses_sum_is_no_total(run, tmp_path):
    rows = [["Job", "Duration (min)"], ["A", 20], ["B", "=SUM(B2*2)"]]
    with zipfile.ZipFile(write_xlsx(tmp_path / "a", rows)) as plain, zipfile.ZipFile(tmp_path / "b", "w") as saved:
        for name in plain.namelist():
            saved.writestr(name, plain.read(name).replace(b"<v />", b"<v>40</v>").replace(b"<v></v>", b"<v>40</v>"))
    assert run(tmp_path / "b").minutes == {"A": 20, "B": 40}


def test_a_time_that_is_merged_over_three_rows_counts_once(run, tmp_path):
    rows = [["Job", "Duration (min)", "Name"], ["A", 90, "x"], ["B", None, "y"], ["C", None, "z"], ["D", 5, "w"]]
    path = write_xlsx(tmp_path / "jobs.xlsx", rows, adjust=lambda book: book.active.merge_cells("B2:B4"))
    assert run(path).proposed == ["--merged shared"]
    assert [list(run(path, f"--merged {way}").minutes.values()) for way in ("shared", "each")] == [
        [30, 30, 30, 5],
        [90, 90, 90, 5],
    ]


def test_a_hidden_column_yields_to_a_visible_one(run, tmp_path):
    def hide(book):
        book.active.column_dimensions["B"].hidden = True

    rows = [["Job", "Duration (min)", "Processing time (min)"], ["A", 1, 20]]
    assert run(write_xlsx(tmp_path / "jobs.xlsx", rows, adjust=hide)).minutes == {"A": 20}


def test_a_bare_stream_of_excel_records(run, tmp_path):
    whole = write_xls(tmp_path / "whole.xls", [["Job", "Duration (min)"], ["A", 20]]).read_bytes()
    (path := tmp_path / "bare.xls").write_bytes(whole[whole.index(b"\x09\x08\x10\x00") :])
    assert run(path).minutes == {"A": 20}

    def record(kind, data):
        return struct.pack("<HH", kind, len(data)) + data

    def label(row, column, text):
        return record(4, struct.pack("<HH3xB", row, column, len(text)) + text)

    cells = label(0, 0, b"Job") + label(0, 1, b"Hours") + label(1, 0, b"A") + record(3, struct.pack("<HH3xd", 1, 1, 2))
    path.write_bytes(record(9, struct.pack("<HH", 2, 0x10)) + cells + record(10, b""))
    assert run(path).minutes == {"A": 120}


def test_a_day_number_in_a_workbook_that_counts_from_1904(run, tmp_path):
    rows = [["Job", "Duration (min)", "Due"], ["A", 20, (datetime(2027, 3, 4) - datetime(1904, 1, 1)).days]]
    path = write_xlsx(tmp_path / "mac.xlsx", rows, adjust=lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert run(path).of("due") == ["2027-03-04"]


def test_the_long_forms_of_dates_and_lengths_in_ods(run, tmp_path):
    cells = (
        '<t:table-cell o:value-type="string"><x:p>A</x:p></t:table-cell>'
        '<t:table-cell o:value-type="time" o:time-value="P0Y0M0DT2H30M0.000S"/>'
        '<t:table-cell o:value-type="date" o:date-value="2027-01-15Z"/>'
    )
    result = run(write_ods(tmp_path / "jobs.ods", [["Job", "Duration", "Due"]], f"<t:table-row>{cells}</t:table-row>"))
    assert (result.minutes, result.of("due")) == ({"A": 150}, ["2027-01-15"])
