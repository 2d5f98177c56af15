import json
from itertools import permutations, product

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment

from solver import InputError, Schedule, generate_plan, load_plan, solve, with_result
from solver.jit.kernel import native
from solver.model.risk import first_failure_risk
from solver.plan.edits.arranging import with_pin
from solver.plan.solving import searching
from solver.paper.walk import auto
from solver.paper.archive import FRONT_SIZE, Archive, thinned
from solver.paper.evaluator import Evaluator
from solver.search.exact import annealing
from solver.search.exact.chain import Chain, first_affected
from solver.search.exact.risk_estimate import least_risk
from solver.search.exact.screening import cost_change
from solver.search.exact.walker import space_of
from solver.paper.walk.layout import Draft
from solver.paper.lemmas import cheapest_schedule, position_weights, shortest_first
from solver.paper.walk.moves import random_move
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import SLOT, Genes, Population
from solver.search.settings import ALGORITHMS
from solver.paper.walk.traits import traits_of
from tests.plans import BENCHMARKS, plan_of, random_plan, seeds
from tests.solver import reference


def plain_costs(timetable):
    return pytest.approx([timetable.operating_cost, first_failure_risk(timetable).expected_recovery_cost], rel=1e-8)


def evaluator_of(plan):
    return Evaluator(OpenJobs(plan.timetable))


def every_schedule(size):
    orders, shares = zip(*product(permutations(range(size)), product((0.0, 1.0), repeat=size)), strict=True)
    return Genes(np.array(orders), np.array(shares))


@given(seeds)
def test_lemma_1_equals_brute_force(seed):
    plan = random_plan(seed, 1 + seed % 5, plain=True)
    evaluator = evaluator_of(plan)
    least = evaluator.operating_costs(every_schedule(len(plan.jobs))).min()
    assert evaluator.operating_costs(cheapest_schedule(plan.shop))[0] == pytest.approx(least, rel=1e-12)


def test_lemma_1_is_the_same_without_column_prices():
    plan = generate_plan(200, wear_rate=0.001)
    jobs, weights = plan.shop.jobs[:, None], position_weights(plan.shop)
    gain = np.minimum(0, jobs["resource_cost"] - weights * jobs["compression_rate"]) * jobs["max_resource"]
    matrix = weights * jobs["duration"] + gain
    found = evaluator_of(plan).operating_costs(cheapest_schedule(plan.shop))[0]
    assert found == pytest.approx(matrix[linear_sum_assignment(matrix)].sum(), rel=1e-12)


@given(seeds)
def test_lemma_2_is_the_best_order_for_given_speeds(seed):
    plan, share = random_plan(seed, 5, plain=True), np.random.default_rng(seed).random(5)
    orders = np.array(list(permutations(range(5))))
    genes, costs = Genes(orders, share[orders]), evaluator_of(plan).operating_costs
    assert costs(shortest_first(plan.shop, genes)) == pytest.approx(costs(genes).min())


@settings(max_examples=200)
@given(seeds)
def test_the_evaluator_equals_the_plain_evaluation(seed):
    plan = random_plan(seed, 1 + seed % 40, services=seed % 5 == 0)
    evaluator = evaluator_of(plan)
    assert evaluator.exact_costs(evaluator.jobs.own_schedule())[0] == plain_costs(plan.timetable)


def walking(plan):
    jobs = OpenJobs(plan.timetable)
    space, chain = space_of(jobs.machines[0], traits_of(jobs)), Chain.empty(len(plan.jobs))
    chain.rows[:] = plan.timetable.rows
    return space, chain, Archive.empty(len(plan.jobs))


def draft_of(space, chain):
    return Draft(space.pricing.shop, space.layout, chain.trial, space.layout.free[:-1], chain.leverage)


def timed(plan, rows):
    ids = [plan.ids[job] for job in rows["job"]]
    return plan.timed(Schedule(sequence=ids, resource=dict(zip(ids, rows["resource"].tolist(), strict=True))))


@settings(max_examples=120)
@given(seeds)
def test_running_sums_equal_the_plain_evaluation_after_thousands_of_moves(seed):
    plan = random_plan(seed, 2 + seed % 58, services=seed % 7 == 0, plain=seed % 3 == 0)
    space, chain, archive = walking(plan)
    native(annealing.anneal)(space, chain, archive, annealing.Round(seed, 3000, 1 << 60, 20.0, 1.0))
    timetable = timed(plan, chain.rows)
    assert sorted(timetable.ids) == sorted(plan.ids)
    assert chain.sums[-1]["cost"] == pytest.approx(timetable.operating_cost, rel=1e-11)
    assert chain.sums[-1]["risk"] == pytest.approx(first_failure_risk(timetable)[0], rel=1e-5, abs=1e-5)
    assert chain.trial.tolist() == chain.rows.tolist()
    assert chain.trial_sums.tolist() == chain.sums.tolist()
    found = archive.found()
    assert found.costs == pytest.approx(evaluator_of(plan).exact_costs(found.genes, found.slots), rel=1e-5, abs=1e-5)


@given(seeds)
def test_the_quick_cost_of_a_move_equals_retiming_everything(seed):
    plan = random_plan(seed, 12, services=seed % 4 == 0)
    space, chain, archive = walking(plan)
    native(annealing.anneal)(space, chain, archive, annealing.Round(seed, 1, 1 << 60, 0.0, 1.0, probing=True))
    for at in [*range(12)] * 3:
        chain.trial[:] = chain.rows
        touched = native(random_move)(draft_of(space, chain), at)
        changed = np.flatnonzero(chain.trial != chain.rows)
        assert all(touched.first <= row < touched.stop for row in changed)
        if touched.first < touched.stop:
            right = timed(plan, chain.trial).operating_cost - plan.timetable.operating_cost
            assert cost_change(space, chain, touched, np.inf)[0] == pytest.approx(right, abs=1e-6)
            assert (cost_change(space, chain, touched, 1e-3)[0] > 1e-3) == (right > 1e-3)


@pytest.mark.parametrize("name", ["published-110", "shop-150", "orders-120"])
def test_the_screen_of_the_risk_seldom_turns_a_good_move_away(name):
    plan = load_plan(BENCHMARKS / f"{name}.json")
    space, chain, archive = walking(plan := with_result(plan, solve(plan, evaluations=20_000)))
    native(annealing.anneal)(space, chain, archive, annealing.Round(0, 1, 1 << 60, 0.0, 1.0, probing=True))
    risk, rises = chain.sums[-1]["risk"], []
    for at in chain.spots[np.random.default_rng(0).integers(len(chain.spots), size=1500)].tolist():
        chain.trial[:], chain.trial_sums[:] = chain.rows, chain.sums
        touched = native(random_move)(draft_of(space, chain), at)
        if touched.first < touched.stop:
            extra, affected = cost_change(space, chain, touched, np.inf)[0], first_affected(chain.sums, touched.first)
            least = native(least_risk)(space, chain, affected, touched)[0]
            native(annealing.price_trial)(space.pricing, chain, affected, touched.first)
            rises.append((extra + least - risk, extra + chain.trial_sums[-1]["risk"] - risk))
    screened, good = np.array(rises)[:, 0] > 0, np.array(rises)[:, 1] < -1e-6 * risk
    assert screened.mean() > 0.3 and good.sum() > 5 and screened[good].mean() < 0.25


@settings(max_examples=25)
@given(seeds)
def test_the_front_is_exact_and_at_least_as_good_as_lemma_1_and_the_plan(seed):
    plan = random_plan(seed, 12)
    result, evaluator = solve(plan, evaluations=1 + seed % 20_000), evaluator_of(plan)
    assert (np.diff(result.costs[:, 0]) > 0).all() and (np.diff(result.costs[:, 1]) < 0).all()
    assert len(result.costs) <= FRONT_SIZE
    for genes in (cheapest_schedule(plan.shop), evaluator.jobs.own_schedule()):
        assert (result.costs <= evaluator.exact_costs(genes) * (1 + 1e-6) + 1e-9).all(axis=1).any()
    solved = with_result(plan, result)
    assert result.costs[result.recommended] == plain_costs(solved.timetable)
    assert reference.operating_cost(solved) == pytest.approx(result.costs[result.recommended, 0])


@settings(max_examples=12)
@given(seeds)
def test_no_schedule_of_a_tiny_plan_beats_the_recommended_one(seed):
    plan = random_plan(seed, 5)
    best = evaluator_of(plan).exact_costs(every_schedule(5)).sum(axis=1).min()
    assert solve(plan, evaluations=150_000).costs.sum(axis=1).min() <= best * (1 + 1e-6)


def test_one_core_and_two_give_the_same_front(monkeypatch):
    plan, results = random_plan(3, 30), []
    for cores in (1, 2, 5):
        monkeypatch.setattr(auto, "cores", lambda cores=cores: cores)
        results.append(solve(plan, evaluations=120_001, seed=4))
    assert [result.evaluations for result in results] == [120_001] * 3
    for part in ("costs", "order", "resource"):
        assert all(np.array_equal(getattr(results[0], part), getattr(result, part)) for result in results)
    assert not np.array_equal(solve(plan, evaluations=120_001, seed=5).costs, results[0].costs)


def test_it_comes_close_to_the_best_known_front():
    best = json.loads((BENCHMARKS / "best_known.json").read_text())["published-50"]
    costs = solve(load_plan(BENCHMARKS / "published-50.json"), evaluations=400_000).costs
    assert moocore.hypervolume((costs - (best["f0"], 0)) / best["E0"], ref=[1, 1]) > 0.985 * best["area"]


def test_it_stops_by_itself_and_a_machine_that_never_fails_has_one_schedule():
    result = solve(plan_of(30, 10, 20))
    assert (result.order.tolist(), result.costs.tolist(), result.done) == ([[1, 2, 0]], [[100, 0]], 1)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_stop_keeps_the_front_so_far(algorithm):
    *_, result = searching(generate_plan(20), algorithm=algorithm, should_stop=lambda: True)
    assert len(result.costs) >= 1 and result.evaluations <= 100


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", range(3))
def test_every_algorithm_handles_the_whole_model_and_its_pins(algorithm, seed):
    plan = with_pin(with_pin(random_plan(seed, 9, services=seed == 0), "J3", 1), "J5", 7)
    small = plan.replace(search={"population": 12, "generations": 10, "train_set_scale": 2, "neighbours": 4})
    result = solve(small, algorithm=algorithm, evaluations=5_000)
    assert (result.order[:, 0] == 3).all() and (result.order[:, 6] == 5).all()
    assert result.costs[result.recommended] == plain_costs(with_result(plan, result).timetable)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("jobs", [[5], [{"duration": 5, "position": 2}, {"duration": 6, "position": 1}]])
def test_a_plan_with_nothing_to_choose(algorithm, jobs):
    plan = plan_of(
        *jobs, breakdown={"distribution": "exponential", "mean": 9}, search={"generations": 8, "population": 6}
    )
    assert len(solve(plan, algorithm=algorithm).costs) == 1


def test_a_plan_without_jobs_is_refused():
    with pytest.raises(InputError, match="no jobs"):
        solve(plan_of())


def test_thinning_keeps_the_ends_the_recommended_and_the_anchors():
    cost = np.linspace(0, 3, 1000)
    costs = np.column_stack([cost, 1 / (1 + 5 * cost)])
    population = Population(Genes(np.arange(1000)[:, None], np.zeros((1000, 1))), costs, np.zeros((1000, 1), SLOT))
    kept = thinned(population, 10, costs[[777]]).genes.order[:, 0].tolist()
    assert len(kept) == 10 and {0, 999, 777, int(costs.sum(axis=1).argmin())} <= set(kept)


def test_a_job_that_can_be_on_time_is_not_left_a_moment_late():
    fast = {"duration": 100, "compression_rate": 0.7, "max_resource": 60, "resource_cost": 1}
    plan = plan_of(
        fast | {"position": 1},
        {"duration": 50, "due": 133},
        machine={"wear_rate": 0.01},
        costs={"completion": 0, "late": 9},
    )
    assert with_result(plan, solve(plan, evaluations=2000)).timetable.end[-1] == pytest.approx(133, abs=1e-9)
