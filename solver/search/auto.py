"""The default search: NSGA-II's elitist loop, with local search to make the offspring."""

import threading
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Protocol

import numpy as np

from solver.model.threads import cores
from solver.search.archive import front_size, thinned
from solver.search.chain import Terrain
from solver.search.estimated import walker as estimated
from solver.search.evaluator import Evaluator
from solver.search.evolution import evolve
from solver.search.idle_moves import idle_rules_of
from solver.search.lemmas import alternated, cheapest_schedule
from solver.search.moves import has_late_costs, has_setups, layout_of
from solver.search.patience import Patience
from solver.search.population import Genes, Population, Step, united
from solver.search.pricing import tabulated
from solver.search.settings import SearchSettings
from solver.search.starts import first_population
from solver.search.walker import Walker, styles_for

#: For each walker; about 8 ms.
_WORK_IN_A_GENERATION = 1_500_000
#: Lemma 1's matrix grows with the square of the jobs, and its solver cannot be interrupted. Where the lemma
#: holds, it takes under 2 s and 200 MB at the first size; elsewhere it is only a start, and far slower.
_MOST_ASSIGNED, _MOST_ASSIGNED_AS_A_START = 5_000, 300


class LocalSearch(Protocol):
    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        """The schedules found within so many moves and so much work, and the number of moves tried."""


def auto(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    jobs, rng = evaluator.jobs, np.random.default_rng(settings.seed)
    population = first_population(evaluator)
    anchors, rugged = population.costs[:1], True
    walkers: list[LocalSearch] = []
    if evaluator.replays or len(jobs.machines) > 1:
        walkers += estimated.walkers(evaluator, rng)
    else:
        yield Step(population, activity="Finding the cheapest schedule", provisional=True)
        terrain = terrain_of(evaluator)
        cheapest = evaluator.exactly(jobs.pinned((yield from _lemma_1(terrain))))
        population, anchors = united(population, cheapest), np.vstack([anchors, cheapest.costs])
        styles, rugged = styles_for(terrain), not terrain.sorts
        walkers += [Walker(terrain, own, style) for own, style in zip(rng.spawn(len(styles)), styles, strict=True)]

    def survive(everyone: Population) -> Population:
        return thinned(everyone, front_size(evaluator.replays), anchors)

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

        patience = None if settings.seconds or evaluator.budget else Patience(len(jobs), rugged)
        for step in evolve(survive(population), breed, survive):
            yield step._replace(done=patience.spent(step.population.costs)) if patience and step.population else step


def terrain_of(evaluator: Evaluator) -> Terrain:
    machine = evaluator.jobs.machines[0]
    shop, idle = machine.shop, idle_rules_of(machine, evaluator.jobs.problem.risk.buffers)
    waits = (shop.jobs["release"] > shop.ready.time).any() or idle.buffers or evaluator.jobs.slot_of["buffer"].any()
    renews = len(shop.stops) or idle.services
    linear = not (has_late_costs(shop) or waits or renews or len(shop.hours) or shop.time_cost)
    sorts = linear and not has_setups(shop) and not shop.jobs["setup"].any()
    return Terrain(tabulated(evaluator.pricings[0]), layout_of(shop, machine.pins, sorts), idle, linear, sorts)


def _lemma_1(terrain: Terrain) -> Generator[Step, None, Genes]:
    """SciPy's solver cannot be interrupted, so it gets a thread that Stop can leave behind."""
    shop = terrain.pricing.shop
    holds = terrain.sorts and not np.ptp(shop.jobs["completion_cost"])
    if len(shop.jobs) > (_MOST_ASSIGNED if holds else _MOST_ASSIGNED_AS_A_START):
        return alternated(shop)
    answer: Future[Genes] = Future()

    def solve() -> None:
        try:
            answer.set_result(cheapest_schedule(shop))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=solve, daemon=True).start()
    while wait([answer], timeout=0.05).not_done:
        yield Step(activity="Finding the cheapest schedule", provisional=True)
    return answer.result()
