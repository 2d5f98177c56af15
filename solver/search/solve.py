"""The search for any shop. A few chains anneal f + E(g) in cycles, and short walks fill in the rest of the front."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices, load_the_pass, timetable_of
from solver.jit.threads import cores
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.reliability.draws import Draws
from solver.search.chain import Chain, Leg
from solver.search.construct import first_schedules, with_pins_in_place
from solver.search.cooling import Cooling
from solver.search.front import Found
from solver.search.judge import Judge
from solver.search.moves import applicable
from solver.search.parameters import COOLING, STOP, WORK_IN_A_ROUND
from solver.search.run import Tick
from solver.search.settings import SearchSettings
from solver.search.state import Goal, scope_of
from solver.search.stopping import Limits, StopRule
from solver.search.stretches import divide, join, teams_of
from solver.search.task import Stability, Task

#: With counted work there are so many chains on any computer, and otherwise one for each core up to the second.
_COUNTED_CHAINS, _MOST_CHAINS = 2, 16


class Walk(NamedTuple):
    """One cooling of some chains, side by side."""

    risk_weights: Sequence[float]  # λ for each chain
    work: float  # for each chain
    share: float  # of what the limit leaves, which it may take at most
    heat: float


class ShopSearch:
    def __init__(self, task: Task, settings: SearchSettings, limits: Limits, seeds: Sequence[Choices] = ()) -> None:
        """`seeds` are schedules to start from, besides the task's own."""
        task.require_work()
        self.task, self.settings, self.limits, self.seeds = task, settings, limits, seeds
        self.evaluations, self.first_costs = 0, np.empty((0, 2))
        self.judge, self.scope = Judge(task, limits.evaluations), scope_of(task)
        self.cooling, self.chains = Cooling.of(task, len(self.scope.movable)), list[Chain]()
        self._map: Callable[..., Iterator] = map

    def warm_up(self) -> None:
        _warm_up()

    def found(self) -> Found:
        return self.judge.found()

    def ticks(self, rule: StopRule) -> Iterator[Tick]:
        count = _COUNTED_CHAINS if self.limits.evaluations else min(cores(), _MOST_CHAINS)
        applies, rows = applicable(self.task, self.scope), self.cooling.most_scenarios + 1
        rngs = np.random.default_rng(self.settings.seed).spawn(count)
        self.chains = [Chain(self.task, self.scope, rows, applies, rng) for rng in rngs]
        with ThreadPoolExecutor(min(count, cores())) as pool:
            self._map = pool.map
            yield from self._start()
            if len(self.scope.movable) and applies.any():
                yield from self._cycles(rule)

    def _start(self) -> Iterator[Tick]:
        """Offer the schedule in force and the seeds, and then those that dispatching gives."""
        own = [with_pins_in_place(self.task, self.task.choices) or self.task.choices, *self.seeds]
        self.judge.choose_urgency(own[0])
        self.first_costs = self._offer(own)
        for pair in first_schedules(self.task, self.scope, self.chains[0].state):
            yield Tick(activity="Finding a first schedule", provisional=len(self.first_costs) == len(own))
            self.first_costs = np.vstack([self.first_costs, self._offer(pair)])
        self.judge.choose_urgency(self.judge.best_for())
        yield Tick()

    def _cycles(self, rule: StopRule) -> Iterator[Tick]:
        """Each begins from the best schedule so far. Without a limit they grow longer, until they gain little."""
        longest, uncertain, totals = self.cooling.longest_cycle, bool(self.cooling.most_scenarios), [self.judge.total]
        work = longest if rule.has_limit else min(longest, STOP.first_cycle)
        while self.judge.total > 0 or uncertain or len(self.scope.timed_pins):  # no cost is negative
            main = Walk([1.0] * len(self.chains), work, 1 - COOLING.front_share * uncertain, heat=1.0)
            spent = yield from self._walk(main, rule)
            for heat in () if uncertain else COOLING.reheats:
                yield from self._walk(main._replace(work=COOLING.reheat_share * work, heat=heat), rule)
            weights = COOLING.risk_weights if uncertain else ()
            for first in range(0, len(weights), len(self.chains)):
                own = weights[first : first + len(self.chains)]
                shares = len(own) / len(weights), len(own) / (len(weights) - first)
                yield from self._walk(
                    Walk(own, COOLING.front_share * spent * shares[0], shares[1], COOLING.front_heat), rule
                )
            totals.append(self.judge.total)
            idle, least = STOP.idle_cycles[uncertain], STOP.least_cycle_gain[uncertain]
            yield Tick(settled=len(totals) > idle + 1 and totals[-1 - idle] - totals[-1] <= least * abs(totals[-1]))
            work = min(longest, STOP.cycle_growth * work)

    def _walk(self, walk: Walk, rule: StopRule) -> Generator[Tick, None, float]:
        """Returns the work that each chain has done."""
        chains, began = self.chains[: len(walk.risk_weights)], rule.done
        for chain, weight in zip(chains, walk.risk_weights, strict=True):
            chain.load(self.judge.best_for(weight))
        teams = teams_of(chains, self.scope) if len(set(walk.risk_weights)) == 1 else [[chain] for chain in chains]
        window, amount = max(walk.share * (1 - began), 1e-9), int(np.clip(walk.work / 12, 500, WORK_IN_A_ROUND))
        spent, judged, progress, step = 0.0, 0.0, 0.0, max(amount / walk.work, 0.01)
        while progress < 1:
            budget = self.limits.evaluations or 2**60
            moves = min(budget - self.evaluations, max(budget // 40, len(chains)))
            legs = [
                self._leg(walk, weight, (moves + index) // len(chains), amount, progress, step)
                for index, weight in enumerate(walk.risk_weights)
            ]
            owners = [divide(team, self.scope, team[0].rng) for team in teams]
            outcomes = list(self._map(Chain.advance, chains, legs))
            for team, own in zip(teams, owners, strict=True):
                join(team, own)
            self.evaluations += sum(outcome.tried for outcome in outcomes)
            rule.note(0.0, self.evaluations)
            done = max(outcome.work for outcome in outcomes)
            spent += done
            reached = max(spent / walk.work, (rule.done - began) / window)
            step, progress = max(1e-9, 0.8 * step + 0.2 * (reached - progress) if progress else reached), reached
            is_last = progress >= 1 or rule.ending is not None
            if not self.cooling.most_scenarios:
                self._offer(
                    [chain.choices for chain, outcome in zip(chains, outcomes, strict=True) if outcome.gain > 0]
                )
            elif is_last or spent - judged >= COOLING.work_between_judgings * self.judge.work * (1.2 - progress):
                judged, _ = spent, self._offer([chain.choices for chain in chains])
            yield Tick()
        return spent

    def _leg(self, walk: Walk, risk_weight: float, moves: int, amount: int, progress: float, step: float) -> Leg:
        """A round of so many moves or so much work, which takes the walk about a `step` further."""
        problem, cooling, whole = self.task.timetable.problem, self.cooling, amount / step
        first, last = (
            cooling.temperature(self.judge.total, walk.heat, whole, min(1.0, each))
            for each in (progress, progress + step)
        )
        scenarios = cooling.scenarios(whole, progress) if risk_weight else 0
        rules = self.judge.rules._replace(draws=Draws(0, max(1, scenarios)))
        buffers = problem.risk.buffers or bool(self.task.choices.buffer.any())
        hits_matter = problem.can_fail and bool(problem.costs.match_up or rules.urgency)
        return Leg(
            Goal(rules, scenarios, float(risk_weight), buffers, hits_matter),
            moves,
            amount,
            first,
            math.log(last / first),
        )

    def _offer(self, schedules: Sequence[Choices]) -> np.ndarray:
        """Returns their costs."""
        verdicts = list(self._map(self.judge.verdict_on, schedules))
        for choices, verdict in zip(schedules, verdicts, strict=True):
            self.judge.offer(choices, verdict)
        return np.reshape([verdict[:2] for verdict in verdicts], (-1, 2))


def best_choices(
    task: Task, settings: SearchSettings, limits: Limits, seeds: Sequence[Choices] = (), seconds: float | None = None
) -> Choices:
    """The schedule with the least total that a search finds, without a front to show. It uses up any `seconds`."""
    if task.is_empty:
        return task.choices
    search = ShopSearch(task, settings, limits, seeds)
    search.warm_up()
    rule = StopRule(seconds, limits, len(task.open_jobs))
    try:
        for tick in search.ticks(rule):
            rule.note(0.0, search.evaluations, tick.settled)
            if rule.ending:
                break
    except InputError:  # a machine fails too often for any schedule to be priced
        return task.choices
    return search.judge.best_for()


@cache
def _warm_up() -> None:
    """Load or compile the kernels on a tiny plan, so that the clock counts only the search."""
    load_the_pass()
    jobs = [{"id": name, "duration": 1} for name in "AB"]
    problem = Problem.parse({"machine": {"scatter": 0.1}, "costs": {"completion": 1, "match_up": 0}, "jobs": jobs})
    search = ShopSearch(Task(timetable_of(problem, None), Stability()), SearchSettings(), limits := Limits(12))
    for _ in search.ticks(rule := StopRule(None, limits)):
        if rule.ending:
            break
