"""One machine and its jobs as arrays, which is all that the paper's kernels see of a problem.

Times are the machine's own working time. Costs count the plan's, which differs only where the
machine has hours of its own.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.hours import slack
from solver.jit.kernel import Record, by_reference, inline_kernel

NO_FAMILY = -1

JOB = np.dtype(
    [
        ("duration", "f8"),
        ("compression_rate", "f8"),
        ("max_resource", "f8"),
        ("most_planned", "f8"),  # the same, but 0 for a running job, which only a recovery can speed up
        ("resource_cost", "f8"),
        ("completion_cost", "f8"),  # q·w
        ("due", "f8"),  # in the plan's time; infinite if there is none
        ("own_due", "f8"),  # in the machine's
        ("late_cost", "f8"),  # 0 if there is no due time
        ("late_penalty", "f8"),  # likewise
        ("release", "f8"),
        ("setup", "f8"),  # when it or the machine has no family
        ("same_setup", "f8"),  # when its family is mounted
        ("changeover", "f8"),  # from a family that the table does not pair with its own
        ("overrun", "f8"),  # what a running job takes beyond the rule
        ("family", "i8"),
    ],
    align=True,
)

#: A stretch of a machine's own hours, in which the plan's time runs at `pace`: 1, or 0 outside its hours.
#: `overtime` is the machine's by the start, and `paid` is 1 if the stretch is overtime itself.
STRETCH = np.dtype([(name, "f8") for name in ("start", "plan_start", "pace", "overtime", "paid")])


class MachineState(NamedTuple):
    """The machine as the next job finds it."""

    time: float
    age: float
    family: int
    last_start: float  # planned stops after this time have not yet reset the age


@by_reference
class SingleMachine(NamedTuple):
    """Its arrays are read-only."""

    jobs: np.ndarray  # of JOB
    changeovers: np.ndarray  # from × to, for the families that the machine's table names; NaN where it has no entry
    stops: np.ndarray  # the times of the planned stops that reset the age
    hours: np.ndarray  # of STRETCH; empty if they are the plan's
    wear_rate: float
    repair_base: float
    repair_growth: float
    resumes: bool
    service_time: float  # 0 if the machine has no service
    service_cost: float
    time_cost: float
    match_up: float
    overtime_cost: float  # 0 if it works none
    ready: MachineState


def has_late_costs(single: SingleMachine) -> bool:
    return bool(single.jobs["late_cost"].any() or single.jobs["late_penalty"].any())


@inline_kernel
def setup_time(single: SingleMachine, mounted: int, job: Record) -> float:
    family = job["family"]
    if family < 0 or mounted < 0:
        return job["setup"]
    if family == mounted:
        return job["same_setup"]
    if max(family, mounted) < len(single.changeovers) and not np.isnan(single.changeovers[mounted, family]):
        return max(job["same_setup"], single.changeovers[mounted, family])
    return job["changeover"]


@inline_kernel
def stop_between(single: SingleMachine, after: float, until: float) -> bool:
    """Whether a planned stop resets the age between the starts of two jobs."""
    for index in range(len(single.stops)):
        time = single.stops[index] - slack(single.stops[index])
        if after < time <= until:
            return True
    return False


@inline_kernel
def stretch_at(single: SingleMachine, time: float) -> int:
    """The stretch of the machine's own hours in which something ends at `time`."""
    low, high = 1, len(single.hours)
    while low < high:
        middle = (low + high) // 2
        if single.hours[middle]["start"] < time - slack(time):
            low = middle + 1
        else:
            high = middle
    return low - 1


@inline_kernel
def plan_time(single: SingleMachine, time: float) -> float:
    """The plan's working time at which something ends."""
    if len(single.hours) == 0:
        return time
    stretch = single.hours[stretch_at(single, time)]
    return stretch["plan_start"] + stretch["pace"] * (time - stretch["start"])


@inline_kernel
def is_late(job: Record, end: float) -> bool:
    return end > job["own_due"] + slack(job["own_due"])


@inline_kernel
def lateness_cost(single: SingleMachine, job: Record, end: float) -> float:
    if not is_late(job, end):
        return 0.0
    return job["late_cost"] * (plan_time(single, end) - job["due"]) + job["late_penalty"]
