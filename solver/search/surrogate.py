"""The support vector regression that predicts a schedule's expected recovery cost."""

from collections.abc import Generator
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.model_selection import KFold
from sklearn.svm import SVR

from solver.search.population import Genes, Population, Step, united
from solver.search.selection import survivors

_GRID = 2.0 ** np.arange(-5, 6)
_FOLDS = 3
#: Differences to square before handing back control.
_BATCH_WORK = 50_000_000
_TRAINING = Step(activity="Training the model of risk")


class Surrogate:
    """The kernel is computed here, so that one matrix of distances serves the whole grid."""

    def __init__(self, training: Population) -> None:
        self.training = training
        self.c = self.gamma = 0.0
        self._model: Any = None
        self._mean, self._spread = 0.0, 1.0

    def train(self, rng: np.random.Generator) -> Generator[Step, None, None]:
        """C and γ are tuned at the first training only."""
        risk = self.training.costs[:, 1]
        self._mean, self._spread = risk.mean(), risk.std() or 1.0
        target = (risk - self._mean) / self._spread
        distances = yield from self._distances(self.training.genes)
        if self._model is None:
            yield from self._tune(distances, target, rng)
        self._model = SVR(kernel="precomputed", C=self.c).fit(np.exp(-self.gamma * distances), target)

    def update(self, population: Population) -> None:
        """Replace dominated training schedules with better ones from the population."""
        known = united(self.training, population)
        distinct = np.sort(np.unique(known.costs, axis=0, return_index=True)[1])
        if len(distinct) >= len(self.training):
            known = known.take(distinct)
        self.training = survivors(known, len(self.training))

    def predict(self, genes: Genes) -> Generator[Step, None, np.ndarray]:
        distances = yield from self._distances(genes)
        return self._mean + self._spread * self._model.predict(np.exp(-self.gamma * distances))

    def _tune(self, distances: np.ndarray, target: np.ndarray, rng: np.random.Generator) -> Generator[Step, None, None]:
        folds = KFold(_FOLDS, shuffle=True, random_state=int(rng.integers(2**31))).split(target)
        errors = np.zeros((len(_GRID), len(_GRID)))
        for (train, test), (g, gamma) in product(folds, enumerate(_GRID)):
            similarity = np.exp(-gamma * distances[:, train])
            for c, penalty in enumerate(_GRID):
                model = SVR(kernel="precomputed", C=penalty).fit(similarity[train], target[train])
                errors[c, g] += ((model.predict(similarity[test]) - target[test]) ** 2).sum()
                yield _TRAINING
        self.c, self.gamma = _GRID[list(np.unravel_index(errors.argmin(), errors.shape))]

    def _distances(self, genes: Genes) -> Generator[Step, None, np.ndarray]:
        """Squared, to each training schedule."""
        inputs, known = _inputs(genes), _inputs(self.training.genes)
        batch = max(1, _BATCH_WORK // known.size)
        parts = []
        for first in range(0, len(inputs), batch):
            if first:
                yield Step()
            parts.append(cdist(inputs[first : first + batch], known, "sqeuclidean"))
        return np.concatenate(parts)


def _inputs(genes: Genes) -> np.ndarray:
    return np.hstack([genes.order / max(1, genes.order.shape[1] - 1), genes.share])
