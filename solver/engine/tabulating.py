"""From a problem to the arrays of its shop."""

import math
import zlib
from collections.abc import Sequence
from itertools import chain

import numpy as np

from solver.engine.hours import ALWAYS_OPEN, tables_of
from solver.engine.shop import JOB, MACHINE, NONE, ORDER, Changeovers, Shop
from solver.jit.kernel import read_only
from solver.model.clock import Clock
from solver.model.failure import Empirical
from solver.model.hours import Hours
from solver.model.machine import Machine
from solver.model.problem import Problem
from solver.reliability.draws import scatter_factors
from solver.reliability.tail import tail_of


def shop_of(problem: Problem) -> Shop:
    return problem.worked_out(_shop)


def family_numbers(problem: Problem) -> dict[str | None, int]:
    return problem.worked_out(_family_numbers)


def clock_times(problem: Problem, values: Sequence[float | str], *, ending: bool) -> np.ndarray:
    """Due times or releases, which are dates or working times, on the clock. What is `ending` is a due time."""
    times = problem.hours.moment([math.inf if isinstance(value, str) else value for value in values], ending=ending)
    if clock := problem.clock:
        named = {text: clock.time_named(text, day_ends=ending) for text in set(values) if isinstance(text, str)}
        dated = [index for index, value in enumerate(values) if value in named]
        times[dated] = [named[str(values[index])] for index in dated]
    return times


def _shop(problem: Problem) -> Shop:
    every = dict.fromkeys([problem.hours, *problem.machine_hours, *problem.setup_hours])
    numbers = {hours: ALWAYS_OPEN if hours.never_close else number for number, hours in enumerate(every)}
    scatters = list(dict.fromkeys(map(problem.scatter_of, problem.machines)))
    jobs, links = _jobs(problem)
    orders, last_jobs = _orders(problem, jobs)
    machines, times = _machines(problem, numbers, scatters)
    return Shop(
        jobs=read_only(jobs),
        orders=read_only(orders),
        machines=read_only(machines),
        links=read_only(links),
        last_jobs=read_only(last_jobs),
        durations=read_only(_durations(problem, jobs)),
        changeovers=_changeovers(problem),
        hours=tables_of(*(hours for hours in every if not hours.never_close)),
        times=read_only(times),
        factors=read_only(np.array([scatter_factors(scatter) for scatter in scatters])),
        plan_hours=numbers[problem.hours],
        setters=int(machines["setters_end"].max()),
        match_up=problem.costs.match_up,
        overtime_cost=problem.costs.overtime,
    )


def _family_numbers(problem: Problem) -> dict[str | None, int]:
    names = dict.fromkeys(_listed_families(problem)) | dict.fromkeys(problem.families)
    return {None: NONE, "": NONE} | {name: number for number, name in enumerate(names)}


def _listed_families(problem: Problem) -> list[str]:
    entries = (entry for machine in problem.machines for entry in machine.changeovers)
    return list(dict.fromkeys(name for entry in entries for name in (entry.source, entry.to)))


def _jobs(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    listed, routing, family = problem.jobs, problem.routing, family_numbers(problem)
    jobs = np.zeros(len(listed), JOB)
    for field in ("duration", "compression_rate", "max_resource", "resource_cost", "wait"):
        jobs[field] = [getattr(job, field) for job in listed]
    jobs["setup"] = [math.nan if job.setup is None else job.setup for job in listed]
    jobs["family"] = [family[job.family] for job in listed]
    jobs["key"] = [zlib.crc32(job.id.encode(errors="surrogatepass")) >> 1 for job in listed]
    jobs["order"] = routing.order_of

    def released(values: list[float | str]) -> np.ndarray:
        """0 is no release at all, even where the plan's hours begin later."""
        return clock_times(problem, [value or -math.inf for value in values], ending=False).clip(0)

    own = np.maximum(released([job.release for job in listed]), released([job.pinned_at or 0 for job in listed]))
    jobs["release"] = np.maximum(own, released([order.release for order in routing.orders])[jobs["order"]])

    lists = list(chain.from_iterable(zip(routing.follows, routing.followers, strict=True)))
    bounds = np.cumsum([0, *map(len, lists)])
    jobs["earlier"], jobs["later"], jobs["links_end"] = bounds[:-1:2], bounds[1::2], bounds[2::2]
    last_steps = [listed[own_jobs[-1]].step for own_jobs in routing.jobs_of]
    jobs["is_last"] = [job.step == last_steps[order] for job, order in zip(listed, routing.order_of, strict=True)]
    return jobs, np.fromiter(chain.from_iterable(lists), np.int32)


def _orders(problem: Problem, jobs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    listed, costs = problem.routing.orders, problem.costs
    orders = np.zeros(len(listed), ORDER)
    dues = [math.inf if order.due is None else order.due for order in listed]
    orders["due"] = clock_times(problem, dues, ending=True)
    numbers = np.array([math.nan if isinstance(due, str) else due for due in dues])
    orders["due_worked"] = np.where(np.isnan(numbers), problem.hours.worked(orders["due"]), numbers)
    orders["completion_cost"] = [costs.completion * order.weight for order in listed]
    for field, usual in (("late_cost", costs.late), ("late_penalty", costs.late_penalty)):
        own = [getattr(order, field) for order in listed]
        orders[field] = np.where(np.isfinite(orders["due"]), [usual if cost is None else cost for cost in own], 0)
    last = np.flatnonzero(jobs["is_last"])
    last = last[np.argsort(jobs["order"][last], kind="stable")]
    orders["first"], orders["stop"] = (
        np.searchsorted(jobs["order"][last], np.arange(len(listed)), side) for side in ("left", "right")
    )
    return orders, last.astype(np.int32)


def _durations(problem: Problem, jobs: np.ndarray) -> np.ndarray:
    machines, number = problem.machines, {name: index for index, name in enumerate(problem.names)}
    durations = jobs["duration"][:, None] / np.array([machine.speed for machine in machines])
    alike: dict[tuple[str, ...] | None, list[int]] = {}
    for index, job in enumerate(problem.jobs):
        alike.setdefault(job.machines, []).append(index)
        for name, duration in job.durations.items():
            durations[index, number[name]] = duration
    members: dict[str, list[int]] = {}
    for index, machine in enumerate(machines):
        for name in {machine.name, machine.centre}:
            members.setdefault(name, []).append(index)
    for names, indices in alike.items():
        if names:
            unfit = np.full(len(machines), np.inf)
            unfit[[index for name in names for index in members[name]]] = 0.0
            durations[indices] += unfit
    return durations * np.array([machine.overrun for machine in machines])


def _machines(problem: Problem, numbers: dict[Hours, int], scatters: list[float]) -> tuple[np.ndarray, np.ndarray]:
    machines, times = np.zeros(len(problem.machines), MACHINE), list[float]()
    crews, setters, tables = {}, 0, 0
    for crew in problem.crews:  # there is work for one setter at each machine at most
        size = min(crew.size, sum(machine.crew == crew.name for machine in problem.machines))
        crews[crew.name], setters = (setters, setters + size), setters + size
    for index, (row, machine) in enumerate(zip(machines, problem.machines, strict=True)):
        hours, law, limited = problem.machine_hours[index], tail_of(machine.law, 0), not machine.unlimited
        for field in ("repair_base", "repair_growth", "repair_spread", "overrun", "same_family_setup", "changeover"):
            row[field] = getattr(machine, field)
        row["time_cost"], row["unlimited"], row["resumes"] = machine.time_cost, machine.unlimited, machine.resumes
        row["wear_rate"] = machine.wear_rate * limited
        if machine.service and limited:
            row["service_time"], row["service_cost"] = machine.service.duration, machine.service.cost
        row["hours"], row["setup_hours"] = numbers[hours], numbers[problem.setup_hours[index]]
        row["has_overtime"] = problem.costs.overtime > 0 and hours.is_overtime.any()
        row["scatter"] = scatters.index(problem.scatter_of(machine))
        row["setters"], row["setters_end"] = crews.get(machine.crew or "", (0, 0))
        row["law"], row["law_scale"], row["law_shape"] = law.kind, law.scale, law.shape
        row["pairs"], tables = (tables, tables + 1) if machine.changeovers else (NONE, tables)
        ages = machine.law.times if isinstance(machine.law, Empirical) else ()
        lists = ages, machine.repair_times, _renewing_stops(machine, problem.clocks[index])
        for field, values in zip(("ages", "repairs", "stops"), lists, strict=True):
            row[field] = len(times)
            times += sorted(values)
        row["times_end"] = len(times)
    return machines, np.array(times, dtype=float)


def _renewing_stops(machine: Machine, clock: Clock | None) -> list[float]:
    if not clock or machine.unlimited:
        return []
    ends = [clock.calendar.span((stop.start, stop.end))[1] for stop in clock.calendar.stops if stop.resets_age]
    return clock.working_time([end for end in ends if end > clock.origin]).tolist() if ends else []


def _changeovers(problem: Problem) -> Changeovers:
    """Only the listed pairs take memory, however many families there are."""
    family, families = family_numbers(problem), len(_listed_families(problem))
    rows, to, times = [np.empty((0, families + 1), np.int32)], [np.empty(0, np.int32)], [np.empty(0)]
    for entries in filter(None, (machine.changeovers for machine in problem.machines)):
        sources, targets = np.array([(family[entry.source], family[entry.to]) for entry in entries], np.int32).T
        rising = np.lexsort((targets, sources))
        begins = sum(map(len, to)) + np.searchsorted(sources[rising], np.arange(families + 1))
        rows.append(begins[None].astype(np.int32))
        to.append(targets[rising])
        times.append(np.array([entry.time for entry in entries])[rising])
    return Changeovers(*(read_only(np.concatenate(part)) for part in (rows, to, times)))
