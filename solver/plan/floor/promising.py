"""When a new order can be promised: the search, with a firm period and a limit on moves, and each date's price."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from solver.engine.building import Choices, choices_of, load_the_pass, outset_of, timed
from solver.engine.hours import slack
from solver.engine.moves import moved_jobs
from solver.engine.replay import SAFE_SHARE, tally_of, urgency_of, usual_rule
from solver.engine.tabulating import clock_times
from solver.engine.timetable import Timetable
from solver.engine.timing import Rules
from solver.jit.threads import cores
from solver.model.data import InputError
from solver.model.hours import Span
from solver.model.problem import Problem
from solver.paper.first_failure import first_failure_risk
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.floor.insertions import Insertions
from solver.plan.floor.move_limits import firm_jobs
from solver.plan.floor.needless_moves import without_needless_moves
from solver.plan.floor.new_orders import NewOrder, taken_ids
from solver.plan.holding import standing_runs
from solver.reliability.draws import Draws
from solver.search.solve import best_choices
from solver.search.stopping import Limits
from solver.search.task import Stability, Task

Item = TypeVar("Item")

#: A promise harms an order if it lowers its chance of being on time by more than this.
#: An earlier promise with no such chance left is harmed if it is put back by this share of the time that it has to go.
HARM = 0.05
#: The jobs that a promise may move, unless the plan or the caller says otherwise.
USUAL_MOVES = 3

#: In jobs timed: for a first look at the starts, for a closer one at the options, and for the recommended one.
#: Together they take about 0.8 s on two cores. A job of a routing takes longer to time, and more so with setters.
_FIRST_WORK, _CLOSER_WORK, _RECOMMENDED_WORK = 6_000_000, 14_000_000, 3_000_000
_WORK_IN_A_ROUTING, _WORK_WITH_SETTERS = 2, 3
_FEWEST_REPLAYS, _MOST_REPLAYS = 64, 32_768
#: Every schedule meets the same draws, so that small differences between them are sure.
_DRAWS = Draws(seed=0xDA7E, strata=_FEWEST_REPLAYS)
#: The replays from which it is told how much later a harmed order ends.
_REPLAYS_FOR_DELAYS = 512

#: How much of the other jobs' leeway the starts may use up, and the most places that they try for the first step.
_BOLDNESS, _MOST_ENTRIES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 1e30), 200

#: For all searches together. Each prices the whole time that could be gained as so many orders made late.
_SEARCH_SECONDS, _HASTES = 1.0, (0.4, 0.4, 0.4, 2.0)
#: After a search has harmed an order, the next prices that order so many times as high.
_DEARER = 4.0


class Promise(NamedTuple):
    """One way to fit the new order in. Times are on the clock."""

    machine: int  # of its first job, as are the next two
    place: int  # from 0
    after: str | None  # the job before it
    end: float
    safe_end: float
    added_cost: float
    harmed: tuple[str, ...]  # orders
    #: Beside `harmed`, the safe end of each without the new order and with it.
    slips: tuple[Span, ...]
    moved: tuple[str, ...]  # jobs
    #: Of the whole shop, with the new order's jobs last among the problem's.
    timetable: Timetable

    def beats(self, other: "Promise") -> bool:
        ours, theirs = ((each.safe_end, each.added_cost, len(each.harmed)) for each in (self, other))
        return all(mine <= its + 1e-9 * abs(its) for mine, its in zip(ours, theirs, strict=True))


class Promises(NamedTuple):
    new: NewOrder
    now: float
    options: tuple[Promise, ...]  # by rising safe end

    @property
    def recommended(self) -> int:
        """The earliest that harms no order or, if there is none, the fewest."""
        return min(range(len(self.options)), key=lambda index: len(self.options[index].harmed))


class _Forecast(NamedTuple):
    on_time: np.ndarray  # by order, as are the rough safe ends
    safe_ends: np.ndarray
    total: float
    safe_end: float  # of the order that is listed last


class _Trials:
    """Prices schedules of the plan with the order, all on the same replays."""

    def __init__(self, plan: Plan, new: NewOrder, now: float, most_replays: int) -> None:
        self.plan, self.now, self.most_replays = plan, now, max(most_replays, _FEWEST_REPLAYS)
        #: Now, as a plan writes it.
        self.release = plan.clock.text(math.ceil(plan.clock.instant(now) - 1e-3)) if plan.clock else now
        if now > max(plan.now, float(clock_times(plan.problem, [new.order.release], ending=False)[0])):
            new = new.with_fields(release=self.release)
        self.new = new
        orders = [*plan.orders, *filter(None, [new.listed])]
        risk = plan.risk.replace(failures="all") if new.jobs[1:] else plan.risk  # the paper's knows of no routing
        self.problem = plan.problem.replace(jobs=[*plan.jobs, *new.jobs], orders=orders, risk=risk)
        weight = _WORK_WITH_SETTERS if plan.crews else _WORK_IN_A_ROUTING if self.problem.routing.has_links else 1
        #: The work of one replay.
        self.size = weight * len(self.problem.jobs)
        self.rules = Rules(urgency_of(plan.timetable, usual_rule(self.problem)), _DRAWS)
        self._before: dict[int, _Forecast] = {}
        promised = {each.order for each in plan.history.promises}
        self.is_promised = np.array([order.id in promised for order in plan.problem.routing.orders], bool)

    def replays(self, work: int, schedules: int) -> int:
        return int(np.clip(work // (self.size * schedules), _FEWEST_REPLAYS, self.most_replays)) & -_FEWEST_REPLAYS

    def timed(self, choices: Choices) -> Timetable:
        timetable = timed(outset_of(self.problem), choices)
        planned = standing_runs(self.plan.held, timetable)
        return timetable if planned is None else timed(outset_of(self.problem), choices, planned)

    def before(self, replays: int) -> _Forecast:
        if replays not in self._before:
            self._before[replays] = self.forecast(self.plan.timetable, replays)
        return self._before[replays]

    def at_stake(self, replays: int) -> np.ndarray:
        """By order, whether it can be harmed."""
        return (self.before(replays).on_time > HARM) | self.is_promised

    def priced(self, timetables: Sequence[Timetable], replays: int) -> list[Promise]:
        self.before(replays)
        with ThreadPoolExecutor(cores()) as pool:
            return list(pool.map(lambda each: self.promise(each, replays), timetables))

    def promise(self, timetable: Timetable, replays: int) -> Promise:
        """Its moves are not yet counted."""
        before, after, first = self.before(replays), self.forecast(timetable, replays), len(self.plan.jobs)
        drops = before.on_time - after.on_time[:-1]
        worked = self.problem.hours.worked
        was, is_now = (worked(ends) - worked(self.now) for ends in (before.safe_ends, after.safe_ends[:-1]))
        put_back = self.is_promised & (before.on_time <= HARM) & (is_now - was > HARM * abs(was) + 1e-6)
        harmed = sorted(np.flatnonzero((drops > HARM + 1e-9) | put_back).tolist(), key=lambda order: -drops[order])
        lane = timetable.lanes[timetable.machine[first]]
        place = int(np.flatnonzero(lane.jobs == first)[0])
        return Promise(
            machine=lane.machine,
            place=place,
            after=self.problem.ids[lane.jobs[place - 1]] if place and not lane.unlimited else None,
            end=float(timetable.order_end[-1]),
            safe_end=after.safe_end,
            added_cost=after.total - before.total,
            harmed=tuple(self.problem.routing.orders[order].id for order in harmed),
            slips=tuple((float(before.safe_ends[order]), float(after.safe_ends[order])) for order in harmed),
            moved=(),
            timetable=timetable,
        )

    def forecast(self, timetable: Timetable, replays: int) -> _Forecast:
        if not (self.problem.is_uncertain and len(timetable.ahead)):
            ends = timetable.order_end
            return _Forecast(1.0 - timetable.late, ends, timetable.operating_cost, float(ends[-1:].sum()))
        tally = tally_of(timetable, self.rules, range(replays), min(replays, _REPLAYS_FOR_DELAYS))
        risk = tally.costs.mean() if self.problem.counts_every_failure else first_failure_risk(timetable, 0)[0]
        total, safe_ends = timetable.operating_cost + float(risk), _safe(tally.ends[:, : len(tally.late)])
        return _Forecast(1 - tally.late / replays, safe_ends, total, float(_safe(tally.last_order)))


def _safe(ends: np.ndarray) -> np.ndarray:
    rank = math.ceil(SAFE_SHARE * len(ends)) - 1
    return np.partition(ends, rank, axis=0)[rank]


def promises(
    plan: Plan,
    new: NewOrder,
    now: float | None = None,
    most_moves: int | None = None,
    evaluations: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    most_replays: int = _MOST_REPLAYS,
) -> Promises:
    """The options that no other beats on date, cost and harm alike. It may compile, so it is long work.

    Nothing goes before `now`, a time on the plan's clock, and what should have begun by then stays.
    """
    taken = taken_ids(plan)
    for name in filter(taken.__contains__, (new.order.id, *(job.id for job in new.jobs))):
        raise InputError(f'"{name}" is already a job or an order of the plan', ("id",))
    now = max(plan.now, now or 0.0)
    load_the_pass()
    trials, ids, schedule = _Trials(plan, new, now, most_replays), [job.id for job in new.jobs], in_force(plan)
    last = trials.timed(choices_of(trials.problem, schedule.replace(sequence=(*schedule.sequence, *ids))))
    firm = plan.ids if now >= plan.timetable.finish else firm_jobs(plan, now)
    limit = next(each for each in (most_moves, plan.search.most_moves, USUAL_MOVES) if each is not None)
    task = Task(last, Stability(limit, firm, ids))

    starts = _starts(trials, task)
    # With one job and no moves, the starts are all the schedules that there are.
    limits, is_complete = Limits(evaluations, _SEARCH_SECONDS, should_stop), len(ids) == 1 and not limit
    searched = (
        [] if is_complete or not (~task.is_fixed[: len(plan.jobs)]).any() else _searched(trials, task, starts, limits)
    )
    # Starts that nearly harm nobody get a second chance, since the date to promise may be among them.
    nearly = sorted((each for each in starts if len(each.harmed) <= 1), key=_rank)[:8]
    harmless = sorted((each for each in starts if not each.harmed), key=_rank)[:3]
    spread = _thinned(_unbeaten(starts), max(4, _CLOSER_WORK // (4 * _FEWEST_REPLAYS * trials.size)))
    close = list(dict.fromkeys([*(each.timetable for each in (*spread, *nearly, *harmless, *searched)), last]))
    options = trials.priced(close, trials.replays(_CLOSER_WORK, len(close)))
    options = [each._replace(moved=tuple(sorted(moved_jobs(plan.timetable, each.timetable)))) for each in options]
    found = Promises(trials.new, now, _unbeaten(options))
    best = found.options[found.recommended]
    if (more := trials.replays(_RECOMMENDED_WORK, 1)) > 2 * trials.replays(_CLOSER_WORK, len(close)):
        sure = best._replace(safe_end=trials.forecast(best.timetable, more).safe_end)
        return found._replace(options=_unbeaten([sure if each is best else each for each in options]))
    return found


def _starts(trials: _Trials, task: Task) -> list[Promise]:
    """The order pressed in more or less boldly, and with its first step at each open place.

    A long plan has too many places. Some are tried, and then some more before the earliest that harms nobody.
    """
    old, hours = trials.plan.timetable, trials.problem.hours
    most = int(np.clip(_FIRST_WORK // (_FEWEST_REPLAYS * trials.size), 8, _MOST_ENTRIES))
    jobs, before = trials.problem.routing.jobs_of[-1], trials.before(4 * _FEWEST_REPLAYS)
    margins = (old.shop.orders["due_worked"] - hours.worked(before.safe_ends)).clip(0)
    at_stake = np.isfinite(old.shop.orders["due"]) & trials.at_stake(4 * _FEWEST_REPLAYS)
    insertions = Insertions(task, jobs, old, np.where(at_stake, margins, np.inf))
    lanes = {machine: insertions.open_places(machine) for machine in insertions.hosts(jobs[0])}
    boldness = _BOLDNESS if jobs[1:] else ()
    share = max(3, (most // 4 if boldness else most) // len(lanes))
    entries = [(machine, place) for machine, places in lanes.items() for place in _thinned(places, share)]
    replays, seen = trials.replays(_FIRST_WORK, len(entries) + len(boldness)), set[bytes]()

    def priced(schedules: Iterable[Choices]) -> list[Promise]:
        fresh = {each.sequence.tobytes() + each.machine.tobytes(): each for each in schedules}
        timetables = [trials.timed(each) for key, each in fresh.items() if key not in seen]
        seen.update(fresh)
        return trials.priced(timetables, replays)

    found = priced([*map(insertions.choices, boldness), *(insertions.choices(0.75, each) for each in entries)])
    while not boldness:
        best = min(found, key=_harmless_first)
        tried = (each.place for each in found if each.machine == best.machine and each.place < best.place)
        between = range(max(tried, default=best.place) + 1, best.place)
        if not (more := priced(insertions.choices(0.0, (best.machine, k)) for k in _thinned(between, 4))):
            break
        found += more
    return found


def _searched(trials: _Trials, task: Task, starts: Sequence[Promise], limits: Limits) -> list[Promise]:
    """What the search finds as the order's time, and the other orders' lateness, are given one price or another."""
    worked, replays = trials.problem.hours.worked, trials.replays(_FIRST_WORK, 30)
    best, soonest = trials.priced([min(starts, key=key).timetable for key in (_harmless_first, _rank)], replays)
    earliest = float(worked(soonest.end))
    to_gain = float(worked(best.safe_end) - worked(soonest.safe_end))
    if to_gain <= slack(earliest) and not best.harmed and not trials.problem.routing.has_links:
        return []
    to_gain = max(to_gain, 0.1 * (earliest - float(worked(trials.plan.now))), 1e-6)
    penalties, found = 1.0 * trials.at_stake(replays), list[Promise]()
    waiting = np.flatnonzero(~task.is_fixed[: len(trials.plan.jobs)] & (trials.now > trials.plan.now))
    for number, haste in enumerate(_HASTES):
        if limits.should_stop():
            break
        problem = _repriced(
            trials, waiting, penalties if haste < 1 else penalties.clip(0, 1), haste / to_gain, earliest - to_gain / 2
        )
        own = Task(
            timed(outset_of(problem), Choices.of(best.timetable) if not best.moved else task.choices), task.stability
        )
        seeds = [Choices.of(each.timetable) for each in (best, soonest, *found[-1:])]
        settings = trials.plan.search.replace(seed=(trials.plan.search.seed + number) % 2**63)
        choices = best_choices(own, settings, limits.shared(1 / len(_HASTES)), seeds)
        # A promise changes places and machines, and leaves speeds, buffers and services as they are.
        kept = task.choices._replace(sequence=choices.sequence, machine=choices.machine)
        kept = kept._replace(serviced=kept.serviced & (kept.machine == task.choices.machine))
        option = _with_fewest_moves(trials, task, trials.timed(kept), replays)
        if np.any(option.timetable.start[waiting] < np.minimum(trials.now, trials.plan.timetable.start[waiting])):
            continue
        found.append(option)
        penalties[[problem.routing.index_of[order] for order in option.harmed]] *= _DEARER
        best = min(best, option, key=_harmless_first)
    return found


def _repriced(trials: _Trials, waiting: np.ndarray, penalties: np.ndarray, rate: float, due: float) -> Problem:
    """The problem in which only two things count: these penalties, by order, and the new order's time after `due`.

    The `waiting` jobs are released now, so that none is moved into the time that has gone by.
    """
    problem, routing, planned = trials.problem, trials.problem.routing, trials.plan.timetable.resource.tolist()
    prices = {
        order.id: {"late_penalty": penalty, "late_cost": 0.02 * rate * penalty}
        for order, penalty in zip(routing.orders, penalties.tolist(), strict=False)
    }
    prices[routing.orders[-1].id] = {"late_penalty": 0.0, "late_cost": rate, "due": max(0.0, due)}
    jobs = [job if job.order else job.model_copy(update=prices[job.id]) for job in problem.jobs]
    for index, amount in enumerate(planned):
        if jobs[index].max_resource:
            jobs[index] = jobs[index].model_copy(update={"max_resource": amount, "resource_cost": 0.0})
    for index in waiting[trials.plan.timetable.shop.jobs["release"][waiting] < trials.now].tolist():
        jobs[index] = jobs[index].model_copy(update={"release": trials.release})
    return problem.replace(
        jobs=jobs,
        orders=[order.model_copy(update=prices.get(order.id)) for order in problem.orders],
        machines=[each.replace(time_cost=0.0) for each in problem.machines],
        costs=problem.costs.replace(completion=0.0, match_up=0.0, overtime=0.0),
        risk=problem.risk.replace(buffers=False, failures="all"),
    )


def _with_fewest_moves(trials: _Trials, task: Task, timetable: Timetable, replays: int) -> Promise:
    """A search also spends moves on other orders, which is no business of a promise."""
    option = trials.promise(timetable, replays)
    ahead = option.safe_end - trials.plan.now

    def is_as_good(choices: Choices) -> Timetable | None:
        back = trials.promise(trials.timed(choices), replays)
        same = back.safe_end <= option.safe_end + 0.002 * ahead and len(back.harmed) <= len(option.harmed)
        return back.timetable if same else None

    fewest = without_needless_moves(task.timetable, timetable, is_as_good, task.stability.new)
    option = option if fewest is timetable else trials.promise(fewest, replays)
    return option._replace(moved=tuple(moved_jobs(trials.plan.timetable, fewest)))


def _thinned(items: Sequence[Item], most: int) -> list[Item]:
    """The first, the last, and others at ever greater distances."""
    if len(items) <= most:
        return list(items)
    return [items[index] for index in np.unique((np.linspace(0, 1, most) ** 2 * (len(items) - 1)).round()).astype(int)]


def _rank(option: Promise) -> tuple[float, int, float, int]:
    return option.safe_end, len(option.harmed), option.added_cost, len(option.moved)


def _harmless_first(option: Promise) -> tuple[int, float, int]:
    return len(option.harmed), option.safe_end, len(option.moved)


def _unbeaten(options: Sequence[Promise]) -> tuple[Promise, ...]:
    kept: list[Promise] = []
    for option in sorted(options, key=_rank):
        if not any(other.beats(option) for other in kept):
            kept.append(option)
    return tuple(kept)
