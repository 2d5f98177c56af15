"""The finished runs of a study, as arrays with one figure for each instance."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from solver.paper.study.design import Run
from solver.paper.study.entries import Entry
from solver.paper.study.folder import Folder
from solver.paper.study.indicators import Quality, qualities
from solver.paper.study.paper import Changes
from solver.paper.study.trial import Trial

#: Which E(g) a front is scored by: the mean over the run's scenarios, as in the paper, or the true one.
Scoring = Literal["sampled", "exact"]
SCORINGS: tuple[Scoring, ...] = ("sampled", "exact")


class Results:
    """Only whole instances count, so that every mean and test is over the same plans."""

    def __init__(self, folder: Folder) -> None:
        self.design = design = folder.design
        self.instances = folder.complete(design.comparison_runs)
        self.tuning = folder.complete(design.tuning_runs)
        self.trials = {run: folder.load(run) for run in design.runs(self.instances, self.tuning)}
        self._qualities: dict[tuple[tuple[Entry, ...], int, Scoring], np.ndarray] = {}

    def of(self, case: int, entry: Entry) -> list[Trial]:
        return [self.trials[Run(case, instance, entry)] for instance in range(1, self.instances + 1)]

    def each(self, case: int, entry: Entry, figure: Callable[[Trial], float]) -> np.ndarray:
        return np.array([figure(trial) for trial in self.of(case, entry)])

    def quality(self, entries: tuple[Entry, ...], case: int, scoring: Scoring, indicator: str) -> np.ndarray:
        """A field of `Quality` for these entries against each other: a row for each, and a column for each instance."""
        key = (entries, case, scoring)
        if key not in self._qualities:
            instances = zip(*(self.of(case, entry) for entry in entries), strict=True)
            self._qualities[key] = np.array([qualities([getattr(t, scoring) for t in trials]) for trials in instances])
        return self._qualities[key][:, :, Quality._fields.index(indicator)].T

    def distances(self, changes: Changes, scoring: Scoring) -> np.ndarray:
        """Table 1's measure: from the ideal point, Lemma 1's operating cost with no risk, to the nearest schedule."""
        trials = (self.trials[self.design.tuning_run(instance, changes)] for instance in range(1, self.tuning + 1))
        return np.array([np.hypot(*(getattr(t, scoring) - (t.lemma[0], 0)).T).min() for t in trials])


def cpu_seconds(trial: Trial) -> float:
    return trial.cpu_seconds


def least_total(trial: Trial) -> float:
    return float(trial.exact.sum(axis=1).min())


def least_total_after(trial: Trial, share: float) -> float:
    """When that share of the budget was spent, or else at the start."""
    spent = trial.curve[:, 0] <= share * trial.evaluations
    return float(trial.curve[max(0, spent.sum() - 1), 3])


def saving(trial: Trial) -> float:
    """What the best schedule saves against Lemma 1's, as a share of that schedule's expected recovery cost."""
    return float((trial.lemma.sum() - least_total(trial)) / trial.lemma[1])


def understatement(trial: Trial) -> float:
    """The front's true risk over what its scenarios made of it."""
    return float(trial.exact[:, 1].sum() / trial.sampled[:, 1].sum())
