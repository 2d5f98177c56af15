"""The one place where schedules are priced and evaluations are counted."""

from collections.abc import Generator

import numpy as np

from solver.reliability.draws import Draws
from solver.model.sampling import draw_scenarios
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Genes, Population, Step, united
from solver.paper.risks import ClosedForm, NoRisk, Replayed, Risk, Sampled, batch_of

#: Rows to visit before handing back control.
_BATCH_WORK = 5_000_000
#: A search compares schedules on so many rows of replays, which are none of those that a user is shown.
_COMPARED_ROWS = 300_000
_COMPARED_DRAWS = Draws(seed=0x5EA2C4, even=True)


class Evaluator:
    """Costs are those of the open jobs alone. Where no `slots` are given, jobs keep those in force."""

    def __init__(self, jobs: OpenJobs, budget: int | None = None) -> None:
        self.jobs, self.count, self.budget = jobs, 0, budget
        self.replays = jobs.problem.counts_every_failure and jobs.can_fail
        replays = min(max(_COMPARED_ROWS * len(jobs.machines) // len(jobs), 200), 6_000)
        #: The best that the search knows of the risk.
        self.risk: Risk = (
            Replayed(_COMPARED_DRAWS, replays) if self.replays else ClosedForm() if jobs.can_fail else NoRisk()
        )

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
        machine = self.jobs.machines[0]
        renewals = len(machine.single.stops) + int(self.jobs.slot_of["serviced"].sum())
        return Sampled(
            draw_scenarios(machine.law, machine.single.ready.age + machine.rules.elapsed, renewals, count, rng)
        )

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
        slots = self.jobs.slot_of[genes.order] if slots is None else slots
        if len(self.jobs.machines) == 1:
            return self._price_on(0, genes, slots, risk)
        costs = np.zeros((len(genes.order), 2))
        for index, machine in np.ndindex(len(costs), len(self.jobs.machines)):
            own = np.ix_([index], slots["machine"][index] == machine)
            costs[index] += self._price_on(machine, Genes(genes.order[own], genes.share[own]), slots[own], risk)[0]
        return costs

    def _price_on(self, index: int, genes: Genes, slots: np.ndarray, risk: Risk) -> np.ndarray:
        machine, batch = self.jobs.machines[index], batch_of(genes, slots)
        if genes.order.shape[1]:
            (risk if machine.law else NoRisk()).price(machine, batch)
        else:
            batch.costs[:, 0] = machine.single.time_cost * machine.settled.finish
        return batch.costs
