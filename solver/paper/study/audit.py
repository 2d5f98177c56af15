"""How well the SVR ranks offspring, found by simulating on the side those that it would have turned away."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from solver.paper.evaluator import Evaluator
from solver.paper.population import Genes, Population, Step
from solver.paper.published import SurrogateNsga2
from solver.paper.selection import best_first
from solver.paper.study.indicators import rank_correlation
from solver.paper.study.stopwatch import Stopwatch
from solver.search.settings import SearchSettings

#: Shares no factor with the paper's 7 generations between trainings, so models of every age are seen.
_EVERY = 5


class Ranking(NamedTuple):
    """Of one generation's offspring."""

    correlation: float  # Spearman's, of the predicted risk with the sampled one that the SVR learns from
    exact_correlation: float  # and with the exact one
    agreement: float  # the share of those chosen that simulating them all would have chosen too
    control_agreement: float  # the same for a choice by operating cost alone
    chance_agreement: float  # and for a choice at random


class AuditedNsga2(SurrogateNsga2):
    """The very same search: the audit draws no random number, and costs neither budget nor time."""

    def __init__(
        self,
        evaluator: Evaluator,
        settings: SearchSettings,
        knowledge: bool,
        rankings: list[Ranking],
        stopwatch: Stopwatch,
    ) -> None:
        super().__init__(evaluator, settings, knowledge)
        self.rankings, self.stopwatch = rankings, stopwatch
        self.auditor = Evaluator(evaluator.jobs)

    def guess_risk(self, genes: Genes, population: Population, generation: int) -> Generator[Step, None, np.ndarray]:
        guess = yield from super().guess_risk(genes, population, generation)
        if generation % _EVERY == 0:
            with self.stopwatch.paused():
                simulated = yield from self.auditor.simulated(genes, self.scenarios)
                exact_risk = self.auditor.exact_costs(genes)[:, 1]
                self.rankings.append(ranking(simulated.costs, exact_risk, guess, self.quotas[generation - 1]))
        return guess


def ranking(sampled: np.ndarray, exact_risk: np.ndarray, guess: np.ndarray, quota: int) -> Ranking:
    cost, risk = sampled.T
    deserving = best_first(sampled)[:quota]

    def agreement(assumed_risk: np.ndarray) -> float:
        return float(np.isin(best_first(np.column_stack([cost, assumed_risk]))[:quota], deserving).mean())

    return Ranking(
        correlation=rank_correlation(guess, risk),
        exact_correlation=rank_correlation(guess, exact_risk),
        agreement=agreement(guess),
        control_agreement=agreement(np.zeros(len(cost))),
        chance_agreement=quota / len(cost),
    )
