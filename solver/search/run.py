"""Running a search until its stop rule ends it."""

from collections.abc import Generator, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from solver.model.data import InputError
from solver.search.front import Found
from solver.search.reporting import Price, Reporter
from solver.search.result import Result
from solver.search.settings import SearchSettings
from solver.search.stopping import Limits, StopRule
from solver.search.task import Task


class Tick(NamedTuple):
    """What a search yields once it has a schedule, at least every 100 ms."""

    done: float = 0.0  # the share of its own budget, if it has one
    activity: str = "Searching"
    provisional: bool = False  # a time limit should not end the search here
    settled: bool = False  # more time would gain little


class Search(Protocol):
    task: Task
    first_costs: np.ndarray  # of the schedules that it started from

    @property
    def evaluations(self) -> int: ...

    def warm_up(self) -> None:
        """Load or compile its kernels, so that the clock counts only the search."""

    def ticks(self, rule: StopRule) -> Iterator[Tick]:
        """The search itself, which may ask the rule how much of its limit has gone by."""

    def found(self) -> Found: ...


def run(search: Search, settings: SearchSettings, limits: Limits, price: Price) -> Generator[Result, None, None]:
    """Yield the front about ten times a second, and at the end."""
    search.task.require_work()
    if limits.evaluations is not None and limits.evaluations < 1:
        raise InputError("must be at least 1", ("evaluations",))
    search.warm_up()
    jobs = len(search.task.open_jobs) if settings.algorithm == "auto" else None
    reporter = Reporter(search.task, settings.algorithm, price)  # before the clock starts, since it may compile
    rule, ending, tick = StopRule(settings.seconds, limits, jobs), None, Tick()
    for tick in search.ticks(rule):
        rule.note(tick.done, search.evaluations, tick.settled)
        if (ending := rule.ending) and (ending == "stopped" or not tick.provisional):
            break
        if reporter.is_due(rule):
            yield reporter.result(search.found(), search.first_costs, tick.activity, rule)
    yield reporter.result(
        search.found(), search.first_costs, tick.activity, rule, ending or ("finished" if jobs is None else "settled")
    )
