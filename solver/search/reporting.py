"""What a running search has reached, with the costs that a user is shown."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from solver.engine.building import Choices, timed
from solver.engine.replay import MOST_ERROR, shown_replays
from solver.engine.timetable import Timetable
from solver.jit.threads import cores
from solver.model.data import InputError
from solver.search.front import MOST_REPLAYED, Found, told_apart, unbeaten
from solver.search.result import Milestone, Result
from solver.search.settings import Algorithm
from solver.search.stopping import Ending, StopRule
from solver.search.task import Task

#: From a timetable, and a number of replays or None for those that a user is shown, to its expected recovery cost and
#: the standard error of that.
Price = Callable[[Timetable, int | None], tuple[float, float]]

_SECONDS_BETWEEN_RESULTS = 0.1

#: While a search runs, its front is priced on this share of the replays that the last one gets.
_LIVE_SHARE = 0.05

#: A short search shows fewer schedules, rather than spend more than this share of its time limit on pricing them. One
#: that is stopped has so many seconds, and prices on fewer replays too. Either shows at least so many.
_PRICING_SHARE, _STOPPED_SECONDS, _FEWEST_PRICED = 0.1, 0.25, 3

#: Of a long run of replays over a short one, as far as it can be counted on.
_MOST_SPEED_UP = 1.8


class Reporter:
    def __init__(self, task: Task, algorithm: Algorithm, price: Price) -> None:
        self.task, self.algorithm, self.price = task, algorithm, price
        self.history: list[Milestone] = []
        self._live: dict[bytes, tuple[float, float, float]] = {}
        self._pause, self._pricing_seconds = _SECONDS_BETWEEN_RESULTS, np.inf
        problem = task.timetable.problem
        self._replayed = problem.counts_every_failure and problem.is_uncertain
        self._live_replays = max(4, int(_LIVE_SHARE * shown_replays(problem)))
        self._needed = float(shown_replays(problem))
        self._total_before = np.inf
        with suppress(InputError):  # a machine fails too often to get through the schedule in force
            self._total_before = task.timetable.operating_cost + price(task.timetable, 4 * self._live_replays)[0]

    def is_due(self, rule: StopRule) -> bool:
        return not self.history or rule.seconds >= self.history[-1].seconds + self._pause

    def result(
        self, found: Found, first_costs: np.ndarray, activity: str, rule: StopRule, ending: Ending | None = None
    ) -> Result:
        """With an `ending`, it is the last."""
        began, final = rule.seconds, ending is not None
        schedules, costs, errors = list(found.schedules), found.costs, np.zeros(len(found.costs))
        if not found.exact:
            kept, (most, replays) = unbeaten(costs), self._afforded(rule, ending)
            if self._replayed:
                kept = kept[told_apart(costs[kept], most)]
            priced = np.array([self._priced(schedules[index], replays, rule) for index in kept])
            if self._replayed and not final:
                self._needed = self._live_replays * _times_too_few(priced)
                rule.reserve = self._final_seconds * len(kept)
            best = unbeaten(priced[:, :2])
            schedules, costs, errors = [schedules[index] for index in kept[best]], priced[best, :2], priced[best, 2]
        least_cost, least_risk = costs.min(axis=0).tolist()
        self.history.append(
            Milestone(rule.seconds, rule.evaluations, least_cost, least_risk, float(costs.sum(axis=1).min()))
        )
        # Reporting gets at most a twentieth of the time, and a long run a history of modest length.
        self._pause = max(_SECONDS_BETWEEN_RESULTS, 20 * (rule.seconds - began), rule.seconds / 100)
        warnings = self.task.warnings
        if ending == "cut off":
            warnings += (
                f"The search was still improving when it ended after {rule.seconds:.0f} s. "
                "With a longer time limit it may find a better schedule.",
            )
        order = np.array([each.sequence for each in schedules])
        fields = "resource", "buffer", "serviced", "machine"
        beside = {name: np.array([getattr(each, name)[each.sequence] for each in schedules]) for name in fields}
        return Result(
            problem=self.task.timetable.problem,
            algorithm=self.algorithm,
            order=order,
            **beside,
            costs=costs,
            standard_errors=errors,
            first_costs=first_costs,
            history=tuple(self.history),
            evaluations=rule.evaluations,
            seconds=rule.seconds,
            done=1.0 if final else rule.done,
            ending=ending,
            activity=activity,
            warnings=warnings,
            total_before=self._total_before,
        )

    @property
    def _final_seconds(self) -> float:
        """What a schedule of the last front will take to price. Its many batches share the cores."""
        return max(self._pricing_seconds, 1e-6) * self._needed / self._live_replays / min(cores(), _MOST_SPEED_UP)

    def _afforded(self, rule: StopRule, ending: Ending | None) -> tuple[int, int | None]:
        """How many schedules to price, and on how many replays. None stands for all that a figure for a user needs."""
        seconds = _STOPPED_SECONDS if ending == "stopped" else _PRICING_SHARE * (rule.limit or np.inf)
        schedules = seconds / min(self._final_seconds, 1e9)
        most = int(np.clip(schedules, _FEWEST_PRICED, MOST_REPLAYED))
        if ending == "stopped":
            return most, max(self._live_replays, int(self._needed * min(1.0, schedules / most)))
        return most, None if ending else self._live_replays

    def _priced(self, choices: Choices, replays: int | None, rule: StopRule) -> tuple[float, float, float]:
        """Both costs and the standard error, from replays that the search has not seen."""
        key = b"".join(column.tobytes() for column in choices)
        if key in self._live and (replays == self._live_replays or not self._replayed):
            return self._live[key]
        began, timetable = rule.seconds, timed(self.task.outset, choices)
        priced = timetable.operating_cost, *self.price(timetable, replays)
        self._pricing_seconds = min(self._pricing_seconds, rule.seconds - began)
        self._live = dict(list(self._live.items())[-200:]) | {key: priced}
        return priced


def _times_too_few(priced: np.ndarray) -> float:
    """How many times the live replays the last figures will need, for a row of both costs and the error for each."""
    shares = priced[:, 2] / np.maximum(np.abs(priced[:, :2].sum(axis=1)), 1e-100)
    doublings = np.ceil(np.log2(np.clip(_LIVE_SHARE * (shares / MOST_ERROR) ** 2, 1, 256)))
    return float(np.mean(2**doublings)) / _LIVE_SHARE
