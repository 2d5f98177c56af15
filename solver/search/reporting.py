"""What a running search has reached, with the costs that a user is shown."""

from collections.abc import Sequence

import numpy as np

from solver.jit.kernel import native
from solver.model.expectation import expectation
from solver.model.replay import shown_replays
from solver.model.timetable import Timetable
from solver.model.timing import ROW, time_rows
from solver.paper.archive import front_size, thinned
from solver.paper.evaluator import Evaluator
from solver.paper.population import Population, Step
from solver.search.result import Milestone, Result
from solver.paper.selection import non_dominated
from solver.search.settings import Algorithm
from solver.search.stopping import Ending, StopRule

_SECONDS_BETWEEN_RESULTS = 0.1
#: While a search runs, its front is priced on this share of the replays that the last one gets.
_LIVE_SHARE = 0.1
#: Schedules whose costs differ by less than this share of the total are the same to replays and to people.
_LEAST_DIFFERENCE = 0.002


class Reporter:
    """`others` are the machines that the search leaves as they are."""

    def __init__(self, evaluator: Evaluator, algorithm: Algorithm, others: Sequence[Timetable]) -> None:
        self.evaluator, self.algorithm, jobs = evaluator, algorithm, evaluator.jobs
        self.in_force = sorted([*jobs.in_force, *others], key=lambda each: each.machine)
        others_risk = expectation(others).recovery_cost if others else 0.0
        self.offset = np.array([jobs.settled_cost + sum(each.operating_cost for each in others), others_risk])
        self.total_before = float((evaluator.exact_costs(jobs.own_schedule()) + self.offset).sum())
        self.population: Population | None = None
        self.first_costs = np.empty((0, 2))
        self.history: list[Milestone] = []
        self.activity = ""
        self._live_risks: dict[bytes, tuple[float, float]] = {}
        self._pause, self._pricing_seconds = _SECONDS_BETWEEN_RESULTS, np.inf

    def is_due(self, rule: StopRule) -> bool:
        return not self.history or rule.seconds >= self.history[-1].seconds + self._pause

    def note(self, step: Step) -> None:
        self.activity = step.activity
        if (population := step.population) is not None:
            if self.population is None and not self.evaluator.replays:
                self.first_costs = self.evaluator.exact_costs(population.genes, population.slots) + self.offset
            elif self.population is None:
                self.first_costs = population.costs + self.offset
            self.population = population

    def result(self, rule: StopRule, ending: Ending | None = None) -> Result:
        """With an `ending`, it is the last."""
        assert self.population is not None
        began, size, final = rule.seconds, front_size(self.evaluator.replays), ending is not None
        front = self.population.take(non_dominated(self.population.costs))
        if self.evaluator.replays:
            front = _told_apart(thinned(front, size), self.offset.sum())
            risks, errors = np.array([self._risk(front, index, rule, final) for index in range(len(front))]).T
            costs = np.column_stack([front.costs[:, 0] + self.offset[0], risks])
            kept = non_dominated(costs)
            front, costs, errors = front.take(kept), costs[kept], errors[kept]
            rule.reserve = self._pricing_seconds * len(risks) / _LIVE_SHARE / 2
        else:
            front = thinned(
                Population(front.genes, self.evaluator.exact_costs(front.genes, front.slots), front.slots), size
            )
            costs, errors = front.costs + self.offset, np.zeros(len(front))
        total = float(costs.sum(axis=1).min())
        least_cost, least_risk = costs.min(axis=0).tolist()
        self.history.append(Milestone(rule.seconds, self.evaluator.count, least_cost, least_risk, total))
        whole = self._whole(front)
        # Reporting gets at most a tenth of the time, and a long run a history of modest length.
        self._pause = max(_SECONDS_BETWEEN_RESULTS, 10 * (rule.seconds - began), rule.seconds / 100)
        warnings = self.evaluator.jobs.warnings
        if ending == "cut off":
            warnings += (
                f"The search was cut off after {rule.seconds:.0f} s, before it had settled. A time limit may pay.",
            )
        return Result(
            problem=self.evaluator.jobs.problem,
            algorithm=self.algorithm,
            order=whole["order"],
            resource=whole["resource"],
            buffer=whole["buffer"],
            serviced=whole["serviced"],
            machine=whole["machine"],
            costs=costs,
            standard_errors=errors,
            first_costs=self.first_costs,
            history=tuple(self.history),
            evaluations=self.evaluator.count,
            seconds=rule.seconds,
            done=1.0 if final else rule.done,
            ending=ending,
            activity=self.activity,
            warnings=warnings,
            total_before=self.total_before,
        )

    def _whole(self, front: Population) -> dict[str, np.ndarray]:
        """`Result`'s columns for all the problem's jobs, one machine after another."""
        jobs, parts = self.evaluator.jobs, [each.rows for each in self.in_force]
        for machine in jobs.machines:
            parts[machine.settled.machine] = np.concatenate([machine.settled.rows, machine.firm], dtype=ROW)
        kept, kept_machine = np.concatenate(parts, dtype=ROW), np.repeat(np.arange(len(parts)), list(map(len, parts)))
        (order, share), slots, chosen = front.genes, front.slots, ~jobs.is_fixed[front.genes.order]

        def joined(kept: np.ndarray, found: np.ndarray) -> np.ndarray:
            return np.hstack([np.tile(kept, (len(front), 1)), found[chosen].reshape(len(front), -1)])

        numbers = np.array([machine.settled.machine for machine in jobs.machines])
        columns = {
            "order": joined(kept["job"], jobs.jobs[order]),
            "resource": joined(kept["resource"], share * jobs.shop.jobs["most_planned"][order]),
            "buffer": joined(kept["buffer"], slots["buffer"]),
            "serviced": joined(kept["service"] > 0, slots["serviced"] > 0),
            "machine": joined(kept_machine, numbers[slots["machine"]]),
        }
        by_machine = np.argsort(columns["machine"], axis=1, kind="stable")
        return {name: np.take_along_axis(column, by_machine, axis=1) for name, column in columns.items()}

    def _risk(self, front: Population, index: int, rule: StopRule, final: bool) -> tuple[float, float]:
        """A schedule's expected recovery cost and its standard error, from replays that the search has not seen."""
        jobs = self.evaluator.jobs
        key = b"".join(np.ascontiguousarray(part[index]).tobytes() for part in (*front.genes, front.slots))
        if not final and key in self._live_risks:
            return self._live_risks[key]
        timetables, began = list(self.in_force), rule.seconds
        for machine, choices in zip(jobs.machines, jobs.choices(front.genes, front.slots, index), strict=True):
            timetables[machine.settled.machine] = machine.settled.continued(choices, native(time_rows))
        risk = expectation(timetables, None if final else int(_LIVE_SHARE * shown_replays(jobs.problem)))
        self._pricing_seconds = min(self._pricing_seconds, rule.seconds - began)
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
