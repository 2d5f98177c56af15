"""The one place where schedules are priced and evaluations are counted."""

from collections.abc import Generator

import numpy as np

from solver.model.cheapest import Scratch
from solver.model.draws import Draws
from solver.model.kernel import kernel, native
from solver.model.replay import too_many_failures
from solver.model.replaying import Rules, Tally, replay_many, rules_of
from solver.model.sampling import draw_scenarios, sampled_cost
from solver.model.shop import Shop
from solver.model.timing import ROW, operating_cost, time_rows
from solver.search.open_jobs import OpenJobs, load
from solver.search.population import Genes, Population, Step, united
from solver.search.pricing import SUMS, Pricing, pricing_of, retime, sum_risk

#: Rows × scenarios to simulate before handing back control.
_BATCH_WORK = 5_000_000
#: A search compares schedules on so many rows of replays, which are none of those that a user is shown.
_COMPARED_ROWS = 300_000
_COMPARED_SEED = 0x5EA2C4

#: Ages at failure for the first failure, or the draws and the number of replays for all.
Scenarios = np.ndarray | tuple[Draws, int]


class Evaluator:
    """Costs are those of the open jobs alone. Where no `slots` are given, jobs keep those in force."""

    def __init__(self, jobs: OpenJobs, budget: int | None = None) -> None:
        self.jobs, self.count, self.budget = jobs, 0, budget
        every = jobs.problem.counts_every_failure
        self.replays = every and any(machine.law for machine in jobs.machines)
        self.pricings = [pricing_of(machine) for machine in jobs.machines]
        self.rules = [rules_of(m.shop, m.law, m.elapsed, "cheapest" if every else "full", every) for m in jobs.machines]
        if not every:
            self.rules = [rules._replace(most_failures=1) for rules in self.rules]
        longest = max(1, len(jobs) // len(jobs.machines))
        self._compared = Draws(_COMPARED_SEED, even=True), min(max(_COMPARED_ROWS // longest, 200), 6_000)
        #: What `exact_costs` takes for one schedule, in rows visited.
        self.pricing_work = len(jobs) * (2 * self._compared[1] if self.replays else 20) + 20_000 * len(jobs.machines)

    @property
    def remaining(self) -> int:
        return np.iinfo(np.int64).max if self.budget is None else max(0, self.budget - self.count)

    def exact_costs(self, genes: Genes, slots: np.ndarray | None = None) -> np.ndarray:
        """Both costs of each schedule, as well as a search knows them: not counted."""
        return self._price(genes, slots, self._compared if self.replays else None)

    def operating_costs(self, genes: Genes) -> np.ndarray:
        """Not counted: only the risk is dear."""
        return self._price(genes, None, np.empty((0, 0)))[:, 0]

    def exactly(self, genes: Genes) -> Population:
        self.count += len(genes.order)
        return Population(genes, self.exact_costs(genes), self.jobs.slot_of[genes.order])

    def scenarios(self, count: int, rng: np.random.Generator) -> Scenarios:
        """For a published algorithm. Where every failure counts, a scenario is a replay."""
        if self.replays:
            return Draws(int(rng.integers(2**62))), count
        machine = self.jobs.machines[0]
        renewals = len(machine.shop.stops) + int(self.jobs.slot_of["serviced"].sum())
        return draw_scenarios(machine.law, machine.shop.ready.age + machine.elapsed, renewals, count, rng)

    def simulated(self, genes: Genes, scenarios: Scenarios) -> Generator[Step, None, Population]:
        """As many of the schedules as the budget allows, with the risk estimated from the scenarios."""
        genes = genes.take(slice(min(len(genes.order), self.remaining)))
        count = 10 * scenarios[1] if isinstance(scenarios, tuple) else len(scenarios)
        batch = max(1, _BATCH_WORK // (len(self.jobs) * count))
        parts = []
        for first in range(0, max(1, len(genes.order)), batch):
            if first:
                yield Step(provisional=self.count <= len(genes.order))
            part = genes.take(slice(first, first + batch))
            parts.append(Population(part, self._price(part, None, scenarios), self.jobs.slot_of[part.order]))
            self.count += len(part.order)
        return united(*parts)

    def _price(self, genes: Genes, slots: np.ndarray | None, scenarios: Scenarios | None) -> np.ndarray:
        slots = self.jobs.slot_of[genes.order] if slots is None else slots
        if len(self.jobs.machines) == 1:
            return self._price_on(0, genes, slots, scenarios)
        costs = np.zeros((len(genes.order), 2))
        for index, machine in np.ndindex(len(costs), len(self.jobs.machines)):
            own = np.ix_([index], slots["machine"][index] == machine)
            costs[index] += self._price_on(machine, Genes(genes.order[own], genes.share[own]), slots[own], scenarios)[0]
        return costs

    def _price_on(self, machine: int, genes: Genes, slots: np.ndarray, scenarios: Scenarios | None) -> np.ndarray:
        own, (count, size) = self.jobs.machines[machine], genes.order.shape
        costs, rows = np.zeros((count, 2)), np.zeros((2, size), ROW)
        genes = Genes(np.ascontiguousarray(genes.order, np.int32), np.ascontiguousarray(genes.share, float))
        slots = np.ascontiguousarray(slots)
        if not size:
            costs[:, 0] = own.idle_cost
        elif scenarios is None:
            native(_price_exactly)(self.pricings[machine], genes, slots, rows[0], np.zeros(size + 1, SUMS), costs)
        elif isinstance(scenarios, tuple):
            draws, replays = scenarios[0]._replace(seed=scenarios[0].seed + machine), scenarios[1] if own.law else 1
            work = rows, Scratch.for_jobs(len(self.jobs)), Tally.empty(replays, 0)
            stuck = native(_price_by_replays)(own.shop, self.rules[machine], genes, slots, draws, work, costs)
            if stuck >= 0:
                raise too_many_failures(own.settled, self.jobs.problem.ids[self.jobs.jobs[stuck]])
        else:
            native(_price_by_samples)(
                own.shop, genes, slots, scenarios, own.shop.jobs["max_resource"].copy(), rows, costs
            )
        return costs


@kernel
def _price_exactly(
    pricing: Pricing, genes: Genes, slots: np.ndarray, rows: np.ndarray, sums: np.ndarray, costs: np.ndarray
) -> None:
    shop, size = pricing.shop, len(rows)
    for index in range(len(costs)):
        load(shop, genes.order[index], genes.share[index], slots[index], rows)
        retime(shop, rows, sums, 0, shop.ready)
        sum_risk(pricing, rows, sums, 0, size)
        costs[index, 0] = sums[size]["cost"] + shop.time_cost * rows[size - 1]["end"]
        costs[index, 1] = max(0.0, sums[size]["risk"])


@kernel
def _price_by_samples(
    shop: Shop, genes: Genes, slots: np.ndarray, ages: np.ndarray, most: np.ndarray, rows: np.ndarray, costs: np.ndarray
) -> None:
    for index in range(len(costs)):
        load(shop, genes.order[index], genes.share[index], slots[index], rows[0])
        time_rows(shop, rows[0], shop.ready)
        costs[index, 0] = operating_cost(shop, rows[0])
        costs[index, 1] = sampled_cost(shop, rows[0], ages, most, rows[1]) if len(ages) else 0.0


@kernel
def _price_by_replays(
    shop: Shop,
    rules: Rules,
    genes: Genes,
    slots: np.ndarray,
    draws: Draws,
    work: tuple[np.ndarray, Scratch, Tally],
    costs: np.ndarray,
) -> int:
    """Returns the job at which a replay got stuck, or -1."""
    rows, scratch, tally = work
    for index in range(len(costs)):
        load(shop, genes.order[index], genes.share[index], slots[index], rows[0])
        time_rows(shop, rows[0], shop.ready)
        stuck, _ = replay_many(shop, rules, rows, scratch, draws, 0, tally)
        if stuck >= 0:
            return rows[0, stuck]["job"]
        costs[index, 0], costs[index, 1] = operating_cost(shop, rows[0]), tally.costs.mean()
    return -1
