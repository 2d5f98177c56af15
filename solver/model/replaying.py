"""One replay of one machine: its rows, with as many failures as the draws give, each recovered in turn."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.model.catching_up import SpeedUps, Stop, catch_up, cost_of, interrupt
from solver.model.cheapest import Scratch, cheapest_speed_ups
from solver.model.draws import Draws, age_by, drawn_hazard, drawn_repair, hazard_by
from solver.model.failure import FailureLaw
from solver.model.recovery import Rule
from solver.model.shop import Shop, is_late, plan_time, slack
from solver.model.tail import Tail, tail_of

MOST_INTERRUPTIONS = 1_000
NO_LIMIT = 2**62


class Rules(NamedTuple):
    """How a machine's replays go."""

    law: Tail  # from age 0
    elapsed: float  # how long the first row has been running
    cheapest: bool  # each recovery takes the speed-ups that pay
    full: bool  # or else all of them
    pays_once: bool  # time off plan that an earlier failure has paid for is not counted again
    most_failures: int


def rules_of(shop: Shop, law: FailureLaw | None, elapsed: float, rule: Rule, pays_once: bool) -> Rules:
    speeds_up = bool(shop.jobs["max_resource"].any())
    return Rules(tail_of(law, 0), elapsed, speeds_up and rule == "cheapest", rule == "full", pays_once, NO_LIMIT)


class Replaying(NamedTuple):
    """All that a machine's replays need, besides its rows."""

    shop: Shop
    rules: Rules
    scratch: Scratch
    draws: Draws


class Outcome(NamedTuple):
    cost: float
    failures: int
    first: int  # the rows from here to before `stop` have changed
    stop: int
    stuck: bool  # the row before `stop` was interrupted too often to go on
    work: int  # in rows visited


@kernel
def replay_once(replaying: Replaying, rows: np.ndarray, replay: int) -> Outcome:
    """Changes `rows` to the times that came true."""
    shop, rules, scratch, draws = replaying
    law, age = rules.law, rows[0]["age"]
    present = age + rules.elapsed
    hazard = hazard_by(law, present) + drawn_hazard(draws, replay, 0)
    fails_at = max(present, age_by(law, hazard))
    cost, paid_until = 0.0, -np.inf
    failures, first, stop_row, work = 0, len(rows), 0, len(rows) // 4
    for k in range(len(rows)):
        row = rows[k]
        if row["renewed"] and k > 0:
            hazard = max(0.0, hazard - hazard_by(law, age))
            age, fails_at, work = 0.0, age_by(law, hazard), work + 8
        before = failures
        while fails_at < age + (row["end"] - row["start"]) - slack(row["end"]) and failures < rules.most_failures:
            first, worked = min(first, k), max(0.0, fails_at - age)
            if failures - before == MOST_INTERRUPTIONS:
                return Outcome(cost, failures, first, k + 1, True, work)
            stop = interrupt(shop, rows, k, worked, drawn_repair(shop, draws, replay, failures, fails_at))
            stop = Stop(k, stop.repair_end, stop.good_share, max(stop.counted_from, paid_until))
            speed_ups = SpeedUps(scratch.amounts, len(rows) if rules.full else -1)
            if rules.cheapest:
                speed_ups = cheapest_speed_ups(shop, rows, stop, scratch)
            result = catch_up(shop, rows, stop, speed_ups)
            cost, failures, stop_row = cost + cost_of(result), failures + 1, max(stop_row, result.last + 2)
            work += 10 + (result.last + 1 - k) * (3 if rules.cheapest else 1)
            if rules.pays_once:
                paid_until = max(paid_until, plan_time(shop, result.match_up_at))
            hazard = drawn_hazard(draws, replay, failures)
            age, fails_at = 0.0, age_by(law, hazard)
        age += row["end"] - row["start"]
    return Outcome(cost, failures, first, min(stop_row, len(rows)), False, work)


@inline_kernel
def undo_replay(planned: np.ndarray, rows: np.ndarray, outcome: Outcome) -> None:
    for k in range(outcome.first, len(rows) if outcome.stuck else outcome.stop):
        rows[k] = planned[k]


class Tally(NamedTuple):
    """What a batch of replays came to, each array by replay."""

    costs: np.ndarray
    failures: np.ndarray
    finishes: np.ndarray  # in the plan's time
    #: By replay and row, each end in the machine's time. It may have fewer replays than the others, or none.
    ends: np.ndarray
    late: np.ndarray  # by row, in how many replays

    @classmethod
    def empty(cls, replays: int, rows: int, with_ends: int = 0) -> "Tally":
        costs, failures, finishes = np.zeros((3, replays))
        return cls(costs, failures, finishes, np.empty((with_ends, rows)), np.zeros(rows, int))


@kernel
def replay_many(replaying: Replaying, rows: np.ndarray, first: int, tally: Tally) -> Outcome:
    """Fill the tally with the replays from number `first` on. `rows` is the plan, and room for a copy.

    Returns the last outcome, which may be stuck, with the work of all.
    """
    shop, outcome = replaying.shop, Outcome(0.0, 0, 0, 0, False, 0)
    planned, actual, work = rows[0], rows[1], 0
    for k in range(len(planned)):
        actual[k] = planned[k]
    for index in range(len(tally.costs)):
        outcome = replay_once(replaying, actual, first + index)
        work += outcome.work
        if outcome.stuck:
            break
        tally.costs[index], tally.failures[index] = outcome.cost, outcome.failures
        tally.finishes[index] = plan_time(shop, actual[len(actual) - 1]["end"])
        for k in range(len(tally.late)):
            tally.late[k] += is_late(shop.jobs[actual[k]["job"]], actual[k]["end"])
        if index < len(tally.ends):
            for k in range(len(actual)):
                tally.ends[index, k] = actual[k]["end"]
        undo_replay(planned, actual, outcome)
    return Outcome(outcome.cost, outcome.failures, outcome.first, outcome.stop, outcome.stuck, work)
