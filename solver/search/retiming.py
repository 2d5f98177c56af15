"""What a move costs. It retimes only what it reaches, and stops once it cannot win."""

import math

import numpy as np

from solver.engine.cost import job_costs, machine_cost, order_costs
from solver.engine.hours import slack
from solver.engine.passing import time_jobs
from solver.engine.replay import FAILURE_WORK
from solver.engine.shop import NONE
from solver.engine.timing import NO_REPLAY, Pass, time_job
from solver.jit.kernel import Record, inline_kernel, kernel, prefetch
from solver.search.bits import first_in
from solver.search.parameters import SCREEN
from solver.search.pressure import stake_weight, still_to_come
from solver.search.state import PLAN, Goal, Scope, State

#: As the depth of the first stage: every job is timed, whether or not a move has touched it.
WHOLE = -1


@inline_kernel
def pass_of(scope: Scope, state: State, goal: Goal, row: int) -> Pass:
    planned = scope.unplanned if row == PLAN else state.runs[PLAN]
    replay = NO_REPLAY if row == PLAN else row - 1
    return Pass(
        scope.shop, state.placements, planned, state.runs[row], goal.rules, replay, state.levels[row], state.setters
    )


@kernel
def rise_of(scope: Scope, state: State, goal: Goal, allowed: float, temperature: float, depth: int) -> float:
    """What the move adds to the goal, or infinity once that is likely to be more than `allowed`.

    It is followed in stages, each further down the sequence and in more scenarios. `depth` is how far past the touched
    jobs the first one goes, or WHOLE.
    """
    pinned, horizon, exposure = pin_costs(scope, state), 0, 0.0
    for job in state.log.touched[: state.counts[0]["touched"]]:
        horizon, exposure = max(horizon, state.rank[job]), max(exposure, state.exposures[job])
    whole = depth == WHOLE or scope.shop.setters > 0
    horizon = len(state.sequence) if whole or len(scope.timed_pins) else horizon + depth
    rows, step = min(SCREEN.first_scenarios, goal.scenarios), len(scope.shop.machines) + 2
    hope = SCREEN.most_saved * exposure * np.random.random() ** 2
    while True:
        planned, total, squares, finished = 0.0, 0.0, 0.0, rows == goal.scenarios
        for row in range(rows + 1):
            _retime(scope, state, goal, row, horizon, whole)
            stage = state.stages[row]
            finished &= stage["last"] <= horizon
            estimate = stake_weight(goal, row) * stage["change"] + stage["completion"]
            estimate += stage["to_come"] if stage["last"] > horizon else 0.0
            if row == PLAN:
                planned = estimate + pin_costs(scope, state) - pinned
            else:
                total, squares = total + estimate, squares + estimate * estimate
        rise = planned + (goal.risk_weight * total / rows if rows else 0.0)
        if finished:
            return rise
        if rows:
            spread, unseen = max(0.0, squares - total * total / rows) / max(1, rows - 1), 1 - rows / goal.scenarios
            rise -= goal.risk_weight * (SCREEN.errors * math.sqrt(spread / rows) + hope) * math.sqrt(unseen)
            rise -= SCREEN.doubt * temperature / rows
        if rise > allowed:
            return np.inf
        horizon, step, rows = horizon + step, 2 * step, min(2 * rows, goal.scenarios)


@inline_kernel
def _retime(scope: Scope, state: State, goal: Goal, row: int, horizon: int, whole: bool) -> None:
    """Bring a row up to date as far as a place. A job is due if one that it waits for has changed.

    Setters link every job to every other, so with them the whole pass is made.
    """
    shop, counts, due, log, stage = scope.shop, state.counts[0], state.due[row], state.log, state.stages[row]
    course, logged, joins = pass_of(scope, state, goal, row), counts["runs"], row == counts["rows"]
    if joins:
        counts["rows"] += 1
        _begin_row(state, due, stage, whole)
    if row != PLAN and (goal.hits_matter or goal.buffers or goal.rules.keeps_plan):
        _follow_the_plan(state, goal, course, due, stage)
    if shop.setters and joins:
        for place in range(len(state.sequence)):
            log.runs[logged + place] = course.runs[state.sequence[place]]
        time_jobs(course, state.sequence, state.queue)

    tolerance = SCREEN.tolerance * scope.length if goal.scenarios else 0.0
    change, completion, last, word = 0.0, 0.0, stage["last"], stage["first"] >> 6
    while word <= min(last, horizon) >> 6:
        if not due[word]:
            word += 1
            continue
        place = first_in(due, word)
        if place > horizon:
            break
        due[word] &= due[word] - np.uint64(1)
        job = state.sequence[place]
        prefetch(state.runs, row + 1, job)  # the next scenario reaches much the same jobs
        prefetch(state.weights, row + 1, job)
        prefetch(state.job_costs, row + 1, job)
        spot, facts, run, entry = state.placements[job], shop.jobs[job], course.runs[job], log.entries[logged]
        if not shop.setters:
            log.runs[logged] = run
            time_job(course, job)
        old, logged, cost = log.runs[logged], logged + 1, _cost_of(scope, job, spot, run)
        entry["row"], entry["index"], entry["cost"] = row, job, state.job_costs[row, job]
        change, state.job_costs[row, job] = change + cost - entry["cost"], cost

        shift, error = abs(old["end"] - run["end"]), max(tolerance, slack(run["end"]))
        if facts["is_last"] and (shift > 0 or whole):
            own = _reprice_order(scope, state, course, row, facts["order"])
            change, completion = change + own[0], completion + own[1]
        differs = moved = (shift > error) | (run["hit"] != old["hit"])
        if (shop.machines[spot["machine"]]["wear_rate"] > 0) | (min(run["fails_at"], old["fails_at"]) < np.inf):
            differs |= (abs(old["age_after"] - run["age_after"]) > error) | (
                abs(old["fails_at"] - run["fails_at"]) > error
            )
            differs |= abs(run["off_until"] - old["off_until"]) > error
        last = max(last, _make_due(state, due, spot["next"], place, differs))
        for link in range(facts["later"], facts["links_end"]):
            last = max(last, _make_due(state, due, shop.links[link], place, moved))
        counts["work"] += FAILURE_WORK * (run["failures"] - course.runs[spot["before"]]["failures"])
        if row == PLAN:
            state.replanned[counts["replanned"]] = job
            counts["replanned"] += 1
    began, counts["runs"] = counts["runs"], logged
    counts["work"] += (logged - began) * (1 + (shop.setters > 0)) + 1
    stage["change"], stage["completion"], stage["last"] = (
        stage["change"] + change,
        stage["completion"] + completion,
        last,
    )
    if horizon < len(state.sequence):
        stage["to_come"] += still_to_come(scope, state, row, began)


@inline_kernel
def _make_due(state: State, due: np.ndarray, job: int, after: int, wanted: bool) -> int:
    """Returns its place, or 0. There is no branch here, as none could be predicted."""
    place = state.rank[max(job, 0)]
    wanted &= (job != NONE) & (place > after)
    place *= wanted
    due[place >> 6] |= np.uint64(wanted) << np.uint64(place & 63)
    return place


@inline_kernel
def _begin_row(state: State, due: np.ndarray, stage: Record, whole: bool) -> None:
    """Make due the jobs that the move has touched."""
    first, last = len(state.sequence), 0
    for index in range(len(state.sequence) if whole else state.counts[0]["touched"]):
        job = state.sequence[index] if whole else state.log.touched[index]
        if state.rank[job] != NONE:
            first, last = min(first, state.rank[job]), max(last, _make_due(state, due, job, NONE, True))
    stage["first"], stage["last"], stage["followed"] = first, last, 0
    stage["change"] = stage["completion"] = stage["to_come"] = 0.0


@inline_kernel
def _follow_the_plan(state: State, goal: Goal, course: Pass, due: np.ndarray, stage: Record) -> None:
    """Make due the jobs whose new planned times matter to a scenario."""
    for job in state.replanned[stage["followed"] : state.counts[0]["replanned"]]:
        waits = goal.rules.keeps_plan or state.placements[job]["buffer"] > 0
        if waits or (goal.hits_matter and _is_near_a_hit(course, job)):
            stage["last"] = max(stage["last"], _make_due(state, due, job, NONE, True))
    stage["followed"] = state.counts[0]["replanned"]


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
