"""The quick price of the paper's risk, its screen and its crossover, against the closed form."""

import json

import moocore
import numpy as np
import pytest
from hypothesis import given, settings

from solver import Plan, load_plan, solve, with_result
from solver.jit.kernel import native
from solver.plan.edits.arranging import with_pin
from solver.paper.walk import order_moves
from solver.paper.archive import Archive
from solver.search.crossover import Member, crossed
from solver.paper.evaluator import Evaluator
from solver.search.exact.pricing import pricing_of
from solver.paper.walk.layout import Draft, Exchange, OrderMove, Touched
from solver.paper.walk.moves import layout_of
from solver.paper.open_jobs import OpenJobs
from solver.search.quick.annealing import Round, anneal_quickly
from solver.search.quick.chain import Chain, refresh
from solver.search.quick.pool import Pool, distance
from solver.search.quick.screening import Stakes, cost_change, may_pay
from solver.paper.walk.traits import traits_of
from tests.plans import BENCHMARKS, plan_of, random_plan, seeds, with_version_2

SELDOM = {"breakdown": {"distribution": "exponential", "mean": 1e5}}


def quick_plan(seed, jobs):
    """All that the quick price knows of: buffers that are set, but neither services nor planning of buffers."""
    fields = with_version_2(random_plan(seed, jobs, laws=range(3)), seed).model_dump()
    fields["machine"]["service"], fields["schedule"]["services"], fields["risk"]["buffers"] = None, [], False
    return Plan.parse(fields)


def chain_of(plan):
    jobs = OpenJobs(plan.timetable)
    machine = jobs.machines[0]
    chain = Chain.empty(pricing_of(machine), layout_of(machine.shop, machine.pins, lemma_2_holds=False))
    chain.rows[:], evaluator = jobs.own_rows[0], Evaluator(jobs)
    native(refresh)(chain)
    return chain, lambda rows: evaluator.exact_costs(*jobs.encoded([rows]))[0]


def some_moves(chain, count):
    """Each with the rows that it makes."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        rows = chain.rows.copy()
        draft = Draft(chain.shop, chain.layout, rows, chain.layout.free[:-1], chain.leverage)
        move = order_moves.drawn(draft, rng.choice(list(OrderMove)), rng.integers(len(rows)))
        if order_moves.make(draft, move) != Touched(0, 0):
            yield move, rows


@pytest.fixture(autouse=True)
def seeded_moves():
    np.random.seed(0)


@settings(max_examples=150)
@given(seeds)
def test_the_quick_price_is_the_closed_form_where_failures_are_evenly_spread(seed):
    fields = quick_plan(seed, 1 + seed % 80).model_dump()
    fields["machine"]["wear_rate"] = min(fields["machine"]["wear_rate"], 0 if fields["machine"]["resumes"] else 0.004)
    chain, exact = chain_of(Plan.parse(fields | SELDOM))
    (cost, risk, *_), (right_cost, right_risk) = native(refresh)(chain), exact(chain.rows)
    assert cost == pytest.approx(right_cost, rel=1e-12) and risk == pytest.approx(right_risk, rel=3e-4)


@given(seeds)
def test_it_is_close_for_any_smooth_law(seed):
    chain, exact = chain_of(quick_plan(seed, 40))
    assert native(refresh)(chain).risk == pytest.approx(exact(chain.rows)[1], rel=0.05)


@given(seeds)
def test_a_walk_keeps_its_pins_and_its_running_costs(seed):
    plan = quick_plan(seed, size := 20 + seed % 50)
    chain, exact = chain_of(with_pin(plan, plan.timetable.ids[7], 8))
    pinned, archive, before = chain.rows[7]["job"], Archive.empty(size), native(refresh)(chain)
    native(anneal_quickly)(chain, archive, Round(seed, 3_000, 1 << 60, 0.0, 1.0, Touched(0, size), 0.2))
    running, after = chain.priced[["cost", "risk"]].tolist(), native(refresh)(chain)
    assert chain.rows[7]["job"] == pinned and sorted(chain.rows["job"]) == list(range(size))
    assert np.sum(running, axis=0) == pytest.approx(after[:2], rel=1e-3)
    assert after.cost == pytest.approx(exact(chain.rows)[0]) and sum(after[:2]) < sum(before[:2])
    assert archive.found().costs.sum(axis=1).min() <= sum(after[:2]) * (1 + 1e-3)


def test_what_a_warm_walk_neglects_stays_below_its_temperature():
    chain, _ = chain_of(load_plan(BENCHMARKS / "orders-120.json"))
    errors, archive = [], Archive.empty(120)
    for seed in range(40):
        native(anneal_quickly)(chain, archive, Round(seed, 2_000, 1 << 60, 10.0, 1.0, Touched(0, 120), 0.3))
        running = chain.priced["cost"].sum() + chain.priced["risk"].sum()
        errors.append(abs(running - sum(native(refresh)(chain)[:2])))
    assert 1e-3 < max(errors) < 10


@given(seeds)
def test_every_order_move_is_the_exchange_that_it_names(seed):
    chain, _ = chain_of(random_plan(seed, 14))
    order = chain.rows["job"].tolist()
    for (a, a_stop, b, b_stop), rows in some_moves(chain, 30):
        assert rows["job"].tolist() == order[:a] + order[b:b_stop] + order[a_stop:b] + order[a:a_stop] + order[b_stop:]


@given(seeds)
def test_the_screen_knows_the_cost_of_an_exchange_where_delay_costs_in_proportion(seed):
    rng = np.random.default_rng(seed)
    jobs = [{"duration": p, "family": "abc"[f], "due": 0} for p, f in rng.integers([5, 0], [50, 3], (12, 2)).tolist()]
    chain, exact = chain_of(plan_of(*jobs, machine={"changeover": 7, "time_cost": 2}, costs={"late": 3}, **SELDOM))
    for move, rows in some_moves(chain, 30):
        assert cost_change(chain, move) == pytest.approx((exact(rows)[0] - exact(chain.rows)[0], 0), abs=1e-6)


def test_the_screen_lets_a_wait_through_that_a_changeover_of_the_same_cost_would_not_pass():
    def passes(second):
        plan = plan_of({"duration": 50, "family": "a"}, second, *[{"duration": 50, "family": "a"}] * 2, **law)
        chain, _ = chain_of(plan.replace(machine=plan.machines[0].replace(changeover=30, family="a")))
        rise = cost_change(chain, move)[0]
        return np.mean([may_pay(chain, move, rise - 30, Stakes(500.0, 30.0, 8)) for _ in range(200)])

    law, move = {"breakdown": {"distribution": "exponential", "mean": 500}}, Exchange(0, 1, 1, 2)
    assert passes({"duration": 50, "family": "a", "release": 30}) == 1
    assert passes({"duration": 50, "family": "b"}) < 0.1


def test_the_screen_turns_most_moves_away_and_few_that_a_warm_walk_would_take():
    plan = load_plan(BENCHMARKS / "orders-120.json")
    chain, exact = chain_of(with_result(plan, solve(plan, evaluations=200_000)))
    whole, now = native(refresh)(chain), exact(chain.rows).sum()
    stakes = Stakes(whole.risk / (1 - chain.priced[-1]["lasting"]), 160.0, whole.reach)
    verdicts = [(may_pay(chain, move, 10.0, stakes), exact(rows).sum() - now) for move, rows in some_moves(chain, 3000)]
    passed, rise = np.array(verdicts).T
    assert passed.mean() < 0.3 and (rise < 10).sum() > 100 and passed[rise < 10].mean() > 0.85


@given(seeds)
def test_a_child_has_every_job_once_at_its_parents_speed_and_keeps_the_pins(seed):
    rng, (chain, _) = np.random.default_rng(seed), chain_of(random_plan(seed, 10))
    head, tail, free = chain.rows, chain.rows.copy(), np.array([0, 1, 2, 4, 5, 6, 8, 9])
    kept = slice(*np.sort(rng.integers(9, size=2)))
    tail[free] = head[rng.permutation(free)]
    head["resource"], tail["resource"] = 0, 1
    rows, others = crossed(head, tail, free, kept), np.delete(free, kept)
    assert sorted(rows["job"]) == list(range(10)) and (rows[[3, 7]] == head[[3, 7]]).all()
    assert (rows[free[kept]] == head[free[kept]]).all() and rows["resource"][others].all()
    rest = rows["job"][others].tolist()
    assert rest == [job for job in tail["job"].tolist() if job in rest]


def test_a_child_replaces_only_the_member_most_like_it():
    def member(total, *order):
        return Member(total, np.array([(job,) for job in order], [("job", int)]))

    pool = Pool(np.arange(4))
    pool.add(member(5, 0, 1, 2, 3))
    pool.add(member(9, 3, 2, 1, 0))
    pool.challenge(member(7, 1, 0, 2, 3))
    assert [each.total for each in pool.members] == [5, 9]
    pool.challenge(member(4, 1, 0, 2, 3))
    assert [each.total for each in pool.members] == [4, 9]
    assert distance(pool.members[0].rows, pool.members[1].rows) == 8


@pytest.mark.parametrize(
    "fields",
    [
        {"breakdown": {"distribution": "empirical", "times": [0]}},
        SELDOM | {"machine": {"resumes": True, "repair_base": 0}},
        SELDOM | {"machine": {"wear_rate": 0.15}},
        SELDOM | {"costs": {"completion": 0, "match_up": 0}},
    ],
)
def test_odd_machines_get_a_front_no_worse_than_their_own_schedule(fields):
    plan = plan_of(*({"duration": 1 + job % 7, "due": 200 - 3 * job, "late_cost": 1} for job in range(60)), **fields)
    result = solve(plan, evaluations=50_000)
    assert traits_of(OpenJobs(plan.timetable)).quick
    assert np.isfinite(result.costs).all() and result.costs.sum(axis=1).min() < result.total_before


def test_it_finds_most_of_the_best_known_front_of_an_order_book():
    best = json.loads((BENCHMARKS / "best_known.json").read_text())["orders-120"]
    costs = solve(load_plan(BENCHMARKS / "orders-120.json"), evaluations=6_000_000).costs
    assert best["f0"] + best["E0"] - costs.sum(axis=1).min() > 0.92 * best["saving"]
    assert moocore.hypervolume((costs - (best["f0"], 0)) / best["E0"], ref=[1, 1]) > 0.89 * best["area"]
