"""The ways in which a search knows the risk of a schedule. Each prices schedules of one machine."""

from typing import NamedTuple, Protocol

import numpy as np

from solver.jit.kernel import kernel, native
from solver.paper.cheapest import Scratch
from solver.reliability.draws import Draws
from solver.model.replay import too_many_failures
from solver.model.replaying import Replaying, Tally, replay_many
from solver.model.sampling import sampled_cost
from solver.paper.single_machine import SingleMachine
from solver.paper.timing import ROW, operating_cost, time_rows
from solver.paper.pricing import SUMS, Pricing, pricing_of, retime, sum_risk
from solver.paper.open_jobs import OpenMachine, load
from solver.paper.population import Genes


class Batch(NamedTuple):
    """Schedules of one machine, and room for both costs of each."""

    genes: Genes
    slots: np.ndarray
    rows: np.ndarray  # room for one schedule, twice
    costs: np.ndarray


class Risk(Protocol):
    @property
    def effort(self) -> int:
        """How many times each row is visited, roughly."""

    def price(self, machine: OpenMachine, batch: Batch) -> None: ...


class NoRisk:
    effort = 1

    def price(self, machine: OpenMachine, batch: Batch) -> None:
        native(_price_operating_costs)(machine.single, batch)


class ClosedForm:
    """Exact, for the first failure."""

    effort = 20

    def __init__(self) -> None:
        self._pricings: dict[int, Pricing] = {}

    def price(self, machine: OpenMachine, batch: Batch) -> None:
        pricing = self._pricings.get(index := machine.settled.machine) or pricing_of(machine)
        self._pricings[index] = pricing
        native(_price_exactly)(pricing, batch, np.zeros(batch.rows.shape[1] + 1, SUMS))


class Sampled(NamedTuple):
    """The paper's estimate for the first failure."""

    ages: np.ndarray  # at failure, by scenario

    @property
    def effort(self) -> int:
        return len(self.ages)

    def price(self, machine: OpenMachine, batch: Batch) -> None:
        native(_price_by_samples)(machine.single, batch, self.ages, machine.single.jobs["max_resource"].copy())


class Replayed(NamedTuple):
    """Every failure, on the same draws for every schedule."""

    draws: Draws
    replays: int

    @property
    def effort(self) -> int:
        return 2 * self.replays

    def price(self, machine: OpenMachine, batch: Batch) -> None:
        draws = self.draws._replace(seed=self.draws.seed + machine.settled.machine)
        replaying = Replaying(machine.single, machine.rules, Scratch.for_shop(machine.single), draws)
        stuck = native(_price_by_replays)(replaying, batch, Tally.empty(self.replays, 0))
        if stuck is not None:
            raise too_many_failures(machine.settled, machine.settled.problem.ids[machine.jobs[stuck]])


def batch_of(genes: Genes, slots: np.ndarray) -> Batch:
    genes = Genes(np.ascontiguousarray(genes.order, np.int32), np.ascontiguousarray(genes.share, float))
    count, size = genes.order.shape
    return Batch(genes, np.ascontiguousarray(slots), np.zeros((2, size), ROW), np.zeros((count, 2)))


@kernel
def _time(single: SingleMachine, batch: Batch, index: int) -> None:
    load(single, batch.genes.order[index], batch.genes.share[index], batch.slots[index], batch.rows[0])
    time_rows(single, batch.rows[0], single.ready)
    batch.costs[index, 0] = operating_cost(single, batch.rows[0])


@kernel
def _price_operating_costs(single: SingleMachine, batch: Batch) -> None:
    for index in range(len(batch.costs)):
        _time(single, batch, index)


@kernel
def _price_exactly(pricing: Pricing, batch: Batch, sums: np.ndarray) -> None:
    single, rows = pricing.single, batch.rows[0]
    for index in range(len(batch.costs)):
        load(single, batch.genes.order[index], batch.genes.share[index], batch.slots[index], rows)
        retime(single, rows, sums, 0, single.ready)
        sum_risk(pricing, rows, sums, 0, len(rows))
        batch.costs[index, 0] = sums[len(rows)]["cost"] + single.time_cost * rows[len(rows) - 1]["end"]
        batch.costs[index, 1] = max(0.0, sums[len(rows)]["risk"])


@kernel
def _price_by_samples(single: SingleMachine, batch: Batch, ages: np.ndarray, most_resource: np.ndarray) -> None:
    for index in range(len(batch.costs)):
        _time(single, batch, index)
        batch.costs[index, 1] = sampled_cost(single, batch.rows[0], ages, most_resource, batch.rows[1])


@kernel
def _price_by_replays(replaying: Replaying, batch: Batch, tally: Tally) -> int | None:
    """Returns the job at which a replay got stuck, if one did."""
    for index in range(len(batch.costs)):
        _time(replaying.single, batch, index)
        last = replay_many(replaying, batch.rows, 0, tally)
        if last.stuck:
            return batch.rows[0, last.stop - 1]["job"]
        batch.costs[index, 1] = tally.costs.mean()
    return None
