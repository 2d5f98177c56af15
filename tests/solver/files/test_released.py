"""Plans that a release saved, with what its commands printed for them. The files never change."""

import json

import pytest

from solver import load_plan, save_plan
from solver.paper.first_failure import first_failure_risk
from tests.plans import ROOT

FOLDER = ROOT / "tests" / "released" / "1"
NAMES = sorted(path.stem for path in FOLDER.glob("*.matchup"))
RUNS = [
    pytest.param(name, run["command"], run["output"], id=" ".join([name, *run["command"]]))
    for name in NAMES
    for run in map(json.loads, (FOLDER / f"{name}.jsonl").read_text().splitlines())
]
#: A running job's risk now counts, and a recovery knows of a planned stop that resets the age.
CORRECTED = ["breakdowns", "overtime", "planned-stop", "start-from-now"]


def without(value, *keys):
    if isinstance(value, dict):
        return {key: without(item, *keys) for key, item in value.items() if key not in keys}
    return [without(item, *keys) for item in value] if isinstance(value, list) else value


def within(answer, right, **tolerance):
    """Later releases may add keys."""
    if isinstance(right, dict):
        return all(within(answer[key], value, **tolerance) for key, value in right.items())
    if isinstance(right, list):
        return len(answer) == len(right) and all(within(*pair, **tolerance) for pair in zip(answer, right, strict=True))
    return answer == (pytest.approx(right, **tolerance) if isinstance(right, float) else right)


def test_every_kind_of_plan_is_there():
    assert NAMES == ["breakdowns", "front", "overtime", "paper", "planned-stop", "start-from-now"]


@pytest.mark.parametrize(("name", "command", "output"), RUNS)
def test_a_command_prints_what_it_printed(matchup, name, command, output):
    answer = json.loads(matchup(command[0], FOLDER / f"{name}.matchup", *command[1:], "--json")[1])
    if name in CORRECTED and command == ["evaluate"]:
        output = without(output, "expected_recovery_cost", "on_time_probability")
    assert within(answer, output, **({"rel": 0.02, "abs": 0.005} if command[0] == "replay" else {"rel": 1e-9}))


@pytest.mark.parametrize("name", NAMES)
def test_a_plan_opens_whole_and_stays_version_1(name, tmp_path):
    save_plan(load_plan(FOLDER / f"{name}.matchup"), tmp_path / "again.matchup")
    written, released = (
        json.loads(path.read_text("utf-8")) for path in (tmp_path / "again.matchup", FOLDER / f"{name}.matchup")
    )
    renewed = ["solved", *(["expected_recovery_cost"] if name in CORRECTED else [])]
    assert without(written, *renewed) == without(released, *renewed)


@pytest.mark.parametrize("name", CORRECTED)
def test_a_corrected_risk_is_that_of_replays_with_one_failure(matchup, name):
    path, flags = FOLDER / f"{name}.matchup", ("--replays", 400_000, "--max-failures", 1, "--json")
    exact, replayed = json.loads(matchup("evaluate", path, "--json")[1]), json.loads(matchup("replay", path, *flags)[1])
    error = 4 * replayed["standard_error"]
    assert exact["expected_recovery_cost"] == pytest.approx(replayed["mean_recovery_cost"], abs=error)
    chances = [[job["on_time_probability"] for job in each["jobs"]] for each in (exact, replayed)]
    assert chances[0] == pytest.approx(chances[1], abs=0.004)


@pytest.mark.parametrize("name", NAMES)
def test_a_front_that_was_current_stays_current_and_true(name):
    plan = load_plan(FOLDER / f"{name}.matchup")
    assert plan.front_is_current == (not plan.recorded)
    for index, costs in enumerate(plan.front.costs if plan.front_is_current else ()):
        timetable = plan.timed(plan.front.schedule(index))
        assert costs == pytest.approx((timetable.operating_cost, first_failure_risk(timetable)[0]), rel=1e-7)
