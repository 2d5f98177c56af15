"""The default search for the paper's own model: NSGA-II's elitist loop, with local search to make the offspring."""

import threading
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from solver.jit.threads import cores
from solver.paper.archive import FRONT_SIZE, thinned
from solver.paper.evaluator import Evaluator
from solver.paper.evolution import evolve
from solver.paper.lemmas import alternated, cheapest_schedule, shortest_first
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Genes, Population, Step, stacked, united
from solver.paper.single_machine import SingleMachine
from solver.paper.walk import walker
from solver.paper.walk.parameters import WORK_IN_A_GENERATION
from solver.search.settings import SearchSettings

#: Lemma 1's matrix grows with the square of the jobs, and its solver cannot be interrupted. Where the lemma
#: holds, it takes under 2 s and 200 MB at the first size; elsewhere it is only a start, and far slower.
_MOST_ASSIGNED, _MOST_ASSIGNED_AS_A_START = 5_000, 300
_FINDING_THE_CHEAPEST = Step(activity="Finding the cheapest schedule", provisional=True)


def auto(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    jobs = evaluator.jobs
    population = evaluator.exactly(_starting_schedules(jobs))
    yield _FINDING_THE_CHEAPEST._replace(population=population)
    cheapest = evaluator.exactly(jobs.pinned((yield from _lemma_1(jobs.single))))
    population, anchors = united(population, cheapest), np.vstack([population.costs[:1], cheapest.costs])
    # Their number is fixed, so that the result does not depend on the cores.
    walkers = walker.walkers(evaluator, np.random.default_rng(settings.seed), long=5, short=3)

    def survive(everyone: Population) -> Population:
        return thinned(everyone, FRONT_SIZE, anchors)

    with ThreadPoolExecutor(min(len(walkers), cores())) as pool:

        def breed(population: Population, generation: int) -> Generator[Step, None, Population]:
            shares = [(evaluator.remaining + index) // len(walkers) for index in range(len(walkers))]
            tasks = [
                pool.submit(each.advance, population, share, WORK_IN_A_GENERATION)
                for each, share in zip(walkers, shares, strict=True)
            ]
            while wait(tasks, timeout=0.1).not_done:
                yield Step()
            found, moves = zip(*(task.result() for task in tasks), strict=True)
            evaluator.count += sum(moves)
            return united(*found)

        yield from evolve(survive(population), breed, survive)


def _starting_schedules(jobs: OpenJobs) -> Genes:
    """The plan's own, and then those of the lemmas and of Smith's rule."""
    single, listed = jobs.single, np.arange(len(jobs), dtype=np.int32)
    by_lemma_2 = shortest_first(single, Genes(np.stack([listed, listed]), np.repeat([[0.0], [1.0]], len(jobs), axis=1)))
    ratio = single.jobs["duration"] / np.maximum(single.jobs["completion_cost"], 1e-100)
    unhurried = Genes(np.stack([listed, np.argsort(ratio, kind="stable").astype(np.int32)]), np.zeros((2, len(jobs))))
    return stacked(jobs.own_schedule(), jobs.pinned(stacked(alternated(single), by_lemma_2, unhurried)))


def _lemma_1(single: SingleMachine) -> Generator[Step, None, Genes]:
    """SciPy's solver cannot be interrupted, so it gets a thread that Stop can leave behind."""
    holds = not np.ptp(single.jobs["completion_cost"])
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
