"""The commands, against answers from a separate implementation of the model."""

import json
import math

import pytest

from solver import load_plan
from tests.plans import CASES

NAMES = sorted(path.name.removesuffix(".expected.json") for path in CASES.glob("*.expected.json"))
FIRST = [name for name in NAMES if not name.startswith(("v2-", "v3-"))]
EVERY = [name for name in NAMES if name not in FIRST]
ROUTED = [name for name in NAMES if name.startswith("v3-")]


def expected(name):
    return json.loads((CASES / f"{name}.expected.json").read_text())


def assert_among(entries, right):
    by_id = {entry["id"]: entry for entry in entries}
    found = [{key: by_id[each["id"]][key] for key in each} for each in right]
    assert right and found == [pytest.approx(each, abs=1e-7) for each in right]


def test_every_case_is_found():
    assert (len(NAMES), len(FIRST), len(EVERY), len(ROUTED)) == (12, 6, 6, 3)
    assert sum(bool(expected(name)["breakdowns"]) for name in NAMES) == 11 and all(
        expected(name)["replays"] for name in EVERY
    )


@pytest.mark.parametrize("name", NAMES)
def test_evaluate(matchup, name):
    answer, right = json.loads(matchup("evaluate", CASES / f"{name}.json", "--json")[1]), expected(name)
    for cost in right.keys() & {"operating_cost", "expected_recovery_cost"}:
        assert answer[cost] == pytest.approx(right[cost], rel=1e-7)
    assert len(answer["jobs"]) == len(right["jobs"])
    assert_among(answer["jobs"], right["jobs"])
    assert name in ROUTED or [job["id"] for job in answer["jobs"]] == [job["id"] for job in right["jobs"]]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_breakdowns(matchup, name):
    path = CASES / f"{name}.json"
    planned = json.loads(matchup("evaluate", path, "--json")[1])["jobs"]
    for right in expected(name)["breakdowns"]:
        flags = [word for key in ("at", "machine", "repair") if key in right for word in (f"--{key}", right.pop(key))]
        answer = json.loads(matchup("breakdown", path, *flags, "--recovery", right.pop("recovery"), "--json")[1])
        if changed := right.pop("changed", None):
            times = {job["id"]: {key: job[key] for key in changed[0]} for job in (*planned, *changed)}
            assert_among(answer["jobs"], list(times.values()))
        assert {key: answer[key] for key in right} == pytest.approx(right, rel=1e-9)
        cheapest = json.loads(matchup("breakdown", path, *flags, "--json")[1])
        assert cheapest["recovery_cost"] <= right["recovery_cost"] * (1 + 1e-9)


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.slow
def test_replays_of_every_failure(matchup, name):
    def replayed(rule):
        flags = ("--replays", 300_000 if name not in ROUTED else 100_000, "--recovery", rule, "--json")
        return json.loads(matchup("replay", CASES / f"{name}.json", *flags)[1])

    answers = {rule: replayed(rule) for rule in ("none", "full", "cheapest")}
    for right in expected(name)["replays"]:
        answer = answers[right["recovery"]]
        error = math.hypot(answer["standard_error"], right["standard_error"])
        assert answer["mean_recovery_cost"] == pytest.approx(right["mean_recovery_cost"], abs=4 * error)
        assert answers["cheapest"]["mean_recovery_cost"] <= answer["mean_recovery_cost"]
        if name in ROUTED:
            assert answer["expected_failures"] == pytest.approx(right["expected_failures"], abs=0.025)
    if name in ROUTED:
        assert_orders_as_replayed(name, answers["none"]["orders"])


def assert_orders_as_replayed(name, orders):
    """A safe end may be off by a few minutes of work, and so by a night."""
    clock, right = load_plan(CASES / f"{name}.json").clock, expected(name)["orders_under_none"]
    assert [order["id"] for order in orders] == [order["id"] for order in right]
    for ours, its in zip(orders, right, strict=True):
        assert ours["on_time_probability"] == pytest.approx(its["on_time_probability"], abs=0.008)
        assert ours["safe_end"] == pytest.approx(clock.time_of(its["safe_end_clock"]), rel=0.01)


@pytest.mark.parametrize("name", FIRST)
def test_replays_of_one_failure_converge_on_the_exact_figures(matchup, name):
    flags = ("--replays", 200_000, "--max-failures", 1, "--json")
    answer, right = json.loads(matchup("replay", CASES / f"{name}.json", *flags)[1]), expected(name)
    assert answer["mean_recovery_cost"] == pytest.approx(right["expected_recovery_cost"], rel=0.01)
    chances = [[job["on_time_probability"] for job in each["jobs"]] for each in (answer, right)]
    assert chances[0] == pytest.approx(chances[1], abs=0.005)
