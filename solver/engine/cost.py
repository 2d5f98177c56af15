"""The one cost, of a plan, a replay and a recovery alike. A recovery's cost is its excess over the plan's."""

from typing import NamedTuple

import numpy as np

from solver.engine.hours import slack, worked_by
from solver.engine.shop import Shop
from solver.jit.kernel import Record, inline_kernel, kernel


class CostParts(NamedTuple):
    off_plan: float = 0.0
    resource: float = 0.0
    late: float = 0.0
    overtime: float = 0.0
    penalty: float = 0.0
    machine_time: float = 0.0
    service: float = 0.0
    #: It is paid as planned, so no recovery has any.
    completion: float = 0.0

    def excess_over(self, plan: "CostParts") -> "CostParts":
        return CostParts(*(float(ours - theirs) for ours, theirs in zip(self[:-1], plan, strict=False)))


class Ends(NamedTuple):
    """Room for when each order ends on the clock, and each machine in its own working time."""

    orders: np.ndarray
    machines: np.ndarray

    @classmethod
    def for_shop(cls, shop: Shop) -> "Ends":
        return cls(np.zeros(len(shop.orders)), np.zeros(len(shop.machines)))


@inline_kernel
def at_stake(parts: CostParts) -> float:
    """All that a breakdown can change."""
    return (
        parts.off_plan
        + parts.resource
        + parts.late
        + parts.overtime
        + parts.penalty
        + parts.machine_time
        + parts.service
    )


@inline_kernel
def is_late(order: Record, end: float) -> bool:
    return end > order["due"] + slack(min(order["due"], end))


@inline_kernel
def job_costs(shop: Shop, job: int, spot: Record, run: Record) -> tuple[float, float, float, float]:
    """What a run costs in time off plan, resource, overtime and service."""
    service = shop.machines[spot["machine"]]["service_cost"] if spot["service"] > 0 else 0.0
    resource = shop.jobs[job]["resource_cost"] * run["resource"]
    return shop.match_up * run["off_plan"], resource, shop.overtime_cost * run["overtime"], service


@inline_kernel
def order_costs(shop: Shop, order: Record, end: float) -> tuple[float, float, float]:
    """What an order's end costs in lateness, penalty and completion. The clock decides, and working time prices."""
    worked = worked_by(shop.hours, shop.plan_hours, end)
    if not is_late(order, end):
        return 0.0, 0.0, order["completion_cost"] * worked
    return order["late_cost"] * (worked - order["due_worked"]), order["late_penalty"], order["completion_cost"] * worked


@inline_kernel
def machine_cost(machine: Record, last_end_worked: float) -> float:
    return machine["time_cost"] * last_end_worked


@kernel
def price(shop: Shop, placements: np.ndarray, runs: np.ndarray, jobs: np.ndarray, ends: Ends) -> CostParts:
    """The cost of these jobs' runs. It fills in `ends`, with -∞ for an order that has none of the jobs."""
    off_plan = resource = late = overtime = penalty = machine_time = service = completion = 0.0
    for order in range(len(shop.orders)):
        ends.orders[order] = -np.inf
    for number in range(len(shop.machines)):
        ends.machines[number] = 0.0
    for job in jobs:
        spot, run, facts = placements[job], runs[job], shop.jobs[job]
        own = job_costs(shop, job, spot, run)
        off_plan, resource, overtime, service = (
            off_plan + own[0],
            resource + own[1],
            overtime + own[2],
            service + own[3],
        )
        ends.orders[facts["order"]] = max(ends.orders[facts["order"]], run["end"] + facts["wait"])
        ends.machines[spot["machine"]] = max(ends.machines[spot["machine"]], run["end_worked"])
    for order in range(len(shop.orders)):
        if ends.orders[order] > -np.inf:
            costs = order_costs(shop, shop.orders[order], ends.orders[order])
            late, penalty, completion = late + costs[0], penalty + costs[1], completion + costs[2]
    for number in range(len(shop.machines)):
        machine_time += machine_cost(shop.machines[number], ends.machines[number])
    return CostParts(off_plan, resource, late, overtime, penalty, machine_time, service, completion)
