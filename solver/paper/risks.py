"""The ways in which a search knows the risk of a schedule. Each prices schedules of one machine."""

from typing import NamedTuple, Protocol

import numpy as np

from solver.engine.building import timed
from solver.engine.replay import tally_of
from solver.engine.timing import Rules
from solver.jit.kernel import kernel, native
from solver.model.data import LARGEST
from solver.model.failure import LEAST_CHANCE, Empirical
from solver.paper.open_jobs import OpenJobs, load
from solver.paper.population import Genes
from solver.paper.pricing import SUMS, Pricing, pricing_of, retime, sum_risk
from solver.paper.single_machine import SingleMachine
from solver.paper.timing import ROW, operating_cost, time_rows
from solver.reliability.draws import Draws
from solver.reliability.tail import tail_of


class Batch(NamedTuple):
    """Schedules of one machine, and room for both costs of each."""

    genes: Genes
    slots: np.ndarray
    rows: np.ndarray  # room for one schedule
    costs: np.ndarray


class Risk(Protocol):
    @property
    def effort(self) -> int:
        """How many times each row is visited, roughly."""

    def price(self, jobs: OpenJobs, batch: Batch) -> None: ...


class NoRisk:
    effort = 1

    def price(self, jobs: OpenJobs, batch: Batch) -> None:
        native(_price_operating_costs)(jobs.single, batch)


class ClosedForm(NamedTuple):
    """For the first failure, by the machine's law or by a sample of it."""

    pricing: Pricing

    @property
    def effort(self) -> int:
        return 20

    def price(self, jobs: OpenJobs, batch: Batch) -> None:
        native(_price_exactly)(self.pricing, batch, np.zeros(len(batch.rows) + 1, SUMS))


def sampled(jobs: OpenJobs, count: int, rng: np.random.Generator) -> Risk:
    """The paper's estimate: the mean over a few sampled breakdowns, which is the closed form of the sample as a law."""
    pricing, law = pricing_of(jobs), jobs.law
    if not law or law.survival(age := pricing.tail.age) < LEAST_CHANCE:
        return NoRisk()
    renews = len(jobs.single.stops) or jobs.slot_of["serviced"].any()
    samples = [law.draw(rng, count, each).clip(0, LARGEST) for each in (age, 0.0)[: 2 if renews else 1]]
    tails = [tail_of(Empirical(times=tuple(sample.tolist())), 0.0) for sample in samples]
    return ClosedForm(pricing._replace(tail=tails[0], fresh=tails[-1]))


class Replayed(NamedTuple):
    """Every failure, on the same draws for every schedule."""

    draws: Draws
    replays: int

    @property
    def effort(self) -> int:
        return 100 + 10 * self.replays

    def price(self, jobs: OpenJobs, batch: Batch) -> None:
        for index, choices in enumerate(jobs.choices(batch.genes, batch.slots)):
            own = choices._replace(sequence=choices.sequence[choices.machine[choices.sequence] == jobs.lane.machine])
            timetable = timed(jobs.task.outset, own)
            risk = tally_of(timetable, Rules(jobs.urgency, self.draws), range(self.replays)).costs.mean()
            batch.costs[index, 1] = risk
        NoRisk().price(jobs, batch)


def batch_of(genes: Genes, slots: np.ndarray) -> Batch:
    genes = Genes(np.ascontiguousarray(genes.order, np.int32), np.ascontiguousarray(genes.share, float))
    count, size = genes.order.shape
    return Batch(genes, np.ascontiguousarray(slots), np.zeros(size, ROW), np.zeros((count, 2)))


@kernel
def _price_operating_costs(single: SingleMachine, batch: Batch) -> None:
    for index in range(len(batch.costs)):
        load(single, batch.genes.order[index], batch.genes.share[index], batch.slots[index], batch.rows)
        time_rows(single, batch.rows, single.ready)
        batch.costs[index, 0] = operating_cost(single, batch.rows)


@kernel
def _price_exactly(pricing: Pricing, batch: Batch, sums: np.ndarray) -> None:
    single, rows = pricing.single, batch.rows
    for index in range(len(batch.costs)):
        load(single, batch.genes.order[index], batch.genes.share[index], batch.slots[index], rows)
        retime(single, rows, sums, 0, single.ready)
        sum_risk(pricing, rows, sums, 0, len(rows))
        batch.costs[index, 0] = sums[len(rows)]["cost"] + single.time_cost * rows[len(rows) - 1]["end"]
        batch.costs[index, 1] = max(0.0, sums[len(rows)]["risk"])
