"""The search where every failure counts, or there are several machines."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

from solver import load_plan, solve, with_result
from solver.jit.kernel import native
from solver.model.expectation import expectation
from solver.model.replay import replay
from solver.plan.edits import arranging
from solver.model.schedule import Schedule
from solver.paper.walk import auto
from solver.search.estimated.lane import Change, adopt_trial
from solver.search.estimated.sequencing import Round, reassign, reorder
from solver.search.estimated.walker import Walker
from solver.paper.evaluator import Evaluator
from solver.paper.open_jobs import OpenJobs
from solver.search.settings import ALGORITHMS
from tests.plans import BOOKS, best_known_book, plan_of, random_cell, random_plan, seeds, with_version_2
from tests.solver.test_cell import cell_of

PUBLISHED = [name for name in ALGORITHMS if name != "auto"]
SMALL = {"population": 12, "generations": 10, "train_set_scale": 2, "neighbours": 4}
WEARS_OUT = {"distribution": "weibull", "shape": 4, "scale": 500}


def total(plan, replays=20_000):
    return plan.operating_cost + replay(plan.timetables, replays, seed=9).recovery_cost


def any_plan(seed, failures):
    if seed % 2:
        return random_cell(seed, 10, failures, own_hours=seed % 4 == 1)
    return with_version_2(random_plan(seed, 8, laws=range(3)), seed, failures)


def with_two_pins(plan):
    for timetable in sorted(plan.timetables, key=len)[-2:]:
        plan = arranging.with_pin(plan, timetable.ids[len(timetable) // 2], len(timetable) // 2 + 1)
    return plan


@pytest.mark.parametrize("failures", ["first", "all"])
@settings(max_examples=12)
@given(seeds)
def test_every_schedule_of_the_front_is_valid_and_priced_as_shown(failures, seed):
    plan = with_two_pins(any_plan(seed, failures))
    solved = with_result(plan, solve(plan, evaluations=12_000))
    assert (np.diff(solved.front.costs[:, 0]) > 0).all() and (np.diff(solved.front.costs[:, 1]) < 0).all()
    for index in {0, solved.front.recommended, len(solved.front.points) - 1}:
        picked = arranging.with_schedule(solved, solved.front.schedule(index))
        right = picked.operating_cost, expectation(picked.timetables).recovery_cost
        assert solved.front.costs[index] == pytest.approx(right, rel=1e-6)
        for job in (job for job in plan.jobs if job.position):
            assert picked.timetable_of(job.id).ids[job.position - 1] == job.id
            assert picked.timetable_of(job.id).name == plan.timetable_of(job.id).name


@settings(max_examples=40)
@given(seeds)
def test_without_failures_a_cold_round_never_raises_the_true_cost(seed):
    """The quick change of a move, with all its early exits, against timing every machine anew."""
    plan = with_two_pins(random_cell(seed, 14))
    evaluator = Evaluator(OpenJobs(*plan.timetables))
    jobs, lanes = evaluator.jobs, Walker(evaluator, np.random.default_rng(seed), True).lanes
    own = jobs.own_schedule()
    for lane, rows in zip(lanes, jobs.decoded(own, jobs.slot_of[own.order], 0), strict=True):
        lane.trial[: len(rows)] = rows
        native(adopt_trial)(lane, Change(0, len(rows), len(rows)))
    costs = [plan.operating_cost]
    for step, (source, target) in enumerate([*permutations(lanes, 2)] * 6):
        native(reassign)(source, target, Round(seed // 2 + step, 3, 0.0))
        native(reorder)(target, Round(seed // 2 + step, 2, 0.0))
        costs.append(evaluator.exact_costs(*jobs.encoded([lane.filled for lane in lanes]))[0, 0])
    assert (np.diff(costs) <= 1e-6).all()
    assert sorted(job for lane in lanes for job in lane.filled["job"]) == list(range(14))


@pytest.mark.parametrize(
    "book, moves, gap",
    [
        ("plain-50", 1_500_000, 0.01),
        ("steady-50", 500_000, 0.02),
        ("worn-50", 1_000_000, 0.02),
        ("cell-3x60", 1_000_000, 0.01),
    ],
)
def test_it_comes_close_to_the_best_known_total(book, moves, gap):
    plan = load_plan(BOOKS / f"{book}.json")
    assert total(with_result(plan, solve(plan, evaluations=moves))) < (1 + gap) * total(best_known_book(book))


@pytest.mark.parametrize("seed", [2, 3])
def test_any_number_of_cores_gives_the_same_front(monkeypatch, seed):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(auto, "cores", lambda cores=cores: cores)
        results.append(solve(any_plan(seed, "all"), evaluations=60_001, seed=4))
    assert [result.evaluations for result in results] == [60_001] * 2
    for part in ("costs", "order", "resource", "buffer", "serviced", "machine"):
        assert np.array_equal(getattr(results[0], part), getattr(results[1], part))


@pytest.mark.parametrize("failures", ["first", "all"])
def test_idle_time_is_planned_only_if_it_is_asked_for_and_pays(failures):
    plan = plan_of(
        *[100] * 8,
        machine={"resumes": True},
        costs={"completion": 0.01},
        breakdown={"distribution": "exponential", "mean": 500},
    )
    by_hand = arranging.with_buffer(plan.replace(risk={"failures": failures}), "C", 7)
    result = solve(by_hand, evaluations=40_000)
    assert set(result.buffer[result.order == 2]) == {7} and set(result.buffer[result.order != 2]) == {0}
    allowed = plan.replace(risk={"failures": failures, "buffers": True})
    assert len(with_result(allowed, solve(allowed, evaluations=400_000)).schedule.buffer) >= 4
    pointless = allowed.replace(costs={"completion": 0.01, "match_up": 0})
    assert not with_result(pointless, solve(pointless, evaluations=40_000)).schedule.buffer


@pytest.mark.parametrize("failures", ["first", "all"])
def test_a_service_is_planned_for_a_machine_that_wears_out_and_not_for_one_that_fails_at_random(failures):
    machine = {"repair_base": 200, "service": {"duration": 10, "cost": 50}, "resumes": True}
    plan = plan_of(
        *[100] * 9, machine=machine, costs={"completion": 0.01}, breakdown=WEARS_OUT, risk={"failures": failures}
    )
    assert len(with_result(plan, solve(plan, evaluations=60_000)).schedule.services) >= 3
    plan = plan.replace(
        breakdown={"distribution": "exponential", "mean": 500}, costs={"completion": 0.01, "match_up": 0}
    )
    assert not with_result(plan, solve(plan, evaluations=60_000)).schedule.services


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
    machine = next(each for each in plan.timetables if each.buffer.any() and each.service.any())
    result = solve(plan, algorithm=algorithm, machine=machine.name)
    solved = with_result(plan, result)
    old, new = Schedule.of(*plan.timetables), solved.schedule
    assert (new.buffer, set(new.services), new.machine) == (old.buffer, set(old.services), old.machine)
    for before, after in zip(plan.timetables, solved.timetables, strict=True):
        assert (before.rows.tolist() == after.rows.tolist()) == (before is not machine)
    right = solved.operating_cost, expectation(solved.timetables).recovery_cost
    assert result.costs[result.recommended] == pytest.approx(right, rel=1e-7)
