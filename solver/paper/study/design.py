"""What a study consists of: its settings, its instances and its runs."""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, field_validator

from solver.model.data import Data
from solver.paper.study.entries import TITLES, Entry
from solver.paper.study.paper import JOBS, TUNING, TUNING_CASE, Changes
from solver.paper.study.trial import Trial, run_trial
from solver.plan.document import Plan
from solver.plan.new import generate_plan
from solver.search.settings import SearchSettings

MOST_INSTANCES = 10_000


class Run(NamedTuple):
    case: int  # from 1, as in the paper
    instance: int  # from 1
    entry: Entry
    changes: Changes = ()  # to the study's search settings, for the tuning

    @property
    def name(self) -> str:
        return self.entry + "".join(f"+{field}={value}" for field, value in self.changes)


class Design(Data):
    """All that a run's outcome depends on. The number of instances is no part of it, so a study can grow."""

    #: Raise this when a change to an algorithm or to `Trial` makes stored runs unfit to mix with new ones.
    version: Literal[1] = 1
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**32)] = 0
    cases: Annotated[tuple[Annotated[int, Field(ge=1, le=len(JOBS))], ...], Field(min_length=1)] = tuple(JOBS)
    population: Annotated[int, Field(strict=True, ge=4, le=1_000)] = 100
    generations: Annotated[int, Field(strict=True, ge=1, le=100_000)] = 200
    #: 0 leaves `auto` out.
    auto_evaluations: Annotated[int, Field(strict=True, ge=0, le=10**12)] = 2_000_000

    @field_validator("cases")
    @classmethod
    def _in_order(cls, cases: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(cases)))

    @property
    def search(self) -> SearchSettings:
        return SearchSettings(population=self.population, generations=self.generations)

    @property
    def entries(self) -> tuple[Entry, ...]:
        return tuple(entry for entry in TITLES if entry != "auto" or self.auto_evaluations)

    def plan_seed(self, case: int, instance: int) -> int:
        """What `matchup generate --seed` needs to make the same plan."""
        return (self.seed * 100 + case) * 100_000 + instance

    def search_seed(self, case: int, instance: int) -> int:
        """Not the plan's, or the scenarios would come from the same random numbers as the jobs' durations."""
        return self.plan_seed(case, instance) + 50_000

    def plan(self, case: int, instance: int) -> Plan:
        return generate_plan(JOBS[case], self.plan_seed(case, instance))

    def comparison_runs(self, instance: int) -> list[Run]:
        return [Run(case, instance, entry) for case in self.cases for entry in self.entries]

    def tuning_run(self, instance: int, changes: Changes) -> Run:
        """Options that change nothing are one and the same run."""
        real = tuple((field, value) for field, value in changes if getattr(self.search, field) != value)
        return Run(TUNING_CASE, instance, "adk-sa-nsga2", real)

    def tuning_runs(self, instance: int) -> list[Run]:
        runs = (self.tuning_run(instance, option.changes) for options in TUNING.values() for option in options)
        return list(dict.fromkeys(runs))

    def runs(self, instances: int, tuning: int) -> Iterator[Run]:
        """Instance by instance, so that a study cut short has every case in it."""
        for instance in range(1, max(instances, tuning) + 1):
            comparison = self.comparison_runs(instance) if instance <= instances else []
            yield from dict.fromkeys(comparison + (self.tuning_runs(instance) if instance <= tuning else []))


def perform(design: Design, run: Run) -> Trial:
    """What a worker does. It needs no file, so the worker may be on another computer."""
    settings = design.search.replace(seed=design.search_seed(run.case, run.instance), **dict(run.changes))
    evaluations = design.auto_evaluations if run.entry == "auto" else None
    return run_trial(design.plan(run.case, run.instance), run.entry, settings, evaluations)
