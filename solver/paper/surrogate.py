"""The support vector regression that predicts a schedule's expected recovery cost."""

from collections.abc import Generator
from itertools import product

import numpy as np
from sklearn.model_selection import KFold
from sklearn.svm import SVR

from solver.paper.population import Genes, Population, Step, united
from solver.paper.selection import best_first, survivors

#: One fit cannot be interrupted, and past this size it would hold up Stop. The paper goes up to 750.
MOST_EXAMPLES = 1_000

_GRID = 2.0 ** np.arange(-5, 6)
_FOLDS = 3
#: Inputs are multiples of 1/this. Sums of their products are then exact, so a matrix product gives the
#: same distances however many threads share it.
_INPUT_STEPS = 2**16
#: Products to sum before handing back control.
_BATCH_WORK = 400_000_000
_TRAINING = Step(activity="Training the model of risk")


class Surrogate:
    """The kernel is computed here, so that one matrix of distances serves the whole grid."""

    training: Population  # from `learn` on

    def __init__(self) -> None:
        self.c = self.gamma = 0.0
        self._model = SVR(kernel="precomputed")
        self._known, self._known_squares = np.empty((0, 0)), np.empty(0)
        self._mean, self._spread = 0.0, 1.0

    def learn(self, examples: Population, rng: np.random.Generator) -> Generator[Step, None, None]:
        """The first training, and the only one that tunes C and γ."""
        if len(examples) > MOST_EXAMPLES:
            examples = survivors(examples, MOST_EXAMPLES)
        distances, target = yield from self._adopt(examples)
        yield from self._tune(distances, target, rng)
        yield from self._fit(distances, target)

    def update(self, population: Population) -> Generator[Step, None, None]:
        """Replace dominated training schedules with better ones from the population, and train again."""
        known = united(self.training, population)
        distinct = np.sort(np.unique(known.costs, axis=0, return_index=True)[1])
        rows = distinct if len(distinct) >= len(self.training) else np.arange(len(known))
        yield _TRAINING
        best = known.take(rows[best_first(known.costs[rows])[: len(self.training)]])
        distances, target = yield from self._adopt(best)
        yield from self._fit(distances, target)

    def predict(self, genes: Genes) -> Generator[Step, None, np.ndarray]:
        distances = yield from self._distances(_inputs(genes))
        return self._mean + self._spread * self._model.predict(np.exp(-self.gamma * distances))

    def _adopt(self, training: Population) -> Generator[Step, None, tuple[np.ndarray, np.ndarray]]:
        """Make these the training schedules. Returns their distances and their standardised risks."""
        yield _TRAINING
        self.training, self._known = training, _inputs(training.genes)
        yield _TRAINING
        self._known_squares = _squares(self._known)
        risk = training.costs[:, 1]
        self._mean, self._spread = risk.mean(), risk.std() or 1.0
        distances = yield from self._distances(self._known)
        return distances, (risk - self._mean) / self._spread

    def _tune(self, distances: np.ndarray, target: np.ndarray, rng: np.random.Generator) -> Generator[Step, None, None]:
        folds = KFold(_FOLDS, shuffle=True, random_state=int(rng.integers(2**31))).split(target)
        errors = np.zeros((len(_GRID), len(_GRID)))
        for (train, test), (g, gamma) in product(folds, enumerate(_GRID)):
            similarity = np.exp(-gamma * distances[:, train])
            seen, unseen = similarity[train], similarity[test]
            for c, penalty in enumerate(_GRID):
                model = SVR(kernel="precomputed", C=penalty).fit(seen, target[train])
                errors[c, g] += ((model.predict(unseen) - target[test]) ** 2).sum()
                yield _TRAINING
        self.c, self.gamma = _GRID[list(np.unravel_index(errors.argmin(), errors.shape))]

    def _fit(self, distances: np.ndarray, target: np.ndarray) -> Generator[Step, None, None]:
        yield _TRAINING
        self._model = SVR(kernel="precomputed", C=self.c).fit(np.exp(-self.gamma * distances), target)
        yield _TRAINING

    def _distances(self, inputs: np.ndarray) -> Generator[Step, None, np.ndarray]:
        """Squared, to each training schedule."""
        batch = max(1, _BATCH_WORK // self._known.size)
        products = []
        for first in range(0, len(inputs), batch):
            if first:
                yield Step()
            products.append(inputs[first : first + batch] @ self._known.T)
        return _squares(inputs)[:, None] + self._known_squares - 2 * np.concatenate(products)


def _inputs(genes: Genes) -> np.ndarray:
    """All 2n genes, from 0 to 1."""
    jobs = genes.order.shape[1]
    inputs = np.hstack(genes)
    inputs[:, :jobs] /= max(1, jobs - 1)
    inputs *= _INPUT_STEPS
    np.rint(inputs, out=inputs)
    inputs /= _INPUT_STEPS
    return inputs


def _squares(inputs: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", inputs, inputs)
