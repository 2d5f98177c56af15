"""One line of local search: it takes a schedule of the front, sequences it, tunes it, and takes another."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.model.draws import Draws
from solver.model.kernel import native
from solver.model.replaying import Tally, replay_many
from solver.search.estimated.delays import Delays, delays_of
from solver.search.estimated.lane import Lane, adopt_trial
from solver.search.estimated.sequencing import Round, reassign, reorder
from solver.search.estimated.tuning import MOST_REPLAYS, Bench, Testing, tune
from solver.search.evaluator import Evaluator
from solver.search.idle_moves import idle_rules_of
from solver.search.moves import layout_of
from solver.search.population import Population, log_uniform, united


@dataclass(frozen=True)
class Parameters:
    """Temperatures are relative to what a typical bad move adds to the goal. Work is in rows visited."""

    #: Of a walk, as shares of the work so far: a search that may be stopped at any moment needs ever longer walks.
    lengths: tuple[float, float] = (0.15, 0.6)
    least_work_for_a_job: int = 20_000
    #: A cool walk polishes its parent, and a hot one forgets it.
    heats: tuple[float, float] = (0.03, 0.6)
    final_heat: float = 0.004
    tuning_heats: tuple[float, float] = (0.01, 0.06)
    final_tuning_heat: float = 0.003
    #: Of a walk's work, where there are buffers or services to plan; where the table is nearly exact; and otherwise.
    tuning_shares: tuple[float, float, float] = (0.8, 0.0, 0.4)
    #: The table follows the schedule so many times in a walk.
    tables: int = 4
    table_rows: int = 100_000
    idle_share: float = 0.05
    margin: float = 0.05
    first_replays: int = 8
    least_replays: int = 64
    most_replays: tuple[int, int] = (128, 1024)
    errors_to_reject: float = 1.0
    errors_to_accept: float = 2.0
    #: The λ of the walks that fill the front.
    aversions: tuple[float, float] = (0.1, 8.0)


PARAMETERS = Parameters(**eval(os.environ.get("TUNE", "{}")))
_ROUND_WORK = 300_000
_PROBES = 200


def walkers(evaluator: Evaluator, rng: np.random.Generator) -> list["Walker"]:
    """Their number is fixed, so that the result does not depend on the cores."""
    focuses = [True, True, False, False]
    return [Walker(evaluator, own, focused) for own, focused in zip(rng.spawn(len(focuses)), focuses, strict=True)]


class Walker:
    """Its course depends only on its seed and on the populations that it is shown, never on timing.

    One that is `focused` seeks only the least total.
    """

    def __init__(self, evaluator: Evaluator, rng: np.random.Generator, focused: bool) -> None:
        self.evaluator, self.jobs, self.rng, self.focused = evaluator, evaluator.jobs, rng, focused
        buffers = self.jobs.problem.risk.buffers
        self.lanes = [
            Lane.empty(m.shop, layout_of(m.shop, m.pins, sorts=False), idle_rules_of(m, buffers), m.settled.finish)
            for m in self.jobs.machines
        ]
        self.bench = Bench.for_jobs(self.jobs.shop.jobs["max_resource"])
        self.failures = np.ones(len(self.lanes))
        can_run = np.array([lane.shop.jobs["can_run"] for lane in self.lanes], dtype=float)
        self.shared = can_run @ can_run.T * (1 - np.eye(len(self.lanes)))  # jobs that two machines could both run
        self.moves = self.work = self._last_move = self._credit = 0
        self.aversion = 1.0
        self._found: list[Population] = []
        self._steps = self._walks()

    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        """The schedules found, and the number of moves tried."""
        self.population, self._found = population, [population.take(slice(0))]
        began, self._last_move = self.moves, self.moves + moves
        self._credit += work if self.focused else work // 4
        while self.moves < self._last_move and self._credit > 0:
            spent = next(self._steps)
            self.work, self._credit = self.work + spent, self._credit - spent
        if self.moves >= self._last_move and self.moves > began:
            self._offer()
        return united(*self._found), self.moves - began

    def _walks(self) -> Iterator[int]:
        """Each step is a round, and yields its work."""
        least = min(PARAMETERS.least_work_for_a_job * len(self.jobs), 20 * _ROUND_WORK)
        while True:
            self.aversion = 1.0 if self.focused else log_uniform(self.rng, *PARAMETERS.aversions)
            population = self.population
            parent = int((population.costs @ (1, self.aversion)).argmin())
            for index, rows in enumerate(self.jobs.decoded(population.genes, population.slots, parent)):
                self.lanes[index].trial[: len(rows)], self.lanes[index].size[0] = rows, len(rows)
            work = max(least, self.work * log_uniform(self.rng, *PARAMETERS.lengths))
            yield from self._tabulate(fixed_pauses=True)
            typical, share = self._typical_rise(), self._tuning_share()
            yield 20 * _PROBES
            yield from self._sequence(typical, work * (1 - share))
            if share:
                yield from self._tune(typical, work * share)
            yield self._offer()

    def _tuning_share(self) -> float:
        with_idle, exact, otherwise = PARAMETERS.tuning_shares
        if any(lane.idle.buffers or lane.idle.services for lane in self.lanes):
            return with_idle
        shops = (machine.shop for machine in self.jobs.machines if machine.law)
        plain = all(s.resumes and not (s.wear_rate or s.match_up or s.jobs["max_resource"].any()) for s in shops)
        return exact if plain else otherwise

    def _round(self, moves: float, temperature: float) -> Round:
        allowed = max(0, min(math.ceil(moves), self._last_move - self.moves))
        return Round(int(self.rng.integers(2**32)), allowed, temperature, self.aversion)

    def _tabulate(self, fixed_pauses: bool) -> Iterator[int]:
        """Time each machine's trial, and take its table of delays from replays."""
        for index, lane in enumerate(self.lanes):
            size, work = int(lane.size[0]), 0
            lane = lane._replace(delays=Delays.none(), pauses=lane.pauses[:0])
            native(adopt_trial)(lane, 0, size, self.aversion)
            if size and self.jobs.machines[index].law:
                count = min(max(PARAMETERS.table_rows // size, 100), 2_000)
                tally, rows = Tally.empty(count, size, count), np.stack([lane.filled] * 2, dtype=lane.rows.dtype)
                draws, rules = Draws(int(self.rng.integers(2**62)), even=True), self.evaluator.rules[index]
                stuck, work = native(replay_many)(lane.shop, rules, rows, self.bench.scratch, draws, 0, tally)
                if stuck < 0:
                    lane = lane._replace(delays=delays_of(lane.shop, lane.filled, tally.ends, tally.costs.mean()))
                    self.failures[index] = np.count_nonzero(tally.failures) / count
                work += count * size
            self.lanes[index] = lane = lane.with_pauses_fixed() if fixed_pauses else lane
            native(adopt_trial)(lane, 0, size, self.aversion)
            yield work + 100

    def _typical_rise(self) -> float:
        rises = np.zeros((len(self.lanes), _PROBES))
        for lane, own in zip(self.lanes, rises, strict=True):
            native(reorder)(lane, Round(int(self.rng.integers(2**32)), _PROBES, -1.0, self.aversion), own)
        bad = np.sort(rises[rises > 1e-9 * np.abs(rises).max()])
        return float(bad[len(bad) // 3]) if len(bad) else 0.0

    def _pick_machine(self) -> int:
        sizes = np.cumsum([lane.size[0] for lane in self.lanes])
        return int(np.searchsorted(sizes, self.rng.integers(sizes[-1]), side="right"))

    def _sequence(self, typical: float, work: float) -> Iterator[int]:
        heat, done, tables = log_uniform(self.rng, *PARAMETERS.heats), 0, 1
        moves = min(_ROUND_WORK, work / 40 / len(self.lanes)) / 40
        while done < work:
            if done > work * tables / PARAMETERS.tables:
                tables += 1
                yield from self._tabulate(fixed_pauses=True)
            temperature = typical * heat * (PARAMETERS.final_heat / heat) ** (done / work)
            index = self._pick_machine()
            round_ = self._round(moves, temperature)
            self.moves += round_.moves
            spent = native(reorder)(self.lanes[index], round_, self.bench.costs)
            if (shared := self.shared[index]).any():
                other = int(np.searchsorted(np.cumsum(shared), self.rng.random() * shared.sum(), side="right"))
                for source, target in ((index, other), (other, index)):
                    round_ = self._round(moves / 2, temperature)
                    self.moves += round_.moves
                    spent += native(reassign)(self.lanes[source], self.lanes[target], round_)
            done += spent + 1
            yield spent + 5_000

    def _tune(self, typical: float, work: float) -> Iterator[int]:
        heat, done = log_uniform(self.rng, *PARAMETERS.tuning_heats), 0
        yield from self._tabulate(fixed_pauses=False)
        while done < work:
            index, progress = self._pick_machine(), done / work
            lane, rounds = self.lanes[index], 10 * len(self.lanes)
            temperature = typical * heat * (PARAMETERS.final_tuning_heat / heat) ** progress
            # Where failures are rare, most replays say nothing.
            rarity = 1 / max(self.failures[index], 1 / 16) if self.jobs.machines[index].law else 0
            fewest, most = PARAMETERS.most_replays
            counts = PARAMETERS.first_replays, PARAMETERS.least_replays, fewest * (most / fewest) ** progress
            first, least, most = (min(max(1, int(count * rarity)), MOST_REPLAYS) for count in counts)
            testing = Testing(
                first_replays=first,
                least_replays=least,
                most_replays=most,
                errors_to_reject=PARAMETERS.errors_to_reject,
                errors_to_accept=PARAMETERS.errors_to_accept,
                idle_share=PARAMETERS.idle_share if lane.idle.buffers or lane.idle.services else 0.0,
                margin=PARAMETERS.margin * typical,
                work=int(min(3 * _ROUND_WORK, work / rounds)) + 1,
            )
            round_ = self._round(2**40, temperature)
            moves, spent = native(tune)(lane, self.evaluator.rules[index], self.bench, round_, testing)
            self.moves, done = self.moves + moves, done + spent + 1
            yield spent + 5_000

    def _offer(self) -> int:
        genes, slots = self.jobs.encoded([lane.filled for lane in self.lanes])
        self._found.append(Population(genes, self.evaluator.exact_costs(genes, slots), slots))
        return self.evaluator.pricing_work
