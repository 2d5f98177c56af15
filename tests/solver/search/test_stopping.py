"""The stop rule, on a clock that the test turns and on counted generations."""

import numpy as np
import pytest

from solver import generate_plan, load_plan, solve
from solver.engine.replay import replay_work
from solver.plan.solving import searching
from solver.search.stopping import Convergence, Limits, StopRule
from tests.plans import BOOKS, plan_of, routed_plan


class Clock:
    time = 0.0

    def __call__(self):
        return self.time


def generations_until_the_end(totals, seconds=None, limits=None, jobs=30):
    """Each generation takes a hundredth of a second."""
    clock, convergence = Clock(), Convergence(jobs)
    rule = StopRule(seconds, limits or Limits(), jobs, clock)
    for generation in range(1, 10_000):
        clock.time = generation / 100
        convergence.note(np.array([[totals(generation), 0.0]]))
        rule.note(0.0, 10 * generation, convergence.settled)
        if rule.ending:
            return generation, rule.ending
    raise AssertionError


def test_it_settles_once_the_last_half_of_the_run_has_gained_little():
    assert generations_until_the_end(lambda generation: 1000) == (31, "settled")
    assert generations_until_the_end(lambda generation: 1000 + max(0, 100 - generation)) == (196, "settled")


def test_a_search_that_keeps_gaining_is_cut_off_and_says_so():
    def gaining(generation):
        return 1000 / generation

    assert generations_until_the_end(gaining) == (1400, "cut off")
    assert generations_until_the_end(gaining, jobs=10_000) == (2500, "cut off")
    assert generations_until_the_end(gaining, limits=Limits(most_seconds=3)) == (300, "cut off")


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
    convergence = Convergence(4)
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


@pytest.mark.parametrize("scatter", [0, 0.3])
def test_a_small_shop_settles_by_itself(scatter):
    routings = {order: [("Saw", 10 * size), ("Mill", 70 - 10 * size)] for size, order in enumerate("ABC", 1)}
    assert solve(routed_plan(routings, risk={"scatter": scatter})).ending == "settled"


def test_the_work_of_a_replay_counts_its_failures():
    """Or else a machine that fails every minute would keep a search from looking at its clock."""

    def work(mean):
        law = {"distribution": "exponential", "mean": mean}
        return replay_work(
            plan_of(*[500] * 5, machine={"resumes": True}, breakdown=law, risk={"failures": "all"}).problem
        )

    assert work(1) > 100 * work(1e6)


@pytest.mark.slow
def test_the_front_is_reported_while_the_search_runs():
    results = list(searching(load_plan(BOOKS / "steady-50.json"), evaluations=60_000))
    assert len(results) > 2 and all(len(result.costs) for result in results)
    assert (np.diff([result.done for result in results]) >= 0).all() and results[-1].done == 1
