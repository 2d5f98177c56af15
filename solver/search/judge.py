"""The front as the search knows it. Schedules are compared on the same replays, which no chain anneals on."""

from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices, timed
from solver.engine.hours import slack
from solver.engine.replay import replay_work, tally_of, urgency_of, usual_rule
from solver.engine.timing import Rules
from solver.reliability.draws import Draws
from solver.search.front import Found, unbeaten
from solver.search.parameters import JUDGING_WORK
from solver.search.task import Task

_DRAWS, _MOST_REPLAYS, _WORK_FOR_A_MOVE = Draws(0x5EA2C4, strata=16), 8_192, 10


class Verdict(NamedTuple):
    operating_cost: float
    recovery_cost: float  # the expected one
    pin_delay: float  # by how much in all its jobs start after the times that they are pinned to


class Judge:
    def __init__(self, task: Task, moves: int | None) -> None:
        """A search that may try only a few `moves` spends little on comparing their results, too."""
        self.task, self.problem = task, task.timetable.problem
        self.schedules, self.costs, self._pin_delay = list[Choices](), np.empty((0, 2)), np.inf
        self._pinned = [job for job in task.open_jobs if self.problem.jobs[job].pinned_at is not None]
        self.rules = Rules(0.0, _DRAWS) if self.problem.counts_every_failure else Rules(0.0, _DRAWS, 1, keeps_plan=True)
        self.work = min(max(_WORK_FOR_A_MOVE * (moves or JUDGING_WORK), JUDGING_WORK // 10), JUDGING_WORK)
        count = np.clip(self.work // replay_work(self.problem), _DRAWS.strata, _MOST_REPLAYS)
        self._replays = range(int(count) & -_DRAWS.strata)

    def choose_urgency(self, choices: Choices) -> None:
        """Recover in replays as suits this schedule, and price the front again."""
        urgency = urgency_of(timed(self.task.outset, choices), usual_rule(self.problem))
        if urgency != self.rules.urgency:
            self.rules, schedules = self.rules._replace(urgency=urgency), self.schedules
            self.schedules, self.costs = [], np.empty((0, 2))
            for each in schedules:
                self.offer(each, self.verdict_on(each))

    def verdict_on(self, choices: Choices) -> Verdict:
        """Several threads may ask at once."""
        timetable = timed(self.task.outset, choices)
        risk = tally_of(timetable, self.rules, self._replays).costs.mean() if self.problem.is_uncertain else 0.0
        delays = timetable.start[self._pinned] - timetable.shop.jobs["release"][self._pinned]
        return Verdict(timetable.operating_cost, float(risk), float(delays.sum()))

    def offer(self, choices: Choices, verdict: Verdict) -> None:
        """Take a schedule into the front, unless one there is as good in both costs. Pins come before any cost."""
        if verdict.pin_delay > self._pin_delay + slack(verdict.pin_delay):
            return
        if verdict.pin_delay < self._pin_delay - slack(verdict.pin_delay):
            self.schedules, self.costs, self._pin_delay = [], np.empty((0, 2)), verdict.pin_delay
        every, schedules = np.vstack([self.costs, verdict[:2]]), [*self.schedules, choices]
        kept = unbeaten(every)
        self.costs, self.schedules = every[kept], [schedules[index] for index in kept]

    def best_for(self, risk_weight: float = 1.0) -> Choices:
        return self.schedules[int((self.costs @ (1, risk_weight)).argmin())]

    @property
    def total(self) -> float:
        return float(self.costs.sum(axis=1).min())

    def found(self) -> Found:
        return Found(list(self.schedules), self.costs, exact=not self.problem.is_uncertain)
