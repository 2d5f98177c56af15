"""The search for any shop: a few chains anneal f + E(g) in cycles, and short walks fill in the rest of the front."""

import math
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from solver.engine.building import Choices, load_the_pass, timed, timetable_of
from solver.engine.replay import tally_of, urgency_of, usual_rule
from solver.engine.sequencing import arranged
from solver.engine.timing import NO_LIMIT, Rules
from solver.jit.threads import cores
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.reliability.draws import Draws
from solver.search.chain import Chain, Leg
from solver.search.construct import first_schedules
from solver.search.front import Found, unbeaten
from solver.search.moves import applicable
from solver.search.parameters import COOLING, STOP, WORK_IN_A_ROUND
from solver.search.run import Tick
from solver.search.settings import SearchSettings
from solver.search.state import Goal, scope_of
from solver.search.stopping import Limits, StopRule
from solver.search.task import Stability, Task

#: With counted work, there are so many chains on any computer.
_COUNTED_CHAINS = 2

#: Schedules are compared on the same replays, which no chain anneals on: so many runs, within these counts.
_JUDGING_DRAWS, _JUDGING_RUNS, _JUDGING_REPLAYS = Draws(0x5EA2C4, 32), 150_000, (32, 4_096)

#: A chain's scenarios may hold so many runs in all, which with its log is 60 MB.
_MOST_RUNS = 200_000


class ShopSearch:
    def __init__(self, task: Task, settings: SearchSettings, limits: Limits, seeds: Sequence[Choices] = ()) -> None:
        """`seeds` are schedules to start from, besides the task's own."""
        self.task, self.settings, self.limits, self.seeds = task, settings, limits, seeds
        self.evaluations, self.first_costs = 0, np.empty((0, 2))
        self._schedules, self._costs = list[Choices](), np.empty((0, 2))
        self._problem, self._size = task.timetable.problem, len(task.timetable.ahead)
        self._rules = Rules()

    def warm_up(self) -> None:
        _warm_up()

    def found(self) -> Found:
        return Found(list(self._schedules), self._costs, exact=not self._problem.is_uncertain)

    def ticks(self, rule: StopRule) -> Iterator[Tick]:
        task, scope = self.task, scope_of(self.task)
        applies, rng = applicable(task, scope), np.random.default_rng(self.settings.seed)
        most = (
            min(COOLING.scenarios[1], 2 ** int(math.log2(_MOST_RUNS / self._size))) if self._problem.is_uncertain else 0
        )
        count = _COUNTED_CHAINS if self.limits.evaluations else min(cores(), 8)
        chains = [Chain(task, scope, most + 1, applies, own) for own in rng.spawn(count)]
        self._choose_rules(task.choices)
        yield from self._start(chains[0])
        if not (len(scope.movable) and applies.any()):
            return
        self._choose_rules(self._best)
        pairs, totals = len(scope.movable) ** 2, [self._total]
        longest = max(COOLING.longest_cycle * pairs * max(1, most / 2), WORK_IN_A_ROUND / 10)
        with ThreadPoolExecutor(min(count, cores())) as pool:
            self._pool = pool
            work = longest if rule.has_limit else min(longest, max(longest / 30, 3 * WORK_IN_A_ROUND))
            while True:
                yield from self._cycle(chains, rule, work, most)
                totals.append(self._total)
                gain = totals[max(0, len(totals) - 1 - STOP.idle_cycles)] - totals[-1]
                if (
                    not rule.has_limit
                    and len(totals) > STOP.idle_cycles
                    and gain <= STOP.least_cycle_gain * abs(totals[-1])
                ):
                    yield Tick(settled=True)
                work = min(longest, 2 * work)

    def _choose_rules(self, choices: Choices) -> None:
        limit = NO_LIMIT if self._problem.counts_every_failure else 1
        urgency = urgency_of(timed(self.task.outset, choices), usual_rule(self._problem))
        self._rules = Rules(urgency, _JUDGING_DRAWS, limit)

    def _start(self, chain: Chain) -> Iterator[Tick]:
        """Offer the schedule in force, with its pins in place, and then the seeds and those that dispatching gives."""
        task, own = self.task, self.task.choices
        if task.pins:
            problem = self._problem.replace(past=task.timetable.past)
            own = own._replace(
                sequence=np.array(arranged(problem, own.sequence.tolist(), own.machine, task.pins), np.int32)
            )
        costs = [self._offer(choices) for choices in (own, *self.seeds)]
        for choices in first_schedules(task, chain.scope, chain.state):
            self.first_costs = np.array(costs)
            yield Tick(activity="Finding a first schedule", provisional=len(costs) < 3)
            costs.append(self._offer(choices))
        self.first_costs, self.evaluations = np.array(costs), len(costs)
        yield Tick()

    def _cycle(self, chains: Sequence[Chain], rule: StopRule, work: float, scenarios: int) -> Iterator[Tick]:
        """Anneal the least total from the best schedule so far. A limit that comes sooner shortens the cycle."""
        start, share = self._best, COOLING.front_share * bool(scenarios)
        spent = yield from self._walk(
            chains, rule, [start] * len(chains), [1.0] * len(chains), work, 1 - share, scenarios, 1.0
        )
        weights = COOLING.risk_weights if scenarios else ()
        for first in range(0, len(weights), len(chains)):
            own = weights[first : first + len(chains)]
            starts = [self._schedules[int((self._costs @ (1, weight)).argmin())] for weight in own]
            part = len(own) / (len(weights) - first)
            yield from self._walk(
                chains, rule, starts, own, share * spent * len(own) / len(weights), part, scenarios, COOLING.front_heat
            )

    def _walk(
        self,
        chains: Sequence[Chain],
        rule: StopRule,
        starts: Sequence[Choices],
        weights: Sequence[float],
        work: float,
        share: float,
        scenarios: int,
        heat: float,
    ) -> Generator[Tick, None, float]:
        """One cooling of so much work for each chain, or of this share of what the limit leaves. Returns the work."""
        chains, began, spent, progress, judged = chains[: len(starts)], rule.done, 0.0, 0.0, 0.0
        for chain, start in zip(chains, starts, strict=True):
            chain.load(start)
        pairs, orders = len(chains[0].scope.movable) ** 2, len(chains[0].scope.shop.orders)
        step, window = 0.02, max(share * (1 - began), 1e-9)
        while progress < 1:
            amount = int(min(WORK_IN_A_ROUND, max(work / 8, 1_000)))
            moves = (self.limits.evaluations or 2**60) - self.evaluations
            moves = max(1, min(moves, (self.limits.evaluations or 2**60) // 20) // len(chains))
            count = min(
                scenarios,
                2 ** round(math.log2(COOLING.scenarios[0]) * (1 - progress) + math.log2(max(1, scenarios)) * progress),
            )
            expected = amount / step / max(1, count / 4)
            hottest = (
                COOLING.hottest
                * heat
                * min(1.0, expected / (COOLING.work_for_full_heat * pairs)) ** COOLING.heat_exponent
            )
            coldest = min(COOLING.coldest, hottest / 5)
            scale = abs(self._total) / orders
            first, last = (
                scale * _temperature(hottest, coldest, each) for each in (progress, min(1.0, progress + step))
            )
            rules = self._rules._replace(draws=Draws(0, max(1, count)))
            hits = self._problem.can_fail and bool(self._problem.costs.match_up or rules.urgency)
            legs = [
                Leg(
                    Goal(rules, count * (weight > 0), float(weight), hits),
                    moves,
                    amount,
                    first,
                    math.log(last / first) if first else 0.0,
                )
                for weight in weights
            ]
            outcomes = list(self._pool.map(Chain.advance, chains, legs))
            self.evaluations += sum(tried for tried, _ in outcomes)
            spent += amount
            rule.note(0.0, self.evaluations)
            reached = max(spent / work, (rule.done - began) / window)
            step, progress = max(1e-6, 0.5 * step + 0.5 * (reached - progress) if progress else reached), reached
            if (
                progress + step >= 1
                or rule.done + step * window >= 1
                or not scenarios
                or spent - judged >= 12 * _JUDGING_RUNS
            ):
                judged = spent
                better = [
                    chain.choices for chain, (_, gain) in zip(chains, outcomes, strict=True) if scenarios or gain > 0
                ]
                for choices, costs in zip(better, self._pool.map(self._judged, better), strict=True):
                    self._offer(choices, costs)
            yield Tick()
        return spent

    @property
    def _total(self) -> float:
        return float(self._costs.sum(axis=1).min())

    @property
    def _best(self) -> Choices:
        return self._schedules[int(self._costs.sum(axis=1).argmin())]

    def _judged(self, choices: Choices) -> tuple[float, float]:
        timetable = timed(self.task.outset, choices)
        if not self._problem.is_uncertain:
            return timetable.operating_cost, 0.0
        count = int(np.clip(_JUDGING_RUNS // self._size, *_JUDGING_REPLAYS)) & -_JUDGING_DRAWS.strata
        return timetable.operating_cost, float(tally_of(timetable, self._rules, range(count)).costs.mean())

    def _offer(self, choices: Choices, costs: tuple[float, float] | None = None) -> tuple[float, float]:
        """Take a schedule into the front, unless one there is as good in both costs."""
        costs = costs or self._judged(choices)
        every, schedules = np.vstack([self._costs, costs]), [*self._schedules, choices]
        kept = unbeaten(every)
        self._costs, self._schedules = every[kept], [schedules[index] for index in kept]
        return costs


def _temperature(hottest: float, coldest: float, progress: float) -> float:
    quenched = max(0.0, progress - (1 - COOLING.quench)) / COOLING.quench
    return hottest * (coldest / hottest) ** progress * 0.03**quenched


def best_choices(task: Task, settings: SearchSettings, limits: Limits, seeds: Sequence[Choices] = ()) -> Choices:
    """The schedule with the least total that a search finds, without a front to show."""
    if task.is_empty:
        return task.choices
    search = ShopSearch(task, settings, limits, seeds)
    search.warm_up()
    rule = StopRule(None, limits, len(task.open_jobs))
    try:
        for tick in search.ticks(rule):
            rule.note(0.0, search.evaluations, tick.settled)
            if rule.ending:
                break
    except InputError:  # a machine fails too often for any schedule to be priced
        return task.choices
    return search._best


@cache
def _warm_up() -> None:
    """Load or compile the kernels on a tiny plan, so that the clock counts only the search."""
    load_the_pass()
    jobs = [{"id": name, "duration": 1} for name in "AB"]
    problem = Problem.parse({"machine": {"scatter": 0.1}, "costs": {"completion": 1, "match_up": 0}, "jobs": jobs})
    limits = Limits(evaluations=12)
    search, rule = (
        ShopSearch(Task(timetable_of(problem, None), Stability()), SearchSettings(), limits),
        StopRule(None, limits),
    )
    for _ in search.ticks(rule):
        if search.evaluations >= 12:
            break
