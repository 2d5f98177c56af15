"""MOEA/D (Zhang and Li, 2007), with the encoding, operators and budget of ADK/SA-NSGA-II."""

from collections.abc import Iterator

import numpy as np

from solver.paper.evaluator import Evaluator
from solver.paper.population import Population, Step
from solver.paper.published import common_start, unscreened_generations
from solver.paper.variation import crossed, mutated
from solver.search.settings import SearchSettings

#: With a weight of 0, an end of the front would accept a schedule that is only worse in the other cost.
_LEAST_WEIGHT = 1e-6


def moead(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    """Each schedule serves one weighting of the two costs. A child at once replaces every neighbour that it beats."""
    rng, scenarios, genes = common_start(evaluator, settings)
    population = yield from evaluator.simulated(evaluator.jobs.pinned(genes), scenarios)
    size, generations = len(population), unscreened_generations(settings)
    weights, ideal = even_weights(size), population.costs.min(axis=0)
    neighbourhoods = nearest(size, settings.neighbours)
    yield Step(population, 1 / generations)

    for generation in range(2, generations + 1):
        population = population.take(np.arange(size))  # a copy: what has been yielded must not change
        for neighbours in neighbourhoods:
            if not evaluator.remaining:
                yield Step(population, 1.0)
                return
            parents = population.genes.take(rng.choice(neighbours, 2, replace=False))
            genes = mutated(crossed(parents, settings, rng).take(slice(1)), settings, generation / generations, rng)
            child = yield from evaluator.simulated(evaluator.jobs.pinned(genes), scenarios)
            ideal = np.minimum(ideal, child.costs[0])
            replace_beaten(population, child, neighbours, weights, ideal)
            # The last evaluation may be what ends the search, and its child must be reported.
            yield Step(provisional=not evaluator.remaining)
        yield Step(population, generation / generations)


def even_weights(count: int) -> np.ndarray:
    share = np.linspace(0, 1, count)
    return np.column_stack([share, 1 - share]).clip(_LEAST_WEIGHT)


def nearest(count: int, neighbours: int) -> np.ndarray:
    """For each of the even weights, the indices of those closest to it, itself first."""
    index = np.arange(count)
    return np.argsort(np.abs(index[:, None] - index), axis=1, kind="stable")[:, :neighbours]


def replace_beaten(
    population: Population, child: Population, neighbours: np.ndarray, weights: np.ndarray, ideal: np.ndarray
) -> None:
    """By Tchebycheff's measure, with each cost scaled from the best yet seen to the worst in the population."""
    extent = population.costs.max(axis=0) - ideal
    scaled = weights[neighbours] / np.where(extent > 0, extent, 1.0)
    held, offered = ((scaled * (costs - ideal)).max(axis=1) for costs in (population.costs[neighbours], child.costs))
    beaten = neighbours[offered <= held]
    population.genes.order[beaten], population.genes.share[beaten] = child.genes
    population.costs[beaten], population.slots[beaten] = child.costs, child.slots
