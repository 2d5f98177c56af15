"""A problem as arrays, which is all that inner loops see of it."""

import math
from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel
from solver.model.problem import Problem

NO_FAMILY = -1

JOB = np.dtype(
    [
        ("duration", "f8"),
        ("compression_rate", "f8"),
        ("max_resource", "f8"),
        ("resource_cost", "f8"),
        ("completion_cost", "f8"),  # q·w
        ("due", "f8"),  # infinite if there is none
        ("late_cost", "f8"),  # 0 if there is no due time
        ("release", "f8"),
        ("family", "i8"),
    ]
)


class MachineState(NamedTuple):
    """The machine as the next job finds it."""

    time: float
    age: float
    family: int
    last_start: float  # services after this time have not yet reset the age


class Shop(NamedTuple):
    jobs: np.ndarray  # of JOB
    changeovers: np.ndarray  # from × to, for the families that the machine's table names
    services: np.ndarray  # the working times of planned stops that reset the age
    changeover: float
    wear_rate: float
    repair_base: float
    repair_growth: float
    resumes: bool
    match_up: float
    ready: MachineState


def shop_of(problem: Problem) -> Shop:
    machine, costs = problem.machine, problem.costs
    # Only listed families get a row in the table, so a family for each job costs no memory.
    listed = dict.fromkeys(name for entry in machine.changeovers for name in (entry.source, entry.to))
    names = listed | dict.fromkeys(filter(None, [machine.family, *(job.family for job in problem.jobs)]))
    family: dict[str | None, int] = {name: index for index, name in enumerate(names)}
    changeovers = np.full((len(listed), len(listed)), machine.changeover)
    for entry in machine.changeovers:
        changeovers[family[entry.source], family[entry.to]] = entry.time

    due = _working_times(problem, [math.inf if j.due is None else j.due for j in problem.jobs], day_ends=True)
    release = _working_times(problem, [job.release for job in problem.jobs], day_ends=False)
    jobs = [
        (
            job.duration,
            job.compression_rate,
            job.max_resource,
            job.resource_cost,
            costs.completion * job.weight,
            due[index],
            0.0 if job.due is None else costs.late if job.late_cost is None else job.late_cost,
            max(0.0, release[index]),
            family.get(job.family, NO_FAMILY),
        )
        for index, job in enumerate(problem.jobs)
    ]
    return Shop(
        jobs=np.array(jobs, dtype=JOB),
        changeovers=changeovers,
        services=_services(problem),
        changeover=machine.changeover,
        wear_rate=machine.wear_rate,
        repair_base=machine.repair_base,
        repair_growth=machine.repair_growth,
        resumes=machine.resumes,
        match_up=costs.match_up,
        ready=MachineState(0.0, machine.age, family.get(machine.family, NO_FAMILY), -math.inf),
    )


def _working_times(problem: Problem, values: list[float | str], day_ends: bool) -> list[float]:
    times: dict[str, float] = {}
    if clock := problem.clock:
        dates = list({value for value in values if isinstance(value, str)})
        stamps = [clock.calendar.local(text, day_ends=day_ends).timestamp() for text in dates]
        times = dict(zip(dates, clock.working_time(stamps).tolist(), strict=True))
    return [times[value] if isinstance(value, str) else value for value in values]


def _services(problem: Problem) -> np.ndarray:
    if not (clock := problem.clock):
        return np.empty(0)
    ends = [clock.calendar.span((stop.start, stop.end))[1] for stop in clock.calendar.stops if stop.resets_age]
    return np.sort(clock.working_time([end for end in ends if end > clock.origin]))


@inline_kernel
def slack(time: float) -> float:
    """How far a time may be overshot and still count as met, so that rounding decides no tie."""
    return 1e-9 * max(1.0, abs(time))


@inline_kernel
def setup_time(shop: Shop, mounted: int, family: int) -> float:
    if family == mounted or family < 0 or mounted < 0:
        return 0.0
    if max(family, mounted) < len(shop.changeovers):
        return shop.changeovers[mounted, family]
    return shop.changeover


@inline_kernel
def serviced(shop: Shop, after: float, until: float) -> bool:
    """Whether a service resets the age between the starts of two jobs."""
    for index in range(len(shop.services)):
        time = shop.services[index] - slack(shop.services[index])
        if after < time <= until:
            return True
    return False
