"""NSGA-II's selection: non-dominated rank first, then crowding distance."""

import moocore
import numpy as np

from solver.paper.population import Population


def ranks(costs: np.ndarray) -> np.ndarray:
    """0 for the non-dominated points, 1 for those that only they dominate, and so on."""
    rank = moocore.pareto_rank(costs)
    return rank - rank.min()


def crowding(costs: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """The gap between each point's neighbours on its own front, summed over both costs; infinite at the ends."""
    distance = np.zeros(len(costs))
    for values in costs.T:
        order = np.lexsort((values, rank))
        values = values[order]
        first = np.flatnonzero(np.diff(rank[order], prepend=-1))
        last = np.append(first[1:], len(order)) - 1
        extent = np.repeat(values[last] - values[first], last - first + 1)
        gap = np.divide(np.roll(values, -1) - np.roll(values, 1), extent, out=np.zeros(len(order)), where=extent > 0)
        gap[first] = gap[last] = np.inf
        distance[order] += gap
    return distance


def best_first(costs: np.ndarray) -> np.ndarray:
    rank = ranks(costs)
    return np.lexsort((-crowding(costs, rank), rank))


def survivors(population: Population, size: int) -> Population:
    return population.take(best_first(population.costs)[:size])


def tournament(costs: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """The winners of `count` contests between two."""
    standing = np.argsort(best_first(costs))
    one, other = rng.integers(len(costs), size=(2, count))
    return np.where(standing[one] <= standing[other], one, other)


def non_dominated(costs: np.ndarray) -> np.ndarray:
    """The indices of the front, by rising operating cost. Of points that differ only by rounding, one is kept."""
    order = np.lexsort((costs[:, 1], costs[:, 0]))
    cost, risk = costs[order].T
    order = order[risk < np.minimum.accumulate(np.append(np.inf, risk[:-1])) * (1 - 1e-10)]
    cost = costs[order, 0]
    return order[np.append(cost[1:] > cost[:-1] * (1 + 1e-14), True)]
