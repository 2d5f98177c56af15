"""What a user can choose about a search."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from solver.model.data import Amount, Data

Algorithm = Literal["auto", "adk-sa-nsga2", "sa-nsga2", "nsga2", "moead"]


class About(NamedTuple):
    title: str
    summary: str


ALGORITHMS: dict[Algorithm, About] = {
    "auto": About(
        "Automatic",
        "The strongest search. It starts from good schedules, plans buffers and services, "
        "uses every core, and stops when it no longer improves.",
    ),
    "adk-sa-nsga2": About(
        "ADK/SA-NSGA-II",
        "As published by Wang et al. (2015). It judges risk by a few sampled breakdowns and a learned "
        "model, and sorts short jobs first. It falls far behind Automatic beyond about 100 jobs.",
    ),
    "sa-nsga2": About("SA-NSGA-II", "For comparison: ADK/SA-NSGA-II without sorting short jobs first."),
    "nsga2": About("NSGA-II", "For comparison: the plain genetic algorithm, on sampled breakdowns."),
    "moead": About("MOEA/D", "For comparison: one weighted goal for each schedule, on sampled breakdowns."),
}


class SearchSettings(Data):
    """From `population` on, these are the paper's Table 1, and `auto` does not use them."""

    algorithm: Algorithm = "auto"
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**63)] = 0
    seconds: Annotated[float, Field(strict=True, gt=0, le=1e6)] | None = None
    #: How many jobs of the schedule in force a search may move, and for how long from now none may change.
    most_moves: Annotated[int, Field(strict=True, ge=0, le=10**9)] | None = None
    firm_period: Amount = 0.0
    population: Annotated[int, Field(strict=True, ge=4, le=1_000)] = 100
    generations: Annotated[int, Field(strict=True, ge=1, le=100_000)] = 200
    train_set_scale: Annotated[int, Field(strict=True, ge=1, le=20)] = 5
    train_interval: Annotated[int, Field(strict=True, ge=1, le=100_000)] = 7
    simulate_ratio: Annotated[float, Field(strict=True, gt=0, le=1)] = 0.5
    #: The two fractions count in units of 1/n, for n jobs.
    cross_fraction: Annotated[float, Field(strict=True, ge=0, le=10_000)] = 1.0
    mutate_fraction: Annotated[float, Field(strict=True, ge=0, le=10_000)] = 2.0
    ratio: Annotated[float, Field(strict=True, ge=0, le=10)] = 1.2
    scale: Annotated[float, Field(strict=True, ge=0, le=10)] = 0.5
    shrink: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.5
    scenarios: Annotated[int, Field(strict=True, ge=1, le=10_000)] = 30
    neighbours: Annotated[int, Field(strict=True, ge=2, le=1_000)] = 30
