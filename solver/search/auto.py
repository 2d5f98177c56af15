"""The default search: NSGA-II's elitist loop on exact costs, with local search to make the offspring."""

import os
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from solver.search.archive import FRONT_SIZE, thinned
from solver.search.chain import Terrain
from solver.search.evaluator import Evaluator
from solver.search.evolution import evolve
from solver.search.lemmas import cheapest_schedule
from solver.search.moves import has_setups, layout_of
from solver.search.patience import Patience
from solver.search.population import Genes, Population, Step, united
from solver.search.pricing import tabulated
from solver.search.settings import SearchSettings
from solver.search.starts import starting_schedules
from solver.search.walker import Walker, styles_for

#: For each walker; about 8 ms.
_WORK_IN_A_GENERATION = 1_500_000


def auto(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    jobs = evaluator.jobs
    population = evaluator.exactly(starting_schedules(jobs))
    yield Step(population, activity="Finding the cheapest schedule", provisional=True)
    cheapest = evaluator.exactly(jobs.pinned((yield from _lemma_1(evaluator))))
    anchors = np.array([population.costs[0], cheapest.costs[0]])

    def survive(everyone: Population) -> Population:
        return thinned(everyone, FRONT_SIZE, anchors)

    terrain = terrain_of(evaluator)
    styles = styles_for(terrain)
    generators = np.random.default_rng(settings.seed).spawn(len(styles))
    walkers = [Walker(terrain, rng, style) for rng, style in zip(generators, styles, strict=True)]

    with ThreadPoolExecutor(min(len(walkers), cores())) as pool:

        def breed(population: Population, generation: int) -> Generator[Step, None, Population]:
            shares = [(evaluator.remaining + index) // len(walkers) for index in range(len(walkers))]
            tasks = [
                pool.submit(walker.advance, population, share, _WORK_IN_A_GENERATION)
                for walker, share in zip(walkers, shares, strict=True)
            ]
            while wait(tasks, timeout=0.1).not_done:
                yield Step()
            found, moves = zip(*(task.result() for task in tasks), strict=True)
            evaluator.count += sum(moves)
            return united(*found)

        patience = None if settings.seconds or evaluator.budget else Patience(len(jobs), rugged=not terrain.sorts)
        for step in evolve(survive(united(population, cheapest)), breed, survive):
            yield step._replace(done=patience.spent(step.population.costs)) if patience and step.population else step


def terrain_of(evaluator: Evaluator) -> Terrain:
    shop = evaluator.jobs.shop
    jobs = shop.jobs
    linear = not (jobs["late_cost"].any() or (jobs["release"] > shop.ready.time).any() or len(shop.services))
    sorts = linear and not has_setups(shop)
    return Terrain(tabulated(evaluator.pricing), layout_of(shop, evaluator.jobs.pins, sorts), linear, sorts)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _lemma_1(evaluator: Evaluator) -> Generator[Step, None, Genes]:
    """SciPy's solver cannot be interrupted, so it gets a thread that Stop can leave behind."""
    answer: Future[Genes] = Future()

    def solve() -> None:
        try:
            answer.set_result(cheapest_schedule(evaluator.jobs.shop))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=solve, daemon=True).start()
    while wait([answer], timeout=0.05).not_done:
        yield Step(activity="Finding the cheapest schedule", provisional=True)
    return answer.result()
