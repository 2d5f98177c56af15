"""How one job is timed, in a plan, in a replay and in the recovery from an actual breakdown.

They differ only in what a job finds in `planned`:

- In a plan it has no planned start. It waits out its buffer, and starts as soon as it then can.
- In a recovery it starts no sooner than planned. If it can start then, it keeps its length, and otherwise it is hit.
- In a replay its time scatters, its machine may fail, and it starts as soon as it can unless it has a buffer.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.hours import ending_at, overtime_within, slack, starting_at, worked_by
from solver.engine.records import UNPLANNED
from solver.engine.shop import Shop, law_of
from solver.jit.kernel import Record, inline_kernel
from solver.reliability.draws import Draws, age_by, count_below, drawn_hazard, hazard_by, normal_beyond, repair_chance
from solver.reliability.tail import NEVER

MOST_INTERRUPTIONS = 1_000
NO_LIMIT = 2**30

#: As the number of a replay: the pass is of a plan or a recovery.
NO_REPLAY = -1


class Rules(NamedTuple):
    """How a pass deals with chance."""

    #: A hit job buys the time that it is behind by while a unit costs at most this many times what a unit of delay
    #: does at its machine and for its order. At infinity it takes all the resource that it can.
    urgency: float = 0.0
    draws: Draws = Draws(0)
    most_failures: int = NO_LIMIT  # of each machine
    #: Whether a replay keeps to the planned times as a recovery does. With one failure, that is the paper's risk.
    keeps_plan: bool = False


class Pass(NamedTuple):
    shop: Shop
    placements: np.ndarray
    planned: np.ndarray  # of RUN
    runs: np.ndarray  # of RUN, which the pass fills in
    rules: Rules
    replay: int
    levels: np.ndarray  # of each job's scatter in this replay
    setters: np.ndarray  # when each is free


class Readiness(NamedTuple):
    """When a job could start if it needed no setter."""

    time: float  # at which it is ready, on the clock
    free: float  # the machine's working time once buffer and service have passed
    worked: float  # and once the job is ready too
    hit: bool


@inline_kernel
def needs_setter(shop: Shop, spot: Record) -> bool:
    machine = shop.machines[spot["machine"]]
    return spot["setup_left"] > 0 and machine["setters_end"] > machine["setters"]


@inline_kernel
def first_free_setter(setters: np.ndarray, machine: Record) -> int:
    first = machine["setters"]
    for member in range(first + 1, machine["setters_end"]):
        first = member if setters[member] < setters[first] else first
    return first


@inline_kernel
def readiness(course: Pass, job: int) -> Readiness:
    shop, runs = course.shop, course.runs
    spot, facts, plan = course.placements[job], shop.jobs[job], course.planned[job]
    before, ready, hit = runs[spot["before"]], 0.0, False
    free = before["end_worked"]
    if not spot["started"]:
        ready, free = facts["release"], free + spot["service"]
        for link in range(facts["earlier"], facts["later"]):
            earlier = runs[shop.links[link]]
            handed_over = earlier["end"] + shop.jobs[shop.links[link]]["wait"]
            ready = max(ready, handed_over)
            hit |= earlier["hit"] and handed_over > plan["start"] + slack(plan["start"])
        needed_by = plan["free_worked"] if spot["service"] > 0 else plan["start_worked"]
        hit |= before["hit"] and free > needed_by + slack(free)
        if plan["start"] == UNPLANNED:
            free += spot["buffer"]
        elif _keeps_to_plan(course):
            ready, free = max(ready, plan["start"]), max(free, plan["free_worked"])
        elif spot["buffer"] > 0:
            ready = max(ready, plan["start"])
    worked = free
    if ready > before["end"]:
        worked = max(worked, worked_by(shop.hours, shop.machines[spot["machine"]]["hours"], ready))
    return Readiness(max(ready, before["end"]), free, worked, hit)


@inline_kernel
def time_job(course: Pass, job: int) -> bool:
    """Fill in a job's run from those of the jobs that it waits for. False if its machine fails too often to end it."""
    shop, spot, run, plan = course.shop, course.placements[job], course.runs[job], course.planned[job]
    machine, before, hours = shop.machines[spot["machine"]], course.runs[spot["before"]], shop.hours
    ready, free, worked, hit = readiness(course, job)
    factor = 1.0 if course.replay == NO_REPLAY else shop.factors[machine["scatter"], course.levels[job]]
    takes_time = spot["duration"] + spot["setup"] > 0

    # `origin` is the working time from which the job would have run had it never waited for its setter.
    origin, overtime = worked, spot["overtime"]
    if not takes_time:
        start = max(ready, ending_at(hours, machine["hours"], free)) if free > before["end_worked"] else ready
    else:
        start = max(ready, starting_at(hours, machine["hours"], worked))
        if needs_setter(shop, spot):
            start, origin, correction = _set_up(course, machine, start, factor * spot["setup_left"])
            worked, overtime = worked_by(hours, machine["hours"], start), overtime + correction
    run["start"], run["start_worked"], run["free_worked"] = start, worked, free
    _find_machine(course, spot, machine, before, run)

    keeps = _keeps_to_plan(course) and plan["start"] != UNPLANNED and spot["remaining"] < 0
    hit = (spot["interrupted"] or start > plan["start"] + slack(start)) if keeps else hit and course.replay != NO_REPLAY
    wear = machine["wear_rate"] * run["age"] if takes_time else 0.0
    run["hit"], run["resource"] = hit, spot["resource"]
    if hit:
        run["resource"] = _hurried(course, job, spot["left"], origin + wear)
    if spot["remaining"] >= 0:
        length = factor * spot["remaining"]
    elif keeps and not hit:
        length = plan["length"]
    else:
        length = factor * spot["left"] * _fresh_length(spot, run["resource"]) + wear

    off_from, spent, ended = plan["start"], length, True
    run["length"], run["age_after"] = length, run["age"] + length
    if run["fails_at"] < run["age_after"] - slack(origin + length):
        failed_at, spent, repaired, ended = _fail(course, job, origin, factor)
        off_from, overtime = off_from if hit else failed_at, overtime - repaired
    run["end_worked"] = origin + spent
    run["end"] = max(start, ending_at(hours, machine["hours"], origin + spent)) if takes_time else start
    if machine["has_overtime"]:
        overtime += _overtime(shop, spot, free, origin, spent)
    run["overtime"] = overtime
    run["off_plan"], run["off_from"], run["off_until"] = 0.0, before["off_from"], before["off_until"]
    if run["hit"] and shop.match_up > 0 and not machine["unlimited"]:
        unbroken = keeps and before["hit"] and free > plan["start_worked"] + slack(free)
        _go_off_plan(shop, run, off_from, max(run["end"], plan["end"]), unbroken)
    return ended


@inline_kernel
def _keeps_to_plan(course: Pass) -> bool:
    return course.replay == NO_REPLAY or course.rules.keeps_plan


@inline_kernel
def _fresh_length(spot: Record, resource: float) -> float:
    """What a whole job takes on a machine without wear."""
    return spot["setup"] + spot["duration"] - spot["rate"] * resource


@inline_kernel
def _set_up(course: Pass, machine: Record, earliest: float, setup: float) -> tuple[float, float, float]:
    """Take a setter. Returns the start, the job's origin, and what the waits for the setter change its overtime by."""
    hours, shared = course.shop.hours, machine["setup_hours"]
    setter = first_free_setter(course.setters, machine)
    earliest = max(earliest, course.setters[setter])
    worked = worked_by(hours, shared, earliest)
    start = max(earliest, starting_at(hours, shared, worked))
    course.setters[setter] = max(start, ending_at(hours, shared, worked + setup))
    origin, correction = worked_by(hours, machine["hours"], course.setters[setter]) - setup, 0.0
    if machine["has_overtime"]:
        correction = _overtime_in(course.shop, shared, worked, setup)
        correction -= _overtime_in(course.shop, machine["hours"], origin, setup)
    return start, origin, correction


@inline_kernel
def _find_machine(course: Pass, spot: Record, machine: Record, before: Record, run: Record) -> None:
    """Give a run the machine's age and its coming failure. A service or a planned stop makes the machine new."""
    run["age"], run["hazard"], run["fails_at"] = before["age_after"], before["hazard"], before["fails_at"]
    run["failures"], renewed = before["failures"], spot["service"] > 0
    if machine["times_end"] > machine["stops"]:
        stops = course.shop.times[machine["stops"] : machine["times_end"]]
        last, this = before["start_worked"], run["start_worked"]
        renewed |= count_below(stops, this + slack(this)) > count_below(stops, last + slack(max(last, 0.0)))
    run["renewed"] = renewed = renewed and not spot["started"]
    if renewed:
        if run["fails_at"] < np.inf:
            law = law_of(course.shop, machine)
            run["hazard"] = max(0.0, run["hazard"] - hazard_by(law, run["age"]))
            run["fails_at"] = age_by(law, run["hazard"])
        run["age"] = 0.0


@inline_kernel
def _hurried(course: Pass, job: int, left: float, begins: float) -> float:
    """The resource of a hit job that has this share to do from this working time on. It sees no draw."""
    shop, spot, urgency = course.shop, course.placements[job], course.rules.urgency
    facts, resource = shop.jobs[job], max(spot["resource"], spot["hurried"])
    if urgency == 0 or resource >= facts["max_resource"]:
        return resource
    if urgency == np.inf:
        return facts["max_resource"]
    delay_cost = shop.match_up + shop.machines[spot["machine"]]["time_cost"] + shop.orders[facts["order"]]["late_cost"]
    behind = begins + left * _fresh_length(spot, resource) - course.planned[job]["end_worked"]
    if behind <= 0 or facts["resource_cost"] >= urgency * delay_cost * left * spot["rate"]:
        return resource
    return min(facts["max_resource"], resource + behind / (left * spot["rate"]))


@inline_kernel
def _fail(course: Pass, job: int, origin: float, factor: float) -> tuple[float, float, float, bool]:
    """Run a job through its failures.

    Returns the first one's time on the clock, the machine's hours that it all takes, the overtime in which the
    machine was under repair, and whether the job came to an end.
    """
    shop, rules, spot, run = course.shop, course.rules, course.placements[job], course.runs[job]
    number, machine = spot["machine"], shop.machines[spot["machine"]]
    age, length, left, elapsed = run["age"], run["length"], spot["left"], spot["elapsed"]
    failed_at = starting_at(shop.hours, machine["hours"], origin + max(0.0, run["fails_at"] - age))
    spent, repaired, interruptions = 0.0, 0.0, 0
    while run["fails_at"] < age + length - slack(origin + spent + length) and interruptions < MOST_INTERRUPTIONS:
        ran = max(0.0, run["fails_at"] - age)
        repair = _repair_time(
            shop, machine, age + ran, repair_chance(rules.draws, course.replay, number, run["failures"])
        )
        if machine["has_overtime"]:
            repaired += _overtime_in(shop, machine["hours"], origin + spent + ran, repair)
        if machine["resumes"]:
            left *= (length - ran) / (length + elapsed)
        spent, elapsed, interruptions = spent + ran + repair, 0.0, interruptions + 1
        run["resource"] = max(run["resource"], _hurried(course, job, left, origin + spent))
        age, length = 0.0, factor * left * _fresh_length(spot, run["resource"])
        run["failures"] += 1
        draw_failure(shop, rules, course.replay, number, run, 0.0)
    run["hit"], run["age_after"] = True, age + length
    return failed_at, spent + length, repaired, interruptions < MOST_INTERRUPTIONS


@inline_kernel
def _repair_time(shop: Shop, machine: Record, age: float, chance: float) -> float:
    logged, spread = machine["stops"] - machine["repairs"], machine["repair_spread"]
    if logged:
        return shop.times[machine["repairs"] + int(chance * logged)]
    factor = np.exp(spread * (normal_beyond(chance) - spread / 2)) if spread > 0 else 1.0
    return factor * (machine["repair_base"] + machine["repair_growth"] * age)


@inline_kernel
def draw_failure(shop: Shop, rules: Rules, replay: int, number: int, run: Record, age: float) -> None:
    """Draw the next failure of a machine that has lasted to this age."""
    law = law_of(shop, shop.machines[number])
    if law.kind == NEVER or run["failures"] >= rules.most_failures:
        run["hazard"] = run["fails_at"] = np.inf
    else:
        run["hazard"] = hazard_by(law, age) + drawn_hazard(rules.draws, replay, number, run["failures"])
        run["fails_at"] = max(age, age_by(law, run["hazard"]))


@inline_kernel
def _overtime(shop: Shop, spot: Record, free: float, origin: float, spent: float) -> float:
    """That of a job and of the service before it."""
    table, service = shop.machines[spot["machine"]]["hours"], 0.0 if spot["started"] else spot["service"]
    return _overtime_in(shop, table, origin, spent) + _overtime_in(shop, table, free - service, service)


@inline_kernel
def _overtime_in(shop: Shop, table: int, worked: float, length: float) -> float:
    return overtime_within(shop.hours, table, worked, length) if length > 0 else 0.0


@inline_kernel
def _go_off_plan(shop: Shop, run: Record, start: float, end: float, unbroken: bool) -> None:
    """Join a hit job's span to its machine's last. If it is `unbroken`, the machine has not been on plan since."""
    first, last = worked_by(shop.hours, shop.plan_hours, start), worked_by(shop.hours, shop.plan_hours, end)
    if first > run["off_until"] and not unbroken:
        run["off_from"] = run["off_until"] = first
    run["off_plan"] = max(0.0, run["off_from"] - first) + max(0.0, last - run["off_until"])
    run["off_from"], run["off_until"] = min(run["off_from"], first), max(run["off_until"], last)


@inline_kernel
def begin_replay(course: Pass) -> None:
    """Draw each machine's first failure."""
    shop = course.shop
    for number in range(len(shop.machines)):
        outset = course.runs[len(shop.jobs) + number]
        draw_failure(shop, course.rules, course.replay, number, outset, outset["age_after"])
