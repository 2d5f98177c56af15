"""What a move costs. It retimes only what it reaches, and stops once it cannot win."""

import math

import numpy as np

from solver.engine.cost import job_costs, machine_cost, order_costs
from solver.engine.hours import slack
from solver.engine.passing import time_jobs
from solver.engine.shop import NONE
from solver.engine.timing import NO_REPLAY, Pass, time_job
from solver.jit.kernel import Record, inline_kernel
from solver.search.parameters import SCREEN
from solver.search.state import PLAN, Goal, Scope, State


@inline_kernel
def pass_of(scope: Scope, state: State, goal: Goal, row: int) -> Pass:
    planned = scope.unplanned if row == PLAN else state.runs[PLAN]
    replay = NO_REPLAY if row == PLAN else row - 1
    return Pass(
        scope.shop, state.placements, planned, state.runs[row], goal.rules, replay, state.levels[row], state.setters
    )


@inline_kernel
def rise_of(scope: Scope, state: State, goal: Goal, allowed: float, temperature: float, whole: bool) -> float:
    """What the move adds to the goal, or infinity once that is likely to be more than `allowed`.

    With `whole`, every job is timed, and every scenario.
    """
    planned = stake = total = squares = 0.0
    replanned, pinned = 0, pin_costs(scope, state)
    for row in range(goal.scenarios + 1):
        limit = allowed + (SCREEN.plan_doubt * temperature if goal.scenarios else 0.0) if row == PLAN else np.inf
        change, completion = _retime(scope, state, goal, row, replanned, np.inf if pinned else limit, whole)
        if row == PLAN:
            planned, stake = change + completion + pin_costs(scope, state) - pinned, change
            replanned = state.counts[0]["runs"]
            if planned > limit:
                return np.inf
            continue
        total, squares = total + change, squares + change * change
        if row >= 2 and row < goal.scenarios and row & (row - 1) == 0:
            error = math.sqrt(max(0.0, squares - total * total / row) / (row - 1) * (1 / row - 1 / goal.scenarios))
            least = total / row - SCREEN.errors * error - stake
            if planned + goal.risk_weight * least > allowed + SCREEN.doubt * temperature / row:
                return np.inf
    return planned + (goal.risk_weight * (total / goal.scenarios - stake) if goal.scenarios else 0.0)


@inline_kernel
def _retime(
    scope: Scope, state: State, goal: Goal, row: int, replanned: int, limit: float, whole: bool
) -> tuple[float, float]:
    """Bring a row up to date. Returns the change in all that is at stake, and in the cost of completions.

    A job is marked with the stamp if it has to be timed, and with one more if it may end sooner. Once none may, the
    cost can only rise. Setters link every job to every other, so with them the whole pass is made.
    """
    shop, counts, marks, rank, log = scope.shop, state.counts[0], state.marks, state.rank, state.log
    course, stamp = pass_of(scope, state, goal, row), counts["stamp"] + 2
    counts["stamp"], whole, logged = stamp, whole or shop.setters > 0, counts["runs"]
    first, waiting, hopeful = _mark_the_first(scope, state, goal, course, replanned, whole)
    if shop.setters:
        for place in range(len(state.sequence)):
            log.runs[logged + place] = course.runs[state.sequence[place]]
        time_jobs(course, state.sequence, state.queue)

    change = completion = 0.0
    place = first - 1
    while waiting:
        place += 1
        if marks[place] < stamp:
            continue
        job, waiting, hopeful = state.sequence[place], waiting - 1, hopeful - (marks[place] - stamp)
        spot, facts, run, entry = state.placements[job], shop.jobs[job], course.runs[job], log.entries[logged]
        if not shop.setters:
            log.runs[logged] = run
            time_job(course, job)
        old, logged, cost = log.runs[logged], logged + 1, _cost_of(scope, job, spot, run)
        entry["row"], entry["index"], entry["cost"] = row, job, state.job_costs[row, job]
        change, state.job_costs[row, job] = change + cost - entry["cost"], cost

        sooner, error = old["end"] - run["end"], slack(run["end"])
        moved = whole or abs(sooner) > error
        if moved and facts["is_last"]:
            own = _reprice_order(scope, state, course, row, facts["order"])
            change, completion = change + own[0], completion + own[1]
        moved |= run["hit"] != old["hit"]
        machine = shop.machines[spot["machine"]]
        ages = machine["wear_rate"] > 0 or run["fails_at"] < np.inf or old["fails_at"] < np.inf
        younger = old["age_after"] - run["age_after"] if ages else 0.0
        differs = (
            moved or abs(younger) > error or run["fails_at"] != old["fails_at"] or run["off_until"] != old["off_until"]
        )
        if differs and not whole:
            mark = stamp + (sooner > error or younger > error)
            for link in range(facts["later"] - 1, facts["links_end"] if moved else facts["later"]):
                other = spot["next"] if link < facts["later"] else shop.links[link]
                if other != NONE and rank[other] > place and marks[rank[other]] < mark:
                    waiting, hopeful = waiting + (marks[rank[other]] < stamp), hopeful + mark - stamp
                    marks[rank[other]] = mark
        if not hopeful and change + completion > limit:
            break
    counts["work"] += (logged - counts["runs"]) * (1 + (shop.setters > 0)) + (place - first) // 16 + 2
    counts["runs"] = logged
    return change, completion


@inline_kernel
def _mark_the_first(
    scope: Scope, state: State, goal: Goal, course: Pass, replanned: int, whole: bool
) -> tuple[int, int, int]:
    """Mark the jobs that a move has touched, and those of which a scenario minds that they are planned otherwise.

    Returns the first place, and how many are marked and hopeful.
    """
    counts, marks, size = state.counts[0], state.marks, len(state.sequence)
    first, marked, mark = size, 0, counts["stamp"] + 1
    if whole:
        for place in range(size):
            marks[place] = mark
        return 0, size, size
    for index in range(counts["touched"] + replanned):
        if index < counts["touched"]:
            job = state.log.touched[index]
        else:
            job = state.log.entries[index - counts["touched"]]["index"]
            if not (state.placements[job]["buffer"] > 0 or (goal.hits_matter and _is_near_a_hit(course, job))):
                continue
        place = state.rank[job]
        if place != NONE and marks[place] != mark:
            marks[place], first, marked = mark, min(first, place), marked + 1
    return first, marked, marked


@inline_kernel
def _is_near_a_hit(course: Pass, job: int) -> bool:
    facts, near = course.shop.jobs[job], course.runs[job]["hit"] or course.runs[course.placements[job]["before"]]["hit"]
    for link in range(facts["earlier"], facts["later"]):
        near |= course.runs[course.shop.links[link]]["hit"]
    return near


@inline_kernel
def _cost_of(scope: Scope, job: int, spot: Record, run: Record) -> float:
    """A job's own costs. The last on a machine bears the machine's time."""
    off_plan, resource, overtime, service = job_costs(scope.shop, job, spot, run)
    machine, cost = scope.shop.machines[spot["machine"]], off_plan + resource + overtime + service
    if spot["next"] == NONE and not machine["unlimited"]:
        cost += machine_cost(machine, run["end_worked"] - scope.last_ends[spot["machine"]])
    return cost


@inline_kernel
def _reprice_order(scope: Scope, state: State, course: Pass, row: int, number: int) -> tuple[float, float]:
    shop, counts, end = scope.shop, state.counts[0], 0.0
    order, entry = shop.orders[number], state.log.orders[counts["orders"]]
    for index in range(order["first"], order["stop"]):
        end = max(end, course.runs[shop.last_jobs[index]]["end"] + shop.jobs[shop.last_jobs[index]]["wait"])
    entry["row"], entry["index"], entry["cost"] = row, number, state.order_costs[row, number]
    if row != PLAN and entry["cost"] == 0 and end <= order["due"]:
        return 0.0, 0.0
    late, penalty, completion = order_costs(shop, order, end)
    entry["completion"], state.order_costs[row, number] = state.completions[number], late + penalty
    counts["orders"] += 1
    if row == PLAN:
        state.completions[number] = completion
    return late + penalty - entry["cost"], state.completions[number] - entry["completion"]


@inline_kernel
def pin_costs(scope: Scope, state: State) -> float:
    """What it is taken to cost that jobs start later than the times that they are pinned to."""
    delay = 0.0
    for job in scope.timed_pins:
        delay += state.runs[PLAN, job]["start"] - scope.shop.jobs[job]["release"]
    return scope.pin_cost * delay
