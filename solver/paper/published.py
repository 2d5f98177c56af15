"""ADK/SA-NSGA-II as in Wang et al. (2015), and the two variants that leave a part of it out."""

from collections.abc import Generator, Iterator

import numpy as np

from solver.paper.evaluator import Evaluator
from solver.paper.evolution import evolve
from solver.paper.lemmas import shortest_first
from solver.paper.population import Genes, Population, Step, stacked, united
from solver.paper.risks import Risk
from solver.paper.selection import best_first, survivors, tournament
from solver.paper.variation import crossed, mutated, random_genes
from solver.search.settings import SearchSettings


def adk_sa_nsga2(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    return SurrogateNsga2(evaluator, settings, knowledge=True).run()


def sa_nsga2(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    return SurrogateNsga2(evaluator, settings, knowledge=False).run()


def nsga2(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    return Nsga2(evaluator, settings, knowledge=False).run()


def common_start(evaluator: Evaluator, settings: SearchSettings) -> tuple[np.random.Generator, Risk, Genes]:
    """The generator, scenarios and first genes, which one seed makes the same for every algorithm."""
    rng = np.random.default_rng(settings.seed)
    scenarios = evaluator.scenarios(settings.scenarios, rng)
    return rng, scenarios, random_genes(settings.population, len(evaluator.jobs), rng)


def unscreened_generations(settings: SearchSettings) -> int:
    """An algorithm that simulates every offspring gets fewer generations, for an equal budget."""
    return max(1, round(settings.generations * settings.simulate_ratio))


def simulation_budget(settings: SearchSettings) -> int:
    """The paper's stopping rule, N × SimulateRatio × pop: how many schedules each algorithm simulates."""
    return unscreened_generations(settings) * settings.population


def screened_quotas(settings: SearchSettings) -> list[int]:
    """How many schedules an algorithm that prescreens simulates in each generation.

    The first generations and the last are simulated whole. That is paid for out of the common
    budget, so the run ends a little before generation N: at 194 with the paper's values.
    """
    size = settings.population
    learning = min(settings.train_set_scale, unscreened_generations(settings) - 1)
    quota = max(1, round(settings.simulate_ratio * size))
    screened, rest = divmod(simulation_budget(settings) - (learning + 1) * size, quota)
    return [size] * learning + [quota] * screened + ([rest] if rest else []) + [size]


class Nsga2:
    """Every offspring is simulated. `knowledge` is the paper's ADK: Lemma 2."""

    def __init__(self, evaluator: Evaluator, settings: SearchSettings, knowledge: bool) -> None:
        self.evaluator, self.settings, self.knowledge = evaluator, settings, knowledge
        self.rng, self.scenarios, self.first_genes = common_start(evaluator, settings)
        self.generations = unscreened_generations(settings)
        self.horizon = self.generations  # N, over which the mutation shrinks

    def run(self) -> Iterator[Step]:
        genes = self.first_genes
        if self.knowledge:
            genes = shortest_first(self.evaluator.jobs.single, genes)
        first = yield from self.simulate(self.evaluator.jobs.pinned(genes), generation=1)
        size = self.settings.population
        yield from evolve(first, self.breed, lambda everyone: survivors(everyone, size), self.generations)

    def breed(self, population: Population, generation: int) -> Generator[Step, None, Population]:
        return self.simulate(self.vary(population, generation), generation)

    def simulate(self, genes: Genes, generation: int) -> Generator[Step, None, Population]:
        return self.evaluator.simulated(genes, self.scenarios)

    def vary(self, population: Population, generation: int) -> Genes:
        settings, rng, size = self.settings, self.rng, self.settings.population
        parents = population.genes.take(tournament(population.costs, size + size % 2, rng))
        genes = mutated(crossed(parents, settings, rng), settings, min(1.0, generation / self.horizon), rng)
        genes = genes.take(slice(size))
        if self.knowledge:
            # The tournaments have put the offspring in random order already.
            improved = shortest_first(self.evaluator.jobs.single, genes.take(slice(size // 2)))
            genes = stacked(improved, genes.take(slice(size // 2, None)))
        return self.evaluator.jobs.pinned(genes)


class ScreenedNsga2(Nsga2):
    """Only the most promising offspring are simulated, by their operating cost and a guess at their risk."""

    def __init__(self, evaluator: Evaluator, settings: SearchSettings, knowledge: bool) -> None:
        super().__init__(evaluator, settings, knowledge)
        self.quotas = screened_quotas(settings)
        self.generations, self.horizon = len(self.quotas), settings.generations

    def breed(self, population: Population, generation: int) -> Generator[Step, None, Population]:
        genes, quota = self.vary(population, generation), self.quotas[generation - 1]
        if quota < len(genes.order):
            risk = yield from self.guess_risk(genes, population, generation)
            genes = genes.take(best_first(np.column_stack([self.evaluator.operating_costs(genes), risk]))[:quota])
        return (yield from self.simulate(genes, generation))

    def guess_risk(self, genes: Genes, population: Population, generation: int) -> Generator[Step, None, np.ndarray]:
        raise NotImplementedError


class SurrogateNsga2(ScreenedNsga2):
    """The paper's SA: the guess comes from a support vector regression."""

    def __init__(self, evaluator: Evaluator, settings: SearchSettings, knowledge: bool) -> None:
        # scikit-learn takes a second to import, which the algorithms without a surrogate need not wait for.
        from solver.paper.surrogate import Surrogate

        super().__init__(evaluator, settings, knowledge)
        self.surrogate = Surrogate()
        self.examples: list[Population] = []

    def simulate(self, genes: Genes, generation: int) -> Generator[Step, None, Population]:
        simulated = yield from super().simulate(genes, generation)
        if generation <= self.settings.train_set_scale:
            self.examples.append(simulated)
        return simulated

    def guess_risk(self, genes: Genes, population: Population, generation: int) -> Generator[Step, None, np.ndarray]:
        if self.examples:
            yield from self.surrogate.learn(united(*self.examples), self.rng)
            self.examples.clear()
        elif (generation - self.settings.train_set_scale - 1) % self.settings.train_interval == 0:
            yield from self.surrogate.update(population)
        return (yield from self.surrogate.predict(genes))
