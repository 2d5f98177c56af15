"""The one place where schedules are priced and evaluations are counted."""

from collections.abc import Generator

import numpy as np

from solver.model.kernel import kernel, native
from solver.model.sampling import sampled_cost
from solver.model.timetable import ROW
from solver.search.open_jobs import OpenJobs, load
from solver.search.population import Genes, Population, Step, united
from solver.search.pricing import SUMS, Pricing, pricing_of, retime, sum_risk

#: Rows × scenarios to simulate before handing back control.
_BATCH_WORK = 5_000_000


class Evaluator:
    """Costs are those of the open jobs alone."""

    def __init__(self, jobs: OpenJobs, budget: int | None = None) -> None:
        self.jobs = jobs
        self.pricing = pricing_of(jobs.shop, jobs.in_force.problem.breakdown)
        self.count = 0
        self.budget = budget

    @property
    def remaining(self) -> int:
        return np.iinfo(np.int64).max if self.budget is None else max(0, self.budget - self.count)

    def exact_costs(self, genes: Genes) -> np.ndarray:
        """Both costs of each schedule, for reporting: not counted."""
        return self._price(genes, np.empty((0, 0)), exact=True)

    def operating_costs(self, genes: Genes) -> np.ndarray:
        """Not counted: only the risk is dear."""
        return self._price(genes, np.empty((0, 0)), exact=False)[:, 0]

    def exactly(self, genes: Genes) -> Population:
        self.count += len(genes.order)
        return Population(genes, self.exact_costs(genes))

    def simulated(self, genes: Genes, scenarios: np.ndarray) -> Generator[Step, None, Population]:
        """As many of the schedules as the budget allows, with the risk estimated from the scenarios."""
        genes = genes.take(slice(min(len(genes.order), self.remaining)))
        batch = max(1, _BATCH_WORK // (len(self.jobs) * len(scenarios)))
        parts = [Population(genes.take(slice(0)), np.empty((0, 2)))]
        for first in range(0, len(genes.order), batch):
            if first:
                yield Step(provisional=self.count <= len(genes.order))
            part = genes.take(slice(first, first + batch))
            parts.append(Population(part, self._price(part, scenarios, exact=False)))
            self.count += len(part.order)
        return united(*parts)

    def _price(self, genes: Genes, scenarios: np.ndarray, exact: bool) -> np.ndarray:
        size = len(self.jobs)
        costs = np.zeros((len(genes.order), 2))
        genes = Genes(np.ascontiguousarray(genes.order, np.int32), np.ascontiguousarray(genes.share, float))
        most = self.jobs.shop.jobs["max_resource"].copy()
        rows, sums = np.zeros((2, size), ROW), np.zeros(size + 1, SUMS)
        native(_price_all)(self.pricing, genes, scenarios, exact, most, rows, sums, costs)
        return costs


@kernel
def _price_all(
    pricing: Pricing,
    genes: Genes,
    scenarios: np.ndarray,
    exact: bool,
    most_resource: np.ndarray,
    buffers: np.ndarray,
    sums: np.ndarray,
    costs: np.ndarray,
) -> None:
    shop, rows = pricing.shop, buffers[0]
    for index in range(len(costs)):
        load(shop, genes.order[index], genes.share[index], rows)
        retime(shop, rows, sums, 0, shop.ready)
        costs[index, 0] = sums[len(rows)]["cost"]
        if exact:
            sum_risk(pricing, rows, sums, 0, len(rows))
            costs[index, 1] = max(0.0, sums[len(rows)]["risk"])
        elif len(scenarios):
            costs[index, 1] = sampled_cost(shop, rows, scenarios, most_resource, buffers[1])
