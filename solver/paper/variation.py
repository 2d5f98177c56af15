"""The paper's operators: intermediate crossover, Gaussian mutation, and the repair of a sequence."""

import numpy as np

from solver.jit.kernel import kernel, native
from solver.paper.population import Genes
from solver.search.settings import SearchSettings


def random_genes(count: int, jobs: int, rng: np.random.Generator) -> Genes:
    return Genes(_permutations(count, jobs, rng), rng.random((count, jobs)))


def crossed(parents: Genes, settings: SearchSettings, rng: np.random.Generator) -> Genes:
    """Each two rows in turn are a pair. Their chosen genes move toward each other by the same amount."""
    genes = np.hstack(parents)
    one, other = genes[0::2], genes[1::2]
    chosen = rng.random(one.shape) < settings.cross_fraction / parents.order.shape[1]
    step = rng.random(chosen.sum()) * settings.ratio * (other[chosen] - one[chosen])
    one[chosen] += step
    other[chosen] -= step
    return _repaired(genes, parents.order, rng)


def mutated(parents: Genes, settings: SearchSettings, elapsed: float, rng: np.random.Generator) -> Genes:
    """`elapsed` is t/N, the share of the run that has passed."""
    jobs = parents.order.shape[1]
    genes = np.hstack(parents)
    rows, columns = np.nonzero(rng.random(genes.shape) < settings.mutate_fraction / jobs)
    extent = np.where(columns < jobs, jobs - 1, 1)
    genes[rows, columns] += rng.normal(size=len(rows)) * settings.scale * (1 - settings.shrink * elapsed) * extent
    return _repaired(genes, parents.order, rng)


def _repaired(genes: np.ndarray, before: np.ndarray, rng: np.random.Generator) -> Genes:
    count, jobs = before.shape
    order = np.rint(genes[:, :jobs]).clip(0, jobs - 1).astype(np.int32)
    spare = _permutations(count, jobs, rng)
    native(replace_duplicates)(order, np.ascontiguousarray(before, np.int32), spare, np.empty(jobs, dtype=bool))
    return Genes(order, genes[:, jobs:].clip(0, 1))


def _permutations(count: int, jobs: int, rng: np.random.Generator) -> np.ndarray:
    return rng.permuted(np.tile(np.arange(jobs, dtype=np.int32), (count, 1)), axis=1)


@kernel
def replace_duplicates(order: np.ndarray, before: np.ndarray, spare: np.ndarray, used: np.ndarray) -> None:
    """Make each row a permutation. An unchanged gene stays; missing jobs come in the order of `spare`."""
    count, jobs = order.shape
    for row in range(count):
        for k in range(jobs):
            used[before[row, k]] = order[row, k] == before[row, k]
        for k in range(jobs):
            if order[row, k] != before[row, k]:
                if used[order[row, k]]:
                    order[row, k] = -1
                else:
                    used[order[row, k]] = True
        missing = 0
        for k in range(jobs):
            if order[row, k] < 0:
                while used[spare[row, missing]]:
                    missing += 1
                order[row, k] = spare[row, missing]
                missing += 1
