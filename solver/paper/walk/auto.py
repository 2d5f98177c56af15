"""The default search: NSGA-II's elitist loop, with local search to make the offspring."""

import threading
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Protocol

import numpy as np

from solver.jit.threads import cores
from solver.paper.single_machine import SingleMachine
from solver.paper.archive import front_size, thinned
from solver.search.estimated import breeding
from solver.search.estimated import walker as estimated
from solver.paper.evaluator import Evaluator
from solver.paper.evolution import evolve
from solver.paper.walk import walker as exact
from solver.paper.lemmas import alternated, cheapest_schedule
from solver.paper.walk.parameters import QUICK, QUICK_STYLES, QUICK_STYLES_FOR_LISTED_AGES, WORK_IN_A_GENERATION
from solver.paper.population import Genes, Population, Step, united
from solver.search.quick import walker as quick
from solver.search.settings import SearchSettings
from solver.paper.walk.starts import first_population
from solver.paper.walk.traits import Traits, traits_of
from solver.search.two_stage import TwoStageWalker

#: Lemma 1's matrix grows with the square of the jobs, and its solver cannot be interrupted. Where the lemma
#: holds, it takes under 2 s and 200 MB at the first size; elsewhere it is only a start, and far slower.
_MOST_ASSIGNED, _MOST_ASSIGNED_AS_A_START = 5_000, 300
#: Without failures or changeovers, the many short and cool walks of `exact` find optima that the others pass over.
_MOST_WALKED_BOTH_WAYS = 100
_FINDING_THE_CHEAPEST = Step(activity="Finding the cheapest schedule", provisional=True)


class Walker(Protocol):
    """One line of local search. Its course depends only on its seed and on the populations that it is shown."""

    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        """The schedules found within so many moves and so much work, and the number of moves tried."""


def auto(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    jobs, traits = evaluator.jobs, traits_of(evaluator.jobs)
    population = first_population(evaluator)
    anchors = population.costs[:1]
    if not (traits.cell or traits.replays or traits.limited):
        yield _FINDING_THE_CHEAPEST._replace(population=population)
        cheapest = evaluator.exactly(jobs.pinned((yield from _lemma_1(jobs.single, traits))))
        population, anchors = united(population, cheapest), np.vstack([anchors, cheapest.costs])
    walkers = walkers_for(evaluator, traits, np.random.default_rng(settings.seed))

    def survive(everyone: Population) -> Population:
        return thinned(everyone, front_size(evaluator.replays), anchors)

    with ThreadPoolExecutor(min(len(walkers), cores())) as pool:

        def breed(population: Population, generation: int) -> Generator[Step, None, Population]:
            shares = [(evaluator.remaining + index) // len(walkers) for index in range(len(walkers))]
            tasks = [
                pool.submit(walker.advance, population, share, WORK_IN_A_GENERATION)
                for walker, share in zip(walkers, shares, strict=True)
            ]
            while wait(tasks, timeout=0.1).not_done:
                yield Step()
            found, moves = zip(*(task.result() for task in tasks), strict=True)
            evaluator.count += sum(moves)
            return united(*found)

        yield from evolve(survive(population), breed, survive)


def walkers_for(evaluator: Evaluator, traits: Traits, rng: np.random.Generator) -> list[Walker]:
    """Their number is fixed, so that the result does not depend on the cores."""
    if breeding.pays(evaluator.jobs, traits) and (traits.replays or not traits.fails):
        breeders = breeding.walkers(evaluator, rng, count=2)
        return [*breeders, *estimated.walkers(evaluator, rng, focused=0, spread=2 * traits.fails)]
    if not traits.fails:
        if len(evaluator.jobs) <= _MOST_WALKED_BOTH_WAYS and not (traits.cell or traits.setups or traits.limited):
            others = exact.walkers(evaluator, traits, rng, long=3, short=3)
            return [*estimated.walkers(evaluator, rng, focused=1, spread=0), *others]
        return [*estimated.walkers(evaluator, rng, focused=2, spread=0)]
    if traits.cell or traits.replays or traits.limited:
        return [*estimated.walkers(evaluator, rng, focused=2, spread=2)]
    if traits.lemma_2_holds:
        return [*exact.walkers(evaluator, traits, rng, long=5, short=3)]
    if traits.quick and traits.listed_ages:
        others = exact.walkers(evaluator, traits, rng, long=4, short=2)
        return [*quick.walkers(evaluator, rng, QUICK_STYLES_FOR_LISTED_AGES), *others]
    if traits.quick:
        others = exact.walkers(evaluator, traits, rng, long=0, short=len(evaluator.jobs) <= QUICK.most_jobs_polished)
        return [*quick.walkers(evaluator, rng, QUICK_STYLES), *others]
    sequencers = estimated.walkers(evaluator, rng, focused=2, spread=0, tunes=False)
    ordering = map(TwoStageWalker, sequencers, exact.polishers(evaluator, traits, rng, len(sequencers)))
    return [*ordering, *exact.walkers(evaluator, traits, rng, long=3, short=2)]


def _lemma_1(single: SingleMachine, traits: Traits) -> Generator[Step, None, Genes]:
    """SciPy's solver cannot be interrupted, so it gets a thread that Stop can leave behind."""
    holds = traits.lemma_2_holds and not np.ptp(single.jobs["completion_cost"])
    if len(single.jobs) > (_MOST_ASSIGNED if holds else _MOST_ASSIGNED_AS_A_START):
        return alternated(single)
    answer: Future[Genes] = Future()

    def solve() -> None:
        try:
            answer.set_result(cheapest_schedule(single))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=solve, daemon=True).start()
    while wait([answer], timeout=0.05).not_done:
        yield _FINDING_THE_CHEAPEST
    return answer.result()
