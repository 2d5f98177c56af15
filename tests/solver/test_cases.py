"""The commands, against answers from a separate implementation of the model."""

import json

import pytest

from tests.plans import CASES

NAMES = sorted(path.name.removesuffix(".expected.json") for path in CASES.glob("*.expected.json"))


def expected(name):
    return json.loads((CASES / f"{name}.expected.json").read_text())


def test_every_case_is_found():
    assert len(NAMES) == 6


@pytest.mark.parametrize("name", NAMES)
def test_evaluate(matchup, name):
    answer, right = json.loads(matchup("evaluate", CASES / f"{name}.json", "--json")[1]), expected(name)
    for cost in ("operating_cost", "expected_recovery_cost"):
        assert answer[cost] == pytest.approx(right[cost], rel=1e-7)
    assert answer["jobs"] == [pytest.approx(job, abs=1e-7) for job in right["jobs"]]


@pytest.mark.parametrize("name", NAMES)
def test_breakdowns(matchup, name):
    for right in expected(name)["breakdowns"]:
        at, rule = right.pop("at"), right.pop("recovery")
        answer = json.loads(matchup("breakdown", CASES / f"{name}.json", "--at", at, "--recovery", rule, "--json")[1])
        assert {key: answer[key] for key in right} == pytest.approx(right, rel=1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_replays_of_one_failure_converge_on_the_exact_figures(matchup, name):
    flags = ("--replays", 200_000, "--max-failures", 1, "--json")
    answer, right = json.loads(matchup("replay", CASES / f"{name}.json", *flags)[1]), expected(name)
    assert answer["mean_recovery_cost"] == pytest.approx(right["expected_recovery_cost"], rel=0.01)
    chances = [[job["on_time_probability"] for job in each["jobs"]] for each in (answer, right)]
    assert chances[0] == pytest.approx(chances[1], abs=0.005)
