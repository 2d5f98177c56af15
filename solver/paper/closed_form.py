"""The exact expected cost of the first failure under the `full` recovery, and each job's chance of being on time.

While row i runs, the end of every later row in the recovery is linear in the age at failure X.
So the ages for which the recovery is still going on at row k form an interval, which only shrinks
with k, and every cost is the expectation of a linear function over an interval. Planned stops and a
machine's own hours bend those lines, so the interval is first cut into pieces that none of them bends.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.hours import slack
from solver.jit.kernel import Record, inline_kernel, kernel
from solver.paper.catching_up import deadline, length_left
from solver.paper.single_machine import SingleMachine, is_late, plan_time, stretch_at
from solver.paper.timing import is_renewed, worn_length
from solver.reliability.tail import Tail, survive

#: Failures so late that they have less chance than this are left out.
NEGLIGIBLE = 1e-12


class Edge(NamedTuple):
    """An age, with what `survive` gives there."""

    age: float
    chance: float
    integral: float


class Ages(NamedTuple):
    """The failures with low.age ≤ X < high.age."""

    low: Edge
    high: Edge


class Line(NamedTuple):
    """A time that is `base + slope·X`."""

    base: float
    slope: float


class Setting(NamedTuple):
    """What the failures between two renewals of the machine share."""

    single: SingleMachine
    tail: Tail
    weight: float  # the chance that the machine has lasted until the first of those renewals
    notes_chances: bool
    on_time: np.ndarray  # by row; if chances are noted, their changes are added here


class Rerun(NamedTuple):
    """A row in a recovery."""

    start: Line
    end: Line
    age: Line  # of the machine at the end


@inline_kernel
def value_at(time: Line, age: float) -> float:
    return time.base + time.slope * age


@inline_kernel
def edge_at(tail: Tail, age: float) -> Edge:
    chance, integral = survive(tail, age)
    return Edge(age, chance, integral)


@inline_kernel
def chance_of(ages: Ages) -> float:
    return ages.low.chance - ages.high.chance


@inline_kernel
def excess(ages: Ages, time: Line, limit: float) -> float:
    """E[time − limit], counting only these failures."""
    low, high = ages
    spread = high.integral - low.integral - (high.age - low.age) * high.chance
    return (value_at(time, low.age) - limit) * chance_of(ages) + time.slope * spread


@inline_kernel
def later_than(tail: Tail, ages: Ages, time: Line, limit: float) -> Ages:
    """Those of the failures for which the time passes the limit."""
    at_low, at_high = value_at(time, ages.low.age) > limit, value_at(time, ages.high.age) > limit
    if at_low == at_high:
        return ages if at_low else Ages(ages.low, ages.low)
    crossing = edge_at(tail, (limit - time.base) / time.slope)
    return Ages(ages.low, crossing) if at_low else Ages(crossing, ages.high)


@inline_kernel
def ages_during(tail: Tail, row: Record) -> Ages:
    """The failures that interrupt a row: its start counts, and its end does not."""
    end_age = row["age"] + (row["end"] - row["start"])
    return Ages(edge_at(tail, row["age"] - slack(row["start"])), edge_at(tail, end_age - slack(row["end"])))


@inline_kernel
def middle_of(ages: Ages) -> float:
    return (ages.low.age + ages.high.age) / 2


@inline_kernel
def in_plan_time(single: SingleMachine, time: Line, age: float) -> Line:
    """As it is around failures at this age."""
    if len(single.hours) == 0:
        return time
    stretch = single.hours[stretch_at(single, value_at(time, age))]
    return Line(stretch["plan_start"] + stretch["pace"] * (time.base - stretch["start"]), stretch["pace"] * time.slope)


@inline_kernel
def expected_overtime(single: SingleMachine, ages: Ages, time: Line, planned: float) -> float:
    """E[the machine's overtime by a time, less that by a planned one], counting only these failures."""
    stretch, then = (
        single.hours[stretch_at(single, value_at(time, middle_of(ages)))],
        single.hours[stretch_at(single, planned)],
    )
    overtime = Line(
        stretch["overtime"] + stretch["paid"] * (time.base - stretch["start"]), stretch["paid"] * time.slope
    )
    return excess(ages, overtime, then["overtime"] + then["paid"] * (planned - then["start"]))


@inline_kernel
def failure_time(row: Record) -> Line:
    return Line(row["start"] - row["age"], 1.0)


@inline_kernel
def full_speed_length(single: SingleMachine, row: Record) -> float:
    return length_left(single, row, single.jobs[row["job"]]["max_resource"])


@inline_kernel
def restart(single: SingleMachine, row: Record) -> Rerun:
    """The row that a failure interrupts."""
    length = full_speed_length(single, row)
    start = Line(failure_time(row).base + single.repair_base, 1 + single.repair_growth)
    pace = length / max(row["end"] - row["start"], 1e-300) if single.resumes else 0.0
    age = Line(length + pace * row["age"], -pace)
    return Rerun(start, Line(start.base + age.base, start.slope + age.slope), age)


@inline_kernel
def start_after(before: Rerun, row: Record) -> Line:
    """A job that a recovery reaches starts later than planned, so its release cannot hold it up."""
    return Line(before.end.base + row["service"], before.end.slope)


@inline_kernel
def rerun_after(single: SingleMachine, before: Rerun, row: Record, around: float) -> Rerun:
    start = start_after(before, row)
    renewed = is_renewed(single, row, value_at(before.start, around), value_at(start, around))
    age = Line(0.0, 0.0) if renewed else before.age
    length = Line(worn_length(single, full_speed_length(single, row), age.base), worn_length(single, 0.0, age.slope))
    end = Line(start.base + length.base, start.slope + length.slope)
    return Rerun(start, end, Line(age.base + length.base, age.slope + length.slope))


@inline_kernel
def follow_recovery(setting: Setting, rows: np.ndarray, k: int, rerun: Rerun, ages: Ages) -> tuple[float, int]:
    """The expected cost from row k on, with time off plan counted from 0; and the last row that may be reached."""
    single, tail = setting.single, setting.tail
    cost, counted_until, began = 0.0, 0.0, rerun.start
    while True:
        row = rows[k]
        job, end, around = single.jobs[row["job"]], rerun.end, middle_of(ages)
        plan_end, planned_end = in_plan_time(single, end, around), plan_time(single, row["end"])
        speed_up = job["resource_cost"] * (job["max_resource"] - row["resource"])
        cost += chance_of(ages) * (speed_up + single.match_up * (planned_end - counted_until))
        if single.overtime_cost > 0:
            by_the_start = expected_overtime(single, ages, began, row["start"] - row["service"])
            cost += single.overtime_cost * (expected_overtime(single, ages, end, row["end"]) - by_the_start)
        if job["late_cost"] > 0:
            late = later_than(tail, ages, end, max(job["own_due"], row["end"]))
            cost += job["late_cost"] * excess(late, plan_end, max(job["due"], planned_end))
        if job["late_penalty"] > 0 or (setting.notes_chances and job["due"] < np.inf):
            late_chance = chance_of(later_than(tail, ages, end, job["own_due"] + slack(job["own_due"])))
            was_late = is_late(job, row["end"])
            cost += 0.0 if was_late else job["late_penalty"] * late_chance
            if setting.notes_chances:
                setting.on_time[k] += setting.weight * (chance_of(ages) * was_late - late_chance)

        last = k == len(rows) - 1
        going_on = Ages(ages.low, ages.low) if last else later_than(tail, ages, end, deadline(rows, k))
        if last or rows[k + 1]["start"] > row["end"]:
            # A recovery that stops here may match up in the gap after the row's planned end.
            behind = later_than(tail, ages, end, row["end"])
            cost += single.match_up * (excess(behind, plan_end, planned_end) - excess(going_on, plan_end, planned_end))
            cost += single.time_cost * excess(behind, end, row["end"]) if last else 0.0
        if chance_of(going_on) <= 0:
            return cost, k
        k, counted_until, ages, began = k + 1, planned_end, going_on, end
        rerun = rerun_after(single, rerun, rows[k], around)


@inline_kernel
def cost_before_failure(single: SingleMachine, row: Record, ages: Ages) -> float:
    """What to take off a cost that counts time off plan from 0, not from the failure, and no overtime before it."""
    cost = single.match_up * excess(ages, in_plan_time(single, failure_time(row), middle_of(ages)), 0.0)
    if single.overtime_cost > 0:
        cost -= single.overtime_cost * expected_overtime(single, ages, failure_time(row), row["start"] - row["service"])
    return cost


@kernel
def _unbent_until(single: SingleMachine, time: Line, low: float, high: float) -> float:
    """The first age after `low` at which a time passes a planned stop or a pause, or else `high`."""
    if time.slope == 0:
        return high
    least = low + slack(low)
    for index in range(len(single.stops)):
        age = (single.stops[index] - slack(single.stops[index]) - time.base) / time.slope
        high = age if least < age < high else high
    if len(single.hours):
        near = stretch_at(single, value_at(time, low))
        for index in range(max(1, near - 1), min(len(single.hours), near + 3)):
            age = (single.hours[index]["start"] + slack(single.hours[index]["start"]) - time.base) / time.slope
            high = age if least < age < high else high
    return high


@kernel
def _piece_end(single: SingleMachine, rows: np.ndarray, i: int, low: float, high: float) -> float:
    """The age up to which, from `low`, every time of the recovery from a failure in row i is one line."""
    rerun = restart(single, rows[i])
    high = _unbent_until(single, rerun.start, low, _unbent_until(single, failure_time(rows[i]), low, high))
    for k in range(i, len(rows)):
        high = _unbent_until(single, rerun.end, low, high)
        if k + 1 == len(rows) or max(value_at(rerun.end, low), value_at(rerun.end, high)) <= deadline(rows, k):
            break
        high = _unbent_until(single, start_after(rerun, rows[k + 1]), low, high)
        rerun = rerun_after(single, rerun, rows[k + 1], (low + high) / 2)
    return high


@inline_kernel
def failure_cost(setting: Setting, rows: np.ndarray, i: int, ages: Ages) -> tuple[float, int]:
    """The expected cost of these failures during row i, and the last row that their recoveries may reach."""
    single, tail = setting.single, setting.tail
    total, reach, low = 0.0, i, ages.low
    while True:
        high = ages.high
        if len(single.stops) or len(single.hours):
            end = _piece_end(single, rows, i, low.age, high.age)
            high = edge_at(tail, end) if end < high.age else high
        piece = Ages(low, high)
        if chance_of(piece) > 0:
            cost, last = follow_recovery(setting, rows, i, restart(single, rows[i]), piece)
            total, reach = total + cost - cost_before_failure(single, rows[i], piece), max(reach, last)
        if high.age >= ages.high.age:
            return total, reach
        low = high


@kernel
def expected_cost(single: SingleMachine, tail: Tail, fresh: Tail, rows: np.ndarray, on_time: np.ndarray) -> float:
    """E(g). `tail` holds for the first row, and `fresh` once the machine is renewed."""
    total, weight, lasting = 0.0, 1.0, 1.0
    for i in range(len(rows)):
        if i > 0 and rows[i]["renewed"]:
            tail, weight = fresh, weight * lasting
        ages = ages_during(tail, rows[i])
        lasting = ages.high.chance
        if weight * ages.low.chance < NEGLIGIBLE:
            break
        if chance_of(ages) > 0:
            total += weight * failure_cost(Setting(single, tail, weight, True, on_time), rows, i, ages)[0]
    return max(0.0, total)
