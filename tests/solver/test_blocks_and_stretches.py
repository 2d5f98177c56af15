"""The search on order books with changeovers, on counted work."""

import json
import sys
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given, settings

from solver import load_plan, solve
from solver.jit.kernel import native
from solver.plan.edits.arranging import with_pin
from solver.search.estimated.blocks import Chain, exchange_blocks
from solver.search.estimated.lane import Change, adopt_trial
from solver.search.estimated.sequencing import Round
from solver.search.estimated.stretch import adopt_stretch, kick, stretch_of
from solver.search.estimated.walker import Walker
from solver.paper.evaluator import Evaluator
from solver.paper.open_jobs import OpenJobs
from solver.paper.walk.parameters import BLOCKS
from solver.paper.population import Genes
from tests.plans import BENCHMARKS, BOOKS, ROOT, plan_of, random_plan, seeds

#: Nothing is skipped for its setups, so only the bounds turn an exchange away.
EVERY_EXCHANGE = BLOCKS._replace(longest_block=9, setup_allowance=1e9)


def lane_of(plan):
    jobs = OpenJobs(plan.timetable)
    lane = Walker(Evaluator(jobs), np.random.default_rng(0), True).lanes[0]
    lane.trial[: len(jobs)] = jobs.own_rows[0]
    native(adopt_trial)(lane, Change(0, len(jobs), len(jobs)))
    return lane


def book(seed, size, families):
    """Weighted tardiness, with a changeover for each pair of families."""
    rng = np.random.default_rng(seed)
    columns = rng.integers([5, 20, 1, 0], [50, 30 * size, 9, families], (size, 4)).tolist()
    jobs = [{"duration": p, "due": d, "late_cost": w, "family": f"F{f}"} for p, d, w, f in columns]
    names = sorted({job["family"] for job in jobs})
    pairs = [{"from": a, "to": b, "time": int(rng.integers(1, 25))} for a in names for b in names if a != b]
    return plan_of(*jobs, machine={"changeovers": pairs, "family": names[0]}, costs={"completion": seed % 2 / 10})


def costs_of(plan, orders):
    orders = np.array(orders, np.int32)
    return Evaluator(OpenJobs(plan.timetable)).operating_costs(Genes(orders, np.zeros(orders.shape)))


def exchanges_of(order):
    for a, b_stop in combinations(range(len(order) + 1), 2):
        for a_stop, b in combinations_with_replacement(range(a + 1, b_stop), 2):
            yield order[:a] + order[b:b_stop] + order[a_stop:b] + order[a:a_stop] + order[b_stop:]


@settings(max_examples=30)
@given(seeds)
def test_the_bounds_of_a_cold_scan_turn_no_better_exchange_away(seed):
    plan = book(seed, 9, 3 + seed % 7)
    lane = lane_of(plan)
    native(exchange_blocks)(lane, Chain.for_lane(lane), Round(seed, 20_000, 0.0), EVERY_EXCHANGE)
    order = lane.filled["job"].tolist()
    assert lane.goal == pytest.approx(costs_of(plan, [order])[0])
    assert costs_of(plan, list(exchanges_of(order))).min() >= lane.goal - 1e-6


@given(seeds)
def test_a_cold_scan_never_raises_the_true_cost_nor_moves_a_pin(seed):
    plan = random_plan(seed, 12)
    plan = with_pin(plan, plan.timetable.ids[4], 5)
    lane, evaluator = lane_of(plan), Evaluator(OpenJobs(plan.timetable))
    pinned, chain, costs = lane.rows[4]["job"], Chain.for_lane(lane), [plan.operating_cost]
    for step in range(10):
        native(exchange_blocks)(lane, chain, Round(seed // 2 + step, 2, 0.0), BLOCKS)
        costs.append(evaluator.exact_costs(*evaluator.jobs.encoded([lane.filled]))[0, 0])
    assert (np.diff(costs) <= 1e-6).all()
    assert lane.rows[4]["job"] == pinned and sorted(lane.filled["job"]) == list(range(12))


@given(seeds)
def test_a_kick_stays_in_its_stretch_and_is_kept_only_within_the_allowance(seed):
    plan = book(seed, 30, 3)
    plan = with_pin(plan, plan.timetable.ids[10], 11)
    lane, rng = lane_of(plan), np.random.default_rng(seed)
    before, goal, stretch = lane.filled["job"].tolist(), lane.goal, stretch_of(lane, 5, 20)
    kick(stretch, rng)
    kicked = before[:5] + stretch.rows["job"].tolist() + before[5 + len(stretch.rows) :]
    assert sorted(kicked) == sorted(before) and (kicked[10], kicked[20:]) == (before[10], before[20:])
    rise = costs_of(plan, [kicked])[0] - goal
    adopt_stretch(lane, 5, stretch, rise - 1e-6)
    assert lane.filled["job"].tolist() == before and lane.goal == pytest.approx(goal)
    adopt_stretch(lane, 5, stretch, rise + 1e-6)
    assert lane.filled["job"].tolist() == kicked and lane.goal == pytest.approx(goal + rise)


def test_it_comes_close_to_the_best_known_total_of_a_long_book():
    best = json.loads((BOOKS / "best_known.json").read_text())["calm-500"]["total"]
    assert solve(load_plan(BOOKS / "calm-500.json"), evaluations=3_000_000).costs[0, 0] < 1.01 * best


def test_a_table_finds_most_of_the_best_known_saving_where_a_service_rules_out_the_quick_price():
    best, plan = (
        json.loads((BENCHMARKS / "best_known.json").read_text())["orders-120"],
        load_plan(BENCHMARKS / "orders-120.json"),
    )
    plan = plan.replace(machine=plan.machines[0].replace(service={"duration": 1e4, "cost": 1e6}))
    total = solve(plan, evaluations=2_000_000).costs.sum(axis=1).min()
    assert best["f0"] + best["E0"] - total > 0.7 * best["saving"]


def test_it_comes_close_to_the_optima_of_public_instances(public_data, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(ROOT / "benchmarks"), *sys.path])
    from tardiness import setups_plan

    optima = json.loads((public_data / "wtsds" / "optima.json").read_text())
    for number in ("41", "61", "81", "101"):
        plan = setups_plan(public_data / "wtsds" / f"wt_sds_{number}.instance")
        assert optima[number] <= solve(plan, evaluations=1_500_000).costs[0, 0] < 1.025 * optima[number]
