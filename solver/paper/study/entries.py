"""What takes part in a comparison: the five algorithms, and two controls that tell what the SVR adds."""

from collections.abc import Generator, Iterator
from typing import Literal

import numpy as np

from solver.paper.evaluator import Evaluator
from solver.paper.population import Genes, Population, Step
from solver.paper.published import ScreenedNsga2
from solver.paper.running import Method, method_of
from solver.search.settings import ALGORITHMS, Algorithm, SearchSettings

Entry = Literal[Algorithm, "f-nsga2", "adk-f-nsga2"]

#: In the order of every table and legend.
TITLES: dict[Entry, str] = {
    "adk-sa-nsga2": ALGORITHMS["adk-sa-nsga2"].title,
    "sa-nsga2": ALGORITHMS["sa-nsga2"].title,
    "nsga2": ALGORITHMS["nsga2"].title,
    "moead": ALGORITHMS["moead"].title,
    "auto": ALGORITHMS["auto"].title,
    "adk-f-nsga2": "ADK/F-NSGA-II",
    "f-nsga2": "F-NSGA-II",
}
PUBLISHED: tuple[Entry, ...] = ("adk-sa-nsga2", "sa-nsga2", "nsga2", "moead")


class CostScreenedNsga2(ScreenedNsga2):
    """The control: it knows nothing of an offspring's risk, so it simulates those with the least operating cost."""

    def guess_risk(self, genes: Genes, population: Population, generation: int) -> Generator[Step, None, np.ndarray]:
        yield Step()
        return np.zeros(len(genes.order))


def f_nsga2(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    return CostScreenedNsga2(evaluator, settings, knowledge=False).run()


def adk_f_nsga2(evaluator: Evaluator, settings: SearchSettings) -> Iterator[Step]:
    return CostScreenedNsga2(evaluator, settings, knowledge=True).run()


def method_for(entry: Entry) -> Method:
    match entry:
        case "f-nsga2":
            return f_nsga2
        case "adk-f-nsga2":
            return adk_f_nsga2
        case _:
            return method_of(entry)
