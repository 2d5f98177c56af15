"""What a release has offered keeps working. These lists only ever grow."""

import inspect
import json
import subprocess
import sys

import pytest
import typer.main

import main
import solver
from solver import cli
from solver.paper.first_failure import first_failure_risk
from tests.plans import CASES, ROOT

RELEASED = ROOT / "tests" / "released" / "version-1.matchup"
SIGNATURES = {
    "load_plan": "path",
    "save_plan": "plan path backup",
    "generate_plan": "jobs seed wear_rate",
    "solve": "plan algorithm seconds evaluations seed",
    "with_result": "plan result",
}
FLAGS = {
    "solve": "--alone --machine --most-moves --firm-until --algorithm --seconds --evaluations --seed "
    "-o --output --json",
    "evaluate": "--json",
    "promise": "--like --quantity --step --machine --most-moves --now "
    "--duration --family --due --id -o --output --json",
    "generate": "--jobs --seed --wear-rate -o --output --json",
    "breakdown": "--evaluations --machine --at --repair --good-share --recovery -o --output --json",
    "replay": "--recovery --replays --seed --max-failures --json",
    "export": "-o --output --json",
    "import": "-o --into --sheet --column --where --unit --json",
    "fit": "--column --where --unit --json",
    "study": "--scheduler --workers --minutes --instances",
}
KEYS = {
    ("solve", "--evaluations", 50): "algorithm front recommended evaluations seconds",
    ("evaluate",): "operating_cost expected_recovery_cost jobs orders",
    (
        "breakdown",
        "--at",
        5,
    ): "repair_end match_up_at matched recovery_cost jobs orders cost_parts turning_late overtime",
    ("replay",): "replays expected_failures mean_recovery_cost mean_finish jobs standard_error expected_late_jobs",
    ("replay", "--replays", 9): "orders expected_late_orders",
    ("promise", "--duration", 5): "options recommended",
}


def test_the_python_interface():
    assert {"Plan", "Job", "Machine", "Costs", "Schedule", "Order", "Crew", "InputError", *SIGNATURES} <= set(
        solver.__all__
    )
    for name, arguments in SIGNATURES.items():
        assert " ".join(inspect.signature(getattr(solver, name)).parameters).startswith(arguments)
    result = solver.solve(solver.generate_plan(3), evaluations=50)
    assert all(
        hasattr(result, name) for name in ("costs", "order", "resource", "recommended", "evaluations", "seconds")
    )


@pytest.mark.parametrize("command", FLAGS)
def test_commands_and_flags(command):
    offered = {flag for option in typer.main.get_command(cli.app).commands[command].params for flag in option.opts}
    assert set(FLAGS[command].split()) <= offered


@pytest.mark.parametrize("command", KEYS)
def test_json_output(matchup, command):
    answer = json.loads(matchup(command[0], CASES / "by-hand.json", *command[1:], "--json")[1])
    assert set(KEYS[command].split()) <= set(answer)


def test_a_version_1_plan_has_the_costs_that_it_had():
    plan = solver.load_plan(RELEASED)
    assert plan.operating_cost == pytest.approx(500.138625616 + 77)  # version 1.0 left its overtime out
    plan = plan.replace(costs=plan.costs.replace(overtime=0))
    assert plan.operating_cost == pytest.approx(500.138625616)
    # Version 1.0 gave 2104.57, without the risk to the running job.
    assert first_failure_risk(plan.timetable).expected_recovery_cost == pytest.approx(2256.9246226)


def test_solve_saves_the_recommended_schedule(matchup, tmp_path):
    path = tmp_path / "plan.matchup"
    assert matchup("generate", "--jobs", 12, "--seed", 3, "-o", path)[0] == 0
    answer = json.loads(matchup("solve", path, "--evaluations", 5000, "-o", path, "--json")[1])
    best, saved = answer["front"][answer["recommended"]], json.loads(matchup("evaluate", path, "--json")[1])
    assert [job["id"] for job in saved["jobs"]] == best["sequence"]
    assert {job["id"]: job["resource"] for job in saved["jobs"]} == best["resource"]
    assert saved["expected_recovery_cost"] == pytest.approx(best["expected_recovery_cost"], rel=1e-8)
    assert "recommended" in matchup("solve", path, "--evaluations", 50)[1]


@pytest.mark.parametrize(
    "flags", [["--seconds", 0], ["--seconds", "nan"], ["--evaluations", 0], ["--seed", -1], ["--algorithm", "best"]]
)
def test_a_bad_flag_is_named(matchup, flags):
    code, out, err = matchup("solve", CASES / "by-hand.json", *flags)
    assert (code, out) == (2, "") and flags[0].removeprefix("--") in err


def test_a_table_shows_ids_as_they_are(matchup, tmp_path):
    plan = solver.generate_plan(1)
    solver.save_plan(plan.replace(jobs=[plan.jobs[0].replace(id="[bold]Ø20[/]")]), tmp_path / "plan.matchup")
    assert "[bold]Ø20[/]" in matchup("evaluate", tmp_path / "plan.matchup")[1]


def test_a_command_loads_neither_qt_nor_for_a_small_plan_numba():
    script = "import sys, main; main.main(); print(sorted({'PySide6', 'numba', 'scipy'} & set(sys.modules)))"
    ran = subprocess.run(
        [sys.executable, "-c", script, "evaluate", CASES / "by-hand.json"], cwd=ROOT, capture_output=True, text=True
    )
    assert "357.96" in ran.stdout and ran.stdout.endswith("[]\n")


@pytest.mark.parametrize("arguments", [[], ["week.matchup"], ["jobs.xlsx"], ["-platform", "offscreen"]])
def test_what_opens_the_window(arguments):
    assert main.wants_window(arguments)
    assert not main.wants_window(["solve", *arguments])
