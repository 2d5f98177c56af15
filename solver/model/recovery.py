"""Recovering from a breakdown: from the timetable in force to one that catches up with it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from solver.model.cheapest import cheapest_resource
from solver.model.data import LARGEST, InputError
from solver.model.kernel import inline_kernel, kernel
from solver.model.shop import Shop, serviced, slack
from solver.model.timetable import Record, Timetable

Rule = Literal["cheapest", "full", "none"]


class Breakdown(NamedTuple):
    """A stop of the machine, with everything settled that the user left open."""

    at: float
    repair_end: float
    row: int  # the running job or, in a gap, the next one
    running: bool
    good_share: float  # of the running job's work


class CatchUp(NamedTuple):
    last: int  # the last row that moved
    match_up_at: float
    matched: bool
    resource_cost: float
    late_cost: float


@dataclass(frozen=True, eq=False)
class Recovery:
    baseline: Timetable
    adjusted: Timetable
    breakdown: Breakdown
    match_up_at: float
    matched: bool
    off_plan_cost: float
    resource_cost: float
    late_cost: float
    overtime_cost: float = 0.0

    @property
    def cost(self) -> float:
        return self.off_plan_cost + self.resource_cost + self.late_cost + self.overtime_cost


def breakdown_at(
    timetable: Timetable, at: float, repair: float | None = None, good_share: float | None = None
) -> Breakdown:
    """The breakdown at a time. The machine's own rules give the repair and the share, unless set."""
    if not 0 <= at <= LARGEST:
        raise InputError(f"must be a time from the plan's start on, not {at:g}", ("breakdown time",))
    if repair is not None and not 0 <= repair <= LARGEST:
        raise InputError(f"must be a time of 0 or more, not {repair:g}", ("repair time",))
    if good_share is not None and not 0 <= good_share < 1:
        raise InputError("must be at least 0% and less than 100%", ("work still good",))
    index = timetable.row_at(at)
    if index == len(timetable):
        raise InputError(f"{at:g} is not before the plan's end, {timetable.finish:g}", ("breakdown time",))
    shop, row = timetable.shop, timetable.rows[index]
    running = bool(row["start"] <= at + slack(at))
    worked = max(0.0, at - float(row["start"]))
    if repair is None:
        repair = repair_time(shop, float(row["age"]) + worked)
    if good_share is None or not running:
        good_share = share_kept(shop, row, worked)
    return Breakdown(at, at + repair, index, running, float(good_share))


def recover(baseline: Timetable, breakdown: Breakdown, rule: Rule) -> Recovery:
    if rule == "cheapest":
        wanted = cheapest_resource(baseline, breakdown.row, breakdown.repair_end, breakdown.good_share)
    else:
        wanted = baseline.shop.jobs["max_resource"] * (rule == "full")
    return recover_with(baseline, breakdown, wanted)


def recover_with(baseline: Timetable, breakdown: Breakdown, wanted: np.ndarray) -> Recovery:
    """The recovery that raises each job's resource to `wanted` (indexed by job) until it catches up."""
    shop, rows = baseline.shop, baseline.rows.copy()
    at, repair_end, first, running, good_share = breakdown
    if running or repair_end > rows[first]["start"] + slack(repair_end):
        result = catch_up(shop, rows, first, repair_end, good_share, wanted)
        off_plan_cost = shop.match_up * (result.match_up_at - at)
    else:
        result, off_plan_cost = CatchUp(first - 1, repair_end, True, 0.0, 0.0), 0.0
    _count_age_anew(shop, rows[first:])
    return Recovery(
        baseline,
        Timetable(baseline.problem, shop, rows),
        breakdown,
        float(result.match_up_at),
        bool(result.matched),
        float(off_plan_cost),
        float(result.resource_cost),
        float(result.late_cost),
    )


@inline_kernel
def repair_time(shop: Shop, age: float) -> float:
    return shop.repair_base + shop.repair_growth * age


@inline_kernel
def share_kept(shop: Shop, row: Record, worked: float) -> float:
    return worked / (row["end"] - row["start"]) if shop.resumes and worked > 0 else 0.0


@inline_kernel
def fresh_length(job: Record, row: Record, resource: float) -> float:
    """What a row takes without wear, with its planned setup."""
    return row["left"] * (row["setup"] + job["duration"] - job["compression_rate"] * resource)


@inline_kernel
def deadline(rows: np.ndarray, k: int) -> float:
    """A recovery has caught up if row k ends by this time."""
    time = rows[k + 1]["start"] if k + 1 < len(rows) else rows[k]["end"]
    return time + slack(time)


@kernel
def catch_up(
    shop: Shop, rows: np.ndarray, first: int, repair_end: float, good_share: float, wanted: np.ndarray
) -> CatchUp:
    """Run the rows from `first` after the repair until one ends in time for the next. Changes `rows`."""
    rows[first]["left"] *= 1 - good_share
    time = repair_end
    resource_cost = late_cost = 0.0
    k = first
    while True:
        row = rows[k]
        job = shop.jobs[row["job"]]
        planned_end, limit = row["end"], deadline(rows, k)
        resource = max(row["resource"], wanted[row["job"]])
        end = time + fresh_length(job, row, resource) + shop.wear_rate * (time - repair_end)
        resource_cost += job["resource_cost"] * (resource - row["resource"])
        late_cost += job["late_cost"] * max(0.0, end - max(job["due"], planned_end))
        row["start"], row["end"], row["resource"] = time, end, resource
        if end <= limit or k == len(rows) - 1:
            return CatchUp(k, max(end, planned_end), end <= limit, resource_cost, late_cost)
        time = end
        k += 1


def _count_age_anew(shop: Shop, rows: np.ndarray) -> None:
    age, last_start = 0.0, rows[0]["start"]
    for row in rows:
        row["age"] = age = 0.0 if serviced(shop, last_start, row["start"]) else age
        age, last_start = age + (row["end"] - row["start"]), row["start"]
