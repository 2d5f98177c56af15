"""The shop as arrays, which is all that kernels see of a problem. Times are on the clock unless they say otherwise."""

from typing import NamedTuple

import numpy as np

from solver.engine.hours import HourTables
from solver.jit.kernel import Record, by_reference, inline_kernel
from solver.reliability.draws import Law

#: In place of the index of a job, a family or a crew.
NONE = -1


def record_type(whole: str, real: str, flags: str = "") -> np.dtype:
    """A record with these fields, named in three lists."""
    kinds = (real, "f8"), (whole, "i4"), (flags, "?")
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


#: Its links lie in `Shop.links`: from `earlier` the jobs that it follows, and from `later` to `links_end` those that
#: follow it. `release` includes its order's and its pin to a time. `setup` is NaN if it has none of its own. `key`
#: stands for its id in draws, and a job `is_last` if no other of its order follows it.
JOB = record_type(
    whole="order family earlier later links_end key",
    real="duration compression_rate max_resource resource_cost release wait setup",
    flags="is_last",
)

#: `due` is infinite if there is none, and `due_worked` is the same in the plan's working time. `completion_cost` is
#: q·w. Its last jobs lie in `Shop.last_jobs`, from `first` to before `stop`.
ORDER = record_type(whole="first stop", real="due due_worked completion_cost late_cost late_penalty")

#: `hours` and `setup_hours` number tables of `Shop.hours`, `scatter` a row of `Shop.factors`, and `pairs` one of
#: `Changeovers.rows`. The members of its crew have the numbers from `setters` to before `setters_end`. In
#: `Shop.times` lie, one after another: from `ages` those of an empirical law, from `repairs` its logged repair times,
#: and from `stops` to `times_end` its working time at each planned stop that resets its age.
MACHINE = record_type(
    whole="hours setup_hours scatter pairs setters setters_end law ages repairs stops times_end",
    real="wear_rate repair_base repair_growth repair_spread law_scale law_shape overrun same_family_setup changeover "
    "service_time service_cost time_cost",
    flags="unlimited resumes has_overtime",
)


@by_reference
class Changeovers(NamedTuple):
    """The listed pairs of families. Families that any table names have the lowest numbers."""

    rows: np.ndarray  # by table and the family mounted, where its entries begin; one more column closes the last
    to: np.ndarray  # rising within each row
    times: np.ndarray


@by_reference
class Shop(NamedTuple):
    """Its arrays are read-only."""

    jobs: np.ndarray  # of JOB
    orders: np.ndarray  # of ORDER
    machines: np.ndarray  # of MACHINE
    links: np.ndarray
    last_jobs: np.ndarray
    durations: np.ndarray  # by job and machine, with its speed and overrun; infinite where it cannot run there
    changeovers: Changeovers
    hours: HourTables
    times: np.ndarray
    factors: np.ndarray  # by scatter and level
    plan_hours: int
    setters: int  # in all crews
    match_up: float
    overtime_cost: float


@inline_kernel
def law_of(shop: Shop, machine: Record) -> Law:
    return Law(
        machine["law"], machine["law_scale"], machine["law_shape"], shop.times[machine["ages"] : machine["repairs"]]
    )


@inline_kernel
def setup_time(shop: Shop, machine: Record, mounted: int, job: Record) -> float:
    """σ, for a job on a machine that has this family mounted."""
    family, own = job["family"], 0.0 if np.isnan(job["setup"]) else job["setup"]
    if family == NONE or mounted == NONE:
        return own * machine["overrun"]
    if family == mounted:
        return own * machine["same_family_setup"] * machine["overrun"]
    listed = _listed_changeover(shop.changeovers, machine["pairs"], mounted, family)
    if listed >= 0:
        return max(own * machine["same_family_setup"], listed) * machine["overrun"]
    return (machine["changeover"] if np.isnan(job["setup"]) else own) * machine["overrun"]


@inline_kernel
def _listed_changeover(changeovers: Changeovers, table: int, mounted: int, family: int) -> float:
    """-1 if the table has no such pair."""
    families = changeovers.rows.shape[1] - 1
    if table == NONE or max(mounted, family) >= families:
        return -1.0
    first, stop = changeovers.rows[table, mounted], changeovers.rows[table, mounted + 1]
    # Each entry has another family, so a row that is nearly full leaves only a few places to look at.
    low, high = max(first, stop - (families - family)), min(stop, first + family + 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if changeovers.to[middle] <= family else (low, middle)
    return changeovers.times[low] if low < high and changeovers.to[low] == family else -1.0
