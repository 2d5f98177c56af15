"""Many replays of a plan's timetables, and the figures that they give."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import native
from solver.jit.threads import cores
from solver.model.cheapest import Scratch
from solver.model.data import InputError
from solver.model.draws import Draws
from solver.model.problem import Problem, place_of_machine
from solver.model.recovery import Rule
from solver.model.replaying import MOST_INTERRUPTIONS, NO_LIMIT, Replaying, Tally, replay_many, rules_of
from solver.model.timetable import Timetable

DEFAULT_REPLAYS = 10_000
#: A job's safe end is the time by which it has ended in this share of replays.
SAFE_SHARE = 0.9
#: The figures that a user sees have a standard error under this share of the total cost.
MOST_ERROR = 0.01

#: Rows to replay in one batch, about 20 ms.
_BATCH_ROWS = 200_000
#: Safe ends come from as many replays as so many ends allow: 160 MB of them.
_MOST_ENDS = 20_000_000
#: Where a rare failure is ruinous, no number of replays that anyone would wait for reaches `MOST_ERROR`.
_MOST_DOUBLINGS = 8


class Replays(NamedTuple):
    """Means over the replays. Arrays have the rows of one timetable after another; times are the plan's."""

    runs: int
    on_time: np.ndarray
    safe_end: np.ndarray
    failures: float
    recovery_cost: float
    standard_error: float  # of the recovery cost
    finish: float
    own_safe_end: np.ndarray  # in each machine's own time
    recovery_costs: tuple[float, ...]  # of each timetable

    @property
    def late_jobs(self) -> float:
        return float((1 - self.on_time).sum())


def usual_rule(problem: Problem) -> Rule:
    return "cheapest" if problem.counts_every_failure else "full"


def shown_replays(problem: Problem) -> int:
    """The fewest that a figure for a user comes from. Long plans get fewer, so that figures keep up with edits."""
    return min(max(2_000_000 // max(1, len(problem.jobs)), 500), 20_000)


def too_many_failures(timetable: Timetable, job: str) -> InputError:
    problem = timetable.problem
    place = (*place_of_machine(problem, timetable.machine), "breakdown") if problem.is_cell else ("breakdown",)
    cause = f"was interrupted {MOST_INTERRUPTIONS:,} times in one replay: the machine fails too often to finish it"
    return InputError(f'job "{job}" {cause}', place)


class _MachineReplays:
    """One machine's part. Batches may run side by side."""

    def __init__(self, timetable: Timetable, seed: int, rule: Rule, most_failures: int) -> None:
        self.timetable, (self.rows, elapsed) = timetable, timetable.ahead()
        self.first_row = len(timetable) - len(self.rows)
        self.fails = bool(timetable.law and len(self.rows))
        rules = rules_of(timetable.shop, timetable.law, elapsed, rule, timetable.problem.counts_every_failure)
        self.rules = rules._replace(most_failures=most_failures)
        self.draws = Draws(int(np.random.SeedSequence([seed, timetable.machine]).generate_state(1, np.uint64)[0] >> 1))
        self.late, self.cost = np.zeros(len(self.rows)), 0.0
        self.ends: list[np.ndarray] = []

    def batch(self, replays: range, with_ends: int) -> Tally:
        shop, rows = self.timetable.shop, np.stack([self.rows, self.rows], dtype=self.rows.dtype)
        tally = Tally.empty(len(replays), len(self.rows), with_ends)
        replaying = Replaying(shop, self.rules, Scratch.for_shop(shop), self.draws)
        if (last := native(replay_many)(replaying, rows, replays.start, tally)).stuck:
            raise too_many_failures(self.timetable, self.timetable.ids[self.first_row + last.stop - 1])
        return tally

    def figures(self, runs: int) -> tuple[np.ndarray, np.ndarray]:
        """Each row's chance of being on time, and its safe end in the machine's own time."""
        on_time, safe_end = (self.timetable.lateness == 0).astype(float), self.timetable.end.copy()
        if self.fails:
            on_time[self.first_row :] = 1 - self.late / runs
        if self.ends:
            ends = np.concatenate([part.T for part in self.ends], axis=1, out=np.empty((len(self.rows), self._kept)))
            ends.partition(rank := math.ceil(SAFE_SHARE * self._kept) - 1, axis=1)
            safe_end[self.first_row :] = ends[:, rank]
        return on_time, safe_end

    @property
    def _kept(self) -> int:
        return sum(map(len, self.ends))


class Replayer:
    """Replays what has not yet happened. Machines fail independently, and each recovers by itself."""

    def __init__(
        self,
        timetables: Sequence[Timetable],
        seed: int = 0,
        rule: Rule | None = None,
        most_failures: int | None = None,
        safe_ends: bool = True,
    ) -> None:
        problem, limit = timetables[0].problem, NO_LIMIT if most_failures is None else most_failures
        self._machines = [_MachineReplays(each, seed, rule or usual_rule(problem), limit) for each in timetables]
        self._failing = [machine for machine in self._machines if machine.fails]
        self._rows = max(1, sum(len(machine.rows) for machine in self._failing))
        self._with_ends = _MOST_ENDS // self._rows if safe_ends else 0
        calm = (machine.timetable for machine in self._machines if not machine.fails)
        self._least_finish = max((problem.plan_time(each.machine, each.finish) for each in calm), default=0.0)
        self.runs = 0
        self._cost = self._squares = self._failures = self._finish = 0.0

    @property
    def recovery_cost(self) -> float:
        return self._cost / self.runs

    @property
    def standard_error(self) -> float:
        return math.sqrt(max(0.0, self._squares / self.runs - self.recovery_cost**2) / max(1, self.runs - 1))

    def run_until(self, count: int) -> Iterator[None]:
        """It yields after each round of batches. The figures do not depend on the number of cores."""
        if not self._failing:
            self.runs, self._finish = count, count * self._least_finish
            return
        size = max(8, min(2_500, _BATCH_ROWS // self._rows))
        batches = [range(first, min(count, first + size)) for first in range(self.runs, count, size)]
        with ThreadPoolExecutor(workers := cores()) as pool:
            for first in range(0, len(batches), 2 * workers):
                for tallies in pool.map(self._batch, batches[first : first + 2 * workers]):
                    self._add(tallies)
                yield

    def run_until_sure(self) -> Iterator[None]:
        """As many replays as a figure for a user needs. Schedules of one plan nearly always get the same number."""
        count = shown_replays(self._machines[0].timetable.problem)
        operating_cost = sum(machine.timetable.operating_cost for machine in self._machines)
        for doubling in range(_MOST_DOUBLINGS + 1):
            yield from self.run_until(count << doubling)
            if self.standard_error <= MOST_ERROR * (operating_cost + self.recovery_cost):
                return

    def figures(self) -> Replays:
        on_time, own_ends = zip(*(machine.figures(self.runs) for machine in self._machines), strict=True)
        ends = [m.timetable.in_plan_time(own, ending=True) for m, own in zip(self._machines, own_ends, strict=True)]
        return Replays(
            runs=self.runs,
            on_time=np.concatenate(on_time),
            safe_end=np.concatenate(ends),
            failures=self._failures / self.runs,
            recovery_cost=self.recovery_cost,
            standard_error=self.standard_error,
            finish=self._finish / self.runs,
            own_safe_end=np.concatenate(own_ends),
            recovery_costs=tuple(machine.cost / self.runs for machine in self._machines),
        )

    def _batch(self, replays: range) -> list[Tally]:
        with_ends = min(len(replays), max(0, self._with_ends - replays.start))
        return [machine.batch(replays, with_ends) for machine in self._failing]

    def _add(self, tallies: list[Tally]) -> None:
        costs = np.sum([tally.costs for tally in tallies], axis=0)
        self.runs += len(costs)
        self._cost += float(costs.sum())
        self._squares += float(np.square(costs).sum())
        self._failures += float(sum(tally.failures.sum() for tally in tallies))
        self._finish += float(np.max([tally.finishes for tally in tallies], axis=0, initial=self._least_finish).sum())
        for machine, tally in zip(self._failing, tallies, strict=True):
            machine.late += tally.late
            machine.cost += float(tally.costs.sum())
            machine.ends += [tally.ends] if len(tally.ends) else []


def replay(
    timetables: Sequence[Timetable],
    count: int | None = DEFAULT_REPLAYS,
    seed: int = 0,
    most_failures: int | None = None,
    rule: Rule | None = None,
) -> Replays:
    """With None for `count`, these are the replays that a user is shown."""
    replayer = Replayer(timetables, seed, rule, most_failures)
    for _ in replayer.run_until_sure() if count is None else replayer.run_until(count):
        pass
    return replayer.figures()
