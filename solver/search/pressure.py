"""What it costs if a job ends later, which tells early whether a move can win.

Each job starts when one other lets it, its parent, so the jobs form trees along which delays run down. A job's
pressure is the cost of a unit of delay to all the orders below it. Lateness is convex in the jobs' times, so the cost
of the jobs that a move has not yet reached changes by at least what their pressures say. Penalties, breaks in the
hours and failures make that an estimate.
"""

from solver.engine.hours import slack, worked_by
from solver.engine.shop import NONE
from solver.jit.kernel import Record, inline_kernel, kernel, prefetch
from solver.search.state import PLAN, Goal, Scope, State


@inline_kernel
def stake_weight(goal: Goal, row: int) -> float:
    """f + λ·E(g) counts what is at stake in the scenarios λ times, and that in the plan 1 − λ times."""
    return 1 - goal.risk_weight if row == PLAN and goal.scenarios else 1.0


@kernel
def weigh(scope: Scope, state: State, goal: Goal) -> None:
    """Find each job's parent and pressure in every row, and its exposure: the mean cost of recoveries from it on."""
    shop, size = scope.shop, len(state.sequence)
    for job in state.sequence:
        state.pressures[job] = state.exposures[job] = 0.0
    for row in range(goal.scenarios + 1):
        runs, weights, stake = state.runs[row], state.weights[row], stake_weight(goal, row)
        share = 1.0 if row == PLAN else goal.risk_weight / goal.scenarios
        for job in state.sequence:
            weights[job]["onward"] = 0.0
        for place in range(size - 1, -1, -1):
            job = state.sequence[place]
            prefetch(state.runs, row + 1, job)
            spot, facts, run, own = state.placements[job], shop.jobs[job], runs[job], weights[job]
            own["pressure"] = own["onward"] + stake * _own_slope(scope, state, row, job, spot, run)
            if facts["is_last"] and row == PLAN:
                own["pressure"] += shop.orders[facts["order"]]["completion_cost"]
            state.pressures[job] += share * own["pressure"]
            own["recovery"] = 0.0
            if run["hit"]:
                own["recovery"] = state.job_costs[row, job] - state.job_costs[PLAN, job]
                own["recovery"] += weights[spot["next"]]["recovery"] if spot["next"] != NONE else 0.0
                state.exposures[job] += max(0.0, own["recovery"]) / goal.scenarios
            parent = spot["before"]
            if run["start_worked"] > run["free_worked"] + slack(run["end"]):
                parent, ready = len(shop.jobs), facts["release"]
                for link in range(facts["earlier"], facts["later"]):
                    handed_over = runs[shop.links[link]]["end"] + shop.jobs[shop.links[link]]["wait"]
                    parent, ready = (shop.links[link], handed_over) if handed_over > ready else (parent, ready)
            own["parent"] = parent
            weights[parent]["onward"] += own["pressure"]
    state.counts[0]["work"] += weighing_work(state, goal)


@inline_kernel
def weighing_work(state: State, goal: Goal) -> int:
    return len(state.sequence) * (goal.scenarios + 1) // 5


@inline_kernel
def _own_slope(scope: Scope, state: State, row: int, job: int, spot: Record, run: Record) -> float:
    shop, facts = scope.shop, scope.shop.jobs[job]
    slope = shop.machines[spot["machine"]]["time_cost"] if spot["next"] == NONE else 0.0
    if facts["is_last"] and state.order_costs[row, facts["order"]] > 0:
        order = shop.orders[facts["order"]]
        slope += order["late_cost"] / (order["stop"] - order["first"])
    return slope


@inline_kernel
def still_to_come(scope: Scope, state: State, row: int, first: int) -> float:
    """What the runs that were logged from this entry on add to the estimate for the jobs that are not yet retimed."""
    log, weights, stop, total = state.log, state.weights[row], state.counts[0]["runs"], 0.0
    for index in range(first, stop):
        job, old = log.entries[index]["index"], log.runs[index]
        machine, planned = state.placements[job]["machine"], old["end_worked"]
        if log.is_touched[job]:  # it may have come from a machine with other hours
            planned = worked_by(scope.shop.hours, scope.shop.machines[machine]["hours"], old["end"])
        weights[job]["shift"] = (state.runs[row, job]["end_worked"] - planned) * scope.paces[machine]
    for index in range(first, stop):
        own = weights[log.entries[index]["index"]]
        total += own["onward"] * own["shift"] - own["pressure"] * weights[own["parent"]]["shift"]
    return total
