"""When a new order can be promised: its safe end at every open place, and what each place does to the others."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import native
from solver.jit.threads import cores
from solver.model.data import InputError
from solver.model.insertion import Forecast, forecast
from solver.model.job import Job
from solver.model.risk import first_failure_risk
from solver.model.stability import firm_rows
from solver.model.timetable import Timetable
from solver.model.timing import ROW, operating_cost, time_rows
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.edits.editing import with_jobs, with_typed
from solver.plan.solving import stability_of

#: A place harms an order if it lowers its chance of being on time by more than this.
HARM = 0.05

#: In rows visited: for a first look at every place, for a closer one at those that no other beats, and for the
#: recommended one. Together they take about half a second.
_FIRST_WORK, _CLOSER_WORK, _RECOMMENDED_WORK = 25_000_000, 50_000_000, 10_000_000
_FEWEST_REPLAYS, _MOST_REPLAYS = 100, 100_000


class Promise(NamedTuple):
    """The new order at one place. Times are the machine's own, but for the two that name the plan."""

    machine: int
    place: int  # from 0
    after: str | None  # the job before it
    end: float
    safe_end: float
    plan_end: float
    plan_safe_end: float
    added_cost: float
    harmed: tuple[str, ...]

    def beats(self, other: "Promise") -> bool:
        ours, theirs = ((each.plan_safe_end, each.added_cost, len(each.harmed)) for each in (self, other))
        return all(mine <= its + 1e-9 * abs(its) for mine, its in zip(ours, theirs, strict=True))


class Promises(NamedTuple):
    job: Job
    options: tuple[Promise, ...]  # by rising safe end

    @property
    def recommended(self) -> int:
        """The earliest that harms no order or, if there is none, the fewest."""
        return min(range(len(self.options)), key=lambda index: len(self.options[index].harmed))


class _Trials:
    """The order on one machine."""

    def __init__(self, timetable: Timetable, job: int, firm_until: float | tuple[float, ...]) -> None:
        self.timetable, self.job = timetable, job
        positions = [timetable.problem.jobs[each].position or 0 for each in timetable.rows["job"].tolist()]
        pinned = max((row + 1 for row, position in enumerate(positions) if position == row + 1), default=0)
        #: Before a pinned job there is no open place, since that job would lose its own.
        self.places = range(max(firm_rows(timetable, firm_until), pinned), len(timetable) + 1)
        self.work = forecast(self._with_order(len(timetable)), len(timetable), _FEWEST_REPLAYS).work / _FEWEST_REPLAYS
        self._before: dict[int, tuple[Forecast, float]] = {}

    def _with_order(self, place: int) -> Timetable:
        rows, new = self.timetable.rows, np.zeros(1, ROW)
        new["job"] = self.job
        ahead = np.concatenate([new, rows[place:]], dtype=ROW)
        return self.timetable.with_rows(rows[:place]).continued(ahead, native(time_rows))

    def _total(self, timetable: Timetable, replayed: Forecast) -> float:
        every = timetable.problem.counts_every_failure
        risk = replayed.recovery_cost if every else first_failure_risk(timetable, plain_up_to=0).expected_recovery_cost
        return native(operating_cost)(timetable.shop, timetable.rows) + risk

    def promise(self, place: int, replays: int) -> Promise:
        old, new = self.timetable, self._with_order(place)
        if replays not in self._before:
            before = forecast(old, 0, replays)
            self._before[replays] = before, self._total(old, before)
        (before, total), after = self._before[replays], forecast(new, place, replays)
        harmed = np.flatnonzero(before.on_time - np.delete(after.on_time, place) > HARM + 1e-9)
        end = float(new.end[place])
        return Promise(
            machine=old.machine,
            place=place,
            after=old.ids[place - 1] if place else None,
            end=end,
            safe_end=after.safe_end,
            plan_end=old.problem.plan_time(old.machine, end),
            plan_safe_end=old.problem.plan_time(old.machine, after.safe_end),
            added_cost=float(self._total(new, after) - total),
            harmed=tuple(old.ids[row] for row in harmed.tolist()),
        )


def promises(plan: Plan, job: Job) -> Promises:
    """The places that no other beats on date, cost and harm alike. It may compile, so it is long work."""
    if job.id in plan.index_of:
        raise InputError(f'"{job.id}" is already a job of the plan', ("id",))
    problem, firm_until = plan.problem.replace(jobs=[*plan.jobs, job]), stability_of(plan).firm_until
    trials = {
        each.machine: _Trials(Timetable(problem, each.machine, each.rows, each.past), len(plan.jobs), firm_until)
        for each in plan.timetables
        if job.runs_on(each.name)
    }

    def tried(places: Sequence[tuple[int, int]], work: int) -> list[Promise]:
        each = work / (1 + sum(trials[machine].work for machine, _ in places))
        replays = int(min(max(each, _FEWEST_REPLAYS), _MOST_REPLAYS))
        return list(pool.map(lambda where: trials[where[0]].promise(where[1], replays), places))

    with ThreadPoolExecutor(cores()) as pool:
        rough = tried([(machine, place) for machine, each in trials.items() for place in each.places], _FIRST_WORK)
        # Places that nearly harm nobody get a second chance, since the date to promise is among them.
        close = {*_unbeaten(rough), *sorted((each for each in rough if len(each.harmed) <= 1), key=_order)[:8]}
        options = tried(sorted(each[:2] for each in close), _CLOSER_WORK)
        found = Promises(job, _unbeaten(options))
        best = found.options[found.recommended]
        surer = tried([best[:2]], _RECOMMENDED_WORK)[0]
    sure = best._replace(safe_end=surer.safe_end, plan_safe_end=surer.plan_safe_end)
    return Promises(job, _unbeaten([sure if each is best else each for each in options]))


def _order(option: Promise) -> tuple[float, int, float]:
    return option.plan_safe_end, len(option.harmed), option.added_cost


def _unbeaten(options: Sequence[Promise]) -> tuple[Promise, ...]:
    kept: list[Promise] = []
    for option in sorted(options, key=_order):
        if not any(other.beats(option) for other in kept):
            kept.append(option)
    return tuple(kept)


def with_promised(plan: Plan, job: Job, option: Promise) -> Plan:
    """With the order at that place, and the others as they were."""
    orders, schedule = [list(each.ids) for each in plan.timetables], in_force(plan)
    orders[option.machine].insert(option.place, job.id)
    machine = {**schedule.machine, job.id: plan.problem.names[option.machine]} if plan.problem.is_cell else {}
    schedule = schedule.replace(sequence=[each for order in orders for each in order], machine=machine)
    return with_typed(with_jobs(plan, [*plan.jobs, job]).replace(schedule=schedule, held=plan.held), {job.id: ["id"]})
