"""How hot a walk is, and on how many scenarios it judges moves, as it goes on."""

import math
from typing import NamedTuple

import numpy as np

from solver.engine.replay import replay_work
from solver.search.parameters import COOLING
from solver.search.task import Task


class Cooling(NamedTuple):
    """What the temperatures and the scenarios of a task's walks follow from."""

    jobs: int  # that may move
    orders: int
    delay_cost: float  # of holding a typical order up by a typical job
    most_scenarios: int

    @classmethod
    def of(cls, task: Task, movable: int) -> "Cooling":
        timetable, problem = task.timetable, task.timetable.problem
        orders = timetable.shop.orders[np.unique(timetable.shop.jobs["order"][task.open_jobs])]
        delay_cost = timetable.length[task.open_jobs].mean() * (orders["late_cost"] + orders["completion_cost"]).mean()
        delay_cost = max(delay_cost, orders["late_penalty"].mean() / 4)
        most = _power_of_two(COOLING.most_runs / replay_work(problem), 2, COOLING.scenarios[1])
        return cls(max(movable, 4), len(orders), float(delay_cost), most if problem.is_uncertain else 0)

    @property
    def pairs(self) -> int:
        return self.jobs**2

    @property
    def longest_cycle(self) -> float:
        """In work for each chain."""
        return COOLING.longest_cycle * self.pairs * (COOLING.longer_with_scenarios if self.most_scenarios else 1)

    def scenarios(self, work: float, progress: float) -> int:
        """For a walk of so much work, this share of the way through it."""
        jobs, (fewest, most) = self.jobs, COOLING.scenarios
        for_its_size = min(jobs / COOLING.jobs_for_a_scenario, work / (COOLING.least_passes * jobs))
        fewest = _power_of_two(math.sqrt(jobs), fewest, most)
        last = _power_of_two(max(work / (COOLING.work_for_a_scenario * self.pairs), for_its_size), fewest, most)
        count = _power_of_two(last * COOLING.first_scenarios ** (1 - progress), fewest, last)
        return min(count, self.most_scenarios)

    def temperature(self, total: float, heat: float, work: float, progress: float) -> float:
        """The same, where the least total so far is this. `heat` is 1 for a full cycle."""
        effort = work / (COOLING.work_for_full_heat * self.pairs)
        first, last, exponent = COOLING.with_scenarios if self.most_scenarios else COOLING.without_scenarios
        least, most = (each * self.delay_cost for each in COOLING.delays)
        scale = min(abs(total) / self.orders, most if most and not self.most_scenarios else math.inf)
        hottest = first * heat * min(1.0, effort) ** exponent * max(scale, least)
        coldest = min(last * scale, hottest / 5)
        quenched = max(0.0, progress - (1 - COOLING.quench)) / COOLING.quench
        return max(hottest ** (1 - progress) * coldest**progress * 0.03**quenched, 1e-300)


def _power_of_two(value: float, least: int, most: int) -> int:
    return min(max(2 ** round(math.log2(max(value, 1))), least), most)
