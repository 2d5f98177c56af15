"""Replays of a machine's rows with one more job among them, for quoting a date."""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import kernel, native
from solver.model.cheapest import Scratch
from solver.model.draws import Draws
from solver.model.replay import SAFE_SHARE, too_many_failures, usual_rule
from solver.model.replaying import Outcome, Replaying, replay_once, rules_of, undo_replay
from solver.model.shop import is_late
from solver.model.timetable import Timetable

#: Evenly spread, so that a few thousand replays settle a safe end.
_DRAWS = Draws(seed=0xDA7E, even=True)


class Forecast(NamedTuple):
    on_time: np.ndarray  # for each row
    recovery_cost: float
    safe_end: float  # of the row that was watched, in the machine's time
    work: int


def forecast(timetable: Timetable, watched: int, replays: int) -> Forecast:
    """Every timetable of a machine meets the same draws, so that small differences between them are sure."""
    on_time, (rows, elapsed) = (timetable.lateness == 0).astype(float), timetable.ahead()
    if not (timetable.law and len(rows)):
        return Forecast(on_time, 0.0, float(timetable.end[watched]) if len(timetable) else 0.0, 0)
    problem, shop, first = timetable.problem, timetable.shop, len(timetable) - len(rows)
    rules = rules_of(shop, timetable.law, elapsed, usual_rule(problem), problem.counts_every_failure)
    late, ends = np.zeros(len(rows), int), np.empty(replays)
    replaying = Replaying(shop, rules, Scratch.for_shop(shop), _DRAWS)
    total = native(_watch)(replaying, np.stack([rows, rows], dtype=rows.dtype), max(0, watched - first), ends, late)
    if total.stuck:
        raise too_many_failures(timetable, timetable.ids[first + total.stop - 1])
    on_time[first:] = 1 - late / replays
    rank = math.ceil(SAFE_SHARE * replays) - 1
    return Forecast(on_time, total.cost / replays, float(np.partition(ends, rank)[rank]), total.work)


@kernel
def _watch(replaying: Replaying, rows: np.ndarray, watched: int, ends: np.ndarray, late: np.ndarray) -> Outcome:
    """Fill in one row's end in each replay, and count how often each row is late. Returns the sums of cost and work."""
    planned, actual, jobs = rows[0], rows[1], replaying.shop.jobs
    cost, work = 0.0, 0
    for k in range(len(planned)):
        late[k] = len(ends) * is_late(jobs[planned[k]["job"]], planned[k]["end"])
    for replay in range(len(ends)):
        outcome = replay_once(replaying, actual, replay)
        if outcome.stuck:
            return outcome
        cost, work, ends[replay] = cost + outcome.cost, work + outcome.work, actual[watched]["end"]
        for k in range(outcome.first, outcome.stop):
            job = jobs[planned[k]["job"]]
            late[k] += int(is_late(job, actual[k]["end"])) - int(is_late(job, planned[k]["end"]))
        undo_replay(planned, actual, outcome)
    return Outcome(cost, 0, 0, 0, False, work)
