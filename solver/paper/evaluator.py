"""The one place where schedules are priced and evaluations are counted."""

from collections.abc import Generator

import numpy as np

from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Genes, Population, Step, united
from solver.paper.pricing import pricing_of
from solver.paper.risks import ClosedForm, NoRisk, Replayed, Risk, batch_of, sampled
from solver.reliability.draws import Draws

#: Rows to visit before handing back control.
_BATCH_WORK = 5_000_000
#: A comparison prices schedules on these replays, which are none of those that a user is shown.
_COMPARED_DRAWS, _COMPARED_REPLAYS = Draws(seed=0x5EA2C4, strata=256), 256


class Evaluator:
    """Costs are those of the open jobs alone. Where no `slots` are given, jobs keep those in force."""

    def __init__(self, jobs: OpenJobs, budget: int | None = None) -> None:
        self.jobs, self.count, self.budget = jobs, 0, budget
        self.replays = jobs.problem.counts_every_failure and jobs.problem.is_uncertain
        #: The best that the search knows of the risk.
        self.risk: Risk = NoRisk()
        if self.replays:
            self.risk = Replayed(_COMPARED_DRAWS, _COMPARED_REPLAYS)
        elif jobs.law:
            self.risk = ClosedForm(pricing_of(jobs))

    @property
    def remaining(self) -> int:
        return np.iinfo(np.int64).max if self.budget is None else max(0, self.budget - self.count)

    def exact_costs(self, genes: Genes, slots: np.ndarray | None = None) -> np.ndarray:
        """Both costs of each schedule: not counted."""
        return self._price(genes, slots, self.risk)

    def operating_costs(self, genes: Genes) -> np.ndarray:
        """Not counted: only the risk is dear."""
        return self._price(genes, None, NoRisk())[:, 0]

    def exactly(self, genes: Genes) -> Population:
        self.count += len(genes.order)
        return Population(genes, self.exact_costs(genes), self.jobs.slot_of[genes.order])

    def scenarios(self, count: int, rng: np.random.Generator) -> Risk:
        """For a published algorithm. Where every failure counts, a scenario is a replay."""
        if self.replays:
            return Replayed(Draws(int(rng.integers(2**62))), count)
        return sampled(self.jobs, count, rng)

    def simulated(self, genes: Genes, scenarios: Risk) -> Generator[Step, None, Population]:
        """As many of the schedules as the budget allows, with the risk estimated from the scenarios."""
        genes = genes.take(slice(min(len(genes.order), self.remaining)))
        batch, parts = max(1, _BATCH_WORK // (len(self.jobs) * scenarios.effort)), []
        for first in range(0, max(1, len(genes.order)), batch):
            if first:
                yield Step(provisional=self.count <= len(genes.order))
            part = genes.take(slice(first, first + batch))
            parts.append(Population(part, self._price(part, None, scenarios), self.jobs.slot_of[part.order]))
            self.count += len(part.order)
        return united(*parts)

    def _price(self, genes: Genes, slots: np.ndarray | None, risk: Risk) -> np.ndarray:
        batch = batch_of(genes, self.jobs.slot_of[genes.order] if slots is None else slots)
        risk.price(self.jobs, batch)
        return batch.costs
