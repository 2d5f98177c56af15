"""Recovering by single moves of the broken machine's jobs, which leave the other jobs' times alone where they can."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from itertools import product

import numpy as np

from solver.jit.kernel import native
from solver.model.resettling import Outset, as_arrival, costs_with, costs_without, resettle
from solver.model.shop import plan_start, setup_time
from solver.model.timetable import Timetable, restored
from solver.model.timing import ROW, fresh_length, run_from
from solver.plan.floor.breakdowns import Option, timetables_after
from solver.plan.floor.replanning import firm_places
from solver.plan.net_cost import net_option

#: Someone is waiting, and what a breakdown endangers lies near it: so many jobs and places are tried.
_MOST_JOBS, _MOST_PLACES = 80, 120
#: Time off plan ends only once enough work has gone, so so many moves that do not pay are tried in a row.
_PATIENCE = 6
#: Trying a job at every place of its own machine takes a pass over the rows for each, so long plans get fewer tries.
_REORDERED_ROWS, _MOST_REORDERED = 16_000, 30


class _Queue:
    """A machine's rows that have not started, with the times that were planned for them."""

    def __init__(self, fixed: Timetable, planned: np.ndarray, off_plan_until: float) -> None:
        self.fixed, self.planned, self.shop = fixed, planned.copy(), fixed.shop
        begins = plan_start(self.shop, fixed.past.now)
        self.outset = Outset(fixed.state_before(len(fixed)), fixed.finish, float(begins), float(off_plan_until))
        positions = [fixed.problem.jobs[job].position for job in planned["job"].tolist()]
        #: Whatever comes or goes before this row would take a pinned job from its place.
        self.first_free = max((row + 1 for row, position in enumerate(positions) if position), default=0)
        self._places: dict[int, tuple[float, int]] = {}

    def settled(self) -> tuple[np.ndarray, float]:
        rows = self.planned.copy()
        return rows, native(resettle)(self.shop, rows, self.outset)

    def best_place(self, arrival: np.ndarray) -> tuple[float, int]:
        """What the arrival adds at least, and where."""
        job = int(arrival["job"][0])
        if job not in self._places:
            costs, work = np.zeros(min(len(self.planned), _MOST_PLACES) + 1), np.zeros(len(self.planned) + 1, ROW)
            native(costs_with)(self.shop, self.planned, self.outset, arrival, work, costs)
            costs[: self.first_free] = np.inf
            self._places[job] = float(costs.min()) - self.settled()[1], int(costs.argmin())
        return self._places[job]

    def take(self, arrival: np.ndarray, place: int) -> None:
        self.planned = np.concatenate([self.planned[:place], arrival, self.planned[place:]], dtype=ROW)
        self._places.clear()

    def give_up(self, row: int) -> None:
        self.planned["service"][row + 1 : row + 2] = self.planned["service"][row : row + 2].max()
        self.planned = np.delete(self.planned, row)

    def without(self, row: int) -> "_Queue":
        rest = copy(self)
        rest.planned, rest._places = self.planned.copy(), {}
        rest.give_up(row)
        return rest

    def timetable(self) -> Timetable:
        return self.fixed.with_rows(np.concatenate([self.fixed.rows, self.settled()[0]], dtype=ROW))


def move_option(cheapest: Option, unhurried: Option) -> Option:
    """The best that moving jobs achieves, with the speed-ups of either option. If that saves nothing, none moves.

    It keeps to the plan's limit on moves. Firm jobs may go too, since they are the ones that a breakdown hits.
    """
    best, limit = replace(cheapest, choice="move"), cheapest.plan.search.most_moves
    bases = [cheapest] + [unhurried] * bool(cheapest.recovery.parts.resource)
    for base, goes in product(bases, (False, True)):
        left = (len(base.plan.jobs) if limit is None else limit) - goes
        if left >= 0 and (queues := _queues(base, goes)) and (timetables := _after_moves(queues, base, left, goes)):
            option = net_option(base, "move", timetables)
            best = option if option.recovery.cost < best.recovery.cost - 1e-9 * abs(best.recovery.cost) else best
    return best


def reordered(base: Option, most_moves: int | None, should_stop: Callable[[], bool] = lambda: False) -> Option | None:
    """A replan in which delayed jobs may also take another place on their own machine. None if no move pays.

    Nothing is lost if an interrupted job that has to start over waits for a more urgent one.
    """
    limit, found = _MOST_REORDERED if most_moves is None else min(most_moves, _MOST_REORDERED), []
    broken = base.recovery.breakdown.machine
    for waits in (False, True):
        queues = _queues(base, interrupted_goes=False) or []
        if waits:
            if not (_can_leave(queues[broken], base) and _starts_over(base)):
                break
            queues[broken] = _without_interrupted(queues[broken], base, waiting=True)
        for queue, firm in zip(queues, firm_places(base), strict=True):
            queue.first_free = max(queue.first_free, firm - len(queue.fixed))
        if timetables := _after_moves(queues, base, limit, reorders=True, should_stop=should_stop):
            option = net_option(base, "replan", timetables)
            found += [option] * (not waits or _has_waited(option))
    return min(found, key=lambda option: option.recovery.cost, default=None)


def _starts_over(base: Option) -> bool:
    baseline, breakdown = base.recovery.baseline, base.recovery.breakdown
    whole = not breakdown.good_share and baseline.rows["left"][breakdown.row] == 1
    return bool(whole and not breakdown.good_pieces and not firm_places(base)[breakdown.machine])


def _has_waited(option: Option) -> bool:
    baseline, adjusted, row = option.recovery.baseline, option.recovery.adjusted, option.recovery.breakdown.row
    return adjusted.ids[row : row + 1] != baseline.ids[row : row + 1]


def _can_leave(source: _Queue, base: Option) -> bool:
    """Whether there is an interrupted job, and no pin depends on its place."""
    breakdown = base.recovery.breakdown
    pinned = breakdown.running and base.plan.jobs[source.fixed.rows[-1]["job"]].position
    return breakdown.running and not (pinned or source.first_free) and source.fixed.started == breakdown.row + 1


def _without_interrupted(source: _Queue, base: Option, waiting: bool = False) -> _Queue:
    """As if that job had not started. If it is `waiting`, it is the first of the open rows."""
    breakdown, fixed, planned = base.recovery.breakdown, source.fixed, source.planned
    if waiting:
        first = base.recovery.baseline.rows[breakdown.row : breakdown.row + 1].copy()
        first["resource"], first["buffer"], first["service"] = fixed.resource[-1], 0.0, 0.0
        planned = np.concatenate([first, planned], dtype=ROW)
    past = fixed.past.replace(started=fixed.past.started[:-1])
    return _Queue(replace(fixed, rows=fixed.rows[:-1], past=past), planned, breakdown.repair_end)


def _queues(base: Option, interrupted_goes: bool) -> list[_Queue] | None:
    breakdown, baseline = base.recovery.breakdown, base.recovery.baseline
    timetables, queues = timetables_after(base), []
    for each in timetables:
        fixed, planned, until = each.with_rows(each.rows[: each.started]), each.rows[each.started :], 0.0
        if each.machine == breakdown.machine:
            # What the recovery has sped up no longer fits its planned times; the rest may again.
            planned, until = baseline.rows[each.started :].copy(), max(breakdown.repair_end, fixed.finish)
            faster = planned["resource"] != each.resource[each.started :]
            planned["end"][faster] = planned["start"][faster]
            planned["resource"], planned["service"] = each.resource[each.started :], each.service[each.started :]
        queues.append(_Queue(fixed, planned, until))
    if not interrupted_goes:
        return queues
    source = queues[breakdown.machine]
    if not _can_leave(source, base):
        return None
    interrupted = source.fixed.rows[-1]
    hosts = [
        (_with_interrupted(queue, interrupted), queue)
        for queue in queues
        if queue is not source and queue.shop.jobs[interrupted["job"]]["can_run"] and not queue.first_free
    ]
    if not hosts:
        return None
    host, _ = min(hosts, key=lambda pair: _cost_as_host(pair[0]) - pair[1].settled()[1])
    queues[host.fixed.machine], queues[breakdown.machine] = host, _without_interrupted(source, base)
    return queues


def _cost_as_host(queue: _Queue) -> float:
    """With the lateness of the job that it has taken over."""
    fixed = queue.fixed
    late, jobs = fixed.lateness[-1:], fixed.jobs[-1:]
    return queue.settled()[1] + float(jobs["late_cost"] @ late + jobs["late_penalty"] @ (late > 0))


def _with_interrupted(queue: _Queue, interrupted: np.void) -> _Queue:
    """What is left of the job runs next there, after a whole new setup, and counts as started."""
    shop, state, row = queue.shop, queue.outset.state, as_arrival(interrupted)[0]
    job, left = shop.jobs[row["job"]], float(row["left"])
    setup = float(setup_time(shop, state.family, job)) / left
    run = run_from(shop, state, row, 0.0, left * fresh_length(job, setup, row["resource"]))
    row["start"], row["end"], row["age"], row["setup"] = run.start, run.end, run.age, setup
    fixed = queue.fixed
    stored = fixed.with_rows(np.concatenate([fixed.rows, np.array([row])], dtype=ROW)).stored()
    host = restored(fixed.problem, fixed.machine, stored, fixed.past.replace(started=stored))
    return _Queue(host, queue.planned, float(run.end))


def _after_moves(
    queues: list[_Queue],
    base: Option,
    most_moves: int,
    has_moved: bool = False,
    reorders: bool = False,
    should_stop: Callable[[], bool] = lambda: False,
) -> list[Timetable] | None:
    """Make the best single move again and again, and keep the best state on the way."""
    source = queues[base.recovery.breakdown.machine]
    best = [queue.timetable() for queue in queues] if has_moved else None
    added = least = 0.0
    fruitless = 0
    for _ in range(most_moves):
        if fruitless == _PATIENCE or should_stop() or not (move := _best_move(source, queues, reorders)):
            break
        cost, row, target, place = move
        arrival = as_arrival(source.planned[row])
        source.give_up(row)
        queues[target].take(arrival, place)
        added, fruitless = added + cost, fruitless + 1
        if added < least - 1e-9 * max(1.0, abs(least)):
            best, least, fruitless = [queue.timetable() for queue in queues], added, 0
    return best


def _best_move(source: _Queue, queues: list[_Queue], reorders: bool) -> tuple[float, int, int, int] | None:
    """What it adds, the row that goes, the machine and the place. Only a row that is being delayed may go."""
    rows, cost = source.settled()
    delayed = np.flatnonzero(rows["start"] > source.planned["start"] + 1e-9 * np.abs(rows["start"]))
    movable = delayed[delayed >= source.first_free][:_MOST_JOBS]
    remaining = np.zeros(len(movable))
    native(costs_without)(source.shop, source.planned, source.outset, movable, np.zeros(len(rows), ROW), remaining)
    moves = []
    for row, rest in zip(movable.tolist(), remaining.tolist(), strict=True):
        arrival = as_arrival(source.planned[row])
        for target, queue in enumerate(queues):
            if queue is not source and queue.shop.jobs[arrival["job"][0]]["can_run"]:
                added, place = queue.best_place(arrival)
                moves += [(rest - cost + added, row, target, place)] if np.isfinite(added) else []
    for row in movable[: max(8, _REORDERED_ROWS // max(1, len(rows)))].tolist() if reorders else ():
        others = source.without(row)
        added, place = others.best_place(as_arrival(source.planned[row]))
        if place != row and np.isfinite(added):
            moves.append((others.settled()[1] + added - cost, row, source.fixed.machine, place))
    return min(moves, default=None)
