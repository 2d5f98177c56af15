"""Many replays of a timetable, and the figures that they give."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple

import numpy as np

from solver.engine.building import load_the_pass, room
from solver.engine.cost import Ends, at_stake, is_late, price
from solver.engine.passing import Queue, time_jobs
from solver.engine.shop import NONE
from solver.engine.tabulating import shop_of
from solver.engine.timetable import Timetable
from solver.engine.timing import MOST_INTERRUPTIONS, NO_LIMIT, Pass, Rules, begin_replay
from solver.jit.kernel import inline_kernel, kernel, native
from solver.jit.threads import cores
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.reliability.draws import LEVELS, Draws, uniform
from solver.reliability.habits import median_life

Rule = Literal["cheapest", "full", "none"]

DEFAULT_REPLAYS = 10_000

#: A safe end is the time by which a job or an order has ended in this share of replays.
SAFE_SHARE = 0.9

#: The figures that a user sees have a standard error under this share of the total cost.
MOST_ERROR = 0.01

#: What `cheapest` chooses among: no speed-up, ever dearer ones up to catching up at any price, and full speed.
URGENCIES = (0.0, 1.0, 2.5, 6.0, 1e12, math.inf)

#: It chooses on draws of its own, so that the figures are not flattered: so many jobs' runs, within these counts.
_TRIAL_DRAWS, _TRIAL_RUNS, _TRIAL_REPLAYS = Draws(0x7121A1, 16), 60_000, (16, 1_024)

#: A failure takes as long to work out as so many jobs do to time.
FAILURE_WORK = 3

#: The least of several close trials is often so by chance. It must beat `none` and `full` by so many standard errors.
_SURE_ERRORS = 3.0

#: Jobs to time in one batch, about 10 ms.
_BATCH_RUNS = 250_000

#: Safe ends come from as many replays as so many ends allow: 160 MB of them.
_MOST_ENDS = 20_000_000

#: Where a rare failure is ruinous, no number of replays that anyone would wait for reaches `MOST_ERROR`.
_MOST_DOUBLINGS = 8


class Replays(NamedTuple):
    """Means over the replays. Times are on the clock, and safe ends are the planned ones where none were asked for."""

    runs: int
    on_time: np.ndarray  # by order
    safe_end: np.ndarray  # by order
    job_safe_end: np.ndarray  # by job
    failures: float
    recovery_cost: float
    standard_error: float  # of the recovery cost
    finish: float  # in the plan's working time

    @property
    def late_orders(self) -> float:
        return float((1 - self.on_time).sum())


class Tally(NamedTuple):
    """What a batch of replays came to."""

    costs: np.ndarray  # by replay, as are the next three
    failures: np.ndarray
    finishes: np.ndarray
    last_order: np.ndarray  # the end of the order that is listed last, as one that is being promised is
    #: By replay, the end of each order and then of each job. It may have fewer replays than the others, or none.
    ends: np.ndarray
    late: np.ndarray  # by order, in how many replays


def usual_rule(problem: Problem) -> Rule:
    return "cheapest" if problem.counts_every_failure else "full"


def replay_work(problem: Problem) -> int:
    """What one replay takes, roughly, in jobs timed."""
    return problem.worked_out(_replay_work)


def _replay_work(problem: Problem) -> int:
    durations = shop_of(problem).durations
    able = np.isfinite(durations)
    loads = (np.where(able, durations, 0) / able.sum(axis=1, keepdims=True)).sum(axis=0)
    lives = [min(law.mean_life(), 3 * median_life(law)) if (law := each.law) else math.inf for each in problem.machines]
    failures = min(float((loads / np.maximum(lives, 1e-100)).sum()), MOST_INTERRUPTIONS * len(durations))
    return max(1, round(len(durations) + FAILURE_WORK * failures))


def shown_replays(problem: Problem) -> int:
    """The fewest that a figure for a user comes from. Long plans get fewer, so that figures keep up with edits."""
    work = replay_work(problem)
    return min(max(2_000_000 // work, min(500, 5_000_000 // work), 16), 20_000)


def too_many_failures(problem: Problem, job: int, machine: int) -> InputError:
    cause = f"was interrupted {MOST_INTERRUPTIONS:,} times in one replay: the machine fails too often to finish it"
    return InputError(f'job "{problem.ids[job]}" {cause}', ("machines", machine, "breakdown"))


def tally_of(timetable: Timetable, rules: Rules, replays: range, with_ends: int = 0) -> Tally:
    """These replays of a timetable. Batches may run side by side."""
    shop, runs = timetable.shop, timetable.runs.copy()
    ends = np.empty((with_ends, len(shop.orders) + len(shop.jobs)))
    costs, failures, finishes, last_order = np.zeros((4, len(replays)))
    tally = Tally(costs, failures, finishes, last_order, ends, np.zeros(len(shop.orders), np.int64))
    planned = runs.copy()
    for field in ("hit", "failures", "off_plan", "off_from", "off_until"):  # a recovery's marks are not handed on
        runs[field] = planned[field] = 0
    course = Pass(shop, timetable.placements, planned, runs, rules, replays.start, *room(shop))
    stuck = native(_replay)(
        course, timetable.sequence, timetable.ahead, Queue.for_shop(shop), Ends.for_shop(shop), tally
    )
    if stuck != NONE:
        raise too_many_failures(timetable.problem, stuck, int(timetable.machine[stuck]))
    return tally


@inline_kernel
def draw_levels(course: Pass) -> None:
    """Draw each job's scatter for the pass's replay."""
    if course.shop.factors[0, 0] < 1 or len(course.shop.factors) > 1:
        for job in range(len(course.levels)):
            course.levels[job] = int(uniform(course.rules.draws, course.replay, course.shop.jobs[job]["key"]) * LEVELS)


@kernel
def _replay(first: Pass, jobs: np.ndarray, ahead: np.ndarray, queue: Queue, ends: Ends, tally: Tally) -> int:
    """Fill the tally with the replays from the pass's own on. Returns the job at which one got stuck, or NONE."""
    shop, placements, planned, runs, rules, replay, levels, setters = first
    planned_cost = at_stake(price(shop, placements, planned, jobs, ends))
    for index in range(len(tally.costs)):
        course = Pass(shop, placements, planned, runs, rules, replay + index, levels, setters)
        draw_levels(course)
        begin_replay(course)
        stuck = time_jobs(course, ahead, queue)
        if stuck != NONE:
            return stuck
        tally.costs[index] = at_stake(price(shop, placements, runs, jobs, ends)) - planned_cost
        for number in range(len(shop.machines)):
            tally.failures[index] += runs[placements[len(shop.jobs) + number]["before"]]["failures"]
        for order in range(len(shop.orders)):
            tally.late[order] += is_late(shop.orders[order], ends.orders[order])
            tally.finishes[index] = max(tally.finishes[index], ends.orders[order])
        tally.last_order[index] = ends.orders[len(shop.orders) - 1]
        if index < len(tally.ends):
            for order in range(len(shop.orders)):
                tally.ends[index, order] = ends.orders[order]
            for job in range(len(shop.jobs)):
                tally.ends[index, len(shop.orders) + job] = runs[job]["end"]
    return NONE


def urgency_of(timetable: Timetable, rule: Rule, most_failures: int = NO_LIMIT) -> float:
    """How readily hit jobs are sped up under a rule. For `cheapest`, that which costs least in some trial replays."""
    spare = timetable.shop.jobs["max_resource"][timetable.ahead] > timetable.resource[timetable.ahead]
    if rule != "cheapest" or not (timetable.problem.can_fail and spare.any()):
        return math.inf if rule == "full" else 0.0
    count = int(np.clip(_TRIAL_RUNS // replay_work(timetable.problem), *_TRIAL_REPLAYS)) & -_TRIAL_DRAWS.strata
    costs = [tally_of(timetable, Rules(each, _TRIAL_DRAWS, most_failures), range(count)).costs for each in URGENCIES]
    totals = np.sum(costs, axis=1)
    best, plain = int(totals.argmin()), 0 if totals[0] <= totals[-1] else -1
    gains = costs[plain] - costs[best]
    return URGENCIES[best if gains.mean() > _SURE_ERRORS * gains.std() / math.sqrt(count) else plain]


class Replayer:
    """Replays what has not yet happened. It may compile, so keep it out of the window's thread."""

    def __init__(
        self,
        timetable: Timetable,
        seed: int = 0,
        rule: Rule | None = None,
        most_failures: int | None = None,
        safe_ends: bool = True,
    ) -> None:
        problem, limit = timetable.problem, NO_LIMIT if most_failures is None else min(most_failures, NO_LIMIT)
        self.timetable, self.runs = timetable, 0
        self._is_certain = not (problem.is_uncertain and len(timetable.ahead))
        if not self._is_certain:
            load_the_pass()
        self._rules = Rules(urgency_of(timetable, rule or usual_rule(problem), limit), Draws(seed % 2**63), limit)
        self._with_ends = _MOST_ENDS // max(1, 2 * len(problem.jobs)) if safe_ends else 0
        self._cost = self._squares = self._failures = self._finish = 0.0
        self._late, self._ends = np.zeros(len(timetable.shop.orders)), list[np.ndarray]()

    @property
    def recovery_cost(self) -> float:
        return self._cost / self.runs

    @property
    def standard_error(self) -> float:
        return math.sqrt(max(0.0, self._squares / self.runs - self.recovery_cost**2) / max(1, self.runs - 1))

    def run_until(self, count: int) -> Iterator[None]:
        """It yields after each round of batches. The figures do not depend on the number of cores."""
        timetable = self.timetable
        if self._is_certain:
            finish = float(timetable.problem.hours.worked(timetable.order_end.max(initial=0.0)))
            self.runs, self._late, self._finish = count, count * timetable.late, count * finish
            return
        size = max(1, min(2_500, _BATCH_RUNS // replay_work(timetable.problem)))
        batches = [range(first, min(count, first + size)) for first in range(self.runs, count, size)]
        with ThreadPoolExecutor(workers := cores()) as pool:
            for first in range(0, len(batches), 2 * workers):
                for tally in pool.map(self._batch, batches[first : first + 2 * workers]):
                    self._add(tally)
                yield

    def run_until_sure(self) -> Iterator[None]:
        """As many replays as a figure for a user needs. Schedules of one plan nearly always get the same number."""
        count = shown_replays(self.timetable.problem)
        for doubling in range(_MOST_DOUBLINGS + 1):
            yield from self.run_until(count << doubling)
            if self.standard_error <= MOST_ERROR * abs(self.timetable.operating_cost + self.recovery_cost):
                return

    def figures(self) -> Replays:
        timetable = self.timetable
        safe = np.concatenate([timetable.order_end, timetable.end])
        if self._ends:
            ends = np.concatenate([part.T for part in self._ends], axis=1)
            ends.partition(rank := math.ceil(SAFE_SHARE * ends.shape[1]) - 1, axis=1)
            safe = ends[:, rank].copy()
        return Replays(
            runs=self.runs,
            on_time=1 - self._late / self.runs,
            safe_end=safe[: len(self._late)],
            job_safe_end=safe[len(self._late) :],
            failures=self._failures / self.runs,
            recovery_cost=self.recovery_cost,
            standard_error=self.standard_error,
            finish=self._finish / self.runs,
        )

    def _batch(self, replays: range) -> Tally:
        with_ends = min(len(replays), max(0, self._with_ends - replays.start))
        return tally_of(self.timetable, self._rules, replays, with_ends)

    def _add(self, tally: Tally) -> None:
        self.runs += len(tally.costs)
        self._cost += float(tally.costs.sum())
        self._squares += float(np.square(tally.costs).sum())
        self._failures += float(tally.failures.sum())
        self._finish += float(self.timetable.problem.hours.worked(tally.finishes).sum())
        self._late += tally.late
        self._ends += [tally.ends] if len(tally.ends) else []


def replay(
    timetable: Timetable,
    count: int | None = DEFAULT_REPLAYS,
    seed: int = 0,
    most_failures: int | None = None,
    rule: Rule | None = None,
    safe_ends: bool = True,
) -> Replays:
    """With None for `count`, these are the replays that a user is shown."""
    replayer = Replayer(timetable, seed, rule, most_failures, safe_ends)
    for _ in replayer.run_until_sure() if count is None else replayer.run_until(count):
        pass
    return replayer.figures()
