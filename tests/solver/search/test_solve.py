"""What a search gives back, on one machine, a cell and a routed shop."""

import json
from importlib import import_module
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings

from solver import InputError, Schedule, generate_plan, load_plan, solve, with_result
from solver.engine.replay import replay
from solver.plan.edits import arranging
from solver.plan.expectation import expectation
from solver.plan.solving import searching
from solver.search.settings import ALGORITHMS
from tests.plans import (
    BOOKS,
    SHOPS,
    best_known_book,
    cell_of,
    plan_of,
    random_cell,
    random_plan,
    random_shop,
    routed_plan,
    seeds,
    with_version_2,
)
from tests.solver import reference
from tests.solver.audit import assert_runnable

PUBLISHED = [name for name in ALGORITHMS if name != "auto"]
SMALL = {"population": 12, "generations": 10, "train_set_scale": 2, "neighbours": 4}
WEARS_OUT = {"distribution": "weibull", "shape": 4, "scale": 500}


def total(plan, replays=20_000):
    return plan.operating_cost + replay(plan.timetable, replays, seed=9).recovery_cost


def any_plan(seed, failures):
    if seed % 2:
        return random_cell(seed, 10, failures, own_hours=seed % 4 == 1)
    return with_version_2(random_plan(seed, 8, laws=range(3)), seed, failures)


def with_two_pins(plan):
    for lane in sorted(plan.timetable.lanes, key=len)[-2:]:
        plan = arranging.with_pin(plan, lane.ids[len(lane) // 2], len(lane) // 2 + 1)
    return plan


@pytest.mark.parametrize("failures", ["first", "all"])
@settings(max_examples=12)
@given(seeds)
@pytest.mark.slow
def test_every_schedule_of_the_front_is_valid_and_priced_as_shown(failures, seed):
    plan = with_two_pins(any_plan(seed, failures))
    solved = with_result(plan, solve(plan, evaluations=3_000))
    assert (np.diff(solved.front.costs[:, 0]) > 0).all() and (np.diff(solved.front.costs[:, 1]) < 0).all()
    for index in {0, solved.front.recommended, len(solved.front.points) - 1}:
        picked = arranging.with_schedule(solved, solved.front.schedule(index))
        right = picked.operating_cost, expectation(picked.timetable).recovery_cost
        assert solved.front.costs[index] == pytest.approx(right, rel=1e-6)
        for job in (job for job in plan.jobs if job.position):
            assert picked.timetable.lane_of(job.id).ids[job.position - 1] == job.id
            assert picked.timetable.lane_of(job.id).name == plan.timetable.lane_of(job.id).name


@settings(max_examples=30)
@given(seeds)
@pytest.mark.slow
def test_every_schedule_for_a_routed_shop_can_be_run_and_the_best_is_no_worse_than_the_plans_own(seed):
    plan = random_shop(seed, uncertain=seed % 3 == 0)
    solved = with_result(plan, solve(plan, evaluations=1 + seed % 3000))
    for index, (cost, _) in enumerate(solved.front.costs):
        picked = arranging.with_schedule(solved, solved.front.schedule(index))
        assert_runnable(picked)
        assert cost == pytest.approx(reference.operating_cost(picked), rel=1e-6)
    assert solved.front.costs[0, 0] <= plan.operating_cost + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_no_schedule_of_a_tiny_shop_beats_the_one_found(seed):
    rng, names = np.random.default_rng(seed), ["Saw", "Mill"]
    routings = {
        order: [
            (str(name), int(rng.integers(1, 30)), {"setup": 8, "family": str(rng.choice(list("ab")))})
            for name in rng.permutation(names)
        ]
        for order in "ABC"
    }
    dues = {order: {"due": int(rng.integers(30, 90)), "weight": int(rng.integers(1, 5))} for order in routings}
    plan = routed_plan(routings, orders=dues, costs={"completion": 0.01, "late": 1})
    turns = set(permutations("AABBCC"))
    sequences = [[f"{order}-{each[: place + 1].count(order)}" for place, order in enumerate(each)] for each in turns]
    best = min(plan.timed(Schedule(sequence=sequence)).operating_cost for sequence in sequences)
    assert solve(plan, evaluations=4_000).costs[0, 0] == pytest.approx(best)


@settings(max_examples=8)
@given(seeds)
@pytest.mark.slow
def test_no_schedule_of_a_tiny_plan_with_due_times_and_failures_is_much_better_than_the_one_found(seed):
    plan = random_plan(seed, 4, laws=range(3))
    totals = [
        (timetable := plan.timed(Schedule(sequence=sequence, resource=resource))).operating_cost
        + expectation(timetable)[0]
        for sequence in permutations(plan.ids)
        for shares in product((0, 1), repeat=4)
        for resource in [{job.id: share * job.max_resource for job, share in zip(plan.jobs, shares, strict=True)}]
    ]
    assert solve(plan, evaluations=20_000).costs.sum(axis=1).min() <= 1.01 * min(totals)


@pytest.mark.slow
@pytest.mark.parametrize("shop, moves", [("easy-50", 300_000), ("tight-50", 300_000), ("setters-50", 50_000)])
def test_it_comes_close_to_the_best_known_schedule_of_a_shop(shop, moves):
    plan = load_plan(SHOPS / f"{shop}.json")
    best = plan.replace(schedule=json.loads((SHOPS / f"{shop}.best.json").read_text())["schedule"])
    assert solve(plan, evaluations=moves).costs[0, 0] < 1.05 * best.operating_cost


def test_a_job_pinned_to_a_time_starts_then():
    routings = {"A": [("Saw", 50), ("Mill", 50, {"pinned_at": 120})], "B": [("Mill", 200)], "C": [("Mill", 100)]}
    plan = routed_plan(routings)
    timetable = with_result(plan, solve(plan, evaluations=2_000)).timetable
    assert dict(zip(plan.ids, timetable.start.tolist(), strict=True)) == {"A-1": 0, "A-2": 120, "B-1": 170, "C-1": 0}


@pytest.mark.parametrize("scatter", [0, 0.3])
def test_a_pinned_time_is_kept_though_starting_later_would_be_cheaper(scatter):
    plan = plan_of({"duration": 120, "pinned_at": 120}, 90, 60, 30, risk={"failures": "all", "scatter": scatter})
    solved = with_result(plan, solve(plan, evaluations=2_000))
    assert {solved.timed(solved.front.schedule(point)).start[0] for point in range(len(solved.front.points))} == {120}


def test_where_times_scatter_the_order_with_no_slack_goes_first():
    jobs = {"A": [("Mill", 90)], "B": [("Mill", 100)]}
    orders = {"A": {"due": 1000}, "B": {"due": 195}}
    plan = routed_plan(jobs, orders=orders, costs={"completion": 0.01, "late": 5, "match_up": 0})
    assert with_result(plan, solve(plan, evaluations=2_000)).schedule.sequence == ("A-1", "B-1")
    plan = plan.replace(risk={"scatter": 0.4})
    assert with_result(plan, solve(plan, evaluations=2_000)).schedule.sequence == ("B-1", "A-1")


@pytest.mark.slow
@pytest.mark.parametrize(
    "book, moves, gap",
    [
        ("plain-50", 400_000, 0.01),
        ("steady-50", 250_000, 0.02),
        ("worn-50", 600_000, 0.02),
        ("cell-3x60", 700_000, 0.01),
    ],
)
def test_it_comes_close_to_the_best_known_total(book, moves, gap):
    plan = load_plan(BOOKS / f"{book}.json")
    assert total(with_result(plan, solve(plan, evaluations=moves))) < (1 + gap) * total(best_known_book(book))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 3])
def test_any_number_of_cores_gives_the_same_front(monkeypatch, seed):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(import_module("solver.search.solve"), "cores", lambda cores=cores: cores)
        results.append(solve(any_plan(seed, "all"), evaluations=8_001, seed=4))
    assert [result.evaluations for result in results] == [8_001] * 2
    for part in ("costs", "order", "resource", "buffer", "serviced", "machine"):
        assert np.array_equal(getattr(results[0], part), getattr(results[1], part))


@pytest.mark.parametrize("failures", ["first", "all"])
@pytest.mark.slow
def test_idle_time_is_planned_only_if_it_is_asked_for_and_pays(failures):
    plan = plan_of(
        *[100] * 8,
        machine={"resumes": True},
        costs={"completion": 0.01},
        breakdown={"distribution": "exponential", "mean": 500},
    )
    by_hand = arranging.with_buffer(plan.replace(risk={"failures": failures}), "C", 7)
    result = solve(by_hand, evaluations=5_000)
    assert set(result.buffer[result.order == 2]) == {7} and set(result.buffer[result.order != 2]) == {0}
    allowed = plan.replace(risk={"failures": failures, "buffers": True})
    assert len(with_result(allowed, solve(allowed, evaluations=40_000)).schedule.buffer) >= 4
    pointless = allowed.replace(costs={"completion": 0.01, "match_up": 0})
    assert not with_result(pointless, solve(pointless, evaluations=5_000)).schedule.buffer


@pytest.mark.slow
@pytest.mark.parametrize("failures", ["first", "all"])
def test_a_service_is_planned_for_a_machine_that_wears_out_and_not_for_one_that_fails_at_random(failures):
    machine = {"repair_base": 200, "service": {"duration": 10, "cost": 50}, "resumes": True}
    plan = plan_of(
        *[100] * 9, machine=machine, costs={"completion": 0.01}, breakdown=WEARS_OUT, risk={"failures": failures}
    )
    assert len(with_result(plan, solve(plan, evaluations=15_000)).schedule.services) >= 3
    plan = plan.replace(
        breakdown={"distribution": "exponential", "mean": 500}, costs={"completion": 0.01, "match_up": 0}
    )
    assert not with_result(plan, solve(plan, evaluations=15_000)).schedule.services


def test_a_service_is_planned_against_wear_alone():
    plan = plan_of(*[100] * 6, machine={"wear_rate": 0.2, "service": {"duration": 5}})
    assert len(with_result(plan, solve(plan, evaluations=20_000)).schedule.services) == 5


@pytest.mark.parametrize("failures", ["first", "all"])
def test_urgent_work_goes_to_the_reliable_machine(failures):
    fragile = {"repair_base": 300, "breakdown": {"distribution": "exponential", "mean": 300}}
    plan = cell_of(
        {"duration": 100, "due": 110, "late_cost": 5},
        100,
        first=fragile,
        costs={"completion": 1},
        on="12",
        risk={"failures": failures},
    )
    assert with_result(plan, solve(plan, evaluations=20_000)).schedule.machine == {"A": "M2", "B": "M1"}


@pytest.mark.parametrize("algorithm", PUBLISHED)
@pytest.mark.parametrize("failures", ["first", "all"])
def test_a_published_algorithm_solves_one_machine_and_keeps_buffers_and_services(algorithm, failures):
    plan = random_cell(8, 14, failures).replace(search=SMALL)
    machine = next(
        lane for lane in plan.timetable.lanes if lane.placements["buffer"].any() and lane.placements["service"].any()
    )
    result = solve(plan, algorithm=algorithm, machine=machine.name)
    solved = with_result(plan, result)
    old, new = arranging.in_force(plan), solved.schedule
    assert (new.buffer, set(new.services), new.machine) == (old.buffer, set(old.services), old.machine)
    for before, after in zip(plan.timetable.lanes, solved.timetable.lanes, strict=True):
        assert (before.runs.tolist() == after.runs.tolist()) == (before.name != machine.name)
    right = solved.operating_cost, expectation(solved.timetable).recovery_cost
    assert result.costs[result.recommended] == pytest.approx(right, rel=1e-7)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_stop_keeps_the_front_so_far(algorithm):
    *_, result = searching(generate_plan(20), algorithm=algorithm, should_stop=lambda: True)
    assert len(result.costs) >= 1 and result.evaluations <= 100


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", range(3))
def test_every_algorithm_handles_the_whole_model_and_its_pins(algorithm, seed):
    plan = arranging.with_pin(arranging.with_pin(random_plan(seed, 9, services=seed == 0), "J3", 1), "J5", 7)
    small = plan.replace(search={"population": 12, "generations": 10, "train_set_scale": 2, "neighbours": 4})
    result = solve(small, algorithm=algorithm, evaluations=5_000)
    assert (result.order[:, 0] == 3).all() and (result.order[:, 6] == 5).all()
    assert result.costs[result.recommended] == pytest.approx(
        [(solved := with_result(plan, result)).operating_cost, expectation(solved.timetable)[0]], rel=1e-8
    )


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


def test_a_job_that_can_be_on_time_is_not_left_a_moment_late():
    fast = {"duration": 100, "compression_rate": 0.7, "max_resource": 60, "resource_cost": 1}
    plan = plan_of(
        fast | {"position": 1},
        {"duration": 50, "due": 133},
        machine={"wear_rate": 0.01},
        costs={"completion": 0, "late": 9},
    )
    assert with_result(plan, solve(plan, evaluations=2000)).timetable.end[1] == pytest.approx(133, abs=1e-9)
