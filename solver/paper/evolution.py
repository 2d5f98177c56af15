"""The elitist loop that every NSGA-II variant runs, the walker included."""

from collections.abc import Callable, Generator, Iterator
from itertools import count

from solver.paper.population import Population, Step, united

#: Given the population and the generation's number, evaluated offspring.
Breed = Callable[[Population, int], Generator[Step, None, Population]]
Survive = Callable[[Population], Population]


def evolve(population: Population, breed: Breed, survive: Survive, generations: int | None = None) -> Iterator[Step]:
    """The first population counts as generation 1."""
    for generation in count(1):
        yield Step(population, generation / generations if generations else 0.0)
        if generation == generations:
            return
        offspring = yield from breed(population, generation + 1)
        population = survive(united(population, offspring))
