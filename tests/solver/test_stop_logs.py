"""Which rows of a log are failures, and how long the machine ran between them. Every log is synthetic."""

import json
import random
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

import pytest

from solver.files.failure_log.cell import read_histories
from solver.files.failure_log.fields import VOCABULARY, guess_recipe
from solver.files.failure_log.history import read_history
from solver.files.failure_log.words import kind_of
from solver.files.plan_file import save_plan
from solver.files.tables.layout import best_sheet, table_of
from solver.files.tables.reader import read_sheets
from solver.files.tables.recipe import Filter
from solver.files.tables.sheet import completed
from solver.model.calendar import SHIFT_PRESETS
from solver.plan.document import Plan
from solver.plan.new import new_plan
from tests.solver.sheets import write_xlsx

INPUTS = Path(__file__).parents[1] / "inputs"
ONE_SHIFT = new_plan("minutes").replace(
    calendar={"start": "2026-03-10T08:00", "time_zone": "Europe/Berlin", "shifts": SHIFT_PRESETS["One shift"]}
)
#: Machine, line, state, reason, start, end and length; then running, a stop, a failure, and planned work.
LANGUAGES = [
    "Machine,Line,State,Reason,Start,End,Downtime (min),RUN,DOWN,Motor fault,Planned maintenance",
    "Maschine,Linie,Zustand,Grund,Beginn,Ende,Stillstandsdauer (min),Produktion,Stillstand,Antriebsstörung,Rüsten",
    "Machine,Ligne,État,Motif,Début,Fin,Durée (min),En marche,Arrêt,Panne moteur,Changement de série",
    "Máquina,Línea,Estado,Motivo,Inicio,Fin,Duración (min),Marcha,Paro,Avería,Mantenimiento preventivo",
    "Máquina,Linha,Situação,Causa,Início,Fim,Duração (min),Produzindo,Parada,Quebra,Parada programada",
    "Macchina,Linea,Stato,Causale,Inizio,Fine,Durata (min),In marcia,Fermo,Guasto,Cambio formato",
    "Machine,Lijn,Toestand,Reden,Begintijd,Eindtijd,Duur (min),In bedrijf,Stilstand,Storing,Gepland onderhoud",
    "Maszyna,Linia,Stan,Przyczyna,Początek,Koniec,Czas trwania (min),Praca,Postój,Awaria,Przezbrojenie",
]


def table_in(source):
    return table_of(best_sheet(completed(read_sheets(source)), VOCABULARY, ("time", "start")), VOCABULARY)


def history_in(source, clock=None, **choices):
    table = table_in(source)
    return read_history(table, replace(guess_recipe(table), **choices), "minutes", clock)


def stops_with(header, *values):
    """A stop on each day from 2 March at 08:00: of 10 minutes, then of 20, and so on."""
    rows = (f"2026-03-{day + 1:02} 08:00,{10 * day},{value}" for day, value in enumerate(values, 1))
    return "\n".join([f"Start,Downtime (min),{header}", *rows])


def fitted(matchup, *arguments):
    code, out, err = matchup("fit", *arguments, "--json", "--accept-guesses")
    assert code == 0, err
    return json.loads(out), [line for line in err.splitlines() if line.startswith("Check")], err


@pytest.mark.parametrize(
    ("name", "failures", "repair", "checks"),
    [("shifts-sheet-before-stops.xlsx", 6, 150 / 7, 0), ("run-and-stop-rows-es.csv", 2, 20, 0),
     ("same-name-on-two-lines.csv", 4, 140 / 6, 0), ("end-overrides-downtime.csv", 2, 120, 1)],
)  # fmt: skip
def test_logs_that_were_misread(matchup, name, failures, repair, checks):
    result, said, _ = fitted(matchup, INPUTS / name)
    assert (result["failures"], result["mean_repair"], len(said)) == (failures, pytest.approx(repair), checks)


def test_a_report_by_shift_is_no_list_of_failures(matchup):
    code, _, err = matchup("fit", path := INPUTS / "shift-report-not-a-log.csv")
    assert code == 2 and "report by day or shift" in err and "--skip-bad" not in err
    assert '--column "start=Shift date"' in err and matchup("fit", path, "--skip-bad")[0] == 2
    result, said, _ = fitted(matchup, path, "--column", "start=Shift date", "--stops", "unplanned")
    assert (result["log"]["mean"], result["mean_repair"], said) == (465 + 380, 42.5, [])


def test_a_report_with_a_row_for_each_day():
    rows = "\n".join(f"2026-03-0{day};{400 + day};{down}" for day, down in enumerate([5, 0, 0, 7, 0, 9], 1))
    history = history_in(f"Datum;Laufzeit (min);Ausfallzeit (min)\n{rows}")
    assert (history.runs.failures, history.runs.repairs) == ([402 + 403 + 404, 405 + 406], [5, 7, 9])
    assert len(history.findings.checks) == 1
    (check,) = history_in(f"Schichttag;Laufzeit (min);Ausfallzeit (min)\n{rows}").findings.checks
    assert (
        history_in(f"Schichttag;Laufzeit (min);Ausfallzeit (min)\n{rows}", **check.options[1].changes).runs
        == history.runs
    )


@pytest.mark.parametrize("language", LANGUAGES)
def test_running_rows_give_the_hours_and_planned_work_is_no_failure(language):
    machine, _, state, reason, start, end, _, run, stop, failure, planned = language.split(",")
    rows = [
        (run, "", "02 06:00", "02 09:00"), (stop, failure, "02 09:00", "02 09:20"), (run, "", "02 09:20", "02 12:00"),
        (stop, planned, "02 12:00", "02 13:00"), (run, "", "02 13:00", "02 14:00"), (run, "", "03 06:00", "03 07:00"),
        (stop, failure, "03 07:00", "03 07:40"), (run, "", "03 07:40", "03 14:00"),
    ]  # fmt: skip
    text = f"{machine};{state};{reason};{start};{end}\n" + "\n".join(
        "M;{};{};2026-03-{};2026-03-{}".format(*r) for r in rows
    )
    history = history_in(text, until="2026-03-03T15:00")
    assert (history.runs.failures, history.runs.repairs, history.runs.age) == ([280], [20, 40], 380 + 60)
    assert len(history.findings.set_aside) == 6 and not history.findings.checks
    assert history_in(text, filters=(Filter(2, frozenset([failure])),)).runs.failures == [280]
    assert history_in(text, wall_clock=True).runs.failures == [1300]


@pytest.mark.parametrize("language", LANGUAGES)
def test_one_name_on_two_lines_is_two_machines(language):
    machine, line, _, _, start, _, length, *_ = language.split(",")
    rows = "\n".join(f"L{day % 2};Press;2026-03-0{day} 08:00;60" for day in range(1, 5))
    history = history_in(f"{line};{machine};{start};{length}\n{rows}")
    assert history.runs.failures == [47 * 60] * 2 and not history.findings.checks


def test_a_column_that_numbers_the_rows_is_no_line():
    assert len(history_in(stops_with("Line,Machine", "1,Saw", "2,Saw", "3,Saw")).runs.failures) == 2


def cell_of(*names):
    machines = [{"name": name, "wear_rate": 0, "repair_base": 1, "repair_growth": 0} for name in names]
    return Plan.parse({"time_unit": "minutes", "machines": machines, "jobs": [], "costs": new_plan("minutes").costs})


def test_a_plan_may_name_its_machines_with_their_lines():
    table = table_in(INPUTS / "same-name-on-two-lines.csv")
    found = read_histories(table, guess_recipe(table), cell_of("North labeller", "Labeller (South)"))
    assert [each.runs.repairs for each in found.by_machine.values()] == [[20, 25, 40], [30, 15, 10]]
    assert not found.findings.checks
    found = read_histories(table, recipe := guess_recipe(table), plan := cell_of("Labeller", "Filler"))
    assert len(found.by_machine[0].runs.failures) == 4
    north = replace(recipe, **found.findings.checks[0].options[1].changes)
    assert read_histories(table, north, plan).by_machine[0].runs.repairs == [20, 25, 40]


def test_a_doubt_about_several_machines_is_one_check():
    rows = [f"{name},{reason}" for name in ("Saw", "Mill") for reason in ("Jam", "Service", "Jam", "Setup")]
    table = table_in(stops_with("Machine,Reason", *rows))
    findings = read_histories(table, guess_recipe(table), cell_of("Saw", "Mill")).findings
    assert len(findings.checks) == 1 and [entry.row for entry in findings.set_aside] == [5, 9]


def test_running_rows_in_unknown_words_are_a_check():
    text = (INPUTS / "run-and-stop-rows-es.csv").read_text().replace("MARCHA", "KÄY").replace("PARO", "SEIS")
    (check,) = history_in(text).findings.checks
    history = history_in(text, **check.options[1].changes)
    assert check.options[1].flag == '--where "Estado!=KÄY"'
    assert history.runs.repairs == [20, 30, 10] and not history.findings.checks


def test_a_log_of_changes_of_state():
    rows = "06:00,Running\n08:00,Fault\n08:30,Running\n09:00,Idle\n11:00,Running\n12:00,Fault\n12:10,Running"
    runs = history_in("Timestamp,State\n" + "\n".join(f"2026-03-02 {row}" for row in rows.split("\n"))).runs
    assert (runs.failures, runs.repairs) == ([90], [30, 10])


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Reason", ["Jam", "Lunch break", "Belt break"]),
        ("Reason", ["Unplanned maintenance", "PM", "Setup fault"]),
        ("Planned,Reason", ["no,Oil", "yes,Oil", "no,Oil"]),
        ("Geplant", ["", "x", ""]),
        ("Unplanned?", ["TRUE", "FALSE", "TRUE"]),
        ("Reason,Class", ["Oil,Non planifié", "Oil,Planifié", "Oil,Non planifié"]),
        ("Rodzaj", ["Nieplanowany", "Planowany", "Nieplanowany"]),
        ("Type,Reason", ["Breakdown,Maintenance", "Scheduled,Bearing", "Breakdown,Cleaning"]),
        ("Code", ["10 Störung", "20 Mittagspause", "10 Störung"]),
    ],
)
def test_planned_work_is_left_out_and_listed(header, values):
    history = history_in(stops_with(header, *values))
    assert history.runs.repairs == [10, 30] and not history.findings.checks
    assert "planned work" in history.findings.left_out()[0]
    assert history_in(stops_with(header, *values), stops="all").runs.repairs == [10, 20, 30]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Reason", ["Bearing", "Running hot", "Not running", "Belt came off", "Production stopped at 3 pm"]),
        ("Status", ["Closed", "Scheduled", "Running"]),
        ("Department", ["Production", "Maintenance", "Quality"]),
        ("Category", ["Production", "Mechanical", "Electrical"]),
        ("Checked", ["OK", "OK", "no"]),
        ("Shift", ["AM", "PM", "Night"]),
        ("Operator", ["JK", "PM", "AB"]),
        ("Result", ["Running", "Running", "Running"]),
        ("Motivo", ["Avería eléctrica", "Rodamiento", "Paro no programado"]),
    ],
)
def test_an_ordinary_log_keeps_every_stop_without_a_check(header, values):
    history = history_in(stops_with(header, *values))
    assert len(history.runs.repairs) == len(values) and not history.findings.checks


@pytest.mark.parametrize("reason", ["Maintenance", "Waiting for material", "Falta de material", "Cleaning the nozzle"])
def test_what_may_be_no_breakdown_is_a_check(matchup, tmp_path, reason):
    (path := tmp_path / "log.csv").write_text(stops_with("Reason", "Jam", reason, "Jam", "Jam"), "utf-8")
    result, (check,), _ = fitted(matchup, path)
    assert result["failures"] == 3 and reason in check
    code, _, err = matchup("fit", path)
    assert code == 2 and reason in err and "--stops breakdowns" in err
    for flags, failures in [("--stops breakdowns", 2), ("--stops unplanned", 3), (f"--where Reason!={reason}", 2)]:
        result, said, _ = fitted(matchup, path, *flags.split(" ", 1))
        assert (result["failures"], said) == (failures, [])


def test_a_log_of_planned_work_alone_still_runs_with_a_check():
    history = history_in(text := stops_with("Reason", "Changeover", "Jam", "Lunch"))
    assert len(history.runs.repairs) == 3 and "Too few other rows" in history.findings.checks[0].text
    chosen = history_in(text, filters=(Filter(2, frozenset(["Changeover", "Lunch"])),))
    assert chosen.runs.repairs == [10, 30] and not chosen.findings.checks


def test_a_listed_run_that_planned_work_ended_is_no_failure():
    runs = history_in("TBF,Reason\n50,Jam\n70,Preventive maintenance\n20,Bearing").runs
    assert (runs.failures, runs.running) == ([50, 20], [70])


@pytest.mark.parametrize(
    ("header", "values", "hours"),
    [("Hour meter", [1200, 1208, 1220], [8, 12]), ("Betriebsstunden", [1200, 1208, 1220], [8, 12]),
     ("Horímetro", [3, 11, "", 30, 40], [8, 10]), ("Draaiuren", [5, 12, 9], [12, 9]),
     ("Contaore", [900, 910, 2, 9], [10, 7])],
)  # fmt: skip
def test_a_column_of_running_hours(header, values, hours):
    history = history_in(stops_with(header, *values))
    assert history.runs.failures == [60 * each for each in hours] and not history.findings.checks


def test_a_bad_reading_of_the_hours_is_not_passed_over_in_silence():
    history = history_in(stops_with("Hour meter", 100, 110, 125, 133, "TBC"))
    assert len(history.runs.failures) == 3 and "TBC" in history.findings.checks[0].text


def test_plain_times_need_a_unit_only_where_they_meet_real_ones(matchup, tmp_path):
    (path := tmp_path / "log.csv").write_text("TBF,Repair\n100,4\n200,8")
    result, said, _ = fitted(matchup, path)
    assert (result["log"]["mean"], result["mean_repair"], result["time_unit"], said) == (150, 6, None, [])
    save_plan(new_plan("minutes"), plan := tmp_path / "plan.matchup")
    code, _, err = matchup("fit", path, "--into", plan)
    assert code == 2 and "--unit hours" in err
    assert fitted(matchup, path, "--into", plan, "--unit", "hours", "-o", plan)[0]["mean_repair"] == 360
    assert json.loads(matchup("fit", path, "--into", plan, "--json")[1])["mean_repair"] == 360
    path.write_text(stops_with("Reason", "Jam", "Jam").replace(" (min)", ""))
    code, _, err = matchup("fit", path)
    assert code == 2 and "--unit minutes" in err


def test_a_meter_without_dates_gives_differences():
    assert history_in("Hour meter (h),Reason\n100,a\n130,b\n180,c").runs.failures == [1800, 3000]


@pytest.mark.parametrize(
    ("first", "second"),
    [("Schichten", "Störungen"), ("Turni", "Fermi"), ("Production", "Sheet2"), ("Zmiany", "Przestoje")],
)
def test_the_sheet_of_stops_is_read_with_the_hours_of_the_shifts(tmp_path, first, second):
    def adjust(book):
        book.active.title, stops = first, book.create_sheet(second)
        stops.append(["From", "To"])
        for day in (2, 4):
            stops.append([datetime(2026, 3, day, 8), datetime(2026, 3, day, 9)])

    shifts = [["Date", "Start time", "End time"], *([date(2026, 3, day), time(6), time(14)] for day in (2, 3, 4))]
    history = history_in(write_xlsx(tmp_path / "log.xlsx", shifts, adjust=adjust))
    assert (history.runs.failures, history.runs.repairs) == ([60 * (5 + 8 + 2)], [60, 60])
    history = history_in(write_xlsx(tmp_path / "log.xlsx", [shifts[0], *shifts[2:]], adjust=adjust))
    assert history.runs.failures == [47 * 60]  # half of the stops lie in no shift


def test_shifts_alone_are_a_check():
    text = "date,work_start_time,work_end_time\n2026-03-02,06:00,14:00\n2026-03-03,06:00,14:00"
    assert "look like shifts" in history_in(text).findings.checks[0].text


@pytest.mark.parametrize(
    ("header", "lengths", "repairs", "checks"),
    [("Downtime (h)", (0.3, 1.7), [20, 100], 0), ("Downtime (min)", (20, 101), [20, 100], 0),
     ("Downtime", (1200, 6000), [20, 100], 0), ("Downtime (min)", (20, 45), [20, 45], 1),
     ("Downtime", ("0:05", "0:45"), [5, 45], 1), ("Downtime", (7, 45), [20, 100], 1)],
)  # fmt: skip
def test_an_end_beside_a_length(header, lengths, repairs, checks):
    text = "Start,End,{}\n2026-03-02 08:00,2026-03-02 08:20,{}\n2026-03-03 08:00,2026-03-03 09:40,{}"
    history = history_in(text.format(header, *lengths))
    assert (history.runs.repairs, len(history.findings.checks)) == (repairs, checks)


@pytest.mark.parametrize(
    "header",
    ["Anlage,Meldung,Abschluss,Stillstandsstunden", "Machine,Signalé le,Résolu le,Temps d'arrêt (h)",
     "Equipo,Reportado,Cerrado,Horas de paro", "Máquina,Abertura,Encerramento,Tempo de parada (h)",
     "Macchina,Segnalato,Risolto,Tempo di fermo (ore)", "Machine,Gemeld,Opgelost,Stilstand (uur)",
     "Maszyna,Zgłoszono,Rozwiązano,Przestój (godz.)", "Asset,Opened,Closed,Hours down"],
)  # fmt: skip
def test_a_ticket_that_is_closed_late_in_each_language(header):
    history = history_in("\n".join([header, *(INPUTS / "end-overrides-downtime.csv").read_text().splitlines()[1:]]))
    assert history.mean_repair == 120 and len(history.findings.checks) == 1


def test_each_answer_about_the_end_settles_it(matchup):
    for flag, repair in (("end=", 120), ("duration=", 1920)):
        result, said, _ = fitted(matchup, INPUTS / "end-overrides-downtime.csv", "--column", flag)
        assert (result["mean_repair"], said) == (repair, [])


def test_a_length_in_working_hours_agrees_with_its_end():
    text = "Start,End,Downtime (h)\n2026-03-02 15:00,2026-03-03 09:00,2\n2026-03-04 09:00,2026-03-04 10:00,1"
    history = history_in(text, ONE_SHIFT.clock)
    assert history.runs.repairs == [120, 60] and not history.findings.checks


def test_one_cause_is_one_line_and_skipping_is_not_offered_for_most_of_a_log(matchup, tmp_path):
    good, path = stops_with("Reason", *["Jam"] * 28), tmp_path / "log.csv"
    for count, offered in ((15, True), (1350, False)):
        path.write_text(good + "".join(f"\n2026-04-01 08:00,x{n},Jam" for n in range(count)))
        code, _, err = matchup("fit", path)
        assert code == 2 and len(err.splitlines()) <= 3 and ("--skip-bad" in err) == offered
        _, said, err = fitted(matchup, path, "--skip-bad")
        assert err.count("Skipped") == 1 and len(said) == (not offered)


@pytest.mark.parametrize("text", ["No planificado", "Ungeplant", "Não programada", "Non programmato", "Ongepland"])
def test_unplanned_is_not_planned(text):
    assert kind_of(text) == "failure"


@pytest.mark.slow
def test_fuzzed_logs_of_every_kind():
    rng = random.Random(5)
    logs = [path.read_text() for path in sorted(INPUTS.glob("*.csv")) if "Downtime" in path.read_text("latin-1")]
    logs += [
        (INPUTS / "run-and-stop-rows-es.csv").read_text(),
        stops_with("Hour meter,State", "1,Run", "5,Jam", "9,Jam"),
    ]
    for _ in range(300):
        text = list(rng.choice(logs))
        for _ in range(rng.randint(1, 4)):
            text[rng.randrange(len(text))] = rng.choice(("", "0", "9", "-", ",", "e9", ":", "\n", "1e300"))
        history = history_in("".join(text), rng.choice((None, ONE_SHIFT.clock)), skip_bad=True)
        assert all(0 < run < float("inf") for run in history.runs.failures)
        assert history.fits or history.findings.questions
