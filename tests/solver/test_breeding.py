"""The memetic search, on counted work."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

from solver import solve, with_result
from solver.model.timing import ROW
from solver.plan.edits.arranging import with_pin
from solver.paper.walk.auto import walkers_for
from solver.search.crossover import Member
from solver.search.estimated import breeding
from solver.search.estimated.breeding import Breeder, Pool, broken_pairs
from solver.paper.evaluator import Evaluator
from solver.paper.open_jobs import OpenJobs
from solver.paper.walk.parameters import BREEDING
from solver.paper.walk.starts import first_population
from solver.paper.walk.traits import traits_of
from tests.plans import random_plan, seeds, with_version_2
from tests.solver.test_blocks_and_stretches import book, costs_of

ORDER = list(range(20))


def member(total, order):
    rows = np.zeros(len(order), ROW)
    rows["job"] = order
    return Member(total, rows)


def pool_of_two():
    return Pool(100.0, [member(10, ORDER), member(20, ORDER[::-1])])


def totals(pool):
    return [each.total for each in pool.members]


def with_pins(plan, places):
    for place in places:
        plan = with_pin(plan, plan.timetable.ids[place], place + 1)
    return plan


def breeder_after(plan, generations):
    evaluator = Evaluator(OpenJobs(plan.timetable))
    breeder, population = Breeder(evaluator, np.random.default_rng(0)), first_population(evaluator)
    for _ in range(generations):
        breeder.advance(population, 2**40, 500_000)
    return breeder


def test_a_block_that_moves_whole_breaks_only_its_ends():
    moved = ORDER[:3] + ORDER[10:15] + ORDER[3:10] + ORDER[15:]
    broken = [broken_pairs(member(0, ORDER).rows, member(0, each).rows) for each in (ORDER, moved, ORDER[::-1])]
    assert broken == [0, 3, 19]


@pytest.mark.parametrize(
    ("child", "expected", "failures"),
    [
        (member(15, ORDER[::2] + ORDER[1::2]), [10, 15], 1),
        (member(25, ORDER[::2] + ORDER[1::2]), [10, 20], 1),
        (member(15, ORDER[5:] + ORDER[:5]), [10, 20], 1),
        (member(5, ORDER[5:] + ORDER[:5]), [5, 20], 0),
    ],
)
def test_a_child_replaces_the_worst_member_unless_it_is_nearly_another(child, expected, failures):
    pool = pool_of_two()
    pool.challenge(child)
    assert (totals(pool), pool.failures) == (expected, failures)


def test_a_stalled_pool_takes_in_a_better_order_or_else_begins_afresh_with_more_work():
    pool, best = pool_of_two(), member(5, ORDER[::2] + ORDER[1::2])
    pool.revive(best)
    assert totals(pool) == [10, 5] and pool.unit_of_work == 100 and pool.failures < BREEDING.patience
    pool.revive(best)
    assert not pool.members and pool.unit_of_work > 100


@pytest.mark.parametrize("failures", ["first", "all"])
@settings(max_examples=10)
@given(seeds)
def test_the_pool_keeps_every_job_and_the_pins(failures, seed):
    breeder = breeder_after(with_pins(with_version_2(random_plan(seed, 8), seed, failures), [2, 5]), 12)
    assert breeder.pool.members or breeder.pool.unit_of_work > 64
    for each in breeder.pool.members:
        assert sorted(each.rows["job"]) == list(range(8))
        assert (each.rows["job"][[2, 5]] == breeder.jobs.own_rows[0]["job"][[2, 5]]).all()


@pytest.mark.parametrize("free", range(4))
def test_a_book_with_hardly_a_free_job_gets_its_best_order(free):
    plan = with_pins(book(1, 6, families=6), range(free, 6))
    own = plan.timetable.rows["job"].tolist()
    least = costs_of(plan, [[*head, *own[free:]] for head in permutations(own[:free])]).min()
    assert with_result(plan, solve(plan, evaluations=100_000)).operating_cost == pytest.approx(least)


@pytest.mark.parametrize(("jobs", "families", "breeds"), [(40, 900, True), (120, 900, False), (120, 8, True)])
def test_only_books_that_are_small_enough_are_bred(jobs, families, breeds):
    evaluator = Evaluator(OpenJobs(book(0, jobs, families).timetable))
    walkers = walkers_for(evaluator, traits_of(evaluator.jobs), np.random.default_rng(0))
    assert isinstance(walkers[0], Breeder) == breeds


def test_breeding_beats_walking_alone_on_books_with_many_families(monkeypatch):
    def total():
        return sum(solve(book(seed, 70, 18), evaluations=3_000_000).costs[0, 0] for seed in range(3))

    with_breeding = total()
    monkeypatch.setattr(breeding, "pays", lambda *_: False)
    assert with_breeding < total()
