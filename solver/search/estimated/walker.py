"""One line of local search: it takes a schedule of the front, sequences it, tunes it, and takes another."""

import math
from collections.abc import Iterator

import numpy as np

from solver.jit.kernel import native
from solver.model.cheapest import Scratch
from solver.model.draws import Draws
from solver.model.replaying import Replaying, Tally, replay_many
from solver.search.estimated import heat
from solver.search.estimated.blocks import Chain, exchange_blocks
from solver.search.estimated.catching_up import Replayed
from solver.search.estimated.delays import Delays, delays_of
from solver.search.estimated.greedy import make_best_move
from solver.search.estimated.lane import Change, Lane, adopt_trial
from solver.search.estimated.moved import Homes, moved_count
from solver.search.estimated.sequencing import Round, reassign, reorder
from solver.search.estimated.stretch import adopt_stretch, drawn_rows, kick, stretch_of, with_runs_in_place
from solver.search.estimated.tuning import MOST_REPLAYS, Bench, Testing, tune
from solver.search.evaluator import Evaluator
from solver.search.moves import has_family_runs, has_setups
from solver.search.parameters import BLOCKS, ESTIMATED, STRETCHES
from solver.search.population import Population, Walk, log_uniform, united

#: A round is one call of a kernel. It is long beside the call itself, and short beside a generation.
ROUND_WORK, CALL_WORK = 300_000, 5_000
#: Roughly. A scan for blocks is about as much work as so many other moves.
WORK_OF_A_MOVE, _MOVES_IN_A_SCAN = 40, 4
_STRETCH_ROUNDS = 6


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
        self.chains = [Chain.for_lane(lane) for lane in self.lanes]
        self.has_runs = [has_family_runs(lane.shop) for lane in self.lanes]
        self.block_shares = [
            ESTIMATED.block_shares[runs] * has_setups(lane.shop)
            for lane, runs in zip(self.lanes, self.has_runs, strict=True)
        ]
        self.tuning_share = self._tuning_share() if tunes else 0.0
        self.failure_chances = np.ones(len(self.lanes))
        can_run = np.array([lane.shop.jobs["can_run"] for lane in self.lanes], dtype=float)
        #: For two machines, how many jobs both can run.
        self.shared = can_run @ can_run.T * (1 - np.eye(len(self.lanes)))
        self.moves = self.work = self._last_move = self._credit = 0
        #: Of a generation's work.
        self.share = 1.0 if focused else ESTIMATED.front_share
        self.finished = Walk(risk_weight=1.0, typical_rise=0.0)
        self._found: list[Population] = []
        self._steps = self._walks(greedy)

    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        self.population, self._found = population, [population.take(slice(0))]
        began, self._last_move = self.moves, self.moves + moves
        self._credit += int(self.share * work)
        while self.moves < self._last_move and self._credit > 0:
            spent = next(self._steps)
            self.work, self._credit = self.work + spent, self._credit - spent
        if self.moves >= self._last_move and self.moves > began:
            self._offer()
        return united(*self._found), self.moves - began

    def _walks(self, greedy: bool) -> Iterator[int]:
        """Each step is short, and yields its work."""
        if greedy and self.most_moved:
            yield from self._greedy_walk(min(self.most_moved, len(self.jobs)))
        while True:
            yield from self._walk()

    def _walk(self) -> Iterator[int]:
        least = min(ESTIMATED.least_work_for_a_job * len(self.jobs), 20 * ROUND_WORK)
        weight = 1.0 if self.focused else log_uniform(self.rng, *ESTIMATED.risk_weights)
        work = max(least, self.work * log_uniform(self.rng, *ESTIMATED.lengths))
        yield from self._begin(self._best_for(weight), weight)
        rises, sequencing = heat.probed(self.lanes, self.rng), work * (1 - self.tuning_share)
        yield from self._find_order(rises, sequencing)
        if self.tuning_share:
            yield from self._tune(rises, work - sequencing)
        self.finished = Walk(weight, rises.typical)
        yield self._offer()

    def _find_order(self, rises: heat.Rises, work: float) -> Iterator[int]:
        if self._stretches_pay() and self.rng.random() < STRETCHES.share:
            return self._sequence_stretches(rises, work)
        return self._sequence(rises, work)

    def _best_for(self, risk_weight: float) -> list[np.ndarray]:
        """Each machine's rows in the front's schedule with the least f + λ·E(g)."""
        best = int((self.population.costs @ (1, risk_weight)).argmin())
        return self.jobs.decoded(self.population.genes, self.population.slots, best)

    def _greedy_walk(self, moves: int) -> Iterator[int]:
        yield from self._begin(self.jobs.own_rows, risk_weight=1.0)
        for _ in range(moves):
            if not (yield from make_best_move(self.lanes)):
                return
            self.moves += 1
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
                if tally.failures.any() and not last.stuck:
                    full, delay = self.jobs.machines[index].rules.full, max(lane.idle.repair, 1e-9)
                    means = Replayed(tally.costs.mean(), tally.failures.mean(), delay, full)
                    lane = lane._replace(delays=delays_of(lane.shop, lane.filled, tally.ends, means))
                self.failure_chances[index] = np.count_nonzero(tally.failures) / count
            self.lanes[index] = lane = lane.with_pauses_fixed() if fixed_pauses else lane
            native(adopt_trial)(lane, Change(0, size, size))
        yield work + CALL_WORK * len(self.lanes)

    def _replaying(self, index: int) -> Replaying:
        machine, draws = self.jobs.machines[index], Draws(int(self.rng.integers(2**62)), even=True)
        return Replaying(machine.shop, machine.rules, self.scratches[index], draws)

    def _round(self, moves: float, temperature: float, *machines: int) -> Round:
        round_ = Round(int(self.rng.integers(2**32)), min(math.ceil(moves), self._last_move - self.moves), temperature)
        if self.most_moved is None:
            return round_
        others = (lane for index, lane in enumerate(self.lanes) if index not in machines)
        elsewhere = sum(native(moved_count)(lane.homes, lane.filled) for lane in others)
        return round_._replace(limited=True, most_moved=self.most_moved - elsewhere)

    @property
    def _pairs(self) -> int:
        return sum(int(lane.size[0]) ** 2 for lane in self.lanes)

    def _drawn(self, weights: np.ndarray) -> int:
        return int(np.searchsorted(np.cumsum(weights), self.rng.random() * weights.sum(), side="right"))

    def _drawn_machine(self) -> int:
        return self._drawn(np.array([lane.size[0] for lane in self.lanes])) if len(self.lanes) > 1 else 0

    def _reorder(self, index: int, lane: Lane, moves: float, temperature: float, scans: bool = True) -> int:
        """One round within a machine's lane, or within a stretch of it. Returns the work."""
        share = self.block_shares[index] * scans
        round_ = self._round(moves * (1 - share), temperature, index)
        self.moves += round_.moves
        spent = native(reorder)(lane, round_)
        if share:
            round_ = self._round(moves * share / _MOVES_IN_A_SCAN, temperature, index)
            self.moves += round_.moves
            spent += native(exchange_blocks)(lane, self.chains[index], round_, BLOCKS)
        return spent

    def _reassign(self, index: int, moves: float, temperature: float) -> int:
        """One round between a machine and another that can do some of its work. Returns the work."""
        if not self.shared[index].any():
            return 0
        other, spent = self._drawn(self.shared[index]), 0
        for source, target in ((index, other), (other, index)):
            round_ = self._round(moves / 2, temperature, index, other)
            self.moves += round_.moves
            spent += native(reassign)(self.lanes[source], self.lanes[target], round_)
        return spent

    def _stretches_pay(self) -> bool:
        """Where machines share work, moving jobs between them gains more."""
        has_settled = self.work > STRETCHES.work_before * self._pairs
        return has_settled and any(self.has_runs) and self.most_moved is None and not self.shared.any()

    def _sequence_stretches(self, rises: heat.Rises, work: float) -> Iterator[int]:
        scale, done = STRETCHES.heat * heat.scale_of(self.lanes, rises), 0
        while done < work:
            index = self._drawn_machine()
            first, stop = drawn_rows(self.lanes[index], self.rng)
            stretch, cooling = stretch_of(self.lanes[index], first, stop), heat.for_sequencing(scale, rises, self.rng)
            kick(stretch, self.rng)
            moves = STRETCHES.moves_for_a_row * len(stretch.rows) / _STRETCH_ROUNDS
            for step in range(1, _STRETCH_ROUNDS + 1):
                jobs_follow = step <= _STRETCH_ROUNDS // 2
                rows = with_runs_in_place(stretch) if jobs_follow else stretch
                spent = self._reorder(index, rows, moves, cooling.at(step / _STRETCH_ROUNDS), scans=not jobs_follow)
                done += spent + CALL_WORK
                yield spent + CALL_WORK
            temperature = STRETCHES.acceptance * scale * max(0.0, 1 - done / work)
            adopt_stretch(self.lanes[index], first, stretch, temperature * self.rng.exponential())

    def _sequence(self, rises: heat.Rises, work: float) -> Iterator[int]:
        scale, done, tables = heat.scale_of(self.lanes, rises) * heat.share_for(work / self._pairs), 0, 1
        cooling = heat.for_sequencing(scale, rises, self.rng)
        moves = min(ROUND_WORK, work / 40 / len(self.lanes)) / WORK_OF_A_MOVE
        while done < work:
            if done > work * tables / ESTIMATED.tables and self.jobs.can_fail:
                tables += 1
                yield from self._tabulate(fixed_pauses=True)
            temperature, index = cooling.at(done / work), self._drawn_machine()
            spent = self._reorder(index, self.lanes[index], moves, temperature)
            spent += self._reassign(index, moves, temperature)
            done += spent + 1
            yield spent + CALL_WORK

    def _tune(self, rises: heat.Rises, work: float) -> Iterator[int]:
        cooling, done = heat.for_tuning(rises, self.rng), 0
        yield from self._tabulate(fixed_pauses=False)
        while done < work:
            index, progress = self._drawn_machine(), done / work
            # Where failures are rare, most replays say nothing. Where there are none, one says it all.
            rarity = 1 / max(self.failure_chances[index], 1 / 16) if self.jobs.machines[index].law else 0
            fewest, most = ESTIMATED.most_replays
            counts = ESTIMATED.first_replays, ESTIMATED.least_replays, fewest * (most / fewest) ** progress
            first_replays, least, most = (min(max(1, int(count * rarity)), MOST_REPLAYS) for count in counts)
            round_work = int(min(3 * ROUND_WORK, work / 10 / len(self.lanes))) + 1
            testing = Testing(first_replays, least, most, ESTIMATED.margin * rises.typical, round_work)
            round_ = self._round(2**40, cooling.at(progress), index)
            moves, spent = native(tune)(self.lanes[index], self._replaying(index), self.bench, round_, testing)
            self.moves, done = self.moves + moves, done + spent + 1
            yield spent + CALL_WORK

    def _offer(self) -> int:
        genes, slots = self.jobs.encoded([lane.filled for lane in self.lanes])
        self._found.append(Population(genes, self.evaluator.exact_costs(genes, slots), slots))
        return len(self.jobs) * self.evaluator.risk.effort + 4 * CALL_WORK * len(self.lanes)
