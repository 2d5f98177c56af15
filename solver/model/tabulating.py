"""From a problem to the arrays of each of its machines."""

import math
from typing import NamedTuple

import numpy as np

from solver.model.clock import WEEK_SECONDS, Clock
from solver.model.machine import Machine
from solver.model.problem import Problem
from solver.model.shop import JOB, NO_FAMILY, STRETCH, MachineState, Shop, read_only


class _Columns(NamedTuple):
    """Read from the jobs once, so that a large cell takes no pass over them for each machine."""

    common: np.ndarray
    families: list[str]  # those of the jobs, to which `common` refers by index
    can_run: np.ndarray  # by machine and job
    durations: np.ndarray  # by machine and job


def shops_of(problem: Problem) -> tuple[Shop, ...]:
    columns = _columns(problem)
    return tuple(_shop(problem, index, columns) for index in range(len(problem.machines)))


def _columns(problem: Problem) -> _Columns:
    common, row_of = _common_columns(problem), {name: index for index, name in enumerate(problem.names)}
    families: dict[str, int] = {}
    common["family"] = [families.setdefault(j.family, len(families)) if j.family else -1 for j in problem.jobs]
    can_run = np.tile(np.array([job.machines is None for job in problem.jobs], bool), (len(row_of), 1))
    durations = common["duration"] / np.array([[machine.speed] for machine in problem.machines])
    for index, job in enumerate(problem.jobs):
        for name in job.machines or ():
            can_run[row_of[name], index] = True
        for name, duration in job.durations.items():
            durations[row_of[name], index] = duration
    return _Columns(common, list(families), can_run, durations)


def _common_columns(problem: Problem) -> np.ndarray:
    """What is the same on every machine. A job without a setup of its own has NaN."""
    listed, costs = problem.jobs, problem.costs
    jobs = np.zeros(len(listed), JOB)
    for field in ("duration", "compression_rate", "max_resource", "resource_cost"):
        jobs[field] = [getattr(job, field) for job in listed]
    jobs["most_planned"] = jobs["max_resource"]
    jobs["completion_cost"] = [costs.completion * job.weight for job in listed]
    dues = [math.inf if job.due is None else job.due for job in listed]
    jobs["due"] = jobs["own_due"] = _working_times(problem.clock, dues, day_ends=True)
    jobs["release"] = np.maximum(0, _working_times(problem.clock, [job.release for job in listed], day_ends=False))
    for field, usual in (("late_cost", costs.late), ("late_penalty", costs.late_penalty)):
        own = [getattr(job, field) for job in listed]
        jobs[field] = np.where(np.isfinite(jobs["due"]), [usual if cost is None else cost for cost in own], 0)
    jobs["setup"] = [math.nan if job.setup is None else job.setup for job in listed]
    return jobs


def _working_times(clock: Clock | None, values: list[float | str], day_ends: bool) -> list[float]:
    times: dict[str, float] = {}
    if clock:
        dates = list({value for value in values if isinstance(value, str)})
        stamps = [clock.calendar.local(text, day_ends=day_ends).timestamp() for text in dates]
        times = dict(zip(dates, clock.working_time(stamps).tolist(), strict=True))
    return [times[value] if isinstance(value, str) else value for value in values]


def _shop(problem: Problem, index: int, columns: _Columns) -> Shop:
    machine, clock, common = problem.machines[index], problem.clocks[index], columns.common
    family, changeovers = _families(columns.families, machine)
    jobs = common.copy()
    jobs["family"] = np.array([*map(family.get, columns.families), NO_FAMILY])[common["family"]]
    jobs["can_run"], jobs["duration"] = columns.can_run[index], columns.durations[index]
    jobs["compression_rate"] *= jobs["duration"] / common["duration"]
    jobs["setup"] = np.nan_to_num(common["setup"])
    jobs["same_setup"] = jobs["setup"] * machine.same_family_setup
    jobs["changeover"] = np.where(np.isnan(common["setup"]), machine.changeover, common["setup"])
    hours = np.empty(0, STRETCH)
    if clock and problem.clock and clock is not problem.clock:
        for field, chosen in (("own_due", np.isfinite(jobs["due"])), ("release", jobs["release"] > 0)):
            jobs[field][chosen] = clock.working_time(problem.clock.stamps(jobs[field][chosen]))
        work = (jobs["duration"] + jobs["changeover"])[jobs["can_run"]].sum()
        hours = _stretches(clock, problem.clock, jobs["release"].max(initial=0) + 3 * work)
    return Shop(
        jobs=read_only(jobs),
        changeovers=read_only(changeovers),
        stops=read_only(_renewing_stops(clock)),
        hours=read_only(hours),
        repair_times=read_only(np.sort(np.array(machine.repair_times, dtype=float))),
        wear_rate=machine.wear_rate,
        repair_base=machine.repair_base,
        repair_growth=machine.repair_growth,
        repair_spread=machine.repair_spread,
        resumes=machine.resumes,
        service_time=machine.service.duration if machine.service else 0.0,
        service_cost=machine.service.cost if machine.service else 0.0,
        time_cost=machine.time_cost,
        match_up=problem.costs.match_up,
        ready=MachineState(0.0, machine.age, family.get(machine.family, NO_FAMILY), -math.inf),
    )


def _families(of_jobs: list[str], machine: Machine) -> tuple[dict[str | None, int], np.ndarray]:
    """A number for each, and the table. Only listed families get a row, so a family for each job costs no memory."""
    listed = dict.fromkeys(name for entry in machine.changeovers for name in (entry.source, entry.to))
    names = listed | dict.fromkeys(filter(None, [machine.family, *of_jobs]))
    family: dict[str | None, int] = {name: index for index, name in enumerate(names)}
    table = np.full((len(listed), len(listed)), math.nan)
    for entry in machine.changeovers:
        table[family[entry.source], family[entry.to]] = entry.time
    return family, table


def _renewing_stops(clock: Clock | None) -> np.ndarray:
    if not clock:
        return np.empty(0)
    ends = [clock.calendar.span((stop.start, stop.end))[1] for stop in clock.calendar.stops if stop.resets_age]
    return np.sort(clock.working_time([end for end in ends if end > clock.origin]))


def _stretches(own: Clock, plan: Clock, reach: float) -> np.ndarray:
    """Up to eight weeks past `reach`, which no sensible schedule gets to. From there on, time is prorated."""
    first = plan.origin
    last = min(float(own.stamps(reach)), first + 500 * WEEK_SECONDS) + 8 * WEEK_SECONDS
    edges = np.ravel([*own.pauses(first, last), *plan.pauses(first, last)])
    knots = np.unique(np.clip([first, last, *edges], first, last))
    own_times, plan_times = own.working_time(knots), plan.working_time(knots)
    working = np.flatnonzero(np.diff(own_times) > 0)
    stretches = np.zeros(len(working) + 1, STRETCH)
    stretches["start"], stretches["plan_start"] = own_times[[*working, -1]], plan_times[[*working, -1]]
    stretches["pace"] = [*(np.diff(plan_times)[working] > 0), plan_times[-1] / (own_times[-1] or 1.0)]
    return stretches
