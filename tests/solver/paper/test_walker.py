"""The default search for the paper's own model, and the lemmas that it starts from."""

import json
from itertools import permutations, product

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment

from solver import Schedule, generate_plan, load_plan, solve, with_result
from solver.jit.kernel import native
from solver.paper.archive import FRONT_SIZE, Archive, thinned
from solver.paper.evaluator import Evaluator
from solver.paper.first_failure import first_failure_risk
from solver.paper.lanes import rows_of
from solver.paper.lemmas import cheapest_schedule, position_weights, shortest_first
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import SLOT, Genes, Population
from solver.paper.running import walker_serves
from solver.paper.walk import auto
from solver.paper.walk.annealing import Lap, anneal_lap, price_trial
from solver.paper.walk.layout import Draft
from solver.paper.walk.moves import random_move
from solver.paper.walk.priced import PricedRows, first_affected
from solver.paper.walk.risk_estimate import least_risk
from solver.paper.walk.screening import cost_change
from solver.paper.walk.walker import space_of
from solver.search.task import Stability, Task
from tests.plans import BENCHMARKS, CALENDAR, plan_of, random_plan, seeds
from tests.solver import reference


def open_jobs(plan):
    return OpenJobs(Task(plan.timetable, Stability()))


def plain_costs(timetable):
    return pytest.approx([timetable.operating_cost, first_failure_risk(timetable).expected_recovery_cost], rel=1e-8)


def evaluator_of(plan):
    return Evaluator(open_jobs(plan))


def every_schedule(size):
    orders, shares = zip(*product(permutations(range(size)), product((0.0, 1.0), repeat=size)), strict=True)
    return Genes(np.array(orders), np.array(shares))


@given(seeds)
def test_lemma_1_equals_brute_force(seed):
    plan = random_plan(seed, 1 + seed % 5, plain=True)
    evaluator = evaluator_of(plan)
    least = evaluator.operating_costs(every_schedule(len(plan.jobs))).min()
    assert evaluator.operating_costs(cheapest_schedule(open_jobs(plan).single))[0] == pytest.approx(least, rel=1e-12)


def test_lemma_1_is_the_same_without_column_prices():
    plan = generate_plan(200, wear_rate=0.001)
    jobs, weights = open_jobs(plan).single.jobs[:, None], position_weights(open_jobs(plan).single)
    gain = np.minimum(0, jobs["resource_cost"] - weights * jobs["compression_rate"]) * jobs["max_resource"]
    matrix = weights * jobs["duration"] + gain
    found = evaluator_of(plan).operating_costs(cheapest_schedule(open_jobs(plan).single))[0]
    assert found == pytest.approx(matrix[linear_sum_assignment(matrix)].sum(), rel=1e-12)


@given(seeds)
def test_lemma_2_is_the_best_order_for_given_speeds(seed):
    plan, share = random_plan(seed, 5, plain=True), np.random.default_rng(seed).random(5)
    orders = np.array(list(permutations(range(5))))
    genes, costs = Genes(orders, share[orders]), evaluator_of(plan).operating_costs
    assert costs(shortest_first(open_jobs(plan).single, genes)) == pytest.approx(costs(genes).min())


@pytest.mark.slow
@settings(max_examples=200)
@given(seeds)
def test_the_evaluator_equals_the_plain_evaluation(seed):
    plan = random_plan(seed, 1 + seed % 40, services=seed % 5 == 0)
    evaluator = evaluator_of(plan)
    assert evaluator.exact_costs(evaluator.jobs.own_schedule())[0] == plain_costs(plan.timetable)


def walking(plan):
    space, priced, (lane,) = space_of(open_jobs(plan)), PricedRows.empty(len(plan.jobs)), plan.timetable.lanes
    priced.rows[:] = rows_of(lane, 0)
    priced.rows["job"] = lane.jobs
    return space, priced, Archive.empty(len(plan.jobs))


def draft_of(space, priced):
    return Draft(space.pricing.single, space.layout, priced.trial, space.layout.free[:-1], priced.leverage)


def timed(plan, rows):
    ids = [plan.ids[job] for job in rows["job"]]
    return plan.timed(Schedule(sequence=ids, resource=dict(zip(ids, rows["resource"].tolist(), strict=True))))


@pytest.mark.slow
@settings(max_examples=120)
@given(seeds)
def test_running_sums_equal_the_plain_evaluation_after_thousands_of_moves(seed):
    plan = random_plan(seed, 2 + seed % 58, plain=True)
    space, priced, archive = walking(plan)
    native(anneal_lap)(space, priced, archive, Lap(seed, 3000, 1 << 60, 20.0, 1.0))
    timetable = timed(plan, priced.rows)
    assert sorted(priced.rows["job"]) == list(range(len(plan.jobs)))
    assert priced.sums[-1]["cost"] == pytest.approx(timetable.operating_cost, rel=1e-11)
    assert priced.sums[-1]["risk"] == pytest.approx(first_failure_risk(timetable)[0], rel=1e-5, abs=1e-5)
    assert priced.trial.tolist() == priced.rows.tolist()
    assert priced.trial_sums.tolist() == priced.sums.tolist()
    found = archive.found()
    assert found.costs == pytest.approx(evaluator_of(plan).exact_costs(found.genes, found.slots), rel=1e-5, abs=1e-5)


@pytest.mark.slow
@given(seeds)
def test_the_quick_cost_of_a_move_equals_retiming_everything(seed):
    plan = random_plan(seed, 12, plain=True)
    space, priced, archive = walking(plan)
    native(anneal_lap)(space, priced, archive, Lap(seed, 1, 1 << 60, 0.0, 1.0, probing=True))
    np.random.seed(seed)
    for at in [*range(12)] * 3:
        priced.trial[:] = priced.rows
        touched = random_move(draft_of(space, priced), at)
        changed = np.flatnonzero(priced.trial != priced.rows)
        assert all(touched.first <= row < touched.stop for row in changed)
        if touched.first < touched.stop:
            right = timed(plan, priced.trial).operating_cost - plan.timetable.operating_cost
            assert cost_change(space, priced, touched)[0] == pytest.approx(right, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["published-110", "shop-150"])
def test_the_screen_of_the_risk_seldom_turns_a_good_move_away(name):
    plan = load_plan(BENCHMARKS / f"{name}.json")
    space, priced, archive = walking(plan := with_result(plan, solve(plan, evaluations=20_000)))
    native(anneal_lap)(space, priced, archive, Lap(0, 1, 1 << 60, 0.0, 1.0, probing=True))
    np.random.seed(0)
    risk, rises = priced.sums[-1]["risk"], []
    for at in priced.spots[np.random.default_rng(0).integers(len(priced.spots), size=1500)].tolist():
        priced.trial[:], priced.trial_sums[:] = priced.rows, priced.sums
        touched = random_move(draft_of(space, priced), at)
        if touched.first < touched.stop:
            extra, affected = cost_change(space, priced, touched)[0], first_affected(priced.sums, touched.first)
            least = native(least_risk)(space, priced, affected, touched)[0]
            native(price_trial)(space.pricing, priced, affected, touched.first)
            rises.append((extra + least - risk, extra + priced.trial_sums[-1]["risk"] - risk))
    screened, good = np.array(rises)[:, 0] > 0, np.array(rises)[:, 1] < -1e-6 * risk
    assert screened.mean() > 0.3 and good.sum() > 5 and screened[good].mean() < 0.25


@settings(max_examples=25)
@given(seeds)
def test_the_front_is_exact_and_at_least_as_good_as_lemma_1_and_the_plan(seed):
    plan = random_plan(seed, 12, plain=True)
    result, evaluator = solve(plan, evaluations=1 + seed % 20_000), evaluator_of(plan)
    assert (np.diff(result.costs[:, 0]) > 0).all() and (np.diff(result.costs[:, 1]) < 0).all()
    assert len(result.costs) <= FRONT_SIZE
    for genes in (cheapest_schedule(open_jobs(plan).single), evaluator.jobs.own_schedule()):
        assert (result.costs <= evaluator.exact_costs(genes) * (1 + 1e-6) + 1e-9).all(axis=1).any()
    solved = with_result(plan, result)
    assert result.costs[result.recommended] == plain_costs(solved.timetable)
    assert reference.operating_cost(solved) == pytest.approx(result.costs[result.recommended, 0])


@settings(max_examples=12)
@given(seeds)
def test_no_schedule_of_a_tiny_plan_beats_the_recommended_one(seed):
    plan = random_plan(seed, 5, plain=True)
    best = evaluator_of(plan).exact_costs(every_schedule(5)).sum(axis=1).min()
    assert solve(plan, evaluations=150_000).costs.sum(axis=1).min() <= best * (1 + 1e-6)


def test_one_core_and_two_give_the_same_front(monkeypatch):
    plan, results = random_plan(3, 30, plain=True), []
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


def test_thinning_keeps_the_ends_the_recommended_and_the_anchors():
    cost = np.linspace(0, 3, 1000)
    costs = np.column_stack([cost, 1 / (1 + 5 * cost)])
    population = Population(Genes(np.arange(1000)[:, None], np.zeros((1000, 1))), costs, np.zeros((1000, 1), SLOT))
    kept = thinned(population, 10, costs[[777]]).genes.order[:, 0].tolist()
    assert len(kept) == 10 and {0, 999, 777, int(costs.sum(axis=1).argmin())} <= set(kept)


def test_the_walker_serves_the_papers_model_and_the_shop_search_all_else():
    def serves(plan, stability=None):
        return walker_serves(Task(plan.timetable, stability or Stability()))

    assert serves(generate_plan(5)) and serves(plan_of({"duration": 5, "weight": 3}, 4))
    assert not serves(generate_plan(5), Stability(most_moves=2))
    assert not serves(generate_plan(5).replace(risk={"failures": "all"}))
    assert not serves(plan_of({"duration": 5, "due": 3, "late_cost": 1}, 4))
    assert not serves(plan_of({"duration": 5, "release": 3}, 4))
    assert not serves(plan_of({"duration": 5, "setup": 3}, 4))
    assert not serves(plan_of(5, 4, machine={"service": {"duration": 1}}))
    assert not serves(
        plan_of(5, 4, calendar=CALENDAR | {"extra": [["2026-03-27T16:00", "2026-03-27T18:00"]]}, costs={"overtime": 1})
    )
