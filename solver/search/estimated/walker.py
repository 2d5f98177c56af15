"""One line of local search: it takes a schedule of the front, sequences it, tunes it, and takes another."""

import math
from collections.abc import Iterator

import numpy as np

from solver.model.cheapest import Scratch
from solver.model.draws import Draws
from solver.model.kernel import native
from solver.model.replaying import Replaying, Tally, replay_many
from solver.search.estimated.delays import Delays, delays_of
from solver.search.estimated.greedy import greedy_moves
from solver.search.estimated.lane import Change, Lane, adopt_trial
from solver.search.estimated.moved import Homes, moved_count
from solver.search.estimated.sequencing import Round, probe, reassign, reorder
from solver.search.estimated.tuning import MOST_REPLAYS, Bench, Testing, tune
from solver.search.evaluator import Evaluator
from solver.search.parameters import ESTIMATED
from solver.search.population import Population, log_uniform, united

#: A round is one call of a kernel. It is long beside the call itself, and short beside a generation.
_ROUND_WORK, _CALL_WORK = 300_000, 5_000
_PROBES = 200


def walkers(
    evaluator: Evaluator, rng: np.random.Generator, focused: int, spread: int, tunes: bool = True
) -> list["Walker"]:
    """Those that are `focused` seek the least total, and the others spread along the front."""
    return [
        Walker(evaluator, own, index < focused, tunes, greedy=index == 0)
        for index, own in enumerate(rng.spawn(focused + spread))
    ]


class Walker:
    def __init__(
        self, evaluator: Evaluator, rng: np.random.Generator, focused: bool, tunes: bool = True, greedy: bool = False
    ) -> None:
        self.evaluator, self.jobs, self.rng, self.focused = evaluator, evaluator.jobs, rng, focused
        jobs, self.most_moved = self.jobs, self.jobs.stability.most_moves
        homes = (Homes.of(rows["job"], jobs.counted) for rows in jobs.own_rows)
        self.lanes = [Lane.empty(*pair) for pair in zip(jobs.machines, homes, strict=True)]
        self.bench, self.scratches = Bench.for_jobs(len(jobs)), [Scratch.for_shop(m.shop) for m in jobs.machines]
        self.tuning_share = self._tuning_share() if tunes else 0.0
        self.failure_chances = np.ones(len(self.lanes))
        can_run = np.array([lane.shop.jobs["can_run"] for lane in self.lanes], dtype=float)
        #: For two machines, how many jobs both can run.
        self.shared = can_run @ can_run.T * (1 - np.eye(len(self.lanes)))
        self.moves = self.work = self._last_move = self._credit = 0
        self._found: list[Population] = []
        self._steps = self._walks(greedy)

    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        self.population, self._found = population, [population.take(slice(0))]
        began, self._last_move = self.moves, self.moves + moves
        self._credit += work if self.focused else int(ESTIMATED.front_share * work)
        while self.moves < self._last_move and self._credit > 0:
            spent = next(self._steps)
            self.work, self._credit = self.work + spent, self._credit - spent
        if self.moves >= self._last_move and self.moves > began:
            self._offer()
        return united(*self._found), self.moves - began

    def _walks(self, greedy: bool) -> Iterator[int]:
        """Each step is short, and yields its work."""
        if greedy and self.most_moved:
            yield from self._begin(self.jobs.own_rows, risk_weight=1.0)
            for spent in greedy_moves(self.lanes, min(self.most_moved, len(self.jobs))):
                self.moves += 1
                yield spent
            yield self._offer()
        least = min(ESTIMATED.least_work_for_a_job * len(self.jobs), 20 * _ROUND_WORK)
        while True:
            weight = 1.0 if self.focused else log_uniform(self.rng, *ESTIMATED.risk_weights)
            parent = int((self.population.costs @ (1, weight)).argmin())
            work = max(least, self.work * log_uniform(self.rng, *ESTIMATED.lengths))
            yield from self._begin(self.jobs.decoded(self.population.genes, self.population.slots, parent), weight)
            typical = self._typical_rise()
            yield from self._sequence(typical, work * (1 - self.tuning_share))
            if self.tuning_share:
                yield from self._tune(typical, work * self.tuning_share)
            yield self._offer()

    def _tuning_share(self) -> float:
        if any(lane.idle.buffers or lane.idle.services for lane in self.lanes):
            return ESTIMATED.idle_tuning_share
        # Here a failure adds its repair to every later job, whatever the order, which is just what the table holds.
        shops = (machine.shop for machine in self.jobs.machines if machine.law)
        exact = all(s.resumes and not (s.wear_rate or s.match_up or s.jobs["max_resource"].any()) for s in shops)
        return 0.0 if exact else ESTIMATED.rough_tuning_share

    def _begin(self, parts: list[np.ndarray], risk_weight: float) -> Iterator[int]:
        for index, rows in enumerate(parts):
            lane = self.lanes[index] = self.lanes[index]._replace(risk_weight=risk_weight)
            lane.trial[: len(rows)], lane.size[0] = rows, len(rows)
        return self._tabulate(fixed_pauses=True)

    def _tabulate(self, fixed_pauses: bool) -> Iterator[int]:
        """Time each machine's trial, and take its table of delays from replays."""
        work = 0
        for index, lane in enumerate(self.lanes):
            size = int(lane.size[0])
            self.lanes[index] = lane = lane._replace(delays=Delays.none(), pauses=lane.pauses[:0])
            native(adopt_trial)(lane, Change(0, size, size))
            if size and self.jobs.machines[index].law:
                count = min(max(ESTIMATED.table_rows // size, 100), 2_000)
                tally, rows = Tally.empty(count, size, count), np.stack([lane.filled] * 2, dtype=lane.rows.dtype)
                last = native(replay_many)(self._replaying(index), rows, 0, tally)
                work += last.work + count * size
                if not last.stuck:
                    lane = lane._replace(delays=delays_of(lane.shop, lane.filled, tally.ends, tally.costs.mean()))
                    self.failure_chances[index] = np.count_nonzero(tally.failures) / count
            self.lanes[index] = lane = lane.with_pauses_fixed() if fixed_pauses else lane
            native(adopt_trial)(lane, Change(0, size, size))
        yield work + _CALL_WORK * len(self.lanes)

    def _replaying(self, index: int) -> Replaying:
        machine, draws = self.jobs.machines[index], Draws(int(self.rng.integers(2**62)), even=True)
        return Replaying(machine.shop, machine.rules, self.scratches[index], draws)

    def _typical_rise(self) -> float:
        rises = np.zeros((len(self.lanes), _PROBES))
        for lane, own in zip(self.lanes, rises, strict=True):
            native(probe)(lane, int(self.rng.integers(2**32)), own)
        bad = np.sort(rises[rises > 1e-9 * np.abs(rises).max()])
        return float(bad[len(bad) // 3]) if len(bad) else 0.0

    def _round(self, moves: float, temperature: float, *machines: int) -> Round:
        round_ = Round(int(self.rng.integers(2**32)), min(math.ceil(moves), self._last_move - self.moves), temperature)
        if self.most_moved is None:
            return round_
        others = (lane for index, lane in enumerate(self.lanes) if index not in machines)
        elsewhere = sum(native(moved_count)(lane.homes, lane.filled) for lane in others)
        return round_._replace(limited=True, most_moved=self.most_moved - elsewhere)

    def _drawn(self, weights: np.ndarray) -> int:
        return int(np.searchsorted(np.cumsum(weights), self.rng.random() * weights.sum(), side="right"))

    def _drawn_machine(self) -> int:
        return self._drawn(np.array([lane.size[0] for lane in self.lanes])) if len(self.lanes) > 1 else 0

    def _sequence(self, typical: float, work: float) -> Iterator[int]:
        first, done, tables = log_uniform(self.rng, *ESTIMATED.temperatures), 0, 1
        moves = min(_ROUND_WORK, work / 40 / len(self.lanes)) / 40
        while done < work:
            if done > work * tables / ESTIMATED.tables and self.jobs.can_fail:
                tables += 1
                yield from self._tabulate(fixed_pauses=True)
            temperature = typical * first * (ESTIMATED.final_temperature / first) ** (done / work)
            index = self._drawn_machine()
            round_ = self._round(moves, temperature, index)
            self.moves += round_.moves
            spent = native(reorder)(self.lanes[index], round_)
            if self.shared[index].any():
                other = self._drawn(self.shared[index])
                for source, target in ((index, other), (other, index)):
                    round_ = self._round(moves / 2, temperature, index, other)
                    self.moves += round_.moves
                    spent += native(reassign)(self.lanes[source], self.lanes[target], round_)
            done += spent + 1
            yield spent + _CALL_WORK

    def _tune(self, typical: float, work: float) -> Iterator[int]:
        first, done = log_uniform(self.rng, *ESTIMATED.tuning_temperatures), 0
        yield from self._tabulate(fixed_pauses=False)
        while done < work:
            index, progress = self._drawn_machine(), done / work
            temperature = typical * first * (ESTIMATED.final_tuning_temperature / first) ** progress
            # Where failures are rare, most replays say nothing. Where there are none, one says it all.
            rarity = 1 / max(self.failure_chances[index], 1 / 16) if self.jobs.machines[index].law else 0
            fewest, most = ESTIMATED.most_replays
            counts = ESTIMATED.first_replays, ESTIMATED.least_replays, fewest * (most / fewest) ** progress
            first_replays, least, most = (min(max(1, int(count * rarity)), MOST_REPLAYS) for count in counts)
            round_work = int(min(3 * _ROUND_WORK, work / 10 / len(self.lanes))) + 1
            testing = Testing(first_replays, least, most, ESTIMATED.margin * typical, round_work)
            round_ = self._round(2**40, temperature, index)
            moves, spent = native(tune)(self.lanes[index], self._replaying(index), self.bench, round_, testing)
            self.moves, done = self.moves + moves, done + spent + 1
            yield spent + _CALL_WORK

    def _offer(self) -> int:
        genes, slots = self.jobs.encoded([lane.filled for lane in self.lanes])
        self._found.append(Population(genes, self.evaluator.exact_costs(genes, slots), slots))
        return len(self.jobs) * self.evaluator.risk.effort + 4 * _CALL_WORK * len(self.lanes)
