"""ADK/SA-NSGA-II as in Wang et al. (2015), and the two variants that leave a part of it out."""

from collections.abc import Generator, Iterator

import numpy as np

from solver.model.sampling import draw_scenarios
from solver.search.evaluator import Evaluator
from solver.search.evolution import evolve
from solver.search.lemmas import shortest_first
from solver.search.population import Genes, Population, Step, stacked, united
from solver.search.selection import best_first, survivors, tournament
from solver.search.settings import SearchSettings
from solver.search.surrogate import Surrogate
from solver.search.variation import crossed, mutated, random_genes


def adk_sa_nsga2(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    return Nsga2(evaluator, settings, knowledge=True, surrogate=True).run()


def sa_nsga2(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    return Nsga2(evaluator, settings, knowledge=False, surrogate=True).run()


def nsga2(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    return Nsga2(evaluator, settings, knowledge=False, surrogate=False).run()


def common_start(evaluator: Evaluator, settings: SearchSettings) -> tuple[np.random.Generator, np.ndarray, Genes]:
    """The generator, scenarios and first genes, which one seed makes the same for every algorithm."""
    rng = np.random.default_rng(settings.seed)
    jobs = evaluator.jobs
    scenarios = draw_scenarios(jobs.in_force.problem.breakdown, jobs.shop, settings.scenarios, rng)
    return rng, scenarios, random_genes(settings.population, len(jobs), rng)


def unscreened_generations(settings: SearchSettings) -> int:
    """An algorithm that simulates every offspring gets fewer generations, for an equal budget."""
    return max(1, round(settings.generations * settings.simulate_ratio))


class Nsga2:
    """`knowledge` is the paper's ADK, Lemma 2; `surrogate` is its SA, prescreening by the SVR."""

    def __init__(self, evaluator: Evaluator, settings: SearchSettings, knowledge: bool, surrogate: bool) -> None:
        self.evaluator, self.settings = evaluator, settings
        self.knowledge, self.screens = knowledge, surrogate
        self.generations = settings.generations if surrogate else unscreened_generations(settings)
        self.rng, self.scenarios, self.first_genes = common_start(evaluator, settings)
        self.examples: list[Population] = []
        self.surrogate: Surrogate | None = None

    def run(self) -> Iterator[Step]:
        genes = self.first_genes
        if self.knowledge:
            genes = shortest_first(self.evaluator.jobs.shop, genes)
        first = yield from self.evaluator.simulated(self.evaluator.jobs.pinned(genes), self.scenarios)
        self.examples.append(first)
        size = self.settings.population
        yield from evolve(first, self.breed, lambda everyone: survivors(everyone, size), self.generations)

    def breed(self, population: Population, generation: int) -> Generator[Step, None, Population]:
        genes = self.vary(population, generation)
        learning = generation <= self.settings.train_set_scale
        if self.screens and not learning and generation < self.generations:
            genes = yield from self.prescreen(genes, population, generation)
        offspring = yield from self.evaluator.simulated(genes, self.scenarios)
        if learning:
            self.examples.append(offspring)
        return offspring

    def vary(self, population: Population, generation: int) -> Genes:
        settings, rng, size = self.settings, self.rng, self.settings.population
        parents = population.genes.take(tournament(population.costs, size + size % 2, rng))
        genes = mutated(crossed(parents, settings, rng), settings, generation / self.generations, rng)
        genes = genes.take(slice(size))
        if self.knowledge:
            # The tournaments have put the offspring in random order already.
            improved = shortest_first(self.evaluator.jobs.shop, genes.take(slice(size // 2)))
            genes = stacked(improved, genes.take(slice(size // 2, None)))
        return self.evaluator.jobs.pinned(genes)

    def prescreen(self, genes: Genes, population: Population, generation: int) -> Generator[Step, None, Genes]:
        """The offspring worth simulating, by their operating cost and their predicted risk."""
        risk = yield from self.predict_risk(genes, population, generation)
        costs = np.column_stack([self.evaluator.operating_costs(genes), risk])
        return genes.take(best_first(costs)[: max(1, round(self.settings.simulate_ratio * len(costs)))])

    def predict_risk(self, genes: Genes, population: Population, generation: int) -> Generator[Step, None, np.ndarray]:
        if self.surrogate is None:
            self.surrogate = Surrogate(united(*self.examples))
            yield from self.surrogate.train(self.rng)
        elif (generation - self.settings.train_set_scale - 1) % self.settings.train_interval == 0:
            self.surrogate.update(population)
            yield from self.surrogate.train(self.rng)
        return (yield from self.surrogate.predict(genes))
