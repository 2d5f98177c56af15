"""Plans that a release saved, with what its commands printed for them. The files never change."""

import json

import pytest

from solver import load_plan, save_plan
from tests.plans import ROOT

FOLDER = ROOT / "tests" / "released" / "1"
NAMES = sorted(path.stem for path in FOLDER.glob("*.matchup"))
RUNS = [
    pytest.param(name, run["command"], run["output"], id=" ".join([name, *run["command"]]))
    for name in NAMES
    for run in map(json.loads, (FOLDER / f"{name}.jsonl").read_text().splitlines())
]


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
    assert within(answer, output, **({"rel": 0.02, "abs": 0.005} if command[0] == "replay" else {"rel": 1e-9}))


@pytest.mark.parametrize("name", NAMES)
def test_a_plan_opens_whole_and_stays_version_1(name, tmp_path):
    save_plan(load_plan(FOLDER / f"{name}.matchup"), tmp_path / "again.matchup")
    written, released = (
        json.loads(path.read_text("utf-8")) for path in (tmp_path / "again.matchup", FOLDER / f"{name}.matchup")
    )
    assert written == released
