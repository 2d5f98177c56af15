"""Replays of a timetable with as many failures as the law gives, each recovered by `full`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.model.data import InputError
from solver.model.failure import LEAST_CHANCE
from solver.model.kernel import kernel, native
from solver.model.recovery import catch_up, repair_time, share_kept
from solver.model.shop import Shop, serviced, slack
from solver.model.timetable import Timetable

DEFAULT_REPLAYS = 10_000
MOST_INTERRUPTIONS = 1_000

#: Rows to walk before a batch hands back control, about 20 ms.
_BATCH_WORK = 4_000_000
_NEEDS_DRAWS, _STUCK = -1, -2
_DONE, _FAILURES, _COST, _FINISH, _STUCK_ROW = range(5)


class Replays(NamedTuple):
    """Means over the replays so far."""

    runs: int
    on_time: np.ndarray  # for each row
    failures: float
    recovery_cost: float
    finish: float


class _Draws(NamedTuple):
    first_ages: np.ndarray  # one for each replay, given the machine's present age
    ages: np.ndarray  # after a repair or a service
    repairs: np.ndarray  # beside `ages`; negative where the machine's formula holds


def replay(
    timetable: Timetable, count: int = DEFAULT_REPLAYS, seed: int = 0, most_failures: int | None = None
) -> Iterator[Replays]:
    """Replay what has not yet happened, yielding the figures after each batch."""
    problem, law = timetable.problem, timetable.problem.breakdown
    as_planned = (timetable.lateness == 0).astype(float)
    first = timetable.row_at(problem.now)
    if law is None or first == len(timetable):
        yield Replays(count, as_planned, 0.0, 0.0, timetable.finish)
        return
    rows = timetable.rows[first:].copy()
    age = float(rows[0]["age"] + max(0, problem.now - rows[0]["start"]))
    rng = np.random.default_rng(seed)
    first_ages = law.draw(rng, count, age) if law.survival(age) >= LEAST_CHANCE else np.full(count, age)
    draws = _Draws(first_ages, np.empty(0), np.empty(0))
    totals, late = np.zeros(5), np.zeros(len(rows))
    wanted = timetable.shop.jobs["max_resource"].copy()
    limit = np.iinfo(np.int64).max if most_failures is None else most_failures
    while totals[_DONE] < count:
        used, outcome = native(_replay_batch)(timetable.shop, rows, rows.copy(), wanted, draws, limit, totals, late)
        if outcome == _STUCK:
            cause = f"was interrupted {MOST_INTERRUPTIONS:,} times in one replay: the machine fails too often for it"
            raise InputError(f'job "{timetable.ids[first + int(totals[_STUCK_ROW])]}" {cause}')
        # An unfinished replay starts again on the same draws; dropping them would favour short replays.
        more = max(16_384, len(draws.ages) - used) if outcome == _NEEDS_DRAWS else 0
        draws = _Draws(
            first_ages,
            np.append(draws.ages[used:], law.draw(rng, more)),
            np.append(draws.repairs[used:], rng.choice(problem.machine.repair_times or (-1.0,), more)),
        )
        if done := totals[_DONE]:
            on_time = np.append(as_planned[:first], 1 - late / done)
            yield Replays(int(done), on_time, *(totals[[_FAILURES, _COST, _FINISH]] / done).tolist())


@kernel
def _replay_batch(
    shop: Shop,
    planned: np.ndarray,
    rows: np.ndarray,
    wanted: np.ndarray,
    draws: _Draws,
    most_failures: int,
    totals: np.ndarray,
    late: np.ndarray,
) -> tuple[int, int]:
    """Add whole replays to `totals` and `late`. Returns the draws they used, and why they stopped."""
    used = work = 0
    while totals[_DONE] < len(draws.first_ages) and work < _BATCH_WORK:
        for k in range(len(rows)):
            rows[k] = planned[k]
        age, fails_at = rows[0]["age"], draws.first_ages[int(totals[_DONE])]
        drawn, failures, cost = used, 0, 0.0
        for k in range(len(rows)):
            row = rows[k]
            if k > 0 and serviced(shop, rows[k - 1]["start"], row["start"]):
                if drawn == len(draws.ages):
                    return used, _NEEDS_DRAWS
                age, fails_at, drawn = 0.0, draws.ages[drawn], drawn + 1
            interruptions = 0
            while failures < most_failures and fails_at < age + (row["end"] - row["start"]) - slack(row["end"]):
                if drawn == len(draws.ages):
                    return used, _NEEDS_DRAWS
                failures, interruptions = failures + 1, interruptions + 1
                if interruptions == MOST_INTERRUPTIONS:
                    totals[_STUCK_ROW] = k
                    return used, _STUCK
                worked = max(0.0, fails_at - age)
                at = row["start"] + worked
                repair = draws.repairs[drawn] if draws.repairs[drawn] >= 0 else repair_time(shop, fails_at)
                result = catch_up(shop, rows, k, at + repair, share_kept(shop, row, worked), wanted)
                cost += shop.match_up * (result.match_up_at - at) + result.resource_cost + result.late_cost
                age, fails_at, drawn = 0.0, draws.ages[drawn], drawn + 1
                work += result.last - k + 4
            age += row["end"] - row["start"]
        for k in range(len(rows)):
            due = shop.jobs[rows[k]["job"]]["due"]
            late[k] += rows[k]["end"] > due + slack(due)
        used, work = drawn, work + len(rows)
        totals[_DONE] += 1
        totals[_FAILURES] += failures
        totals[_COST] += cost
        totals[_FINISH] += rows[len(rows) - 1]["end"]
    return used, 0
