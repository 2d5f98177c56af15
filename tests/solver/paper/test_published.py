"""The four published algorithms: their operators, their use of Lemma 2 and of the SVR, and their budgets."""

import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.svm import SVR

from solver import generate_plan, solve
from solver.paper import surrogate
from solver.paper.evaluator import Evaluator
from solver.paper.moead import even_weights, moead, nearest, replace_beaten
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import SLOT, Genes, Population, stacked
from solver.paper.published import Nsga2, screened_quotas, simulation_budget
from solver.paper.running import method_of
from solver.paper.surrogate import Surrogate
from solver.paper.variation import crossed, mutated, random_genes, replace_duplicates
from solver.plan.solving import searching
from solver.search.settings import SearchSettings
from solver.search.task import Stability, Task

PUBLISHED = ("adk-sa-nsga2", "sa-nsga2", "nsga2", "moead")
#: A budget of 10 × 20 × 0.5 = 100 simulations.
SMALL = SearchSettings(population=10, generations=20, train_set_scale=2, train_interval=3, neighbours=4)


@pytest.fixture(autouse=True)
def small_grid(monkeypatch):
    monkeypatch.setattr(surrogate, "_GRID", np.array([0.25, 4.0]))


@pytest.fixture
def plan():
    return generate_plan(12, seed=3).replace(search=SMALL)


def population_of(genes, costs):
    return Population(genes, costs, np.zeros(genes.order.shape, SLOT))


def evaluator_of(plan):
    return Evaluator(OpenJobs(Task(plan.timetable, Stability())))


def outcome(steps):
    try:
        while True:
            next(steps)
    except StopIteration as ending:
        return ending.value


def follows_lemma_2(plan, genes):
    jobs = plan.timetable.shop.jobs[genes.order]
    times = jobs["duration"] - jobs["compression_rate"] * jobs["max_resource"] * genes.share
    return (np.diff(times) >= -1e-9).all(axis=1)


def test_crossover_moves_a_pair_toward_each_other_by_the_same_amount():
    pairs, jobs = 2_000, 10
    order = np.tile(np.arange(jobs, dtype=np.int32), (2 * pairs, 1))
    parents = Genes(order, np.tile([[0.4], [0.6]], (pairs, jobs)))
    children = crossed(parents, SearchSettings(), np.random.default_rng(0))
    step = children.share[0::2] - 0.4
    assert children.share[1::2] == pytest.approx(0.6 - step)
    assert (children.order == order).all()
    # Each gene with a chance of 1/n, by U(0, 1) × 1.2 × 0.2.
    assert (step > 0).mean() == pytest.approx(1 / jobs, rel=0.1)
    assert (step[step > 0].mean(), step.max()) == pytest.approx((0.12, 0.24), rel=0.05)


@pytest.mark.parametrize(("elapsed", "deviation"), [(0, 0.1), (0.5, 0.075), (1, 0.05)])
def test_mutation_is_gaussian_and_shrinks(elapsed, deviation):
    rng = np.random.default_rng(0)
    parents = Genes(random_genes(4_000, 10, rng).order, np.full((4_000, 10), 0.5))
    noise = mutated(parents, SearchSettings(scale=0.1), elapsed, rng).share - 0.5
    assert (noise != 0).mean() == pytest.approx(2 / 10, rel=0.05)
    assert noise[noise != 0].std() == pytest.approx(deviation, rel=0.05)
    assert (noise < 0).sum() == pytest.approx((noise > 0).sum(), rel=0.1)


@given(jobs=st.integers(1, 15), fraction=st.floats(0, 20), seed=st.integers(0, 1_000))
def test_offspring_are_always_schedules_and_leave_their_parents_alone(jobs, fraction, seed):
    rng, settings = np.random.default_rng(seed), SearchSettings(cross_fraction=fraction, mutate_fraction=fraction)
    parents = random_genes(6, jobs, rng)
    before = np.hstack(parents)
    for children in (crossed(parents, settings, rng), mutated(parents, settings, 0, rng)):
        assert (np.sort(children.order) == np.arange(jobs)).all()
        assert ((children.share >= 0) & (children.share <= 1)).all()
    assert (np.hstack(parents) == before).all()


@pytest.mark.parametrize(
    ("changed", "repaired"),
    [
        ([2, 1, 2, 3], [0, 1, 2, 3]),  # the unchanged 2 stays, although it comes second
        ([3, 1, 2, 0], [3, 1, 2, 0]),  # a swap needs no repair
        ([1, 2, 2, 2], [1, 3, 2, 0]),  # the missing jobs come in the spare order
    ],
)
def test_repair_replaces_the_duplicate_that_changed(changed, repaired):
    order = np.array([changed])
    replace_duplicates(order, np.array([[0, 1, 2, 3]]), np.array([[3, 2, 1, 0]]), np.empty(4, bool))
    assert order.tolist() == [repaired]


@pytest.mark.parametrize("knowledge", [True, False])
def test_lemma_2_sorts_the_first_population_and_half_of_the_offspring(plan, knowledge):
    algorithm = Nsga2(evaluator_of(plan), SMALL.replace(mutate_fraction=12.0), knowledge)
    first = next(algorithm.run()).population
    assert follows_lemma_2(plan, first.genes).tolist() == [knowledge] * 10
    assert follows_lemma_2(plan, algorithm.vary(first, 2)).tolist() == [knowledge] * 5 + [False] * 5


def test_one_seed_gives_one_first_population(plan):
    sorted_first, *others = (solve(plan, algorithm=algorithm).first_costs for algorithm in PUBLISHED)
    assert all(np.array_equal(others[0], other) for other in others)
    assert (sorted_first[:, 0] < others[0][:, 0]).all()


def test_the_papers_values_give_ten_thousand_simulations():
    assert screened_quotas(SearchSettings()) == [100] * 5 + [50] * 188 + [100]
    assert simulation_budget(SearchSettings()) == 10_000


@given(st.integers(4, 60), st.integers(1, 80), st.integers(1, 20), st.floats(0.001, 1))
def test_quotas_spend_exactly_the_budget(size, generations, scale, ratio):
    settings = SearchSettings(population=size, generations=generations, train_set_scale=scale, simulate_ratio=ratio)
    quotas = screened_quotas(settings)
    assert sum(quotas) == simulation_budget(settings)
    assert quotas[0] == quotas[-1] == max(quotas) == size
    assert min(quotas) > 0


@pytest.mark.parametrize("algorithm", PUBLISHED)
def test_budgets_are_equal(plan, algorithm):
    awkward = plan.replace(search=SMALL.replace(population=7, generations=33, simulate_ratio=0.3))
    assert solve(plan, algorithm=algorithm).evaluations == 100
    assert solve(awkward, algorithm=algorithm).evaluations == 70
    assert [solve(plan, algorithm=algorithm, evaluations=limit).evaluations for limit in (1, 10, 37)] == [1, 10, 37]


def test_the_svr_is_tuned_once_and_trained_every_few_generations(plan, monkeypatch):
    evaluator, events = evaluator_of(plan), []

    def note(name):
        real = getattr(Surrogate, name)
        monkeypatch.setattr(Surrogate, name, lambda *given: events.append((name, evaluator.count)) or real(*given))

    note("_tune")
    note("_fit")
    counts = [evaluator.count for step in method_of("sa-nsga2")(evaluator, SMALL) if step.population]
    assert np.diff(counts, prepend=0).tolist() == [10, 10] + [5] * 14 + [10]
    # After the two whole generations, and then after every three of 5 simulations.
    assert events == [("_tune", 20), *(("_fit", count) for count in (20, 35, 50, 65, 80))]


def test_the_surrogate_is_an_rbf_svr_on_scaled_genes(monkeypatch):
    monkeypatch.setattr(surrogate, "_BATCH_WORK", 5_000)
    rng, model = np.random.default_rng(0), Surrogate()
    known, new = random_genes(120, 4, rng), random_genes(30, 4, rng)
    risk = 500 + 100 * known.share[:, 0]
    outcome(model.learn(population_of(known, np.column_stack([-risk, risk])), rng))
    predicted = outcome(model.predict(new))

    known_inputs, new_inputs = (np.hstack([genes.order / 3, genes.share]) for genes in (known, new))
    peer = SVR(C=model.c, gamma=model.gamma).fit(known_inputs, (risk - risk.mean()) / risk.std())
    assert predicted == pytest.approx(risk.mean() + risk.std() * peer.predict(new_inputs), abs=0.2)
    assert np.corrcoef(predicted, new.share[:, 0])[0, 1] > 0.9
    # Exactly, in whatever order the products are summed: that keeps a search the same on any number of cores.
    inputs = surrogate._inputs(new)
    assert np.array_equal(outcome(model._distances(inputs)), cdist(inputs, surrogate._inputs(known), "sqeuclidean"))


def test_an_update_replaces_dominated_examples(monkeypatch):
    monkeypatch.setattr(surrogate, "MOST_EXAMPLES", 4)
    rng, model = np.random.default_rng(0), Surrogate()
    outcome(model.learn(population_of(random_genes(5, 3, rng), np.repeat([[1.0], [2], [3], [4], [5]], 2, 1)), rng))
    outcome(model.update(population_of(random_genes(3, 3, rng), np.repeat([[0.0], [1], [9]], 2, 1))))
    assert sorted(model.training.costs[:, 0]) == [0, 1, 2, 3]


def test_moead_neighbours_are_the_closest_weights():
    assert np.sort(nearest(5, 3)).tolist() == [[0, 1, 2], [0, 1, 2], [1, 2, 3], [2, 3, 4], [2, 3, 4]]
    assert nearest(4, 30).shape == (4, 4)


@pytest.mark.parametrize("unit", [(1, 1), (1e6, 1), (1, 1e6)])
def test_moead_replaces_by_tchebycheff_whatever_the_scale_of_a_cost(unit):
    # The middle weighting scores its schedule max(6, 6)/20 and the child max(5, 2)/20. Each end has one cost at 0.
    genes = random_genes(4, 5, np.random.default_rng(0))
    population = population_of(genes.take(np.arange(3)), np.array([[10.0, 0], [6, 6], [0, 10]]) * unit)
    child = population_of(genes.take(slice(3, 4)), np.array([[5.0, 2]]) * unit)
    replace_beaten(population, child, np.arange(3), even_weights(3), ideal=np.zeros(2))
    assert (population.costs / unit).tolist() == [[10, 0], [5, 2], [0, 10]]
    assert np.array_equal(np.hstack(population.genes), np.hstack(genes)[[0, 3, 2]])


def test_moead_never_changes_a_population_that_it_has_reported(plan):
    steps = moead(evaluator_of(plan), SMALL)
    seen = [(step.population, step.population.costs.copy()) for step in steps if step.population]
    assert len(seen) > 1
    assert all(np.array_equal(population.costs, costs) for population, costs in seen)
    assert any(not np.array_equal(one, other) for (_, one), (_, other) in pairwise(seen))


@pytest.mark.parametrize("algorithm", PUBLISHED)
def test_a_search_improves_and_repeats(plan, algorithm):
    one, again, other = (solve(plan, algorithm=algorithm, seed=seed) for seed in (1, 1, 2))
    assert one.costs[0, 0] < one.first_costs[:, 0].min()
    assert np.array_equal(one.costs, again.costs)
    assert not np.array_equal(one.costs, other.costs)


@pytest.mark.parametrize("algorithm", PUBLISHED)
def test_every_schedule_keeps_the_pins(plan, algorithm):
    places = {0: 12, 5: 1}
    plan = plan.replace(jobs=[job.replace(position=places.get(index)) for index, job in enumerate(plan.jobs)])
    steps = method_of(algorithm)(evaluator_of(plan), SMALL)
    order = stacked(*(step.population.genes for step in steps if step.population)).order
    assert (order[:, [11, 0]] == [0, 5]).all()


@pytest.mark.parametrize("algorithm", PUBLISHED)
@pytest.mark.parametrize("change", [{"breakdown": None}, {"jobs": generate_plan(1).jobs}], ids=["no risk", "one job"])
def test_degenerate_plans_are_searched(plan, algorithm, change):
    result = solve(plan.replace(**change), algorithm=algorithm)
    assert result.evaluations == 100
    assert np.isfinite(result.costs).all()


@pytest.mark.parametrize("algorithm", PUBLISHED)
def test_stop_is_heard_at_the_next_step(plan, algorithm):
    answers = iter([False, False, True])  # to ask a fourth time would be an error
    *_, result = searching(plan, algorithm=algorithm, should_stop=lambda: next(answers))
    assert result.evaluations <= 30


def test_the_grid_search_hands_back_control_after_every_fit(monkeypatch):
    fits, fit, rng = [], SVR.fit, np.random.default_rng(0)
    monkeypatch.setattr(SVR, "fit", lambda *given: fits.append(1) or fit(*given))
    examples = population_of(random_genes(9, 3, rng), rng.random((9, 2)))
    counts = [len(fits) for _ in Surrogate().learn(examples, rng)]
    assert counts[-1] == len(fits) == 2 * 2 * 3 + 1
    assert np.diff(counts).max() == 1


@pytest.mark.slow
def test_nsga2_and_moead_do_without_scikit_learn():
    script = (
        "import sys, solver\n"
        "for name in ('nsga2', 'moead'): solver.solve(solver.generate_plan(5), algorithm=name, evaluations=300)\n"
        "print('sklearn' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[3]).strip() == b"False"
