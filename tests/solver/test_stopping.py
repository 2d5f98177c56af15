"""The stop rule, on a clock that the test turns and on counted generations."""

import numpy as np
import pytest

from solver import generate_plan, load_plan, solve
from solver.search.stopping import Convergence, Limits, StopRule
from tests.plans import BOOKS


class Clock:
    time = 0.0

    def __call__(self):
        return self.time


def generations_until_the_end(totals, seconds=None, limits=None):
    """Each generation takes a hundredth of a second."""
    clock = Clock()
    rule = StopRule(seconds, limits or Limits(), Convergence(10, rugged=True, risk_is_scale=False), clock)
    for generation in range(1, 10_000):
        clock.time = generation / 100
        rule.note(0.0, 10 * generation, np.array([[totals(generation), 0.0]]))
        if rule.ending:
            return generation, rule.ending
    raise AssertionError


def test_it_settles_once_the_last_half_of_the_run_has_gained_little():
    assert generations_until_the_end(lambda generation: 1000) == (31, "settled")
    assert generations_until_the_end(lambda generation: 1000 + max(0, 100 - generation)) == (198, "settled")


def test_a_search_that_keeps_gaining_is_cut_off_and_says_so():
    assert generations_until_the_end(lambda generation: 1000 / generation) == (900, "cut off")
    assert generations_until_the_end(lambda generation: 1 / generation, limits=Limits(most_seconds=3)) == (
        300,
        "cut off",
    )


@pytest.mark.parametrize(
    "seconds, limits, ending",
    [
        (20, None, (2000, "limit")),
        (None, Limits(evaluations=5000), (500, "limit")),
        (20, Limits(should_stop=lambda: True), (1, "stopped")),
    ],
)
def test_a_limit_is_used_in_full_however_little_it_gains(seconds, limits, ending):
    assert generations_until_the_end(lambda generation: 1000, seconds, limits) == ending


def test_a_front_that_still_widens_has_not_settled():
    convergence = Convergence(4, rugged=False, risk_is_scale=True)
    for generation in range(1, 50):
        convergence.note(np.array([[100, 50], [110, 20], [120, 10 - generation / 5]]))
        assert not convergence.settled


def test_a_result_says_why_it_ended():
    assert solve(generate_plan(4)).ending == "settled"
    assert solve(generate_plan(4), evaluations=10).ending == "limit"
    assert (
        solve(generate_plan(4).replace(search={"generations": 4, "population": 4}), algorithm="nsga2").ending
        == "finished"
    )
    result = solve(load_plan(BOOKS / "calm-500.json"), seconds=0.01)
    assert (result.ending, result.warnings) == ("limit", ())
