"""When a new order can be promised: its safe end at each open place, and what each place does to the others."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from solver.engine.building import choices_of, load_the_pass, outset_of, timed
from solver.engine.replay import SAFE_SHARE, tally_of, urgency_of, usual_rule
from solver.engine.timetable import Lane, Timetable
from solver.engine.timing import Rules
from solver.jit.threads import cores
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.units import SECONDS
from solver.paper.first_failure import first_failure_risk
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.edits.editing import with_jobs, with_typed
from solver.plan.floor.move_limits import firm_jobs, is_under_way
from solver.plan.holding import standing_runs
from solver.reliability.draws import Draws

#: A place harms an order if it lowers its chance of being on time by more than this.
HARM = 0.05

#: In jobs timed: for a first look at every place, for a closer one at those that no other beats, and for the
#: recommended one. Together they take about half a second.
_FIRST_WORK, _CLOSER_WORK, _RECOMMENDED_WORK = 12_000_000, 20_000_000, 5_000_000
_FEWEST_REPLAYS, _MOST_REPLAYS = 64, 32_768

#: Every place meets the same draws, so that small differences between them are sure.
_DRAWS = Draws(seed=0xDA7E, strata=_FEWEST_REPLAYS)

#: In seconds. A date further off than the first is given to the hour, and a nearer one to the minute.
_SOON, _HOUR, _MINUTE = 2 * 3600, 3600, 60

#: A date after the recommended one is listed if it saves this share of what the one before it adds.
_LEAST_SAVING = 0.1


class Promise(NamedTuple):
    """The new order at one place. Times are on the clock."""

    machine: int
    place: int  # from 0
    after: str | None  # the job before it
    end: float
    safe_end: float
    added_cost: float
    harmed: tuple[str, ...]  # orders

    def beats(self, other: "Promise") -> bool:
        ours, theirs = ((each.safe_end, each.added_cost, len(each.harmed)) for each in (self, other))
        return all(mine <= its + 1e-9 * abs(its) for mine, its in zip(ours, theirs, strict=True))


class Promises(NamedTuple):
    job: Job
    options: tuple[Promise, ...]  # by rising safe end

    @property
    def recommended(self) -> int:
        """The earliest that harms no order or, if there is none, the fewest."""
        return min(range(len(self.options)), key=lambda index: len(self.options[index].harmed))


class _Forecast(NamedTuple):
    on_time: np.ndarray  # by order
    total: float
    safe_end: float  # of the new order


class _Trials:
    """The plan with the order at one place or another."""

    def __init__(self, plan: Plan, job: Job) -> None:
        self.plan, self.problem = plan, plan.problem.replace(jobs=[*plan.jobs, job])
        schedule = in_force(plan)
        self.choices = choices_of(self.problem, schedule.replace(sequence=(*schedule.sequence, job.id)))
        self.rules = Rules(urgency_of(plan.timetable, usual_rule(plan.problem)), _DRAWS)
        self._before: dict[int, _Forecast] = {}

    def promise(self, machine: int, place: int, replays: int) -> Promise:
        lane, new = self.plan.lanes[machine], len(self.plan.jobs)
        machines = np.append(self.choices.machine[:-1], np.int32(machine))
        sequence = np.insert(self.plan.timetable.sequence, _place_in_sequence(lane, place), new)
        choices = self.choices._replace(sequence=sequence, machine=machines)
        timetable = timed(outset_of(self.problem), choices)
        if (planned := standing_runs(self.plan.held, timetable)) is not None:
            timetable = timed(outset_of(self.problem), choices, planned)
        if replays not in self._before:
            self._before[replays] = self._forecast(self.plan.timetable, replays)
        before, after = self._before[replays], self._forecast(timetable, replays)
        harmed = np.flatnonzero(before.on_time - after.on_time[:-1] > HARM + 1e-9)
        return Promise(
            machine=machine,
            place=place,
            after=lane.ids[place - 1] if place and not lane.unlimited else None,
            end=float(timetable.order_end[-1]),
            safe_end=after.safe_end,
            added_cost=after.total - before.total,
            harmed=tuple(self.problem.routing.orders[order].id for order in harmed.tolist()),
        )

    def _forecast(self, timetable: Timetable, replays: int) -> _Forecast:
        if not (self.problem.is_uncertain and len(timetable.ahead)):
            return _Forecast(1.0 - timetable.late, timetable.operating_cost, float(timetable.order_end[-1:].sum()))
        tally, rank = tally_of(timetable, self.rules, range(replays)), math.ceil(SAFE_SHARE * replays) - 1
        risk = tally.costs.mean() if self.problem.counts_every_failure else first_failure_risk(timetable, 0)[0]
        safe_end = float(np.partition(tally.last_order, rank)[rank])
        return _Forecast(1 - tally.late / replays, timetable.operating_cost + float(risk), safe_end)


def _place_in_sequence(lane: Lane, place: int) -> int:
    sequence = lane.timetable.sequence
    return len(sequence) if place == len(lane) else int(np.flatnonzero(sequence == lane.jobs[place])[0])


def _open_places(lane: Lane, firm: frozenset[str]) -> range:
    """Before a pinned job there is none, since that job would lose its own."""
    if lane.unlimited:
        return range(len(lane), len(lane) + 1)
    jobs = enumerate((lane.problem.jobs[job] for job in lane.jobs.tolist()), 1)
    taken = (place for place, job in jobs if job.position == place or job.id in firm)
    return range(max(lane.started, max(taken, default=0)), len(lane) + 1)


def promises(plan: Plan, job: Job, now: float | None = None) -> Promises:
    """The places that no other beats on date, cost and harm alike. It may compile, so it is long work.

    Nothing goes before `now`, the real time on the plan's clock.
    """
    if job.id in plan.index_of or any(order.id == job.id for order in plan.orders):
        raise InputError(f'"{job.id}" is already a job or an order of the plan', ("id",))
    if plan.clock and now is not None and is_under_way(plan, now):
        job = job.replace(release=plan.clock.text(math.ceil(plan.clock.instant(now) - 1e-3)))
    load_the_pass()
    trials, firm, size = _Trials(plan, job), firm_jobs(plan, now), len(plan.jobs) + 1
    lanes = [lane for lane in plan.lanes if plan.machines[lane.machine].runs(job)]
    # A long plan has too many places to try them all, so those further ahead are tried at ever greater distances.
    most = max(3, _FIRST_WORK // (_FEWEST_REPLAYS * size * len(lanes)))
    places = [(lane.machine, place) for lane in lanes for place in _thinned(_open_places(lane, firm), most)]

    def tried(chosen: Sequence[tuple[int, int]], work: int) -> list[Promise]:
        replays = int(np.clip(work // (size * len(chosen)), _FEWEST_REPLAYS, _MOST_REPLAYS)) & -_FEWEST_REPLAYS
        return list(pool.map(lambda where: trials.promise(where[0], where[1], replays), chosen))

    with ThreadPoolExecutor(cores()) as pool:
        rough = tried(places, _FIRST_WORK)
        # Places that nearly harm nobody get a second chance, since the date to promise is among them.
        close = {*_unbeaten(rough), *sorted((each for each in rough if len(each.harmed) <= 1), key=_rank)[:8]}
        options = tried(sorted(each[:2] for each in close), _CLOSER_WORK)
        found = Promises(job, _unbeaten(options))
        best = found.options[found.recommended]
        sure = best._replace(safe_end=tried([best[:2]], _RECOMMENDED_WORK)[0].safe_end)
    return Promises(job, _unbeaten([sure if each is best else each for each in options]))


def _thinned(places: range, most: int) -> list[int]:
    if len(places) <= most:
        return list(places)
    return [
        places[index] for index in np.unique((np.linspace(0, 1, most) ** 2 * (len(places) - 1)).round()).astype(int)
    ]


def _rank(option: Promise) -> tuple[float, int, float]:
    return option.safe_end, len(option.harmed), option.added_cost


def _unbeaten(options: Sequence[Promise]) -> tuple[Promise, ...]:
    kept: list[Promise] = []
    for option in sorted(options, key=_rank):
        if not any(other.beats(option) for other in kept):
            kept.append(option)
    return tuple(kept)


def quotes(plan: Plan, job: Job, now: float | None) -> Promises:
    """The promises that differ enough to be worth telling a customer. It is long work."""
    found = promises(plan, job, now)
    best = found.options[found.recommended]
    # Once rounded, a date that endangers orders may be no earlier than the recommended one.
    kept = [each for each in found.options[: found.recommended] if promised_due(plan, each) != promised_due(plan, best)]
    kept.append(best)
    for option in found.options[found.recommended + 1 :]:
        if option.added_cost < kept[-1].added_cost - _LEAST_SAVING * abs(kept[-1].added_cost):
            kept.append(option)
    return found._replace(options=tuple(kept))


def promised_due(plan: Plan, option: Promise) -> float | str:
    """The safe end, rounded up to a time that one would tell a customer."""
    if not (clock := plan.clock):
        step = 10.0 ** (math.floor(math.log10(option.safe_end)) - 2)
        return float(f"{math.ceil(option.safe_end / step - 1e-9) * step:.12g}")
    stamp, hours = float(clock.instant(option.safe_end)), plan.problem.machine_hours[option.machine]
    step = (
        _MINUTE if (hours.worked(option.safe_end) - hours.worked(plan.now)) * SECONDS[plan.time_unit] < _SOON else _HOUR
    )
    offset = utc.total_seconds() if (utc := clock.local(stamp).utcoffset()) else 0.0
    return clock.text(math.ceil((stamp + offset - 1e-3) / step) * step - offset)


def with_promised(plan: Plan, job: Job, option: Promise) -> Plan:
    """With the order at that place, and the others as they were."""
    schedule, lane = in_force(plan), plan.lanes[option.machine]
    sequence = list(schedule.sequence)
    sequence.insert(_place_in_sequence(lane, option.place), job.id)
    machine = {**schedule.machine, job.id: lane.name} if len(plan.machines) > 1 else {}
    larger = with_jobs(plan, [*plan.jobs, job]).replace(schedule=schedule.replace(sequence=sequence, machine=machine))
    return with_typed(larger, {job.id: ["id"]})


def with_quoted(plan: Plan, job: Job, option: Promise) -> Plan:
    """An order without a due time gets the promised one, or the next search would be free to break the promise."""
    return with_promised(plan, job if job.due is not None else job.replace(due=promised_due(plan, option)), option)
