"""The commands, against answers from a separate implementation of the model."""

import json
import math

import pytest

from tests.plans import CASES

NAMES = sorted(path.name.removesuffix(".expected.json") for path in CASES.glob("*.expected.json"))
FIRST = [name for name in NAMES if not name.startswith("v2-")]
EVERY = [name for name in NAMES if name.startswith("v2-")]


def expected(name):
    return json.loads((CASES / f"{name}.expected.json").read_text())


def test_every_case_is_found():
    assert (len(NAMES), len(FIRST), len(EVERY)) == (9, 6, 3)


@pytest.mark.parametrize("name", NAMES)
def test_evaluate(matchup, name):
    answer, right = json.loads(matchup("evaluate", CASES / f"{name}.json", "--json")[1]), expected(name)
    for cost in right.keys() & {"operating_cost", "expected_recovery_cost"}:
        assert answer[cost] == pytest.approx(right[cost], rel=1e-7)
    jobs = [{key: job[key] for key in right["jobs"][0]} for job in answer["jobs"]]
    assert jobs == [pytest.approx(job, abs=1e-7) for job in right["jobs"]]


@pytest.mark.parametrize("name", NAMES)
def test_breakdowns(matchup, name):
    for right in expected(name)["breakdowns"]:
        at, rule = right.pop("at"), right.pop("recovery")
        flags = ("--at", at, "--recovery", rule, *(("--machine", right.pop("machine")) if "machine" in right else ()))
        answer = json.loads(matchup("breakdown", CASES / f"{name}.json", *flags, "--json")[1])
        assert {key: answer[key] for key in right} == pytest.approx(right, rel=1e-9)


@pytest.mark.parametrize("name", EVERY)
def test_replays_of_every_failure(matchup, name):
    for right in expected(name)["replays"]:
        flags = ("--replays", 300_000, "--recovery", right["recovery"], "--json")
        answer = json.loads(matchup("replay", CASES / f"{name}.json", *flags)[1])
        error = math.hypot(answer["standard_error"], right["standard_error"])
        assert answer["mean_recovery_cost"] == pytest.approx(right["mean_recovery_cost"], abs=4 * error)


@pytest.mark.parametrize("name", FIRST)
def test_replays_of_one_failure_converge_on_the_exact_figures(matchup, name):
    flags = ("--replays", 200_000, "--max-failures", 1, "--json")
    answer, right = json.loads(matchup("replay", CASES / f"{name}.json", *flags)[1]), expected(name)
    assert answer["mean_recovery_cost"] == pytest.approx(right["expected_recovery_cost"], rel=0.01)
    chances = [[job["on_time_probability"] for job in each["jobs"]] for each in (answer, right)]
    assert chances[0] == pytest.approx(chances[1], abs=0.005)
