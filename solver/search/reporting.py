"""What a running search has reached, with the costs that a user is shown."""

import time
from collections.abc import Sequence

import numpy as np

from solver.model.expectation import expectation
from solver.model.kernel import native
from solver.model.replay import shown_replays
from solver.model.timetable import Timetable
from solver.model.timing import ROW, time_rows
from solver.search.archive import front_size, thinned
from solver.search.evaluator import Evaluator
from solver.search.population import Population, Step
from solver.search.result import FAR_WORSE, Milestone, Result
from solver.search.selection import non_dominated
from solver.search.settings import SearchSettings

_SECONDS_BETWEEN_RESULTS = 0.1
#: While a search runs, its front is priced on this share of the replays that the last one gets.
_LIVE_SHARE = 0.1
#: Schedules whose costs differ by less than this share of the total are the same to replays and to people.
_LEAST_DIFFERENCE = 0.002


class Reporter:
    """It owns the clock of a search."""

    def __init__(
        self,
        evaluator: Evaluator,
        settings: SearchSettings,
        in_force: Sequence[Timetable],
        most_seconds: float | None = None,
    ) -> None:
        self.evaluator, self.settings, self.in_force = evaluator, settings, in_force
        jobs = evaluator.jobs
        self.limit = min(filter(None, [settings.seconds, most_seconds]), default=None)
        self.searched = [each.machine for each in jobs.in_force]
        others = [each for each in in_force if each.machine not in self.searched]
        others_risk = expectation(others).recovery_cost if others else 0.0
        self.offset = np.array([jobs.settled_cost + sum(each.operating_cost for each in others), others_risk])
        self.total_before = float((evaluator.exact_costs(jobs.own_schedule()) + self.offset).sum())
        self.population: Population | None = None
        self.first_costs = np.empty((0, 2))
        self.history: list[Milestone] = []
        self.own_done, self.activity = 0.0, ""
        self._live_risks: dict[bytes, tuple[float, float]] = {}
        self._pause, self._last_pricing, self._pricing_seconds = _SECONDS_BETWEEN_RESULTS, 0.0, np.inf
        self._began = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def done(self) -> float:
        by_time = self.seconds / (self.limit - min(self._last_pricing, 0.3 * self.limit)) if self.limit else 0.0
        by_count = self.evaluator.count / self.evaluator.budget if self.evaluator.budget else 0.0
        return min(1.0, max(self.own_done, by_time, by_count))

    @property
    def is_due(self) -> bool:
        return not self.history or self.seconds >= self.history[-1].seconds + self._pause

    def note(self, step: Step) -> None:
        self.own_done, self.activity = max(self.own_done, step.done), step.activity
        if (population := step.population) is not None:
            if self.population is None and not self.evaluator.replays:
                self.first_costs = self.evaluator.exact_costs(population.genes, population.slots) + self.offset
            elif self.population is None:
                self.first_costs = population.costs + self.offset
            self.population = population

    def result(self, final: bool) -> Result:
        assert self.population is not None
        began, size = self.seconds, front_size(self.evaluator.replays)
        front = self.population.take(non_dominated(self.population.costs))
        if self.evaluator.replays:
            front = _told_apart(thinned(front, size), self.offset.sum())
            risks, errors = np.array([self._risk(front, index, final) for index in range(len(front))]).T
            costs = np.column_stack([front.costs[:, 0] + self.offset[0], risks])
            kept = non_dominated(costs)
            front, costs, errors = front.take(kept), costs[kept], errors[kept]
            self._last_pricing = self._pricing_seconds * len(risks) / _LIVE_SHARE / 2
        else:
            front = thinned(
                Population(front.genes, self.evaluator.exact_costs(front.genes, front.slots), front.slots), size
            )
            costs, errors = front.costs + self.offset, np.zeros(len(front))
        total = float(costs.sum(axis=1).min())
        least_cost, least_risk = costs.min(axis=0).tolist()
        self.history.append(Milestone(self.seconds, self.evaluator.count, least_cost, least_risk, total))
        rows, machines = self._whole(front)
        # Reporting gets at most a tenth of the time, and a long run a history of modest length.
        self._pause = max(_SECONDS_BETWEEN_RESULTS, 10 * (self.seconds - began), self.seconds / 100)
        warnings = self.evaluator.jobs.warnings
        if final and total > FAR_WORSE * self.total_before:
            before = f"the schedule that was in force costs {self.total_before:,.0f}"
            warnings += (f"Warning: the best schedule found costs {total:,.0f} in all, and {before}.",)
        return Result(
            problem=self.evaluator.jobs.problem,
            algorithm=self.settings.algorithm,
            order=rows["job"].copy(),
            resource=rows["resource"].copy(),
            buffer=rows["buffer"].copy(),
            serviced=rows["service"] > 0,
            machine=machines,
            costs=costs,
            standard_errors=errors,
            first_costs=self.first_costs,
            history=tuple(self.history),
            evaluations=self.evaluator.count,
            seconds=self.seconds,
            done=1.0 if final else self.done,
            activity=self.activity,
            warnings=warnings,
            total_before=self.total_before,
        )

    def _whole(self, front: Population) -> tuple[np.ndarray, np.ndarray]:
        """For each schedule, the rows of all the problem's jobs, one machine after another; and each row's machine."""
        jobs = self.evaluator.jobs
        rows = np.zeros((len(front), len(jobs.problem.jobs)), ROW)
        machines = np.zeros(rows.shape, int)
        for index in range(len(front)):
            parts = [[each.rows] for each in self.in_force]
            for machine, choices in zip(jobs.machines, jobs.choices(front.genes, front.slots, index), strict=True):
                parts[machine.settled.machine] = [machine.settled.rows, choices]
            np.concatenate([part for own in parts for part in own], out=rows[index])
            machines[index] = np.repeat(np.arange(len(parts)), [sum(map(len, own)) for own in parts])
        return rows, machines

    def _risk(self, front: Population, index: int, final: bool) -> tuple[float, float]:
        """A schedule's expected recovery cost and its standard error, from replays that the search has not seen."""
        jobs = self.evaluator.jobs
        key = b"".join(np.ascontiguousarray(part[index]).tobytes() for part in (*front.genes, front.slots))
        if not final and key in self._live_risks:
            return self._live_risks[key]
        timetables, began = list(self.in_force), self.seconds
        for machine, choices in zip(jobs.machines, jobs.choices(front.genes, front.slots, index), strict=True):
            timetables[machine.settled.machine] = machine.settled.continued(choices, native(time_rows))
        risk = expectation(timetables, None if final else int(_LIVE_SHARE * shown_replays(jobs.problem)))
        self._pricing_seconds = min(self._pricing_seconds, self.seconds - began)
        self._live_risks[key] = risk.recovery_cost, risk.standard_error
        return self._live_risks[key]


def _told_apart(front: Population, offset: float) -> Population:
    """Of near twins, the one with the least total."""
    totals, kept = front.costs.sum(axis=1), list[int]()
    for index in np.argsort(totals, kind="stable").tolist():
        if (
            np.abs(front.costs[kept] - front.costs[index]).max(axis=1) > _LEAST_DIFFERENCE * (totals.min() + offset)
        ).all():
            kept.append(index)
    return front.take(np.sort(kept))
